uniform <- function(lower, upper, ...) {
  varying(distribution = "uniform", bounds = c(lower, upper), ...)
}

uniform_births <- function(rate, survival = 0.5) {
  vital_model(list("a -> a" = ~f), list("a -> a" = survival), list(f = rate))
}

# The mean log of a uniform variable.
mean_log <- function(lower, upper) {
  (upper * log(upper) - lower * log(lower)) / (upper - lower) - 1
}

test_that("a uniform rate is given by its bounds, or by its mean and sd", {
  expect_equal(uniform(0.2, 0.8), varying(0.5, 0.6 / sqrt(12), "uniform"))
  expect_output(print(uniform(0, 0.7)), "from 0 to 0.7")
  expect_refusal(varying(0.5, 0.1, "uniform", bounds = 0:1), "argument", "not both")
  expect_refusal(uniform(1, 0), "argument", "lower first")
  expect_refusal(varying(distribution = "uniform"), "argument", "mean")
  x <- uniform_births(uniform(0.2, 0.8))
  expect_close(rate_range(update(x, "f", times = 2)$draws$f), c(0.4, 1.6))
  expect_close(rate_range(update(x, "f", plus = 1)$draws$f), c(1.2, 1.8))
  expect_close(growth_rate(update(x, "f", times = 0))$lambda, 0.5)
})

test_that("its draws are the quantiles of their normals, and never leave its range", {
  set.seed(1)
  drawn <- drawn_rates(uniform_births(uniform(0, 3000, autocorrelation = 0.5)), 200)
  expect_close(drawn$rates, 3000 * stats::pnorm(drawn$normals), 1e-9, floor = 0)
  table <- uniform_curve(uniform(0, 3000))
  expect_lt(table$error, curve_tolerance)
  ends <- outer(0:1, 0:5, `^`) %*% table$y
  expect_true(all(ends > 0, ends <= 3000))
})

test_that("growth, R0, sensitivities and risk have their exact values", {
  skip_on_cran()
  set.seed(2)
  x <- uniform_births(uniform(0, 1.2))
  growth <- mean_log(0.5, 1.7)
  expect_growth(growth_rate(x), growth)
  expect_close(growth_rate(x, "expectation")$lambda, 1.1)
  found <- r0(x)
  root <- stats::uniroot(function(r) mean_log(0.5, 0.5 + 1.2 / r), c(0.5, 2), tol = 1e-12)$root
  expect_within_se(found$r0, found$se, root)
  found <- sensitivities(x)
  h <- 1e-5
  slopes <- c(
    mean_log(0.5 + h, 1.7 + h) - mean_log(0.5 - h, 1.7 - h),
    sqrt(3) * (mean_log(0.5 - h, 1.7 + h) - mean_log(0.5 + h, 1.7 - h))
  ) / (2 * h)
  expect_within_se(found$sensitivity, found$se, exp(growth) * slopes, 1e-8)
  found <- utils::tail(quasi_extinction(x, 100, 80, 1, replicates = 1e4), 1)
  expect_within_se(found$probability, found$se, 0.25)
  found <- extinction_probability(x, 1, 1)
  expect_within_se(found$probability, found$se, 0.5 * (1 - exp(-1.2)) / 1.2)
  # A range that only touches 0 kills no lineage.
  expect_growth(growth_rate(uniform_births(uniform(0, 3), 0)), log(3) - 1)
  found <- ltre(x, uniform_births(uniform(0.2, 0.6)), "log_lambda")
  expect_within_se(sum(found$contribution), sum(found$se), growth - mean_log(0.7, 1.1), 1e-5)
})
