expect_within_error <- function(found, column, right) {
  expect_true(all(abs(found[[column]] - right) <= found$se + 1e-12 * abs(right)))
}

test_that("the error holds when a sequence converges more slowly than its order", {
  for (power in c(0.3, 0.5, 1, 1.5, 2, 3)) {
    found <- refine(function(level) 1 + 2^(-power * level), 2, 0, c(2, 4), silent = TRUE)
    expect_lte(abs(found$value - 1), found$error + 1e-15)
  }
})

test_that("a hazard that is infinite at birth gives the right answer", {
  skip_on_cran()
  build <- function(maturity = 2.3, births = 3) {
    age_model(function(t, a) births * (a > maturity), function(t, a) 0.5 / sqrt(a), 40)
  }
  model <- build()
  expect_close(c(r0(model)$r0, growth_rate(model)$log_lambda), c(3.23501604, 0.1849177493), 1e-6)
  found <- parameter_sensitivities(build, c(maturity = 2.3, births = 3), "r0")
  expect_within_error(found, "sensitivity", c(-3 * exp(-sqrt(2.3)), 3.23501604 / 3))
  expect_lt(max(found$se), 1e-3)
})

test_that("an age model's errors hold across jumps, pulses, corners and poles", {
  skip_on_cran()
  pairs <- list(
    c("jump", "steep"), c("pulse", "inner"), c("corner", "pulse"), c("first", "first"),
    c("inner", "jump"), c("last", "pulse"), c("jump", "last")
  )
  for (pair in pairs) {
    births <- rough_births[[pair[1]]]
    deaths <- rough_deaths[[pair[2]]]
    model <- rough_model(births, deaths, 10, ages = c(0, 1, 4))
    right <- euler_lotka(births, deaths, 10, c(0, 1, 4, 10))
    expect_within_error(r0(model), "r0", right$r0)
    expect_lt(r0(model)$se, 1e-4 * right$r0)
    expect_within_error(growth_rate(model), "log_lambda", right$growth)
    expect_within_error(sensitivities(model, "r0")[1:3, ], "sensitivity", right$by_fertility)
    for (kind in names(right$times)) {
      expect_within_error(generation_time(model, kind), "generation_time", right$times[[kind]])
    }
  }
})

test_that("a pole in time is followed, and one beside a moving jump", {
  skip_on_cran()
  pole <- rough_pole(1, 0.3, 0.5)
  model <- age_model(2, function(t, a) pole$rate(t %% 1, 0), 12, 1, tol = 1e-3)
  expect_within_error(growth_rate(model), "log_lambda", 2 - pole$total(1))
  # Deaths that depend on time alone lower growth by their mean, whatever the births.
  births <- function(t, a) 2 * (a > 1 + 0.1 * sin(2 * pi * t))
  found <- lapply(list(function(t, a) pole$rate(t %% 1, 0), pole$total(1)), function(deaths) {
    growth_rate(age_model(births, deaths, 3, 1, tol = 1e-2))
  })
  expect_lt(abs(found[[1]]$log_lambda - found[[2]]$log_lambda), found[[1]]$se + found[[2]]$se)
})

test_that("a continuous model's errors hold across them too", {
  skip_on_cran()
  rates <- list(
    rough_window(900, 0.3217, 0.3224), rough_corner(9, 0.37), rough_pole(0.3, 0, 0.9),
    rough_pole(1, 0.3, 0.5)
  )
  for (rate in rates) {
    mean <- rate$total(1) + 0.1
    model <- continuous_model(5, function(t) rate$rate(t %% 1, 0) + 0.1, 1, seasons = 1)
    expect_within_error(r0(model), "r0", 5 / mean)
    expect_lt(r0(model)$se, 1e-6)
    expect_within_error(growth_rate(model), "log_lambda", 5 - mean)
    expect_within_error(generation_time(model), "generation_time", log(5 / mean) / (5 - mean))
    expect_within_error(sensitivities(model, "r0"), "sensitivity", c(1, -5 / mean) / mean)
    expect_within_error(control_effort(model), "cut", 1 - mean / 5)
  }
  expect_within_error(control_effort(model, component = "loss"), "cut", 1 - 5 / mean)
  endless <- continuous_model(function(t) 1 / abs(t %% 1 - 0.3), 1, 1)
  expect_warning(r0(endless), class = "fluxpop_warning_tolerance")
})
