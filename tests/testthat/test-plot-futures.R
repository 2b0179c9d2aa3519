test_that("a fan shows quantiles of the replicates' totals, on either scale", {
  project <- function(log) {
    set.seed(1)
    project_population(example_model("two_environments"), c(5, 5), 6, replicates = 41, log = log)
  }
  last <- project(FALSE)[project(FALSE)$time == 6, ]
  totals <- sort(as.vector(tapply(last$abundance, last$replicate, sum)))
  bands <- plot(project(FALSE))$data
  expect_equal(
    unlist(bands[7, c("low", "middle", "high")], use.names = FALSE), totals[c(2, 21, 40)]
  )
  expect_equal(plot(project(TRUE))$data$middle, log(bands$middle))
})
