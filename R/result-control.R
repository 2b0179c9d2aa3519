# The results of control_effort() and perturbation_curve(), and their sentences.

# `divisor` is the R0 of the model in which the chosen entries are the births. `reason` is any that
# the caller knows of why no change will do.
control_result <- function(x, target, now, full, divisor, reason = NULL) {
  reason <- reason %||% if (full > 1) {
    complete_cut_note(full)
  } else if (divisor$r0 == Inf) {
    "The population persists without those entries."
  } else if (divisor$r0 == 0) {
    "Those entries are zero, or take no part in breeding."
  }
  possible <- is.null(reason)
  control_frame(
    list(
      cut = if (possible) 1 - 1 / divisor$r0 else NA_real_,
      se = if (possible) divisor$se / divisor$r0^2 else NA_real_, possible = possible, r0 = now,
      r0_full_cut = full
    ),
    x, target, reason
  )
}

# `reason` says why no change will do. Otherwise the result gives the call that makes the `change`.
control_frame <- function(columns, x, target, reason, change = list(times = 1 - columns$cut)) {
  call <- if (columns$possible) update_text(x, target, change, if (columns$se > 1e-5) 5 else 8)
  new_result(
    c(columns, list(change = -columns$cut)), "control", x,
    notes = c(reason, if (!is.null(call)) sprintf("The changed model is `%s`.", call)),
    reason = reason, changed = target_words(x, target), call = call
  )
}

# If the entries have some of the `other` component, the note gives the question for that.
zero_target_note <- function(target, other) {
  if (!other) {
    return("Those entries are zero.")
  }
  own <- target$component
  target$component <- setdiff(c("fertility", "survival"), own)
  sprintf(
    "Those entries hold %s, but no %s. To change that, use `%s`.", target$component, own,
    target_call("control_effort", target)
  )
}

lasting_r0_note <- "R0 is that of `definition = \"surviving\"`."

# A result for a model that a fatal run ends, after this `wait`, whatever was tried.
with_fatal_reason <- function(found, x, wait) {
  reason <- paste(fatal_words(wait, model_clock(x)), "So R0 stays 0 in the long run.")
  revised(found, notes = c(setdiff(about(found)$notes, about(found)$reason), reason))
}

complete_cut_note <- function(full) {
  sprintf("Even removing them all leaves R0 at %s.", format(full, digits = 4))
}

#' @export
headline.fluxpop_control <- function(x) {
  changed <- about(x)$changed %||% quoted_target(x)
  if (!x$possible) {
    return(sprintf("No change in %s can bring R0 to 1.", changed))
  }
  if (!is.null(x[["rate"]])) {
    return(rate_control_text(x, changed))
  }
  rise <- x$cut < 0
  sprintf(
    if (rise && x$r0 < 1) {
      "R0 is already below 1. %s %s by %s%% brings it to 1."
    } else {
      "%s %s by %s%% brings R0 to 1."
    },
    if (rise) "Raising" else "Lowering", changed, percent_text(abs(x$cut), 3)
  )
}

# A result that an earlier release saved does not say what was changed.
quoted_target <- function(x) {
  if (is.null(x[["rate"]])) "the chosen entries" else quoted(x$rate)
}

# The sentence for the row of a rate that can bring R0 to 1.
rate_control_text <- function(x, changed) {
  value <- format(x$value, digits = 4)
  if (!is.na(x$value) && (is.na(x$cut) || x$cut > 1 || x$value < 0)) {
    return(sprintf("Setting %s to %s brings R0 to 1.", changed, value))
  }
  if (x$cut > 1) {
    return(sprintf("Multiplying %s by %s brings R0 to 1.", changed, format(1 - x$cut, digits = 4)))
  }
  sprintf(
    "A %s of %s%% in %s%s brings R0 to 1.", if (x$cut < 0) "rise" else "fall",
    percent_text(abs(x$cut), 3), changed, if (is.na(x$value)) "" else sprintf(", to %s,", value)
  )
}

# `here` is the unchanged value, and `slope` a number or the reason for none. `by_update` says
# whether update() can make the change.
curve_result <- function(x, target, of, type, change, here, slope, points, more = NULL,
                         by_update = TRUE, ...) {
  effect <- if (is.numeric(slope)) ifelse(change == 0, 0, slope * change) else NA * change
  columns <- c(
    list(change = change, exact = points$exact, linear = here + effect, feasible = points$feasible),
    more,
    list(
      se = points$se, difference = ifelse(points$exact == here, 0, points$exact - here),
      difference_se = points$difference_se
    )
  )
  shown <- utils::tail(change[change != 0 & !is.na(points$exact) & !points$feasible %in% FALSE], 1)
  call <- if (by_update && length(shown) > 0) update_text(x, target, typed_change(shown, type), 10)
  new_result(
    columns, "perturbation", x,
    notes = c(
      if (anyNA(points$exact)) "NA marks changes that would make an entry or a rate impossible.",
      if (is.character(slope)) paste("There is no linear prediction.", slope),
      if (!is.null(call)) sprintf("A change of %s gives `%s`.", format(shown), call)
    ),
    of = of, type = type, simulated = is_stochastic(x), changed = target_words(x, target), ...
  )
}

#' @export
headline.fluxpop_perturbation <- function(x) {
  sprintf(
    if (about(x)$type == "absolute") {
      "Each change is added to %s."
    } else {
      "Each change acts in proportion on %s."
    },
    about(x)$changed
  )
}
