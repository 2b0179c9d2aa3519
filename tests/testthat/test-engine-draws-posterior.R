bird_lambdas <- c(0.9880936858, 1.063256327, 1.038205953, 0.9984540439)

test_that("each row of a posterior is one model", {
  found <- uncertainty(bird(), posterior = bird_draws())
  expect_close(attr(found, "replicates"), bird_lambdas)
  expect_close(found[c("lower", "upper")], quantile(bird_lambdas, c(0.025, 0.975)))
  expect_close(found$estimate, growth_rate(bird())$lambda)
  expect_match(headline(found), "4 posterior draws")
  growth <- function(x) growth_rate(x)$lambda
  expect_close(replicates_of(bird(), growth, posterior = bird_draws()), bird_lambdas)
  expect_close(
    replicates_of(bird(), "r0", posterior = bird_draws()),
    with(bird_draws(), sj * f1 + sj * fa * sa / (1 - sa))
  )
  fewer <- replicates_of(bird(), replicates = 3, posterior = bird_draws())
  expect_length(intersect(round(fewer, 7), round(bird_lambdas, 7)), 3)
})

test_that("the draws may come in the forms that samplers give", {
  table <- as.matrix(bird_draws())
  chains <- list(table[1:2, ], table[3:4, ])
  coda <- lapply(chains, structure, mcpar = c(1, 2, 1), class = "mcmc")
  forms <- list(
    table, table[, 4:1], as.list(bird_draws()), chains, structure(coda, class = "mcmc.list"),
    array(table, c(2, 2, 4), list(NULL, NULL, colnames(table))),
    structure(lapply(chains, function(own) as.list(data.frame(own))), class = "draws_list")
  )
  for (form in forms) {
    expect_close(replicates_of(bird(), posterior = form), bird_lambdas)
  }
})

test_that("columns that are not used are named", {
  with_columns <- function(...) uncertainty(bird(), posterior = cbind(bird_draws(), ...))
  expect_caution(with_columns(`s{a}` = 1), "unused", "match no rate")
  expect_message(with_columns(.chain = 1, lp__ = 2), "chain.*lp__", class = "fluxpop_message")
  expect_refusal(uncertainty(bird(), posterior = cbind(a = 1:2)), "names", "No column")
  expect_refusal(with_columns(sa = 0.5), "argument", "once")
  expect_refusal(uncertainty(bird(), posterior = matrix(0.5, 2, 2)), "argument", "named columns")
  expect_refusal(uncertainty(bird(), posterior = bird_draws()[1, ]), "shape", "at least 2")
  expect_refusal(uncertainty(bird(), posterior = bird_draws(), sizes = 9), "argument", "not both")
})

test_that("a row that makes an impossible model is an error that gives the row", {
  with_value <- function(x, ...) uncertainty(x, posterior = data.frame(...))
  expect_refusal(with_value(bird(), sa = c(0.5, 0.6, 1.2)), "entry", "Row 3", "sums to 1.2")
  expect_refusal(with_value(bird(), f1 = c(1, -1)), "entry", "Row 2", "fertility")
  expect_refusal(with_value(bird(), f1 = c(1, NA)), "entry", "row 2", "f1")
  expect_refusal(with_value(bird(), f1 = c("1", "x")), "entry", "row 2")
  otter <- example_model("otter")
  expect_refusal(with_value(otter, survival_adult = c(1.1, 0.5)), "entry", "Row 1")
  expect_refusal(with_value(varying_pair(), s = c(0.3, 0.99)), "entry", "Row 2")
})

test_that("draws whose statistic is 0 or Inf count", {
  edges <- data.frame(sj = c(0, 0.3, 0.3), sa = c(0, 0.5, 1))
  found <- uncertainty(bird(), "r0", posterior = edges)
  expect_close(attr(found, "replicates"), c(0, 0.93, Inf))
  expect_identical(c(found$failed, found$upper), c(0, Inf))
  expect_identical(replicates_of(bird(), posterior = edges)[1], 0)
})

test_that("an index names a rate, a season or an environment", {
  named <- function(names, ...) stats::setNames(data.frame(...), names)
  numbered <- vital_model(list("a -> a" = ~f1), list("a -> a" = ~s_2), list(f1 = 1, s_2 = 0.5))
  draws <- named(c("f[1]", "s.2."), 1:2, c(0.1, 0.2))
  expect_close(replicates_of(numbered, posterior = draws), c(1.1, 2.2))

  seasons <- data.frame(season = c("wet", "dry"), s = c(0.8, 0.4))
  x <- vital_model(list("a -> a" = 0.1), list("a -> a" = ~s), seasons = seasons)
  cycle <- function(draws) replicates_of(x, "lambda_cycle", posterior = draws)
  expect_close(cycle(named(c("s[2]", "s[wet]"), c(0.2, 0.3), 0.9)), c(0.3, 0.4))
  expect_close(cycle(list(s = cbind(0.9, c(0.2, 0.3)))), c(0.3, 0.4))
  expect_close(cycle(named("s[1]", c(0.1, 0.9))), c(0.1, 0.5))
  expect_message(found <- cycle(named("s", c(0.3, 0.6))), "mean of a rate")
  expect_close(found, c(0.5 * 0.3, 0.9 * 0.5))
  expect_refusal(cycle(named("s[3]", 0:1)), "names", "2 seasons")
  expect_refusal(cycle(named(c("s", "s[1]"), 0:1, 0:1)), "argument", "once")

  both <- vital_model(
    list("a -> a" = ~f), list("a -> a" = ~s),
    seasons = seasons, environments = data.frame(f = 1:3)
  )
  draws <- draws_from(both, posterior = named(c("f[2]", "s[2,3]"), c(7, 8), 0.1), count = NULL)
  expect_close(projection_of(drawn_model(draws, 2)), c(1.8, 1.4, 8.8, 8.4, 3.8, 3.1))
  expect_close(draws$entries[, 2], own_entries(drawn_model(draws, 2)))
})

test_that("the rates of matrices, formulas and varying rates are set as by update()", {
  otter <- example_model("otter")
  expected <- vapply(c(0.6, 0.9), function(s) {
    growth_rate(update(otter, list(survival_adult = s)))$lambda
  }, 0)
  for (name in c("survival_adult", "survival[3]")) {
    draws <- matrix(c(0.6, 0.9), dimnames = list(NULL, name))
    expect_close(replicates_of(otter, posterior = draws), expected)
  }
  x <- vital_model(list("a -> a" = 1), list("a -> a" = ~s), list(s = ~ plogis(b), b = 1))
  expect_close(replicates_of(x, posterior = cbind(s = c(0.2, 0.4))), c(1.2, 1.4))
  expect_message(found <- replicates_of(x, posterior = cbind(s = 0.3, b = -1:0)), "formulas give")
  expect_close(found, 1 + plogis(-1:0))
  draws <- draws_from(varying_pair(), posterior = cbind(s = c(0.3, 0.45)), count = NULL)
  expect_equal(drawn_model(draws, 2), update(varying_pair(), "s", times = 1.5))
  expect_close(draws$factors[c("s", "f"), ], c(1, 1, 1.5, 1))
})
