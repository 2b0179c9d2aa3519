test_that("a lone figure is written beside its point, and growth is set against none", {
  found <- growth_rate(example_model("otter"))
  expect_equal(as.numeric(drawn(plot(found), "GeomText")$label), signif(found$log_lambda, 4))
  expect_equal(drawn(plot(found), "GeomVline")$xintercept, 0)
})
