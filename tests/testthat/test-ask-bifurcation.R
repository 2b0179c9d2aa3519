test_that("Ricker's model doubles its period on the way to chaos", {
  x <- one_stock(~ exp(r - N / 100), c(r = 1))
  found <- bifurcation(x, "r", c(-0.1, 1.9, 2.1, 2.6, 2.67, 3))
  expect_identical(found$period[found$phase == 1], c(NA, 1, 2, 4, 8, NA))
  expect_identical(unique(found$outcome), c("dies out", "settles", "chaotic"))
  # Over any cycle, log growth sums to zero.
  means <- c(tapply(found$total, found$value, mean))[2:5]
  expect_equal(unname(means), 100 * c(1.9, 2.1, 2.6, 2.67), tolerance = 1e-11)
  expect_match(headline(found), "cycles for 3 of them")
  expect_error(bifurcation(x, "s", 1), class = "fluxpop_error_argument")
  expect_error(bifurcation(x, "r", NA), class = "fluxpop_error_argument")
})
