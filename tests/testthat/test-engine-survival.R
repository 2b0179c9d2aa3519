overfull <- function(sum) {
  births <- rbind(c(0, 1.2), 0)
  quietly(constant_model(fertility = births, survival = rounded_fates(sum)), "survival")
}

rounded_fates <- function(sum) {
  cbind(c(0.4, 0.6) * sum, c(0, 0.5))
}

expect_scaled <- function(code, ...) {
  found <- NULL
  expect_signal(expect_message, found <- code, "message", "rounding", c(...))
  found
}

# The result of the call that an error suggests.
as_suggested <- function(x, question) {
  error <- tryCatch(question(x), fluxpop_error_survival = identity)
  expect_match(gsub("\\s+", " ", conditionMessage(error)), error$code, fixed = TRUE)
  question(eval(str2lang(error$code)))
}

chance_questions <- list(
  function(x) extinction_probability(x, c(1, 0))$probability,
  function(x) lifetime_reproduction(x)$variance,
  function(x) growth_rate(x, variances = TRUE)$demographic_variance,
  function(x) {
    set.seed(1)
    project_population(x, c(50, 50), 5, individuals = TRUE)$abundance
  },
  function(x) {
    set.seed(1)
    quasi_extinction(x, c(3, 3), 4, 10, individuals = TRUE, replicates = 200)$probability
  },
  function(x) {
    set.seed(1)
    found <- quietly(uncertainty(x, replicates = 100, sizes = 50), "unseen")
    c(found$estimate, found$lower, found$upper)
  },
  function(x) {
    set.seed(1)
    viability(x, c(3, 3), 4, 10, 10, individuals = TRUE, se = c(fertility_2 = 0.1), draws = 40)$risk
  }
)

test_that("survival that passes 1 by rounding is scaled down, with a message", {
  skip_on_cran()
  lives <- list(
    function(x) lifespan(x, at_death = TRUE)$deaths, function(x) life_history(x)$keyfitz_entropy,
    function(x) maturity(x)$probability
  )
  for (question in c(chance_questions, lives)) {
    for (sum in c(1.0001, 1.01)) {
      found <- expect_scaled(question(overfull(sum)), format(sum), "scaled down")
      expect_close(found, expect_silent(question(overfull(1))))
    }
  }
  # All reach the second stage, where a line ends with the least fixed point of this function.
  q <- stats::uniroot(function(q) (1 + q) / 2 * exp(1.2 * (q - 1)) - q, c(0, 0.9), tol = 1e-13)$root
  expect_close(expect_scaled(chance_questions[[1]](overfull(1.0001))), q)
})

test_that("beyond rounding, the error gives a call that scales survival", {
  skip_on_cran()
  for (question in chance_questions) {
    expect_close(as_suggested(overfull(1.011), question), question(overfull(1)))
  }
  expect_refusal(uncertainty(overfull(1.011), sizes = 50), "entry", "max_survival")
  drawn <- vital_model(
    list("a -> a" = 0.4), list("a -> a" = ~s), list(s = varying(0.86, 0.15, "normal"))
  )
  capped <- vital_model(
    list("a -> a" = 0.4), list("a -> a" = ~ min(s, 1)), list(s = varying(0.86, 0.15, "normal"))
  )
  risk <- function(x) {
    set.seed(1)
    extinction_probability(x, 2, 10, replicates = 100)$probability
  }
  expect_close(as_suggested(drawn, risk), risk(capped))
})

test_that("max_survival scales each season and environment alone, however the model is written", {
  skip_on_cran()
  sums <- c(0.9, 1.3, 1.1, 1)
  expected <- lapply(pmin(sums, 1), rounded_fates)
  x <- quietly(kinds = "survival", vital_model(
    list("2 -> 1" = 1.2), list("1 -> 1" = ~ 0.4 * s, "1 -> 2" = ~ 0.6 * s, "2 -> 2" = 0.5),
    list(s = ~ ifelse(late, second, first)),
    seasons = data.frame(late = 0:1),
    environments = data.frame(first = sums[c(1, 3)], second = sums[c(2, 4)])
  ))
  scaled <- update(x, max_survival = 1)
  expect_close(scaled$survival, expected)
  expect_identical(scaled$fertility, x$fertility)
  expect_identical(shown_rates(vital_of(scaled)), shown_rates(vital_of(x)))
  expect_close(update(scaled, max_survival = 1)$survival, expected)
  expect_close(update(scaled, list(s = 0.8))$survival, rep(list(rounded_fates(0.8)), 4))
  plain <- with_parts(x, x$fertility, x$survival)
  expect_close(update(plain, max_survival = 1)$survival, expected)
  expect_close(update(overfull(1.2), max_survival = 0.8)$survival, rounded_fates(0.8))
  expect_refusal(update(x, max_survival = 1, times = 2), "argument", "of its own")
  expect_refusal(update(x, max_survival = 0), "argument", "max_survival")
  expect_refusal(update(continuous_model(2, 1), max_survival = 1), "unsupported")
  skip_if_not_installed("Matrix")
  size <- 600
  moves <- Matrix::sparseMatrix(c(2:size, size), 1:size, x = c(1.2, rep(0.9, size - 1)))
  births <- Matrix::sparseMatrix(1, 3, x = 2, dims = c(size, size))
  sparse <- quietly(constant_model(fertility = births, survival = moves), "survival")
  expect_close(r0(update(sparse, max_survival = 1))$r0, 2 * 0.9)
})

test_that("rounding in formulas is scaled in each draw, and a larger sum is still refused", {
  skip_on_cran()
  make <- function(share, s = varying(0.5, distribution = "bernoulli")) {
    vital_model(
      list("b -> a" = 2), list("a -> a" = ~ s * share, "a -> b" = ~ s * share, "b -> b" = 0.5),
      list(s = s, share = share)
    )
  }
  risk <- function(x) {
    set.seed(1)
    extinction_probability(x, c(2, 0), 10, replicates = 100)$probability
  }
  expect_close(expect_scaled(risk(make(0.502)), "as much as 1.004"), risk(make(0.5)))
  expect_close(expect_scaled(chance_questions[[4]](make(0.502))), chance_questions[[4]](make(0.5)))
  helped <- quietly(kinds = "survival", vital_model(
    list("a -> a" = 1), list("a -> a" = ~ 1.004 + N / 100)
  ))
  expect_refusal(
    suppressMessages(project_population(helped, 10, 3, individuals = TRUE)), "survival", "1.104"
  )
})

# The share of draws in which a result says that survival passed 1.
noted_excess <- function(result) {
  note <- grep("summed to more than 1", about(result)$notes, value = TRUE)
  sum(as.numeric(sub(".* in ([0-9.e-]+)% .*", "\\1", note))) / 100
}

test_that("growth and risk say how often a varying survival passes 1", {
  skip_on_cran_unless_sanitizing()
  s <- varying(0.86, 0.15, "normal")
  share <- stats::pnorm(1, 0.86, 0.15, lower.tail = FALSE)
  births <- list("b -> a" = 0.5)
  models <- list(
    vital_model(births, list("a -> b" = 0.5, "b -> b" = ~s), list(s = s), negative = "zero"),
    vital_model(
      births, list("a -> a" = ~ s / 2, "b -> b" = 0.9, "a -> b" = ~half),
      list(s = s, half = ~ s / 2),
      negative = "zero"
    ),
    vital_model(
      births, list("a -> b" = ~ ifelse(late, s, 0.5), "b -> b" = ~s), list(s = s),
      seasons = data.frame(late = 0:1), negative = "zero"
    )
  )
  set.seed(1)
  for (x in models) {
    results <- list(
      growth_rate(x, steps = 1e5), r0(x, steps = 1e5), sensitivities(x, steps = 1e5),
      quasi_extinction(x, c(50, 50), 1, 20, replicates = 5000),
      viability(x, c(50, 50), 1, 20, 5000), project_population(x, c(5, 5), 100, replicates = 500)
    )
    expect_lt(max(abs(vapply(results, noted_excess, 0) - share)), 0.012)
    expect_identical(noted_excess(growth_rate(update(x, max_survival = 1), steps = 1e4)), 0)
  }
  # Shares that sum to 1 are no excess, nor are births that count as moves for a type.
  x <- vital_model(
    list("a -> b" = ~f, "b -> a" = 1), list("a -> a" = ~ 0.3 * g, "a -> b" = ~ 1 - 0.3 * g),
    list(f = varying(2, 0.5, "gamma"), g = varying(0.5, 0.2, "beta"))
  )
  expect_identical(noted_excess(growth_rate(x, steps = 1e4)), 0)
  expect_identical(noted_excess(r0(x, type = "a", steps = 1e4)), 0)
})
