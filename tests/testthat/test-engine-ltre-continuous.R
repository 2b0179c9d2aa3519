test_that("constant rates of one stage have the closed form", {
  found <- ltre(continuous_model(3, 2), continuous_model(0.5, 1), "r0")
  # The integral of 2.5 / (1 + s), and the rest.
  expect_close(found$contribution, c(2.5 * log(2), 1 - 2.5 * log(2)), 1e-8)
  expect_close(c(found$value, found$reference), c(3, 2, 0.5, 1))
  expect_match(headline(found), "is 1, and all the contributions add up to 1.", fixed = TRUE)
})

test_that("a difference within a season counts, even if its mean is zero", {
  loss <- mat("1.2 0; -.8 .9")
  model <- function(wave) {
    birth <- function(t) rbind(c(0, 3 + wave * cos(2 * pi * t)), 0)
    maturing <- function(t) loss * (1 + 0.9 * sin(2 * pi * t + 1))
    continuous_model(birth, maturing, period = 1, seasons = 1)
  }
  found <- ltre(model(2.5), model(0), "log_lambda")
  expected <- growth_rate(model(2.5))$log_lambda - growth_rate(model(0))$log_lambda
  expect_gt(abs(expected), 1e-3)
  expect_within_se(found$contribution, found$se, replace(numeric(8), 3, expected), 1e-9)
  expect_lt(max(found$se), 1e-6)
})

test_that("tables, functions and constants are compared season by season", {
  skip_on_cran()
  x <- continuous_model(function(t) 2 + sin(pi * t), 1, period = 2, seasons = c("wet", "dry"))
  table <- continuous_model(list(1, 2, 4), list(1, 1, 0.7), period = 2)
  found <- ltre(x, table, "log_lambda")
  expect_equal(levels(found$season), c("wet", "dry"))
  expect_close(found$contribution, c(2 / 3 + 2 / pi, -4 / 3 - 2 / pi, 0, -0.2) / 2, 1e-8, 1)
  found <- ltre(continuous_model(5, 1), x, "log_lambda")
  expect_close(found$contribution, c(3 - 2 / pi, 3 + 2 / pi, 0, 0) / 2, 1e-8, 1)
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
  expect_refusal(ltre(x, continuous_model(list(1, 2), 1, period = 3)), "shape", "same period")
  expect_refusal(ltre(x, 2), "unsupported", "no rates in common")
  expect_refusal(ltre(x, x, by = "rate"), "unsupported", "already its rates")
})

test_that("age models have the integrals of their rates' differences", {
  skip_on_cran()
  model <- function(fertility, ...) age_model(fertility, 0.3, max_age = 2, ages = 2, ...)
  x <- model(function(t, age) age)
  found <- ltre(x, model(0.5), "r0")
  expected <- vapply(0:1, function(from) {
    stats::integrate(function(age) (age - 0.5) * exp(-0.3 * age), from, from + 1)$value
  }, 0)
  expect_within_se(found$contribution, found$se, c(expected, 0, 0))
  expect_lt(max(found$se), 1e-3)
  seasonal <- age_model(
    function(t, age) age * (1 + cos(2 * pi * t)), 0.6, 2, 1, seasons = 2, ages = 2, tol = 1e-2
  )
  found <- ltre(x, seasonal)
  expected <- growth_rate(x)$lambda - growth_rate(seasonal)$lambda
  expect_within_se(sum(found$contribution), about(found)$sum_se, expected)
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
  expect_refusal(ltre(x, age_model(1, 0.3, 3, ages = 2)), "shape", "max_age")
})

test_that("one stage that switches has the closed form", {
  withr::local_seed(1)
  model <- function(birth, switching) continuous_model(birth, 1, switching = mat(switching))
  x <- model(list(wet = 3, dry = 1), "-1 1; 3 -3")
  found <- ltre(x, model(list(dry = 0.5, wet = 2), "-1 1; 1 -1"), "log_lambda", steps = 500)
  expect_close(found$contribution, c(0.625 + 0.375 / 2, 0, 0, 0, 0.25 * 1.75), 1e-7, 1)
  found <- ltre(continuous_model(2, 0.5), x, "r0", steps = 500)
  expect_close(sum(found$contribution[found$source == "mean"]), 4 - 2.5, 1e-7)
})

test_that("switching among several stages adds up, with or without a period", {
  skip_on_cran()
  withr::local_seed(1)
  x <- specimens()$switching
  births <- list(mats("0 5; 0 0", "0 1; 0 0"), mat("0 1; 0 0"))
  y <- continuous_model(births, mats("1.2 0; -.3 .5", "2 0; -1.5 .2"), 1, mat("-2 2; 1 -1"))
  for (other in list(y, specimens()$steady)) {
    found <- ltre(x, other, "r0", steps = 2000)
    ends <- rbind(r0(x, steps = 2e4), r0(other, steps = 2e4))
    expect_within_se(
      sum(found$contribution), about(found)$sum_se, -diff(ends$r0), sqrt(sum(ends$se^2))
    )
  }
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
})

test_that("a renewal kernel contributes as the Leslie matrix with the same births", {
  found <- ltre(renewal_model(c(0.2, 0.9, 0.6)), renewal_model(c(0.5, 0.4)))
  leslie <- ltre(mat(".2 .9 .6; 1 0 0; 0 1 0"), mat(".5 .4 0; 1 0 0; 0 1 0"))
  expect_close(found$contribution, leslie$contribution[c(1, 4, 7)], 1e-7)
  x <- specimens()$renewal
  y <- renewal_model(list(1, c(0.1, 0, 2)))
  found <- ltre(y, x, "r0")
  expect_close(sum(found$contribution), r0(y)$r0 - r0(x)$r0, 1e-7)
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
})
