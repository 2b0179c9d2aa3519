# Placing the rows of a table of entries in matrices, whose stages may differ by season.

# For each `group` of rows, a labelled matrix of the rows' positions, NA where there is
# none. `season` gives each group's place in the cycle, and `place` words a row.
entry_matrices <- function(from, to, group, season, place) {
  found <- table_places(from, to, group, season, place)
  sizes <- entry_sizes(found)
  check_limit(max(sizes), "stages", "The table")
  check_limit(dense_count(sizes), "entries", "The table")
  lapply(found, function(one) {
    at <- array(NA_integer_, lengths(one$labels), one$labels)
    replace(at, cbind(one$row, one$column), one$rows)
  })
}

entry_sizes <- function(places) {
  vapply(places, function(one) lengths(one$labels), integer(2))
}

# For each group: its matrix's `labels`, its `rows` of the table, and the `row` and `column` of
# each. `known` may list each season's stages.
table_places <- function(from, to, group, season, place, known = NULL) {
  stages <- label_order(
    if (is.factor(from) && is.factor(to)) c(from, to) else c(as.character(from), as.character(to))
  )
  from <- match(from, stages)
  to <- match(to, stages)
  key <- row_keys(list(group, from, to))
  again <- anyDuplicated(key)
  if (again > 0) {
    abort("layout", c(
      "The entry from {quoted(stages[from[again]])} to {quoted(stages[to[again]])} is given
       twice, in {place(match(key[again], key))} and {place(again)}.",
      i = "A column such as {.field season} or {.field environment} must tell matrices apart."
    ))
  }
  sets <- known_stages(known, stages, from, to, season[group]) %||%
    season_stages(from, to, season[group], length(stages))
  groups <- as_factor(group, as.character(seq_along(season)))
  Map(function(rows, columns, lines) {
    list(
      labels = list(stages[lines], stages[columns]), rows = rows, row = match(to[rows], lines),
      column = match(from[rows], columns)
    )
  }, split(seq_along(group), groups), sets[season], sets[season %% length(sets) + 1])
}

# The stages that a sparse model's table remembers, unless it has been edited not to fit them.
known_stages <- function(known, stages, from, to, season) {
  if (!is.list(known) || length(known) != max(season) || !setequal(unlist(known), stages)) {
    return(NULL)
  }
  sets <- lapply(known, match, stages)
  within <- function(at, own) all(unlist(Map(`%in%`, split(at, season), own)))
  if (within(from, sets) && within(to, c(sets[-1], sets[1]))) sets
}

# Each season's stages. They differ only if every season leads to just those of the
# next, and that is not merely because zeros were left out.
season_stages <- function(from, to, season, count) {
  sets <- lapply(unname(split(from, season)), unique)
  reached <- lapply(unname(split(to, season)), unique)
  chained <- all(mapply(setequal, reached, c(sets[-1], sets[1])))
  complete <- max(row_keys(list(season, from, to))) == sum(lengths(sets) * lengths(reached))
  apart <- complete || length(Reduce(intersect, sets)) == 0
  if (chained && apart && any(lengths(sets) < count)) {
    sets
  } else {
    rep(list(seq_len(count)), length(sets))
  }
}
