# Rates that a counted model takes from elsewhere.

# The argument `known` as columns: `from`, `to`, `value`, `component`, and any `season` or `year`.
known_rates <- function(known) {
  parts <- c("fertility", "survival")
  if (length(known) == 0) {
    return(list(from = character(), to = character(), value = numeric(), component = character()))
  }
  if (!is.data.frame(known)) {
    if (!is.list(known) || is.null(names(known)) || !all(names(known) %in% parts)) {
      bad_argument(known, "known", "a list of `survival` and `fertility`, or a data frame")
    }
    known <- lapply(known, unlist)
    values <- unlist(unname(known))
    ends <- strsplit(names(values) %||% "", "->", fixed = TRUE)
    if (any(lengths(ends) != 2)) {
      abort("argument", "Name each rate in {.arg known} by its stages, as in {.val seed -> small}.")
    }
    known <- data.frame(
      from = vapply(ends, `[`, "", 1), to = vapply(ends, `[`, "", 2), value = unname(values),
      component = rep(names(known), lengths(known))
    )
  }
  needed <- c("from", "to", "value", "component")
  if (!all(needed %in% names(known))) {
    abort("argument", "{.arg known} has no column {quoted(setdiff(needed, names(known))[1])}.")
  }
  labels <- intersect(c("from", "to", "component", "season", "year"), names(known))
  rates <- lapply(as.list(known)[labels], clean_labels)
  check_choices(rates$component, parts, "known$component")
  if (anyNA(c(rates$from, rates$to))) {
    abort("entry", "A rate in {.arg known} lacks a stage.")
  }
  c(rates, list(value = unname(check_amounts(known$value, "known"))))
}

# The known rates with `season` and `year` as positions, and a row for each year where none was
# named.
placed_rates <- function(known, seasons, years) {
  position <- function(what, labels) {
    given <- known[[what]] %||% rep(NA, length(known$value))
    at <- match_spelling(given, labels)
    bad <- which(is.na(at) & !is.na(given))[1]
    if (!is.na(bad)) {
      abort("argument", "{.arg known} has the {what} {quoted(given[bad])}, which the model does not
        have.")
    }
    at
  }
  known$season <- position("season", seasons)
  known$year <- position("year", as.character(years))
  if (anyNA(known$season) && length(seasons) > 1) {
    abort("argument", "The model has seasons, so {.arg known} must be a data frame that gives the
      {.field season} of each rate.")
  }
  known$season[is.na(known$season)] <- 1
  copies <- ifelse(is.na(known$year), max(1, length(years)), 1)
  known <- take_rows(known, rep(seq_along(copies), copies))
  known$year <- ifelse(is.na(known$year), sequence(copies), known$year)
  again <- anyDuplicated(row_keys(known[c("from", "to", "component", "season", "year")]))
  if (again > 0) {
    abort("argument", "{.arg known} gives the rate from {quoted(known$from[again])} to
      {quoted(known$to[again])} twice.")
  }
  known
}

# The placed rates, with those of the dormant stage, pooled over the years, for each year in which
# nobody was seen to be dormant. Nobody can be at the first census.
with_pooled_dormancy <- function(known, rows, season, years, plan) {
  year <- position_in(rows$year, years)
  dormant <- rows$stage == plan$dormant & rows$fated
  filled <- NULL
  for (now in unique(season[dormant])) {
    own <- take_rows(rows, dormant & season == now)
    given <- known$year[known$from == plan$dormant & known$season == now]
    lacking <- setdiff(seq_along(years), c(year[dormant & season == now], given))
    fates <- union(plan$dormant, own$fate[!is.na(own$fate)])
    births <- colSums(own$births) / max(1, sum(own$born))
    bred <- which(births > 0)
    sorts <- unique(plan$newborn[bred])
    rates <- list(
      to = c(fates, sorts),
      component = rep(c("survival", "fertility"), lengths(list(fates, sorts))),
      value = c(
        tabulate(match(own$fate, fates), length(fates)) / length(own$fate),
        sum_by(births[bred], match(plan$newborn[bred], sorts), length(sorts))
      )
    )
    for (then in lacking) {
      more <- c(rates, list(from = plan$dormant, season = now, year = then))
      known[names(more)] <- Map(c, known[names(more)], lapply(more, rep_len, length(rates$to)))
    }
    filled <- union(filled, lacking)
  }
  if (length(filled) > 0) {
    note_caution("dormant", "No individual is known to be in stage {quoted(plan$dormant)} in
      {enumerate(years[sort(filled)])}, so its rates then are those of the other years, pooled, and
      are taken as known.")
  }
  known
}
