test_that("a resonant population grows at its rate, and its generations at R0", {
  skip_on_cran()
  births <- function(t, age) 1.5 * (1 + 0.8 * cos(2 * pi * t)) * dgamma(age, 100, 100)
  x <- age_model(births, 0.3, 3, period = 1, seasons = 4, ages = 3, tol = 1e-3)
  found <- project_population(x, c(1, 1, 1), 2, interval = 50, log = TRUE)
  expect_close(diff(found$log_abundance[c(4, 7)]) / 50, 0.48151447800, 1e-5)
  generations <- as.matrix(next_generation(x))
  expect_close(max(Mod(eigen(generations)$values)), 1.61852100817, 1e-5)
  seasons <- r0_by_season(x)
  expect_close(seasons$r0_averaged[1], 1.11172649754, 1e-5)
  expect_close(seasons$r0_alone, 1.11172649754 * (1 + 1.6 / pi * c(1, -1, -1, 1)), 1e-5)
})

test_that("the next generation is counted in the season of its birth", {
  breeding <- function(t, age) 5 * (age > 0.5 & age < 1)
  found <- next_generation(age_model(breeding, 0, 1, period = 2, seasons = 2, tol = 1e-2))
  expect_bounded(found$offspring, found$se, 2.5 * c(1, 3, 3, 1) / 4, 1e-3)
  expect_identical(next_generation(age_model(0, 1, 1))$offspring, 0)
  steady <- next_generation(age_model(2, 0.5, 3))
  expect_bounded(steady$offspring, steady$se, 4 * -expm1(-1.5), 1e-3)
})

test_that("waves fade as the second root of Lotka's equation says", {
  skip_on_cran()
  # The roots solve 2 (10 / (10.3 + r))^10 = 1.
  gap <- 10 * 2^0.1 * (1 - cos(2 * pi / 10))
  births <- function(t, age) 2 * dgamma(age, 10, 10)
  for (period in list(NULL, 0.7)) {
    found <- damping_ratio(age_model(births, 0.3, 6, period, tol = 1e-2))
    expect_bounded(found$damping_ratio, found$se, exp(gap * (period %||% 1)), 0.03)
  }
  once <- function(years) function(t, age) 9 * (t %% 1 < 0.25 & abs(age - years) < 0.5)
  expect_identical(damping_ratio(age_model(once(2), 0.1, 3, 1, tol = 1e-2))$damping_ratio, 1)
  expect_identical(damping_ratio(age_model(once(1), 0.1, 2, 1, tol = 1e-2))$damping_ratio, Inf)
  expect_refusal(damping_ratio(age_model(0, 1, 1)), "dies_out")
})

test_that("lines end as in a birth and death process", {
  found <- extinction_probability(age_model(2, 1, 30, ages = 2), c(1, 0), multiples = 1:2)
  expect_bounded(found$probability, found$se, c(0.5, 0.25), 1e-3)
  expect_identical(extinction_probability(age_model(1, 2, 9, ages = 1), 3)$probability, 1)
  birth <- function(t, age) 3 * (1 + cos(2 * pi * t))
  x <- age_model(birth, 2, 10, period = 1, ages = 1, tol = 1e-2)
  found <- extinction_probability(x, 1, start = c(0, 0.3))
  # Kendall's formula.
  odds <- vapply(c(0, 0.3), function(from) {
    growth <- function(t) t + 3 * sin(2 * pi * t) / (2 * pi)
    decay <- function(t) 2 * exp(growth(from) - growth(t))
    integrate(decay, from, from + 1, rel.tol = 1e-10)$value / -expm1(-1)
  }, 0)
  expect_bounded(found$probability, found$se, odds / (1 + odds), 0.01)
  expect_refusal(extinction_probability(x, 1, 5), "unsupported", "must be Inf")
})
