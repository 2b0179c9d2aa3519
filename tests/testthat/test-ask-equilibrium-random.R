withr::local_options(fluxpop.progress = FALSE)

# log N gains r - N / 100 in a step, so the mean of N is 100 times that of r.
noisy_ricker <- function(r = varying(1, 0.2, "normal")) {
  vital_model(list("fish -> fish" = ~ exp(r - N / 100)), list(), list(r = r))
}

# Two stages, with a birth rate by season or by environment.
crowded_pair <- function(...) {
  vital_model(
    list("b -> a" = ~ f * wet / (1 + N / 50)), list("a -> b" = ~s, "b -> b" = 0.5),
    list(f = 4, s = 0.5), ...
  )
}

test_that("the long run against a varying rate has the closed-form mean, on common years", {
  skip_on_cran()
  withr::local_seed(1)
  found <- bifurcation(noisy_ricker(), "r", c(-0.2, 0.6, 1, 2.6), steps = 5e4)
  expect_identical(found$outcome, c("dies out", rep("fluctuates", 3)))
  expect_within_se(found$total, found$se, c(0, 60, 100, 260))
  expect_lt(abs(diff(found$total[2:3]) - 40), found$se[3] / 2)
  logs <- Reduce(function(n, r) n + r - exp(n) / 100, rnorm(1e5, 1, 0.2), 4.6, accumulate = TRUE)
  expect_close(c(found$low[3], found$high[3]), exp(unname(quantile(logs, c(0.025, 0.975)))), 0.01)
  expect_output(print(found), "dies out for 1 of them and fluctuates")
  expect_identical(plot(found)$data$high, found$high)
  expect_caution(bifurcation(noisy_ricker(), "r", 0, steps = 100), "mixing")
  expect_refusal(bifurcation(specimens()$varying, "f", 1), "crowding")
})

test_that("a rate that differs by environment keeps its pattern", {
  withr::local_seed(1)
  stock <- function(b) {
    vital_model(list("a -> a" = ~ b * exp(-N / 100)), list(), environments = data.frame(b = b))
  }
  found <- bifurcation(stock(c(1, 3)), "b", c(3, 4), steps = 5e4)
  expect_within_se(found$total, found$se, 50 * log(0.75 * c(3, 4)^2))
})

test_that("one environment gives the constant answers, and a cyclic chain the periodic ones", {
  skip_on_cran()
  withr::local_seed(1)
  same <- crowded_pair(environments = data.frame(wet = c(1, 1)))
  fixed <- crowded_pair(seasons = data.frame(wet = 1))
  expect_close(
    bifurcation(same, "f", 2:3, steps = 100)$total, bifurcation(fixed, "f", 2:3)$total, 1e-8
  )
  ours <- sustainable_yield(same, "b", harvest = 0.2, steps = 100)
  exact <- sustainable_yield(fixed, "b", harvest = 0.2)
  expect_close(ours$yield, exact$yield, 1e-5)
  expect_within_se(ours$harvest, ours$harvest_se, exact$harvest)
  wet <- data.frame(wet = c(1, 0.4))
  cyclic <- meant(crowded_pair(environments = wet, transition = mat("0 1; 1 0")))
  seasonal <- crowded_pair(seasons = wet)
  expect_close(
    bifurcation(cyclic, "f", 3, steps = 2048)$total, mean(bifurcation(seasonal, "f", 3)$total), 1e-8
  )
  expect_close(
    2 * sustainable_yield(cyclic, harvest = 0.1, steps = 2048)$yield,
    sustainable_yield(seasonal, harvest = 0.1)$yield, 1e-5
  )
  effects <- function(x) {
    found <- sensitivities(x, "equilibrium", by = "rate", steps = 2048)
    found$elasticity[match(c("f", "s"), found$rate)]
  }
  expect_close(effects(cyclic), effects(seasonal), 1e-5)
})

test_that("a harvest in one season of random years is that of the seasonal model", {
  skip_on_cran()
  withr::local_seed(1)
  seasonal <- crowded_pair(seasons = data.frame(wet = c(2, 0.4)))
  drawn <- update(seasonal, list(f = varying(4, 1e-6, "normal")))
  ours <- sustainable_yield(drawn, "a", 2, harvest = c(0.3, 1), steps = 100)
  exact <- sustainable_yield(seasonal, "a", 2, harvest = c(0.3, 1))
  expect_close(c(ours$yield, ours$total), c(exact$yield, exact$total), 1e-5)
})

test_that("the mean yield of a noisy Ricker stock has its closed form", {
  skip_on_cran()
  withr::local_seed(1)
  yield <- function(share) 100 * (1 + log(1 - share)) * share / (1 - share)
  found <- sustainable_yield(noisy_ricker(), harvest = c(0.2, 0.9), steps = 2e4)
  expect_within_se(found$yield, found$se, pmax(yield(found$harvest), 0))
  best <- stats::optimize(yield, c(0, 0.6), maximum = TRUE, tol = 1e-9)$maximum
  expect_within_se(found$harvest[2], found$harvest_se[2], best)
  expect_output(print(found), "greatest mean yield")
  expect_match(plot(found)$labels$y, "Mean yield")
  expect_refusal(sustainable_yield(noisy_ricker(varying(-1, 0.2, "normal"))), "equilibrium")
})

test_that("under a ceiling the yield is that of a literal loop", {
  skip_on_cran()
  withr::local_seed(1)
  x <- density_model(random_model(list(1.8, 0.9)), "ceiling", 100)
  found <- sustainable_yield(x, harvest = 0.1, steps = 5e4)[1, ]
  years <- sample(c(1.8, 0.9), 2e5, TRUE)
  left <- Reduce(function(n, by) 0.9 * min(by * n, 100), years, 90, accumulate = TRUE)
  expect_within_se(found$yield, 1.2 * found$se, mean(left) / 9)
})

test_that("the long-run mean responds to a rate's mean and sd as its closed form does", {
  withr::local_seed(1)
  # The mean of N is 100 times that of log b, which is log(m) - log(1 + s^2 / m^2) / 2.
  rates <- list(b = varying(3, 1, "lognormal"))
  x <- vital_model(list("a -> a" = ~ b * exp(-N / 100)), list(), rates)
  found <- sensitivities(x, "equilibrium", by = "rate", steps = 5e4)
  expect_within_se(found$sensitivity, found$se, c(100 / 3 + 10 / 3, -10))
  expect_within_se(found$elasticity, found$elasticity_se, c(1.1, -0.1) / (log(3) - log(10 / 9) / 2))
  expect_refusal(sensitivities(x, "equilibrium"), "unsupported", "rate")
})
