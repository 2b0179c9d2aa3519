# Sensitivities and stochastic elasticities of random models with dense matrices.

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

# The measure with the `batches` of its gradient, simulated until the elasticities are within
# tolerance.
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

# As linearise_any(). A change may move both the entries and the environments' probabilities.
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

elasticities_of_matrix <- function(x, effort) {
  check_gradient_size(x)
  year <- average_year(x)
  columns <- entry_columns(year)
  means <- rep(projection_of(year), year_count(x))
  weights <- list(
    elasticity = projection_of(x), elasticity_mean = means,
    elasticity_variability = Map(`-`, projection_of(x), means)
  )
  found <- summed_gradient(classes_apart(x), effort, weights, function(sums) {
    parts <- lapply(unname(sums), jackknife)
    lapply(c(value = "value", se = "se"), function(name) unlist(lapply(parts, `[[`, name)))
  })
  elasticities_from_batches(x, columns, found$batches, found$notes)
}

# Batches of the elasticity to each entry of a year, in all environments at once, for each of the
# model's parts. They are the shares of the steps that lasting lines of descent take that way.
flows_of_matrix <- function(x, effort) {
  found <- summed_gradient(x, effort, model_parts(x), function(sums) jackknife(sums$projection)$se)
  c(found$batches, list(steps = found$steps))
}

# Moves between classes of stages have no elasticity. Without them, a simulation need not wait for a
# slower class to fade.
classes_apart <- function(x) {
  classes <- if (is_stochastic(x) && is.null(surviving_wait(x))) class_entries(x)
  if (length(classes) < 2 || is_doomed(x)) {
    return(x)
  }
  keep_class(x, Reduce(function(a, b) Map(`|`, a, b), classes))
}
