test_that("scalar models and fixed orders are exact", {
  result <- growth_rate(scalar_example())
  expect_close(result$log_lambda, -0.020526670541)
  expect_identical(as.list(result[c("se", "method")]), list(se = 0, method = "exact"))
  seasons <- example_model("dandelion")$projection
  order <- c(3, 1, 4, 2)
  cyclic <- random_model(seasons[order], transition = cyclic_chain(4)[order, order])
  expect_close(growth_rate(cyclic)[c("lambda", "se")], c(0.98300111603, 0))
  alone <- random_model(seasons[c(3, 1)], prob = c(1, 0))
  expect_close(growth_rate(alone)$lambda, spectral_radius(seasons$spring))
})

test_that("both methods reproduce the two-environment example", {
  withr::local_seed(1)
  for (i in 1:3) {
    model <- two_environments(two_environment_values$transition[i])
    best <- growth_rate(model, steps = 1e6)
    plain <- growth_rate(model, method = "simulation", steps = 1e6)
    expect_growth(best, two_environment_values$r[i])
    expect_growth(plain, two_environment_values$r[i])
    expect_lt(best$se, plain$se / 20)
    expect_identical(c(best$steps, plain$steps), c(1e6, 1e6))
  }
})

test_that("the plain average has the spread of a plain average", {
  withr::local_seed(1)
  model <- random_model(c(2, 0.25), prob = c(0.75, 0.25))
  result <- growth_rate(model, method = "simulation", steps = 1e7 + 1)
  expect_growth(result, log(2) / 4)
  expect_close(result$se, log(8) * sqrt(0.75 * 0.25 / 1e7), 0.15)
})

test_that("published random models are reproduced", {
  skip_on_cran()
  withr::local_seed(1)
  result <- growth_rate(example_model("hudsonia"), tol = 2e-7)
  expect_lte(result$se, 2e-7)
  expect_growth(result, -0.03662585, 1.6e-7)
  skip_if_not_installed("popbio")
  data("calathea", package = "popbio", envir = environment())
  result <- growth_rate(random_model(calathea[1:16]), tol = 5e-6)
  expect_growth(result, -0.0522581, 1.5e-6)
  skip_if_not_installed("popdemo")
  data("Pbear", package = "popdemo", envir = environment())
  expect_growth(growth_rate(random_model(Pbear), tol = 2e-7), -0.07207766, 1.1e-7)
})

test_that("awkward random models are right by both methods", {
  withr::local_seed(1)
  cases <- meant(list(
    list(random_model(mats("2 1; 1 1", "3 1; 2 1")), 1.143311035102949),
    list(random_model(mats("1 2; 0 0", "1 2; 1 0")), 0.429947433342),
    list(rare_catastrophe(), 0.094606974255),
    list(random_model(mats("2 0; 0 .9", ".1 0; 0 .9")), log(0.9)),
    list(random_model(mats("0 2; .5 0", "0 8; .5 0")), log(2) / 2),
    # Two cohorts that swap stages at random and never meet.
    list(random_model(mats("0 4; .5 0", "3 0; 0 .1")), log(0.6) / 4),
    list(
      random_model(mats("2e200 1e200; 1e200 1e200", "3e-200 1e-200; 2e-200 1e-200")),
      1.143311035102949
    )
  ))
  for (case in cases) {
    expect_growth(growth_rate(case[[1]]), case[[2]])
    expect_growth(growth_rate(case[[1]], method = "simulation", steps = 2e6), case[[2]])
  }
})

test_that("certain extinction is found, however rare", {
  doomed <- function(...) {
    result <- growth_rate(random_model(...))
    expect_identical(unlist(result[c(1, 3:6)], use.names = FALSE), c(0, -Inf, 0, -Inf, -Inf))
    result
  }
  doomed(mats("1 1; 1 1", "0 0; 0 0"), prob = c(0.9, 0.1))
  doomed(mats("1 1; 1 1", "0 0; 0 0"), prob = c(1, 1e-15))
  doomed(mats("1 0; 1 0", "0 1; 0 1", "1 0; 0 0"))
  barren <- rbind(0, cbind(diag(0.9, 69), 0))
  fertile <- replace(barren, cbind(1, 1:70), 1)
  expect_output(
    print(doomed(list(good = fertile, bad = barren))), '"bad" \\(70\\s+times\\)'
  )
})

test_that("the chain decides which runs, and so which classes, can occur", {
  skip_on_cran()
  withr::local_seed(1)
  # Two bad years would kill everyone, but one is always followed by a good one.
  years <- mats("1 2; .5 0", "0 0; .5 0")
  model <- random_model(years, transition = mat(".5 .5; 1 0"))
  expect_growth(growth_rate(model), literal_markov_growth(model, 2e4), 4e-3)
  expect_identical(growth_rate(random_model(years))$lambda, 0)
  # Stage 2 grows in one environment, but cannot outlast the other.
  model <- random_model(
    mats(".5 0; 1 9", ".8 0; 0 0"),
    transition = mat(".9 .1; .1 .9")
  )
  expect_close(growth_rate(model)$lambda, sqrt(0.4))
})

test_that("every kernel and layout agrees with a sum over all runs", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  for (stages in c(2:9, 13, 27, 30, 53)) {
    model <- draw_random(stages, 2, markov = stages %% 2 == 1)
    expected <- enumerated_growth(model, 13)
    slack <- 10 * abs(expected - enumerated_growth(model, 12)) + 1e-12
    results <- lapply(c("baseline", "avx2", "avx512"), function(kernel) {
      withr::local_options(fluxpop.kernel = kernel)
      withr::with_seed(1, growth_rate(model, steps = 1e5))
    })
    expect_growth(results[[1]], expected, slack)
    expect_close(results[[2]]$lambda, results[[1]]$lambda, 1e-13)
    expect_close(results[[3]]$lambda, results[[1]]$lambda, 1e-13)
  }
})

test_that("the sparse path agrees with the dense one", {
  withr::local_seed(1)
  sparse <- replicate(3, simplify = FALSE, {
    rbind(runif(60, 0, 0.5), cbind(diag(runif(59, 0.6, 1)), 0))
  })
  dense <- lapply(sparse, `+`, 1e-30)
  for (kernel in c("baseline", "avx512")) {
    withr::local_options(fluxpop.kernel = kernel)
    one <- growth_rate(random_model(sparse), steps = 1e5)
    other <- growth_rate(random_model(dense), steps = 1e5)
    expect_growth(one, other$log_lambda, other$se)
    expect_lt(one$se, 1e-4)
  }
})

test_that("bands, long rows and single entries multiply as a dense matrix does", {
  withr::local_seed(1)
  for (stages in c(24, 41, 64, 99)) {
    used <- matrix(FALSE, stages, stages)
    used[(col(used) - row(used)) %in% sample(-12:12, 2) & runif(stages^2) < 0.9] <- TRUE
    used[cbind(c(2:stages, 1), 1:stages)] <- TRUE
    used[sample(stages, 1), sample(stages, stages / 2)] <- TRUE
    used[sample(stages^2, 5)] <- TRUE
    sparse <- replicate(20, used * runif(stages^2), simplify = FALSE)
    run <- function(years, kernel) {
      withr::local_options(fluxpop.kernel = kernel)
      withr::with_seed(1, growth_rate(random_model(years), method = "simulation", steps = 5e3))
    }
    dense <- run(lapply(sparse, `+`, 1e-40), "avx512")
    for (kernel in c("baseline", "avx2", "avx512")) {
      expect_close(run(sparse, kernel)$lambda, dense$lambda, 1e-12)
    }
  }
})

test_that("taking out the echoes of past years leaves the growth rate and cuts its error", {
  withr::local_seed(1)
  sparse <- lapply(c(0.6, 1, 1.5), function(births) {
    rbind(births * dnorm(1:60, 20, 5), cbind(diag(runif(59, 0.97, 1)), 0))
  })
  one <- growth_rate(random_model(sparse), steps = 2e5)
  other <- growth_rate(random_model(lapply(sparse, `+`, 1e-30)), steps = 2e5)
  expect_growth(one, other$log_lambda, 4 * other$se)
  expect_lt(one$se, other$se / 2)
})

test_that("chains that take turns meet the same years whatever their company", {
  skip_on_cran()
  withr::local_seed(1)
  # With shared reproductive values, each year multiplies their total by a known factor.
  stages <- 75
  factors <- c(0.7, 1, 1.1, 1.6)
  years <- lapply(factors, function(by) by * proportions(matrix(runif(stages^2), stages), 2))
  for (method in c("auto", "simulation")) {
    run <- function(model, threads = 1, kernel = "avx512") {
      withr::local_options(fluxpop.kernel = kernel)
      withr::with_seed(1, growth_rate(model, method = method, steps = 4e4, threads = threads))
    }
    model <- draw_random(stages, 4, markov = TRUE)
    expect_identical(run(model, threads = 2), run(model))
    expect_close(run(model, kernel = "baseline")$lambda, run(model)$lambda, 1e-13)
    expect_growth(run(random_model(years)), mean(log(factors)), 1e-12)
  }
  # So many entries are fetched from main memory, by four groups at once.
  model <- draw_random(130, 60)
  expect_identical(run(model, threads = 2), run(model))
})

test_that("sparse random models agree with a literal simulation", {
  skip_on_cran()
  withr::local_seed(2)
  for (i in 1:24) {
    model <- draw_random(sample(2:4, 1), 2, 0.35, markov = i %% 2 == 0)
    result <- growth_rate(model)
    literal <- literal_markov_growth(model, 4000)
    if (literal == -Inf) {
      expect_identical(result$log_lambda, -Inf)
    } else {
      expect_growth(result, literal, 0.015)
    }
  }
})

test_that("95% intervals cover at about that rate", {
  skip_on_cran()
  withr::local_seed(1)
  covers <- function(result, truth) result$lower <= truth && truth <= result$upper
  for (i in 1:3) {
    truth <- two_environment_values[i, ]
    model <- two_environments(truth$transition)
    hits <- replicate(150, c(
      covers(growth_rate(model), truth$r), covers(r0(model), truth$r0)
    ))
    expect_true(all(rowMeans(hits) >= 0.89 & rowMeans(hits) < 1))
  }
  model <- rare_catastrophe()
  expect_gte(mean(replicate(20, covers(growth_rate(model), 0.094606974255))), 0.85)
})

test_that("the larger of two tied groups is not biased upwards", {
  withr::local_seed(1)
  x <- random_model(mats("2 0; 0 2", ".5 0; 0 .5", "1 0; 0 1"))
  found <- replicate(100, growth_rate(x, method = "simulation", steps = 1e3)$log_lambda)
  expect_lt(abs(mean(found)), 0.3 * stats::sd(found))
})
