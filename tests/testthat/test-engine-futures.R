futures <- function(x, ..., threads = 1) {
  run_futures(x, list(..., each = TRUE, seed = c(1, 2)), check_effort(threads = threads))
}

test_that("crowded formulas follow a literal loop, with every kernel", {
  x <- beetles(transition = mat(".8 .2; .3 .7"))
  for (kernel in c("baseline", "avx2", "avx512")) {
    withr::local_options(fluxpop.kernel = kernel)
    found <- withr::with_seed(1, project_population(x, c(10, 0, 50), 30, replicates = 35))
    expect_close(found$abundance, literal_futures(x, found, c(10, 0, 50), function(n, case) {
      c(
        c(5, 8)[case] * n[3] * exp(-0.01209 * n[1] - 0.01155 * n[3]), 0.7945 * n[1],
        n[2] * exp(-0.0047 * n[3]) + 0.9 * n[3]
      )
    }), 1e-12)
  }
})

test_that("every operation and any size of exponent agrees with R", {
  x <- vital_model(
    list("a -> a" = ~ 3 * plogis(2 - N / 9) + sqrt(N) / (1 + N^1.5) + exp(-N)),
    list("a -> a" = ~ ifelse(N > 20, 0.2, max(0.1, 0.5 * cos(N))))
  )
  step <- function(n, time) {
    n * (3 * plogis(2 - n / 9) + sqrt(n) / (1 + n^1.5) + exp(-n) +
      ifelse(n > 20, 0.2, max(0.1, 0.5 * cos(n))))
  }
  for (start in c(1e-100, 0.3, 699, 720, 1e4, 1e100)) {
    found <- project_population(x, start, 6)
    expect_named(found, c("time", "season", "stage", "abundance"))
    expect_close(found$abundance, Reduce(step, 1:6, start, accumulate = TRUE), 1e-12, 1e-300)
  }
})

test_that("limits on rectangular years follow a literal loop", {
  withr::local_seed(1)
  base <- small_years(0.9)
  for (form in c("ceiling", "ricker", "beverton_holt")) {
    for (part in components) {
      weights <- list(c(1, 2), c(0, 1, 3), 2)
      x <- density_model(base, form, 30, part, weights)
      c <- crowding_of(x)$strength
      found <- project_population(x, c(4, 9, 1), 14, start = 2, replicates = 3)
      expect_close(found$abundance, literal_futures(x, found, c(4, 9, 1), function(n, case) {
        total <- sum(weights[[(case - 1) %% 3 + 1]] * n)
        factor <- if (form == "ricker") exp(-c * total) else 1 / (1 + c * total)
        n <- (x$projection[[case]] - (1 - factor) * x[[part]][[case]]) %*% n
        if (form == "ceiling") n * min(1, 30 / sum(weights[[case %% 3 + 1]] * n)) else n
      }, start = 2), 1e-11)
    }
  }
})

test_that("a limit acts on varying rates", {
  x <- vital_model(list("a -> a" = ~f), list("a -> a" = 0.5), list(f = varying(1, 0.3, "gamma")))
  crowded <- density_model(x, "ricker", 40)
  free <- withr::with_seed(1, project_population(x, 5, 20))$abundance
  expected <- Reduce(
    function(n, f) n * (0.5 + f * exp(-crowding_of(crowded)$strength * n)),
    free[-1] / free[-21] - 0.5, 5,
    accumulate = TRUE
  )
  expect_close(withr::with_seed(1, project_population(crowded, 5, 20))$abundance, expected)
})

test_that("individuals have the exact means and covariances of a step", {
  withr::local_seed(1)
  births <- mat(".2 .6 0; .1 .3 0; 0 0 0")
  moves <- mat(".2 0 .1; .5 .3 0; .1 .7 .6")
  x <- meant(constant_model(fertility = births, survival = moves))
  for (offspring in list("poisson", "bernoulli", c(0.25, 0.5, 0), c(2, 3, 0))) {
    for (start in list(c(3, 2, 1), c(4e8, 1e9, 50))) {
      means <- colSums(births)
      variances <- if (is.numeric(offspring)) {
        offspring
      } else {
        means - (offspring == "bernoulli") * means^2
      }
      expected <- Reduce(`+`, lapply(1:3, function(j) {
        share <- births[, j] / max(means[j], 1e-9)
        start[j] * (diag(moves[, j]) - tcrossprod(moves[, j]) + diag(births[, j]) +
          (variances[j] - means[j]) * tcrossprod(share))
      }))
      found <- project_population(
        x, start, 1,
        replicates = 1e4, individuals = TRUE, offspring = offspring
      )
      expect_identical(found$abundance, round(found$abundance))
      gaps <- matrix(found$abundance, 6)[4:6, ] - c((births + moves) %*% start)
      products <- rbind(gaps, gaps[rep(1:3, 3), ] * gaps[rep(1:3, each = 3), ])
      errors <- apply(products, 1, stats::sd) / sqrt(1e4)
      expect_within_se(rowMeans(products), errors, c(0, 0, 0, expected))
    }
  }
})

test_that("each fate is binomial, whether its chance is tabulated or comes from a formula", {
  withr::local_seed(1)
  p <- c(0.5, 0.002, 0.498)
  fixed <- constant_model(fertility = 0 * diag(3), survival = cbind(p, 0, 0, deparse.level = 0))
  moves <- list("a -> a" = ~ 0.5 + 0 * N, "a -> b" = 0.002, "a -> c" = 0.498)
  for (x in list(fixed, vital_model(list("c -> a" = 0), moves, stages = c("a", "b", "c")))) {
    for (n in c(1, 32, 95, 1023, 1024)) {
      found <- project_population(x, c(n, 0, 0), 1, replicates = 6000, individuals = TRUE)
      fates <- matrix(found$abundance, 6)[4:6, ]
      expect_true(all(colSums(fates) == n))
      gaps <- sapply(1:3, function(i) stats::ecdf(fates[i, ])(0:n) - stats::pbinom(0:n, n, p[i]))
      expect_lt(max(abs(gaps)) * sqrt(6000), 2)
    }
  }
})

test_that("crowding acts on individuals' chances, and a ceiling thins them", {
  withr::local_seed(1)
  x <- meant(constant_model(fertility = 1, survival = 0.8))
  step <- function(x) {
    project_population(x, 50, 1, replicates = 2e4, individuals = TRUE)$abundance[c(FALSE, TRUE)]
  }
  moments <- function(n, mean, variance) {
    both <- cbind(n, (n - mean)^2)
    expect_within_se(colMeans(both), apply(both, 2, stats::sd) / sqrt(2e4), c(mean, variance))
  }
  moments(step(density_model(x, "beverton_holt", 50)), 50, 8 + 10)
  moments(step(density_model(x, "ricker", 50, "projection")), 50, 50 * (20 / 81 + 5 / 9))
  logistic <- vital_model(list("a -> a" = ~ 10 / (1 + N)), list("a -> a" = ~ exp(-N / 100)))
  moments(step(logistic), 500 / 51 + 50 * exp(-0.5), 500 / 51 + 50 * exp(-0.5) * (1 - exp(-0.5)))
  before <- outer(0:50, 0:150, `+`)
  chance <- outer(stats::dbinom(0:50, 50, 0.8), stats::dpois(0:150, 50))
  moments(step(density_model(x, "ceiling", 20)), 20, sum(chance * 20 * (1 - 20 / pmax(before, 1))))
})

test_that("whales die out with the probability that generating functions give", {
  skip_if_not_installed("popbio")
  withr::local_seed(1)
  whale <- peer_data("whale", "popbio")
  births <- whale * (row(whale) == 1)
  x <- constant_model(fertility = births, survival = whale - births)
  for (law in list(list("poisson", 0.30525793179), list("bernoulli", 0.30203579216))) {
    risk <- quasi_extinction(x, c(1, 0, 0, 0), 1, 50, 2e4, individuals = TRUE, offspring = law[[1]])
    expect_within_se(risk$probability[51], risk$se[51], law[[2]])
  }
})

test_that("individuals in Markov years die out with the exact probability", {
  withr::local_seed(1)
  x <- meant(random_model(
    fertility = mats("0 2; 0 0", "0 .4; 0 0"), survival = mats("0 0; .5 .8", "0 0; .3 .6"),
    transition = mat(".7 .3; .4 .6")
  ))
  risk <- quasi_extinction(x, c(0, 5), 1, 12, 4e4, individuals = TRUE)
  expect_within_se(risk$probability[13], risk$se[13], 0.15259287473)
})

test_that("simulated individuals agree with extinction_probability() on rectangular years", {
  withr::local_seed(1)
  for (offspring in list("poisson", "bernoulli", 0.3, 2)) {
    x <- small_years(0.45, c(sample(3, 1), 3, sample(2, 1)))
    run <- list(x, c(1, 0, 2), steps = 11, start = 2, previous = 1, offspring = offspring)
    exact <- do.call(extinction_probability, run)
    risk <- do.call(quasi_extinction, c(run, threshold = 1, individuals = TRUE))[12, ]
    expect_within_se(risk$probability, sqrt(risk$se^2 + exact$se^2), exact$probability)
  }
})

test_that("numbers of individuals have no upper limit, and are whole on their return", {
  withr::local_seed(1)
  x <- meant(random_model(fertility = list(1e10, 0), survival = list(0.5, 1e-10)))
  found <- project_population(
    x, 100,
    environments = rep(1:2, c(40, 39)), log = TRUE, individuals = TRUE
  )$log_abundance
  expect_equal(found[41], 402 * log(10), tolerance = 1e-8)
  expect_equal(found[80], 12 * log(10), tolerance = 1e-6)
})

test_that("falls at several thresholds are those of the totals, under a schedule", {
  withr::local_seed(1)
  x <- small_years(0.4)
  schedule <- data.frame(time = c(7, 0, 4, 99), stage = c(3, 1, 2, 1), amount = c(6, 2, -50, 1))
  run <- function(...) {
    futures(x, initial = c(8, 5), steps = 12, replicates = 70, thresholds = c(5, 14.9, 9), ...)
  }
  found <- run(schedule = schedule)
  years <- .Call(
    C_draw_futures, chain_of(x), list(replicates = 70), 4,
    replace(run_settings(check_effort()), "seed", list(c(1, 2)))
  )$environment
  totals <- apply(matrix(years, 4), 2, function(year) {
    step <- function(n, time) {
      n <- c(x$projection[[(time - 1) %% 3 + 1 + 3 * (year[(time + 2) %/% 3] - 1)]] %*% n)
      at <- schedule[schedule$time == time, ]
      replace(n, at$stage, pmax(0, n[at$stage] + at$amount))
    }
    vapply(Reduce(step, 1:12, c(10, 5), accumulate = TRUE), sum, 0)
  })
  times <- sapply(c(5, 14.9, 9), function(bar) {
    apply(totals < bar, 2, function(below) c(which(below) - 1, Inf)[1])
  })
  expect_gt(length(unique(c(times))), 3)
  expect_identical(found$times, times)
  expect_close(found$minimum, apply(totals, 2, min))
  expect_equal(found$falls, apply(times, 2, function(own) tabulate(pmin(own, 99) + 1, 13)))
  half <- list(time = 1, stage = 1, amount = 0.5)
  expect_refusal(run(individuals = TRUE, schedule = half), "argument")
})

test_that("one seed gives the same years to every scenario, on any number of threads", {
  withr::local_seed(1)
  x <- small_years()
  years <- function(x, ...) {
    withr::with_seed(1, project_population(x, c(5, 5), 9, replicates = 40, ...))$environment
  }
  expect_identical(years(x, individuals = TRUE), years(x))
  expect_identical(years(density_model(x, "ceiling", 9)), years(x))
  pair <- vital_model(
    list("b -> a" = ~ f / (1 + N / 1e13)), list("a -> b" = ~s, "b -> b" = 0.6),
    list(s = varying(0.3, 0.1, "beta"), f = varying(1.2, 0.6, "lognormal"))
  )
  least <- function(...) {
    futures(pair, initial = c(1e12, 1e12), steps = 20, replicates = 40, thresholds = 1, ...)$minimum
  }
  expect_close(least(individuals = TRUE), least(), 1e-4)
  run <- function(threads) {
    futures(
      pair,
      initial = c(20, 20), steps = 40, replicates = 2001, thresholds = 9, individuals = TRUE,
      threads = threads
    )
  }
  expect_identical(run(3), run(1))
})

test_that("what individuals cannot do is refused with the cause", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  whole <- function(x, initial = 5, ...) project_population(x, initial, 50, individuals = TRUE, ...)
  x <- suppressWarnings(
    periodic_model(fertility = list(wet = 1, dry = 0), survival = list(0.5, 1.25))
  )
  expect_refusal(whole(x), "survival", "dry", "1.25")
  drawn <- vital_model(list("a -> a" = 1), list("a -> a" = ~s), list(s = varying(1, 0.2, "gamma")))
  expect_refusal(whole(drawn), "survival", "stage \"a\"", "s = 1.")
  helped <- vital_model(list("a -> a" = 1), list("a -> a" = ~ 0.5 + N / 100))
  expect_refusal(whole(helped, 60), "survival", "1.1", "N = 60")
  expect_refusal(whole(helped, 2.5), "argument", "2.5")
  expect_refusal(whole(matrix(1.1)), "split")
  expect_refusal(whole(helped, by_generation = TRUE), "unsupported")
  expect_refusal(whole(vector_disease(), c(1, 1)), "unsupported")
  expect_refusal(project_population(helped, 1, 1, offspring = "bernoulli"), "argument")
})

test_that("an entry that crowding makes negative is refused, unless its stage is empty", {
  x <- vital_model(list("b -> a" = ~ 2 * (1 - N / 100)), list("a -> a" = 0.5, "b -> b" = 0.5))
  expect_refusal(project_population(x, c(a = 100, b = 50), 3), "entry", "N = 150", "max(0")
  expect_equal(sum(project_population(x, c(a = 160), 1)$abundance), 240)
})

test_that("a cohort's schedule is that of a rare population", {
  x <- meant(constant_model(fertility = 1, survival = 0.8))
  expect_identical(
    age_schedule(density_model(x, "ricker", 0.01, "projection"))$survivorship,
    age_schedule(x)$survivorship
  )
})

test_that("a report's futures say that they are crowded, or why there are none", {
  skip_on_cran_unless_sanitizing()
  skip_if_not_installed("knitr")
  withr::local_seed(1)
  shown <- function(x) paste(report_futures(x, list(log_lambda = 0.1), NULL), collapse = " ")
  expect_match(shown(beetles()), "It includes crowding")
  years <- data.frame(f = c(0.7, 1))
  x <- vital_model(list("a -> a" = ~ f * (1 - N / 50)), list("a -> a" = 0.5), environments = years)
  expect_match(shown(x), "not shown")
})
