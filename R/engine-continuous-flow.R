# Sums over a life in continuous time, for a model without switching. Extra stages that only
# accumulate births or time alive are added, and that larger linear system is solved across each
# season. The sum over a life is then that of a periodic matrix model.

# The model dp/dt = A p, with A from `build(birth, loss, clock)`. That must be linear in its
# arguments, and never negative off the diagonal. `clock` is a constant rate of once a period.
linear_system <- function(x, build) {
  size <- length(x$labels)
  births <- cell_rows(x, "birth")
  losses <- cell_rows(x, "loss")
  cells <- function(term, clock) {
    a <- build(matrix(term[births], size), matrix(term[losses], size), clock)
    c(numeric(length(a)), -a, 0)
  }
  first <- cells(x$pieces[[1]][, 1], 0)
  check_limit(length(first) * sum(vapply(x$pieces, ncol, 0L)), "entries", "The table of rates")
  change_cells(x, function(series) {
    vapply(seq_len(ncol(series)), function(n) cells(series[, n], (n == 1) / time_span(x)), first)
  }, seq_len(sqrt(length(first) %/% 2)))
}

# The period or, for constant rates, the time that stands for one.
time_span <- function(x) {
  x$times[length(x$times)]
}

# Solves the system across each span between `times`. `start` has the same number of columns for
# each span. Each column of the resulting `value` must be multiplied by exp(`log_scale`).
propagate <- function(system, level, start, times = system$times) {
  found <- checked(.Call(C_floquet_flow, system, level, times, start))
  list(value = matrix(found$value, nrow(start)), log_scale = found$log_scale)
}

# The first `size` stages of the system are individuals. This gives the state at the end of each
# season that comes from one individual in each stage at its start, with a column for each row of
# stage_columns(). `times` may give other spans than the seasons, and growth at the rate `trend` is
# divided out.
season_fates <- function(system, level, size, times = system$times, trend = 0) {
  rows <- length(system$labels)
  start <- matrix(diag(1, rows, size), rows, size * (length(times) - 1))
  found <- propagate(system, level, start, times)
  log_scale <- found$log_scale - trend * rep(diff(times), each = size)
  fates <- found$value * rep(exp(log_scale), each = rows)
  checked(list(status = if (all(is.finite(fates))) "ok" else "range"))
  fates
}

# Which stages are `immortal`, and whether each `leads[to, from]` to each without a birth.
life_paths <- function(x) {
  leads <- rate_pattern(x, "loss") | diag(length(x$labels)) > 0
  for (doubling in seq_len(ceiling(log2(nrow(leads))))) {
    leads <- leads %*% leads > 0
  }
  x$labels <- seq_along(x$labels)
  list(leads = leads, immortal = x$labels %in% immortal_stages(x))
}

# Each season's survival matrix. Immortal stages are left empty: see endless_stages().
season_survival <- function(fates, paths) {
  size <- length(paths$immortal)
  lapply(seq_len(ncol(fates) / size) - 1, function(before) {
    fates[seq_len(size), size * before + seq_len(size), drop = FALSE] *
      rep(!paths$immortal, each = size)
  })
}

# The expected total reward over the rest of a life, from each stage and season. Each column of
# `rewards` gives the reward within one season, by the stage and season at its start.
season_sums <- function(survival, rewards) {
  size <- nrow(survival[[1]])
  rewards <- as.matrix(rewards)
  back <- function(later) {
    for (season in rev(seq_along(survival))) {
      rows <- size * (season - 1) + seq_len(size)
      rewards[rows, ] <- later <- rewards[rows, ] + crossprod(survival[[season]], later)
    }
    rewards
  }
  first <- back(matrix(0, size, ncol(rewards)))[seq_len(size), , drop = FALSE]
  back(crossprod(cycles_lived(survival), first))
}

# The fundamental matrix of whole cycles: the inverse of I minus the product of the seasons.
cycles_lived <- function(survival) {
  cycle <- Reduce(function(so_far, season) season %*% so_far, survival)
  tryCatch(
    solve(diag(nrow(cycle)) - cycle, tol = 0),
    error = function(error) checked(list(status = "convergence"))
  )
}

# The stages from which the time spent in the `counted` ones is infinite on average.
endless_stages <- function(paths, counted) {
  sources <- paths$immortal & colSums(paths$leads & counted) > 0
  colSums(paths$leads & sources) > 0
}

# Refines `solve(level)`, a matrix of sums over lives, to its limiting `value` and its error `se`.
# Each column may have its own units. `inexact` is a relative error to add.
refine_lives <- function(x, solve, paths, inexact = 0) {
  endless <- NULL
  size <- function(value) by_part(ncol(endless))(value)
  found <- refine_rates(x, function(level) {
    value <- as.matrix(solve(level))
    endless <<- value == Inf
    finite_size(value)
  }, 1e-8, size)
  value <- pmax(found$value, 0)
  relative <- max(0, found$error / size(value), na.rm = TRUE)
  # An error in a rate acts for as long as a life lasts.
  life <- longest_life(x, paths)
  turnover <- max(1, mean_rate_scale(scale_births(x, 0)) * life)
  rounding <- 1e-14 * max(turnover, life / time_span(x) * (length(x$pieces) + 16) * 2^found$level)
  se <- found$error + (relative + inexact + x$misfit * turnover) * value
  if (any(se > 0) || rounding > 1e-9) {
    se <- se + (1e-13 + rounding) * value
  }
  list(value = replace(value, endless, Inf), se = se)
}

# Roughly, the longest mean time until death or an immortal stage.
longest_life <- function(x, paths) {
  system <- linear_system(x, function(birth, loss, clock) {
    cbind(rbind(-loss, clock * !paths$immortal), 0)
  })
  fates <- season_fates(system, 0, length(x$labels))
  periods <- season_sums(season_survival(fates, paths), fates[nrow(fates), ])
  time_span(x) * max(finite_size(periods))
}
