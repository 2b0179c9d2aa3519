expected_figures <- function(x) {
  c(growth_rate(x, "expectation")$log_lambda, r0(x, "expectation")$r0)
}

test_that("mu and R* match the reference values", {
  expect_close(expected_figures(scalar_example()), c(log(1.021545986287), 1.050038388018))
  for (i in 1:3) {
    known <- two_environment_values[i, ]
    found <- expected_figures(two_environments(known$transition))
    expect_close(found, known[c("log_mu", "r_star")])
  }
})

test_that("they are eq. 9 and Bharucha's formula, with seasons too", {
  withr::local_seed(1)
  blocks <- function(model, part) {
    rows <- lapply(seq_along(part), function(j) Map(`*`, model$chain$transition[, j], part))
    do.call(rbind, lapply(rows, function(row) do.call(cbind, row)))
  }
  for (markov in rep(c(TRUE, FALSE), 5)) {
    model <- draw_random(3, 3, 0.7, markov)
    births <- blocks(model, model$fertility)
    survival <- blocks(model, model$survival)
    expect_close(expected_figures(model), c(
      log(spectral_radius(births + survival)), spectral_radius(births %*% solve(diag(9) - survival))
    ))
    years <- draw_years(markov = markov, sizes = c(2, 3, 2))
    found <- expected_figures(years)
    mu <- function(products) spectral_radius(blocks(products, products$projection))
    expect_close(3 * found[1], log(mu(year_products(years))))
    critical <- Map(function(f, u) f / found[2] + u, years$fertility, years$survival)
    expect_close(mu(year_products(years, critical)), 1)
  }
})

test_that("for a cyclic chain R0, R* and the periodic R0 are one", {
  dandelion <- example_model("dandelion")
  cyclic <- random_model(dandelion$projection, dandelion$fertility, transition = cyclic_chain(4))
  found <- c(r0(cyclic)$r0, r0(cyclic, "expectation")$r0, r0(dandelion, "expectation")$r0)
  expect_close(found, rep(0.93012103558, 3))
})

test_that("the summary says when the expectation misleads", {
  withr::local_seed(1)
  expect_snapshot(summary(scalar_example()))
  expect_length(summary(two_environments(".1 .9; .8 .2"), tol = 1e-3)$notes, 0)
})

test_that("the small-noise approximation is weighted by the probabilities", {
  approximate <- function(...) growth_rate(random_model(...), method = "small_noise")$log_lambda
  two <- example_model("two_environments")$projection
  expect_close(approximate(two), -0.041466039035)
  expect_close(approximate(unname(two[c(1, 2, 1, 2)])), -0.041466039035)
  expect_close(approximate(unname(two[c(1, 2, 2)])), approximate(two, prob = 1:2 / 3))
  expect_close(approximate(mats("2 0; 0 .9", ".1 0; 0 .9")), log(0.9))
  expect_identical(approximate(mats("1 1; 1 1", "0 0; 0 0")), -Inf)
  swap <- mats("0 2; .5 0", "0 8; .5 0")
  expect_refusal(approximate(swap), "not_ergodic", "never mix")
})

test_that("its error shrinks faster than the variance, under autocorrelation too", {
  withr::local_seed(1)
  mean <- mat(".1 2; .5 .2")
  for (transition in mats(".9 .1; .1 .9", ".1 .9; .9 .1", "0 1; 1 0")) {
    errors <- vapply(c(0.02, 0.002), function(size) {
      noise <- size * mat("1 -10; 4 2")
      model <- random_model(list(mean + noise, mean - noise), transition = transition)
      exact <- growth_rate(model, tol = 1e-5 * size)$log_lambda
      found <- growth_rate(model, method = "small_noise")$log_lambda
      abs(found - exact) / abs(exact - log(spectral_radius(mean)))
    }, 0)
    expect_lt(errors[2], 0.01)
    expect_lt(errors[2], errors[1])
  }
})

test_that("following generations is eq. 6 along one run", {
  model <- example_model("dandelion")
  births <- function(n) {
    all <- project_population(model, rep(1, 4), 300, by_generation = TRUE)
    own <- all[all$generation == n, ]
    sum(own$abundance * sapply(model$fertility, colSums)[cbind(own$stage, own$season)])
  }
  found <- r0(model, method = "generations", generations = 5)
  expect_close(found$r0, (births(5) / births(0))^(1 / 5))
  expect_close(r0(example_model("annual_plant"), method = "generations")$r0, 1.3325)
  sterile <- split_model("0 3 0; 0 0 0; 0 0 0", "0 0 0; .5 0 0; 0 .5 1")
  expect_close(r0(sterile, method = "generations")$r0, 1.5)
  expect_caution(r0(split_model("0 1; 0 0", "0 0; .5 1"), method = "generations"), "immortal")
})

test_that("section 5 of the 2013 paper is reproduced figure by figure", {
  skip_on_cran()
  withr::local_seed(1)
  first <- scalar_example()
  expect_close(first$chain$stationary, c(6, 7) / 13)
  expect_close(round(c(r0(first)$r0, r0(first, "expectation")$r0), 3), c(0.949, 1.05))
  figure <- project_population(first, 1, 5000, replicates = 10, log = TRUE)
  expect_true(all(figure$log_abundance[figure$time == 5000] < 0))

  second <- example_model("two_environments")
  published <- list(c(1, -0.1021, 0.0074), c(0.84, 0.0135, 0.0072), c(0.88, -0.0168, 0.0071))
  for (row in published) {
    model <- random_model(
      fertility = lapply(second$fertility, `/`, row[1]), survival = second$survival
    )
    runs <- project_population(model, c(1, 1), 5000, replicates = 200, log = TRUE)
    last <- matrix(runs$log_abundance[runs$time == 5000], 2)
    rates <- (last[1, ] + log1p(exp(last[2, ] - last[1, ])) - log(2)) / 5000
    expect_within_se(mean(rates), row[3] / sqrt(200), row[2], known_to = row[3] / sqrt(1000))
    expect_within_se(sd(rates), row[3] / sqrt(400), row[3], known_to = row[3] / sqrt(2000))
    exact <- c(-0.101889719434, 0.0139288, -0.0170865)[match(row[1], c(1, 0.84, 0.88))]
    expect_growth(growth_rate(model, tol = 1e-5), exact, known_to = 5e-8)
  }
  found <- r0(second, method = "generations", replicates = 64)
  expect_within_se(found$r0, found$se, 0.86, known_to = 0.015 / sqrt(10))
  expect_within_se(found$se * 8, 0.015 / sqrt(128), 0.015, known_to = 0.015 / sqrt(20))
  expect_output(print(found), "bias")
})
