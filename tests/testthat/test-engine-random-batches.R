# Years of size classes, with births of rank one.
wide_years <- function(stages, years) {
  size <- (seq_len(stages) - 0.5) / stages
  moves <- proportions(outer(size, size, function(to, from) dnorm(to, 0.3 + 0.5 * from, 0.2)), 2)
  lapply(seq_len(years), function(e) {
    runif(1, 0.3, 0.9) * moves + outer(proportions(exp(-runif(1, 2, 8) * size)), runif(1) * size)
  })
}

# Each stage is split into equal copies, which share its elasticities equally.
split_stages <- function(years, copies) {
  lapply(years, kronecker, matrix(1 / copies, copies, copies))
}

test_that("wide models have the elasticities of the small ones that they split", {
  skip_on_cran_unless_sanitizing()
  set.seed(3)
  years <- wide_years(3, 12)
  small <- stochastic_elasticities(random_model(years), steps = 1e6)
  for (copies in c(17, 40)) {
    wide <- stochastic_elasticities(random_model(split_stages(years, copies)), steps = 5000)
    stage <- rep(1:3, each = copies)
    entry <- c(outer(stage, 3 * (stage - 1), `+`))
    expect_equal(sum(wide$elasticity), 1)
    for (name in c("elasticity", "elasticity_mean", "elasticity_variability")) {
      se <- copies^2 * wide[[paste0(name, "_se")]]
      expect_lt(max(abs(copies^2 * wide[[name]] - small[[name]][entry]) / se), 4.5)
      ratio <- se / small[[paste0(name, "_se")]][entry] / sqrt(1e6 / 5000)
      expect_lt(max(abs(log(ratio))), log(2))
    }
  }
})

test_that("sums over environments are those of the whole gradient", {
  skip_on_cran_unless_sanitizing()
  set.seed(4)
  for (prob in list(rep(1 / 12, 12), c(1e-4, 0, rep(0.09999, 10)))) {
    x <- random_model(wide_years(120, 12), prob = prob)
    effort <- check_effort(steps = 3000)
    whole <- keeping_seed(quietly(gradient_batches(x, effort, function(batches) 0), "rare"))$batches
    sums <- quietly(summed_gradient(x, effort, list(projection_of(x)), function(sums) 0), "rare")
    expect_equal(ncol(whole), 32)
    literal <- jackknife(rowsum(whole * unlist(projection_of(x)), rep(1:120^2, 12)))
    found <- jackknife(sums$batches[[1]])
    expect_equal(found$value, literal$value)
    expect_equal(found$se, literal$se, tolerance = 0.1)
  }
})

test_that("a gradient too large to simulate is refused before any run", {
  set.seed(5)
  years <- wide_years(4, 3)
  x <- random_model(fertility = years, survival = lapply(years, `/`, 10))
  other <- random_model(years)
  stated <- limits
  on.exit(utils::assignInNamespace("limits", stated, "fluxpop"))
  utils::assignInNamespace("limits", replace(stated, "simulated derivatives", 47), "fluxpop")
  seed <- .Random.seed
  verbs <- list(
    stochastic_elasticities, stable_structure, sensitivities, trade_off, genealogy,
    evolutionary_entropy, function(x) generation_time(x, "cohort"), function(x) ltre(x, other)
  )
  for (verb in verbs) {
    expect_error(verb(x), class = "fluxpop_error_limit")
  }
  expect_identical(.Random.seed, seed)
})

test_that("years whose products would not fit are refused", {
  skip_on_cran_unless_sanitizing()
  year <- periodic_model(list(matrix(1, 1, 5000), matrix(1, 5000, 1)))
  x <- random_model(rep(list(year), 11))
  for (verb in list(growth_rate, stochastic_elasticities, diagnose)) {
    expect_error(verb(x), class = "fluxpop_error_limit")
  }
})

test_that("threads do not change large sums under a Markov chain", {
  skip_on_cran_unless_sanitizing()
  set.seed(6)
  x <- random_model(wide_years(150, 6), transition = 0.1 + diag(0.4, 6))
  runs <- lapply(1:2, function(threads) {
    set.seed(7)
    stochastic_elasticities(x, steps = 2000, threads = threads)
  })
  expect_identical(runs[[1]], runs[[2]])
  set.seed(7)
  each <- sensitivities(x, steps = 2000)
  total <- rowSums(matrix(each$elasticity, ncol = 6))
  expect_lt(max(abs(runs[[1]]$elasticity - total) / runs[[1]]$elasticity_se), 6)
})
