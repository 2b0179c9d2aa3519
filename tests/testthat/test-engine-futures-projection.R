seeded <- function(...) withr::with_seed(1, project_population(...))

test_that("totals are the weighted sums of the stages", {
  x <- example_model("two_environments")
  stages <- seeded(x, c(10, 5), 8, replicates = 40)
  totals <- seeded(x, c(10, 5), 8, replicates = 40, summary = "totals", weights = c(1, 3))
  expect_named(totals, c("replicate", "time", "environment", "abundance"))
  expect_close(totals$abundance, colSums(matrix(stages$abundance, 2) * c(1, 3)))
  expect_identical(totals$environment, stages$environment[c(TRUE, FALSE)])
  expect_s3_class(ggplot2::ggplot_build(plot(totals)), "ggplot_built")
  far <- project_population(matrix(10), 1, 500, log = TRUE, summary = "totals")
  expect_close(far$log_abundance, log(10) * 0:500)
  expect_s3_class(ggplot2::ggplot_build(plot(far)), "ggplot_built")
})

test_that("quantiles are exact for few replicates, and within their stated error for many", {
  x <- meant(random_model(fertility = list(0.9, 0.1), survival = list(0.7, 0.5)))
  probs <- c(0, 0.1, 0.5, 0.975, 1)
  for (individuals in c(FALSE, TRUE)) {
    for (count in c(200, 4000)) {
      run <- function(...) seeded(x, 30, 25, replicates = count, individuals = individuals, ...)
      totals <- matrix(run(summary = "totals")$abundance, 26)
      found <- run(summary = "quantiles", probs = probs)
      stated <- as.numeric(sub(".*within (.*)% of.*", "\\1", c(about(found)$notes, 0)[1])) / 100
      expect_lt(stated, 0.04)
      expected <- c(apply(totals, 1, stats::quantile, probs, type = 1))
      expect_true(all(abs(found$quantile - expected) <= (stated + 1e-12) * expected))
      once <- found[found$prob == 0, ]
      expect_close(once$mean, rowMeans(totals))
      expect_close(once$se, apply(totals, 1, stats::sd) / sqrt(count), 1e-8)
      expect_close(once$empty, rowMeans(totals == 0))
    }
  }
  expect_output(print(found), "After 25 steps the total averages")
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
})

test_that("quantiles have unlimited range, and do not depend on threads", {
  x <- random_model(list(1e9, 1e-4))
  run <- function(...) seeded(x, 1, 200, replicates = 2100, log = TRUE, ...)
  found <- run(summary = "quantiles", probs = c(0.2, 1), threads = 1)
  expect_identical(found, run(summary = "quantiles", probs = c(0.2, 1), threads = 2))
  last <- matrix(run(summary = "totals")$log_abundance, 201)[201, ]
  expect_close(found$log_quantile[401:402], stats::quantile(last, c(0.2, 1), type = 1), 1e-3)
  expect_close(found$log_mean[402], max(last) + log(mean(exp(last - max(last)))))
  expect_caution(seeded(x, 1, 200, replicates = 9, summary = "quantiles"), "range")
})

test_that("summaries check their arguments", {
  x <- example_model("two_environments")
  expect_refusal(project_population(x, c(1, 1), 2, weights = c(1, 0)), "argument", "summary")
  expect_refusal(project_population(x, c(1, 1), 2, summary = "quantiles", probs = 2), "argument")
  expect_refusal(project_population(vector_disease(), 1:2, 2, summary = "totals"), "unsupported")
})
