# Richardson extrapolation over grids whose step halves at each level.

# The `value` of `solve(level)` in the limit, its `error`, and the last `level`.
# It goes from `levels[1]` until the error is within `tol` of the value's `size`,
# or to `levels[2]`. The error is the change in the extrapolated value or, if
# `cautious`, at least the error of the finest grid. It is more if the changes shrink more slowly
# than `order` says, as at a singularity. `noise` adds the error of the last grid's sampling.
refine <- function(solve, order, tol, levels, size = function(value) max(abs(value)),
                   cautious = FALSE, silent = FALSE, noise = function() 0) {
  gap <- function(a, b) replace(a - b, a == b, 0)
  level <- levels[1]
  value <- last <- solve(level)
  error <- correction <- numeric(length(value))
  while (level < levels[2]) {
    level <- level + 1
    finer <- solve(level)
    before <- correction
    correction <- gap(finer, last) / (2^order - 1)
    better <- finer + replace(correction, !is.finite(correction), 0)
    error <- abs(gap(better, value))
    if (cautious) {
      error <- pmax(error, abs(correction))
    }
    error <- pmax(error, slow_remainder(before, correction, order))
    value <- better
    error <- error + noise()
    last <- finer
    if (level >= levels[1] + 2 && all(error <= tol * size(value[is.finite(value)]))) {
      return(list(value = value, error = error, level = level))
    }
  }
  if (level > levels[1] && !silent) {
    warn("tolerance", c(
      "The numerical error is about {format(max(error), digits = 2)} on the finest grid,
       which is more than the tolerance allows.",
      i = "The rates may change too abruptly. Ask for a larger {.arg tol}."
    ))
  }
  list(value = value, error = error, level = level)
}

# The error that remains after extrapolation if its corrections go on shrinking only as fast as the
# last one did. The factor 1.5 is a margin.
slow_remainder <- function(before, correction, order) {
  ratio <- before / correction
  slow <- is.finite(ratio) & ratio > 0 & ratio < 2^order
  ifelse(slow, 1.5 * abs(correction) * ((2^order - 1) / (pmax(ratio, 1.1) - 1) - 1), 0)
}

# A `size` for refine(): the value's own, but no less than `floor`.
at_least <- function(floor) {
  function(value) max(abs(value), floor)
}
