# Structure, sensitivities and control of continuous-time models without switching.

floquet_state <- function(x, level) {
  checked(.Call(C_floquet_state, x, level))
}

# A `size` for refine() on equally long parts, each judged by its own largest value.
by_part <- function(parts) {
  function(value) {
    largest <- apply(matrix(abs(value), ncol = parts), 2, max)
    rep(largest, each = length(value) / parts)
  }
}

structure_of_continuous <- function(x, effort) {
  columns <- stage_columns(x)
  solve <- function(level) {
    state <- floquet_state(x, level)
    trend <- sum(state$log_growth) * diff(x$times) / x$times[length(x$times)]
    log_total <- c(0, cumsum(state$log_growth - trend))[columns$season]
    c(state$right, state$left, log_total + 1)
  }
  found <- matrix(refine_rates(x, solve, effort$tol, by_part(3))$value, ncol = 3)
  found[, 1:2] <- pmax(found[, 1:2], 0)
  time <- x$times[columns$season]
  structure_result(x, found[, 1], found[, 2], found[, 3] - 1, labels = list(time = time))
}

sensitivities_of_continuous <- function(x, of, effort) {
  if (of == "entropy") {
    unsupported(x, "`of = \"entropy\"`")
  }
  columns <- ask(x, "as.data.frame")
  measure <- quietly(measure_with_error(x, of, effort), "immortal")
  value <- measure$value
  if (of == "r0") {
    check_r0_is_finite(value, "sensitivities")
  }
  found <- if (of == "r0") {
    r0_rate_gradient(x, value, effort)
  } else {
    refine_rates(x, function(level) {
      state <- floquet_state(x, level)
      span <- if (of == "lambda") 1 else cycle_length(x)
      span * c(state$gradient, -state$gradient, state$birth_flows, state$loss_flows)
    }, effort$tol, by_part(2))
  }
  if (any(found$error > 0) || measure$error > 0) {
    found$error <- found$error + (x$misfit + 1e-13) * finite_size(found$value)
  }
  refined_sensitivities(x, columns, found, measure, of)
}

# The model with its births divided by R0. Its `immortal` stages would outgrow the rest, so they are
# given a death rate that is some `times` any rate of growth.
critical_rates <- function(x, r0, immortal, times = 2) {
  critical <- scale_births(x, 1 / r0)
  own <- cell_rows(x, "loss")[diag(immortal, length(immortal)) > 0]
  deaths <- times * length(immortal) * rate_scale(critical)
  change_cells(critical, function(series) replace(series, own, series[own] + deaths))
}

# A sensitivity of R0 is infinite if it depends on the death rate that immortal stages are given.
r0_rate_gradient <- function(x, r0, effort) {
  immortal <- x$labels %in% immortal_stages(x)
  with_deaths <- function(times) {
    model <- critical_rates(x, r0, immortal, times)
    refine_rates(x, function(level) {
      state <- floquet_state(model, level)
      flows <- c(state$birth_flows, state$loss_flows)
      c(state$gradient / r0, -state$gradient, flows) / sum(state$birth_flows)
    }, effort$tol, by_part(2))
  }
  found <- with_deaths(2)
  if (any(immortal)) {
    other <- with_deaths(4)$value
    endless <- abs(other - found$value) > 1e-3 * abs(found$value)
    endless[seq_len(length(other) / 4)] <- endless[seq_len(length(other) / 4)] |
      c(outer(immortal, immortal, `&`))
    found$value[endless] <- ifelse(found$value[endless] < 0, -Inf, Inf)
  }
  found
}

# `found` holds the sensitivities relative to the `measure`, then the elasticities.
refined_sensitivities <- function(x, columns, found, measure, of) {
  rows <- seq_along(columns$value)
  # Those of R0 are found at the R0 that was computed, so its error enters twice.
  found$error <- found$error + 2 * measure$error * finite_size(found$value)
  absolute <- function(relative) ifelse(relative[rows] == 0, 0, measure$value * relative[rows])
  effects <- list(
    sensitivity = absolute(found$value), elasticity = found$value[-rows], se = absolute(found$error)
  )
  sensitivity_result(x, of, columns, effects, immortal_note(found$value, "rates"))
}

# The model with `change(series)` in place of the pieces of some seasons.
change_seasons <- function(x, seasons, change, otherwise = identity) {
  during <- panel_seasons(x) %in% match_labels(seasons, x$seasons, "seasons")
  x$pieces <- Map(
    function(series, on) if (on) change(series) else otherwise(series), x$pieces, during
  )
  x
}

control_of_continuous <- function(x, component, from, to, seasons, environments, effort) {
  refuse_options(x, list(environments = environments), "environments")
  component <- check_choice(component, c("fertility", "birth", "loss"))
  stages <- seq_along(x$labels)
  from <- stages %in% match_labels(from, x$labels, "from")
  now <- continuous_r0(x, effort)$value
  r0_with <- function(model) quietly(continuous_r0(model, effort), "immortal")
  if (component == "loss") {
    if (!is.null(to)) {
      abort("argument", "Deaths lead nowhere: choose their stages with {.arg from}, not {.arg to}.")
    }
    return(death_control(x, now, from, seasons, r0_with))
  }
  chosen <- c(outer(stages %in% match_labels(to, x$labels, "to"), from, `&`))
  births <- cell_rows(x, "birth")
  rest <- change_seasons(
    x, seasons, function(series) series * c(!chosen, rep(1, length(chosen) + 1))
  )
  # As for matrix models, the chosen births take the role of all births.
  keep_only <- function(kept) {
    function(series) {
      losses <- cell_rows(x, "loss")
      series[losses, ] <- series[losses, ] - series[births, ] * !kept
      series[births, ] <- series[births, ] * kept
      series
    }
  }
  divisor <- r0_with(change_seasons(x, seasons, keep_only(chosen), keep_only(FALSE)))
  control_result(x, now, r0_with(rest)$value, list(r0 = divisor$value, se = divisor$se))
}

# The factor on the death rates of some stages that brings R0 to 1.
death_control <- function(x, now, stages, seasons, r0_with) {
  size <- length(stages)
  losses <- cell_rows(x, "loss")
  r0_at <- function(log_factor) {
    moved <- change_seasons(x, seasons, function(series) {
      deaths <- rowsum(series[losses, , drop = FALSE], rep(seq_len(size), each = size))
      own <- losses[diag(size) == 1]
      series[own, ] <- series[own, ] + expm1(log_factor) * stages * deaths
      series
    })
    r0_with(moved)
  }
  excess <- function(log_factor) 1 - 2 / (1 + r0_at(log_factor)$value)
  reach <- 0
  repeat {
    reach <- reach + if (now > 1) log(10) else -log(10)
    beyond <- quietly(excess(reach), "tolerance")
    if ((beyond > 0) != (now > 1) || abs(reach) > 13) {
      break
    }
  }
  possible <- (beyond > 0) != (now > 1)
  factor <- if (possible) exp(stats::uniroot(excess, sort(c(0, reach)), tol = 1e-14)$root)
  se <- NA_real_
  if (possible) {
    slope <- (excess(log(factor) - 1e-3) - excess(log(factor) + 1e-3)) / 1e-3
    se <- factor * r0_at(log(factor))$se / abs(slope)
  }
  control_frame(
    list(
      cut = 1 - (factor %||% NA), se = se, possible = possible,
      r0 = now, r0_full_cut = NA_real_
    ),
    x,
    notes = if (!possible) "Even a millionfold change in those death rates is not enough.",
    deaths = TRUE
  )
}
