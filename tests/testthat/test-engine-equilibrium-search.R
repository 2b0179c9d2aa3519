ricker_stock <- function(r) {
  one_stock(~ exp(r * (1 - N / 100)), list(r = r))
}

test_that("a nearly imprimitive population under a limit is not called unbounded", {
  skip_on_cran()
  births <- rbind(c(0, 0, 0.3, 920), 0, 0, 0)
  moves <- rbind(0, cbind(diag(c(0.05, 0.05, 0.5)), 0))
  x <- density_model(constant_model(fertility = births, survival = moves), "ricker", 1000)
  # The total at which R0 is 1, when a share `kept` of every entry is left.
  total <- function(kept) {
    r0 <- function(kept) 0.0025 * kept^3 * (0.3 + 460 * kept)
    1000 * log(r0(kept)) / log(r0(1))
  }
  best <- stats::optimize(function(h) total(1 - h) * h / (1 - h), c(0, 0.03), maximum = TRUE)
  found <- sustainable_yield(x)
  expect_equal(found$yield[found$greatest], best$objective, tolerance = 1e-6)
  expect_equal(found$total, pmax(0, total(1 - found$harvest)), tolerance = 1e-8)
  worse <- update(x, times = 0.968)
  expect_equal(sum(equilibrium(worse, period = 1)$abundance), total(0.968), tolerance = 1e-10)
  cycle <- equilibrium(worse)
  path <- project_population(worse, rep(1, 4), 2e5)
  expect_equal(sum(utils::tail(path$abundance, 16)), sum(cycle$abundance), tolerance = 1e-6)
})

test_that("a biennial that barely grows takes every limit", {
  skip_on_cran()
  for (lambda in c(1.0005, 1 + 1e-7)) {
    x <- constant_model(fertility = rbind(c(0, 2 * lambda^2), 0), survival = rbind(0, c(0.5, 0)))
    for (form in c("ricker", "beverton_holt")) {
      limited <- density_model(x, form, 90)
      pressure <- if (form == "ricker") 2 * log(lambda) else lambda^2 - 1
      expect_equal(crowding_of(limited)$strength * 90 / pressure, 1, tolerance = 1e-7)
      expect_equal(equilibrium(limited, period = 1)$abundance, c(60, 30), tolerance = 1e-7)
      expect_match(equilibrium(limited, steps = 1e4)$outcome, "settles|undecided")
    }
  }
})

test_that("the yield under a ceiling is its whole surplus, however the stages swing", {
  skip_on_cran()
  for (a in list(rbind(c(0, 979), c(0.07, 0.005)), rbind(c(0, 8), c(0.25, 0)))) {
    found <- sustainable_yield(density_model(a, "ceiling", 1000))
    lambda <- max(Mod(eigen(a)$values))
    expect_equal(found$yield[found$greatest], 1000 * (1 - 1 / lambda), tolerance = 1e-6)
    expect_false(anyNA(found$yield))
  }
  slow <- sustainable_yield(density_model(1.0005, "ceiling", 1000))
  expect_equal(max(slow$yield), 1000 * (1 - 1 / 1.0005), tolerance = 1e-5)
  steady <- density_model(1, "ceiling", 10)
  expect_error(sustainable_yield(steady), "does not grow", class = "fluxpop_error_equilibrium")
})

test_that("violent overcompensation has the exponent of the map in logarithms", {
  found <- equilibrium(ricker_stock(7), steps = 1e5)
  logs <- Reduce(function(u, i) u + 7 * (1 - exp(u)), 1:1e5, 0.3, accumulate = TRUE)
  expect_identical(found$outcome, "chaotic")
  expect_within_se(found$lyapunov, sqrt(2) * found$lyapunov_se, mean(log(abs(1 - 7 * exp(logs)))))
  expect_within_se(found$abundance, found$se, 100)
})

test_that("a projection warns of a crash that underflows, but not of a true zero", {
  skip_on_cran()
  withr::local_seed(1)
  crashes <- function(...) {
    expect_warning(project_population(...), "crash", class = "fluxpop_warning_range")
  }
  crashes(ricker_stock(9), 10, 60)
  crashes(density_model(exp(9), "ricker", 100, "projection"), 10, 60, log = TRUE)
  for (replicates in c(3, 2001)) {
    x <- ricker_stock(varying(9, 0.1, "normal"))
    crashes(x, 10, 9, summary = "quantiles", replicates = replicates)
  }
  expect_no_warning(project_population(ricker_stock(7), 10, 60))
  emptied <- vital_model(list("a -> a" = ~ max(0, 3 - N / 10) * exp(-N / 1e3)), list())
  expect_no_warning(found <- project_population(emptied, 40, 3))
  expect_equal(found$abundance, c(40, 0, 0, 0))
  # Adults outlast the births that underflow.
  adults <- vital_model(list("a -> a" = ~ exp(-N)), list("a -> a" = 0.5))
  expect_no_warning(project_population(adults, 1e4, 3))
})

test_that("a crash to numbers too small to store is not called extinction", {
  skip_on_cran()
  withr::local_seed(1)
  models <- list(
    ricker_stock(9), ricker_stock(300), density_model(exp(9), "ricker", 100, "projection")
  )
  for (x in models) {
    expect_identical(equilibrium(x)$outcome, "undecided")
    expect_match(headline(equilibrium(x)), "cannot be told")
    expect_equal(equilibrium(x, period = 1)$abundance, 100, tolerance = 1e-10)
  }
  swept <- bifurcation(ricker_stock(1), "r", c(-1, 1, 9))
  expect_identical(swept$outcome, c("dies out", "settles", "undecided"))
  expect_identical(equilibrium(ricker_stock(varying(9, 0.1, "normal")))$outcome, "undecided")
  # The surplus is N (exp(9 (1 - N / 100)) - 1).
  best <- stats::optimize(function(n) n * expm1(9 * (1 - n / 100)), c(0, 100), maximum = TRUE)
  expect_equal(max(sustainable_yield(ricker_stock(9))$yield), best$objective, tolerance = 1e-8)
})

test_that("a population that truly ends dies out, although it grows at low density", {
  expect_identical(equilibrium(one_stock(~ max(0, 5 * (1 - N))))$outcome, "dies out")
  for (form in limit_forms) {
    x <- density_model(rbind(c(2, 0), c(0.5, 0.9)), form, 100, "projection")
    expect_identical(equilibrium(x, initial = c(0, 10))$outcome[1], "dies out")
  }
})

test_that("slow growth is unbounded only if nothing stops it further on", {
  outcome <- function(formula) equilibrium(one_stock(formula), steps = 2e4)
  expect_identical(outcome(~ 1 + 1 / (1 + N))$outcome, "unbounded")
  far <- outcome(~ ifelse((N > 1e9) * (N < 1e12), 0.99999, 1.00001))
  expect_identical(far$outcome, "undecided")
  huge <- equilibrium(density_model(2, "beverton_holt", 1e120, "projection"))
  expect_equal(huge$abundance, 1e120)
})

test_that("growth that only tends to 1 has no fixed point", {
  expect_identical(equilibrium(one_stock(~ 1 + 1 / (1 + N)), 1, 5)$outcome, "unbounded")
  expect_identical(equilibrium(one_stock(~ 1 / (1 + N)), 1, 5)$outcome, "dies out")
})

test_that("a limit has its fixed point, although one cohort can escape it", {
  x <- constant_model(fertility = rbind(c(0, 8), 0), survival = rbind(0, c(0.5, 0)))
  limited <- density_model(x, "beverton_holt", 100, weights = c(1, 0))
  expect_equal(equilibrium(limited, period = 1)$abundance, c(100, 50), tolerance = 1e-10)
  expect_identical(equilibrium(limited)$outcome[1], "unbounded")
  expect_gt(max(project_population(limited, c(1, 1), 100, log = TRUE)$log_abundance), 50)
})
