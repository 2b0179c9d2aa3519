skip_without_reports()

projected <- function(x, ...) {
  attr(part_text(x, "growth", ...), "plots")[[1]]
}

drawn_range <- function(plot, times) {
  layers <- Filter(function(layer) "y" %in% names(layer), ggplot2::ggplot_build(plot)$data)
  range(unlist(lapply(layers, function(layer) layer$y[layer$x %in% times])))
}

test_that("a projection starts from the stable structure, so it shows the trend alone", {
  otter <- example_model("otter")
  found <- projected(otter)$data
  totals <- c(rowsum(found$amount, found$time))
  lambda <- max(Re(eigen(as.matrix(otter))$values))
  expect_close(totals, 100 * lambda^(seq_along(totals) - 1))
  set.seed(1)
  expect_lt(10^drawn_range(projected(example_model("hudsonia")), 1:3)[2], 130)
  expect_match(part_text(diag(2), "growth"), "spread evenly")
})

test_that("a given start is used, and a bad one is refused", {
  skip_on_cran()
  otter <- example_model("otter")
  found <- projected(otter, initial = c(adult = 10))$data
  expect_close(found$amount[found$time == 1], c(6.5, 0, 7.6))
  flu <- renewal_model(c(1, 2), subject = "infection")
  expect_match(part_text(flu, "growth", initial = 1), "starts with 1 case, as given")
  file <- withr::local_tempfile(fileext = ".html")
  expect_refusal(report_model(otter, file, initial = 1:2), "shape", "3 stages")
  expect_refusal(report_part(otter, "growth", initial = c(0, 0, 0)), "argument", "someone")
  local_figures()
  expect_match(found_in(reported(otter, initial = 1:3), "//body"), "6 individuals, as given")
})
