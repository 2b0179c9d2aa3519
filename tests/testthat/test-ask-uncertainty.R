plants <- data.frame(
  stage = c("small", "small", "small", "large", "large"),
  fate = c("small", "large", "dead", "large", "dead"),
  count = c(30, 12, 18, 20, 5), offspring = c(0, 0, 0, 14, 2)
)

test_that("replicates have binomial, Poisson and resampling spreads", {
  skip_on_cran()
  withr::local_seed(1)
  entries <- function(model) c(model$fertility[[1]][3], model$survival[[1]][c(1, 2, 4)])
  expected <- sqrt(c(0.64 / 25, 0.25 / 60, 0.16 / 60, 0.16 / 25))
  model <- count_model(plants, "dead", "small")
  found <- uncertainty(model, entries, 3000, c(large = 25, small = 60), method = "bootstrap")
  expect_within_se(found$se, expected / sqrt(6000), expected)
  expect_within_se(rowMeans(attr(found, "replicates")), expected / sqrt(3000), entries(model))
  expect_within_se(
    uncertainty(model, entries, 3000, method = "bootstrap")$se[-1],
    expected[-1] / sqrt(6000), expected[-1]
  )
  singly <- data.frame(stage = 1, fate = "dead", offspring = rpois(40, 3)^2)
  found <- uncertainty(count_model(singly, "dead", 1), replicates = 8000, method = "bootstrap")
  expected <- sd(singly$offspring) * sqrt(39) / 40
  expect_within_se(found$se, expected / sqrt(16000), expected)
})

test_that("names, verbs and workers give the same replicates", {
  skip_on_cran()
  model <- count_model(plants, "dead", "small")
  run <- function(statistic) withr::with_seed(1, uncertainty(model, statistic, 300))
  for (name in c("lambda", "r0")) {
    by_verb <- run(get(statistic_functions[[name]]))
    expect_equal(attr(run(name), "replicates")[1, ], attr(by_verb, "replicates")[1, ])
  }
  expect_named(
    run(stable_structure),
    c(
      "season", "stage", "statistic", "estimate", "se", "lower", "upper", "failed", "error",
      "level", "method"
    )
  )
  expected <- run("generation_time")
  skip_if_not_installed("future.apply")
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(run("generation_time"), expected)
})

test_that("failed replicates are counted and reported", {
  skip_on_cran()
  withr::local_seed(1)
  model <- leslie_model(c(0, 4), 0.3)
  run <- function() uncertainty(model, "generation_time", 400, sizes = 3, method = "bootstrap")
  expect_caution(found <- quietly(run(), "no_width"), "replicates", "R0 is 0")
  expect_within_se(found$failed / 400, 0.024, 0.7^3)
  found <- uncertainty(leslie_model(1, 0.9), "r0", 100, 3, method = "bootstrap")
  expect_identical(found$upper, Inf)
})

test_that("the bootstrap keeps its released numbers for a seed", {
  run <- function(...) {
    withr::with_seed(1, uncertainty(..., method = "bootstrap"))[c("se", "lower", "upper")]
  }
  expect_close(
    run(example_model("otter"), sizes = 10), c(0.123990685463, 0.753282919774, 1.23729148428)
  )
  expect_close(
    run(count_model(plants, "dead", "small"), "r0", 600),
    c(Inf, 0.4496875, 5.59369070209)
  )
})

test_that("workers see a statistic's globals and attached packages", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  withr::local_package("tools")
  withr::defer(rm("fluxpop_factor", "fluxpop_scaled", envir = globalenv()))
  statistic <- evalq(envir = globalenv(), {
    fluxpop_factor <- 2
    fluxpop_scaled <- function(x) fluxpop_factor * nchar(toTitleCase("a")) * x
    function(m) fluxpop_scaled(r0(m)$r0)
  })
  run <- function() withr::with_seed(1, uncertainty(example_model("otter"), statistic, 20, 50))
  expected <- run()
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(run(), expected)
  expect_identical(expected$failed, 0L)
})

test_that("the sentence is that of the rows shown", {
  withr::local_seed(1)
  found <- uncertainty(example_model("otter"), function(m) growth_rate(m)[1:3], 40, 20, 0.8)
  expect_match(headline(found), "^80% intervals for the sampling of individuals, from 40 [a-z]*.$")
  expect_match(headline(found[1, ]), "^80% interval for .* both growth and decline")
  expect_null(headline(rbind(found, found)))
})
