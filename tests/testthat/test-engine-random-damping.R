# The gap between the first two exponents along one path, by a QR factorisation in each step.
literal_gap <- function(model, steps) {
  frame <- qr.Q(qr(matrix(rnorm(2 * ncol(model$projection[[1]])), ncol = 2)))
  gaps <- vapply(literal_environments(model, steps + 200), function(e) {
    parts <- qr(model$projection[[e]] %*% frame, tol = 0)
    frame <<- qr.Q(parts)
    -diff(log(abs(diag(parts$qr))))
  }, 0)
  batches <- colMeans(matrix(gaps[-(1:200)], ncol = 20))
  list(value = mean(batches), se = sd(batches) / sqrt(20))
}

expect_gap <- function(x, expected, known_to = 1e-11, steps = 1e5) {
  found <- damping_ratio(x, steps = steps)
  expect_within_se(log(found$damping_ratio), found$se / found$damping_ratio, expected, known_to)
}

test_that("the damping ratio is that of a literal QR loop", {
  skip_on_cran()
  withr::local_seed(1)
  for (x in list(example_model("hudsonia"), draw_random(4, 3, 0.8, markov = TRUE))) {
    literal <- literal_gap(x, 4000)
    expect_gap(x, literal$value, literal$se)
  }
})

test_that("with two stages the exponents sum to the mean log determinant", {
  withr::local_seed(1)
  for (x in list(hard_models()$persistent_chain, draw_years(3, c(2, 3, 4)))) {
    years <- year_products(x)
    growth <- growth_rate(years, steps = 1e6)
    total <- sum(x$chain$stationary * log(abs(vapply(years$projection, det, 0))))
    expect_gap(x, 2 * growth$log_lambda - total, 2 * growth$se)
  }
  # The determinant is -s f.
  growth <- growth_rate(varying_pair(0.5), steps = 1e6)
  total <- digamma(6) - digamma(20) + log(1.2) - log(1.25) / 2
  expect_gap(varying_pair(0.5), 2 * growth$log_lambda - total, 2 * growth$se)
})

test_that("commuting and triangular matrices have the gap of their mean log eigenvalues", {
  withr::local_seed(1)
  circulant <- function(a) rbind(a, a[c(3, 1, 2)], a[c(2, 3, 1)], deparse.level = 0)
  rows <- list(c(0.6, 0.3, 0.05), c(0.1, 0.2, 0.9))
  gaps <- vapply(rows, function(a) -diff(log(Mod(fft(a))[1:2])), 0)
  expect_gap(random_model(lapply(rows, circulant), prob = c(0.3, 0.7)), sum(c(0.3, 0.7) * gaps))
  expect_gap(random_model(mats("2 0 0; 1 .9 0; 0 1 .1", ".5 0 0; 1 .4 0; 1 0 .9")), -log(0.6))
  # The fastest stage is the last, and the one before it is emptied now and then.
  expect_gap(random_model(mats(".5 0 0; 1 9 0; 0 1 .8", ".5 0 0; 1 0 0; 0 1 .8")), log(1.6))
  # A slower class has cohorts, each of which grows by 0.5 a step.
  biennial <- random_model(mats("1 0 0; 1 0 5; 0 .2 0", "1 0 0; 1 0 .25; 0 .25 0"))
  expect_gap(biennial, log(2))
})

test_that("a fixed order of environments gives the periodic ratio, for one year", {
  withr::local_seed(1)
  seasons <- draw_periodic(1, 3, c(3, 3, 3))$projection
  found <- damping_ratio(random_model(seasons, transition = cyclic_chain(3)))
  expect_close(found, c(damping_ratio(seasons)$damping_ratio^(1 / 3), 0))
  expect_close(damping_ratio(random_model(seasons[1])), damping_ratio(seasons[[1]]))
  # Equal environments are simulated.
  expect_gap(random_model(seasons[c(1, 1)]), log(damping_ratio(seasons[[1]])$damping_ratio))
  long <- random_model(rep(mats("1 .99; .99 1"), 200), transition = cyclic_chain(200))
  expect_close(damping_ratio(long, steps = 1e4)$damping_ratio, 199)
})

test_that("ties and cohorts give 1, and runs of rank 1 give Inf", {
  withr::local_seed(1)
  ratio <- function(x) unlist(damping_ratio(x), use.names = FALSE)
  expect_identical(ratio(hard_models()$tied_classes), c(1, 0))
  expect_identical(ratio(random_model(mats("0 4; .3 0", "0 2; .4 0"))), c(1, 0))
  expect_identical(ratio(hard_models()$rare_disaster), c(Inf, 0))
  expect_identical(ratio(random_model(list(2, 0.4))), c(Inf, 0))
  expect_identical(ratio(draw_years()), c(Inf, 0))
  # Only the second environment twice in a row has rank 1.
  twice <- random_model(mats(".2 1 2; .5 0 0; 0 .5 .3", "1 0 0; .5 0 0; 0 .5 0"))
  expect_identical(ratio(twice), c(Inf, 0))
  expect_output(print(damping_ratio(twice)), "Sooner or later")
  expect_refusal(damping_ratio(random_model(mats("1 1; 1 1", "0 0; 0 0"))), "dies_out")
})

test_that("the damping ratio does not depend on the units of the stages", {
  withr::local_seed(1)
  x <- draw_random(3, 2)
  plain <- damping_ratio(x, steps = 1e5)
  units <- c(1e12, 1, 1e-6)
  scaled <- meant(random_model(lapply(x$projection, `*`, outer(units, units, `/`))))
  expect_gap(scaled, log(plain$damping_ratio), plain$se / plain$damping_ratio)
})

test_that("cohorts that meet different environments have their own exponents", {
  withr::local_seed(1)
  alternating <- mat("0 1 0; .5 0 .5; 0 1 0")
  x <- random_model(mats("0 4; .3 0", "0 2; .4 0", "0 1; .2 0"), transition = alternating)
  expect_gap(x, log(0.8 / (2 * sqrt(0.06))) / 2)
})

test_that("a second exponent that rounding hides is not taken for -Inf", {
  withr::local_seed(1)
  patches <- function(moving) kronecker(diag(2) * (1 - 2 * moving) + moving, mat("2 1; 1 2"))
  floods <- random_model(list(patches(0.01), patches(0.5)), prob = c(0.97, 0.03))
  expect_refusal(damping_ratio(floods), "convergence", "lost to rounding")
})

test_that("the error of the damping ratio matches its spread over seeds", {
  skip_on_cran()
  withr::local_seed(1)
  runs <- replicate(60, unlist(damping_ratio(example_model("hudsonia"), steps = 5000)))
  expect_close(sd(runs[1, ]) / mean(runs[2, ]), 1, 0.3)
  again <- function(threads) {
    withr::with_seed(1, damping_ratio(varying_pair(), steps = 5000, threads = threads))
  }
  expect_identical(again(1), again(2))
})

test_that("the burn-in outlasts a long drift through the stages", {
  skip_on_cran()
  set.seed(1)
  for (n in c(20, 20, 30)) {
    a <- diag(0.2, n)
    a[row(a) == col(a) + 1] <- 0.7
    a[row(a) == col(a) - 1] <- 0.007
    exact <- 0.2 + 0.14 * cos(1:2 * pi / (n + 1))
    found <- damping_ratio(random_model(list(a, 1.1 * a)))
    expect_lt(abs(found$damping_ratio - exact[1] / exact[2]), 4 * found$se + 1e-9)
  }
})
