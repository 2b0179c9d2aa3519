# Each arrow as "from > to", by the nodes that its ends touch, under the name of its number.
arrows_of <- function(plot) {
  arcs <- plot$layers[[1]]$data
  node <- function(x) gsub("\n", " ", plot$data$label[max.col(-abs(outer(x, plot$data$x, "-")))])
  first <- arcs[arcs$point == 0, ]
  to <- ifelse(first$leaves, "out", node(arcs$x[arcs$point == 40]))
  stats::setNames(first$label, paste(node(first$x), ">", to))
}

test_that("names are on the nodes, and 127 eggs are labelled 127", {
  skip_on_cran()
  plot <- plot(example_model("turtle"))
  expect_equal(arrows_of(plot)[["novice breeder > hatchling"]], "127")
  expect_equal(arrows_of(plot)[["small juvenile > large juvenile"]], "0.0486")
  expect_length(arrows_of(plot), 13)
  expect_length(unique(ggplot2::layer_data(plot, 1)$linetype), 2)
  text <- expect_legible(plot)
  expect_true(all(c("127", "hatchling", "mature\nbreeder") %in% text$label))
  expect_gte(min(text$points), 8)
  expect_equal(short_number(c(12345, 0.99962, 1, 0)), c("12345", "0.9996", "1", "0"))
})

test_that("the loss that leads to no stage is drawn as death or recovery", {
  stages <- rep(list(c("E", "I")), 2)
  model <- continuous_model(matrix(c(0, 0, 3, 0), 2, dimnames = stages), mat("1.2 0; -.3 .5"))
  expect_equal(
    arrows_of(plot(model)), c("I > E" = "3", "E > out" = "0.9", "E > I" = "0.3", "I > out" = "0.5")
  )
  # Rounding leaves no death behind.
  loss <- rbind(c(0.1 + 0.2, 0), c(-0.3, 0.5))
  expect_length(arrows_of(plot(continuous_model(rbind(c(0, 3), 0), loss))), 3)
})

test_that("environments share a diagram, whose numbers are ranges", {
  skip_on_cran()
  hudsonia <- example_model("hudsonia")
  plot <- plot(hudsonia)
  seeds <- range(vapply(hudsonia$fertility, function(year) year["seed", "large"], 0))
  expect_equal(arrows_of(plot)[["large > seed"]], paste(round(seeds), collapse = "-"))
  expect_equal(arrows_of(plot)[["small > large"]], "0-0.065")
  expect_equal(sum(expect_legible(plot)$label == "seedling"), 1)
})

test_that("seasons share a diagram if they share a shape", {
  skip_on_cran()
  panels <- function(model) levels(plot(model)$data$season)
  expect_equal(panels(periodic_model(rep(list(diag(2) + 1), 12))), "Seasons 1 to 12")
  expect_equal(panels(sized_model(3, 52, 22)), c("Seasons 1 to 21, 23 to 52", "Season 22"))
  expect_equal(panels(example_model("dandelion")), c("autumn", "winter", "spring", "summer"))
  expect_true("0.939" %in% expect_legible(plot(example_model("dandelion")))$label)
})

test_that("twenty stages keep their names, and a smaller page shrinks them", {
  skip_on_cran()
  plot <- plot(sized_model(20, 1))
  expect_true(all(paste("size class", 1:20) %in% expect_legible(plot)$label))
  expect_legible(plot(example_model("turtle")), 4.5, 3)
})
