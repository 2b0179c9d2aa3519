# The results of control_effort() and perturbation_curve(), and their sentences.

control_result <- function(x, now, full, divisor, overflows = FALSE) {
  reason <- if (full > 1) {
    complete_cut_note(full)
  } else if (divisor$r0 == Inf) {
    "The population persists without the chosen entries."
  } else if (divisor$r0 == 0) {
    "The chosen entries are zero, or take no part in breeding."
  } else if (overflows) {
    "The rise needed would take survival above 1."
  }
  possible <- is.null(reason)
  control_frame(
    list(
      cut = if (possible) 1 - 1 / divisor$r0 else NA_real_,
      se = if (possible) divisor$se / divisor$r0^2 else NA_real_, possible = possible, r0 = now,
      r0_full_cut = full
    ),
    x,
    notes = reason
  )
}

control_frame <- function(columns, x, ...) {
  new_result(c(columns, list(change = -columns$cut)), "control", x, ...)
}

complete_cut_note <- function(full) {
  sprintf("Even removing them all leaves R0 at %s.", format(full, digits = 4))
}

#' @export
headline.fluxpop_control <- function(x) {
  if (!is.null(x[["rate"]]) && !all(is.na(c(x$cut, x$value)))) {
    return(rate_control_text(x))
  }
  if (is.na(x$cut)) {
    subject <- if (is.null(x[["rate"]])) "the chosen entries" else quoted(x$rate)
    return(sprintf("No change in %s can bring R0 to 1.", subject))
  }
  sprintf(
    if (isTRUE(about(x)$deaths)) {
      paste(
        if (x$cut < 0) "Raising" else "Lowering",
        "the chosen death rates by %s%% brings R0 to 1."
      )
    } else if (x$cut >= 0) {
      "Lowering the chosen entries by %s%% brings R0 to 1."
    } else {
      "R0 is already below 1. Raising the chosen entries by %s%% brings it to 1."
    },
    percent_text(abs(x$cut), 3)
  )
}

# The sentence for the row of a rate that can bring R0 to 1.
rate_control_text <- function(x) {
  value <- format(x$value, digits = 4)
  if (!is.na(x$value) && (is.na(x$cut) || x$cut > 1 || x$value < 0)) {
    return(sprintf("Setting %s to %s brings R0 to 1.", quoted(x$rate), value))
  }
  if (x$cut > 1) {
    factor <- format(1 - x$cut, digits = 4)
    return(sprintf("Multiplying %s by %s brings R0 to 1.", quoted(x$rate), factor))
  }
  sprintf(
    "A %s of %s%% in %s%s brings R0 to 1.", if (x$cut < 0) "rise" else "fall",
    percent_text(abs(x$cut), 3), quoted(x$rate),
    if (is.na(x$value)) "" else sprintf(", to %s,", value)
  )
}

# `here` is the unchanged value, and `slope` a number or the reason for none.
curve_result <- function(x, of, type, change, here, slope, points, more = NULL, ...) {
  effect <- if (is.numeric(slope)) ifelse(change == 0, 0, slope * change) else NA * change
  columns <- c(
    list(change = change, exact = points$exact, linear = here + effect, feasible = points$feasible),
    more,
    list(
      se = points$se, difference = ifelse(points$exact == here, 0, points$exact - here),
      difference_se = points$difference_se
    )
  )
  new_result(
    columns, "perturbation", x,
    notes = c(
      if (anyNA(points$exact)) "NA marks changes that would make an entry or a rate impossible.",
      if (is.character(slope)) paste("There is no linear prediction.", slope)
    ),
    of = of, type = type, simulated = is_stochastic(x), ...
  )
}
