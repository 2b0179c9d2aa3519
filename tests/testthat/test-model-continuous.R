test_that("the seasonal reference case is reproduced, within its error estimate", {
  model <- vector_disease()
  growth <- growth_rate(model)
  found <- r0(model)
  expect_close(c(growth$log_lambda, found$r0), c(0.61885953645, 1.07847105329), 1e-8)
  expect_lt(abs(found$r0 - 1.07847105329), found$se + 1e-11)
  expect_true(found$se > 0 && found$se < 1e-8 && growth$se < 1e-8)
  expect_close(r0(continuous_model(mat("0 10; 9 0"), diag(c(6, 12))))$r0, 1.11803398875)
})

test_that("constant rates are exact, for any life cycle", {
  withr::local_seed(1)
  for (density in rep(c(1, 0.4), 10)) {
    draw <- function() matrix(rexp(16) * (runif(16) < density), 4)
    birth <- draw()
    moves <- draw() * (1 - diag(4))
    loss <- diag(colSums(moves) + runif(4)) - moves
    model <- continuous_model(birth, loss)
    expect_close(r0(model)$r0, spectral_radius(birth %*% solve(loss)), floor = 1e-3)
    expect_close(growth_rate(model)$log_lambda, max(Re(eigen(birth - loss)$values)))
    expect_identical(r0(model)$se, 0)
    expect_close(stable_structure(model)$proportion, perron_vector(birth - loss), floor = 1e-3)
  }
  expect_close(generation_time(continuous_model(3, 0.5), "cohort")$generation_time, 2)
})

test_that("stiff rates keep their accuracy", {
  loss <- rbind(c(365 / 2 + 1 / 70, 0, 0), c(-365 / 2, 365 / 3 + 1 / 70, 0), c(0, -1, 1 / 70))
  birth <- function(t) rbind(c(0, 110 * (1 + 0.3 * sin(2 * pi * t)), 0.4), 0, 0)
  expect_close(r0(continuous_model(birth(0), loss))$r0, (birth(0) %*% solve(loss))[1])
  found <- r0(continuous_model(birth, loss, 1))
  critical <- literal_flow(function(t) birth(t) / found$r0 - loss, 0, 1, 8000)
  expect_close(spectral_radius(critical), 1, 1e-8)
  scalar <- continuous_model(function(t) 2e6 * (1 + sin(2 * pi * t)), 1e6, 1)
  expect_close(r0(scalar)$r0, 2)
})

test_that("tables are exact, and a function's jumps and corners are found", {
  withr::local_seed(2)
  birth <- replicate(5, matrix(rexp(4, 0.3), 2), simplify = FALSE)
  loss <- mat("5 0; -2 4")
  starts <- c(a = 0, b = 0.13, c = 0.5, d = 0.507, e = 1.9)
  expected <- literal_table_growth(birth, list(loss), diff(c(starts, 2)))
  table <- continuous_model(birth, loss, 2, seasons = starts)
  expect_close(growth_rate(table)[c("log_lambda", "se")], c(expected, 0))
  stepped <- continuous_model(function(t) birth[[findInterval(t %% 2, starts)]], loss, 2)
  expect_close(growth_rate(stepped)$log_lambda, expected)
  daily <- continuous_model(rep(c(1, 3), c(300, 65)), 2, 365)
  expect_close(r0(daily)$r0, 495 / 730)
  cornered <- continuous_model(function(t) max(0, sin(2 * pi * (t - 0.1))), 0.1, 1)
  expect_close(r0(cornered)$r0, 10 / pi)
  pulse <- continuous_model(function(t) 100 * (abs(t %% 1 - 0.3) < 0.5 / 365), 0.1, 1)
  expect_close(r0(pulse)$r0, 1000 / 365)
})

test_that("functions are called only while the model is built", {
  calls <- 0
  model <- continuous_model(function(t) 2 + sin(t) + 0 * (calls <<- calls + 1), 1, 2 * pi)
  built <- calls
  expect_close(r0(unserialize(serialize(model, NULL)))$r0, 2)
  expect_identical(calls, built)
  expect_false(any(rapply(model, is.function)))
})

test_that("projections and structure match a Runge-Kutta solution", {
  skip_on_cran()
  rates <- function(t) vector_births(t) - diag(c(6, 12))
  found <- project_population(vector_disease(), c(1, 2), 3, start = 0.3, interval = 0.7)
  expected <- lapply(0:3, function(n) literal_flow(rates, 0.3, 0.3 + 0.7 * n, 2000) %*% 1:2)
  expect_close(found$abundance, expected, 1e-8)
  expect_identical(as.integer(found$season[c(1, 3)]), c(4L, 1L))
  found <- stable_structure(vector_disease(seasons = 4))
  first <- perron_vector(literal_flow(rates, 0, 1))
  expected <- lapply(
    0:3 / 4, function(t) literal_flow(rates, 0, t) %*% first / exp(0.61885953645 * t)
  )
  expect_close(found$abundance, expected, 1e-8)
  value <- perron_vector(t(literal_flow(rates, 0.25, 1.25)))
  expect_close(found$reproductive_value[3:4], value / sum(value * expected[[2]]), 1e-8)
  expect_caution(project_population(continuous_model(9, 1), 1, 100), "range", "log = TRUE")
  expect_close(
    project_population(continuous_model(9, 1), 1, 100, log = TRUE)$log_abundance, 8 * 0:100
  )
})

test_that("sensitivities over the cycle match finite differences", {
  skip_on_cran()
  nudged <- function(by, cell, proportional, loss) {
    change <- function(a, t) {
      a[cell] <- a[cell] + by * (t %% 1 >= 0.25 & t %% 1 < 0.5) * if (proportional) a[cell] else 1
      a
    }
    deaths <- mat("6 0; -1 12")
    continuous_model(
      function(t) if (loss) vector_births(t) else change(vector_births(t), t),
      function(t) if (loss) change(deaths, t) else deaths, 1,
      seasons = 4
    )
  }
  for (of in c("lambda", "r0")) {
    found <- sensitivities(nudged(0, 1, FALSE, FALSE), of)
    for (case in list(c(3, 0), c(2, 0), c(4, 1), c(2, 1))) {
      slope <- function(proportional) {
        build <- function(by) nudged(by, case[1], proportional, case[2] == 1)
        parameter_sensitivities(build, c(by = 0), of)$sensitivity
      }
      row <- found[16 * case[2] + 4 + case[1], ]
      expect_close(row$sensitivity, slope(FALSE), 1e-6)
      expect_close(
        row$elasticity * measure_of(nudged(0, 1, FALSE, FALSE), of, list()), slope(TRUE), 1e-6
      )
    }
  }
  expect_close(sum(found$elasticity[found$component == "birth"]), 1, 1e-8)
})

test_that("control brings R0 to 1, by fewer births or more deaths", {
  model <- vector_disease(seasons = month.abb)
  expect_close(control_effort(model)$cut, 1 - 1 / 1.07847105329, 1e-8)
  winter <- function(t) t %% 1 < 0.25
  cut <- control_effort(model, "birth", from = 2, seasons = 1:3)$cut
  fewer <- function(t) vector_births(t) * c(1, 1, 1 - cut * winter(t), 1)
  expect_close(r0(continuous_model(fewer, diag(c(6, 12)), 1))$r0, 1, 1e-8)
  found <- control_effort(model, "loss", from = 1, seasons = c("Jan", "Feb", "Mar"))
  more <- function(t) diag(c(6 * (1 - found$cut * winter(t)), 12))
  expect_close(r0(continuous_model(vector_births, more, 1))$r0, 1, 1e-8)
  expect_output(print(found), "Raising the death rate")
  expect_false(control_effort(model, seasons = "Jul")$possible)
  expect_false(control_effort(continuous_model(diag(c(3, 1)), diag(2)), "loss", from = 2)$possible)
})

test_that("persistence without births makes R0 infinite", {
  immortal <- continuous_model(mat("0 1; 0 0"), mat("1 0; -1 0"))
  expect_caution(found <- r0(immortal), "immortal")
  expect_identical(found$r0, Inf)
  expect_identical(diagnose(immortal)$stages[4], "2")
  expect_close(r0(continuous_model(mat("3 0; 0 0"), mat("1 0; -1 0")))$r0, 3)
  expect_close(r0(continuous_model(1, c(0, 4), 1))$r0, 0.5)
  expect_identical(r0(meant(continuous_model(mat("0 1; 0 0"), diag(2))))$r0, 0)
})

test_that("bad rates are refused, naming the time and the cell", {
  skip_on_cran()
  loss <- diag(2)
  expect_refusal(
    continuous_model(function(t) diag(c(1, cos(2 * pi * t))), loss, 1),
    "entry", "`birth` at time 0.", "row 2, column 2"
  )
  expect_refusal(continuous_model(loss, mat("1 .5; 0 1")), "entry", "row 1, column 2", "at most 0")
  expect_refusal(continuous_model(list(loss, -loss), loss, 2), "entry", "time 1.5")
  expect_refusal(
    continuous_model(function(t) if (t > 0.9) NA else 1, 1, 1), "entry", "time 0.9", "NA"
  )
  expect_refusal(
    continuous_model(function(t) diag(2 + (t > 0.5)), loss, 1), "shape", "time 0.6", "3 by 3"
  )
  expect_refusal(continuous_model(function(t) 1:4, loss, 1), "shape", "time")
  expect_refusal(
    continuous_model(function(t) 2 + sin(t), 1, 1), "period", "row 1, column 1", "at time"
  )
  expect_refusal(continuous_model(function(t) 1, 1), "argument", "period")
  expect_refusal(continuous_model(1, loss), "shape", "1 stage")
  expect_refusal(wet_and_dry(mat("-1 2; 1 -2")), "chain", "Row 1", "t()")
  expect_refusal(wet_and_dry(function(t) mat("-1 1; 2 -3"), period = 1), "chain", "Row 2", "time")
  expect_refusal(wet_and_dry(mat("-1 1; 0 0")), "chain", "not irreducible")
  expect_refusal(wet_and_dry(matrix(0, 3, 3)), "shape", "3 environments")
  expect_caution(continuous_model(loss, mat("1 0; -2 1")), "survival", "\"1\"")
})

test_that("continuous models print", {
  expect_snapshot({
    summary(continuous_model(c(wet = 3, dry = 1), 1.5, period = 2))
    wet_and_dry()
    as.data.frame(continuous_model(c(wet = 3, dry = 1), 1.5, period = 2))
  })
})

test_that("extreme rates and immortal sterile stages give right answers or honest errors", {
  found <- sensitivities(continuous_model(mat("2 0; 0 0"), mat("1 0; -.5 0")), "r0")
  expect_close(found$sensitivity, c(1, 0, Inf, Inf, -2, 0, -Inf, 0))
  for (fast in c(1e7, 1e9)) {
    found <- r0(continuous_model(mat("0 2; 0 0"), rbind(c(fast, 0), c(-fast, 1e-3))))
    expect_lt(abs(found$r0 - 2000), found$se)
  }
  found <- parameter_sensitivities(function(b, d) continuous_model(b, d), c(b = 1000, d = 100))
  expect_close(found$elasticity, c(1000, -100))
  model <- continuous_model(mat("3 3; .5 3"), mat("3 0; -1 1"))
  expect_false(control_effort(model, "loss", from = 1)$possible)
})
