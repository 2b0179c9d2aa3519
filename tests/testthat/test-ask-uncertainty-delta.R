test_that("the delta method matches a formula, with or without correlation", {
  model <- constant_model(fertility = 0.6, survival = 0.5)
  se <- list(fertility = 0.1, survival = 0.05)
  found <- uncertainty(model, "r0", se = se)
  expected <- sqrt(0.2^2 + 0.12^2)
  expect_close(found$se, expected)
  expect_close(c(found$lower, found$upper), 1.2 * exp(qnorm(c(0.025, 0.975)) * expected / 1.2))
  expect_match(headline(found), "delta")
  linked <- sqrt(expected^2 - 0.2 * 0.12)
  se$correlation <- mat("1 -.5; -.5 1")
  expect_close(uncertainty(model, "r0", se = se)$se, linked)
  covariance <- list(covariance = mat(".01 -.0025; -.0025 .0025"))
  expect_close(uncertainty(model, "r0", se = covariance)$se, linked)
  expect_close(uncertainty(0.9, se = 0.1)$se, 0.1)
})

test_that("sensitivities and finite differences agree", {
  skip_on_cran()
  for (name in c("otter", "dandelion")) {
    model <- example_model(name)
    errors <- lapply(model_parts(model), lapply, function(a) 0.1 * sqrt(a))
    for (se in list(errors$projection, errors[-1], errors["survival"])) {
      for (of in c("lambda", "r0")) {
        by_function <- function(x) apply_statistic(of, x)
        expect_close(
          uncertainty(model, of, se = se)$se, uncertainty(model, by_function, se = se)$se, 1e-5
        )
      }
    }
  }
})

test_that("a random model takes errors by environment, and may add its years", {
  withr::local_seed(1)
  model <- random_model(list(0.8, 1, 1.25))
  se <- list(0.08, 0.1, 0.125)
  expect_close(uncertainty(model, se = se)$se, 0.1 / sqrt(3), 1e-3)
  growth <- function(x) growth_rate(x)$lambda
  expect_close(uncertainty(model, growth, se = se)$se, 0.1 / sqrt(3), 1e-3)
  both <- uncertainty(model, se = se, years = TRUE)
  expect_identical(both$error, "sample and years")
  expect_close(both$se, sqrt((0.1^2 + log(1.25)^2) / 3), 0.06)
})

test_that("errors that do not fit the model are refused", {
  skip_on_cran()
  otter <- example_model("otter")
  se <- 0.1 * otter$projection[[1]]
  refused <- function(se, ...) expect_refusal(uncertainty(otter, se = se), ...)
  refused(t(se), "entry", "rate of 0")
  refused(se[1:2, 1:2], "shape", "2 by 2")
  refused(list(se, se), "shape", "2 matrices")
  refused(-se, "entry", "`se`")
  refused(list(projection = se, survival = se), "argument", "cannot hold")
  refused(list(projection = se, correlation = diag(2)), "shape", "5 or 9 rows")
  refused(list(projection = se, correlation = 2 * diag(5) - 1), "entry", "impossible")
  expect_refusal(uncertainty(otter, se = se, sizes = 10), "argument", "not both")
  expect_refusal(uncertainty(otter, method = "delta"), "argument", "`se`")
})
