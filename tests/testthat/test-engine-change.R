# The model that a result's call of update() gives.
suggested_model <- function(found, x) {
  eval(str2lang(about(found)$call), list(x = x))
}

said <- function(found) {
  paste(c(headline(found), about(found)$notes), collapse = " ")
}

barren_years <- function() {
  otter <- example_model("otter")
  random_model(
    fertility = list(good = 3 * otter$fertility[[1]], bad = 0 * otter$fertility[[1]]),
    survival = rep(unname(otter$survival), 2)
  )
}

test_that("control names what it changed, and its call brings R0 to 1", {
  otter <- example_model("otter")
  found <- control_effort(otter, from = "adult")
  expect_match(said(found), "Lowering fertility from \"adult\" by 7.9", fixed = TRUE)
  expect_close(growth_rate(suggested_model(found, otter))$lambda, 1, 1e-8)
  none <- control_effort(otter, from = "adult", to = "adult")
  expect_match(said(none), "No change in fertility from \"adult\" to \"adult\"", fixed = TRUE)
  other <- eval(str2lang(sub(".*`(.*)`.*", "\\1", said(none))), list(x = otter))
  expect_equal(other$change, -0.027, tolerance = 0.02)
  expect_close(r0(suggested_model(other, otter))$r0, 1, 1e-8)
})

test_that("control of varying rates says when the entries hold only the other component", {
  skip_on_cran()
  withr::local_seed(1)
  x <- update(example_model("otter"), list(survival_pup = varying(0.6, 0.05, "beta")))
  expect_match(said(control_effort(x, to = "adult", steps = 1e3)), "survival, but no fertility")
})

test_that("every kind's call of update() brings R0 to 1", {
  skip_on_cran()
  dandelion <- example_model("dandelion")
  idle <- vital_model(list("a -> a" = ~ 0.2 + f), list("a -> a" = 0.5), c(f = 0))
  questions <- list(
    list(dandelion, seasons = factor("spring")),
    list(example_model("otter"), c("fertility", "survival"), 2:3),
    list(dandelion, rate = "fertility_large", seasons = 3), list(idle, rate = "f"),
    list(continuous_model(3, 2), "loss"), list(continuous_model(3, 2), "birth"),
    list(renewal_model(c(1, 3))), list(kept_sparse(specimens()$periodic)),
    list(density_model(example_model("otter"), "ricker", 60), "survival"),
    list(scalar_example(), environments = 1), list(specimens()$age, "loss")
  )
  for (question in questions) {
    found <- do.call(control_effort, question)
    expect_close(r0(suggested_model(found, question[[1]]))$r0, 1, 1e-7 + 10 * found$se)
  }
  expect_match(said(do.call(control_effort, questions[[3]])), "in season \"spring\"", fixed = TRUE)
})

test_that("control finds the factor on a beta rate whose rise is extreme", {
  skip_on_cran()
  withr::local_seed(1)
  x <- vital_model(
    list("a -> j" = 1), list("j -> a" = ~ s / 2, "a -> a" = ~s),
    list(s = varying(0.85, 0.08, "beta"))
  )
  found <- control_effort(x, rate = "s", steps = 2e4)
  # Without variation R0 is s / (2 (1 - s)), which is 1 at s = 2 / 3.
  expect_equal(1 + found$change, 2 / 3 / 0.85, tolerance = 0.01)
  there <- r0(suggested_model(found, x), steps = 1e5)
  expect_within_se(there$r0, there$se + 3 * found$se, 1)
})

test_that("control answers while the population lasts, if a fatal run is remote", {
  skip_on_cran()
  withr::local_seed(1)
  ages <- function(chance) {
    births <- rbind(0.6, matrix(0, 7, 8))
    moves <- rbind(0, cbind(diag(0.9, 7), 0))
    random_model(
      fertility = list(births, 0 * births), survival = list(moves, moves),
      prob = c(1 - chance, chance)
    )
  }
  x <- ages(0.05)
  now <- r0(x, definition = "surviving", steps = 1e5)
  for (rate in list(NULL, "survival_1")) {
    found <- control_effort(x, rate = rate, steps = 2e4)
    expect_match(said(found), "while the population lasts")
    expect_equal(found$r0, now$r0, tolerance = 0.01)
    there <- r0(suggested_model(found, x), definition = "surviving", steps = 1e5)
    expect_equal(there$r0, 1, tolerance = 0.01)
  }
  soon <- control_effort(ages(0.7), steps = 2e4)
  expect_false(soon$possible)
  expect_match(said(soon), "kills everyone")
  expect_no_match(said(soon), "are zero")
})

test_that("a curve's line is its tangent when a steady rate changes in one season", {
  x <- vital_model(
    list("a -> a" = ~f), list("a -> a" = ~s), c(s = 0.5),
    seasons = data.frame(f = c(0, 1))
  )
  found <- perturbation_curve(x, rate = "s", seasons = 1, change = -0.5, of = "lambda_cycle")
  expect_close(c(found$exact, found$linear), rep(0.25 * 1.5, 2))
  expect_match(said(found), "\"s\" in season \"1\"", fixed = TRUE)
  expect_match(said(found), "update(x, rates = \"s\", seasons = 1, times = 0.5)", fixed = TRUE)
})

test_that("an amount added to a mixed entry is shared in proportion", {
  x <- constant_model(fertility = 0.6, survival = 0.2)
  found <- perturbation_curve(x, change = 0.4, type = "absolute", of = "r0")
  expect_close(found$exact, 0.9 / 0.7)
  expect_no_match(said(found), "update")
})

test_that("the equilibrium's elasticity to a rate that differs by year is the slope for times", {
  skip_on_cran()
  x <- vital_model(
    list("a -> a" = ~ q * exp(-N / 100)), list("a -> a" = 0.5),
    environments = data.frame(q = c(2, 0.1))
  )
  withr::local_seed(1)
  found <- sensitivities(x, "equilibrium", by = "rate", steps = 5e4)
  q <- sample(c(2, 0.1), 1e5, TRUE)
  total <- function(q) {
    mean(Reduce(function(n, own) n * (0.5 + own * exp(-n / 100)), q, 50, accumulate = TRUE))
  }
  expect_equal(found$elasticity, log(total(q * 1.001) / total(q)) / 0.001, tolerance = 0.1)
  expect_equal(found$sensitivity, (total(q + 0.001) - total(q)) / 0.001, tolerance = 0.1)
})

test_that("a rate that differs by year takes the whole difference, and equal rates none", {
  skip_on_cran()
  withr::local_seed(1)
  make <- function(q, ...) {
    vital_model(
      list("a -> a" = ~ q * f), list("a -> a" = 0.3), list(f = varying(1, 0.2, "gamma")),
      environments = if (length(q) > 1) data.frame(q = q, row.names = names(q)), ...
    )
  }
  lambda <- function(q) {
    exp(mean(vapply(q, function(own) {
      stats::integrate(function(f) log(0.3 + own * f) * stats::dgamma(f, 25, 25), 0, 5)$value
    }, 0)))
  }
  pairs <- list(
    list(c(2.5, 0.3), c(2, 0.3)), list(c(3, 0), c(2, 0)), list(c(a = 3, b = 1), c(b = 0.3, a = 2))
  )
  for (pair in pairs) {
    found <- ltre(make(pair[[1]]), make(pair[[2]]), steps = 2e4)
    gap <- lambda(pair[[1]]) - lambda(pair[[2]])
    expect_within_se(found$contribution, found$se, (found$rate %in% "q") * gap, 1e-8)
  }
  steady <- vital_model(list("a -> a" = ~ q * f), list("a -> a" = 0.3), c(f = 1, q = 1.2))
  found <- ltre(make(c(2, 0.4)), steady, steps = 2e4)
  expect_within_se(sum(found$contribution), about(found)$sum_se, lambda(c(2, 0.4)) - 1.5)
  expect_identical(found$contribution[found$parameter == "other"], 0)
  found <- ltre(make(c(2, 0.3), prob = c(0.8, 0.2)), make(c(2, 0.3)), steps = 2e4)
  expect_identical(found$contribution[found$parameter != "other"], c(0, 0, 0))
  found <- ltre(make(c(3, 0, 0)), make(c(4, 0)), steps = 2e4)
  gap <- lambda(c(3, 0, 0)) - lambda(c(4, 0))
  expect_within_se(sum(found$contribution), about(found)$sum_se, gap)
})

test_that("any rate of plain matrices can vary, and is the old rate if its sd is 0", {
  skip_on_cran()
  withr::local_seed(1)
  models <- c(
    lapply(c("otter", "dandelion", "annual_plant", "hudsonia"), example_model),
    list(barren_years(), kept_sparse(specimens()$periodic))
  )
  for (x in models) {
    rates <- unique(rate_system(resolve_model(x))$rate)
    for (rate in sample(rates, 3)) {
      quiet <- function(value) {
        suppressMessages(quietly(update(x, stats::setNames(list(value), rate)), "survival"))
      }
      fixed <- resolve_model(quiet(0.01))
      drawn <- at_mean_rates(quiet(varying(0.01, 0, "beta")))
      for (part in c("fertility", "survival")) {
        own <- Map(function(a, b) a[rownames(b), colnames(b)], drawn[[part]], fixed[[part]])
        expect_equal(entry_values(own), entry_values(fixed[[part]]), tolerance = 1e-14)
        expect_equal(sum(entry_values(drawn[[part]])), sum(entry_values(fixed[[part]])))
      }
      expect_setequal(shown_rates(vital_of(drawn)), rates)
    }
  }
})

test_that("a plain model with a varying rate grows as its formula says", {
  skip_on_cran()
  withr::local_seed(1)
  x <- periodic_model(fertility = list(0, 2), survival = list(0.5, 0))
  drawn <- suppressMessages(
    update(x, list(survival_1 = 0.6, fertility_1 = varying(2, 1, "lognormal")))
  )
  expected <- (log(0.6 * 2) - log(1.25) / 2) / 2
  found <- growth_rate(drawn, steps = 2e4)
  expect_within_se(found$log_lambda, found$se, expected, 1e-8)
  why <- ltre(drawn, x, "log_lambda", steps = 2e4)
  expect_within_se(sum(why$contribution), about(why)$sum_se, expected, 1e-8)
})

test_that("a change of rate keeps the model's crowding", {
  skip_on_cran()
  withr::local_seed(1)
  for (name in c("otter", "annual_plant")) {
    x <- update(example_model(name), component = "fertility", times = 2)
    x <- density_model(x, "ceiling", 60)
    rate <- sensitivities(x, by = "rate")[1, ]
    still <- stats::setNames(list(varying(rate$value, 0, "normal")), rate$rate)
    drawn <- suppressMessages(update(x, still, seasons = rate[["season"]]))
    total <- function(x) sum(sensitivities(at_mean_rates(x), "equilibrium")$elasticity)
    expect_close(total(drawn), total(x), 1e-6)
  }
  limited <- density_model(example_model("otter"), "ricker", 60)
  drawn <- update(limited, list(survival_adult = varying(0.76, 0.05, "beta")))
  expect_close(crowding_of(drawn)$capacity, 60, 1e-8)
  unnamed <- vital_model(list("a -> a" = ~ 2 * exp(-N / 100)), list("a -> a" = 0.5))
  changed <- update(unnamed, "fertility_a", times = 1.5)
  expect_close(equilibrium(changed)$abundance, 100 * log(6), 1e-8)
})
