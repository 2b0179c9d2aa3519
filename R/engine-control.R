# The change in chosen entries that brings R0 to 1: from a formula for matrix models, and by a
# search for the others.

control_of_matrix <- function(x, component, from, to, seasons, environments, effort) {
  need_split(x, "`control_effort()`")
  component <- check_choices(component, c("fertility", "survival"))
  chosen <- choose_entries(x, from, to, seasons, environments)
  parts <- model_parts(x)
  kept <- replace(parts, component, lapply(parts[component], drop_entries, chosen))
  rest <- with_parts(x, kept$fertility, kept$survival)
  target <- keep_entries(parts[[if (length(component) > 1) "projection" else component]], chosen)
  r0_with <- function(model) r0_of(model, effort)
  now <- r0_with(x)$r0
  full <- quietly(r0_with(rest)$r0, "immortal")

  # The multiplier that stops growth is one over the R0 of the model in which
  # the chosen entries are the births. Stages that do not breed take no part.
  main <- main_entries(x)
  roles <- with_parts(x, keep_entries(target, main), keep_entries(projection_of(rest), main))
  divisor <- quietly(r0_with(roles), "immortal")
  overflows <- "survival" %in% component && divisor$r0 > 0 &&
    survival_overflows(x, keep_entries(survival_of(x), chosen), 1 / divisor$r0)
  control_result(x, now, full, divisor, overflows)
}

survival_overflows <- function(x, chosen, multiplier) {
  before <- unlist(lapply(survival_of(x), colSums))
  after <- before + (multiplier - 1) * unlist(lapply(chosen, colSums))
  any(after > pmax(before, 1) + 1e-9)
}

control_of_any <- function(x, component, from, to, seasons, environments, effort) {
  component <- control_component(x, component)
  by_deaths <- any(component %in% c("loss", "mortality"))
  entries <- list(from = from, to = to, component = component)
  changed <- entry_changer(x, entries, chosen_cases(x, seasons, environments), effort)
  now <- r0_of(x, effort)$r0
  r0_at <- r0_by_factor(x, function(factor) changed(list(times = factor)), effort)
  full <- if (by_deaths) NA_real_ else r0_at(0)$r0 %||% NA_real_
  rise <- (now > 1) == by_deaths
  factors <- if (rise) rising_factors else falling_factors
  root <- if (isTRUE(full > 1)) no_root else critical_factor(r0_at, list(factors))
  reason <- if (isTRUE(full > 1)) {
    complete_cut_note(full)
  } else if (is.na(root$factor)) {
    no_root_note(x, rise, by_deaths)
  }
  control_frame(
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
