test_that("one environment gives the constant curve, and a cyclic chain the periodic one", {
  skip_on_cran()
  withr::local_seed(1)
  x <- subcritical_seasons()
  change <- c(-1, -0.3, 0, 2)
  cyclic <- do.call(random_model, c(x[c("fertility", "survival")], transition = list(1 - diag(2))))
  figures <- c("exact", "se", "difference")
  otter <- example_model("otter")
  one <- random_model(fertility = otter$fertility, survival = otter$survival)
  for (of in c("lambda", "r0")) {
    pairs <- list(
      list(
        perturbation_curve(cyclic, 2, environments = 2, change = change[-4], of = of),
        perturbation_curve(x, 2, seasons = 2, change = change[-4], of = of)
      ),
      lapply(list(one, otter), perturbation_curve, 2, change = change, of = of),
      lapply(list(one, otter), perturbation_curve, 2, 3, change = 0.5, type = "absolute", of = of),
      lapply(list(one, otter), perturbation_curve, rate = "fertility_adult", change = 1, of = of)
    )
    for (pair in pairs) {
      expect_named(pair[[1]], names(pair[[2]]))
      expect_close(pair[[1]][figures], pair[[2]][figures])
      expect_close(pair[[1]]$linear, pair[[2]]$linear, 1e-5, floor = 1)
      expect_identical(pair[[1]]$feasible, pair[[2]]$feasible)
    }
  }
})

test_that("a random curve is that of the models built by hand", {
  withr::local_seed(1)
  x <- example_model("hudsonia")
  found <- perturbation_curve(x, 6, 6, environments = 2, change = c(-0.5, -1e-3, 0), steps = 1e5)
  matrices <- x$projection
  matrices[[2]][6, 6] <- matrices[[2]][6, 6] / 2
  halved <- growth_rate(random_model(matrices))
  expect_within_se(found$exact[1], found$se[1] + halved$se, halved$lambda)
  effect <- sensitivities(x)
  effect <- effect[with(lapply(effect, as.integer), from == 6 & to == 6 & environment == 2), ]
  expect_close(-1e3 * found$difference[2], effect$value * effect$sensitivity, 0.01)
  expect_close(found$linear[2] - found$linear[3], found$difference[2], 2e-3)
  expect_lt(found$difference_se[2], found$se[2] / 50)
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
})

test_that("the errors of values, differences and slopes are their spread over seeds", {
  skip_on_cran()
  withr::local_seed(1)
  for (x in list(example_model("hudsonia"), specimens()$switching)) {
    runs <- replicate(40, simplify = FALSE, {
      measure <- paired_measures(x, "lambda", check_effort(steps = 4000))
      moved <- measure(update(x, from = 2, times = 0.95))
      here <- measure(x)
      c(moved$value, moved$value - here$value, moved$se, difference_error(moved, here))
    })
    runs <- do.call(rbind, runs)
    expect_close(apply(runs[, 1:2], 2, stats::sd), colMeans(runs[, 3:4]), 0.35, floor = 0)
  }
})

annual <- function(mean = 1.5, sd = 1) {
  vital_model(list("a -> a" = ~f), list("a -> a" = 0), list(f = varying(mean, sd, "lognormal")))
}

# The geometric mean of its lognormal fertility.
annual_lambda <- function(mean = 1.5, sd = 1) mean / sqrt(1 + (sd / mean)^2)

test_that("varying rates follow the lognormal's closed form", {
  skip_on_cran()
  withr::local_seed(1)
  change <- c(-0.5, 0.25)
  found <- perturbation_curve(annual(), rate = "f", change = change, type = "absolute", steps = 2e4)
  expect_within_se(found$exact, found$se, annual_lambda(1.5 + change))
  expect_within_se(
    found$difference, found$difference_se, annual_lambda(1.5 + change) - annual_lambda()
  )
  expect_identical(found$value, 1.5 + change)
  found <- perturbation_curve(annual(), change = change, of = "r0", steps = 2e4)
  expect_within_se(found$exact, found$se, (1 + change) * annual_lambda())
  found <- control_effort(annual(), steps = 2e4)
  expect_within_se(found$cut, found$se, 1 - 1 / annual_lambda())
  found <- parameter_sensitivities(annual, c(mean = 1.5, sd = 1), steps = 2e4)
  expect_within_se(found$sensitivity, found$se, c(1.5 * 4.25, -2.25) / 3.25^1.5, 1e-6)
  # Some draws are below 0.5.
  found <- perturbation_curve(annual(), change = -0.5, type = "absolute", steps = 2e4)
  expect_identical(found$exact, NA_real_)
  expect_false(found$feasible)
})

test_that("varying rates that hardly vary need the cut of their means", {
  skip_on_cran()
  withr::local_seed(1)
  x <- vital_model(
    list("b -> a" = ~f), list("a -> b" = 0.3, "b -> b" = 0.5), list(f = varying(1, 1e-5, "gamma"))
  )
  expect_close(control_effort(x, "survival", from = "b", steps = 2000)$cut, -0.4, 1e-4)
  expect_close(control_effort(x, c("survival", "fertility"), "b", steps = 2000)$cut, -0.25, 1e-4)
  expect_output(
    print(control_effort(update(x, "f", times = 0.4), "survival", from = "a", steps = 2000)),
    "keeps survival at most 1"
  )
})

test_that("continuous curves follow the mean rates of one stage", {
  change <- c(-1, 0, 0.5)
  x <- continuous_model(function(t) 3 + sin(2 * pi * t), 2, period = 1, seasons = 2)
  found <- perturbation_curve(x, seasons = 1, change = change)
  expect_close(log(found$exact), 1 + change * (1.5 + 1 / pi), 1e-7)
  expect_close(found$linear, exp(1) * (1 + change * (1.5 + 1 / pi)), 1e-6)
  x <- continuous_model(3, 2)
  found <- perturbation_curve(x, component = "death", type = "absolute", of = "r0")
  expect_close(range(found$change), c(-2, 1))
  expect_close(found$exact, 3 / (2 + found$change))
  expect_close(found$linear, 1.5 - 0.75 * found$change, 1e-7)
  expect_refusal(perturbation_curve(x, change = -2), "argument", "negative")
  expect_refusal(perturbation_curve(x, component = "move"), "argument", "all zero")
  expect_refusal(perturbation_curve(x, environments = 1), "unsupported")
})

test_that("switching models follow the mean rates of one stage", {
  build <- function(leave = 1) {
    continuous_model(list(4, 1), list(1, 2), switching = rbind(c(-leave, leave), c(2, -2)))
  }
  found <- perturbation_curve(build(), environments = 2, change = c(-1, 2), of = "r0")
  expect_close(found$exact, c(8, 11) / 4)
  expect_close(control_effort(build(), environments = 1)$cut, 5 / 8)
  expect_close(control_effort(build(), "loss", environments = 2)$cut, -5 / 2)
  found <- control_effort(build(), environments = 2)
  expect_false(found$possible)
  expect_close(found$r0_full_cut, 2)
  # R0 is (8 + leave) / (2 + 2 leave).
  expect_close(parameter_sensitivities(build, c(leave = 1), "r0")$sensitivity, -14 / 16, 1e-6)
})

test_that("the control of a switching model stops the growth of the model built by hand", {
  skip_on_cran()
  withr::local_seed(1)
  build <- function(births = 1, deaths = 1) {
    continuous_model(
      list(births * mat("0 6; 0 0"), mat("0 1; 0 0")), mat("1.2 0; -.3 0") + diag(c(0, deaths / 2)),
      switching = mat("-1 1; 2 -2")
    )
  }
  found <- control_effort(build(), environments = 1, steps = 1e4)
  there <- r0(build(births = 1 - found$cut), steps = 1e5)
  expect_within_se(there$r0, there$se + 3 * found$se, 1)
  found <- control_effort(build(), "loss", from = 2, steps = 1e4)
  there <- r0(build(deaths = 1 - found$cut), steps = 1e5)
  expect_within_se(there$r0, there$se + found$se, 1)
})

test_that("age models follow the integrals of constant rates", {
  x <- age_model(1, 0.5, max_age = 2, ages = 2, tol = 1e-2)
  births <- function(from, to, deaths = 0.5) (exp(-deaths * from) - exp(-deaths * to)) / deaths
  found <- perturbation_curve(x, 2, change = c(-1, 1), of = "r0")
  expect_close(found$exact, births(0, 2) + c(-1, 1) * births(1, 2), 1e-4)
  expect_close(found$linear, found$exact, 1e-4)
  expect_close(control_effort(x, from = 2)$cut, (births(0, 2) - 1) / births(1, 2), 1e-4)
  found <- control_effort(x, "mortality")
  expect_close(births(0, 2, 0.5 * (1 - found$cut)), 1, 1e-4)
  expect_output(print(found), "Raising the death rate")
})

test_that("a seasonal age curve is that of the models built by hand", {
  skip_on_cran()
  build <- function(by = 0) {
    deaths <- function(t, age) 0.4 * (1 + by * (t %% 1 >= 0.5) * (age >= 1))
    births <- function(t, age) age * (1 + cos(2 * pi * t) / 2)
    age_model(births, deaths, max_age = 2, period = 1, seasons = 2, ages = 2, tol = 1e-3)
  }
  found <- perturbation_curve(build(), 2, seasons = 2, change = c(0.8, 3), component = "mortality")
  expect_close(found$exact, lapply(found$change, function(by) growth_rate(build(by))$lambda), 1e-4)
})

test_that("slopes hold for chances, and close to immortality", {
  withr::local_seed(1)
  build <- function(p, s) {
    vital_model(
      list("a -> a" = ~ (1 - s) * (1 + good)), list("a -> a" = s),
      list(good = varying(p, distribution = "bernoulli"), s = s)
    )
  }
  found <- parameter_sensitivities(build, c(p = 0.5, s = 0), steps = 2e4)
  expect_within_se(found$sensitivity, found$se, sqrt(2) * c(log(2), -0.25))
  old <- function(s) update(annual(1, 1e-4), component = "survival", value = s)
  expect_close(
    parameter_sensitivities(old, c(s = 0.99), "r0", steps = 2000)$sensitivity, 1e4, 1e-3
  )
})

test_that("renewal models follow the sum of their kernel", {
  x <- renewal_model(c(0.5, 1.5))
  found <- perturbation_curve(x, change = c(-0.5, 1))
  expect_close(found$exact, c(1, (1 + sqrt(13)) / 2))
  expect_close(perturbation_curve(x, change = 0.1, type = "absolute", of = "r0")$linear, 2.2, 1e-7)
  expect_close(control_effort(x)$cut, 0.5)
  expect_close(control_effort(renewal_model(list(3, 2)), seasons = 2)$cut, 5 / 6)
  expect_false(control_effort(renewal_model(list(c(1, 2), c(1, 0))), seasons = 2)$possible)
  expect_refusal(control_effort(x, "survival"), "argument")
})
