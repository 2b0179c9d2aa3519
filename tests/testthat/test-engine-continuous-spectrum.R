test_that("constant rates have the exponentials of their eigenvalues", {
  # Three stages in a ring, with eigenvalues 9 w - 10 for the cube roots w of 1.
  x <- continuous_model(mat("0 0 9; 0 0 0; 0 0 0"), mat("10 0 0; -9 10 0; 0 -9 10"))
  roots <- 9 * exp(2i * pi * c(0, 1, -1) / 3) - 10
  found <- eigenvalues(x)
  expect_equal(log(found$modulus), Re(roots))
  expect_equal(found$real / found$modulus, cos(Im(roots)))
  expect_equal(found$period, 2 * pi / abs(Im(roots)))
  expect_equal(c(damping_ratio(x)), list(damping_ratio = exp(13.5), se = 0))
  expect_output(print(damping_ratio(x)), "every 0.051")
})

test_that("multipliers are those of the solution over a period", {
  birth <- function(t) rbind(c(0, 0, 4 + 3 * sin(pi * t)), 0, 0)
  loss <- mat("2 0 0; -1.5 2 0; 0 -1 1")
  x <- continuous_model(birth, loss, 2)
  literal <- eigen(literal_flow(function(t) birth(t) - loss, 0, 2))$values
  found <- eigenvalues(x)
  expect_equal(found$real / Re(literal), rep(1, 3), tolerance = 1e-8)
  expect_equal(abs(found$imaginary), abs(Im(literal)), tolerance = 1e-8)
  ratio <- damping_ratio(x)
  expect_equal(ratio$damping_ratio, Mod(literal[1] / literal[2]), tolerance = 1e-8)
})

test_that("a second multiplier far below rounding is within its error", {
  # With two stages, the product of the multipliers is the exponential of the trace.
  bites <- list(
    function(t) 100 * (1 + 0.8 * cos(2 * pi * t)), function(t) 30 + 90 * (t %% 1 < 0.37),
    function(t) 1 + 2e4 * (abs(t %% 1 - 0.5) < 0.003)
  )
  for (rate in bites) {
    x <- continuous_model(function(t) rbind(c(0, rate(t)), c(50, 0)), diag(c(52, 90)), 1)
    found <- expect_silent(damping_ratio(x))
    gap <- 2 * growth_rate(x, tol = 1e-10)$log_lambda + 142
    expect_gt(gap, 36)
    # Steps are solved exactly, which leaves rounding.
    expect_lte(abs(found$damping_ratio - exp(gap)), found$se + 1e-11 * exp(gap))
    expect_lt(found$se, 1e-5 * found$damping_ratio)
  }
})

test_that("separate stages compete, and one stage has nothing to forget", {
  ratio <- function(...) damping_ratio(continuous_model(...))$damping_ratio
  expect_equal(ratio(mats("1 0; 1 4", "2 0; 0 0"), diag(2), 3), exp(1.5))
  expect_identical(ratio(mats("1 0; 1 3", "2 0; 0 0"), diag(2), 3), 1)
  expect_identical(ratio(function(t) 2 + sin(2 * pi * t), 1, 1), Inf)
  fast <- damping_ratio(continuous_model(mat("0 1e3; 1e3 0"), diag(1e3, 2)))
  expect_output(print(fast), "log is 2000")
})

test_that("rounding does not decide damping where individuals drift through many stages", {
  n <- 24
  a <- diag(0.2, n)
  a[row(a) == col(a) + 1] <- 0.7
  a[row(a) == col(a) - 1] <- 0.007
  exact <- exp(-diff(0.14 * cos(1:2 * pi / (n + 1))))
  expect_equal(damping_ratio(continuous_model(a, diag(n)))$damping_ratio, exact)
  seasonal <- continuous_model(function(t) a * (1 + sin(2 * pi * t) / 2), diag(n), period = 1)
  expect_equal(damping_ratio(seasonal)$damping_ratio, exact, tolerance = 1e-6)
})
