withr::local_options(fluxpop.progress = FALSE)

spells <- function(births = list(1.5, 0.5), rates = "-1 1; 1 -1") {
  continuous_model(births, 1, switching = mat(rates))
}

test_that("a population without chance falls at the first look after its closed form does", {
  x <- continuous_model(0.5, 1)
  found <- quasi_extinction(x, 100, 20, 50, interval = 0.1)
  expect_close(found$time, 0:50 / 10)
  expect_identical(found$probability, as.double(found$time > 2 * log(5)))
  expect_identical(c(found$se, found$upper - found$lower), numeric(102))
  expect_output(print(found), "within 5 units of time is 100%.*every 0.1 units")
  expect_identical(quasi_extinction(continuous_model(1, 1), 7.1, 7.1, 3)$probability, numeric(4))
  # log N = -sin(2 pi t) / pi dips between whole times.
  waves <- continuous_model(function(t) 2 - 2 * cos(2 * pi * t), 2, period = 1)
  risk <- function(...) max(quasi_extinction(waves, 1, 0.75, 4, ...)$probability)
  expect_identical(c(risk(), risk(interval = 0.25)), c(0, 1))
  expect_identical(risk(interval = 0.25, start = 0.25), 0)
})

test_that("weights, releases and harvests act in continuous time", {
  # Eggs hatch at rate 1 into adults, who die at rate 2.
  x <- continuous_model(matrix(0, 2, 2), mat("1 0; -1 2"))
  event <- function(time, stage, number) data.frame(time = time, stage = stage, number = number)
  plans <- list(
    plain = x, more = list(release = event(0.5, 1, 30)), fewer = list(harvest = event(1, 2, 1e3))
  )
  found <- viability(plans, c(0, 100), c(3, 1), 4, weights = 0:1, interval = 0.5)
  expect_close(found$minimum, rep(100 * exp(-4) * c(1, 1, 0) + c(0, 30 * diff(exp(-2:-1 * 1.5)), 0),
    each = 2
  ))
  expect_identical(found$median_time, c(2, NA, NA, NA, 1, 1))
  expect_identical(max(plot(found)$data$time), 2)
  plans$more$release$time <- 0.7
  expect_refusal(viability(plans, c(0, 100), 3, 4, interval = 0.5), "entry", "0.7")
})

test_that("switching gives the risk and minimum of a literal simulation", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  looks <- 0:12 / 2
  least <- replicate(4000, {
    ends <- c(0, cumsum(stats::rexp(40, c(2, 1))))
    exp(min(stats::approx(ends, c(0, cumsum(diff(ends) * c(0.5, -0.5))), looks)$y))
  })
  x <- spells(rates = "-2 2; 1 -1")
  found <- viability(x, 1, c(0.5, 0.2), 12, 4000, previous = 1, interval = 0.5)
  expect_within_se(found$risk, sqrt(2) * found$se, c(mean(least < 0.5), mean(least < 0.2)))
  expect_within_se(found$minimum, sqrt(2) * found$minimum_se, rep(mean(least), 2))
})

test_that("frequent looks approach the chance of ever falling", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  # With slopes 1 and -1, left at rates 1 and 3, a falling log drops by d with chance exp(-2 d).
  x <- spells(list(2, 0), "-1 1; 3 -3")
  found <- quasi_extinction(x, 1, exp(-0.5), 500, 1500, previous = 2, interval = 0.03)[501, ]
  expect_within_se(found$probability, found$se, exp(-1), 0.005)
})

test_that("scenarios meet the same switches, and equal environments give the constant answer", {
  withr::local_seed(1)
  twice <- list(initial = 2)
  added <- list(release = data.frame(time = 0, stage = 1, number = 1))
  found <- viability(list(a = spells(), b = twice, c = added), 1, c(0.5, 1), 8, 300)
  expect_identical(found$risk[c(4, 6)], found$risk[c(1, 1)])
  expect_close(found$minimum[c(3, 5)], 2 * found$minimum[c(1, 1)])
  expect_identical(
    quasi_extinction(spells(list(0.5, 0.5)), 100, 20, 6, 20)$probability,
    quasi_extinction(continuous_model(0.5, 1), 100, 20, 6)$probability
  )
})

test_that("a renewal model's size is its births", {
  births <- c(50, 50 + 0.3 * 50)
  for (t in 3:21) births[t] <- 0.3 * births[t - 1] + 0.4 * births[t - 2]
  x <- renewal_model(c(0.3, 0.4))
  found <- quasi_extinction(x, list(50, 50), 10, 20)
  expect_identical(found$probability, as.double(cummin(births) < 10))
  expect_output(print(found), "births in one step")
  expect_close(viability(x, list(50, 50), 10, 20)$minimum, min(births))
})

test_that("an age model whose rates ignore age falls as one stage does", {
  x <- age_model(0.5, 1, max_age = 20, ages = 4, tol = 1e-3)
  found <- viability(x, c(100, 0, 0, 0), c(20, 5), 8, interval = 0.5)
  expect_identical(found$median_time, c(3.5, NA))
  expect_close(found$minimum, rep(100 * exp(-2), 2), 1e-3)
  expect_output(print(found), "numerical error")
})

test_that("options that a projection cannot honour are refused", {
  skip_on_cran_unless_sanitizing()
  x <- renewal_model(c(0.3, 0.4))
  plan <- list(model = x, release = data.frame(time = 1, stage = 1, number = 1))
  expect_refusal(viability(plan, 5, 1, 3), "unsupported", "initial")
  expect_refusal(quasi_extinction(x, 5, 1, 3, interval = 2), "unsupported", "interval")
  expect_refusal(quasi_extinction(0.5, 5, 1, 3, interval = 2), "unsupported", "interval")
  expect_refusal(quasi_extinction(x, 5, 1, 3, previous = 1), "unsupported", "previous")
  expect_refusal(quasi_extinction(spells(), 5, 1, 3, individuals = TRUE), "unsupported", "founders")
  expect_refusal(viability(spells(), 5, 1, 3, sizes = 9), "unsupported", "scenarios")
})

test_that("a minimum that rests on few disasters draws a warning", {
  withr::local_seed(1)
  rates <- list(hit = varying(0.01, NULL, "bernoulli"))
  hit <- vital_model(list("a -> a" = ~ 1.1 - hit), list(), rates)
  for (x in list(hard_models()$rare_disaster, spells(rates = "-.01 .01; 1 -1"), hit)) {
    start <- rep(1, length(model_stages(x)[[1]]))
    expect_caution(viability(x, start, 0.5, 2, 500), "rare", "minimum_se")
    expect_silent(viability(x, start, 0.5, 2, 2.1e4))
  }
})
