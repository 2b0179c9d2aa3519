# Large changes in any kind of model, by building each changed model and asking it afresh.

# A function of a change, as from as_change(), that gives the model that `make` builds, or NULL if
# there is none. The attribute "feasible" says whether survival stays at most 1, or at most what it
# was. It is NA if survival is not known.
as_mover <- function(x, make) {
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

rate_mover <- function(x, rate, cases) {
  ask(x, "with_rate", rate, cases, list(times = 1), TRUE, what = "`rate`")
  as_mover(x, function(change) with_trial_rate(x, rate, cases, change))
}

entry_mover <- function(x, entries, cases, effort) {
  make <- function(change) {
    quietly(ask(x, "update", entries, cases, change), c("survival", "implausible", "unused"))
  }
  as_mover(x, if (is.null(effort$tol)) on_own_grids(x, make) else make)
}

# A change of some size and `type`, as update() takes it.
typed_change <- function(by, type) {
  if (type == "absolute") list(plus = by) else list(times = 1 + by)
}

# The sizes of the entries that a change of some `type` moves.
moved_entries <- function(x, moved, type) {
  sizes <- function(model) {
    columns <- ask(at_mean_rates(model), "as.data.frame")
    abs(columns[["value"]] %||% columns[["offspring"]])
  }
  before <- sizes(x)
  after <- sizes(moved(typed_change(1, type)) %||% x)
  # Half the change, since an age class is blurred a little with its neighbours.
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
  moved <- entry_mover(x, list(from = from, to = to, component = component), cases, effort)
  sizes <- moved_entries(x, moved, type)
  change <- if (type == "absolute") {
    check_changes(change %||% seq(-min(sizes), 1, length.out = 41), -Inf)
  } else {
    check_changes(change, -1)
  }
  moved_curve(x, moved, sizes, change, type, of, effort)
}

# The curve from a mover of entries or rates of some `sizes`. The `slope` may be known already.
moved_curve <- function(x, moved, sizes, change, type, of, effort, slope = NULL, ...) {
  measure <- paired_measures(x, of, effort)
  here <- measure(x)
  points <- lapply(change, function(by) {
    if (by == 0) {
      return(c(exact = here$value, se = here$se, difference_se = 0, feasible = has_split(x) || NA))
    }
    model <- moved(typed_change(by, type))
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
  slope <- slope %||% answer_or_reason(moved_slope(x, moved, sizes, type, of, effort, measure))
  curve_result(x, of, type, change, here$value, slope, points, ...)
}

# A draw of varying rates can make a changed entry negative, which only a run shows.
measure_if_valid <- function(model, measure) {
  quietly(unless_invalid(measure(model)), "immortal")
}

moved_slope <- function(x, moved, sizes, type, of, effort, measure) {
  linear <- if (is_stochastic(x)) {
    linearise_paired(x, of, effort, measure)
  } else {
    ask(x, "parameter_sensitivities", of, effort)
  }
  here <- linear$coordinates(x)
  gap <- function(by) {
    model <- moved(typed_change(by, type)) %||% abort("entry", "There is no such model.")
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

control_of_any <- function(x, component, from, to, seasons, environments, effort) {
  component <- control_component(x, component)
  by_deaths <- any(component %in% c("loss", "mortality"))
  entries <- list(from = from, to = to, component = component)
  moved <- entry_mover(x, entries, chosen_cases(x, seasons, environments), effort)
  now <- r0_of(x, effort)$r0
  r0_at <- moved_r0(x, function(factor) moved(list(times = factor)), effort)
  full <- if (by_deaths) NA_real_ else r0_at(0)$r0 %||% NA_real_
  rise <- (now > 1) == by_deaths
  root <- if (isTRUE(full > 1)) no_root else unit_root(r0_at, list(if (rise) further else nearer))
  reason <- if (isTRUE(full > 1)) {
    complete_cut_note(full)
  } else if (is.na(root$factor)) {
    no_root_note(x, rise, by_deaths)
  }
  new_control(
    list(
      cut = 1 - root$factor, se = root$se, possible = is.null(reason), r0 = now, r0_full_cut = full
    ),
    x,
    notes = reason, deaths = by_deaths
  )
}

# The `component` of control_effort(), as update() names it.
control_component <- function(x, component) {
  if (!is.null(draws_of(x))) {
    return(check_choices(component, c("fertility", "survival")))
  }
  if (!in_continuous_time(x)) {
    check_choice(component, "fertility")
    return(NULL)
  }
  births <- check_choice(component, c("fertility", "birth", "loss", "mortality")) %in%
    c("fertility", "birth")
  if (births) "fertility" else if (is_stochastic(x)) "loss" else "mortality"
}

no_root_note <- function(x, rise, by_deaths) {
  if (!rise) {
    return(
      if (by_deaths) "Even with none of those deaths, R0 is below 1." else "No reduction will do."
    )
  }
  paste0(
    "No rise of up to a millionfold will do",
    if (!is.null(draws_of(x))) " that keeps survival at most 1", "."
  )
}
