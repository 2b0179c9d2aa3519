# Second derivatives of growth in the entries of periodic and random models.

# The `chosen` entries of a year, and the `first` and `second` entry of each pair.
entry_pairs <- function(year, from, to, seasons, cross) {
  check_limit(sum(lengths(projection_of(year))), "rows", "The table of entries")
  chosen <- which(entry_values(choose_entries(year, from, to, seasons)))
  count <- sum(lengths(projection_of(year)))
  if (!cross) {
    return(list(chosen = chosen, first = chosen, second = chosen))
  }
  check_limit(as.double(count) * length(chosen), "rows", "The result")
  list(
    chosen = chosen, first = rep(chosen, each = count), second = rep(seq_len(count), length(chosen))
  )
}

second_derivatives_of_periodic <- function(x, from, to, seasons, cross, effort) {
  pairs <- entry_pairs(x, from, to, seasons, cross)
  chosen <- pairs$chosen
  # With lambda scaled to 1, the intermediate products stay in range.
  lambda <- exp(periodic_eigen(x)$log_cycle / season_count(x))
  scaled <- with_projection(x, lapply(projection_of(x), `/`, lambda))
  found <- periodic_eigen(scaled, gradient = TRUE)
  hessian <- checked(.Call(C_growth_hessian, projection_of(scaled), if (cross) chosen))$hessian
  power <- 1 / season_count(x)
  relative <- power * (if (cross) hessian else hessian[chosen]) +
    power^2 * found$gradient[pairs$first] * found$gradient[pairs$second]
  second_derivative_result(x, pairs, relative / lambda)
}

# Each entry is raised by h and by 2 h in every environment, and the gradient is taken along the
# same runs. Raising it alone keeps a zero entry from turning negative.
second_derivatives_of_random <- function(x, from, to, seasons, cross, effort) {
  year <- average_year(x)
  pairs <- entry_pairs(year, from, to, seasons, cross)
  effort$steps <- effort$steps %||% 2e4
  same_numbers <- common_random_numbers()
  check_limit(2 * effort$steps * length(pairs$chosen), "steps", "The run")
  values <- entry_values(projection_of(x))
  entry <- rep_len(seq_along(entry_nodes(year)$from), length(values))
  gradient <- function(raised, by) {
    y <- with_entries(x, values + by * (entry == raised))
    found <- same_numbers(y, gradient_batches, effort, function(batches) 0)
    unname(rowsum(found$batches, entry))
  }
  warning_once({
    base <- gradient(0, 0)
    growth <- growth_of(x, effort)
    scale <- pmax(abs(rowMeans(base)), 1 / growth$lambda, na.rm = TRUE)
    found <- lapply(pairs$chosen, function(raised) {
      h <- 1e-5 / scale[raised]
      rows <- if (cross) seq_len(nrow(base)) else raised
      slope <- (4 * gradient(raised, h) - gradient(raised, 2 * h) - 3 * base) / (2 * h)
      own <- seq_along(rows)
      both <- rbind(slope[rows, , drop = FALSE], base[c(rows, raised), , drop = FALSE])
      jackknife(both, function(b) {
        b[own, ] + b[length(own) + own, ] * rep(b[nrow(b), ], each = length(own))
      })
    })
  })
  warn_if_erratic(unlist(lapply(found, is_erratic)), "second derivatives")
  value <- growth$lambda * unlist(lapply(found, `[[`, "value"))
  # The differences are good to about seven digits.
  rounding <- 1e-7 * scale[pairs$first] * scale[pairs$second]
  se <- growth$lambda * (unlist(lapply(found, `[[`, "se")) + rounding)
  second_derivative_result(
    x, pairs, value, sqrt(se^2 + (growth$se * value)^2),
    if (anyNA(value)) "NA marks entries whose effect has no long-run value."
  )
}
