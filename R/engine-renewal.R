# A renewal model's growth, R0, generations, spectrum, diagnosis and projection.

next_generation_of_renewal <- function(x) {
  offspring <- c(renewal_generation(x))
  next_generation_result(x, offspring, 0 * offspring, stage_columns(x))
}

kernel_of_renewal <- function(x, max_age) {
  ages <- if (is.null(max_age)) length(x$kernel[[1]]) else check_count(max_age)
  check_limit(as.double(ages) * season_count(x), "rows", "The result")
  columns <- kernel_columns(x$seasons, x$stages, ages)
  offspring <- numeric(length(columns$age))
  offspring[columns$age <= length(x$kernel[[1]])] <- entry_values(
    lapply(x$kernel, utils::head, ages)
  )
  kernel_result(x, columns, offspring)
}

r0_by_season_of_renewal <- function(x, effort) {
  for_ever <- function(ages) {
    repeats <- all(vapply(ages, function(k) identical(rownames(k), colnames(k)), NA))
    if (repeats) solve_renewal(list(ages), r0 = TRUE) else NA_real_
  }
  alone <- vapply(unname(x$kernel), for_ever, 0)
  averaged <- NA_real_
  if (!anyNA(alone)) {
    averaged <- for_ever(list(Reduce(`+`, unlist(x$kernel, recursive = FALSE)) / length(alone)))
  }
  r0_by_season_result(x, alone, solve_renewal(x$kernel, r0 = TRUE), averaged)
}

# Eigenvalues of zero are left out, since their number depends only on how many ages were listed.
eigenvalues_of_renewal <- function(x) {
  found <- checked(.Call(C_cycle_spectrum, projection_of(recent_births(x))))
  kept <- found$real != 0 | found$imaginary != 0
  kept[1] <- kept[1] || !any(kept)
  spectrum_result(x, lapply(found[c("real", "imaginary", "log_scale")], `[`, kept))
}

damping_of_renewal <- function(x, ...) {
  ask(recent_births(x), "damping_ratio", ...)
}

diagnosis_of_renewal <- function(x) {
  growth <- solve_renewal(x$kernel, r0 = FALSE)
  cycle <- renewal_cycle(discounted_kernel(x, if (growth > -Inf) growth else 0))
  found <- checked(.Call(C_life_cycle, list(projection = cycle$matrices)))
  class <- match(found$class[cycle$node], unique(found$class[cycle$node]))
  dominant <- found$dominant[cycle$node]
  links <- lapply(kernel_nodes(x), `[`, entry_values(x$kernel) > 0)
  if (length(cycle$matrices) == 1 && found$period > 0) {
    found$period <- descent_period(links, class == class[dominant][1]) / season_count(x)
  }
  c(
    linkage_findings(x, list(class = class, dominant = dominant, period = found$period)),
    list(reproductive = stage_finding(
      x, !seq_along(class) %in% links$from, "Every kind of newborn can go on to breed.",
      "Born with no way to breed: %s."
    ))
  )
}

# The greatest common divisor of the steps that closed lines of descent take within one class.
descent_period <- function(links, members) {
  links <- lapply(links, `[`, members[links$from] & members[links$to])
  depth <- replace(rep(NA, length(members)), links$from[1], 0)
  while (anyNA(depth[members])) {
    new <- !is.na(depth[links$from]) & is.na(depth[links$to])
    depth[links$to[new]] <- depth[links$from[new]] + links$age[new]
  }
  divisor <- function(a, b) if (b == 0) a else divisor(b, a %% b)
  Reduce(divisor, unique(abs(depth[links$from] + links$age - depth[links$to])))
}

growth_of_renewal <- function(x, method, effort) {
  growth_from(x, root_numbers(solve_renewal(x$kernel, r0 = FALSE)))
}

r0_of_renewal <- function(x, method, effort) {
  r0_from(x, root_numbers(solve_renewal(x$kernel, r0 = TRUE)))
}

divided_growth_renewal <- function(x, log_divisor, effort) {
  solve_renewal(lapply(x$kernel, lapply, `/`, exp(log_divisor)), r0 = FALSE)
}

generation_time_of_renewal <- function(x, definition, effort) {
  generation_time_from(x, solve_renewal(x$kernel, r0 = TRUE), definition, effort)
}

project_of_renewal <- function(x, run) {
  refuse_options(x, run, c("by_generation", "reproductive_value", random_options))
  run <- discrete_run(x, run)
  initial <- if (is.list(run$initial)) run$initial else list(run$initial)
  season <- (run$start + seq_along(initial) - 2) %% length(x$seasons) + 1
  run$initial <- Map(stage_amounts, initial, x$stages[season], "initial")
  columns <- time_columns(x, run)
  projection_result(x, run, columns, checked(.Call(C_renewal_project, x$kernel, run)))
}
