# The coverage study, inst/bench/coverage.R, and its hardest cases.

test_that("the coverage study accounts for every standard error of every verb", {
  skip_on_cran()
  withr::local_seed(1)
  study <- new.env()
  sys.source(system.file("bench", "coverage", "verbs.R", package = "fluxpop"), study)
  calls <- verb_calls()
  seen <- NULL
  for (x in specimens()) {
    for (verb in names(calls)) {
      result <- tryCatch(suppressWarnings(calls[[verb]](x)), fluxpop_error = function(error) NULL)
      expect_identical(study$left_out(verb, result), character(), info = verb)
      seen <- union(seen, if (any(grepl("se$", names(result)))) verb)
    }
  }
  expect_true(all(vapply(study$study_calls(), `[[`, "", "verb") %in% seen))
  expect_identical(study$left_out("r0", list(se = 0, new_se = 0, base = 0)), "new_se")
})

test_that("seasonal abundances and values carry the error of the season totals", {
  withr::local_seed(1)
  x <- hard_models()$seasons_within_years
  runs <- replicate(60, stable_structure(x, steps = 1e4), simplify = FALSE)
  for (name in c("abundance", "reproductive_value")) {
    spread <- apply(sapply(runs, `[[`, name), 1, stats::sd)
    ratio <- spread / rowMeans(sapply(runs, `[[`, paste0(name, "_se")))
    expect_gt(min(ratio), 0.7)
    expect_lt(max(ratio), 1.3)
  }
})

test_that("a sensitivity that rests on two disasters in a row is found", {
  withr::local_seed(1)
  # 3.1e-6 is the plain mean over the disasters of 2e8 steps.
  found <- expect_silent(sensitivities(hard_models()$rare_disaster))[18, ]
  expect_within_se(found$sensitivity, found$se, 3.1e-6, 1e-7)
  expect_lt(found$se, 4e-7)
})

test_that("rare environments of a Markov chain have the sensitivities of enumerated growth", {
  skip_on_cran()
  withr::local_seed(1)
  matrices <- mats("1 1.2; .8 .9", ".5 .2; .1 .6", ".3 2; 1 .9")
  transition <- mat(".98 .02 0; .5 .1 .4; .7 0 .3")
  found <- sensitivities(random_model(matrices, transition = transition), steps = 2e5)
  expected <- finite_differences(matrices, function(matrices) {
    exp(enumerated_growth(random_model(matrices, transition = transition), 8))
  }, 1e-5)
  expect_within_se(found$sensitivity, found$se, expected, 1e-6)
})

test_that("a run that meets few disasters warns, and a longer one covers", {
  skip_on_cran()
  withr::local_seed(1)
  x <- hard_models()$rare_disaster
  expect_caution(r0(x, steps = 2e4), "rare")
  expect_caution(trade_off(x, steps = 2e5), "rare", "succession")
  expect_caution(sensitivities(x, "r0", steps = 2e5), "rare", "succession")
  truth <- r0(x, steps = 1e8)$r0
  ends <- replicate(100, unlist(r0(x, steps = 2e5)[c("lower", "upper")]))
  expect_gte(mean(ends[1, ] <= truth & truth <= ends[2, ]), 0.9)
})

test_that("skewed chains widen the interval of growth", {
  skip_on_cran()
  withr::local_seed(1)
  x <- example_model("two_environments")
  ends <- replicate(200, unlist(growth_rate(x, steps = 2e4)[c("lower", "upper")]))
  expect_gte(mean(ends[1, ] <= -0.101889719434 & -0.101889719434 <= ends[2, ]), 0.9)
})

test_that("erratic means draw a warning or are left out, and ordinary ones are not", {
  withr::local_seed(1)
  x <- hard_models()$nearly_imprimitive
  expect_caution(stable_structure(x, steps = 2e4), "tails", "reproductive values")
  found <- sensitivities(x, steps = 2e4)
  expect_true(is.na(found$sensitivity[3]))
  expect_false(anyNA(found$sensitivity[found$value > 0]))
  hudsonia <- example_model("hudsonia")
  expect_false(anyNA(expect_silent(sensitivities(hudsonia, steps = 2000))$sensitivity))
  expect_silent(stable_structure(hudsonia, steps = 2000))
})

test_that("extinction warns when few runs can start with the rare disaster", {
  set.seed(1)
  fate <- function(runs) {
    extinction_probability(hard_models()$rare_disaster, c(1, 1, 1), 5, replicates = runs)
  }
  expect_warning(fate(500), class = "fluxpop_warning_rare")
  expect_silent(fate(1e5))
})

test_that("erratic second derivatives draw a warning", {
  withr::local_seed(1)
  expect_caution(second_derivatives(hard_models()$nearly_imprimitive, 1, 1), "tails", "second")
})

test_that("the chance of a rare event moves an equilibrium by a measurable amount", {
  withr::local_seed(1)
  # Numbers return to 100 in each step, except in a fire, which leaves 20.
  x <- vital_model(
    list("a -> a" = ~ (100 - 80 * fire) / (N + 1e-9)), list("a -> a" = 0),
    list(fire = varying(0.02, distribution = "bernoulli"))
  )
  found <- sensitivities(x, "equilibrium", steps = 2e4, by = "rate")
  expect_within_se(found$sensitivity, found$se, -80)
  expect_lt(found$se, 15)
})
