# The next-generation matrix in continuous time, and the R0 of each season taken alone.

next_generation_of_continuous <- function(x) {
  size <- length(x$labels)
  stages <- seq_len(size)
  nodes <- size * season_count(x)
  season <- rep(seq_along(x$seasons), each = size)
  paths <- life_paths(x)
  counting <- linear_system(x, function(birth, loss, clock) {
    cbind(rbind(-loss, birth), matrix(0, 2 * size, size))
  })
  timeless <- season_count(x) == 1 && is_steady(x)
  timing <- if (!timeless) birth_timing(x)
  # Which stages give birth to each node.
  parents <- array(season_means(x)[cell_rows(x, "birth"), ] > 0, c(size, size, season_count(x)))
  parents <- matrix(aperm(parents, c(2, 1, 3)), size)
  solve <- function(level) {
    fates <- season_fates(counting, level, size)
    survival <- season_survival(fates, paths)
    newborn <- if (timeless) fates else newborn_fates(x, timing, level)
    following <- outer(stages, size * (season %% season_count(x)), `+`)
    offspring <- matrix(0, nodes, nodes)
    for (to in which(colSums(parents) > 0)) {
      row <- size + to - size * (season[to] - 1)
      now <- season == season[to]
      later <- season_sums(survival, fates[row, ] * now)
      offspring[to, ] <- newborn[row, ] * now +
        colSums(newborn[stages, , drop = FALSE] * later[c(following)])
      offspring[to, endless_stages(paths, parents[, to])] <- Inf
    }
    c(offspring)
  }
  found <- refine_lives(x, solve, paths, inexact = max(0, vapply(timing, `[[`, 0, "error")))
  next_generation_result(x, c(found$value), c(found$se))
}

# For each class with a finite R0: its `stages`, that `r0`, its relative `error`, and the
# `critical` model, whose births are divided by it. Births in that model keep the timing that they
# have after many generations.
birth_timing <- function(x) {
  x$labels <- seq_along(x$labels)
  classes <- Filter(function(class) is_mortal(class, check_effort()), class_models(x, TRUE))
  lapply(classes, function(class) {
    found <- floquet_r0(class, list(tol = 1e-9))
    list(
      stages = class$labels, r0 = found$value, error = found$se / found$value,
      critical = scale_births(class, 1 / found$value)
    )
  })
}

# A column for each season and stage of birth: the survivors by stage at the end of that season,
# then their offspring so far, for each one born.
newborn_fates <- function(x, timing, level) {
  size <- length(x$labels)
  # The last stages are steady sources of newborn.
  system <- linear_system(x, function(birth, loss, clock) {
    cbind(rbind(-loss, birth, 0 * loss), matrix(0, 3 * size, size), diag(clock, 3 * size, size))
  })
  sources <- rbind(matrix(0, 2 * size, size), diag(size))[, rep(seq_len(size), season_count(x))]
  found <- propagate(system, level, matrix(sources, 3 * size))
  each <- exp(found$log_scale) / rep(proportions(diff(x$times)), each = size)
  fates <- found$value[seq_len(2 * size), , drop = FALSE] * rep(each, each = 2 * size)
  for (class in timing) {
    parents <- matrix(floquet_state(class$critical, level)$right, length(class$stages))
    for (stage in class$stages[rowSums(rate_pattern(class$critical, "birth")) > 0]) {
      timed <- timed_fates(x, class, stage, parents, level)
      born <- which(!is.na(timed[1, ]))
      fates[, size * (born - 1) + stage] <- timed[, born]
    }
  }
  fates
}

# The columns of newborn_fates() for one stage of a class, when births follow the `parents` that are
# given for the start of each season. A season in which none are born has NA.
timed_fates <- function(x, class, stage, parents, level) {
  size <- length(x$labels)
  own <- class$stages
  count <- length(own) + 1
  cohort <- count + seq_len(2 * size)
  system <- linear_system(x, function(birth, loss, clock) {
    a <- matrix(0, max(cohort), max(cohort))
    a[seq_along(own), seq_along(own)] <- birth[own, own] / class$r0 - loss[own, own]
    a[count + stage, seq_along(own)] <- a[count, seq_along(own)] <- birth[stage, own]
    a[cohort, count + seq_len(size)] <- rbind(-loss, birth)
    a
  })
  end <- propagate(system, level, rbind(parents, matrix(0, 2 * size + 1, ncol(parents))))$value
  # Where a rate is zero for a season, its series may leave a trace of it.
  births <- colSums(season_means(x)[stage + size * (own - 1), , drop = FALSE])
  born <- replace(end[count, ], end[count, ] == 0 | births <= 1e-11 * max(births), NA)
  end[cohort, , drop = FALSE] / rep(born, each = 2 * size)
}

r0_by_season_of_continuous <- function(x, effort) {
  found <- warning_once(continuous_r0(x, effort))
  if (is_steady(x) && !is_switching(x)) {
    alone <- rep(found$value, season_count(x))
    return(r0_by_season_result(x, alone, found$value, found$value, found$se))
  }
  # Births and losses, with a column for each season of each environment in turn.
  each <- 2 * length(x$labels)^2
  means <- array(season_means(x), c(each + year_count(x), year_count(x), season_count(x)))
  means <- matrix(aperm(means[seq_len(each), , , drop = FALSE], c(1, 3, 2)), each)
  frozen_r0 <- function(cells) {
    span <- 1 / max(abs(cells), 1e-100)
    x[c("pieces", "breaks", "times", "seasons", "misfit")] <- list(
      list(matrix(c(cells, 0))), c(0, span), c(0, span), "1", 0
    )
    frozen <- change_cells(x, identity, environments = NULL)
    quietly(continuous_r0(frozen, check_effort()), "immortal")$value
  }
  share <- if (is_switching(x)) environment_means(x)$share
  weights <- c(outer(proportions(diff(x$times)), share %||% 1))
  r0_by_season_result(
    x, apply(means, 2, frozen_r0), found$value, frozen_r0(means %*% weights), found$se, share
  )
}
