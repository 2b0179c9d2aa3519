# Sensitivities of random models.

# The measure, with the `model` whose gradient of log growth is needed, and a function to `convert`
# batches of that gradient into those of the measure's log.
random_measure <- function(x, of, effort) {
  check_gradient_size(x)
  if (of != "r0") {
    growth <- growth_of(x, effort)
    measure <- growth_measure(x, of, growth$log_lambda, growth$se)
    return(c(measure, list(model = x, convert = function(batches) measure$span * batches)))
  }
  fertility <- entry_values(fertility_of(x))
  measure <- r0_measure(r0_of(x, tighter(effort, 1 / 4)), rep(1:2, each = length(fertility)), x)
  c(measure, list(model = divide_fertility(x, measure$value), convert = function(batches) {
    relative <- batches / rep(colSums(weigh(batches, fertility)), each = nrow(batches))
    rbind(relative, relative * measure$value)
  }))
}

# The measure with its gradient's `batches`, once elasticities are within tolerance.
random_gradient <- function(x, of, effort) {
  if (of == "entropy") {
    return(entropy_gradient_of_random(x, effort))
  }
  measure <- random_measure(x, of, effort)
  values <- entry_coordinates(x, of)
  error <- function(batches) {
    relative <- jackknife(batches, measure$convert)
    relative$se * values / sum(relative$value * values, na.rm = TRUE)
  }
  c(measure, gradient_batches(measure$model, effort, error))
}

sensitivities_of_random <- function(x, of, effort) {
  columns <- measured_columns(x, of)
  found <- random_gradient(x, of, effort)
  if (any(unlist(found$outgrown))) {
    warn_of_tails("The sensitivities of zero entries that would link groups of stages")
  }
  if (of == "r0") {
    warn_if_unpaired(x, found$steps, "zero entries")
  }
  relative <- jackknife(found$batches, found$convert)
  erratic <- erratic_zeros(relative, columns$value)
  relative$value[erratic] <- NA
  relative$value[found$infinite] <- Inf
  relative$se[found$infinite] <- 0
  effects <- simulated_effects(found, relative, lapply(relative, `*`, columns$value))
  sensitivity_result(x, of, columns, effects, c(
    found$notes, found$remarks, new_path_note(relative$value),
    if (length(erratic) > 0) {
      "NA marks zero entries whose effect is too erratic to estimate from this run."
    }
  ))
}

linearise_random <- function(x, of, effort) {
  found <- random_gradient(x, of, effort)
  in_chain <- seq_along(chain_of(x)$transition)
  effect <- function(change) {
    along <- function(batches) colSums(weigh(found$convert(batches), change[-in_chain]))
    entries <- unlist(jackknife(found$batches, along))
    chain <- c(0, 0)
    if (any(change[in_chain] != 0)) {
      if (of == "entropy") {
        unsupported(
          x, "Entropy's sensitivity to the chances of environments",
          why = "Compare `evolutionary_entropy()` between two models instead."
        )
      }
      direction <- matrix(change[in_chain], nrow(chain_of(x)$transition))
      chain <- chain_slope(x, direction, if (of == "r0") of else "log_lambda", effort) *
        switch(of,
          r0 = 1 / found$value,
          lambda = 1,
          lambda_cycle = season_count(x)
        )
    }
    total <- entries[[1]] + chain[1]
    through_value <- (of != "entropy") * total * found$relative_se
    found$value * c(total, sqrt(entries[[2]]^2 + chain[2]^2 + through_value^2))
  }
  list(
    value = if (anyNA(found$elastic)) 0 else found$value, effect = effect,
    coordinates = function(model) c(chain_of(model)$transition, entry_coordinates(model, of))
  )
}
