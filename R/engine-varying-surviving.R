# A varying model as it is for the populations that last; see R/engine-surviving-model.R. Either its
# plan has a `chain` of copies of the environments, in which each rate's normal variable is confined
# between a `lower` and an `upper` limit, or its formulas gain a trace that restarts a population.

surviving_of_varying <- function(x, care) {
  timed <- timed_skeleton(x)
  wait <- fatal_wait(x)
  if (!is.null(timed) && can_confine(x, timed$rates)) {
    lasting <- surviving_model(timed$model, care)
    plan <- lasting$surviving
    if (is.null(plan$trace)) {
      plan <- confining_plan(x, timed, plan, drop_impossible(lasting))
    }
  } else {
    plan <- restarting_plan(x, timed, wait)
  }
  plan[c("wait", "unknown")] <- list(wait, rates_without_slopes(x, timed, wait))
  if (!is.null(plan$trace)) {
    plan$vital <- vital_of(x)
    x <- with_entry_terms(x, plan$trace, trace_share, if (cuts_negatives(x)) "max" else "+")
  }
  replace(x, "surviving", list(plan))
}

# Confining one normal variable must say nothing of the others, or of its own next value.
can_confine <- function(x, rates) {
  all(
    rowSums(correlations_of(x)$within != 0)[rates] == 1,
    rate_field(draws_of(x), "autocorrelation")[rates] == 0
  )
}

confining_plan <- function(x, timed, plan, skeleton) {
  kind <- plan$origin
  origin <- timed$year[kind]
  chain <- plan$chain
  # A run must meet every environment and outcome of a Bernoulli rate, but not every far tail.
  stepped <- rate_field(draws_of(x), "distribution") == "bernoulli"
  event <- apply(cbind(origin, timed$lower[kind, stepped, drop = FALSE]), 1, toString)
  entering <- chain$stationary * rowSums(chain$transition * outer(event, event, `!=`))
  entering <- stats::ave(unname(entering), event, FUN = sum)
  chain$entry_rate <- replace(entering, entering == 0, 1)
  list(
    origin = origin, chain = chain, error = plan$error, skeleton = skeleton,
    lower = timed$lower[kind, , drop = FALSE], upper = timed$upper[kind, , drop = FALSE]
  )
}

restarting_plan <- function(x, timed, wait) {
  error <- -log(trace_share) * season_count(x) / wait$steps
  classes <- class_entries(x)
  if (error > 0.02 || (is.null(timed) && length(classes) > 1)) {
    abort("limit", c(
      "The populations that last cannot be followed in this model.",
      x = "The rates that can kill everyone are correlated, or do so only together.",
      i = "{.fn quasi_extinction} and {.fn project_population} simulate a given span of time."
    ))
  }
  warn_of_shortcut("Populations that die are restarted", error)
  list(trace = if (is.null(timed)) classes[[1]] else longest_lasting(timed$model), error = error)
}

# The rates that have no derivative along the surviving runs, since they move the line between those
# and the fatal ones. For continuous draws that is of no account if the wait is very long.
rates_without_slopes <- function(x, timed, wait) {
  stepped <- rate_field(draws_of(x), "distribution") == "bernoulli"
  smooth <- is.null(timed) || !all(stepped[timed$rates])
  if (smooth && wait$steps < 1e6 * season_count(x)) {
    return(changing_rates(x))
  }
  intersect(changing_rates(x), names(draws_of(x))[stepped])
}
