test_that("the reference stochastic elasticities are reproduced, with their sum", {
  skip_on_cran()
  withr::local_seed(1)
  found <- stochastic_elasticities(example_model("two_environments"), tol = 1e-4)
  known <- list(
    elasticity = c(0.3219547, 0.3390227, 0.3390227, 0),
    elasticity_mean = c(0.4854990, 0.6365708, 0.2942952, 0),
    elasticity_variability = c(-0.1635443, -0.2975482, 0.0447275, 0)
  )
  for (column in names(known)) {
    se <- found[[paste0(column, "_se")]]
    expect_within_se(found[[column]], se, known[[column]], 1e-7)
    expect_lte(max(se), 1e-4)
  }
  expect_close(sum(found$elasticity), 1)
  expect_output(print(found), "-0.416")
})

test_that("their intervals cover", {
  skip_on_cran()
  withr::local_seed(1)
  model <- example_model("two_environments")
  z <- replicate(150, {
    found <- stochastic_elasticities(model, steps = 2e4)[2, ]
    (found$elasticity_variability + 0.2975482) / found$elasticity_variability_se
  })
  expect_gt(mean(abs(z) < 2), 0.9)
  expect_lt(mean(abs(z) < 1), 0.8)
})

test_that("sensitivities match differences of enumerated growth, down to the season", {
  skip_on_cran()
  withr::local_seed(2)
  models <- list(draw_random(2, 2, markov = TRUE), draw_years(sizes = c(2, 3)), draw_years())
  for (model in models) {
    seasons <- length(model$seasons)
    lambda <- function(matrices) {
      exp(enumerated_growth(year_products(model, matrices), 10) / seasons)
    }
    found <- sensitivities(model, tol = 3e-4)
    expected <- finite_differences(model$projection, lambda, 1e-5)
    expect_within_se(found$sensitivity, found$se, expected, 1e-6)
    expect_close(rowsum(found$elasticity, found$environment), model$chain$stationary)
    expect_growth(growth_rate(model), log(lambda(model$projection)), 1e-7)

    births <- seq_along(model$projection)
    growth_at <- function(parts, divisor) {
      log(lambda(Map(function(f, u) f / divisor + u, parts[births], parts[-births])))
    }
    parts <- c(model$fertility, model$survival)
    root <- uniroot(growth_at, c(0.01, 20), parts = parts, tol = 1e-12)$root
    slope <- (growth_at(parts, root * 1.0001) - growth_at(parts, root * 0.9999)) / (2e-4 * root)
    found <- sensitivities(model, "r0", tol = 3e-4)
    expected <- finite_differences(parts, function(p) growth_at(p, root), 1e-5) / -slope
    expect_within_se(found$sensitivity, found$se, expected, 1e-6)
    estimate <- r0(model)
    expect_within_se(estimate$r0, estimate$se, root, 1e-7)
  }
})

test_that("scalar models and fixed orders are exact", {
  found <- sensitivities(scalar_example())
  expect_close(found$elasticity, c(6, 7) / 13)
  expect_identical(found$se, c(0, 0))
  dandelion <- example_model("dandelion")
  order <- c(1, 3, 4, 2)
  cyclic <- random_model(
    dandelion$projection[order], dandelion$fertility[order],
    transition = cyclic_chain(4)[order, order]
  )
  for (of in c("lambda", "r0")) {
    found <- sensitivities(cyclic, of)
    season <- match(found$environment, dandelion$seasons)
    sorted <- if (of == "r0") order(found$component, season) else order(season)
    expect_close(found$sensitivity[sorted], sensitivities(dandelion, of)$sensitivity)
  }
  unused <- random_model(unname(dandelion$projection[3:4]), prob = 0:1)
  expected <- c(rep(0, 16), sensitivities(dandelion$projection[[4]])$sensitivity)
  expect_close(sensitivities(unused)$sensitivity, expected)
})

test_that("threads and kernels do not change the result", {
  skip_on_cran_unless_sanitizing()
  run <- function(kernel, threads, model) {
    withr::local_options(fluxpop.kernel = kernel)
    withr::local_seed(1)
    list(
      stochastic_elasticities(model, steps = 3e5, threads = threads)$elasticity_mean,
      stable_structure(model, steps = 3e5, threads = threads)$sd,
      quasi_extinction(model, rep(1, ncol(model$projection[[1]])), 3, 40, 2e4, threads = threads)$se
    )
  }
  withr::local_seed(1)
  for (model in list(example_model("hudsonia"), draw_random(17, 2, markov = TRUE))) {
    expected <- run("avx512", 1, model)
    expect_identical(run("avx512", 2, model), expected)
    expect_close(run("baseline", 2, model), expected, 1e-8)
    expect_close(run("avx2", 2, model), expected, 1e-8)
  }
})

test_that("non-ergodic models get the right answer or a named cause", {
  withr::local_seed(1)
  found <- sensitivities(random_model(mats("2 0; 0 .9", ".1 0; 0 .9")), steps = 1e4)
  expect_close(found$elasticity, rep(c(0, 0, 0, 0.5), 2))
  biennial <- random_model(mats("0 2; .5 0", "0 8; .5 0"))
  found <- stochastic_elasticities(biennial, tol = 1e-3)
  expect_within_se(found$elasticity, found$elasticity_se, c(0, 0.5, 0.5, 0), 1e-5)
  expect_within_se(found$elasticity_mean[3], found$elasticity_mean_se[3], 5 * (1 / 2 + 1 / 8) / 4)
  expect_output(print(sensitivities(biennial, steps = 1e4)), "cohorts that never mix")
  expect_refusal(stable_structure(biennial), "not_ergodic", "never mix")
  expect_refusal(sensitivities(random_model(mats("2 0; 0 1", "1 0; 0 2"))), "not_unique")
  doomed <- random_model(list(good = mat("1 1; 1 1"), fire = mat("0 0; 0 0")))
  expect_refusal(stochastic_elasticities(doomed), "dies_out", "\"fire\"")
  expect_refusal(frequency_sensitivities(doomed), "dies_out")
  expect_refusal(evolutionary_entropy(doomed), "dies_out")
})

test_that("stages before and after the fastest class are included", {
  skip_on_cran()
  withr::local_seed(3)
  model <- random_model(mats(".2 0 0; .3 2 0; 0 .5 .1", ".1 0 0; .4 1 0; 0 .2 .2"))
  found <- sensitivities(model, steps = 1e6)
  expected <- finite_differences(model$projection, function(matrices) {
    exp(enumerated_growth(random_model(matrices), 13))
  }, 1e-5)
  expect_within_se(found$sensitivity, found$se, expected, 1e-6)
})

test_that("a long run stays finite, and a rare environment is reported", {
  withr::local_seed(1)
  expect_close(sum(stochastic_elasticities(example_model("hudsonia"), steps = 2e6)$elasticity), 1)
  expect_caution(sensitivities(rare_catastrophe(), steps = 200), "rare")
  expect_caution(
    stochastic_elasticities(example_model("hudsonia"), tol = 1e-7, max_steps = 1e4), "tolerance"
  )
})

test_that("frequency sensitivities match differences of enumerated growth", {
  skip_on_cran()
  withr::local_seed(4)
  expect_close(frequency_sensitivities(scalar_example())$sensitivity, c(1, -1) * log(1.5 / 0.68))
  for (markov in c(FALSE, TRUE)) {
    model <- draw_random(2, 3, markov = markov)
    tilted <- function(e, odds) {
      transition <- model$chain$transition
      transition[, e] <- odds * transition[, e]
      moved <- random_model(model$projection, transition = proportions(transition, 1))
      c(enumerated_growth(moved, 8), moved$chain$stationary[[e]])
    }
    change <- vapply(1:3, function(e) tilted(e, 1.001) - tilted(e, 0.999), numeric(2))
    found <- frequency_sensitivities(model, tol = 1e-4)
    expect_within_se(found$sensitivity, found$se, change[1, ] / change[2, ], 2e-6)
    expect_lte(max(found$se), 1e-4)
  }
  fixed <- random_model(1:2, transition = cyclic_chain(2))
  expect_identical(frequency_sensitivities(fixed)$sensitivity, c(NA_real_, NA_real_))
})

test_that("parameters may move entries and probabilities alike", {
  withr::local_seed(5)
  build <- function(good, share) {
    random_model(fertility = c(good, 0.1), survival = c(0.5, 0.5), prob = c(share, 1 - share))
  }
  found <- parameter_sensitivities(build, c(good = 1.5, share = 0.3))
  expect_close(found$sensitivity, 2^0.3 * 0.6^0.7 * c(0.3 / 2, log(2 / 0.6)))
  by_frequency <- frequency_sensitivities(build(1.5, 0.3), "r0")$sensitivity[1]
  found <- parameter_sensitivities(build, c(good = 1.5, share = 0.3), "r0")
  expect_close(found$sensitivity[2], by_frequency, 1e-7)
  two <- example_model("two_environments")$projection
  found <- parameter_sensitivities(
    function(s) random_model(lapply(two, `*`, rbind(1, c(s, 1)))), c(s = 1)
  )
  expect_within_se(found$sensitivity, found$se, 0.3390227 * exp(-0.101889719434), 1e-7)
})
