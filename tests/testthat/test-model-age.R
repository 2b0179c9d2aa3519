resonant <- resonant_ages(0.8, seasons = 4, ages = 6)

test_that("the reference cases are reproduced, within the error estimate", {
  cases <- list(
    list(resonant, 0.48151447800, 1.61852100817),
    list(resonant_ages(0), 0.10628822999, 1.11172649754)
  )
  for (case in cases) {
    found <- c(growth_rate(case[[1]])[c("log_lambda", "se")], r0(case[[1]])[c("r0", "se")])
    expect_close(found[c(1, 3)], case[2:3], 1e-4)
    expect_true(all(abs(unlist(found[c(1, 3)]) - unlist(case[2:3])) < unlist(found[c(2, 4)])))
    expect_true(all(unlist(found[c(2, 4)]) < 1e-4 * unlist(case[2:3])))
  }
})

test_that("constant rates give the Euler-Lotka root, across a jump at maturity", {
  skip_on_cran()
  lotka <- function(r) 0.9 * (exp(-(0.2 + r) * 1.234) - exp(-(0.2 + r) * 7.7)) / (0.2 + r)
  root <- uniroot(function(r) lotka(r) - 1, c(0, 1), tol = 1e-12)$root
  for (period in list(NULL, 1, 40)) {
    model <- age_model(function(t, age) 0.9 * (age > 1.234), 0.2, 7.7, period, ages = 7)
    expect_close(c(growth_rate(model)$log_lambda, r0(model)$r0), c(root, lotka(0)), 1e-4)
    found <- stable_structure(model)
    expected <- proportions(diff(exp(-(0.2 + root) * 1.1 * 0:7)))
    expect_close(found$proportion[1:7], expected, 1e-4, floor = max(expected))
  }
  expect_close(generation_time(model)$generation_time, log(lotka(0)) / root, 2e-4)
  value <- vapply(1:7, function(class) {
    worth <- function(a) exp(-(0.2 + root) * pmax(a, 1.234)) - exp(-(0.2 + root) * 7.7)
    integrate(worth, 1.1 * (class - 1), 1.1 * class)$value
  }, 0)
  expect_close(
    (found$reproductive_value * found$abundance)[1:7], proportions(value), 1e-4,
    floor = max(proportions(value))
  )
})

test_that("periodic Leslie models converge to it", {
  births <- function(t, age) (2 + 1.5 * sin(2 * pi * t)) * age * (2 - age)
  deaths <- function(t, age) 0.5 + 0.4 * cos(2 * pi * t) + 0.2 * age
  limit <- r0(age_model(births, deaths, 2, 1))$r0
  errors <- vapply(c(10, 20, 40), function(m) {
    ages <- (seq_len(2 * m) - 1) / m
    survival <- lapply(seq_len(m) / m, function(t) exp(-deaths(t - 0.5 / m, ages + 0.5 / m) / m))
    fertility <- Map(function(t, s) s * births(t, ages + 1 / m) / m, seq_len(m) / m, survival)
    r0(leslie_model(fertility, lapply(survival, head, -1)))$r0 / limit - 1
  }, 0)
  expect_close(errors[1:2] / errors[2:3], c(4, 4), 0.05)
})

test_that("sensitivities match finite differences", {
  skip_on_cran()
  inside <- function(t, age) (t %% 1 >= 0.25 & t %% 1 < 0.5) * (age >= 0.5 & age < 1)
  births <- function(t, age) (2 + 1.5 * sin(2 * pi * t)) * age * (2 - age)
  build <- function(added = 0, scaled = 0, deaths = 0) {
    age_model(
      function(t, age) births(t, age) * (1 + scaled * inside(t, age)) + added * inside(t, age),
      function(t, age) 0.5 + deaths * inside(t, age), 2, 1, 4, 4
    )
  }
  for (of in c("lambda", "r0")) {
    found <- sensitivities(build(), of)
    expected <- parameter_sensitivities(build, c(added = 0, scaled = 0, deaths = 0), of)$sensitivity
    value <- measure_of(build(), of, list())
    expect_close(
      c(found$sensitivity[6], value * found$elasticity[6], found$sensitivity[22]), expected,
      3e-3
    )
  }
  expect_close(sum(found$elasticity[found$component == "fertility"]), 1)
  found <- sensitivities(resonant)
  lambda <- growth_rate(resonant)$lambda
  expect_close(sum(found$sensitivity[found$component == "mortality"]), -lambda, 1e-4)
})

test_that("a saved model needs its functions only for a finer grid", {
  swing <- 0.5
  model <- age_model(function(t, age) 2 + swing * sin(2 * pi * t), 1, 2, 1, tol = 1e-2)
  rough <- r0(model)
  fine <- r0(model, tol = 1e-5)
  expect_lt(fine$se, 1e-5 * fine$r0)
  expect_lt(abs(rough$r0 - fine$r0), rough$se)
  swing <- 0.9
  expect_identical(r0(unserialize(serialize(model, NULL))), rough)
  expect_refusal(r0(model, tol = 1e-5), "model", "no longer")
})

test_that("barren and faulty models are told apart", {
  skip_on_cran()
  barren <- age_model(function(t, age) (t %% 1 < 0.1) * (abs(age - 0.5) < 0.1), 1, 1, 1)
  expect_identical(c(growth_rate(barren)$lambda, r0(barren)$r0), c(0, 0))
  expect_refusal(stable_structure(barren), "dies_out")
  expect_false(diagnose(barren)$holds[1])
  expect_refusal(
    age_model(function(t, age) 1 - age, 1, 2), "entry", "`fertility`", "time", "age 1."
  )
  expect_refusal(age_model(function(t, age) max(age - 1, 0), 1, 2), "shape", "pmax")
  expect_refusal(age_model(1, function(t, age) 2 + sin(t), 2, 1), "period", "`mortality`", "age")
  expect_refusal(age_model(1, function(t, age) 2 + sin(t), 2), "argument", "period")
  expect_refusal(age_model(1, 1, 1e5, 1), "limit", "cells")
})

test_that("the error estimate holds for breeding windows, and fast rates are followed", {
  skip_on_cran()
  withr::local_seed(1)
  for (i in 1:12) {
    ends <- cumsum(runif(2, 0.1, 8))
    model <- age_model(function(t, age) 0.3 * (age >= ends[1] & age < ends[2]), 0.1, 40)
    found <- r0(model)
    expect_lt(abs(found$r0 + 3 * diff(exp(-0.1 * ends))), min(2 * found$se, 1e-4 * found$r0))
  }
  expect_close(r0(age_model(function(t, age) 10 * (age > 30 & age < 30.1), 0, 100))$r0, 1, 1e-4)
  expect_close(growth_rate(age_model(2, 1, 100))$log_lambda, 1, 1e-4)
  expect_close(growth_rate(age_model(100, 50, 10))$log_lambda, 50, 1e-4)
  expect_close(r0(age_model(1, 1, 1, period = 100))$r0, 1 - exp(-1), 1e-4)
})
