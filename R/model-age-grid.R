# The grids of an age model: their shapes, and the mean rates in their cells.

# The longest step that a grid may have. It must be short beside a life, and too short for the
# newborn to replace themselves in it.
widest_step <- function(x) {
  widest <- x$max_age / 16
  repeat {
    births <- age_rate(x, "fertility", (x$period %||% 0) * scattered(200), widest * (1:200) / 201)
    if (widest * mean(births) <= 0.5 || widest < 1e-8 * x$max_age) {
      return(widest)
    }
    widest <- widest / 2
  }
}

# The grid's `times` in a period, `ages`, `step`, and `pairs` of points in a cell.
grid_shape <- function(x, level) {
  seasons <- length(x$seasons)
  times <- 1
  step <- x$max_age / ceiling(4 * x$max_age / x$widest) / 2^level
  if (!is.null(x$period)) {
    times <- seasons * ceiling(max(12, x$period / x$widest) / seasons) * 2^level
    step <- x$period / times
  }
  ages <- ceiling(x$max_age / step - 1e-9) + 1
  pairs <- min(32, ceiling(256 / times))
  list(times = times, ages = ages, step = step, pairs = pairs, points = times * ages * pairs)
}

finest_level <- function(x) {
  sum(vapply(1:16, function(level) grid_shape(x, level)$points, 0) <= limits$cells)
}

# The mean rates in each cell of src/core/continuous/lexis_grid.h, and the `noise`: the error that
# they may leave in log R0. A rate is integrated on its mesh if it has one, and otherwise sampled.
sample_grid <- function(x, level, meshes) {
  shape <- grid_shape(x, level)
  grid <- list(fertility = NULL, mortality = NULL, step = shape$step, noise = 0)
  if (length(meshes) < 2) {
    grid <- scatter_grid(replace(x, "rates", list(replace(x$rates, names(meshes), 0))), shape)
  }
  for (name in names(meshes)) {
    grid[[name]] <- mesh_means(x, name, meshes[[name]], shape)
  }
  for (name in names(meshes)) {
    grid$noise <- grid$noise + mesh_noise(x, name, meshes[[name]], grid)
  }
  if (length(meshes) > 0) {
    births <- grid$fertility * rep(exp(-mean_hazard(grid)), each = shape$times)
    grid$noise <- grid$noise + sum(births * burst_error(grid)) / max(sum(births), 1e-300)
  }
  grid
}

# The hazard from birth to the middle of each column of cells, on average over the seasons.
mean_hazard <- function(grid) {
  deaths <- grid$step * colMeans(grid$mortality)
  cumsum(deaths) - deaths / 2
}

# The relative error of each cell's survival where deaths come in a burst shorter than a step.
# Finer grids do not show it, until their steps are as short as the burst.
burst_error <- function(grid) {
  sums <- neighbour_sums(grid$mortality)
  bend <- pmax(abs(sums[[1]] - 2 * grid$mortality), abs(sums[[2]] - 2 * grid$mortality))
  pmin((grid$step * bend)^2 / 8, 1)
}

# The relative error of births where the newborn breed in a pulse shorter than a step. The grid sums
# a geometric series there, in place of an exponential one, and finer grids do not show it either.
pulse_error <- function(grid) {
  births <- grid$step * drop(grid$fertility %*% exp(-mean_hazard(grid)))
  own <- grid$step * grid$fertility[, 1, drop = FALSE] / min(max(mean(births), 1e-300), 1)
  bend <- neighbour_sums(own)[[2]] - 2 * own
  sum(births * pmin(bend^2 / 2, 1)) / max(sum(births), 1e-300)
}

# Cells at which a rate jumps are sampled again, far more densely.
scatter_grid <- function(x, shape) {
  grid <- sample_cells(x, shape, seq_len(shape$times * shape$ages), shape$pairs)
  grid <- lapply(grid, matrix, shape$times)
  bends <- lapply(grid, roughness)
  # A cell on a jump can look smooth by chance, so its neighbours decide too.
  rough <- bends$fertility + bends$mortality
  rough <- which(rough + Reduce(`+`, neighbour_sums(rough)) > 0)
  pairs <- max(shape$pairs, min(8192, floor(max(shape$points, 5e4) / length(rough))))
  if (pairs > shape$pairs && length(rough) > 0) {
    grid <- Map(replace, grid, list(rough), sample_cells(x, shape, rough, pairs))
  }
  weights <- c(1 / max(sum(grid$fertility), 1e-300), shape$step / shape$times)
  noise <- sqrt(sum(unlist(Map(`*`, weights, bends))^2)) / (2 * pairs)^0.75
  c(grid, list(step = shape$step, noise = noise / 4))
}

# The sums of each cell's two neighbours in age, and in time.
neighbour_sums <- function(cells) {
  ages <- function(by) cells[, pmin(pmax(seq_len(ncol(cells)) + by, 1), ncol(cells)), drop = FALSE]
  times <- function(by) cells[(seq_len(nrow(cells)) + by - 1) %% nrow(cells) + 1, , drop = FALSE]
  list(ages(-1) + ages(1), times(-1) + times(1))
}

# The size of each cell's second differences, where they are too large for a smooth rate.
roughness <- function(rate) {
  sums <- neighbour_sums(rate)
  bend <- pmax(abs(sums[[1]] - 2 * rate), abs(sums[[2]] - 2 * rate))
  bend * (bend > 0.005 * (sums[[1]] + sums[[2]]) & bend > 1e-3 * max(bend))
}

# Opposite points in a cell cancel the rates' slopes. Their place shifts evenly from point to
# point and from cell to cell, so that the errors along a jump cancel too.
sample_cells <- function(x, shape, cells, pairs) {
  t <- rep((cells - 1) %% shape$times, each = pairs)
  lag <- rep((cells - 1) %/% shape$times, each = pairs)
  turn <- t * pairs + seq_len(pairs)
  now <- (turn * 0.7548776662466927 + lag * (sqrt(2) - 1)) %% 1 - 0.5
  born <- (turn * 0.5698402909980532 + lag * (sqrt(3) - 1)) %% 1 - 0.5
  sums <- list(fertility = 0 * t, mortality = 0 * t)
  for (side in c(-1, 1)) {
    age <- shape$step * (lag + side * (now - born))
    alive <- which(age >= 0 & age < x$max_age)
    time <- shape$step * (t + 0.5 + side * now)[alive]
    for (name in names(sums)[length(alive) > 0]) {
      sums[[name]][alive] <- sums[[name]][alive] + age_rate(x, name, time, age[alive])
    }
  }
  lapply(sums, function(sum) .colMeans(sum, pairs, length(cells)) / 2)
}

age_grid <- function(x, level) {
  if (level < length(x$grids)) {
    return(x$grids[[level + 1]])
  }
  sample_grid(x, level, own_meshes(x))
}

# The meshes, if any, that reproduce the model's coarsest grid.
own_meshes <- function(x) {
  attempt <- function(code) tryCatch(quietly(code, "tolerance"), error = function(error) NULL)
  for (meshes in list(attempt(rate_meshes(x)), list())) {
    if (isTRUE(all.equal(attempt(sample_grid(x, 0, meshes)), x$grids[[1]], tolerance = 1e-12))) {
      return(meshes)
    }
  }
  abort("model", c(
    "This needs the model's functions, which no longer give the same rates.",
    i = "They may use variables that have changed. Build the model again, with this {.arg tol}."
  ))
}

# The mean age of parents in a population that grows at the rate `growth`, and at least one step.
mean_parent_age <- function(grid, growth = 0) {
  logs <- log(colMeans(grid$fertility) + 1e-300) -
    grid$step * cumsum(colMeans(grid$mortality) + if (is.finite(growth)) growth else 0)
  grid$step * max(stats::weighted.mean(seq_along(logs) - 1, exp(logs - max(logs))), 1)
}
