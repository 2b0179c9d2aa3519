test_that("an error acts in proportion, so a barren year stays barren", {
  skip_on_cran()
  withr::local_seed(1)
  x <- boom_and_bust()
  mean <- 1.5 * fertility_of(example_model("otter"))[[1]][1, 3]
  draws <- draws_from(x, se = c(fertility_adult = 0.1))
  expect_identical(unique(draws$values[2, 1, ]), 0)
  expect_moments(draws$values[1, 1, ], 2 * mean, 0.2)
  factor <- draws$values[1, 1, 7] / (2 * mean)
  expect_close(own_entries(drawn_model(draws, 7)), own_entries(
    update(x, "fertility_adult", times = factor)
  ))
  ask_of <- list(lambda = growth_rate, r0 = r0, generation_time = generation_time)
  for (of in names(ask_of)) {
    at <- function(times) {
      withr::with_seed(2, ask_of[[of]](update(x, "fertility_adult", times = times))[[of]])
    }
    slope <- abs(at(1.03) - at(0.97)) / 0.06
    expect_close(uncertainty(x, of, se = c(fertility_adult = 0.1))$se, slope * 0.1 / mean, 0.05)
  }
})

test_that("a seasonal rate has the same error as matrices and as formulas", {
  formulas <- vital_model(
    list("a -> a" = ~fertility_a), list("a -> a" = 0.5),
    seasons = data.frame(fertility_a = c(2, 0, 1))
  )
  plain <- with_entries(formulas, own_entries(formulas))
  # The cycle multiplies by (2 k + 0.5) 0.5 (k + 0.5), whose slope is 2.75 at k = 1.
  for (x in list(formulas, plain)) {
    for (statistic in list("lambda_cycle", function(x) growth_rate(x)$lambda_cycle)) {
      expect_close(uncertainty(x, statistic, se = c(fertility_a = 0.15))$se, 0.275, 1e-6)
    }
  }
})

test_that("drawn rates keep their means and errors, within their own ranges", {
  skip_on_cran()
  withr::local_seed(1)
  x <- vital_model(
    list("b -> a" = ~ f * g * exp(z - k * N), "b -> b" = ~ f * (1 - g)),
    list("a -> b" = ~ plogis(b), "b -> b" = ~ s * exp(-m)),
    list(f = 2, g = 0.9, z = 0, k = 0.01, b = 0.1, s = 0.95, m = 0.1)
  )
  se <- c(f = 1, g = 0.08, z = 0.3, k = 0.006, b = 0.5, s = 0.04)
  draws <- draws_from(x, se = se)
  values <- draws$values[1, , ]
  expect_moments(values, unlist(vital_of(x)$rates[names(se)]), se)
  expect_true(all(values[c("f", "g", "k", "s"), ] >= 0, values[c("g", "s"), ] <= 1))
  expect_within_se(mean(values["b", ] < 0), 0.008, pnorm(0, 0.1, 0.5))
  expect_null(draws$entries)
  expect_identical(drawn_inputs(draws)[, , 5], vital_inputs(vital_of(drawn_model(draws, 5)))[1, ])
})

test_that("fates sum to at most 1, and no draw is dropped", {
  skip_on_cran()
  withr::local_seed(1)
  survival <- mat(".5 0; .42 .9")
  x <- constant_model(fertility = mat("0 1; 0 0"), survival = survival)
  entries <- draws_from(x, se = list(survival = mat(".06 0; .06 .08")))$entries
  living <- rbind(entries[5, ] + entries[6, ], entries[8, ])
  expect_lte(max(living), 1 + 1e-15)
  expect_moments(living, c(0.92, 0.9), c(sqrt(2) * 0.06, 0.08))
  expect_identical(unique(c(entries[c(1, 2, 4, 7), ])), 0)

  formulas <- vital_model(
    list("b -> a" = ~f), list("a -> a" = ~stay, "a -> b" = ~grow),
    list(f = 1, stay = 0.5, grow = 0.42)
  )
  se <- c(f = 0.3, stay = 0.06, grow = 0.06)
  expect_caution(draws <- draws_from(formulas, se = se), "errors", "impossible")
  expect_lte(max(draws$values[1, "stay", ] + draws$values[1, "grow", ]), 1 + 1e-11)
  expect_moments(draws$values[1, "f", ], 1, 0.3)

  certain <- random_model(fertility = list(1, 1), survival = list(1, 0.6))
  expect_caution(draws <- draws_from(certain, se = c(survival_1 = 0.08)), "errors", "less error")
  expect_identical(unique(draws$values[1, 1, ]), 1)
  expect_moments(draws$values[2, 1, ], 0.6, 0.06)
})

test_that("a covariance by rate gives the same by formula, by the delta method and by draws", {
  withr::local_seed(1)
  x <- vital_model(list("a -> a" = ~f), list("a -> a" = ~s), list(f = 1.5, s = 0.5))
  covariance <- matrix(c(0.0016, -0.001, -0.001, 0.0025), 2, dimnames = rep(list(c("s", "f")), 2))
  se <- list(covariance = covariance)
  expect_close(uncertainty(x, se = se)$se, sqrt(sum(covariance)))
  expect_moments(replicates_of(x, se = se, method = "parametric"), 2, sqrt(sum(covariance)))
  dimnames(se$covariance) <- rep(list(c("s", "ff")), 2)
  expect_refusal(uncertainty(x, se = se), "argument", "no rate \"ff\"")
})

test_that("a rate at the end of its range has a derivative from one side", {
  x <- vital_model(list("a -> a" = ~ 2 * (1 - g)), list("a -> a" = 0.5), list(g = 1))
  growth <- function(x) growth_rate(x)$lambda
  expect_close(uncertainty(x, growth, se = c(g = 0.1))$se, 0.2, 1e-6)
})

test_that("an error shifts a normal varying rate, and scales any other", {
  withr::local_seed(1)
  x <- vital_model(
    list("a -> a" = ~ exp(e)), list("a -> a" = ~s),
    list(e = varying(0.01, 0.2, "normal"), s = varying(0.85, 0.08, "beta"))
  )
  draws <- draws_from(x, se = c(e = 0.1, s = 0.08), count = 1000)
  best <- which.max(draws$values[1, "s", ])
  rates <- draws_of(drawn_model(draws, best))
  expect_close(rate_field(rates, "mean"), draws$values[1, , best])
  expect_close(rate_field(rates, "sd"), c(0.2, 0.08 * draws$factors["s", best]))
  inputs <- drawn_inputs(draws)
  found <- run_program(vital_program(vital_of(draws$model)), rbind(inputs[, , best]))$values
  expect_close(found, c(exp(rates$e$mean), rates$s$mean))
})

test_that("other models share the random numbers, and leave R's as they were", {
  withr::local_seed(1)
  otter <- example_model("otter")
  fewer <- update(otter, component = "fertility", times = 0.5)
  for (error in list(list(sizes = 30), list(se = c(survival_adult = 0.05)))) {
    first <- draw_rates(do.call(error_source, c(list(otter), error)), 20)
    before <- .Random.seed
    second <- draw_like(do.call(error_source, c(list(fewer), error)), first)
    expect_identical(.Random.seed, before)
    expect_identical(second$entries[10:18, ], first$entries[10:18, ])
  }
})

test_that("pooled years and the sample err together in valid draws", {
  withr::local_seed(1)
  rows <- data.frame(
    stage = 1, fate = 1:0, count = c(6, 4, 19, 1), offspring = c(5, 0, 30, 0), year = c(1, 1, 2, 2)
  )
  pooled <- count_model(rows, 0, 1, year = "year", pool = TRUE)
  both <- draws_from(pooled, years = TRUE)$entries
  expect_lt(max(both[2, ]), 1)
  expect_gt(sd(both[2, ]), 1.5 * sd(draws_from(pooled)$entries[2, ]))
  years <- pooled_entries(pooled, cbind(c(2, 0), 1))
  expect_close(with_pooled_error(pooled, matrix(own_entries(pooled), 2, 2), years), years)
})

test_that("what a model keeps of its errors serves with no more arguments", {
  skip_on_cran()
  withr::local_seed(1)
  posterior <- as.matrix(bird_draws())
  kept <- with_errors(bird(), list(posterior = posterior))
  expect_identical(c(uncertainty(kept)), c(uncertainty(bird(), posterior = posterior)))
  se <- list(covariance = cov(posterior))
  linked <- with_errors(bird(), se)
  expect_identical(c(uncertainty(linked)), c(uncertainty(bird(), se = se)))

  # Good years were seen six times, and bad ones twice.
  seen <- with_errors(random_model(list(1.2, 0.7), prob = c(0.75, 0.25)), list(years = c(6, 2)))
  expect_match(headline(uncertainty(seen)), "which 8 years")
  expect_moments(draws_from(seen, years = NULL)$years[1, ], 0.75, sqrt(0.75 * 0.25 / 8))
  for (errors in list(list(years = c(6, 2)), list(posterior = unname(posterior)))) {
    expect_refusal(growth_rate(with_errors(bird(), errors)), "model", "edited")
  }

  skip_if_not_installed("knitr")
  skip_if_not_installed("xml2")
  expect_match(part_text(kept, c("growth", "methods")), "0.989 to 1.06.*posterior draws")
  expect_match(part_text(linked, c("growth", "methods")), "cannot tell.*delta method")
})
