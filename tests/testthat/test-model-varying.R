one_rate <- function(rate) {
  vital_model(list("a -> a" = ~ exp(r / 1e6)), list("a -> a" = 0.1), list(r = rate))
}

beta_shapes <- function(mean, sd) c(mean, 1 - mean) * (mean * (1 - mean) / sd^2 - 1)

# Each rate with its distribution function.
known_rates <- function() {
  beta <- function(mean, sd) {
    shapes <- beta_shapes(mean, sd)
    list(varying(mean, sd, "beta"), function(q) pbeta(q, shapes[1], shapes[2]))
  }
  gamma <- function(mean, sd) {
    list(varying(mean, sd, "gamma"), function(q) pgamma(q, (mean / sd)^2, mean / sd^2))
  }
  list(
    beta(0.3, 0.1), beta(0.5, 0.49), beta(0.02, 0.13), beta(0.995, 0.0005), beta(1e-5, 1e-5),
    gamma(2, 1), gamma(1, 7), gamma(500, 0.01),
    list(varying(1, 3, "lognormal"), function(q) plnorm(q, -log(10) / 2, sqrt(log(10)))),
    list(varying(-1, 2, "normal"), function(q) pnorm(q, -1, 2)),
    list(varying(3, 1, "stretched_beta", 0, c(1, 5)), function(q) pbeta((q - 1) / 4, 1.5, 1.5))
  )
}

test_that("each draw is its distribution's quantile at its normal", {
  set.seed(1)
  for (known in known_rates()) {
    found <- drawn_rates(one_rate(known[[1]]), 300)
    by <- 2e-9 * abs(found$rates) + 1e-300
    chance <- pnorm(found$normals)
    expect_true(all(known[[2]](found$rates - by) <= chance, known[[2]](found$rates + by) >= chance))
  }
  fires <- drawn_rates(one_rate(varying(0.05, distribution = "bernoulli")), 3000)$rates
  expect_setequal(fires, 0:1)
  expect_within_se(mean(fires), sqrt(0.05 * 0.95 / length(fires)), 0.05)
})

test_that("the tables hold in the far tails, and so do their slopes", {
  at <- function(table, part, z) {
    place <- (z / table$reach + 1) / 2 * ncol(table$y)
    colSums(table[[part]][, place + 1] * t(outer(place %% 1, 0:5, `^`)))
  }
  z <- c(-8.3, -6.1, -0.2, 5.7, 8.3)
  table <- rate_curve_table(varying(1, 4, "gamma"), "r", TRUE)
  exact <- function(mean, sd) {
    mapply(qgamma, pnorm(-abs(z)), (mean / sd)^2, mean / sd^2, lower.tail = z < 0)
  }
  expect_equal(table$link, "log")
  expect_close(exp(at(table, "y", z)), exact(1, 4), 2e-9, 0)
  expect_close(at(table, "by_mean", z), log(exact(1.0001, 4) / exact(0.9999, 4)) / 2e-4, 1e-6)
  expect_close(at(table, "by_sd", z), log(exact(1, 4.0001) / exact(1, 3.9999)) / 2e-4, 1e-6)
})

test_that("the normals are normal, tails included", {
  set.seed(2)
  z <- drawn_rates(one_rate(varying(0, 1, "normal")), 6e4)$normals
  breaks <- c(-Inf, seq(-4.2, 4.2, by = 0.1), Inf)
  seen <- tabulate(findInterval(z, breaks), length(breaks) - 1)
  expect_gt(chisq.test(seen, p = diff(pnorm(breaks)))$p.value, 1e-3)
})

three_rates <- function(correlation, own = c(0, 0, 0)) {
  rates <- lapply(stats::setNames(own, c("a", "b", "c")), function(r) varying(1, 0.3, "gamma", r))
  vital_model(list("x -> x" = ~ a * b * c), list("x -> x" = 0.1), rates, correlation = correlation)
}

test_that("normals have the correlations asked for, from the first cycle", {
  set.seed(3)
  check <- function(x, within, between) {
    z <- drawn_rates(x, 4000)$normals
    expect_lt(max(abs(cov(z) - within)), 0.03)
    expect_lt(max(abs(cov(z[-(1:32), ], z[seq_len(nrow(z) - 32), ]) - between)), 0.03)
  }
  within <- mat("1 0 -.5; 0 1 0; -.5 0 1")
  own <- c(0.6, -0.4, 0.2)
  check(three_rates(pair_matrix(-0.5, c("c", "a")), own), within, own * within)
  lagged <- replace(0 * pair_matrix(0, c("a", "b")), 2:4, c(0.5, 0, 0.3))
  both <- list(within = pair_matrix(-0.5, c("c", "a")), between = lagged)
  check(three_rates(both), within, mat("0 0 0; .5 .3 0; 0 0 0"))
  check(three_rates(pair_matrix(1, c("a", "b"))), mat("1 1 0; 1 1 0; 0 0 1"), 0)
  slow <- one_rate(varying(0, 1, "normal", 0.99))
  first <- replicate(60, drawn_rates(slow, 1)$normals)
  expect_within_se(var(c(first)), sqrt(2 / length(first)), 1)
})

test_that("an impossible sd gives the nearest valid one", {
  skip_on_cran_unless_sanitizing()
  expect_refusal(varying(0.9, 0.4, "beta"), "distribution", "nearest valid value is 0.299")
  expect_refusal(varying(0, 1, "gamma"), "distribution", "nearest valid value is 0")
  expect_refusal(varying(0.1, 0.2, "bernoulli"), "distribution", "0.3")
  expect_refusal(varying(1.2, 0.1, "beta"), "distribution", "from 0 to 1")
  expect_refusal(varying(2, 1, "stretched_beta"), "argument", "bounds")
  expect_refusal(varying(2, 1, "gamma", 1), "argument", "autocorrelation")
  expect_refusal(varying(2, 1), "argument", "lognormal")
  nearest <- rlang::catch_cnd(varying(0.9, 0.4, "beta"))$nearest
  expect_lte(compiled_rates(one_rate(varying(0.9, nearest, "beta")))$error, 1e-9)
})

test_that("impossible correlations give the nearest valid ones", {
  # The example of Higham (2002).
  given <- structure(mat("1 1 0; 1 1 1; 0 1 1"), dimnames = rep(list(c("a", "b", "c")), 2))
  error <- rlang::catch_cnd(three_rates(given))
  expect_s3_class(error, "fluxpop_error_correlation")
  expect_close(error$nearest[c(2, 3, 6)], c(0.7607, 0.1573, 0.7607), 1e-3)
  expect_s3_class(three_rates(error$nearest), "fluxpop_varying")
  own <- c(0.8, -0.8, 0)
  error <- rlang::catch_cnd(three_rates(pair_matrix(0.9, c("a", "b")), own))
  expect_close(error$nearest["a", "b"], 0.36 / 1.64, 1e-6)
  expect_s3_class(three_rates(error$nearest, own), "fluxpop_varying")
  expect_refusal(three_rates(pair_matrix(0.5, c("a", "z"))), "names", "not a varying rate")
  expect_refusal(three_rates(diag(3)), "argument", "names of rates")
  expect_refusal(three_rates(replace(given, 2, 0)), "correlation", "symmetric")
})

test_that("Hudsonia's correlations between years are refused", {
  skip_on_cran_unless_sanitizing()
  skip_if_not_installed("popbio")
  given <- lapply(list(within = "corrin", between = "corrout"), function(part) {
    own <- popbio::hudcorrs[[part]]
    structure(own, dimnames = lapply(dimnames(own), hudsonia_names))
  })
  error <- rlang::catch_cnd(hudsonia_rates(correlation = given))
  expect_s3_class(error, "fluxpop_error_correlation")
  if (is.matrix(error$nearest)) given$within <- error$nearest
  expect_refusal(hudsonia_rates(correlation = given), "correlation", "between cycles")
  nearest <- rlang::catch_cnd(hudsonia_rates(correlation = given))$nearest
  expect_s3_class(hudsonia_rates(correlation = nearest), "fluxpop_varying")
})

test_that("update() makes rates vary, fixes them and scales them", {
  x <- varying_pair(0.7)
  fixed <- update(x, list(s = 0.3, f = 1.2))
  expect_equal(fixed, mean(x))
  expect_equal(update(fixed, draws_of(x)), varying_pair())
  doubled <- update(x, "f", times = 2)
  expect_equal(draws_of(doubled)$f, varying(2.4, 1.2, "lognormal"))
  expect_equal(correlations_of(doubled), correlations_of(x))
  expect_named(draws_of(update(x, list(s = ~ f / 9))), "f")
  expect_refusal(update(x, "s", times = 4), "distribution", "not 1.2")
  path <- function(model) {
    set.seed(1)
    project_population(model, c(5, 5), 4)$abundance
  }
  expect_close(path(update(x, component = "fertility", times = 2)), path(doubled), 1e-8)
})

test_that("a varying rate changes in chosen seasons alone", {
  x <- vital_model(
    list("a -> a" = ~f), list("a -> a" = ~none), list(f = varying(2, 1, "gamma")),
    seasons = data.frame(none = c(0, 0))
  )
  ratios <- function(model) {
    n <- project_population(model, 1, 4)$abundance
    n[-1] / n[-5]
  }
  found <- ratios(update(x, "f", seasons = 2, times = 3))
  expect_close(found[c(2, 4)], 3 * found[c(1, 3)])
  found <- ratios(update(mean(x), list(f = varying(5, 1, "gamma")), seasons = 2))
  expect_close(found[c(1, 3)], c(2, 2))
  expect_false(found[2] == found[4])
})

test_that("mean() says when the mean rates do not give the mean entries", {
  expect_silent(found <- mean(varying_pair(0.7)))
  expect_close(as.matrix(found), mat("0 1.2; .3 .6"))
  expect_silent(mean(three_rates(NULL)))
  expect_message(mean(three_rates(pair_matrix(0.5, c("a", "c")))), class = "fluxpop_message_mean")
  expect_message(mean(one_rate(varying(1, 1, "gamma"))), class = "fluxpop_message_mean")
})

test_that("a varying model is shown, and survives saveRDS()", {
  x <- specimens()$varying
  expect_output(print(x), "2 varying rates.*lognormal.*within a cycle: 1 pair")
  expect_s3_class(ggplot2::ggplot_build(plot(x)), "ggplot_built")
  entries <- as.data.frame(varying_pair())
  expect_equal(entries$formula[entries$at_mean_rates > 0], c("f", "s", "0.6"))
  expect_error(suppressMessages(as_model(entries)), class = "fluxpop_error")
  file <- tempfile()
  saveRDS(x, file)
  expect_identical(resolve_model(readRDS(file)), x)
})
