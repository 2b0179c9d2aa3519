# Structure and reproductive value along one run, with dense products.
literal_run <- function(model, steps) {
  matrices <- model$projection
  seasons <- length(model$seasons)
  path <- rep((literal_environments(model, steps) - 1) * seasons, each = seasons) + seq_len(seasons)
  w <- v <- vector("list", length(path) + 1)
  w[[1]] <- v[[length(v)]] <- proportions(rep(1, ncol(matrices[[1]])))
  for (t in seq_along(path)) {
    w[[t + 1]] <- proportions(c(matrices[[path[t]]] %*% w[[t]]))
    back <- length(path) - t + 1
    v[[back]] <- proportions(c(v[[back + 1]] %*% matrices[[path[back]]]))
  }
  kept <- seq(50 * seasons + 1, length(path) - 50 * seasons)
  list(a = matrices[path[kept]], w = w[kept], v = v[kept], after = v[kept + 1])
}

# The mean of each row over time, within its error from 20 blocks.
expect_time_average <- function(found, series) {
  blocks <- rowsum(t(series), cut(seq_len(ncol(series)), 20)) / (ncol(series) / 20)
  expect_within_se(found, apply(blocks, 2, sd) / sqrt(20), colMeans(blocks), 2e-4)
}

test_that("mean structure, spread, value and entropy match a literal run", {
  skip_on_cran()
  withr::local_seed(1)
  for (model in list(two_environments(".1 .9; .8 .2"), draw_years(sizes = c(2, 3)))) {
    run <- literal_run(model, 4100)
    by_year <- function(vectors) matrix(unlist(vectors), ncol = 4000)
    found <- stable_structure(model, tol = 2e-4)
    expect_time_average(found$proportion, by_year(run$w))
    expect_time_average(found$sd^2 + found$proportion^2, by_year(run$w)^2)
    value <- by_year(Map(function(v, w) v / sum(v * w), run$v, run$w))
    expect_time_average(found$reproductive_value * found$abundance / found$proportion, value)

    entropy <- mapply(function(a, w, after) {
      flow <- proportions(a * outer(after, w))
      -sum((flow * log(proportions(flow, 2)))[flow > 0])
    }, run$a, run$w, run$after)
    found <- evolutionary_entropy(model, tol = 2e-4)
    expect_time_average(found$entropy, rbind(entropy))
    expect_close(found$entropy + found$potential, found$log_lambda)
  }
})

test_that("identical years give the periodic answers", {
  withr::local_seed(1)
  year <- example_model("dandelion")
  for (model in list(random_model(list(year, year)), random_model(list(year)))) {
    expect_close(stable_structure(model)[3:5], stable_structure(year)[3:5], 1e-7)
    expect_close(evolutionary_entropy(model)$entropy, 0.76607556689, 1e-7)
    expect_close(growth_rate(model)[1:2], c(0.98300111603, 0.93371867183))
    expect_close(r0(model)$r0, 0.93012103558)
    expect_close(r0(model, "cycle")$r0, 0.90941616598)
    expect_close(trade_off(model)$overall, trade_off(year)$overall, 1e-7)
    for (definition in c("r0", "parent_age", "cohort")) {
      expected <- generation_time(year, definition)[1:2]
      expect_close(generation_time(model, definition)[1:2], expected, 1e-7)
    }
  }
})

test_that("generation times follow from the reference values", {
  withr::local_seed(1)
  found <- generation_time(example_model("two_environments"), tol = 1e-4)
  expect_within_se(found$generation_time, found$se, log(0.857720563638) / -0.101889719434)
  expect_lte(found$se, 1e-4 * found$generation_time * 1.01)
  found <- generation_time(example_model("two_environments"), "parent_age")
  expect_within_se(found$generation_time, found$se, 1 / (1 - 0.3390227), 1e-7)
  expect_close(
    generation_time(scalar_example())$generation_time, log(0.948900253957) / -0.020526670541, 1e-8
  )
})

test_that("years of seasons are checked against each other", {
  plant <- example_model("annual_plant")
  model <- random_model(list(a = plant, b = plant))
  expect_identical(model$seasons, plant$seasons)
  expect_named(as.data.frame(model), c("environment", "season", "from", "to", "component", "value"))
  expect_refusal(random_model(list(plant, example_model("otter"))), "shape", "4 seasons")
  expect_refusal(random_model(list(plant, periodic_model(plant$projection))), "split")
  expect_refusal(random_model(list(plant, diag(2))), "argument", "environment \"2\"")
  ab <- periodic_model(c(a = 1, b = 2))
  expect_refusal(random_model(list(ab, periodic_model(c(b = 1, a = 2)))), "names")
  expect_refusal(random_model(list(ab, periodic_model(list(diag(2), diag(2))))), "shape", "2: a")
})

test_that("a random model is diagnosed", {
  holds <- function(...) {
    found <- diagnose(random_model(mats(...)))
    found$holds[match(c("persistent", "ergodic"), found$check)]
  }
  expect_identical(holds(".1 2; .1 0", "1 .3; .7 0"), c(TRUE, TRUE))
  expect_identical(holds("0 4; .5 0", "3 0; 0 .1"), c(TRUE, FALSE))
  expect_identical(holds("1 1; 1 1", "0 0; 0 0"), c(FALSE, FALSE))
})

test_that("a mean that may be infinite comes with a warning", {
  withr::local_seed(1)
  model <- random_model(mats("2 0; 1 1.2", ".5 0; 1 1.2"))
  expect_caution(stable_structure(model, steps = 1e4), "tails", "reproductive values")
  expect_caution(sensitivities(model, steps = 1e4), "tails", "zero entries")
  expect_silent(stochastic_elasticities(model, steps = 1e4))
  rare <- random_model(c(2, 0.5), prob = c(1 - 1e-12, 1e-12))
  found <- frequency_sensitivities(rare)
  expect_within_se(found$sensitivity, found$se, c(1, -1) * log(4))
})
