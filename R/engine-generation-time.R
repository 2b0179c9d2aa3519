# A list of the `value` and, if it is simulated, its `se`.
generation_time_of_periodic <- function(x, definition, effort) {
  checked_generation_time(x, .Call(C_generation_time, x, definition))
}

checked_generation_time <- function(x, found) {
  check_r0_is_regular(found$status, "generation time")
  if (checked(found)$value == Inf) {
    warn_of_persistence(x, found)
  }
  found["value"]
}

# For a model with no gradient, from the slope of divided_growth(). The formulas are
# in src/core/periodic/generation_time.h. Where growth has a numerical error, `growth` gives its
# `value` and `se` for a log divisor, and the result has an `se` too.
generation_time_from <- function(x, r0, definition, effort, growth = NULL, r0_se = 0) {
  growth <- growth %||% function(by) list(value = ask(x, "divided_growth", by, effort))
  check_r0_is_finite(min(r0, 1), "generation time")
  root <- log(r0)
  if (definition != "parent_age" && r0 == Inf) {
    return(list(value = Inf))
  }
  if (definition == "r0" && abs(root) > 1e-4) {
    found <- growth(0)
    share <- r0_se / r0 / abs(root) + found$se / abs(found$value)
    return(with_relative_se(root / found$value, share))
  }
  at <- switch(definition,
    r0 = root / 2,
    parent_age = 0,
    cohort = root
  )
  # A corner nearby, where another class takes the lead, calls for a shorter step.
  for (h in c(1e-3, 1e-6)) {
    found <- lapply(at + h * -2:2, growth)
    values <- vapply(found, `[[`, 0, "value")
    fall <- sum(values * c(-1, 8, 0, -8, 1)) / 12
    bends <- abs(c(sum(values * c(1, -4, 6, -4, 1)), sum(values * c(1, -2, 0, 2, -1)) / 100))
    if (sum(bends) < 1e-9 / h * fall) {
      moved <- if (definition == "parent_age") 0 else r0_se / r0
      curvature <- abs(sum(values[2:4] * c(1, -2, 1))) / h
      error <- 1.5 * found[[3]]$se + sum(bends) + curvature * moved + 1e-15 * max(abs(values))
      return(with_relative_se(h / fall, error / fall))
    }
  }
  check_r0_is_regular("not_unique", "generation time")
}

with_relative_se <- function(value, share) {
  list(value = value, se = if (length(share) > 0) value * share)
}
