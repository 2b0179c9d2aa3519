seasonal_rates <- function(rates = list(), ...) {
  rates <- utils::modifyList(list(litter = 3, heat = 1, s = ~ plogis(heat - wet), g = 0.4), rates)
  vital_model(
    list("old -> young" = ~ litter * wet * s),
    list("young -> young" = ~ s * (1 - g), "young -> old" = ~ s * g, "old -> old" = ~ sqrt(s)),
    rates,
    seasons = data.frame(season = c("a", "b"), wet = c(1.5, 0.2)), ...
  )
}

# Each row's derivative, by differences of changed models.
by_differences <- function(x, rows, measure, h = 1e-6) {
  vapply(seq_len(nrow(rows)), function(i) {
    season <- setdiff(as.character(rows[["season"]][i]), "all")
    rate <- as.character(rows$rate[i])
    moved <- function(by) measure(update(x, rate, seasons = if (length(season)) season, plus = by))
    (moved(h) - moved(-h)) / (2 * h)
  }, 0)
}

test_that("the turtle's published and reference values are reproduced", {
  skip_on_cran()
  turtle <- example_model("turtle")
  expect_close(growth_rate(turtle)$lambda, 0.9451450426)
  found <- sensitivities(turtle, by = "rate")
  expect_close(
    found$elasticity[1:7],
    c(0.0510619, 0.3854258, 0.4254600, 0.3248161, 0.0389665, 0.0386404, 0.2264444), 1e-7, 1
  )
  expect_match(headline(found), "\"survival_large_juvenile\" matters most")
  expect_close(growth_rate(update(turtle, c(survival_hatchling = 1)))$lambda, 0.965095, 1e-6)
  needed <- control_effort(turtle, rate = "survival_large_juvenile")
  expect_close(needed$value, 0.76597785, 1e-8)
  expect_match(headline(needed), "rise of 13.3%.*to 0.766")
  expect_false(control_effort(turtle, rate = "survival_hatchling")$possible)
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
})

test_that("stage durations hold at and near a survival of 1", {
  for (s in c(0, 0.3, 1 - 1e-3, 1 - 5e-5, 1 - 1e-9, 1)) {
    x <- meant(stage_model(c(s, 0.5), c(6, Inf), c(0, 2)))
    expect_close(x$survival[[1]][, 1], c(s - s^6 / sum(s^(0:5)), s^6 / sum(s^(0:5))), 1e-11)
  }
  slope <- function(s) sensitivities(stage_model(c(s, 0.5), c(6, Inf), c(0, 2)), by = "rate")
  expect_close(slope(1)$sensitivity, slope(1 - 1e-4)$sensitivity, 1e-3)
  expect_refusal(stage_model(c(0.5, 1.2), c(1, 2), 1:2), "entry", "survival 1.2")
  expect_refusal(stage_model(c(0.5, 0.5), c(Inf, 2), 1:2), "entry", "`duration`")
  expect_refusal(stage_model(0.5, 1:2, 1:2), "shape", "equally long")
})

test_that("sensitivities by rate match differences, for formulas and for plain matrices", {
  skip_on_cran()
  set.seed(1)
  models <- list(seasonal_rates(), example_model("otter"), draw_periodic(1, 3, c(2, 3, 1)))
  for (x in models) {
    for (of in c("lambda", "r0")) {
      found <- sensitivities(x, of, by = "rate")
      measure <- function(model) measure_of(model, of, NULL)
      expect_close(found$sensitivity, by_differences(x, found, measure), 1e-6, 1e-2)
      expect_close(found$elasticity, found$value * found$sensitivity / measure(x))
    }
  }
  found <- sensitivities(seasonal_rates(), by = "rate")
  expect_equal(paste(found$rate, found$season)[3:6], c("s a", "s b", "g all", "wet a"))
})

test_that("a plain stage's survival and fertility carry the elasticities of their entries", {
  x <- example_model("dandelion")
  found <- sensitivities(x, by = "rate")
  totals <- trade_off(x)
  survival <- found[startsWith(as.character(found$rate), "survival"), ]
  expect_close(survival$elasticity, totals$survival_elasticity[totals$survival_elasticity > 0 |
    unlist(lapply(x$survival, colSums)) > 0])
  expect_close(sum(found$elasticity[grepl("^(surv|fert)", found$rate)]), 1)
  expect_refusal(sensitivities(2, by = "rate"), "split")
})

test_that("the change that control finds brings R0 to 1, in either direction", {
  skip_on_cran()
  x <- seasonal_rates()
  for (rate in c("litter", "s", "g", "heat")) {
    found <- control_effort(x, rate = rate, seasons = if (rate == "s") "a")
    changed <- update(x, rate, seasons = if (rate == "s") "a", times = 1 - found$cut)
    expect_close(r0(changed)$r0, 1)
  }
  expect_close(control_effort(x, rate = "litter")$cut, 1 - 1 / r0(x)$r0)
  expect_refusal(control_effort(x, rate = "liter"), "argument", "nearest known name is \"litter\"")
  expect_refusal(control_effort(x, from = 1, rate = "g"), "argument", "not both")
})

test_that("a curve by rate is exact, and marks what cannot be", {
  skip_on_cran()
  x <- seasonal_rates()
  found <- perturbation_curve(x, rate = "g", change = c(-0.5, 1e-6, 2), of = "r0")
  expect_close(found$exact[1], r0(seasonal_rates(list(g = 0.2)))$r0)
  expect_close(found$linear[2], found$exact[2], 1e-11)
  expect_equal(found$value, c(0.2, 0.4000004, 1.2))
  expect_equal(found$feasible, c(TRUE, TRUE, FALSE))
  expect_output(print(found), "NA marks changes")
  expect_match(plot(perturbation_curve(x, rate = "g", type = "absolute"))$labels$x, "Change in g")
})

test_that("contributions by rate add up, and go only to rates that differ", {
  skip_on_cran()
  set.seed(1)
  x <- seasonal_rates()
  other <- update(seasonal_rates(list(heat = -1)), "litter", seasons = "b", times = 3)
  for (of in c("lambda", "r0")) {
    found <- ltre(x, other, of, by = "rate")
    expect_close(sum(found$contribution), measure_of(x, of, NULL) - measure_of(other, of, NULL))
    rows <- paste(found$rate, found$season)
    expect_equal(rows[found$contribution != 0], c("litter b", "heat all"))
  }
  pair <- replicate(2, draw_periodic(0.8, 2, c(3, 2)), FALSE)
  found <- ltre(pair[[1]], pair[[2]], by = "rate")
  expect_close(sum(found$contribution), -diff(screen_models(pair)$lambda))
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
  step <- function(a) vital_model(list("a -> a" = ~ 1 + (a > 1)), list("a -> a" = 0.5), c(a = a))
  expect_caution(ltre(step(0), step(3), by = "rate"), "smooth", "jumps")
})

test_that("in a random model a rate changes in every environment", {
  skip_on_cran()
  set.seed(1)
  build <- function(f, s) {
    vital_model(
      list("a -> a" = ~ f * wet / 20, "b -> a" = ~ f * wet), list("a -> b" = ~ s / wet),
      c(f = f, s = s),
      environments = data.frame(wet = c(0.7, 2))
    )
  }
  for (of in c("lambda", "r0")) {
    found <- sensitivities(build(2, 0.4), of, by = "rate")
    rebuilt <- parameter_sensitivities(build, c(f = 2, s = 0.4), of)
    expect_within_se(found$sensitivity[1:2], found$se[1:2], rebuilt$sensitivity, rebuilt$se + 1e-9)
  }
  expect_close(found$elasticity[1], 1)
  expect_equal(found$value[3], 1.35)
  needed <- control_effort(build(2, 0.4), rate = "f")
  expect_within_se(needed$cut, needed$se, 1 - 1 / r0(build(2, 0.4), tol = 2e-5)$r0, 4e-5)
})

test_that("published errors of rates go through the delta method", {
  x <- vital_model(list("a -> a" = ~ f * s), list("a -> a" = ~s), c(f = 2, s = 0.4))
  se <- c(s = 0.05, f = 0.3)
  expect_close(uncertainty(x, se = se)$se, sqrt((3 * 0.05)^2 + (0.4 * 0.3)^2))
  expect_close(uncertainty(x, function(m) 2 * growth_rate(m)$lambda, se = se)$se, 2 * sqrt(0.0369))
  linked <- list(rates = se, correlation = matrix(1, 2, 2))
  expect_close(uncertainty(x, se = linked)$se, 0.15 + 0.12)
  expect_refusal(uncertainty(x, se = c(ss = 0.1)), "argument", "nearest known name is \"s\"")
})

test_that("the turtle's report points at large juveniles", {
  skip_on_cran_unless_sanitizing()
  skip_if_not_installed("knitr")
  text <- report_part(example_model("turtle"), "sensitivities")
  expect_match(text, "matters more than the rate &#34;survival&#95;large&#95;juvenile")
})

test_that("control moves a rate from zero, changes a sign, and passes over overflow", {
  skip_on_cran()
  x <- vital_model(
    list("a -> a" = ~ exp(slope * heat)), list("a -> a" = ~ 0.5 * (1 - hunt)),
    c(slope = -0.1, heat = -1, hunt = 0)
  )
  found <- control_effort(update(x, c(heat = 2)), rate = "hunt")
  expect_close(found$value, 1 - 2 * (1 - exp(-0.2)))
  expect_match(headline(found), "Setting \"hunt\" to 0.6375")
  found <- control_effort(x, rate = "heat")
  expect_close(c(found$value, found$cut), 10 * log(2) + 0:1)
  expect_match(headline(found), "Setting \"heat\" to 6.931")
  wide <- vital_model(
    list("a -> a" = ~ exp(slope * heat)), list("a -> a" = 0.2), c(slope = 0.1),
    seasons = data.frame(heat = c(-1, 0, 1))
  )
  expect_false(control_effort(wide, rate = "slope")$possible)
})

test_that("stages whose names differ only in a space keep their own rates", {
  stages <- rep(list(c("a b", "a_b")), 2)
  x <- constant_model(
    fertility = array(c(0, 0, 2, 0), c(2, 2), stages), survival = rbind(0, c(0.3, 0.5))
  )
  expect_equal(as.matrix(update(x, c(survival_a_b = 0.1)))[2, ], c(`a b` = 0.1, a_b = 0.5))
  expect_equal(as.matrix(update(x, c(survival_a_b.1 = 0.1)))[2, ], c(`a b` = 0.3, a_b = 0.1))
  expect_equal(anyDuplicated(plain_names("move", 1:2, 3:4, c("a", "a to b", "b to c", "c"))), 0)
})

test_that("formulas without any rate have the rates of plain matrices", {
  x <- vital_model(list("b -> a" = 2), list("a -> b" = 0.3, "b -> b" = 0.5))
  expect_close(sensitivities(x, "r0", by = "rate")$elasticity, c(1, 1, 1))
  changed <- update(update(x, c(survival_a = 0.1)), component = "fertility", times = 2)
  expect_close(r0(changed)$r0, 4 * 0.1 / 0.5)
})

test_that("a path is cut at its jumps, for few gradients, and a steep one is no jump", {
  calls <- 0
  slope <- function(t) {
    calls <<- calls + 1
    exp(t)
  }
  jumpy <- function(t) exp(t) + (t > 0.3) + 0.01 * (t > 0.77)
  expect_close(path_integral(slope, jumpy, jumpy(0:1)), exp(1) - 1)
  expect_lt(calls, 60)
  steep <- function(t) stats::plogis(t, 0.3, 1e-4)
  expect_close(path_integral(function(t) stats::dlogis(t, 0.3, 1e-4), steep, 0:1), 1)
})
