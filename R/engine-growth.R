# The growth of periodic and random models, and the way from any kind's numbers to its result.

growth_from <- function(x, found, notes = NULL) {
  growth_result(x, found, if (found$value == -Inf) fatal_wait(x), notes)
}

# The numbers of a growth rate or an R0, as growth_result() describes them. By default it is exact.
root_numbers <- function(value, method = "exact", se = 0, margin = 2 * se, steps = 0) {
  list(value = value, se = se, margin = margin, method = method, steps = steps)
}

periodic_log_lambda <- function(matrices) {
  checked(.Call(C_periodic_growth, matrices))$log_cycle / length(matrices)
}

growth_of_periodic <- function(x, method, effort) {
  growth_from(x, root_numbers(periodic_log_lambda(projection_of(x))))
}

growth_of_random <- function(x, method, effort) {
  x <- drop_impossible(x)
  if (method == "small_noise") {
    check_products(x)
    return(small_noise_growth(x))
  }
  cycle <- if (method != "simulation") as_fixed_cycle(x)
  if (!is.null(cycle)) {
    return(growth_from(x, root_numbers(periodic_log_lambda(projection_of(cycle)))))
  }
  check_products(x)
  run <- function(settings) checked(.Call(C_random_growth, projection_of(x), chain_of(x), settings))
  found <- simulated_growth(run, season_count(x), method, effort)
  growth_from(x, found, notes = if (found$doomed) describe_fatal(x))
}

# A run of environments that kills everyone, in words; NULL if none is found.
describe_fatal <- function(x) {
  if (!is.null(draws_of(x))) {
    return(no_lineage_note)
  }
  x <- drop_impossible(x)
  fatal <- checked(.Call(C_random_classes, projection_of(x), chain_of(x)))$fatal
  if (length(fatal) == 0) {
    return(NULL)
  }
  runs <- rle(model_environments(x)[fatal])
  times <- ifelse(runs$lengths > 1, sprintf(" (%d times)", runs$lengths), "")
  shown <- paste0(quoted(runs$values), times)
  if (length(shown) > 8) {
    shown <- c(shown[1:7], "and so on")
  }
  sprintf(
    "Sooner or later comes a run of environments that nobody survives: %s.",
    paste(shown, collapse = ", then ")
  )
}

small_noise_growth <- function(x) {
  fatal <- describe_fatal(x)
  if (!is.null(fatal)) {
    return(growth_from(x, root_numbers(-Inf), notes = fatal))
  }
  refuse_cohorts(x, "The small-noise approximation does not hold for this model.")
  found <- .Call(C_small_noise, projection_of(x), chain_of(x))
  if (found$status == "diverges") {
    abort("diverges", c(
      "The small-noise approximation has no value for this model.",
      i = "The life cycle and the environments both cycle without end."
    ))
  }
  growth_from(
    x, root_numbers(checked(found)$value / season_count(x), "small_noise", NA_real_),
    notes = "This is an approximation for small variation. Its error is unknown, so se is NA."
  )
}
