# Growth against density: how fast a deterministic, density-dependent population grows while it is
# held at a given total, and the totals at which it just replaces itself.

# At each of the `totals`, the `growth` in a cycle, or NaN, and a column of `states`. See
# fp_held_growth().
held_growth <- function(map, totals) {
  stages <- ncol(map$matrices[[1]])
  found <- .Call(C_held_growth, map, uneven_shares(stages), as.double(totals))
  list(growth = found$growth, states = matrix(found$states, stages))
}

# The total between two `ends` at which growth passes through 1. Where growth is unknown, as when an
# entry is negative, it counts as none.
balanced_total <- function(map, ends) {
  surplus <- function(log_total) max(held_growth(map, exp(log_total))$growth, 0, na.rm = TRUE) - 1
  sides <- vapply(log(ends), surplus, 0)
  if (prod(sides) >= 0) {
    return(ends[which.min(abs(sides))])
  }
  exp(stats::uniroot(surplus, log(ends), f.lower = sides[1], f.upper = sides[2], tol = 1e-12)$root)
}

# Guesses at a fixed point above which the population declines, sought from this `total`. They lie
# a little above it, and so beyond the corner that a ceiling makes.
balanced_states <- function(map, total) {
  rising <- isTRUE(held_growth(map, total)$growth > 1)
  # Growth must pass 1 by more than rounding, since it may only tend to 1.
  grows <- function(total) isTRUE(held_growth(map, total)$growth > 1 + (1 - 2 * rising) * 1e-13)
  for (doubling in seq_len(200)) {
    ends <- total * if (rising) c(1, 2) else c(0.5, 1)
    total <- ends[1 + rising]
    if (grows(total) != rising) {
      return(held_growth(map, c(balanced_total(map, ends) * (1 + 1e-9), ends[2]))$states)
    }
  }
  matrix(0, 0, 0)
}
