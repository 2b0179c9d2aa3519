# Whether several matrices or records are seasons, years, or seasons within years.

# `own` has a list of matrices for each argument of a constructor, and `plan` is from arrangement().
arranged_model <- function(own, plan, choices) {
  count <- length(own[[1]])
  if (identical(plan$kind, "random") && is.null(choices$kind)) {
    tell_of_equal_chances(length(unique(plan$year)))
  }
  if (is.null(plan$season)) {
    if (length(unique(plan$names)) == count) {
      own <- lapply(own, stats::setNames, plan$names)
    }
    return(build_model(own, plan$kind, choices$chain))
  }
  years <- lapply(split(seq_len(count), factor(plan$year, unique(plan$year))), function(at) {
    at <- at[order(match(plan$season[at], plan$season))]
    do.call(periodic_model, lapply(own, function(part) stats::setNames(part[at], plan$season[at])))
  })
  build_model(list(projection = years), "random", choices$chain)
}

# The `kind` of model that the identifiers show, with each matrix's `year` and, if seasons lie
# within years, its `season`. Otherwise it has the `names` in the column that goes with the kind.
arrangement <- function(ids, names, kind) {
  count <- length(names)
  ids <- Filter(function(id) length(unique(id)) > 1, lapply(ids, as.character))
  headers <- plain_label(names(ids))
  season <- Find(length, ids[grepl("^(season|month|estac|estaca|saison)", headers)])
  year <- Find(length, ids[grepl("^(years?|yr|anos?|environment)$", headers)])
  if (count == 1 || identical(kind, "periodic")) {
    return(list(kind = kind, names = season))
  }
  places <- grepl("^(site|plot|patch|pop|species|treatment|local|habitat)", headers)
  pooled <- any(grepl("^(pooled|mean|average|all|overall)", plain_label(c(year, season))))
  clear <- !any(places, pooled, is.na(c(year, season)))
  if (all(anyDuplicated(season) > 0, !is.null(year), clear || !is.null(kind))) {
    crossed <- c(length(unique(year)) * length(unique(season)), max(row_keys(list(year, season))))
    if (any(crossed != count)) {
      refuse_arrangement(names, "The years do not each have every season once.")
    }
    return(list(kind = "random", year = year, season = season))
  }
  columns <- list(periodic = season, random = year)
  decisive <- clear & lengths(lapply(columns, unique)) == count
  kind <- c(kind, names(which(decisive)))
  if (length(kind) == 0) {
    refuse_arrangement(names, "Nothing says that they are one population's seasons or years.")
  }
  list(kind = kind[1], year = year, names = columns[[kind[1]]])
}

refuse_arrangement <- function(names, problem) {
  ambiguous(
    sprintf(
      "There are %s: %s. %s", plural(length(names), "matrix", "matrices"),
      enumerate(quoted(names), 4), problem
    ),
    c(
      "Seasons, in order: `kind = \"periodic\"`.", "Random years: `kind = \"random\"`.",
      sprintf("Only some of them: as in `which = %s`.", quoted(names[1]))
    ),
    "To analyse each alone, use `screen_models()`."
  )
}
