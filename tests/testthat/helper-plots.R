# The labels of the axis of a plot's first panel, left to right or top down.
axis_text <- function(plot, axis) {
  scale <- ggplot2::ggplot_build(plot)$layout$panel_params[[1]][[axis]]
  labels <- unname(unlist(scale$get_labels()))
  labels[order(scale$break_positions(), decreasing = axis == "y")]
}

expect_draws <- function(x) {
  plot <- plot(x)
  expect_s3_class(plot, "ggplot")
  withr::local_png(withr::local_tempfile())
  expect_silent(print(plot))
}

named_leslie <- function(stages) {
  names <- paste("Plântula de tamanho médio, classe", seq_len(stages))
  fertility <- replicate(2, stats::setNames(c(0, stats::runif(stages - 1)), names), FALSE)
  leslie_model(stats::setNames(fertility, c("húmida", "sèche")), rep(0.7, stages))
}
