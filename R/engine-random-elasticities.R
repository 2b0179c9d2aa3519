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
