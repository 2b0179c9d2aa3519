# A cohort followed step by step in a matrix model: its life table, and the shape of its lives.

schedule_of_matrix <- function(x, run) {
  lives <- lives_of(x, run, "`age_schedule()`")
  first <- first_cohort(x, run, lives$born)
  cohort <- cohort_of(lives, first)
  last <- run$max_age %||% if (cohort$expectancy == Inf) 100 * season_count(x)
  found <- if (is.null(last)) whole_table(cohort, 1e-4) else follow_cohort(cohort, last + 1)
  ages <- (run$max_age %||% (max(which(found$survivorship >= 1e-4)) - 1)) + 1
  found <- lapply(found, utils::head, ages)
  age <- seq_len(ages) - 1L
  season <- (first$start - 1 + age) %% season_count(x) + 1
  errors <- life_errors(lives, found, function(lives) follow_cohort(cohort_of(lives, first), ages))
  schedule_result(x, age, season, found, errors, first$note, life_notes(x, run, lives))
}

# A cohort: its shares in the `places` and its life `expectancy` at the start, and the expected life
# `left` in each place.
cohort_of <- function(lives, first) {
  places <- cohort_places(lives, first)
  left <- lifetime_total(lives, 1)
  list(
    lives = lives, start = first$start, places = places, left = left,
    expectancy = sum((places * left)[places > 0])
  )
}

# The cohort_table() for so many `ages`. If `least` is positive the table ends early, once all are
# dead or the cohort's sum of `stop_on` falls below `least`. By default that sum is the number of
# steps that the cohort has left to live.
follow_cohort <- function(cohort, ages, least = 0, stop_on = cohort$left) {
  lives <- cohort$lives
  values <- cbind(stop_on, cohort$left, lives$births, death_chances(lives), lives$sums)
  table <- checked(.Call(
    C_follow_lives, lives, cohort$places, as.integer(cohort$start), values, ages, least
  ))$table
  table <- matrix(table, 6)
  dead <- c(-Inf, NA, NA, 0, NA, NA)
  table <- cbind(table, matrix(rep(dead, if (least > 0) 0 else ages - ncol(table)), 6))
  mortality <- pmin(table[5, ], 1)
  hazard <- ifelse(mortality < 0.5, -log1p(-mortality), -log(table[6, ]))
  cohort_table(exp(table[1, ]), table[4, ], mortality, hazard, table[3, ])
}

# The table to its end, or to the millionth age.
whole_table <- function(cohort, least, ...) {
  for (ages in c(1e4, 1e6 + 1)) {
    found <- follow_cohort(cohort, ages, least, ...)
    if (length(found$deaths) < ages) {
      break
    }
  }
  found
}

history_of_matrix <- function(x, run) {
  lives <- lives_of(x, run, "`life_history()`")
  first <- first_cohort(x, run, lives$born)
  found <- history_figures(cohort_of(lives, first), run$alive)
  errors <- if (isTRUE(lives$varying)) history_errors(lives, first, run$alive, found)
  history_result(x, first$start, run$alive, found, errors, first$note, c(
    if (found$life_expectancy < Inf && is.na(found$keyfitz_entropy)) {
      "Entropy is NA: survival sums to more than 1, or too many outlive a million steps."
    },
    if (is.na(found$longevity)) "Longevity is NA because it is over a million steps.",
    if (anyNA(found[c("survival_shape", "fertility_shape")])) {
      "A shape is NA without a finite longevity, and three ages of dying or breeding up to it."
    },
    life_notes(x, run, lives)
  ))
}

# Longevity changes by whole steps, and the shapes jump with it. The jackknife would miss those
# jumps, so it holds longevity fixed. Half of any jump that lies within 2.5 standard errors of
# survivorship is then added to the error.
history_errors <- function(lives, first, alive, found) {
  errors <- life_errors(lives, found, function(lives) {
    history_figures(cohort_of(lives, first), alive, found$longevity)
  })
  if (lives$draws == 1 || !is.finite(found$longevity)) {
    return(errors)
  }
  last <- function(lives) {
    table <- follow_cohort(cohort_of(lives, first), found$longevity + 1)
    list(log_alive = log(utils::tail(table$survivorship[table$survivorship > 0], 1)))
  }
  spread <- min(2.5 * life_errors(lives, last(lives), last)$se, 10)
  jumps <- vapply(pmin(alive * exp(c(-1, 1) * spread), 1), function(share) {
    abs(unlist(history_figures(cohort_of(lives, first), share)) - unlist(found))
  }, numeric(length(found)))
  Map(`+`, errors, pmax(jumps[, 1], jumps[, 2], 0, na.rm = TRUE) / 2)
}

history_figures <- function(cohort, alive, longevity = NULL) {
  mortal <- cohort$expectancy < Inf
  table <- if (mortal) {
    whole_table(cohort, min(1e-12, alive / 2))
  } else if (immortal_share(cohort) < alive) {
    whole_table(cohort, alive / 2, stop_on = 1)
  }
  longevity <- longevity %||% if (is.null(table)) {
    Inf
  } else {
    as.double(which(table$survivorship * exp(-table$hazard) < alive * (1 - 1e-12))[1])
  }
  ages <- if (is.finite(longevity)) seq_len(min(longevity + 1, length(table$deaths)))
  list(
    life_expectancy = cohort$expectancy, longevity = longevity,
    keyfitz_entropy = if (mortal) keyfitz_entropy(table) else NA_real_,
    survival_shape = -curve_shape(log(as.double(table$survivorship[ages]))),
    fertility_shape = fertility_shape(as.double(table$fecundity[ages]))
  )
}

immortal_share <- function(cohort) {
  dies <- lifetime_total(cohort$lives, pmax(death_chances(cohort$lives), 0))
  1 - sum((cohort$places * dies)[cohort$places > 0])
}

# The mean life expectancy lost at death, over the life expectancy at the start. Those alive at the
# table's last age are taken to lose the life expectancy at that age.
keyfitz_entropy <- function(table) {
  last <- length(table$deaths)
  lost <- c(table$deaths[-last], table$survivorship[last]) * table$life_expectancy
  total <- table$life_expectancy[1]
  open <- table$mortality[last] < 1 && lost[last] > 1e-8 * total
  if (open || any(table$deaths < 0)) NA_real_ else sum(lost) / total
}

# The area between the diagonal and a curve that starts at 0, once it is scaled to end at 1.
curve_shape <- function(curve) {
  last <- length(curve)
  if (last < 3 || abs(curve[last]) < 1e-13) {
    return(NA_real_)
  }
  (sum(curve) / curve[last] - 0.5) / (last - 1) - 0.5
}

fertility_shape <- function(fecundity) {
  breeding <- fecundity[cumsum(fecundity) > 0]
  curve_shape(utils::head(c(0, cumsum(breeding / max(breeding, 0))), -1))
}
