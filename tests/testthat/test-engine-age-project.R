test_that("with constant rates, founders age and births grow exponentially", {
  x <- age_model(1.2, 0.5, 8, ages = c(0, 1, 2.5), tol = 1e-4)
  for (interval in c(1, 0.37)) {
    found <- project_population(x, c(10, 6, 0), 5, interval = interval)
    # Until a founder is 8 years old, the total is 16 exp(0.7 t).
    younger <- function(age, t) {
      16 * exp(0.7 * t) * -expm1(-1.2 * pmin(age, t)) +
        exp(-0.5 * t) * approx(c(0, 1, 2.5), c(0, 10, 16), age - t, rule = 2)$y
    }
    truth <- younger(c(1, 2.5, 8), found$time) - younger(c(0, 1, 2.5), found$time)
    expect_bounded(found$abundance, found$se, truth, 3e-3)
  }
  expect_identical(project_population(x, c(0, 0, 0), 2)$abundance, numeric(9))
  far <- project_population(x, c(1e300, 0, 0), 2, interval = 30, log = TRUE)
  expect_close(far$log_abundance[7] - far$log_abundance[4], 30 * growth_rate(x)$log_lambda, 1e-7)
  expect_warning(project_population(x, c(1e308, 0, 0), 2), class = "fluxpop_warning_range")
})

test_that("errors are bounded with a pulse of births and a burst of deaths", {
  skip_on_cran()
  on <- function(t, from, to) t %% 1 >= from & t %% 1 < to
  so_far <- function(t, from, to) floor(t) * (to - from) + pmin(pmax(t %% 1 - from, 0), to - from)
  x <- age_model(
    function(t, age) 10 * on(t, 0.21, 0.26), function(t, age) 0.2 + 30 * on(t, 0.7, 0.71), 4,
    period = 1, seasons = c("a", "b"), ages = c(0, 0.43, 1), tol = 3e-3
  )
  found <- project_population(x, c(0, 1, 0), 8, "b", interval = 0.352)
  now <- 0.5 + found$time
  births <- function(t) 10 * (so_far(t, 0.21, 0.26) - 0.05)
  younger <- function(age) {
    exp(-0.2 * found$time - 30 * so_far(now, 0.7, 0.71)) * (exp(births(now)) -
      exp(births(pmax(now - age, 0.5))) + punif(age - found$time, 0.43, 1))
  }
  expect_bounded(found$abundance, found$se, younger(c(0.43, 1, 4)) - younger(c(0, 0.43, 1)), 0.3)
  expect_identical(as.character(found$season[c(1, 4, 7)]), c("b", "b", "a"))
  expect_identical(project_population(x, c(0, 1, 0), 8, 1.5, interval = 0.352), found)
  expect_refusal(project_population(x, c(0, 1, 0), 1, 0.3), "argument", "other `seasons`")
})

test_that("a cohort that does not breed falls below a threshold on time", {
  risk <- quasi_extinction(age_model(0, 0.5, 10, ages = 2), c(100, 0), 30, 4)
  expect_identical(risk$probability, c(0, 0, 0, 1, 1))
})

test_that("errors are bounded where the newborn breed within one short pulse", {
  births <- function(t, age) 700 * (t %% 1 > 0.2 & t %% 1 < 0.201)
  x <- age_model(births, 0.2, 20, 1, ages = 1, tol = 100)
  # A pulse multiplies numbers by exp(0.7), and hardly any live to be 20.
  found <- growth_rate(x)
  expect_bounded(found$log_lambda, found$se, 0.5, 1)
  found <- project_population(x, 1, 1, interval = 0.5)
  expect_bounded(found$abundance, found$se, c(1, exp(-0.1) * (0.975 + 0.99 * expm1(0.7))), 1)
})
