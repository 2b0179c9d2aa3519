test_that("numbers in cells never run together", {
  skip_on_cran()
  set.seed(1)
  hudsonia <- example_model("hudsonia")
  found <- sensitivities(hudsonia, steps = 2000)
  plot <- plot(found)
  expect_true(sprintf("%.3f", max(found$elasticity)) %in% expect_legible(plot)$label)
  expect_false(sprintf("%.3f", max(found$elasticity)) %in% expect_legible(plot, 4, 4.5)$label)
})

test_that("many seasons are curves, with the largest value marked", {
  found <- sensitivities(sized_model(7, 52, 22:24))
  top <- found[which.max(found$elasticity), ]
  plot <- plot(found)
  expect_equal(nlevels(plot$data$season), 52)
  ring <- drawn(plot, "GeomPoint")
  expect_equal(c(ring$x, ring$y), c(as.integer(top$season), top$elasticity))
  expect_match(gsub("\n", " ", plot$labels$caption), paste0(top$to, ", in season ", top$season))
  expect_legible(plot)
})

test_that("thinned panels keep the largest value and a short breeding season", {
  data <- data.frame(season = factor(rep(1:52, each = 2)), value = c(1, 0))
  data$value[c(2 * 22, 2 * 31 - 1)] <- c(0.1, 2)
  shown <- thinned(data, "value")
  expect_true(all(c(22, 31) %in% shown$data$season))
  expect_length(unique(shown$data$season), 12)
  expect_match(shown$caption, "12 of the 52 seasons")
})

test_that("thousands of sparse stages are an image that keeps each block's largest entry", {
  skip_on_cran()
  skip_if_not_installed("Matrix")
  count <- 5000
  model <- constant_model(Matrix::sparseMatrix(
    c(2:count, 1, 1), c(2:count - 1, 1, 4321),
    x = c(rep(0.9, count - 1), 0.5, 7), dims = c(count, count)
  ))
  plot <- plot(model)
  expect_equal(nrow(plot$data), 100 + 99 + 1)
  top <- plot$data[which.max(plot$data$fill), ]
  expect_equal(c(top$x, top$y, top$fill), c(4325.5, -25.5, 7))
  expect_legible(plot)
  found <- sensitivities(sized_model(120, 1))
  expect_equal(max(plot(found)$data$fill), max(found$elasticity))
  expect_match(plot(found)$labels$caption, "2 by 2")
})

test_that("matrices are drawn as they are written", {
  otter <- example_model("otter")
  found <- sensitivities(otter)
  plot <- plot(found, column = "sensitivity")
  expect_equal(axis_text(plot, "x"), c("pup", "yearling", "adult"))
  expect_equal(axis_text(plot, "y"), c("pup", "yearling", "adult"))
  cells <- drawn(plot, "GeomText")
  shown <- matrix(NA_real_, 3, 3)
  shown[cbind(4 - cells$y, cells$x)] <- as.numeric(cells$label)
  right <- Re(eigen(otter$projection[[1]])$vectors[, 1])
  left <- Re(eigen(t(otter$projection[[1]]))$vectors[, 1])
  expect_equal(shown, round(outer(left, right) / sum(left * right), 2))
})

test_that("small elasticities to variability are magnified, and say so", {
  set.seed(1)
  found <- stochastic_elasticities(example_model("hudsonia"))
  data <- plot(found)$data
  expect_equal(data$amount[data$quantity == "Variability × 10"], 10 * found$elasticity_variability)
})
