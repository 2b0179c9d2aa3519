test_that("constant rates peak where the solution does", {
  rates <- mat("-10 0 9; 9 -10 0; 0 30 -40")
  x <- continuous_model(pmax(rates, 0), pmax(-rates, 0))
  trend <- max(Re(eigen(rates)$values))
  size <- function(t) sum(literal_expm(t * rates)[, 2]) * exp(-trend * t)
  found <- transient_indices(x, c(0, 1, 0))
  expect_equal(found$reactivity, size(1))
  expect_equal(found$inertia, size(5))
  peak <- optimize(size, c(0, 0.15), maximum = TRUE, tol = 1e-9)
  expect_equal(found$max_amplification, peak$objective, tolerance = 1e-6)
  expect_lt(abs(found$amplification_time - peak$maximum), 1e-4)
})

test_that("seasonal rates peak where the solution does, from any season", {
  skip_on_cran()
  x <- vector_disease(seasons = 4)
  trend <- growth_rate(x)$log_lambda
  rates <- function(t) vector_births(t) - diag(c(6, 12) + trend)
  size <- function(t) sum(literal_flow(rates, 0.75, 0.75 + t, 300)[, 2])
  found <- transient_indices(x, c(0, 1), start = 4)
  expect_equal(found$reactivity, size(1), tolerance = 1e-6)
  peak <- optimize(size, c(0.2, 0.8), maximum = TRUE, tol = 1e-5)
  expect_equal(found$max_amplification, peak$objective, tolerance = 1e-4)
  stable <- subset(stable_structure(x), season == 4)$proportion
  expect_close(transient_indices(x, stable, 4, "stable")[c(1, 2, 4, 6)], rep(1, 4), 1e-6)
  expect_equal(max(transient_indices(x, start = 4)$inertia), max(
    found$inertia, transient_indices(x, c(1, 0), start = 4)$inertia
  ))
})

test_that("with switching, the expected size peaks where its equations do", {
  birth <- list(mat("0 9; 0 0"), mat("0 1; 0 0"))
  loss <- list(mat("6 0; -1 .5"), mat("3 0; -2 2"))
  switching <- mat("-1 1; 2 -2")
  x <- continuous_model(birth, loss, switching = switching)
  rates <- kronecker(t(switching), diag(2)) + kronecker(diag(1:0), birth[[1]] - loss[[1]]) +
    kronecker(diag(0:1), birth[[2]] - loss[[2]])
  rates <- rates - diag(max(Re(eigen(rates)$values)), 4)
  for (previous in list(NULL, 1)) {
    chance <- if (is.null(previous)) c(2, 1) / 3 else 1:0
    size <- function(t, from = 0:1) sum(literal_expm(t * rates) %*% kronecker(chance, from))
    found <- transient_indices(x, c(0, 1), previous = previous)
    expect_equal(found$reactivity, size(1))
    peak <- optimize(size, c(0, 5), maximum = TRUE, tol = 1e-9)
    expect_equal(found$max_amplification, peak$objective, tolerance = 1e-6)
    settled <- matrix(rowSums(literal_expm(30 * rates)), 2) %*% (chance / c(2, 1))
    expect_equal(found$inertia, size(30) / size(30, proportions(settled)))
    expect_equal(transient_indices(x, previous = previous)$reactivity, c(size(1, 1:0), size(1)))
  }
})

test_that("switching between like environments leaves seasonal transients as they are", {
  skip_on_cran()
  switching <- function(t) mat("-1 1; 2 -2") * c(1 + 0.5 * sin(2 * pi * t), 1)
  alone <- continuous_model(vector_births, diag(c(6, 12)), 1, seasons = 2)
  x <- continuous_model(vector_births, diag(c(6, 12)), 1, switching, seasons = 2)
  sizes <- function(x) unlist(transient_indices(x, c(0, 1), 2)[c(1, 2, 4, 6, 7)])
  expect_equal(sizes(x), sizes(alone), tolerance = 1e-4)
})
