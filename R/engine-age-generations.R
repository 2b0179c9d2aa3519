# What rests on an age model's generations: R0 by season, the next-generation matrix, the damping
# ratio and the chance of extinction.

r0_by_season_of_age <- function(x, effort) {
  shortcuts <- refine_ages(x, function(grid) {
    season <- rep(seq_along(x$seasons), each = nrow(grid$fertility) / season_count(x))
    frozen_r0 <- function(times) {
      grid[1:2] <- lapply(grid[1:2], function(rate) rate[times, , drop = FALSE])
      grid$step * sum(colMeans(grid$fertility) * exp(-mean_hazard(grid)))
    }
    vapply(c(list(TRUE), unname(split(seq_along(season), season))), frozen_r0, 0)
  }, list())$value
  found <- age_answer(x, TRUE, list())
  r0_by_season_result(x, shortcuts[-1], found$value, shortcuts[1], found$se)
}

# The grid rearranged so that each row is the cohort born in one time step, and each column an age.
# It gives the `births` of a survivor in each cell, the time `step` in which the cell falls, and the
# share `alive` at its middle.
grid_cohorts <- function(grid) {
  times <- nrow(grid$fertility)
  step <- (row(grid$fertility) + col(grid$fertility) - 2) %% times + 1
  cells <- c(step + times * (col(step) - 1))
  deaths <- matrix(grid$step * grid$mortality[cells], times)
  list(
    step = step, cells = cells, births = matrix(grid$step * grid$fertility[cells], times),
    alive = exp(deaths / 2 - row_cumsums(deaths))
  )
}

row_cumsums <- function(x) {
  t(apply(x, 1, cumsum))
}

# A square matrix of the sums of `values` that share a row and column.
summed_matrix <- function(values, rows, columns, size) {
  cells <- c(rows + size * (columns - 1))
  matrix(replace(numeric(size^2), unique(cells), rowsum(c(values), cells, FALSE)), size)
}

# The parents' own births are spread over their season as they are after many generations, or evenly
# if there are none then.
next_generation_of_age <- function(x) {
  count <- season_count(x)
  noise <- 0
  found <- grid_limit(lapply(utils::tail(x$grids, 3), function(grid) {
    cohorts <- grid_cohorts(grid)
    season <- rep(seq_len(count), each = nrow(grid$fertility) / count)
    births <- 0 * season
    if (lexis_root(grid, TRUE) > -Inf) {
      births <- rowSums(lexis_state(grid, TRUE)$density * grid$fertility)
    }
    births[stats::ave(births, season) == 0] <- 1
    offspring <- cohorts$births * cohorts$alive * births / stats::ave(births, season, FUN = sum)
    sums <- function(values) c(summed_matrix(values, season[cohorts$step], season, count))
    relative_error <- burst_error(grid)[cohorts$cells] + grid_noise(grid, TRUE) * count + 1e-10
    noise <<- sums(offspring * relative_error)
    sums(offspring)
  }))
  born <- list(
    season = as_factor(seq_len(count), x$seasons),
    stage = as_factor(rep(1, count), x$stages[[1]][1])
  )
  next_generation_result(x, pmax(found$value, 0), found$error + noise, born)
}

# The three finest grids whose dense matrices, with `size(grid)` rows, are quick to work with.
dense_grids <- function(x, size) {
  sizes <- vapply(x$grids, size, 0)
  top <- max(3, which(sizes <= 600))
  check_limit(sizes[top], "stages", "The matrix of the grid")
  x$grids[top - 2:0]
}

breeding_lags <- function(grid) {
  max(2, which(colSums(grid$fertility) > 0) - 1)
}

# The log of the ratio of the two largest factors by which recent births can grow in a period.
log_damping <- function(grid) {
  growth <- lexis_root(grid, FALSE)
  if (growth == -Inf) {
    checked(list(status = "dies_out"))
  }
  cohorts <- grid_cohorts(grid)
  lags <- breeding_lags(grid)
  kernel <- log(cohorts$births * cohorts$alive) - growth * grid$step * (col(cohorts$step) - 1)
  kernel <- exp(replace(kernel, cohorts$cells, kernel))
  recent <- diag(lags)
  for (t in seq_len(nrow(kernel))) {
    # Each step's births overwrite the oldest.
    lag <- (t - seq_len(lags) - 1) %% lags + 1
    recent[, (t - 1) %% lags + 1] <- recent %*% kernel[t, lag + 1] / (1 - kernel[t, 1])
  }
  oldest_first <- (nrow(kernel) + seq_len(lags) - 1) %% lags + 1
  found <- checked(.Call(C_cycle_spectrum, list(recent[, oldest_first])))
  sizes <- sort(log(found$real^2 + found$imaginary^2) / 2 + found$log_scale, decreasing = TRUE)
  gap <- sizes[1] - sizes[2]
  if (gap > 25) Inf else gap * (gap > 1e-11) / (grid$step * nrow(kernel))
}

damping_of_age <- function(x, effort) {
  grids <- dense_grids(x, breeding_lags)
  rates <- lapply(grids, log_damping)
  if (Inf %in% rates) {
    return(damping_result(x, Inf))
  }
  found <- grid_limit(rates)
  ratio <- exp(max(found$value, 0) * cycle_length(x))
  error <- (found$error + grid_noise(grids[[3]], FALSE) * (ratio > 1)) * cycle_length(x)
  damping_result(x, ratio, if (ratio < Inf) ratio * expm1(error) else 0)
}

# The chance that the line of one born in each step lasts for ever, by Newton's method from 1. Given
# its age at death, the number of its offspring whose lines last is Poisson.
newborn_persistence <- function(grid) {
  times <- nrow(grid$fertility)
  if (lexis_root(grid, TRUE) <= 1e-10) {
    return(numeric(times))
  }
  cohorts <- grid_cohorts(grid)
  dying <- cohorts$alive - cbind(cohorts$alive[, -1, drop = FALSE], 0)
  back <- rev(seq_len(ncol(dying)))
  p <- rep(1, times)
  for (round in 1:100) {
    lines <- row_cumsums(cohorts$births * p[cohorts$step])
    later <- row_cumsums((dying * exp(-lines))[, back, drop = FALSE])[, back, drop = FALSE]
    slopes <- summed_matrix(cohorts$births * later, row(dying), cohorts$step, times)
    change <- solve(diag(times) - slopes, p + rowSums(dying * expm1(-lines)), tol = 0)
    p <- pmin(pmax(p - change, 0), 1)
    if (max(abs(change)) < 1e-9 * max(p) + 1e-14) {
      return(p)
    }
  }
  checked(list(status = "convergence"))
}

extinction_of_age <- function(x, run) {
  refuse_offspring(x, run)
  meshes <- own_meshes(x)
  grids <- dense_grids(x, function(grid) nrow(grid$fertility))
  chances <- lapply(grids, newborn_persistence)
  r0 <- age_answer(x, TRUE, list())
  rules <- lapply(c(7, 9, 12), running_rule)
  function(start, steps, founders) {
    if (is.finite(steps)) {
      abort("unsupported", "For an age model {.arg steps} must be Inf: only the chance of ever
        dying out is computed.")
    }
    present <- rowSums(founders) > 0
    found <- grid_limit(Map(function(p, grid, rule) {
      middles <- grid$step * (seq(0, length(p) + 1) - 0.5)
      worth <- stats::approxfun(middles, c(p[length(p)], p, p[1]))
      vapply(x$bounds[which(present)], function(age) {
        life <- life_quadrature(x, meshes, rule, start, age, brood = 40, worth = worth)
        sum(life$death * -expm1(-life$births))
      }, 0)
    }, chances, grids, rules))
    p <- pmin(pmax(found$value, 0), 1)
    # Near R0 = 1 the chance is in proportion to log R0.
    relative_error <- r0$se / max(r0$value, 1) / max(abs(log(r0$value)), 1e-12)
    error <- found$error + p * min(relative_error, 1)
    founders_extinction(p, founders[present, , drop = FALSE], error)
  }
}
