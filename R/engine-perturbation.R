# The perturbation curve of a periodic model, whose changed matrices are all solved in one call.

curve_of_periodic <- function(x, from, to, seasons, change, type, component, of, rate, environments,
                              effort) {
  cases <- chosen_cases(x, seasons, environments)
  if (!is.null(rate)) {
    return(rate_curve(x, rate, cases, change, type, of, effort))
  }
  if (of == "r0" || !is.null(component)) {
    need_split(x, "`perturbation_curve()`")
  }
  parts <- if (has_split(x)) "r0" else "lambda"
  entries <- entry_coordinates(x, parts)
  direction <- change_direction(
    x, entry_values(choose_entries(x, from, to, seasons)), type, component
  )
  change <- check_changes(change, max(-(entries / direction)[direction > 0]))
  check_limit(as.double(length(entries)) * length(change), "entries", "The changed models")
  changed <- pmax(entries + outer(direction, change), 0)
  whole <- seq_len(sum(lengths(projection_of(x))))
  as_measured <- function(all) {
    if (of == parts || parts == "lambda") {
      all
    } else {
      all[whole, , drop = FALSE] + all[-whole, , drop = FALSE]
    }
  }
  slope <- answer_or_reason(sum(weigh(
    cbind(ask(x, "sensitivities", of, NULL)$sensitivity), c(as_measured(cbind(direction)))
  )))
  feasible <- rep(NA, length(change))
  if (parts == "r0") {
    sums <- rowsum(cbind(entries, changed)[-whole, , drop = FALSE], entry_nodes(x)$from)
    feasible <- unname(colSums(sums[, -1, drop = FALSE] > pmax(sums[, 1], 1) + 1e-9) == 0)
  }
  exact <- measure_each(x, of, as_measured(cbind(entries, changed)))
  if (anyNA(exact)) {
    checked(list(status = "range"))
  }
  curve_result(x, of, type, change, exact[1], slope, list(
    exact = exact[-1], feasible = feasible, se = 0 * change, difference_se = 0 * change
  ))
}

# The change in every entry of each part, for a change of 1.
change_direction <- function(x, chosen, type, component) {
  parts <- if (has_split(x)) model_parts(x)[-1] else list(projection_of(x))
  values <- vapply(parts, entry_values, as.double(chosen))
  values <- matrix(values, ncol = length(parts), dimnames = list(NULL, names(parts)))
  if (!is.null(component)) {
    wanted <- check_choice(component, names(parts)) == names(parts)
    direction <- outer(chosen, wanted) * if (type == "absolute") 1 else values
  } else if (type == "proportional") {
    direction <- chosen * values
  } else if (length(parts) == 1) {
    direction <- as.double(chosen)
  } else if (any(chosen & rowSums(values) == 0)) {
    abort(
      "argument",
      "Some chosen entries are zero. Say with {.arg component} whether they are births."
    )
  } else {
    direction <- weigh(proportions(values, 1), chosen)
  }
  if (all(direction == 0)) {
    refuse_zero_entries()
  }
  c(direction)
}

refuse_zero_entries <- function() {
  abort(
    "argument",
    "The chosen entries are all zero, so only {.code type = \"absolute\"} can change them."
  )
}

check_changes <- function(change, least) {
  change <- change %||% seq(least, 1, length.out = 41)
  if (!is.numeric(change) || length(change) == 0 || !all(is.finite(change))) {
    bad_argument(change, "change", "finite numbers")
  }
  if (min(change) < least * (1 + 1e-12)) {
    abort("argument", "A {.arg change} below {format(least)} would make an entry negative.")
  }
  as.double(change)
}
