# The type reproduction number.

literal_type <- function(k, own) {
  spectral_radius((k * own) %*% solve(diag(nrow(k)) - k * !own))
}

test_that("chikungunya has the published number from person to person", {
  birth <- function(t) {
    b <- matrix(0, 4, 4, dimnames = list(c("Em", "Im", "Eh", "Ih"), NULL))
    b["Em", 4] <- 0.636 * 365 / 7 * (1 + 0.94 / 1.06 * cos(2 * pi * (t - 1 / 12)))
    b["Eh", 2] <- 365 / 4
    b
  }
  loss <- diag(c(365 / 7 + 12, 12, 365 / 4, 365 / 7))
  loss[cbind(c(2, 4), c(1, 3))] <- -365 / c(7, 4)
  x <- continuous_model(birth, loss, period = 1)
  found <- r0(x, type = "Eh")
  # Bacaer (2007, Bulletin of Mathematical Biology 69, 1067-1091) gives about 3.4.
  expect_lte(abs(found$r0 - 3.44837058715), found$se + 1e-11)
  expect_equal(found$r0, r0(x)$r0^2, tolerance = 1e-8)
  expect_output(print(found), "multiply by 3.45")
})

test_that("constant models of every kind follow the next-generation matrix", {
  f <- mat(".2 .5 1; .3 .1 0; 0 .4 .1")
  u <- mat(".2 0 0; .1 .3 0; 0 .2 .4")
  k <- f %*% solve(diag(3) - u)
  x <- constant_model(fertility = f, survival = u)
  models <- list(
    x, continuous_model(f, diag(3) - u), renewal_model(renewal_kernel(x)),
    periodic_model(fertility = list(f, f), survival = list(u, u))
  )
  for (model in models) {
    for (type in list(1, c(3, 1), 1:3)) {
      expect_equal(r0(model, type = type)$r0, literal_type(k, 1:3 %in% type), tolerance = 1e-10)
    }
  }
})

test_that("dividing the births into a type by its number stops growth", {
  skip_on_cran()
  withr::local_seed(1)
  f <- mats(".2 1.5; .6 .1", ".1 .4; .9 .3")
  u <- mats(".2 0; .1 .3", ".4 0; .2 .1")
  seasons <- function(by) periodic_model(fertility = lapply(f, `/`, c(by, 1)), survival = u)
  builders <- list(
    seasons, function(by) renewal_model(renewal_kernel(seasons(by))),
    function(by) random_model(fertility = lapply(f, `/`, c(by, 1)), survival = u),
    function(by) {
      continuous_model(
        lapply(f, `/`, c(by, 1)), diag(2) - u[[1]],
        switching = mat("-1 1; 2 -2")
      )
    },
    function(by) {
      vital_model(
        list("b -> a" = ~ f / by, "a -> b" = ~ f / 3), list("a -> b" = 0.1, "b -> b" = 0.3),
        list(f = varying(2, 0.5, "lognormal"), by = by),
        stages = c("a", "b")
      )
    }
  )
  for (build in builders) {
    found <- r0(build(1), type = 1, steps = 1e5)
    growth <- growth_rate(build(found$r0), steps = 1e5)
    expect_lt(abs(growth$log_lambda), 4 * (growth$se + found$se / found$r0) + 1e-10)
    expect_gt(found$r0, 1.1 * r0(build(1), steps = 1e4)$r0)
  }
})

test_that("a reservoir is named, whether or not it feeds back", {
  skip_on_cran()
  withr::local_seed(1)
  builders <- list(
    function(f) constant_model(fertility = f, survival = 0 * f),
    function(f) continuous_model(f, diag(2)), function(f) renewal_model(list(list(f))),
    function(f) random_model(fertility = list(f, 1.1 * f), survival = list(0 * f, 0 * f))
  )
  for (build in builders) {
    expect_caution(found <- r0(build(mat(".5 1; 1 2")), type = 1), "immortal", "is infinite")
    expect_identical(found$r0, Inf)
    expect_output(print(found), "type reproduction number is infinite")
    expect_caution(found <- r0(build(mat(".5 0; 1 2")), type = 1), "immortal", "not mean decline")
    expect_lt(found$r0, 0.55)
  }
})

test_that("a type must be a stage", {
  x <- specimens()
  expect_error(r0(x$steady, type = "bat"), "bat", class = "fluxpop_error_argument")
  expect_error(r0(x$periodic, method = "generations", type = 1), class = "fluxpop_error_argument")
  expect_error(r0(x$renewal, "cycle", type = 1), class = "fluxpop_error_unsupported")
  expect_error(r0(x$age, type = 1), "one type", class = "fluxpop_error_unsupported")
})
