test_that("the jackknife is the same with and without a function", {
  set.seed(1)
  for (count in c(8, 64)) {
    batches <- matrix(rexp(20 * count)^3, 20)
    expect_equal(jackknife(batches), jackknife(batches, function(b) b))
  }
  batches <- rbind(qnorm(ppoints(64)), 0.1, NA)
  expect_equal(jackknife(batches)$se, c(sd(batches[1, ]) / 8, 0, NA))
})

test_that("two errors from few batches cover as often as from many", {
  set.seed(2)
  for (count in c(8, 16, 32, 64)) {
    found <- jackknife(matrix(rnorm(2e4 * count), ncol = count))
    expect_lt(abs(mean(abs(found$value) < 2 * found$se) - 0.95), 0.006)
    expect_lt(mean(attr(found, "wider") > 1), 0.005)
    expect_gt(allow_for_skewness((count - 2) / sqrt(count * (count - 1)), count), 2.5)
  }
})
