annual <- function(f, s, ...) {
  vital_model(list("a -> a" = ~ f * s), list("a -> a" = 0), list(f = f, s = s), ...)
}

test_that("a lognormal rate has the closed form, by mean and sd", {
  withr::local_seed(1)
  mean_log <- function(mean, sd) log(mean) - log1p((sd / mean)^2) / 2
  found <- ltre(
    annual(varying(3, 1.5, "lognormal"), 0.4), annual(2, 0.5), "log_lambda",
    steps = 1e4
  )
  by_sd <- stats::integrate(function(u) -1.5^2 * u / ((2 + u)^2 + (1.5 * u)^2), 0, 1)$value
  expect_equal(paste(found$rate, found$parameter), c("f mean", "f sd", "s mean", "NA other"))
  expected <- c(mean_log(3, 1.5) - log(2) - by_sd, by_sd, log(0.8), 0)
  expect_within_se(found$contribution, found$se, expected, 1e-8)
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
})

test_that("another distribution with the same mean and sd counts as other", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  found <- ltre(
    annual(varying(2, 1, "gamma"), 0.4), annual(varying(2, 1, "lognormal"), 0.5), "log_lambda",
    steps = 1e4
  )
  other <- digamma(4) - log(2) - (log(2) - log(1.25) / 2)
  expect_within_se(found$contribution, found$se, c(0, 0, log(0.8), other), 1e-8)
})

test_that("seasonal rates and R0 add up, from either side", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  model <- function(f, s, wet) {
    vital_model(
      list("b -> a" = ~ f * wet), list("a -> b" = ~s, "b -> b" = 0.5), list(f = f, s = s),
      seasons = data.frame(wet = wet)
    )
  }
  x <- model(2, 0.4, c(1, 0.3))
  y <- model(varying(3, 1, "gamma"), varying(0.3, 0.1, "beta", 0.5), c(0.3, 1))
  found <- ltre(x, y, "r0", steps = 1e4)
  expect_within_se(sum(found$contribution), about(found)$sum_se, r0(x)$r0 - r0(y)$r0, 2e-4)
  expect_identical(found$contribution[found$parameter == "other"], 0)
})

test_that("rates with no model between them are refused", {
  x <- annual(2, varying(0.5, distribution = "bernoulli"))
  expect_refusal(ltre(x, annual(2, varying(0.5, 0.1, "beta"))), "shape", "halfway")
  expect_refusal(ltre(x, 2), "shape", "same formulas")
})
