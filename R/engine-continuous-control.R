# The change in births or deaths that brings the R0 of a continuous-time model to 1.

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
