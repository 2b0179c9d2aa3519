seeded <- function(code) {
  set.seed(1)
  code
}

test_that("with no spread, a projection is that of the random model", {
  ask <- function(x) {
    c(project_population(x, c(3, 4), start = 2, by_generation = TRUE, environments = c(2, 1, 1, 2)))
  }
  expect_equal(ask(weathered(0)), ask(weathered(NULL)), tolerance = 1e-13)
  risk <- function(x) seeded(quasi_extinction(x, c(3, 4), 3, 20, 2e4, previous = 2, start = 2))
  found <- risk(weathered(0))
  known <- risk(weathered(NULL))
  expect_within_se(found$probability, sqrt(found$se^2 + known$se^2), known$probability)
})

test_that("one stage with a lognormal rate is a random walk", {
  rate <- varying(exp(0.125), sqrt(expm1(0.25) * exp(0.25)), "lognormal", 0.5)
  x <- vital_model(list("a -> a" = ~f), list("a -> a" = 0), list(f = rate))
  found <- seeded(project_population(x, 1, 3, log = TRUE, replicates = 2e4))
  last <- found$log_abundance[found$time == 3]
  variance <- 0.25 * (3 + 4 * 0.5 + 2 * 0.25)
  se <- sqrt(c(variance, 2 * variance^2) / 2e4)
  expect_within_se(c(mean(last), var(last)), se, c(0, variance))
})

test_that("a risk counts the projections that fall, on any number of threads", {
  skip_on_cran_unless_sanitizing() # CRAN allows two threads.
  x <- weathered(1)
  found <- seeded(project_population(x, c(3, 4), 30, replicates = 70))
  adults <- matrix(found$abundance[found$stage == "b"], 31)
  risk <- function(...) seeded(quasi_extinction(x, c(3, 4), 1, 30, weights = c(b = 1), ...))
  expect_equal(risk(replicates = 70)$probability, rowMeans(apply(adults, 2, cummin) < 1))
  expect_identical(risk(replicates = 3e4, threads = 1), risk(replicates = 3e4, threads = 3))
})

test_that("numbers have unlimited range", {
  x <- vital_model(list("a -> a" = ~f), list("a -> a" = 0), list(f = varying(1e30, 0, "gamma")))
  expect_close(project_population(x, 1, 50, log = TRUE)$log_abundance, log(1e30) * 0:50)
  expect_equal(max(quasi_extinction(x, 1, 1, 50, 5)$probability), 0)
})

# The risk by years 40, 45 and 50, from R's samplers and arithmetic, with and without the negative
# entries.
literal_hudsonia_risk <- function(start, runs) {
  x <- hudsonia_rates()
  draw <- function(rate) {
    size <- rate$mean * (1 - rate$mean) / rate$sd^2 - 1
    spread <- log1p((rate$sd / rate$mean)^2)
    if (rate$distribution == "beta") {
      return(rbeta(runs, rate$mean * size, (1 - rate$mean) * size))
    }
    rlnorm(runs, log(rate$mean) - spread / 2, sqrt(spread))
  }
  step <- function(a, n) (a * n[, x$vital$from]) %*% outer(x$vital$to, 1:6, `==`)
  kept <- cut <- matrix(start, runs, 6, byrow = TRUE)
  least <- matrix(Inf, runs, 2)
  risk <- NULL
  for (year in 1:50) {
    a <- vapply(x$vital$formula, eval, numeric(runs), lapply(x$draws, draw))
    kept <- step(a, kept)
    cut <- step(pmax(a, 0), cut)
    least <- pmin(least, cbind(rowSums(kept), rowSums(cut)))
    risk <- rbind(risk, colMeans(least < 500))
  }
  list(kept = risk[c(40, 45, 50), 1], cut = risk[c(40, 45, 50), 2])
}

test_that("Hudsonia's risk is that of Morris and Doak's rates", {
  skip_on_cran()
  start <- c(4264, 3, 30, 16, 25, 5)
  found <- seeded(quasi_extinction(hudsonia_rates(), start, 500, 50, 2e4))[c(41, 46, 51), ]
  expect_close(as.matrix(at_mean_rates(hudsonia_rates())), popbio::hudmxdef(popbio::hudvrs$mean))
  literal <- seeded(literal_hudsonia_risk(start, 3000))
  se <- function(share, runs) sqrt(share * (1 - share) / runs)
  expect_within_se(found$probability, found$se, literal$cut, se(literal$cut, 3000))
  # From 10,000 runs that keep negative entries. Cutting them lowers the risk a little.
  known <- c(0.021, 0.326, 0.838)
  expect_within_se(literal$kept, se(literal$kept, 3000), known, se(known, 1e4))
  shift <- literal$kept - literal$cut
  expect_within_se(found$probability + shift, found$se + se(shift, 3000), known, se(known, 1e4))
  expect_output(print(found), "set to zero in [23][.0-9]*% of the draws")
  refusal <- function(threads) {
    x <- hudsonia_rates("error")
    error <- rlang::catch_cnd(seeded(quasi_extinction(x, start, 500, 50, threads = threads)))
    conditionMessage(error)
  }
  expect_match(refusal(1), "The survival from")
  expect_identical(refusal(1), refusal(3))
})

test_that("a negative entry is an error, or is cut and counted", {
  build <- function(formula, ...) {
    rates <- list(f = varying(1, 1, "normal"))
    vital_model(list("a -> a" = formula), list("a -> a" = 0.5), rates, ...)
  }
  expect_refusal(
    seeded(project_population(build(~f), 1, 100)), "entry", "The fertility from", "f = -", "zero"
  )
  found <- seeded(project_population(build(~f, negative = "zero"), 1, 40, replicates = 5))
  n <- matrix(found$abundance, 41)
  share <- percent_text(mean(n[-1, ] == n[-41, ] / 2), 2)
  expect_output(print(found), sprintf("set to zero in %s%% of the draws", share))
  rooted <- build(~ sqrt(f), negative = "zero")
  expect_refusal(seeded(project_population(rooted, 1, 99)), "entry", "NaN")
  expect_refusal(project_population(build(~f), 1, 2, previous = 1), "unsupported", "previous")
})
