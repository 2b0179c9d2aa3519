test_that("the replicates are a histogram, with a mark at 1", {
  skip_on_cran()
  set.seed(1)
  found <- uncertainty(example_model("otter"), replicates = 300, sizes = 40)
  values <- attr(found, "replicates")
  plot <- plot(found)
  expect_equal(plot$data$count, c(table(cut(values, c(plot$data$from, Inf)))), ignore_attr = TRUE)
  expect_equal(drawn(plot, "GeomVline")$xintercept, c(found$estimate, 1))
  expect_match(plot$labels$caption, sprintf("%.0f%%\\sof\\sreplicates", 100 * mean(values < 1)))
  expect_legible(plot)
})

test_that("the delta method's curve holds 95% within the interval", {
  found <- uncertainty(example_model("turtle"), "r0", se = c(survival_large_juvenile = 0.05))
  curve <- plot(found)$data
  density <- stats::splinefun(curve$value, curve$density)
  expect_equal(stats::integrate(density, found$lower, found$upper)$value, 0.95, tolerance = 1e-4)
})

test_that("several statistics have a panel each, and one row of them has its own replicates", {
  skip_on_cran()
  set.seed(1)
  found <- uncertainty(example_model("otter"), stable_structure, 40, sizes = 400)
  expect_equal(nlevels(plot(found)$data$quantity), 3)
  expect_legible(plot(found))
  bars <- plot(found[9, ])$data
  expect_true(min(bars$from) < found$lower[9] && found$upper[9] < max(bars$to))
  expect_equal(drawn(plot(found[9, ]), "GeomVline")$xintercept, found$estimate[9])
})

test_that("autoplot() is plot()", {
  otter <- example_model("otter")
  expect_equal(ggplot2::autoplot(otter)$data, plot(otter)$data)
  plot <- ggplot2::autoplot(sensitivities(otter), column = "sensitivity")
  expect_equal(plot$data$fill, sensitivities(otter)$sensitivity)
})
