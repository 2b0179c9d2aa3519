# Perturbation curves for any kind of model, found by building and solving each changed model.

# Makes a function that takes a change, as from as_change(), and gives the model that `make` builds,
# or NULL if the change is impossible. The model's attribute "feasible" says whether survival stays
# at most 1, or at most what it was. It is NA if survival is not known.
model_changer <- function(x, make) {
  most <- function(model) unlist(lapply(survival_of(at_mean_rates(model)), colSums))
  limit <- pmax(most(x), 1) + 1e-9
  function(change) {
    model <- unless_invalid(make(change))
    if (!is.null(model)) {
      structure(model, feasible = if (has_split(x)) all(most(model) <= limit) else NA)
    }
  }
}

# NULL if a change makes an entry or a distribution impossible, or a model too large to solve.
unless_invalid <- function(code) {
  none <- function(error) NULL
  tryCatch(
    code,
    fluxpop_error_entry = none, fluxpop_error_distribution = none, fluxpop_error_limit = none
  )
}

rate_changer <- function(x, rate, cases) {
  ask(x, "with_rate", rate, cases, list(times = 1), TRUE, what = "`rate`")
  model_changer(x, function(change) with_trial_rate(x, rate, cases, change))
}

entry_changer <- function(x, entries, cases, effort) {
  make <- function(change) {
    quietly(ask(x, "update", entries, cases, change), c("survival", "implausible", "unused"))
  }
  model_changer(x, if (is.null(effort$tol)) on_own_grids(x, make) else make)
}

# A change of some size and `type`, as update() takes it.
typed_change <- function(by, type) {
  if (type == "absolute") list(plus = by) else list(times = 1 + by)
}

# The present sizes of the entries that a change of some `type` affects.
changed_entry_sizes <- function(x, changed, type) {
  sizes <- function(model) {
    columns <- ask(at_mean_rates(model), "as.data.frame")
    abs(columns[["value"]] %||% columns[["offspring"]])
  }
  before <- sizes(x)
  after <- sizes(changed(typed_change(1, type)) %||% x)
  # The threshold is half the change, since an age class shares a little of it with its neighbours.
  found <- before[abs(after - before) > if (type == "absolute") 0.5 else 1e-9 * before]
  if (length(found) == 0) {
    refuse_zero_entries()
  }
  found
}

curve_of_any <- function(x, from, to, seasons, change, type, component, of, rate, environments,
                         effort) {
  if (of == "r0") {
    need_split(x, "`perturbation_curve()`")
  }
  cases <- chosen_cases(x, seasons, environments)
  if (!is.null(rate)) {
    return(rate_curve(x, rate, cases, change, type, of, effort))
  }
  changed <- entry_changer(x, list(from = from, to = to, component = component), cases, effort)
  sizes <- changed_entry_sizes(x, changed, type)
  change <- if (type == "absolute") {
    check_changes(change %||% seq(-min(sizes), 1, length.out = 41), -Inf)
  } else {
    check_changes(change, -1)
  }
  curve_of_changes(x, changed, sizes, change, type, of, effort)
}

# The perturbation curve. `changed` is from model_changer(), and `sizes` are the present sizes of
# the entries or rates that it changes. The `slope` at no change is computed unless it is given.
curve_of_changes <- function(x, changed, sizes, change, type, of, effort, slope = NULL, ...) {
  measure <- paired_measures(x, of, effort)
  here <- measure(x)
  points <- lapply(change, function(by) {
    if (by == 0) {
      return(c(exact = here$value, se = here$se, difference_se = 0, feasible = has_split(x) || NA))
    }
    model <- changed(typed_change(by, type))
    found <- if (!is.null(model)) measure_if_valid(model, measure)
    if (is.null(found)) {
      return(c(exact = NA_real_, se = NA, difference_se = NA, feasible = FALSE))
    }
    c(
      exact = found$value, se = found$se, difference_se = difference_error(found, here),
      feasible = attr(model, "feasible")
    )
  })
  points <- as.list(as.data.frame(do.call(rbind, points)))
  points$feasible <- as.logical(points$feasible)
  slope <- slope %||%
    answer_or_reason(slope_of_changes(x, changed, sizes, type, of, effort, measure))
  curve_result(x, of, type, change, here$value, slope, points, ...)
}

# A draw of varying rates can make a changed entry negative, which only a run shows.
measure_if_valid <- function(model, measure) {
  quietly(unless_invalid(measure(model)), "immortal")
}

slope_of_changes <- function(x, changed, sizes, type, of, effort, measure) {
  linear <- if (is_stochastic(x)) {
    linearise_paired(x, of, effort, measure)
  } else {
    ask(x, "parameter_sensitivities", of, effort)
  }
  here <- linear$coordinates(x)
  gap <- function(by) {
    model <- changed(typed_change(by, type)) %||% abort("entry", "There is no such model.")
    linear$coordinates(model) - here
  }
  size <- if (type == "absolute") max(mean(abs(sizes)), 1e-2 * all(sizes == 0)) else 1
  slope <- linear$slope %||% slope_of
  found <- unless_invalid(quietly(slope(gap, size, here, linear$step %||% 1e-4), "smooth"))
  if (is.null(found)) {
    return("Even a small change is impossible.")
  }
  linear$value * linear$effect(found$slope)[[1]]
}

# A rate's own `name`, its different `values` in some cases, and the `value` if there is just one.
current_rate <- function(x, rate, cases) {
  x <- at_mean_rates(x)
  system <- rate_system(x)
  values <- unique(system$values[rate_cells(x, system, rate, cases)])
  list(
    name = match_rate(rate, unique(system$rate)), values = values,
    value = if (length(values) == 1) values else NA_real_
  )
}

rate_curve <- function(x, rate, cases, change, type, of, effort) {
  changed <- rate_changer(x, rate, cases)
  current <- current_rate(x, rate, cases)
  least <- if (type == "absolute") -min(abs(current$values)) else -1
  change <- check_changes(change %||% seq(least, 1, length.out = 41), -Inf)
  curve_of_changes(
    x, changed, current$values, change, type, of, effort,
    slope = if (!is_stochastic(x)) answer_or_reason(rate_slope(x, rate, cases, type, of)),
    more = list(
      value = if (type == "absolute") current$value + change else current$value * (1 + change)
    ),
    rate = current$name
  )
}

rate_slope <- function(x, rate, cases, type, of) {
  system <- rate_system(x)
  sizes <- rate_cells(x, system, rate, cases) * if (type == "absolute") 1 else system$values
  gradient <- cbind(ask(x, "sensitivities", of, NULL)$sensitivity)
  sum(rate_chain(system, system$at(system$values, TRUE), sizes)(gradient))
}
