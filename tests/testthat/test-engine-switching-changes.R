test_that("elasticities to the mean and to variability match the exact distribution", {
  skip_on_cran()
  withr::local_seed(1)
  gradient <- matrix(exact_gradient(spell_rates(), 1:2), 4)
  rates <- matrix(unlist(spell_rates()), 4)
  varying <- rowSums(gradient * (rates - c(rates %*% 2:1 / 3)))
  found <- stochastic_elasticities(wet_and_dry(), steps = 4e4)
  expect_near(found$elasticity, found$elasticity_se, rowSums(gradient * rates), 1e-6)
  expect_near(found$elasticity_variability, found$elasticity_variability_se, varying, 1e-6)
  expect_close(found$elasticity_mean + found$elasticity_variability, found$elasticity)
  same <- continuous_model(vector_births, diag(c(6, 12)), 1, rainy_season, seasons = 2)
  found <- stochastic_elasticities(same, steps = 2000)
  expect_lt(max(abs(found$elasticity_variability)), 1e-12)
})

test_that("an environment's frequency has the effect that its odds give it", {
  skip_on_cran()
  withr::local_seed(2)
  growth <- function(by) exact_pair(spell_rates(), 1:2 * exp(c(-by, by)))[["growth"]]
  slope <- (growth(1e-3) - growth(-1e-3)) / diff(plogis(log(2) + c(-2e-3, 2e-3)))
  found <- frequency_sensitivities(wet_and_dry(), steps = 2e4)
  expect_near(found$sensitivity, found$se, c(slope, -slope))
  expect_close(found$frequency, 2:1 / 3)

  # One stage grows at its mean rate, and the other environments give way in proportion.
  three <- continuous_model(c(3, 0.5, 1), c(1, 2, 1), switching = mat("-5 2 3; 1 -4 3; 1 2 -3"))
  share <- 1:3 / 6
  own <- c(2, -1.5, 0)
  expect_close(
    frequency_sensitivities(three)$sensitivity, (own - sum(share * own)) / (1 - share), 1e-7
  )
  seasonal <- continuous_model(c(3, 0.5), 1:2, 1, rainy_season)
  found <- frequency_sensitivities(seasonal, "r0")
  expect_close(found$sensitivity, c(5.5, -5.5) / (2 - found$frequency[1])^2, 1e-6)
})

test_that("the damping ratio is the gap between two Lyapunov exponents", {
  withr::local_seed(3)
  # With two stages, the exponents add up to the mean trace.
  trace <- sum(c(-1.7, -1.2) * 2:1 / 3)
  found <- damping_ratio(wet_and_dry(), steps = 2e4)
  expect_near(found$damping_ratio, found$se, exp(2 * 0.17001045103 - trace))
  gaps <- vapply(spell_rates(), function(a) abs(diff(eigen(a)$values)), 0)
  slow <- damping_ratio(wet_and_dry(mat("-1 1; 2 -2") / 1e6), steps = 2000)
  expect_close(slow$damping_ratio, exp(sum(gaps * 2:1 / 3)), 1e-5)

  # A loop of three stages settles in waves.
  loss <- mat("2 0 0; -1.5 2 0; 0 -1.8 1")
  births <- mat("0 0 4; 0 0 0; 0 0 0")
  found <- damping_ratio(continuous_model(births, loss, NULL, mat("-1 1; 2 -2")), steps = 4000)
  expected <- -diff(sort(Re(eigen(births - loss)$values), TRUE))[1]
  expect_near(found$damping_ratio, found$se, exp(expected))

  pair <- function(...) continuous_model(list(...), diag(2), switching = mat("-1 1; 1 -1"))
  expect_close(damping_ratio(pair(diag(c(3, 1)), diag(c(1, 2))))$damping_ratio, exp(0.5))
  expect_identical(damping_ratio(pair(diag(c(3, 1)), diag(c(1, 3))))$damping_ratio, 1)
  expect_identical(damping_ratio(continuous_model(1:2, 1, NULL, mat("-1 1; 1 -1")))[[1]], Inf)
})

test_that("a report's deaths and moves keep each environment apart", {
  withr::local_seed(4)
  found <- deaths_and_moves(sensitivities(wet_and_dry(), "r0", steps = 1000))
  expect_close(found$value[found$component == "death"], c(0.9, 0.5, 0.1, 0.4))
})
