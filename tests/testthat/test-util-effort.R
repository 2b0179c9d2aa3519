test_that("the seed fixes results on any number of threads", {
  skip_on_cran_unless_sanitizing()
  model <- example_model("hudsonia")
  run <- function(verb, seed, ...) {
    withr::with_seed(seed, verb(model, steps = 5e6, ...))
  }
  for (verb in list(growth_rate, r0)) {
    expect_identical(run(verb, 1, threads = 1), run(verb, 1, threads = 2))
    expect_false(identical(run(verb, 1), run(verb, 2)))
  }
})

test_that("a cap on steps that comes before tol is reported", {
  withr::local_seed(1)
  model <- example_model("two_environments")
  expect_caution(
    result <- growth_rate(model, tol = 1e-9, max_steps = 1e6),
    "tolerance", "1,000,000"
  )
  expect_identical(result$steps, 1e6)
  expect_caution(r0(model, tol = 1e-9, max_steps = 1e5), "tolerance")
})

test_that("runs that cannot be trusted say so", {
  withr::local_seed(1)
  expect_caution(
    growth_rate(rare_catastrophe(), method = "simulation", steps = 1000), "rare"
  )
  apart <- random_model(mats("1 1e-9; 1e-9 1", "2 1e-9; 1e-9 2"))
  expect_caution(growth_rate(apart, steps = 1000), "mixing")
  spells <- random_model(
    mats("2 0; 0 .5", ".5 0; 0 2", "1 1; 1 1"),
    transition = mat(".999 .001 0; 0 .999 .001; 1 0 0")
  )
  expect_caution(growth_rate(spells, steps = 1e6), "range")
})

test_that("forked workers do not hang after threads have run", {
  skip_on_os("windows")
  model <- example_model("hudsonia")
  run <- function(seed) {
    withr::with_seed(seed, growth_rate(model, steps = 5e6, threads = 2))
  }
  expected <- lapply(1:2, run)
  expect_identical(parallel::mclapply(1:2, run, mc.cores = 2), expected)
})

test_that("a long run reports its progress", {
  model <- example_model("hudsonia")
  settings <- run_settings(check_effort(steps = 5e7))
  seen <- NULL
  settings$progress <- function(done) seen <<- c(seen, done)
  .Call(C_random_growth, model$projection, model$chain, settings)
  expect_gt(length(seen), 1)
  expect_identical(seen, sort(seen))
  expect_identical(max(seen), 1)
})

test_that("progress stays out of knitted documents, unless asked for", {
  skip_if_not_installed("knitr")
  withr::local_options(knitr.in.progress = TRUE, fluxpop.progress = NULL)
  expect_null(progress_bar(environment()))
  withr::local_options(fluxpop.progress = TRUE)
  expect_type(progress_bar(environment()), "closure")
})

test_that("by default R0 gets the same digits at any size, and a given tol is absolute", {
  withr::local_seed(1)
  two <- example_model("two_environments")
  known <- r0(two, tol = 1e-5)$r0
  for (factor in c(1e-3, 1e4)) {
    expect_no_warning(found <- r0(divide_fertility(two, 1 / factor)))
    expect_lt(abs(found$r0 - factor * known), 4 * found$se + 4e-5 * factor)
    expect_lt(found$se / found$r0, if (factor > 1) 1e-4 else 1e-3)
    expect_lt(found$steps, 1e7)
  }
  expect_lt(r0(divide_fertility(two, 1e-2), tol = 2e-3)$se, 2e-3)
})

test_that("a default that is out of reach ends quietly at the budget, and a given tol does not", {
  withr::local_seed(1)
  wild <- random_model(list(matrix(1e4 * pi, 2, 2), matrix(1e-4 / pi, 2, 2)))
  expect_no_warning(found <- growth_rate(wild, method = "simulation"))
  expect_gt(found$se, 1e-4)
  expect_lt(found$steps, 1e8)
  expect_lt(abs(found$log_lambda - log(2)), 4 * found$se)
  expect_caution(growth_rate(wild, method = "simulation", max_steps = 1e6), "tolerance", "default")
  expect_lt(growth_rate(wild, method = "simulation", tol = 0.8 * found$se)$se, 0.8 * found$se)
})

test_that("large elasticities go by relative error", {
  withr::local_seed(1)
  model <- random_model(mats("0 2.6; 0 .002", "0 2.5; .6 .95", "0 1.5; .08 .58"))
  expect_no_warning(found <- stochastic_elasticities(model))
  expect_equal(sum(found$elasticity), 1)
  expect_gt(max(found$elasticity_mean), 10)
  expect_lt(max(found$elasticity_mean_se / pmax(found$elasticity_mean, 1)), 0.01)
})

test_that("\"auto\" is no noisier than the plain average on a nearly imprimitive model", {
  skip_on_cran()
  withr::local_seed(1)
  model <- hard_models()$nearly_imprimitive
  for (verb in c(log_lambda = growth_rate, r0 = r0)) {
    runs <- lapply(c(auto = "auto", plain = "simulation"), function(method) {
      replicate(40, {
        found <- verb(model, method = method, steps = 1e5, threads = 1)
        c(found[["log_lambda"]] %||% found$r0, found$se)
      })
    })
    spread <- vapply(runs, function(run) stats::sd(run[1, ]), 0)
    expect_lt(spread[["auto"]], 1.5 * spread[["plain"]])
    expect_lt(mean(runs$auto[2, ]), 1.05 * mean(runs$plain[2, ]))
    expect_lt(abs(log(mean(runs$auto[2, ]) / spread[["auto"]])), 0.35)
    expect_lt(abs(mean(runs$auto[1, ] - runs$plain[1, ])), 4 * sqrt(sum(spread^2) / 40))
  }
})
