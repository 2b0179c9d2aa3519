# Exact sensitivities of constant and periodic models to each entry.

sensitivities_of_periodic <- function(x, of, effort) {
  columns <- measured_columns(x, of)
  found <- switch(of,
    r0 = r0_gradient(x),
    entropy = entropy_gradient(x),
    growth_gradient(x, of)
  )
  effects <- list(sensitivity = found$gradient, elasticity = columns$value * found$relative)
  sensitivity_result(x, of, columns, effects, found$notes)
}

# Each of these gives the `gradient` in every entry, and the same `relative` to
# the quantity itself.
growth_gradient <- function(x, of) {
  found <- periodic_eigen(x, gradient = TRUE)
  power <- if (of == "lambda") 1 / season_count(x) else 1
  relative <- power * found$gradient
  list(
    gradient = scale_by_log(relative, power * found$log_cycle, "sensitivity"),
    relative = relative
  )
}

r0_gradient <- function(x) {
  found <- .Call(C_r0_gradient, x)
  check_r0_is_regular(found$status, "sensitivities")
  found <- checked(found)
  list(
    gradient = found$gradient, relative = found$gradient / found$value,
    notes = immortal_note(max(found$gradient), "entries")
  )
}

entropy_gradient <- function(x) {
  found <- checked_stable(x, .Call(C_periodic_entropy, projection_of(x), TRUE))
  none <- found$entropy == 0
  list(
    gradient = found$gradient,
    relative = if (none) NA_real_ else found$gradient / found$entropy,
    notes = c(
      new_path_note(found$gradient),
      if (none) "Entropy is 0, so it has no proportional change: elasticities are NA."
    )
  )
}
