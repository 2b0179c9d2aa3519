withr::local_options(fluxpop.progress = FALSE)

seeded <- function(..., seed = 1) withr::with_seed(seed, viability(...))

own_figures <- function(found, scenario) {
  rows <- as.data.frame(found)[found$scenario == scenario, ]
  as.list(rows[!grepl("^(scenario|difference)", names(rows))])
}

# A function, unlike identity() itself, makes the scenario's draws run one at a time.
one_by_one <- function(x) x

births_and_deaths <- function(f = 0.6) {
  vital_model(list("a -> a" = ~f), list("a -> a" = ~s), list(f = f, s = 0.5))
}

test_that("a scenario's figures do not depend on which others are listed", {
  skip_on_cran()
  others <- list(
    lucky = function(x) update(x, times = stats::runif(1, 0.9, 1)),
    own = update(example_model("otter"), times = 0.95),
    limited = function(x) density_model(x, "ricker", 60),
    release = list(release = data.frame(time = 2, stage = 2, number = 3))
  )
  for (more in list(list(7e4), list(7, sizes = 60, draws = 40))) {
    run <- function(listed) {
      x <- c(list(now = example_model("otter")), others[listed])
      do.call(seeded, c(list(x, c(3, 3, 6), c(6, 10), 5), more, individuals = TRUE))
    }
    whole <- run(1:4)
    expect_identical(own_figures(run(0), "now"), own_figures(whole, "now"))
    expect_identical(as.list(run(4:1)[c(1:2, 9:10, 7:8, 5:6, 3:4), -1]), as.list(whole[-1]))
    expect_identical(own_figures(run(2), "own"), own_figures(whole, "own"))
  }
})

test_that("draws give the same futures together as one at a time", {
  skip_on_cran_unless_sanitizing()
  years <- data.frame(q = c(1.5, 0.2, 1))
  formulas <- function(f, births = ~ q * f) {
    vital_model(
      list("a -> j" = births), list("j -> a" = ~ s / 2, "a -> a" = ~s), list(f = f, s = 0.6),
      environments = years, stages = c("j", "a")
    )
  }
  models <- list(
    formulas(1.4), density_model(formulas(2), "ricker", 30), formulas(varying(1.4, 0.5, "gamma")),
    formulas(2, ~ q * f * exp(-N / 40))
  )
  for (x in models) {
    for (individuals in c(FALSE, TRUE)) {
      found <- seeded(
        list(a = x, b = one_by_one), c(8, 8), 12, 9, 7,
        individuals = individuals, se = c(f = 0.3, s = 0.05), draws = 40, years = individuals
      )
      expect_equal(own_figures(found, "b"), own_figures(found, "a"), tolerance = 1e-6)
      expect_gt(found$minimum_se[1], 0.5)
    }
  }
  x <- example_model("dandelion")
  se <- lapply(projection_of(x), function(a) a * (a < 0.9) / 20)
  found <- seeded(list(a = x, b = one_by_one), rep(5, ncol(se[[1]])), 9, 9, se = se, draws = 40)
  expect_equal(own_figures(found, "b"), own_figures(found, "a"))
})

test_that("as the errors vanish, the futures become those of known rates, over several chunks", {
  skip_on_cran()
  x <- vital_model(
    list("a -> a" = ~ q * f), list("a -> a" = 0.5), list(f = 0.5),
    environments = data.frame(q = c(1.7, 0.3))
  )
  known <- seeded(x, 100, c(61, 33), 10, 4e5)
  drawn <- seeded(x, 100, c(61, 33), 10, 1e3, se = c(f = 1e-12), draws = 400)
  figures <- c("risk", "median_time", "minimum")
  expect_equal(drawn[figures], known[figures], ignore_attr = TRUE)
  expect_true(all(drawn$noise > 0.8))
})

test_that("a draw that declines counts in a crowded scenario, which leaves it uncrowded", {
  skip_on_cran()
  f <- seq(0.3, 0.9, length.out = 40)
  plans <- list(now = births_and_deaths(), limited = function(x) density_model(x, "ricker", 20))
  found <- seeded(plans, 50, 30, 12, posterior = data.frame(f = f))
  strength <- pmax(log(f / 0.5), 0) / 20
  sizes <- Reduce(function(n, t) n * (0.5 + f * exp(-strength * n)), 1:12, 50, accumulate = TRUE)
  least <- do.call(pmin, sizes)
  expect_equal(found$risk, c(mean(50 * (0.5 + f)^12 < 30), mean(least < 30)))
  expect_equal(found$minimum[2], mean(least))
  expect_equal(found$failed, c(0, 0))
  expect_match(about(found)$notes, "In 14 of the 40 draws under \"limited\"", all = FALSE)
  expect_refusal(density_model(births_and_deaths(0.4), "ricker", 20), "crowding", "does not grow")
})

test_that("a scenario that fails for some draws has bounds and no risk, and alters no other", {
  skip_on_cran()
  f <- data.frame(f = seq(0.3, 0.69, 0.01))
  fussy <- function(x) if (projection_of(x)[[1]] < 0.895) stop("Too {low}.") else x
  run <- function(...) seeded(list(a = births_and_deaths(), ...), 50, 30, 12, posterior = f)
  expect_caution(run(b = fussy), "replicates", "Too {low}", "10 of 40", "\"b\"")
  found <- suppressWarnings(run(b = fussy))
  expect_identical(own_figures(found, "a"), own_figures(run(), "a"))
  expect_equal(found$risk, c(0.4, NA))
  expect_equal(found$failed, c(0, 10))
  expect_true(all(is.na(found[2, c("se", "difference", "median_time", "minimum")])))
  expect_equal(c(found$difference_lower[2], found$difference_upper[2]), c(-1, 0))
  expect_match(about(found)$notes, "15% to 40% for a threshold of 30", all = FALSE)
  expect_match(headline(found), "no comparison.*\"b\"")
  expect_match(headline(found[2, ]), "under \"b\" is not known")
  expect_no_warning(ggplot2::ggplot_build(plot(found)))
})

test_that("a draw whose futures meet an impossible entry fails alone", {
  skip_on_cran()
  x <- vital_model(list("a -> a" = ~ f * (1 - N / 100)), list("a -> a" = 0.5), list(f = 1))
  f <- data.frame(f = c(rep(1, 39), 9))
  found <- suppressWarnings(seeded(x, 50, 10, 5, posterior = f))
  expect_equal(c(found$risk, found$failed, found$lower), c(NA, 1, 0))
  expect_refusal(seeded(x, 150, 10, 5, posterior = f), "entry", "comes out as")
})

test_that("an error on a rate leaves it zero in a barren year", {
  skip_on_cran()
  x <- vital_model(
    list("a -> a" = ~f), list("a -> a" = 0.5),
    environments = data.frame(f = c(1.6, 0))
  )
  # Only two barren years take 100 below 26, and they would not if they gained births.
  found <- seeded(x, 100, 26, 2, 500, se = c(f = 0.1))
  expect_within_se(found$risk, sqrt(0.25 * 0.75 / 1e5), 0.25)

  otter <- example_model("otter")
  f <- fertility_of(otter)[[1]]
  x <- random_model(fertility = list(3 * f, 0 * f), survival = rep(survival_of(otter), 2))
  found <- seeded(x, c(10, 10, 20), 10, 30, 100, se = c(fertility_adult = 0.1), draws = 2000)
  shape <- (1.5 * f[1, 3] / 0.1)^2
  by_hand <- vapply(stats::qgamma(stats::ppoints(40), shape, shape), function(factor) {
    changed <- update(x, "fertility_adult", times = factor)
    seeded(changed, c(10, 10, 20), 10, 30, 1e4, seed = round(1e4 * factor))$risk
  }, 0)
  expect_within_se(found$risk, sqrt(found$se^2 / 2000 + 0.1 / 2e5 + 0.1 / 4e5), mean(by_hand))
})

test_that("the error leaves out the noise of few futures, and a note says that intervals do not", {
  skip_on_cran()
  # The population falls if its first year is bad, in the half of the draws with few births.
  x <- vital_model(
    list("a -> a" = ~ q * f), list("a -> a" = 0.5), list(f = 0.5),
    environments = data.frame(q = c(3, 1))
  )
  run <- function(futures) {
    seeded(x, 100, 95, 1, futures, posterior = data.frame(f = rep(c(0.4, 0.6), 2000)))
  }
  few <- run(4)
  expect_equal(c(few$risk, few$se, few$noise), c(0.25, 0.25, 1 / 3), tolerance = 0.05)
  expect_match(about(few)$notes, "intervals are wider", all = FALSE)
  many <- run(100)
  expect_equal(c(many$se, many$lower), c(0.25, 0), tolerance = 0.01)
  expect_no_match(c("", about(many)$notes), "wider")
  expect_true(is.na(run(1)$noise))
  expect_match(about(run(1))$notes, "one future", all = FALSE)
})

test_that("intervals and medians are the quantiles of the draws", {
  f <- seq(0.05, 0.45, length.out = 57)
  found <- seeded(births_and_deaths(), 100, 1, 300, posterior = cbind(f = f))
  times <- ceiling(log(0.01) / log(0.5 + f))
  expect_equal(
    c(found$median_lower, found$median_time, found$median_upper),
    stats::quantile(times, c(0.025, 0.5, 0.975), names = FALSE, type = 1)
  )
  curves <- about(found)$curves
  fell <- outer(times, curves$time, `<=`) + 0
  expect_equal(curves$risk, colMeans(fell))
  expect_equal(
    rbind(curves$lower, curves$upper), unname(apply(fell, 2, stats::quantile, c(0.025, 0.975)))
  )
})

test_that("a model's own errors serve as `se`", {
  x <- births_and_deaths()
  kept <- seeded(with_errors(x, list(rates = c(f = 0.1))), 50, 30, 12, sampling = TRUE)
  expect_identical(as.list(kept), as.list(seeded(x, 50, 30, 12, se = c(f = 0.1))))
  expect_refusal(viability(x, 50, 30, 12, sampling = FALSE, years = TRUE), "argument", "years")
})

test_that("a future keeps the years of its draw for life", {
  skip_on_cran()
  x <- random_model(list(matrix(2), matrix(0.5)))
  # Two years drawn again are both bad with a chance of 1/4, and one of each with a chance of 1/2.
  found <- seeded(x, 100, 13, 3, 20, years = TRUE, draws = 4000)
  expect_within_se(found$risk, found$se / sqrt(4000), 1 / 4 + 1 / 2 / 8)
  expect_equal(c(found$lower, found$upper), c(0, 1))
  expect_equal(found$error, "years")
  expect_match(headline(found), "for which 2 years were studied")
})

test_that("a posterior does not undo a scenario's own rate in silence", {
  plans <- list(a = births_and_deaths(), b = births_and_deaths(0.7))
  drawn <- c(0.3, 0.4, 0.5)
  expect_refusal(seeded(plans, 9, 5, 5, posterior = cbind(f = drawn)), "argument", "as a function")
  found <- seeded(plans, 100, 1, 1, posterior = cbind(s = drawn))
  expect_equal(found$minimum, c(290, 300) / 3)
})

test_that("many quantiles from a spline are those of the distribution", {
  scores <- seq(-5, 5, length.out = 999)
  error <- function(shapes) {
    sd <- sqrt(prod(shapes) / sum(shapes)^2 / (sum(shapes) + 1))
    ranges <- list(mean = shapes[1] / sum(shapes), sd = sd, lower = 0, upper = 1)
    exact <- stats::qbeta(stats::pnorm(scores), shapes[1], shapes[2])
    max(abs(bounded_quantiles(rbind(scores), ranges) - exact)) / sd
  }
  for (shapes in list(c(2, 2), c(2, 500), c(300, 2), c(40, 60), c(0.5, 0.5), c(1.6, 0.2))) {
    expect_lt(error(shapes), 1e-5)
  }
  expect_lt(error(c(0.051, 0.95)), 1e-4)
})

test_that("survival that passes 1 by rounding is scaled down in every draw, with one message", {
  skip_on_cran()
  run <- function(survival) {
    x <- suppressWarnings(constant_model(fertility = matrix(0.3), survival = matrix(survival)))
    seeded(
      list(a = x, b = identity), 9, 9, 4, 5,
      individuals = TRUE, se = list(fertility = matrix(0.05)), draws = 40
    )
  }
  expect_length(capture_messages(found <- run(1.004)), 1)
  expect_equal(c(found$risk, found$minimum, found$failed), c(0, 0, 9, 9, 0, 0))
})
