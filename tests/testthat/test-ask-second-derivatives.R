test_that("second derivatives match differences of the first, across seasons", {
  skip_on_cran()
  withr::local_seed(1)
  for (density in rep(c(1, 0.6), 8)) {
    matrices <- draw_periodic(density, sample(3, 1))$projection
    if (literal_lambda(matrices) == 0) {
      next
    }
    count <- sum(lengths(matrices))
    found <- matrix(second_derivatives(matrices)$second_derivative, count)
    expect_close(found, t(found), floor = 1)
    own <- second_derivatives(matrices, cross = FALSE)
    expect_close(own$second_derivative, diag(found), floor = 1)
    at <- sample(count, 1)
    slope <- function(m) sensitivities(m)$sensitivity[at]
    expect_close(found[, at], finite_differences(matrices, slope, 1e-7), 1e-5, floor = 1)
  }
})

test_that("entries can be chosen, and agree with popbio", {
  skip_if_not_installed("popbio")
  a <- example_model("otter")$projection[[1]]
  found <- second_derivatives(a, from = "adult", to = "pup")
  expect_close(found$second_derivative[a > 0], popbio::secder(a, 1, 3)[a > 0], 1e-8)
  expect_identical(unique(paste(found$from, found$to)), "adult pup")
})

test_that("they stay in range at any scale", {
  own <- function(scale) {
    second_derivatives(mat("1 2; 3 4") * scale, cross = FALSE)$second_derivative
  }
  scaled <- meant(c(own(1e-200) * 1e-200, own(1e200) * 1e200))
  expect_close(scaled, rep(meant(own(1)), 2))
})

test_that("a random model has the second derivatives of its enumerated growth", {
  skip_on_cran()
  withr::local_seed(1)
  matrices <- mats("1 1.2; .8 .9", ".5 .7; .4 .6")
  lambda <- function(by) {
    exp(enumerated_growth(random_model(lapply(matrices, `+`, by), prob = c(0.3, 0.7)), 10))
  }
  unit <- function(i) 1e-3 * (1:4 == i)
  expected <- outer(1:4, 1:4, Vectorize(function(i, j) {
    (lambda(unit(i) + unit(j)) - lambda(unit(i) - unit(j)) - lambda(unit(j) - unit(i)) +
      lambda(-unit(i) - unit(j))) / 4e-6
  }))
  x <- random_model(matrices, prob = c(0.3, 0.7))
  found <- second_derivatives(x, steps = 1e5)
  expect_within_se(found$second_derivative, found$se, c(expected), 1e-5)
  own <- second_derivatives(x, cross = FALSE, steps = 1e5)
  expect_within_se(own$second_derivative, own$se, diag(expected), 1e-5)
  expect_lt(max(own$se), 0.01)
})
