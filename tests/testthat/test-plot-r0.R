test_that("the curve of growth against the divisor crosses zero at R0", {
  set.seed(1)
  models <- list(
    example_model("dandelion"), example_model("two_environments"),
    continuous_model(rbind(c(0, 3), 0), rbind(c(1.2, 0), c(-0.3, 0.5))),
    renewal_model(list(list(0, 1, 0.5), list(0.2, 0.3, 0))),
    age_model(function(t, age) age * 0 + 1, 0.3, 3, 1, tol = 1e-3)
  )
  for (model in models) {
    found <- r0(model)
    curve <- plot(found)$data
    expect_equal(stats::spline(curve$rate, curve$divisor, xout = 0)$y, found$r0, tolerance = 5e-3)
    at_one <- stats::spline(curve$divisor, curve$rate, xout = 1)$y
    expect_lt(abs(at_one - growth_rate(model)$log_lambda), 5e-3)
  }
  # R* is not the root of that curve.
  expect_null(plot(r0(models[[2]], "expectation"))$data$divisor)
})

test_that("plotting leaves the stream of random numbers alone", {
  set.seed(1)
  found <- r0(example_model("two_environments"))
  before <- .Random.seed
  plot(found)
  expect_identical(.Random.seed, before)
})

test_that("the curve of R0 says if it leaves out the stages that set growth", {
  retired <- constant_model(
    fertility = rbind(c(0, 0.5, 0), 0, 0), survival = rbind(0, c(0.3, 0.4, 0), c(0, 0.3, 0.95))
  )
  expect_match(plot(r0(retired))$labels$caption, "left\\sout")
  expect_no_match(plot(r0(example_model("otter")))$labels$caption, "left\\sout")
})
