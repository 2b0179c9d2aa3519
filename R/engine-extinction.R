# The log of the chance that all the founders' lines end: a row for each column of `p`, which holds
# the chance that one line lasts, and a column for each set of founders.
log_all_end <- function(p, founders) {
  crossprod(pmax(log1p(-p), -1e4), founders)
}

# `error` is that of each stage's `p`.
founders_fate <- function(p, founders, error = 0) {
  logs <- c(log_all_end(p, founders))
  shifted <- function(by) c(log_all_end(pmin(pmax(p + by, 0), 1), founders))
  list(
    probability = exp(logs), persistence = abs(expm1(logs)),
    se = exp(shifted(-error)) * abs(expm1(shifted(error) - shifted(-error))) / 2
  )
}

# Each answer is a function of a start, a horizon and whole_founders(), which gives columns.
extinction_of_periodic <- function(x, run) {
  variances <- branching_variances(x, run$offspring, "`extinction_probability()`")
  season <- as.integer(stage_columns(x)$season)
  ever <- NULL
  function(start, steps, founders) {
    solve <- function() checked(.Call(C_lines_last, x, variances, start, steps))$p
    if (is.finite(steps)) {
      return(founders_fate(solve(), founders))
    }
    ever <<- ever %||% solve()
    founders_fate(ever[season == start], founders)
  }
}

# A newborn's offspring of each kind and season are Poisson, whatever its age at their birth.
extinction_of_renewal <- function(x, run) {
  refuse_offspring(x, run)
  means <- renewal_generation(x)
  generations <- list(fertility = list(means), survival = list(0 * means))
  p <- checked(.Call(C_lines_last, generations, rep(NaN, nrow(means)), 1L, Inf))$p
  function(start, steps, founders) {
    if (is.finite(steps)) {
      abort("unsupported", "A renewal model does not say when individuals die, so {.arg steps}
        must be Inf.")
    }
    founders_fate(p[as.integer(stage_columns(x)$season) == start], founders)
  }
}

refuse_offspring <- function(x, run) {
  if (!identical(run$offspring, "poisson")) {
    unsupported(x, "`offspring`")
  }
}
