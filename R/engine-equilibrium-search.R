# The search for the attractor of a deterministic, density-dependent model, or for an orbit of a
# given period.

longest_orbit <- 1024

# The length of a search is the steps of `effort`, if it has any. Otherwise it is set by `work`, in
# the units of fp_crowded_cost().
search_effort <- function(x, effort = NULL, work = 1e8) {
  list(
    cycles = (effort$steps %||% NA) / season_count(x), work = work,
    most = (effort$max_steps %||% 1e9) / season_count(x)
  )
}

rare_multiplier <- function(x, kept = 1) {
  nodes <- stage_columns(x)
  kept <- split(rep_len(kept, length(nodes$stage)), nodes$season)
  harvested <- Map(`*`, projection_of(x), c(kept[-1], kept[1]))
  quietly(growth_of_periodic(with_projection(x, harvested), "auto", NULL), "range")$lambda_cycle
}

# Finds where the population goes from `initial` or from low density or, given a `period`, an orbit
# of that period. The result has the `outcome`, the `numbers` by node and cycle, and the
# `multiplier`. If the population never settles, `numbers` is a sample, and the result adds their
# `mean` and `se`, and the exponent `lyapunov` with its `lyapunov_se`.
long_run <- function(x, initial = NULL, period = NULL, effort = search_effort(x), kept = 1) {
  map <- crowded_map(x, kept)
  rare <- rare_multiplier(x, kept)
  start <- initial %||% rare_start(x)
  found <- if (!is.null(period) && !is.null(initial)) orbit_from(map, cbind(start), period)
  if (is.null(initial) && rare < 1 - 1e-12) {
    found <- list(outcome = "dies out")
  }
  if (is.null(found) && !is.null(period)) {
    found <- orbit_of_period(x, map, start, rare, period, replace(effort, "work", 0))
  }
  found <- found %||% attractor_of(x, map, start, rare, effort)
  if (is.null(found$numbers)) {
    gone <- found$outcome == "dies out"
    found$numbers <- rep(if (gone) 0 else NA_real_, length(map$kept))
    found$multiplier <- if (gone) rare else NA_real_
  }
  found$numbers <- matrix(found$numbers, length(map$kept))
  c(found, list(map = map, stable = isTRUE(found$multiplier < 1 - 1e-9)))
}

attractor_of <- function(x, map, start, rare, effort) {
  found <- .Call(C_crowded_attractor, map, start, rare, effort)
  if (found$outcome == "impossible") {
    refuse_crowded_entry(x, found)
  }
  if (found$outcome == "wanders") aperiodic_attractor(found, season_count(x)) else found
}

# Classifies a run that never repeats. Its Lyapunov exponent counts as zero unless it exceeds both
# four standard errors and what a bounded separation could show in a run of this length. The outcome
# is undecided if the exponent is negative, or if the means of successive stretches still drift.
aperiodic_attractor <- function(found, seasons) {
  count <- length(found$expansion)
  means <- matrix(found$means, ncol = count)
  exponent <- mean(found$expansion)
  se <- stats::sd(found$expansion) / sqrt(count)
  clear <- !isTRUE(abs(exponent) < max(4 * se, 3 / (count * found$stretch)))
  drifts <- abs(sum(sign(diff(colSums(means))))) >= count - 3
  outcome <- if (clear && isTRUE(exponent > 0)) "chaotic" else "quasi-periodic"
  list(
    outcome = if (drifts || (clear && outcome != "chaotic")) "undecided" else outcome,
    numbers = found$numbers, multiplier = NA_real_, mean = rowMeans(means),
    se = apply(means, 1, stats::sd) / sqrt(count), lyapunov = exponent / seasons,
    lyapunov_se = se / seasons
  )
}

# The first orbit of just this period that a column of `guesses` leads to, or NULL.
orbit_from <- function(map, guesses, period) {
  for (i in seq_len(ncol(guesses))) {
    found <- .Call(C_crowded_orbit, map, guesses[, i], period)
    if (found$status == "ok" && found$period == period) {
      return(c(found, outcome = "settles"))
    }
  }
}

# An unstable orbit lies among the states that the population visits, or between them.
orbit_of_period <- function(x, map, start, rare, period, effort) {
  seen <- .Call(C_crowded_attractor, map, start, rare, effort)
  if (seen$outcome == "unbounded" || identical(seen[["period"]], period)) {
    return(seen)
  }
  guesses <- cbind(start)
  if (seen$outcome %in% c("settles", "wanders")) {
    states <- matrix(seen$numbers, length(map$kept))[seq_along(start), , drop = FALSE]
    some <- states[, seq_len(min(ncol(states), 24)), drop = FALSE]
    guesses <- cbind(rowMeans(states), guesses, some, (some + rowMeans(states)) / 2)
  }
  found <- orbit_from(map, guesses, period)
  if (is.null(found) && ncol(guesses) > 1) {
    found <- attractor_of(x, map, start, rare, replace(effort, "work", 1e8))
    if (!found$outcome %in% c("dies out", "unbounded") && !identical(found[["period"]], period)) {
      abort("convergence", c(
        "No orbit was found that repeats after just {plural(period, 'cycle')}.",
        i = "There may be none. Leave out {.arg period}, or give an {.arg initial} near one."
      ))
    }
  }
  found
}

# The effects of fp_orbit_gradient() by node and cycle, or NULL where there is no derivative.
orbit_effects <- function(found, worth) {
  nodes <- nrow(found$numbers)
  state <- found$numbers[seq_len(ncol(found$map$matrices[[1]])), 1]
  effects <- .Call(C_orbit_gradient, found$map, state, found$period, rep_len(worth, nodes))
  if (effects$status == "ok") lapply(effects[c("grown", "before", "after")], matrix, nodes)
}

need_crowding <- function(x, what) {
  if (!is_crowded(x)) {
    abort("crowding", c(
      "{what} needs a crowded model, and this one has no density dependence.",
      i = "Add a limit with {.fn density_model}, or use {.code N} in a {.fn vital_model}."
    ))
  }
}

checked_start <- function(x, initial) {
  if (!is.null(initial)) {
    initial <- stage_amounts(initial, model_stages(x)[[1]], "initial")
    if (sum(initial) == 0) {
      abort("argument", "{.arg initial} must have some individuals.")
    }
  }
  initial
}
