lifespan_of_matrix <- function(x, run) {
  lives <- lives_of(x, run, "`lifespan()`", "survival")
  figures <- function(lives) {
    mean <- lifetime_total(lives, 1)
    square <- lifetime_total(lives, 2 * replace(mean, mean == Inf, 1) - 1)
    rows <- life_rows(x, run, lives, list(mean = mean, square = square))
    variance <- ifelse(rows$mean == Inf, Inf, rows$square - rows$mean^2)
    variance[variance < -1e-9 * rows$square] <- NA
    c(rows[names(rows) != "square"], list(variance = pmax(variance, 0)))
  }
  rows <- figures(lives)
  errors <- life_errors(lives, rows[c("mean", "variance")], figures)
  new_result(c(rows, unit_column(rows$mean, x), errors), "lifespan", x, notes = c(
    if (Inf %in% rows$variance) "Inf marks those who can reach an immortal stage.",
    if (anyNA(rows$variance)) {
      "NA marks a variance that has no meaning, because survival sums to more than 1."
    },
    life_notes(x, run, lives)
  ))
}

life_notes <- function(x, run, lives) {
  c(
    if (!is.null(run$previous)) {
      sprintf("The start follows environment %s.", quoted(model_environments(x)[run$previous]))
    },
    lives$notes
  )
}

# As starting_rows(), for expectations by place.
life_rows <- function(x, run, lives, values) {
  means <- by_starting_node(lives, do.call(cbind, values))
  starting_rows(x, run$initial, run$start, stats::setNames(split(means, col(means)), names(values)))
}

# Expectations by node, as rows for each start or as their mean over a mixture.
starting_rows <- function(x, initial, start, values) {
  nodes <- stage_columns(x)
  if (is.null(initial) && is.null(start)) {
    return(c(nodes, values))
  }
  start <- match_label(start %||% 1, model_seasons(x), "start")
  rows <- lapply(c(nodes, values), `[`, as.integer(nodes$season) == start)
  if (is.null(initial)) {
    return(rows)
  }
  shares <- stage_shares(initial, model_stages(x)[[start]])
  c(
    list(season = rows$season[1]),
    lapply(rows[names(values)], function(own) sum((own * shares)[shares > 0]))
  )
}

deaths_of_matrix <- function(x, run) {
  lives <- lives_of(x, run, "`lifespan()`", "survival")
  first <- first_cohort(x, run, lives)
  chances <- death_chances(lives)
  figures <- function(lives) {
    time <- lifetime_total(lives, cohort_places(lives, first), ahead = FALSE)
    deaths <- ifelse(time == 0 | chances == 0, 0, ifelse(chances > 0, time * chances, NA))
    by_node <- function(own) rowSums(matrix(own, lives$nodes))
    list(deaths = by_node(deaths), time_spent = by_node(time))
  }
  found <- figures(lives)
  columns <- c(
    stage_columns(x), found, unit_column(found$time_spent, x), life_errors(lives, found, figures)
  )
  new_result(columns, "stage_at_death", x, notes = c(
    first$note,
    if (Inf %in% found$time_spent) "Inf marks stages in which some of the cohort last for ever.",
    if (anyNA(found$deaths)) {
      "NA marks stages whose survival sums to more than 1. The other deaths include their gains."
    },
    life_notes(x, run, lives)
  ))
}

maturity_of_matrix <- function(x, run) {
  lives <- lives_of(x, run, "`maturity()`", linear = FALSE)
  lives$kept <- as.double(lives$births == 0)
  figures <- function(lives) {
    chance <- lifetime_total(lives, 1 - lives$kept)
    if (max(chance) == Inf) {
      checked(list(status = "diverges"))
    }
    wait <- lifetime_total(lives, chance * lives$kept)
    rows <- life_rows(x, run, lives, list(probability = chance, mean_age = wait))
    rows$mean_age <- ifelse(rows$probability > 0, rows$mean_age / rows$probability, NA_real_)
    rows
  }
  rows <- figures(lives)
  errors <- life_errors(lives, rows[c("probability", "mean_age")], figures)
  new_result(c(rows, unit_column(rows$mean_age, x), errors), "maturity", x, notes = c(
    if (anyNA(rows$mean_age)) "NA marks those who cannot reach a stage that breeds.",
    life_notes(x, run, lives)
  ))
}

# The `shares` of a cohort by node, and its season at the `start`.
first_cohort <- function(x, run, lives) {
  nodes <- stage_columns(x)
  season <- as.integer(nodes$season)
  chosen <- if (!is.null(run$initial) || !is.null(run$start)) {
    match_label(run$start %||% 1, model_seasons(x), "start")
  }
  if (!is.null(run$initial)) {
    shares <- stage_shares(run$initial, model_stages(x)[[chosen]])
    return(list(shares = replace(0 * season, season == chosen, shares), start = chosen))
  }
  born <- sort(lives$born)
  node <- born[season[born] %in% (chosen %||% season)][1]
  if (is.na(node)) {
    abort("argument", "No newborn start then, so give the stages to start from in {.arg initial}.")
  }
  list(
    shares = as.double(seq_along(season) == node), start = season[node],
    note = sprintf("The cohort starts in stage %s.", quoted(nodes$stage[node]))
  )
}

cohort_places <- function(lives, first) {
  c(outer(first$shares, year_shares(lives)))
}
