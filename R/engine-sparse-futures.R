# Futures of sparse models. Under one seed they meet the years that whole matrices would.

# Each stage's numbers, for a column of environments in `paths` for each replicate.
project_paths <- function(x, run, paths) {
  checked(if (is_sparse(x)) {
    .Call(C_walk_project, walk_of(x), run, paths, NULL)
  } else {
    .Call(C_project, x, run, year_count(x), paths)
  })
}

# As call_futures(), for the "falls" and the "paths" of totals.
walk_futures <- function(kept, x, run, settings) {
  check_limit((run$steps + 1) * run$replicates, "entries", "The futures of a sparse model")
  walk <- walk_of(x)
  years <- (run$start - 1 + run$steps) %/% season_count(x) + 1
  paths <- run[["path"]] %||% .Call(C_draw_futures, walk$chain, run, years, settings)$environment
  paths <- matrix(as.integer(paths), years, run$replicates)
  logs <- checked(.Call(C_walk_project, walk, run, paths, settings))$value
  if (kept == "paths") {
    lost <- !run$log && any(abs(logs[logs > -Inf]) > 708)
    return(list(value = if (run$log) logs else exp(logs), environment = c(paths), lost = lost))
  }
  totals <- matrix(exp(logs), run$steps + 1)
  times <- first_falls(totals, run$thresholds)
  cell <- (times + 1 + nrow(totals) * (col(times) - 1))[is.finite(times)]
  list(
    falls = tabulate(cell, nrow(totals) * ncol(times)), times = times,
    minimum = apply(totals, 2, min)
  )
}

# As periodic_eigen(), for any constant or periodic model.
stable_state <- function(x) {
  sparse_state <- function(x) sparse_eigen(x, "state")
  if (is_sparse(x)) confirmed(sparse_state, periodic_eigen)(x) else periodic_eigen(x)
}
