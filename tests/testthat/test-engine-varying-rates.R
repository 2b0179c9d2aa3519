# Sensitivities when rates vary.

# The slope of `of` between two models, on common random numbers.
secant <- function(build, at, by, of = "lambda", steps = 4e5) {
  ends <- lapply(at + c(-by, by), function(value) {
    withr::with_seed(2, (if (of == "r0") r0 else growth_rate)(build(value), steps = steps))
  })
  (ends[[2]][[of]] - ends[[1]][[of]]) / (2 * by)
}

test_that("derivatives in each mean and sd are those found by quadrature", {
  withr::local_seed(1)
  found <- sensitivities(varying_pair(), by = "rate", steps = 1e6)
  expect_identical(paste(found$rate, found$parameter), c("s mean", "s sd", "f mean", "f sd"))
  slopes <- c(0.922698, -0.094516, 0.237331, -0.028829)
  expect_within_se(found$sensitivity, found$se, exp(-0.043256048328) * slopes, 1e-6)
  expect_within_se(found$elasticity, found$elasticity_se, c(0.3, 0.1, 1.2, 0.6) * slopes, 1e-6)
  expect_match(about(sensitivities(varying_pair(), steps = 1e3))$notes, "by rate")
})

test_that("derivatives through formulas, cuts and autocorrelation match finite differences", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  build <- function(rates) {
    vital_model(
      list("b -> a" = ~ 1 + slope * rain), list("a -> b" = ~ plogis(rain)^2, "b -> b" = 0.6),
      list(rain = varying(rates[1], rates[2], "normal", 0.6), slope = rates[3]),
      negative = "zero"
    )
  }
  at <- c(0.2, 1, 0.8)
  for (of in c("lambda", "r0")) {
    found <- sensitivities(build(at), of, by = "rate", steps = 2e5)
    slopes <- vapply(1:3, function(i) {
      secant(function(value) build(replace(at, i, value)), at[i], 0.02, of, 2e5)
    }, 0)
    expect_within_se(found$sensitivity, found$se, slopes, 2e-3)
  }
})

test_that("a Bernoulli rate's mean has its derivative, alone or correlated", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  for (link in c(0, 0.7)) {
    build <- function(p) {
      vital_model(
        list("b -> a" = ~ f * ifelse(s, 6, 1)), list("a -> b" = ~ 0.5 - 0.45 * s, "b -> b" = 0.1),
        list(s = varying(p, NULL, "bernoulli", link), f = varying(2, 2, "lognormal", link)),
        correlation = pair_matrix(link)
      )
    }
    found <- sensitivities(build(0.2), by = "rate", steps = 4e5)
    expect_identical(as.character(found$parameter), c("mean", "mean", "sd"))
    expect_within_se(found$sensitivity[1], found$se[1], secant(build, 0.2, 0.03, steps = 2e6), 2e-3)
  }
})

test_that("rates behind a jump are NA, not 0", {
  withr::local_seed(1)
  x <- vital_model(
    list("a -> a" = ~ f * ifelse(rain < dry, 0.2, 1)), list("a -> a" = 0.5),
    list(rain = varying(0, 1, "normal"), dry = -1, f = 1)
  )
  found <- sensitivities(x, steps = 1e4)
  expect_identical(is.na(found$sensitivity), found$rate != "f")
  expect_match(about(found)$notes, "jumps", all = FALSE)
})

test_that("separate groups that grow alike have no sensitivities", {
  withr::local_seed(1)
  rate <- varying(1, 0.5, "gamma")
  x <- vital_model(list("a -> a" = ~f, "b -> b" = ~g), list("a -> b" = 0), list(f = rate, g = rate))
  expect_refusal(sensitivities(x), "not_unique")
})

test_that("the error of a rate's mean, and the change that brings R0 to 1, are found", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  x <- varying_pair()
  at <- function(times) withr::with_seed(2, growth_rate(update(x, "s", times = times))$lambda)
  slope <- (at(1.03) - at(0.97)) / (0.06 * 0.3)
  expect_equal(uncertainty(x, se = c(s = 0.05))$se, 0.05 * slope, tolerance = 5e-3)
  expect_refusal(uncertainty(x, sizes = 10), "unsupported", "named rates")
  found <- control_effort(x, rate = "f", steps = 2e4)
  expect_within_se(found$cut, found$se, 1 - 1 / 0.85414584393)
})
