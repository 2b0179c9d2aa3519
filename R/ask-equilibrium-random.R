# The sensitivities of the long-run mean total in a random environment.

# Central differences of a thousandth of each rate, between runs through the same years.
random_equilibrium_effects <- function(x, by, initial, effort) {
  run <- shared_run(x, initial, "`of = \"equilibrium\"`")
  if (by == "entry") {
    unsupported(x, "`of = \"equilibrium\"` by entry", why = "Use `by = \"rate\"`.")
  }
  now <- long_run_case(x, run, effort)
  if (is.null(now$burn_in)) {
    abort("equilibrium", c(
      "The population has no long-run total with a derivative.",
      i = "Its long run is {quoted(now$outcome)}: see {.fn equilibrium}."
    ))
  }
  warn_of_cases(x, now$outcome, effort)
  total <- mean_totals(x, now)
  rows <- if (is.null(draws_of(x))) {
    system <- rate_system(x)
    c(rate_columns(x, system), list(value = mean_rates(x, system)))
  } else {
    parameter_rows(x)
  }
  share <- ifelse(acts_by_jumps(x, rows), 0.1, 1e-3)
  slopes <- do.call(cbind, map_cases(seq_along(rows$rate), function(i) {
    step <- share[i] * if (rows$value[i] == 0) 1e-2 else abs(rows$value[i])
    sides <- lapply(c(-step, step), function(by) with_shifted_rate(x, lapply(rows, `[`, i), by))
    ends <- vapply(sides, function(y) {
      if (is.null(y)) {
        return(total)
      }
      found <- long_run_batches(y, run, effort, future_model(y), now$burn_in, case_steps(effort))
      mean_totals(x, found)
    }, total)
    (ends[, 2] - ends[, 1]) / (step * sum(lengths(sides) > 0))
  }))
  effect <- colMeans(slopes)
  bias <- pmax(share^2, 1e-4) * effect
  scale <- rows$value / mean(total)
  effects_by_rate(x, rows, "equilibrium", list(
    sensitivity = effect, elasticity = scale * effect,
    se = sqrt(apply(slopes, 2, batch_se)^2 + bias^2),
    elasticity_se = abs(scale) *
      sqrt(apply(slopes - outer(total / mean(total), effect), 2, batch_se)^2 + bias^2)
  ), NULL)
}

# Flags the rows whose rate changes a few years greatly, as the chance of a fire does. They are
# moved by a tenth, since a short step would change too few years to show its error.
acts_by_jumps <- function(x, rows) {
  draws <- draws_of(x)
  if (is.null(draws)) {
    return(logical(length(rows$rate)))
  }
  rows$rate %in% names(draws)[rate_field(draws, "distribution") == "bernoulli"] |
    lacks_derivative(list(model = x, compiled = compiled_rates(x)), rows, conditional_normals(x))
}

# The model with `by` added to the rate of one `row`, or NULL if that is impossible.
with_shifted_rate <- function(x, row, by) {
  rate <- as.character(row$rate)
  season <- intersect(as.character(row[["season"]]), model_seasons(x))
  cases <- chosen_cases(x, if (length(season) > 0) season, NULL)
  tryCatch(
    {
      change <- if (isTRUE(row[["parameter"]] == "sd")) {
        list(value = revised_rate(draws_of(x)[[rate]], sd = row$value + by))
      } else {
        list(plus = by)
      }
      with_trial_rate(x, rate, cases, change)
    },
    fluxpop_error = function(error) NULL
  )
}
