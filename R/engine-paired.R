# Several models on common random numbers, compared chain by chain.

# A function that gives a model's `of` as measure_with_error() does, on the same random numbers
# each time. A first run of `x` settles their number.
paired_measures <- function(x, of, effort) {
  if (!is_stochastic(x)) {
    return(function(model) measure_with_error(model, of, effort))
  }
  if (is.null(effort$steps)) {
    # An exact model may cease to be so when changed.
    first <- quietly(measure_with_error(x, of, rough(effort)), "immortal")
    effort$steps <- min(max(first$steps, 16384), effort$max_steps)
  }
  # The burn-in that `x` needs, with room for models like it.
  probe <- replace(effort, c("steps", "paired"), list(min(effort$steps, 4096), 1))
  needed <- suppressWarnings(measure_with_error(x, of, probe))$scatter$burn_in
  effort$paired <- max(128, ceiling(1.5 * needed))
  same_numbers <- common_random_numbers()
  function(model) same_numbers(model, measure_with_error, of, effort)
}

# Each chain's own relative error in a measure, or zeros if it was not simulated.
chain_errors <- function(measure) {
  measure$error * (measure$scatter$errors %||% numeric(64))
}

# The error that the chains do not show.
unpaired_error <- function(measure) {
  if (any(chain_errors(measure) != 0)) 0 else measure$error
}

# The standard error of the difference between two paired measures.
difference_error <- function(one, other) {
  if (!is.finite(one$value - other$value)) {
    return(0)
  }
  chains <- one$value * chain_errors(one) - other$value * chain_errors(other)
  jackknife(rbind(chains))$se + one$value * unpaired_error(one) +
    other$value * unpaired_error(other)
}

# As linearise_any(), for a simulated model: a slope is taken along each chain.
linearise_paired <- function(x, of, effort, measure = paired_measures(x, of, effort)) {
  here <- regular_measure(x, of, effort, measure)
  coordinates <- function(model) {
    found <- quietly(measure(model), "immortal")
    found$log + chain_errors(found)
  }
  list(
    value = here$value, coordinates = coordinates, relative = TRUE, slope = paired_slope,
    effect = function(slopes) {
      found <- jackknife(rbind(slopes))
      c(found$value, sqrt(found$se^2 + (found$value * here$error)^2))
    },
    error = function(found) found$gain * unpaired_error(here) + 1e-4 * abs(mean(found$slope))
  )
}

# As slope_of(), with the longest step that the curvature allows; that leaves an error of about
# 1e-4 of the slope. A parameter that moves chances makes each chain jump, and a short step would
# meet too few of the jumps.
paired_slope <- function(moved, value, size, step) {
  for (step in 10^-(2:4)) {
    found <- quietly(slope_of(moved, value, size, step), "smooth")
    if (isTRUE(mean(found$error) <= 5e-3 * abs(mean(found$slope)) + stats::sd(found$slope))) {
      break
    }
  }
  found
}
