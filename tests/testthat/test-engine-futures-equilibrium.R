simulated <- function(x, initial = NULL, ...) random_equilibrium(x, initial, check_effort(...))

test_that("a Gompertz population has its lognormal distribution", {
  withr::local_seed(1)
  # log N' = log f + 0.7 log N, but for the floor that keeps the formula finite.
  x <- vital_model(
    list("a -> a" = ~ f * max(N, 1e-9)^-0.3), list("a -> a" = 0),
    list(f = varying(3, 0.9, "lognormal"))
  )
  variance <- log(1 + 0.3^2)
  centre <- (log(3) - variance / 2) / 0.3
  sd <- sqrt(variance / (1 - 0.7^2))
  found <- expect_silent(simulated(x, steps = 4e5))
  expect_within_se(
    unlist(found[c("abundance", "low", "median", "high")]),
    unlist(found[c("se", "low_se", "median_se", "high_se")]),
    c(exp(centre + sd^2 / 2), stats::qlnorm(c(0.025, 0.5, 0.975), centre, sd))
  )
  expect_lt(simulated(x, tol = 0.05)$se, 0.065)
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
})

test_that("seasons and stages have the means of a long projection", {
  withr::local_seed(1)
  x <- density_model(small_years(0.9), "beverton_holt", 100)
  found <- simulated(x, steps = 3e5)
  path <- project_population(x, c(50, 50), 300 + 2, replicates = 500)
  last <- matrix(path$abundance[path$time >= 300], 6)
  errors <- sqrt(found$se^2 + apply(last, 1, stats::var) / 500)
  expect_within_se(found$abundance, errors, rowMeans(last))
  expect_identical(as.integer(found$season), rep(1:3, c(2, 3, 1)))
})

test_that("dying out and unlimited growth are told", {
  withr::local_seed(1)
  # The mean matrix grows, but the population does not.
  dying <- density_model(random_model(list(2.2, 0.4)), "ricker", 50, "projection")
  expect_output(print(found <- simulated(dying)), "dies out")
  expect_identical(found$abundance, 0)
  scalar <- function(births) {
    vital_model(list("a -> a" = births), list("a -> a" = 0.5), environments = data.frame(f = 1:2))
  }
  expect_output(print(found <- simulated(scalar(~ f + 1 / (1 + N)))), "without limit")
  expect_identical(found$outcome, "unbounded")
  allee <- scalar(~ f * N / (10 + N) * exp(-N / 200))
  expect_identical(simulated(allee)$abundance, 0)
  expect_identical(simulated(allee, 1)$abundance, 0)
  expect_gt(simulated(allee, 100, steps = 1e4)$low, 100)
})

test_that("a quantile's error allows for values that pile up at a ceiling", {
  withr::local_seed(1)
  x <- density_model(random_model(list(3, 0.1), prob = c(0.9, 0.1)), "ceiling", 100)
  found <- simulated(x, steps = 1e5)
  expect_within_se(unlist(found[c("median", "high")]), found$median_se, c(100, 100))
})

test_that("stages are left to settle, although a ceiling holds the total still", {
  withr::local_seed(1)
  slow <- mat(".98 .01; .02 .99")
  x <- density_model(random_model(list(2 * slow, 3 * slow)), "ceiling", 300)
  expect_close(simulated(x, steps = 1e4)$abundance, c(100, 200), 1e-6)
})
