said <- function(x) gsub("\\s+", " ", paste(utils::capture.output(print(x)), collapse = " "))

cut_normal <- function(sd, ..., survival = list()) {
  rates <- list(b = varying(1.15, sd, "normal", ...))
  vital_model(list("n -> n" = ~b), survival, rates, negative = "zero")
}

eight_ages <- function() {
  year <- function(f) rbind(rep(f, 8), cbind(diag(0.9, 7), 0))
  random_model(list(year(0.6), year(0)), survival = list(year(0), year(0)), prob = c(0.95, 0.05))
}

burnt <- function(chance) {
  vital_model(
    list("a -> j" = ~ f * (1 - fire)),
    list("j -> a" = ~ 0.5 * (1 - fire), "a -> a" = ~ 0.7 * (1 - fire)),
    list(f = 1, fire = varying(chance, distribution = "bernoulli"))
  )
}

truncated_log <- function(sd) {
  logs <- seq(-30, 3, by = 1e-3)
  1e-3 * sum(logs * exp(logs) * dnorm(exp(logs), 1.15, sd)) / pnorm(1.15 / sd)
}

test_that("a fatal draw has its wait, and growth until then comes first", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  x <- cut_normal(0.2)
  limit <- growth_rate(x)
  expect_identical(limit$log_lambda, -Inf)
  expect_equal(limit$waiting_time, 1 / pnorm(-1.15 / 0.2), tolerance = 1e-8)
  expect_match(said(limit), "^While it lasts, the population grows by 13%.*224,000,000 steps")
  expect_match(said(r0(x)), "^While the population lasts, R0 is above 1.* 1.13 times")
  expect_match(said(diagnose(x)), "ends every lineage. That comes after 224,000,000")
  expect_named(summary(x, steps = 1e4)[2:3], c("surviving_growth", "surviving_r0"))
  for (sd in c(0.2, 0.7)) {
    found <- growth_rate(cut_normal(sd), "surviving", steps = 1e6)
    expect_lt(abs(found$log_lambda - truncated_log(sd)), 4 * found$se)
  }
  old <- cut_normal(0.2, survival = list("n -> old" = 0.1, "old -> old" = 0.5))
  expect_match(said(growth_rate(old)), "^The group of .* grows by 13%")
  expect_match(said(r0(old)), "^While the population lasts, R0 is above 1")
})

test_that("runs of draws have the wait and the survivors of the same runs of environments", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  x <- vital_model(
    list("a -> a" = ~ 0.4 * (z > -0.5), "b -> a" = ~ 0.4 * (z > -0.5)), list("a -> b" = 0.8),
    list(z = varying(0, 1, "normal"))
  )
  barren <- pnorm(-0.5)
  expect_equal(growth_rate(x, steps = 1e3)$waiting_time, 1 / barren + 1 / barren^2)
  own <- growth_rate(x, "surviving", steps = 1e6)
  twin <- growth_rate(barren_years(2, prob = c(1 - barren, barren)), "surviving", steps = 1e6)
  expect_lt(abs(own$log_lambda - twin$log_lambda), 4 * sqrt(own$se^2 + twin$se^2))
})

test_that("the wait allows for autocorrelation, and for rates that are fatal only together", {
  skip_on_cran()
  withr::local_seed(1)
  z <- rnorm(2e4)
  waits <- rep(NA, 2e4)
  for (step in 1:600) {
    waits[is.na(waits) & z < -1.15] <- step
    z <- 0.7 * z + sqrt(0.51) * rnorm(2e4)
  }
  found <- fatal_wait(cut_normal(1, autocorrelation = 0.7))$steps
  expect_lt(abs(found - mean(waits)), 4 * sd(waits) / sqrt(2e4))
  rate <- varying(0.6, 0.3, "normal")
  sum <- vital_model(list("n -> n" = ~ a + b), list(), list(a = rate, b = rate), negative = "zero")
  found <- fatal_wait(sum)
  expect_identical(found$kind, "rough")
  expect_lt(abs(log(found$steps * pnorm(-4 / sqrt(2)))), 4 / sqrt(found$deaths))
  expect_refusal(growth_rate(sum, "surviving"), "limit")
})

test_that("the survivors of a rare disaster are the population without it", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  x <- burnt(1e-5)
  spared <- at_mean_rates(burnt(0))
  expect_equal(growth_rate(x)$waiting_time, 1e5)
  expect_equal(growth_rate(x, "surviving")$lambda, (0.7 + sqrt(2.49)) / 2, tolerance = 1e-8)
  expect_equal(r0(x, "surviving")$r0, 0.5 / 0.3, tolerance = 1e-4)
  entropy <- function(model) evolutionary_entropy(model)$entropy
  expect_equal(entropy(x), entropy(spared), tolerance = 1e-4)
  found <- sensitivities(x, definition = "surviving", by = "rate", steps = 1e4)
  expect_identical(is.na(found$elasticity), found$rate == "fire")
  crowded <- equilibrium(density_model(x, "ricker", 100), steps = 1e4)
  expect_identical(unique(crowded$outcome), "fluctuates")
  expect_equal(sum(crowded$abundance), 100, tolerance = 1e-2)
})

test_that("every question tells of a remote fatal run", {
  skip_on_cran()
  withr::local_seed(1)
  for (x in list(cut_normal(0.2), eight_ages(), burnt(1e-5))) {
    when <- when_words(fatal_wait(x), model_clock(x))
    questions <- list(
      stable_structure, sensitivities, stochastic_elasticities, generation_time, damping_ratio,
      evolutionary_entropy, genealogy, trade_off, r0_by_season, control_effort,
      function(x, ...) perturbation_curve(x, change = -0.1, ...),
      function(x, ...) parameter_sensitivities(function(k) update(x, times = k), c(k = 0.9), ...),
      function(x, ...) equilibrium(density_model(x, "ricker", 100), ...)
    )
    for (question in questions) {
      text <- tryCatch(
        said(suppressWarnings(question(x, steps = 2e3))),
        fluxpop_error_dies_out = first_sentence
      )
      expect_match(text, when, fixed = TRUE)
      expect_no_match(text, "certain to die out|population dies out")
    }
  }
})

test_that("certain extinction that is remote leads with the chance in a human span", {
  skip_on_cran()
  x <- eight_ages()
  chance <- function(steps) {
    withr::with_seed(1, extinction_probability(x, c(1, rep(0, 7)), steps, replicates = 500))
  }
  expect_identical(chance(Inf)$probability, 1)
  expect_equal(fatal_wait(x)$steps, (0.05^-8 - 1) / 0.95)
  expect_match(said(chance(Inf)), paste0(
    "^From 1 founder, the chance of dying out within 100 steps is ",
    percent_text(chance(100)$probability, 3), "%.*certain only in the limit.*2.69e10"
  ))
})

test_that("a risk says when individual chance would change it, and how to add that", {
  skip_on_cran()
  withr::local_seed(1)
  otter <- example_model("otter")
  few <- c(2, 2, 2)
  for (found in list(quasi_extinction(otter, few, 1, 50), viability(otter, few, 1, 50))) {
    note <- about(found)$notes[1]
    expect_match(note, "leaves out chance in individual")
    whole <- eval(str2lang(sub(".* use ", "", note)))
    expect_lt(abs(utils::tail(whole[["risk"]] %||% whole$probability, 1) - 0.51), 0.03)
    expect_no_match(said(whole), "leaves out chance")
  }
  expect_no_match(said(quasi_extinction(otter, rep(2000, 3), 100, 50)), "leaves out chance")
  # The same numbers and growth, with slow and fast turnover
  noted <- function(f, s) {
    x <- constant_model(fertility = f, survival = s)
    grepl("leaves out chance", said(quasi_extinction(x, 60, 30, 20)))
  }
  expect_false(noted(0.01, 0.99))
  expect_true(noted(1, 0))
})

test_that("a risk of 0% or 100% from simulations gives its bound", {
  withr::local_seed(1)
  x <- random_model(list(1.1, 1.2))
  expect_match(said(quasi_extinction(x, 1e6, 10, 5, 1000)), "is 0% in the .*, and below 0.39%")
  expect_match(said(viability(x, 1e6, 10, 5, 1000)), "is 0% in the .*, and below 0.39%")
  expect_match(said(quasi_extinction(x, 1e6, 1e7, 5, 1000)), "100% in the .*, and above 99.61%")
  expect_match(said(quasi_extinction(1.1, 1e6, 10, 5)), "is 0%[.]")
})

test_that("an infection gives its generation interval, and the stage that infections enter", {
  seir <- continuous_model(
    rbind(E = c(0, 1.5), I = c(0, 0)), rbind(E = c(1 / 8, 0), I = c(-1 / 8, 1 / 5)),
    step = "day", subject = "infection"
  )
  expect_equal(generation_time(seir, "cohort")$generation_time, 13, tolerance = 1e-6)
  for (definition in c("r0", "parent_age", "cohort")) {
    expect_match(said(generation_time(seir, definition)), "^The mean generation interval.* 13 days")
  }
  expect_match(said(quietly(r0(seir, type = "I"), "immortal")), "they enter \"E\"")
  expect_equal(r0(seir, type = "E")$r0, 7.5)
})
