# The continuous, age and renewal models that lie between two others, for ltre().

# Of two models in continuous time, the one whose period and seasons serve for both.
shared_cycle <- function(models) {
  periods <- unlist(lapply(models, model_period))
  if (length(periods) == 2 && abs(periods[1] / periods[2] - 1) > 1e-12) {
    abort("shape", "The models must have the same period, but that of {.arg x} is {periods[1]} and
      that of {.arg reference} is {periods[2]}.")
  }
  models[[if (is.null(model_period(models[[1]]))) 2 else 1]]
}

# A continuous model's series on finer panels, as an array of cells by terms by panels. Constant
# rates suit any `breaks`.
series_on <- function(x, breaks, terms) {
  own <- x$breaks * max(breaks) / max(x$breaks)
  to_series <- solve(chebyshev_basis(lobatto))[, seq_len(terms), drop = FALSE]
  vapply(seq_along(breaks[-1]), function(i) {
    panel <- findInterval(mean(breaks[i + 0:1]), own)
    series <- x$pieces[[panel]]
    times <- mean(breaks[i + 0:1]) + lobatto * diff(breaks[i + 0:1]) / 2
    place <- (2 * times - sum(own[panel + 0:1])) / diff(own[panel + 0:1])
    map <- chebyshev_basis(place, ncol(series)) %*% to_series
    map[row(map) == 1] <- 0
    map[1, 1] <- 1
    series %*% (map * (row(map) >= col(map)))
  }, matrix(0, nrow(x$pieces[[1]]), terms))
}

# The intervals of time, or panels, on which two continuous models are compared. Unless the rates
# are constant on each, the panels are made short and cut into four equal `parts`.
shared_panels <- function(models, frame) {
  span <- max(frame$breaks)
  terms <- max(unlist(lapply(models, function(x) vapply(x$pieces, ncol, 0L))))
  periodic <- Filter(function(x) !is.null(x$period), models)
  breaks <- merge_breaks(c(
    frame$breaks, unlist(lapply(periodic, `[[`, "breaks")), if (terms > 1) span * (1:11) / 12
  ))
  parts <- if (terms > 1) 4 else 1
  starts <- rep(breaks[-length(breaks)], each = parts) + c(outer(1:parts - 1, diff(breaks) / parts))
  list(breaks = c(starts, span), terms = terms, parts = parts)
}

# A continuous model as a side: see entry_side(). The `values` are the Chebyshev coefficients of
# births and losses on each panel, and `transition` holds those of switching. In the `model`, each
# panel is a season of its own.
continuous_side <- function(x, frame, panels) {
  series <- series_on(x, panels$breaks, panels$terms)
  count <- year_count(x)
  size <- 2 * length(x$labels)^2
  cells <- aperm(array(series, c(size + count, count, prod(dim(series)[-1]))), c(1, 3, 2))
  y <- replace(x, c("breaks", "times"), list(panels$breaks))
  y$period <- frame$period
  y$seasons <- as.character(seq_along(panels$breaks[-1]))
  list(
    values = matrix(cells[seq_len(size), , ], ncol = count),
    chain = list(
      stationary = if (count > 1) environment_means(x)$share else 1,
      transition = aperm(cells[-seq_len(size), , , drop = FALSE], c(3, 1, 2))
    ),
    steady = list(stationary = 1, transition = array(0, c(1, 1, dim(cells)[2]))),
    model = function(values, chain) {
      count <- length(chain$stationary)
      rates <- aperm(array(values, c(size, dim(cells)[2], count)), c(1, 3, 2))
      all <- rbind(matrix(rates, size), matrix(aperm(chain$transition, c(2, 1, 3)), count))
      all <- array(all, c((size + count) * count, dim(series)[-1]))
      y$pieces <- lapply(asplit(all, 3), function(own) {
        own[, seq_len(max(which(colSums(own != 0) > 0), 1)), drop = FALSE]
      })
      change_cells(y, identity, environments = if (count > 1) x$environments)
    }
  )
}

# The model with the seasons of another, and the means of its rates in them.
seasonal_rates <- function(x, frame, panels) {
  series <- series_on(x, panels$breaks, panels$terms)
  frame[c("pieces", "breaks")] <- list(lapply(asplit(series, 3), as.matrix), panels$breaks)
  ask(change_cells(frame, identity, x$labels, x$environments), "as.data.frame")
}

# Two age models on the same grids.
on_same_grids <- function(models) {
  if (!isTRUE(all.equal(models[[1]]$bounds, models[[2]]$bounds, tolerance = 1e-12))) {
    abort("shape", "The models must have the same {.arg max_age} and {.arg ages}.")
  }
  frame <- shared_cycle(models)
  frame$widest <- min(vapply(models, `[[`, 0, "widest"))
  top <- max(min(max(lengths(lapply(models, `[[`, "grids"))) - 1, finest_level(frame)), 2)
  check_limit(grid_shape(frame, top)$points, "cells", "The grid over time and age")
  lapply(models, function(x) {
    y <- replace(frame, "rates", list(x$rates))
    y$grids <- if (identical(grid_shape(x, 0), grid_shape(y, 0))) {
      lapply(0:top, age_grid, x = x)
    } else {
      lapply(0:top, sample_grid, x = y, meshes = if (length(own_meshes(x)) > 0) rate_meshes(y))
    }
    y
  })
}

# The age model at a `share` of the way to `x`. Each grid also holds the `change` in its rates.
age_between <- function(reference, x, share) {
  x$grids <- Map(function(from, to) {
    parts <- c("fertility", "mortality", "noise")
    to$change <- Map(`-`, to[parts], from[parts])
    replace(to, parts, Map(function(a, b) (1 - share) * a + share * b, from[parts], to[parts]))
  }, reference$grids, x$grids)
  x
}

# Two renewal models with the same ages: the shorter kernel ends in zeros.
with_same_ages <- function(models) {
  longest <- models[[which.max(vapply(models, function(x) length(x$kernel[[1]]), 0))]]
  lapply(models, function(x) {
    x$kernel <- Map(function(own, all) {
      c(own, lapply(all[-seq_along(own)], `*`, 0))
    }, x$kernel, longest$kernel)
    x
  })
}

renewal_between <- function(reference, x, share) {
  blend <- function(to, from) share * to + (1 - share) * from
  x$kernel <- Map(function(to, from) Map(blend, to, from), x$kernel, reference$kernel)
  x
}
