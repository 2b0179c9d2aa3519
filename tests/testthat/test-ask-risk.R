test_that("replicates follow the environments that they report", {
  withr::local_seed(1)
  model <- draw_years(3)
  found <- project_population(model, 1:3, 7, start = 2, replicates = 40)
  for (r in c(1, 40)) {
    own <- found[found$replicate == r, ]
    acts <- unique(own[c("time", "environment", "season")])
    matrices <- model$projection[paste0(acts$environment, ": ", acts$season)]
    expect_close(own$abundance, lapply(0:7, function(n) literal_product(matrices, 1, n) %*% 1:3))
    given <- project_population(model, 1:3, 7, 2, environments = acts$environment[c(1, 3, 6)])
    expect_identical(given$abundance, own$abundance)
  }
})

test_that("environments are drawn from the chain, after a known one if given", {
  withr::local_seed(1)
  path <- project_population(scalar_example(), 1, 2e4, log = TRUE)$environment
  expect_within_se(estimate_transition(path), 0.005, mat(".3 .7; .6 .4"))
  first <- function(...) {
    mean(project_population(scalar_example(), 1, 0, replicates = 1e4, ...)$environment == 1)
  }
  expect_within_se(c(first(), first(previous = 1), first(previous = 2)), 0.005, c(6 / 13, 0.3, 0.6))
})

test_that("a given sequence sets the length, and is checked", {
  model <- random_model(fertility = c(good = 2, bad = 0), survival = c(0.5, 0.5))
  found <- project_population(model, 4, environments = c("good", "bad"))
  expect_identical(found$abundance, c(4, 10, 5))
  expect_identical(as.character(found$environment), c("good", "bad", NA))
  found <- project_population(model, 4, environments = 1:2, by_generation = TRUE)
  expect_identical(found$abundance, c(4, 2, 8, 1, 4, 0))
  expect_refusal(project_population(model, 4, 3, environments = 1:2), "shape", "2 of the 3")
  expect_refusal(project_population(model, 4, environments = "fine"), "argument", "\"fine\"")
  expect_refusal(project_population(model, 4, environments = 1, replicates = 2), "argument")
  expect_refusal(project_population(2, 4, 1, replicates = 2), "unsupported")
})

test_that("quasi-extinction is the first passage of a random walk", {
  withr::local_seed(1)
  found <- quasi_extinction(random_model(c(2, 0.5)), 8, 2, 30, replicates = 1e5)
  # By reflection; a population exactly at the threshold is not below it.
  below <- function(level, n) pbinom(floor((n - level) / 2), n, 0.5)
  expect_within_se(found$probability, found$se, below(3, 0:30) + below(4, 0:30))
  expect_close(
    found[31, c("lower", "upper")],
    prop.test(found$probability[31] * 1e5, 1e5, correct = FALSE)$conf.int
  )
  expect_gt(found$upper[1], 0)
})

test_that("it counts the same futures as a projection, with weights and seasons", {
  model <- withr::with_seed(2, draw_years(sizes = c(3, 2, 3)))
  model <- divide_fertility(model, 1.2 * r0(model, "expectation")$r0)
  weights <- c(`1` = 0.5, `3` = 2, `2` = 1)
  found <- withr::with_seed(1, quasi_extinction(model, c(5, 5), 6, 12, 100, weights, 2, "1"))
  runs <- withr::with_seed(1, {
    project_population(model, c(5, 5), 12, 2, replicates = 100, previous = 1)
  })
  size <- tapply(runs$abundance * c(0.5, 1, 2)[runs$stage], runs[c("time", "replicate")], sum)
  expect_close(found$probability, rowMeans(apply(size, 2, cummin) < 6))
  expect_gt(length(unique(found$probability)), 2)
})

test_that("it survives overflow, and is 0 or 1 without chance", {
  boom <- c(rep(1e100, 5), rep(1e-100, 6))
  expect_identical(quasi_extinction(boom, 1, 0.5, 11)$probability, c(rep(0, 11), 1))
  expect_identical(quasi_extinction(boom, 1, 0.5, 11)$se, rep(0, 12))
  expect_refusal(quasi_extinction(mat("10 0; 0 1"), 1:2, 1, 400, weights = 0:1), "range")
  expect_refusal(quasi_extinction(2, 1, -1, 5), "argument", "threshold")
})

test_that("it agrees with popbio", {
  skip_on_cran()
  skip_if_not_installed("popbio")
  withr::local_seed(1)
  model <- example_model("hudsonia")
  initial <- c(4264, 3, 30, 16, 25, 5)
  weights <- c(0, rep(1, 5))
  peer <- popbio::stoch.quasi.ext(model$projection, initial, 30, 30, 1, 2000, NULL, weights, FALSE)
  found <- quasi_extinction(model, initial, 30, 30, 1e5, weights)$probability[c(21, 31)]
  expect_within_se(peer[c(20, 30)], sqrt(found * (1 - found) / 2000), found)
})

test_that("transition matrices come from records or from two numbers", {
  found <- estimate_transition(list(c("wet", "wet", "dry", NA, "wet", "dry"), c("dry", "wet")))
  expect_equal(found, rbind(wet = c(wet = 1, dry = 2) / 3, dry = c(1, 0)))
  expect_identical(rownames(estimate_transition(c(10, 2, 10, 2))), c("2", "10"))
  expect_close(estimate_transition(c("a", "b"), prior = 1), mat("1 2; 1.5 1.5") / 3)
  expect_refusal(estimate_transition(c("a", "a", "b")), "chain", "follows \"b\"")
  expect_refusal(estimate_transition(c("a", "c"), c("a", "b")), "argument", "\"c\"")
  for (autocorrelation in c(0.7, 0, -0.25)) {
    found <- two_state_transition(0.2, autocorrelation)
    expect_close(random_model(1:2, transition = found)$chain$stationary, c(0.2, 0.8))
    expect_close(sum(diag(found)) - 1, autocorrelation)
  }
  expect_refusal(two_state_transition(0.2, -0.5), "argument", "at least -0.25")
  expect_refusal(two_state_transition(1), "argument", "frequency")
})

test_that("the interval of a risk keeps its coverage where events are few", {
  bounds <- share_columns(0:500 / 500, 500)
  covered <- vapply(seq(0.02, 10, by = 0.02) / 500, function(risk) {
    sum(dbinom(0:500, 500, risk)[bounds$lower <= risk & risk <= bounds$upper])
  }, 0)
  expect_gt(min(covered), 0.92)
  expect_equal(bounds$lower[2], -log(0.95) / 500)
  expect_equal(bounds$upper, 1 - rev(bounds$lower))
  exact <- share_columns(c(0, 1), Inf)
  expect_identical(c(exact$lower, exact$upper), c(0, 1, 0, 1))
})
