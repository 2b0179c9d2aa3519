growth_result <- function(x, log_lambda, method = "exact", se = 0, margin = 0,
                          steps = 0, ...) {
  columns <- list(
    lambda = exp(log_lambda), lambda_cycle = exp(log_lambda * cycle_length(x)),
    log_lambda = log_lambda, se = se, lower = log_lambda - margin, upper = log_lambda + margin,
    method = method, steps = steps, lambda_lower = exp(log_lambda - margin),
    lambda_upper = exp(log_lambda + margin)
  )
  step <- model_step(x)
  if (!is.null(step) && step$count != 1) {
    columns[[paste0("lambda_", unit_name(step$unit))]] <- exp(log_lambda / step$count)
  }
  wait <- if (log_lambda == -Inf) fatal_wait(x)
  columns$waiting_time <- wait_column(wait)
  subject <- if (identical(model_subject(x), "infection")) "The number of cases"
  new_result(columns, "growth", x, wait = wait, ..., subject = subject)
}

# `found` has a `value`, its `se`, the `margin` of its interval, its `method` and its `steps`.
growth_from <- function(x, found, ...) {
  growth_result(
    x, found$value, found$method, found$se, found$margin, found$steps,
    scatter = found$scatter, ...
  )
}

periodic_log_lambda <- function(matrices) {
  checked(.Call(C_periodic_growth, matrices))$log_cycle / length(matrices)
}

growth_of_periodic <- function(x, method, effort) {
  growth_result(x, periodic_log_lambda(projection_of(x)))
}

growth_of_random <- function(x, method, effort) {
  x <- drop_impossible(x)
  if (method == "small_noise") {
    check_products(x)
    return(small_noise_growth(x))
  }
  cycle <- if (method != "simulation") as_fixed_cycle(x)
  if (!is.null(cycle)) {
    return(growth_result(x, periodic_log_lambda(projection_of(cycle))))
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
    return(growth_result(x, -Inf, notes = fatal))
  }
  refuse_cohorts(x, "The small-noise approximation does not hold for this model.")
  found <- .Call(C_small_noise, projection_of(x), chain_of(x))
  if (found$status == "diverges") {
    abort("diverges", c(
      "The small-noise approximation has no value for this model.",
      i = "The life cycle and the environments both cycle without end."
    ))
  }
  growth_result(
    x, checked(found)$value / season_count(x), "small_noise",
    se = NA_real_, margin = NA_real_,
    notes = "This is an approximation for small variation. Its error is unknown, so se is NA."
  )
}
