# The sensitivity of growth and R0 to how often each environment occurs.

frequency_effects_of_random <- function(x, of, effort) {
  if (is.null(chain_of(x))) {
    unsupported(x, "Without a table of environments, `frequency_sensitivities()`", paste(
      "No kind of year has a frequency. `sensitivities()` gives the effect of each rate's mean",
      "and sd."
    ))
  }
  if (of == "r0") {
    need_split(x, "`frequency_sensitivities()`")
  }
  if (lasts_a_while(x)) {
    if (of == "r0") check_r0_is_finite(0, "sensitivities", x) else check_steady(x, "dies_out")
  }
  transition <- chain_of(x)$transition
  effects <- warning_once(vapply(seq_along(model_environments(x)), function(e) {
    direction <- -transition * transition[, e]
    direction[, e] <- -rowSums(direction[, -e, drop = FALSE])
    share <- chain_of(x)$stationary[[e]]
    moved <- function(by) {
      shares <- with_transition(x, transition + by * direction)$chain$stationary
      if (share < 0.5) shares[[e]] else -sum(shares[-e])
    }
    shift <- (moved(1e-5) - moved(-1e-5)) / 2e-5
    if (shift <= 1e-9 * min(share, 1 - share)) {
      return(c(NA_real_, NA_real_))
    }
    chain_slope(x, direction / shift, of, effort)
  }, numeric(2)))
  frequency_result(x, unname(chain_of(x)$stationary), effects, of)
}

# `effects` has a column for each environment: the sensitivity, and its standard error.
frequency_result <- function(x, frequency, effects, of) {
  new_result(
    list(
      environment = as_factor(seq_along(model_environments(x)), model_environments(x)),
      frequency = frequency, sensitivity = effects[1, ], se = effects[2, ]
    ), "frequency_sensitivities", x,
    notes = if (anyNA(effects)) "NA marks environments whose frequency is 0 or cannot change.",
    of = of
  )
}

# The derivative of `of`, and its standard error, as `direction` is added to the
# transition matrix.
chain_slope <- function(x, direction, of, effort) {
  transition <- chain_of(x)$transition
  changed <- direction != 0
  reach <- min(transition[changed] / abs(direction[changed]))
  if (reach == 0) {
    unsupported(x, "A parameter that makes a new change of environment possible")
  }
  exact <- is.null(draws_of(x)) && length(model_stages(x)[[1]]) == 1
  model_at <- function(by) with_transition(x, transition + by * direction)
  slope_along(model_at, reach, exact, of, effort)
}

# The same for the models `model_at(by)`, which exist within `reach` of 0. The rule's error goes as
# the fourth power of the step, and is judged from its distance to the second-order rule.
slope_along <- function(model_at, reach, exact, of, effort) {
  tol <- se_sought(effort)
  share <- if (exact) 1e-3 else if (is.null(effort$steps)) min((tol / 4)^0.25, 0.2) else 0.1
  h <- share * reach
  weights <- c(-1, 8, -8, 1) / (12 * h)
  runs <- mapply(function(by, weight) {
    effort <- tighter(effort, 1 / (2.5 * abs(weight)))
    moved <- model_at(by)
    found <- (if (of == "r0") r0_of else growth_of)(moved, effort)
    if (of == "r0") {
      check_r0_is_finite(found$r0, "sensitivities")
    } else if (found$log_lambda == -Inf) {
      check_steady(moved, "dies_out")
    }
    weight * c(found[[of]], found$se)
  }, c(2, 1, -1, -2) * h, weights)
  slope <- sum(runs[1, ])
  rounding <- 1e-15 * sum(abs(runs[1, ]))
  bias <- if (exact) {
    rounding * (rounding > 1e-9)
  } else {
    4 * share^2 * (slope - 0.75 * sum(runs[1, 2:3]))
  }
  c(slope, sqrt(sum(runs[2, ]^2, bias^2)))
}
