withr::local_options(fluxpop.progress = FALSE)

good_and_bad <- function(good = 1.25) random_model(list(matrix(good), matrix(0.75)))

# Every run of years of good_and_bad(), followed literally: its sizes by time.
all_futures <- function(initial, steps, change = numeric(steps + 1)) {
  years <- as.matrix(expand.grid(rep(list(c(1.25, 0.75)), steps)))
  t(apply(years, 1, function(factors) {
    Reduce(function(n, t) max(0, n * factors[t] + change[t + 1]), seq_len(steps),
      initial + change[1],
      accumulate = TRUE
    )
  }))
}

events <- function(time = 1, stage = 1, number = 1) data.frame(time, stage, number)

test_that("one model has the risk and median of quasi_extinction()", {
  x <- example_model("hudsonia")
  start <- c(4264, 3, 30, 16, 25, 5)
  found <- withr::with_seed(1, viability(x, start, c(500, 2000), 50, 2000))
  for (i in 1:2) {
    curve <- withr::with_seed(1, quasi_extinction(x, start, found$threshold[i], 50, 2000))
    expect_equal(
      unlist(found[i, c("risk", "se", "lower", "upper")], use.names = FALSE),
      unlist(curve[51, c("probability", "se", "lower", "upper")], use.names = FALSE)
    )
    expect_equal(found$median_time[i], curve$time[curve$probability >= 0.5][1])
  }
  expect_null(found$difference)
})

test_that("scenarios match every future followed literally, over several chunks", {
  withr::local_seed(1)
  plans <- list(
    none = good_and_bad(), release = list(release = events(c(4, 2), number = c(10, 5))),
    harvest = list(harvest = events(3, number = 60), initial = 120)
  )
  found <- viability(plans, 100, c(50, 90), 8, 1e5)
  sizes <- list(
    all_futures(100, 8), all_futures(100, 8, c(0, 0, 5, 0, 10, 0, 0, 0, 0)),
    all_futures(120, 8, c(0, 0, 0, -60, 0, 0, 0, 0, 0))
  )
  least <- sapply(sizes, apply, 1, min)[, rep(1:3, each = 2)]
  fell <- least < rep(c(50, 90), each = 256)
  paired <- fell - fell[, c(1, 2, 1, 2, 1, 2)]
  error <- function(x) sqrt((colMeans(x^2) - colMeans(x)^2) / 1e5)
  expect_within_se(found$risk, found$se, colMeans(fell))
  expect_within_se(found$minimum, found$minimum_se, colMeans(least))
  expect_within_se(found$difference, found$difference_se, colMeans(paired))
  expect_equal(found$minimum_se / error(least), rep(1, 6), tolerance = 0.01)
  expect_equal((found$difference_se / error(paired))[3:6], rep(1, 4), tolerance = 0.05)
  unpaired <- sqrt(sum(found$se[c(2, 4)]^2))
  expect_lt(found$difference_se[4], unpaired / 2)
  expect_equal(found$median_time[6], 3)
})

test_that("errors match the spread over seeds, with whole individuals", {
  skip_on_cran()
  withr::local_seed(1)
  plans <- list(a = example_model("otter"), b = list(release = events(2, 3, 2)))
  runs <- do.call(rbind, replicate(80, simplify = FALSE, {
    as.data.frame(viability(plans, c(2, 2, 4), 4, 12, 200, individuals = TRUE))[2, ]
  }))
  ratio <- sapply(runs[c("risk", "difference", "minimum")], stats::sd) /
    colMeans(runs[c("se", "difference_se", "minimum_se")])
  expect_lt(max(abs(ratio - 1)), 0.25)
})

test_that("without chance the figures are exact, and events come before the count", {
  half <- constant_model(matrix(0.5))
  plans <- list(
    a = half, b = list(release = events(2, number = 16)),
    c = list(release = events(1, number = 8), harvest = events(1, number = 1000))
  )
  found <- viability(plans, 64, 10, 4)
  expect_equal(found$median_time, c(3, 4, 1))
  expect_equal(found$median_upper, found$median_lower)
  expect_equal(found$minimum, c(4, 8, 0))
  expect_true(all(found[c("se", "difference_lower", "difference_se", "minimum_se")] == 0))
  expect_equal(viability(c(list(model = half), plans$b), 64, 10, 4)$minimum, 8)
  expect_equal(viability(half, 64, c(100, 1), 0)$median_time, c(0, NA))
})

test_that("a schedule follows the seasons' own stages", {
  x <- example_model("dandelion")
  stage <- model_stages(x)[[3]][1]
  plan <- list(model = x, harvest = events(1, model_stages(x)[[3]], 1e9))
  initial <- rep(5, length(model_stages(x)[[2]]))
  expect_equal(viability(plan, initial, 1e-9, 3, start = 2)$median_time, 1)
  plan$harvest <- events(1, "unicorn")
  expect_refusal(viability(plan, initial, 1, 3, start = 2), "argument", "unicorn", stage)
})

test_that("the sentence claims only what the intervals support", {
  withr::local_seed(1)
  plans <- list(
    a = good_and_bad(), twin = identity, `{up}` = good_and_bad(1.5),
    fixed = constant_model(matrix(0.5))
  )
  found <- viability(plans, 100, 50, 10, 1000)
  expect_match(headline(found), "lower under \"{up}\"", fixed = TRUE)
  expect_match(headline(found), "higher under \"fixed\".*not clearly different under \"twin\"")
  expect_no_match(headline(found[1:2, ]), "lower|higher")
  expect_equal(c(found$difference[2], found$se[4]), c(0, 0))
  expect_equal(found$difference_se[4], found$se[1])
  expect_setequal(plot(found[c(1, 3), ])$data$scenario, c("a", "{up}"))
  expect_no_error(ggplot2::ggplot_build(plot(found)))
  expect_refusal(plot(rbind(found, found)), "argument")
})

test_that("bad scenarios are refused by name", {
  skip_on_cran()
  otter <- example_model("otter")
  with_b <- function(b, ...) viability(list(a = otter, b = b), c(5, 5, 5), 2, 10, 10, ...)
  expect_refusal(with_b(good_and_bad()), "shape", "scenario \"b\"", "stages")
  expect_refusal(with_b(with_step(otter, "month")), "shape", "month")
  expect_refusal(with_b(specimens()$steady), "unsupported")
  expect_refusal(with_b(function(x) 1), "argument", "must return a model")
  expect_refusal(with_b(list(relase = events())), "argument", "relase")
  expect_refusal(with_b(events()), "argument", "release")
  expect_refusal(with_b(list(release = 3)), "argument", "data frame")
  expect_refusal(with_b(list(release = events(11))), "entry", "from 0 to 10")
  expect_refusal(with_b(list(harvest = events(number = -1))), "entry", "harvest")
  expect_refusal(with_b(list(release = events(number = 0.5)), individuals = TRUE), "entry", "whole")
  expect_refusal(with_b(otter, sizes = 9, sampling = FALSE), "argument")
  expect_refusal(viability(list(otter, otter), 1:3, 2, 5), "argument", "name")
  expect_refusal(viability(list(), 1:3, 2, 5), "argument", "name")
  expect_refusal(viability(list(a = identity), 1:3, 2, 5), "argument", "first")
  expect_refusal(viability(list(a = diag(3), b = diag(3)), 1:3, 2, 5), "argument", "periodic_model")
  expect_refusal(viability(otter, 1:3, 0, 5), "argument", "positive")
})

test_that("a published error gives the risk of the rate's own distribution", {
  skip_on_cran()
  withr::local_seed(1)
  plans <- list(a = constant_model(matrix(0.8)), b = function(x) update(x, times = 1.1))
  found <- viability(plans, 100, 50, 3, se = matrix(0.08), draws = 300)
  # That mean and error are those of Beta(19.2, 4.8).
  expected <- stats::pbeta(0.5^(1 / 3) / c(1, 1.1), 19.2, 4.8)
  expect_within_se(found$risk, found$se / sqrt(300), expected)
  expect_equal(found$error, c("sample", "sample"))
  expect_match(headline(found), "no higher, and perhaps lower.*300 draws")
})

test_that("records give the draws of uncertainty(), to every scenario that starts from them", {
  skip_on_cran()
  withr::local_seed(1)
  x <- specimens()$counted
  found <- viability(list(a = x, b = identity), c(0, 9), 1, 1, weights = 0:1, sampling = TRUE)
  peer <- uncertainty(x, function(x) 9 * survival_of(x)[[1]][2, 2], 500)
  expect_within_se(found$minimum[1], peer$se / sqrt(140), mean(attr(peer, "replicates")))
  expect_equal(found$minimum_se[1], peer$se, tolerance = 0.2)
  expect_identical(found$minimum[1], found$minimum[2])
  changed <- list(a = x, b = update(x, times = 0.9))
  expect_refusal(viability(changed, 1:2, 1, 1, sampling = TRUE), "argument", "as a function")
})

test_that("separate models share the draws of the rates that they share", {
  skip_on_cran()
  withr::local_seed(1)
  otter <- example_model("otter")
  plans <- list(a = otter, b = update(otter, component = "fertility", times = 2))
  for (error in list(list(sizes = 30), list(se = list(survival = survival_of(otter)[[1]] / 20)))) {
    run <- list(plans, c(0, 0, 50), 1, 1, weights = c(0, 0, 1), draws = 40)
    found <- do.call(viability, c(run, error))
    expect_gt(found$minimum_se[1], 1)
    expect_equal(found$minimum[1], found$minimum[2])
  }
})

test_that("formulas are drawn by rate, and failed draws are reported", {
  skip_on_cran()
  withr::local_seed(1)
  x <- specimens()$varying
  expect_refusal(viability(x, c(9, 9), 5, 5, sizes = 9), "unsupported", "by rate")
  plans <- list(a = specimens()$vital, b = function(x) update(x, list(f = 1)))
  expect_refusal(viability(plans, c(9, 9), 5, 5, sizes = 9), "argument", "formulas", "by rate")
  found <- viability(x, c(9, 9), 10, 5, 200, se = c(f = 0.6), draws = 40)
  expect_gt(found$se, 2 * sqrt(0.25 / 200))
  plans <- list(a = constant_model(matrix(0.8)), b = function(x) {
    if (projection_of(x)[[1]] > 0.85) stop("Too high.") else x
  })
  expect_caution(viability(plans, 9, 5, 5, se = matrix(0.08), draws = 40), "replicates", "Too high")
})
