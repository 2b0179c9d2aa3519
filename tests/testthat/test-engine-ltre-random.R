by_source <- function(found) {
  c(tapply(found$contribution, found$source, sum))
}

expect_adds_up <- function(found, expected, known_to = 1e-9) {
  expect_within_se(sum(found$contribution), about(found)$sum_se, expected, known_to)
  expect_within_se(about(found)$total, about(found)$total_se, expected, known_to)
}

test_that("one stage has the closed forms", {
  skip_on_cran()
  a <- c(wet = 2, dry = 1e-4)
  b <- c(wet = 1.5, dry = 0.8)
  x <- random_model(as.list(a), prob = c(0.7, 0.3))
  found <- ltre(x, random_model(as.list(rev(b)), prob = c(0.6, 0.4)), "log_lambda")
  means <- vapply(list(c(0.7, 0.3), c(0.4, 0.6)), function(p) {
    sum(p * (a - b)) * sum(p * log(a / b) / (a - b))
  }, 0)
  expect_close(found$contribution, c(
    mean(means), sum(c(0.55, 0.45) * log(a / b)) - mean(means), sum(c(0.3, -0.3) * log(a * b) / 2)
  ), 1e-7)

  b <- c(0.5, 1, 3)
  found <- ltre(x, random_model(as.list(b)), "log_lambda")
  means <- c(sum(c(0.7, 0.3) * a), mean(b))
  costs <- c(sum(c(0.7, 0.3) * log(a)), mean(log(b))) - log(means)
  expect_close(found$contribution, c(-diff(log(means)), -diff(costs), 0), 1e-7)
  expect_close(found$reference[1:2], c(1.5, sqrt(mean((b - 1.5)^2))))
})

test_that("years that scale one matrix have the closed form", {
  withr::local_seed(1)
  a <- mat(".1 2; .6 .5")
  lambda <- max(eigen(a)$values)
  x <- random_model(list(0.4 * a, 1.6 * a), transition = mat(".8 .2; .2 .8"))
  found <- ltre(a, x, steps = 1000)
  shares <- sensitivities(a)$elasticity
  expect_within_se(found$contribution, found$se, c(0, 0, 0, 0, 0.2 * lambda * shares, 0), 1e-8)
})

test_that("the same mean in other years has no contribution of means", {
  skip_on_cran()
  withr::local_seed(1)
  a <- mat(".6 1.1; .4 .8")
  x <- random_model(list(a + mat(".2 .5; 0 -.3"), a - mat(".2 .5; 0 -.3")))
  y <- random_model(list(a + mat("0 .4; .2 0"), a, a - mat("0 .4; .2 0")))
  found <- ltre(x, y, "log_lambda", steps = 2e4)
  expect_identical(unname(by_source(found)[c(1, 3)]), c(0, 0))
  expect_adds_up(found, enumerated_growth(x, 12) - enumerated_growth(y, 9), 1e-7)
})

test_that("the same matrices at other frequencies differ by frequency alone", {
  withr::local_seed(1)
  known <- two_environment_values
  x <- two_environments(known$transition[3])
  y <- two_environments(known$transition[1])
  found <- ltre(x, y, "r0", steps = 2e4)
  expect_adds_up(found, known$r0[3] - known$r0[1])
  expect_true(all(found$contribution[found$source != "frequency"] == 0))
  expect_true(all(ltre(x, x)$contribution == 0))
  years <- mats(".1 2; .6 .5", "0 .3; .2 .4", "1 1; .1 .1")
  found <- ltre(random_model(years), random_model(years[2:1]), steps = 2e4)
  expect_identical(which(found$contribution != 0), nrow(found))
  expect_match(headline(found), "from the frequency and order of environments.", fixed = TRUE)
  expect_s3_class(ggplot2::ggplot_build(plot(found)), "ggplot_built")
})

test_that("one environment and a fixed cycle give the constant and periodic answers", {
  skip_on_cran()
  fertility <- mats("0 2; 0 0", ".1 .5; 0 0")
  survival <- mats("0 0; .5 .6", ".1 0; .3 .8")
  other <- list(fertility = mats("0 1; 0 0", ".4 .9; 0 0"), survival = rev(survival))
  turns <- mat("0 1; 1 0")
  for (of in c("lambda", "r0")) {
    for (by in c("entry", "rate")) {
      x <- periodic_model(fertility = fertility, survival = survival)
      y <- do.call(periodic_model, other)
      expected <- ltre(x, y, of, by = by)
      found <- ltre(random_model(list(x)), y, of, by = by)
      expect_close(found$contribution, c(expected$contribution, numeric(nrow(expected) + 1)), 1e-7)
    }
    expected <- ltre(x, y, of)
    found <- ltre(
      random_model(fertility = fertility, survival = survival, transition = turns),
      do.call(random_model, c(other, list(transition = turns))), of
    )
    totals <- function(rows) {
      tapply(rows$contribution, rows[intersect(c("from", "to", "component"), names(rows))], sum)
    }
    expect_close(totals(found), totals(expected), 1e-7)
  }
  growth <- c(growth_rate(x)$log_lambda, growth_rate(y)$log_lambda)
  expect_close(sum(ltre(x, y, "log_lambda")$contribution), -diff(growth), 1e-7)
})

test_that("a small change contributes its finite difference", {
  withr::local_seed(1)
  years <- mats("1 1.2; .8 .9", ".5 .2; .1 .6")
  model <- function(by) {
    changed <- Map(`+`, years, lapply(by, `*`, mat("0 1; 0 0")))
    random_model(changed, transition = mat(".7 .3; .3 .7"))
  }
  change <- function(by) enumerated_growth(model(by), 12) - enumerated_growth(model(c(0, 0)), 12)
  found <- ltre(model(c(3e-4, 1e-4)), model(c(0, 0)), "log_lambda", steps = 2e4)
  expected <- replace(numeric(9), c(3, 7), c(change(c(2e-4, 2e-4)), change(c(1e-4, -1e-4))))
  expect_within_se(found$contribution, found$se, expected, 1e-8)
})

test_that("the plots of calathea add up, with errors that match the spread", {
  skip_on_cran()
  skip_if_not_installed("popbio")
  withr::local_seed(1)
  calathea <- NULL
  utils::data("calathea", package = "popbio", envir = environment())
  x <- random_model(unname(calathea[9:12]), prob = 1:4 / 10)
  y <- random_model(unname(calathea[13:16]))
  runs <- replicate(12, ltre(x, y, steps = 4000), simplify = FALSE)
  expect_adds_up(runs[[1]], growth_rate(x)$lambda - growth_rate(y)$lambda, 1e-5)
  errors <- rowMeans(sapply(runs, `[[`, "se"))
  ratio <- (apply(sapply(runs, `[[`, "contribution"), 1, stats::sd) / errors)[errors > 0]
  expect_gt(stats::median(ratio), 0.7)
  expect_lt(stats::median(ratio), 1.3)
  expect_s3_class(ggplot2::ggplot_build(plot(runs[[1]])), "ggplot_built")
})

test_that("rates of vital models contribute by mean and variability", {
  model <- function(f, s) {
    years <- data.frame(f = f)
    vital_model(list("a -> a" = ~ f * s), list("a -> a" = 0), list(s = s), environments = years)
  }
  found <- ltre(model(c(1, 3), 0.5), model(2:4, 0.4), "log_lambda", by = "rate")
  expect_equal(as.character(found$rate), c("s", "f", "s", "f", NA))
  expect_close(found$contribution, log(c(1.25, 2 / 3, 1, sqrt(3) / 2 * 3 / 24^(1 / 3), 1)), 1e-7)
})

test_that("random models that cannot be compared are refused", {
  x <- example_model("two_environments")
  expect_refusal(ltre(x, diag(3)), "shape")
  expect_refusal(ltre(x, specimens()$steady), "unsupported", "no rates in common")
  expect_refusal(ltre(random_model(list(0, 2)), 1), "dies_out", "certain to die out")
  expect_refusal(ltre_variance(list(x, x)), "unsupported", "any two")
})
