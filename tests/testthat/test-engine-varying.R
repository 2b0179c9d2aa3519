# Growth and R0 when rates vary.

drawn_survival <- function() varying(0.3, 0.1, "beta")

with_fire <- function(p, harm, ...) {
  vital_model(
    list("b -> a" = ~ f * (1 - harm * fire)),
    list("a -> b" = ~ s * (1 - harm * fire), "b -> b" = ~ 0.6 * (1 - harm * fire)),
    list(f = 2, s = drawn_survival(), harm = harm, fire = varying(p, NULL, "bernoulli")), ...
  )
}

test_that("growth and R0 are those found by quadrature", {
  withr::local_seed(1)
  x <- varying_pair()
  reduced <- growth_rate(x, steps = 2e5)
  plain <- growth_rate(x, method = "simulation", steps = 2e5)
  expect_growth(reduced, -0.043256048328)
  expect_growth(plain, -0.043256048328)
  expect_lt(reduced$se, plain$se / 2.5)
  expect_growth(growth_rate(varying_pair(0.7)), -0.050461153437)
  for (method in c("auto", "bisection", "simulation")) {
    found <- r0(x, method = method, steps = 1e5)
    expect_within_se(found$r0, found$se, 0.85414584393)
  }
  expect_lt(abs(divided_growth_varying(x, log(0.85414584393), check_effort())), 4e-4)
})

test_that("Hudsonia grows as a literal loop over its matrices does", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  x <- hudsonia_rates()
  found <- growth_rate(x)
  table <- popbio::hudvrs
  cycles <- 2e4
  size <- table$mean * (1 - table$mean) / table$var - 1
  spread <- log1p(table$var / table$mean^2)
  rates <- rbind(
    matrix(rbeta(13 * cycles, (table$mean * size)[1:13], ((1 - table$mean) * size)[1:13]), 13),
    matrix(rlnorm(11 * cycles, (log(table$mean) - spread / 2)[-1:-13], sqrt(spread[-1:-13])), 11)
  )
  literal <- function(least) {
    n <- stable_structure(at_mean_rates(x))$proportion
    apply(rates, 2, function(own) {
      n <<- pmax(popbio::hudmxdef(own), least) %*% (n / sum(n))
      log(sum(n))
    })
  }
  # The usual figure, -0.04247, keeps the entries that come out negative.
  cut <- mean(literal(0) - literal(-Inf))
  expect_gt(cut, 1e-4)
  expect_growth(found, -0.04247 + cut, 2.5e-5)
  expect_match(about(found)$notes[1], "set to zero in 3")
  expect_refusal(growth_rate(hudsonia_rates("error")), "entry", "drawn by chance")
})

test_that("rates that hardly vary give the constant answers", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  x <- vital_model(
    list("b -> a" = ~ f * light), list("a -> b" = ~s, "b -> b" = 0.6),
    list(s = varying(0.3, 1e-6, "beta"), f = varying(1.2, 0, "gamma")),
    seasons = data.frame(light = c(2, 0.5, 0))
  )
  fixed <- at_mean_rates(x)
  near <- function(verb, column, ...) {
    expect_equal(verb(x, ..., steps = 1e4)[[column]], verb(fixed, ...)[[column]], tolerance = 1e-6)
  }
  near(growth_rate, "log_lambda")
  near(r0, "r0")
  for (column in c("proportion", "abundance", "reproductive_value")) near(stable_structure, column)
  for (kind in c("r0", "cohort", "parent_age")) near(generation_time, "generation_time", kind)
  for (of in c("lambda", "lambda_cycle", "r0")) {
    found <- sensitivities(x, of, by = "rate", steps = 1e4)
    exact <- sensitivities(fixed, of, by = "rate")
    for (column in c("sensitivity", "elasticity")) {
      expect_equal(found[[column]][found$parameter == "mean"], exact[[column]], tolerance = 1e-5)
    }
  }
})

test_that("a Bernoulli rate, with seasons and Markov years, is a random model", {
  withr::local_seed(1)
  build <- function(rates, environments, transition) {
    vital_model(
      list("b -> a" = ~ f * light), list("a -> b" = ~ s * (1 - 0.7 * fire), "b -> b" = 0.8),
      c(list(s = 0.5), rates),
      seasons = data.frame(light = c(1, 0.2)), environments = environments, transition = transition
    )
  }
  years <- mat(".8 .2; .5 .5")
  x <- build(list(fire = varying(0.2, NULL, "bernoulli")), data.frame(f = c(2, 0.5)), years)
  same <- build(
    NULL, expand.grid(fire = 0:1, f = c(2, 0.5)), kronecker(years, mat(".8 .2; .8 .2"))
  )
  agree <- function(verb, column, error = "se", ...) {
    both <- lapply(list(x, same), verb, ..., steps = 1e5)
    se <- sqrt(both[[1]][[error]]^2 + both[[2]][[error]]^2)
    expect_within_se(both[[1]][[column]], se, both[[2]][[column]])
  }
  agree(growth_rate, "log_lambda")
  agree(r0, "r0")
  agree(generation_time, "generation_time", definition = "cohort")
  agree(stable_structure, "proportion")
  agree(stable_structure, "reproductive_value", "reproductive_value_se")
  agree(stochastic_elasticities, "elasticity", "elasticity_se")
  agree(stochastic_elasticities, "elasticity_mean", "elasticity_mean_se")
})

test_that("threads change nothing", {
  skip_on_cran_unless_sanitizing()
  run <- function(verb, threads) {
    withr::with_seed(1, verb(varying_pair(0.5), steps = 7e5, threads = threads))
  }
  expect_identical(run(growth_rate, 1), run(growth_rate, 2))
  expect_identical(run(sensitivities, 1), run(sensitivities, 2))
})

test_that("a catastrophe that kills everyone counts however rare it is", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  x <- with_fire(1e-12, 1)
  expect_identical(growth_rate(x)$log_lambda, -Inf)
  expect_identical(r0(x)$r0, 0)
  expect_refusal(stable_structure(x), "dies_out")
  expect_refusal(sensitivities(x), "dies_out")
  expect_true(is.finite(growth_rate(with_fire(0, 1))$log_lambda))
  one_stage <- function(formula, rate) {
    vital_model(list("a -> a" = formula), list("a -> a" = 0), list(z = rate))
  }
  drought <- one_stage(~ 2 * (z > -5), varying(0, 1, "normal"))
  expect_identical(growth_rate(drought)$log_lambda, -Inf)
  # A hazard so great that survival would round to zero is not fatal.
  expect_growth(growth_rate(one_stage(~ exp(-z), varying(0.2, 1, "lognormal"))), -0.2)
  # Nor can a window too narrow to foresee give a number.
  narrow <- one_stage(~ 2 - 2 * (z > 0.3) * (z < 0.301), varying(0, 1, "normal"))
  expect_refusal(growth_rate(narrow), "not_ergodic", "drawn by chance")
  expect_caution(growth_rate(with_fire(1e-4, 0.9), steps = 1e4), "rare")
})

test_that("a stage that outlasts the breeders sets growth, but not R0", {
  withr::local_seed(1)
  x <- vital_model(
    list("b -> a" = ~f), list("a -> b" = ~s, "b -> b" = 0.6, "b -> c" = 0.1, "c -> c" = ~old),
    list(s = drawn_survival(), f = varying(1.2, 0.6, "lognormal"), old = 0.99)
  )
  expect_growth(growth_rate(x), log(0.99))
  found <- r0(x, steps = 1e5)
  expect_within_se(found$r0, found$se, 0.85414584393)
  state <- quietly(stable_structure(x, steps = 1e4), "tails")
  expect_equal(state$proportion, c(0, 0, 1), tolerance = 1e-6)
  time <- generation_time(x, steps = 1e5)
  expect_within_se(time$generation_time, time$se, log(0.85414584393) / -0.043256048328)
})

test_that("R0 is 0 without breeders, and infinite with immortal ones", {
  withr::local_seed(1)
  build <- function(f, stay) {
    rates <- list(s = drawn_survival())
    vital_model(list("b -> a" = f), list("a -> b" = ~s, "b -> b" = stay), rates)
  }
  expect_identical(r0(build(0, 0.6))$r0, 0)
  expect_caution(expect_identical(r0(build(1, 1))$r0, Inf), "immortal")
})

test_that("a strict biennial has the mean of its logs, and no structure", {
  withr::local_seed(1)
  x <- vital_model(
    list("b -> a" = ~f), list("a -> b" = 0.5), list(f = varying(3, 3, "lognormal"))
  )
  log_r0 <- log(1.5) - log(2) / 2
  expect_growth(growth_rate(x, steps = 1e5), log_r0 / 2)
  found <- r0(x, steps = 1e5)
  expect_within_se(found$r0, found$se, exp(log_r0))
  effects <- sensitivities(x, steps = 1e5)
  expect_within_se(effects$elasticity, effects$elasticity_se, c(0.75, -0.25))
  expect_refusal(stable_structure(x), "not_ergodic")
})

test_that("the expectation is that of the mean matrix, where that is so", {
  expect_equal(growth_rate(varying_pair(0.7), "expectation")$lambda, 0.3 + sqrt(0.45))
  expect_equal(r0(varying_pair(), "expectation")$r0, 0.9)
  build <- function(births, lag = 0, ...) {
    vital_model(
      list("a -> a" = births), list("a -> a" = ~s),
      list(s = drawn_survival(), f = varying(2, 1, "gamma", lag)), ...
    )
  }
  expect_equal(growth_rate(build(~ f * s), "expectation")$lambda, 0.9)
  refused <- function(x, why) expect_refusal(growth_rate(x, "expectation"), "unsupported", why)
  refused(build(~ f * s, correlation = pair_matrix(0.5)), "not linear")
  refused(build(~ s / f), "not linear")
  refused(build(~f, 0.5), "between cycles")
  refused(build(~ f * a, seasons = data.frame(a = 1:2)), "several seasons")
})
