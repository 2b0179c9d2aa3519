test_that("of many rates, the largest are drawn, and the caption says so", {
  set.seed(1)
  x <- named_leslie(30)
  found <- sensitivities(continuous_model(x$fertility, diag(30) - x$survival[[1]], period = 1))
  plot <- plot(found)
  expect_equal(nrow(plot$data), 7 * 2)
  expect_equal(max(abs(plot$data$elasticity)), max(abs(found$elasticity)))
  expect_match(plot$labels$caption, "largest 7 of 88")
})
