# From records of individuals to the call of census_model() or count_model(), as a plan of
# R/table-advice.R. What is uncertain stays `open`, and then no call is shown. The checks of the
# records themselves are the builders'.

# `given` holds the user's own arguments, and `which` the species or site to keep.
records_plan <- function(table, data, given, which) {
  names <- lapply(table$columns, function(cols) names(data)[cols])
  data <- chosen_rows(data, which, unlist(names[c("time", "stage", "fate", "censuses", "size")]))
  plan <- switch(table$kind,
    fates = fates_plan(names, data, given),
    census = census_plan(names, data, given),
    wide_census = wide_census_plan(names, data, given)
  )
  plan$args <- Filter(length, plan$args)
  taken <- plan$args[!names(plan$args) %in% c(names(given), names(plan$open))]
  if (any(names(given) %in% birth_sources)) {
    taken[birth_sources] <- NULL
  }
  # Sharing recruits by fruits or seeds is right whenever the user agrees to it.
  unsure <- setdiff(names(plan$open), if (isTRUE(plan$recruited)) "share")
  recoded <- !is.null(plan[["mark"]]) && !label_key(plan$mark) %in% c("0", "false")
  if (recoded) {
    data[plan$args$survived] <- lapply(data[plan$args$survived], function(x) {
      as.integer(label_key(recorded_stages(x)) != label_key(plan$mark))
    })
  }
  plan$args <- c(list(data = quote(data)), plan$args)
  c(plan, list(
    data = data, tidied = FALSE, uncalled = recoded || !is.null(which), unsure = unsure,
    taken = taken_text(taken, if (recoded) plan$mark),
    inferred = length(table$inferred) > 0 || isTRUE(plan$judged)
  ))
}

taken_text <- function(args, mark) {
  if (length(args) > 0) {
    values <- vapply(args, function(x) enumerate(quoted(x), 4), "")
    values[names(args) == "survived"] <- paste0(
      values["survived"], if (!is.null(mark)) sprintf(" (where %s is death)", quoted(mark))
    )
    sprintf("Took %s.", enumerate(sprintf("%s as `%s`", values, names(args)), Inf))
  }
}

# The rows that have one of the values `which` in a column of species or sites.
chosen_rows <- function(data, which, used) {
  if (is.null(which)) {
    return(data)
  }
  keys <- label_key(check_labels(which, "which"))
  values <- lapply(data[setdiff(names(data), used)], function(x) label_key(clean_labels(x)))
  holding <- names(Filter(function(x) all(keys %in% x), values))
  if (length(holding) != 1) {
    abort(c("table", "argument"), c(
      "For records of individuals, {.arg which} picks a species or a site by its name.",
      x = if (length(holding) == 0) {
        "No such column has {enumerate(quoted(which))}."
      } else {
        "The columns {enumerate(quoted(holding))} all have it. Keep the rows that you need."
      }
    ))
  }
  kept <- values[[holding]] %in% keys
  note_caution("chosen", "Kept the {plural(sum(kept), 'row')} whose {quoted(holding)} is
    {enumerate(quoted(which))}, numbered afresh, and left out {big_number(sum(!kept))}.")
  data[kept, names(data) != holding | length(keys) > 1, drop = FALSE]
}

# The one column for each role, and a question for each that has none or several.
sole_columns <- function(names, roles, given) {
  found <- stats::setNames(names[roles], roles)
  open <- lapply(setdiff(roles[lengths(found) != 1], names(given)), function(role) {
    if (length(found[[role]]) == 0) lacking_column(role) else either_column(role, found[[role]])
  })
  list(args = lapply(found, `[`, 1), open = unlist(open))
}

either_column <- function(role, names) {
  stats::setNames(sprintf("`%s` could be any of %s.", role, enumerate(quoted(names))), role)
}

joined_plans <- function(...) {
  parts <- list(...)
  part <- function(name) do.call(c, lapply(parts, `[[`, name))
  list(
    args = part("args"), open = part("open"), judged = any(part("judged")),
    recruited = any(part("recruited")), mark = part("mark")
  )
}

# Labels in one spelling each, with NA for a blank.
recorded_stages <- function(x) {
  x <- clean_labels(x)
  keys <- label_key(x)
  replace(x[match(keys, keys)], x %in% c("-", "--", "\u2013", "\u2014", ".", "?"), NA)
}

# Whether a column is of measurements, which would make nearly a stage for each individual.
is_continuous <- function(x) {
  values <- suppressWarnings(as.numeric(as.character(unique(x))))
  sum(values != round(values), na.rm = TRUE) > 15
}

# Fates --------------------------------------------------------------------------------------------

fates_plan <- function(names, data, given) {
  about <- list(fun = "count_model", what = "a record of fates")
  roles <- sole_columns(names, c("stage", "fate"), given)
  if (length(roles$open) > 0) {
    return(c(about, roles))
  }
  optional <- lapply(names[intersect(c("count", "season", "year"), names(names))], `[`, 1)
  stage <- recorded_stages(data[[roles$args$stage]])
  fate <- recorded_stages(data[[roles$args$fate]])
  others <- data[setdiff(names(data), unlist(c(roles$args, optional, names["offspring"], given)))]
  # Rows of recruits say nothing of offspring, unless they add up to a column's total.
  recruits <- sum(is.na(stage) & !is.na(fate))
  totals <- Filter(function(x) {
    is.numeric(x) && recruits >= 10 && sum(x, na.rm = TRUE) == recruits
  }, others)
  births <- births_plan(names, fate[is.na(stage)], as.list(names(totals)), given)
  if (!is.null(names[["size"]]) || "breaks" %in% names(given) || is_continuous(stage)) {
    births <- size_plan(c(stage, fate), births)
    sizes <- function(x) replace(x, !is.na(suppressWarnings(as.numeric(x))), "1")
    stage <- sizes(stage)
    fate <- sizes(fate)
    # count_model() takes the two columns of sizes as `stage` and `fate`.
    about$absorbed <- "size"
  }
  others <- others[setdiff(names(others), births$args$offspring)]
  c(about, joined_plans(
    roles, fate_deaths(stage, fate, others, given), births, list(args = optional),
    if (is.null(optional$count)) grouped_fates(stage, fate, others)
  ))
}

# Death is a known word, the one fate that is never a stage, or a mark in another column wherever
# there is no living fate.
fate_deaths <- function(stage, fate, others, given) {
  begun <- !is.na(stage)
  living <- label_key(c(stage[begun], unlist(given[c("newborn", "breeding")])))
  ended <- begun & !label_key(fate) %in% living
  ends <- unique(fate[ended])
  words <- ends[is_death_label(ends)]
  marks <- Filter(length, lapply(others, death_mark, ended, ended | !begun))
  if (all(anyNA(ends), length(marks) == 1, !"survived" %in% names(given))) {
    args <- list(death = words, survived = names(marks))
    return(list(args = args, mark = marks[[1]], judged = TRUE))
  }
  if (length(words) > 0 || all(length(ends) == 1, !anyNA(ends), sum(ended) >= 3)) {
    judged <- length(words) == 0
    return(list(args = list(death = if (judged) ends else words), judged = judged))
  }
  seen <- ifelse(is.na(ends), "a blank (NA)", quoted(ends))
  list(open = if (is.null(given[["survived"]])) {
    c(death = paste(c(
      "Set `death` to the fate of the dead, or `survived` to a column that is 0 for them.",
      if (length(ends) > 0) sprintf("The fates that are never a stage are %s.", enumerate(seen))
    ), collapse = " "))
  })
}

# If no two rows are alike, each may stand for a group, whose size is in some column.
grouped_fates <- function(stage, fate, others) {
  whole <- vapply(others, function(x) is.numeric(x) && all(x >= 0, x == round(x), na.rm = TRUE), NA)
  sizes <- Filter(function(name) {
    x <- others[[name]]
    rest <- Filter(function(y) length(unique(y)) <= length(y) / 2, others[names(others) != name])
    any(x > 1, na.rm = TRUE) && !identical(as.double(x), as.double(seq_along(x))) &&
      !anyDuplicated(row_keys(list(stage, fate))) ||
      any(x > 1, na.rm = TRUE) && any(vapply(rest, function(y) {
        !anyDuplicated(row_keys(list(stage, fate, y))) &&
          length(y) > length(unique(y)) * max(row_keys(list(stage, fate))) / 2
      }, NA))
  }, names(others)[whole])
  list(open = if (length(sizes) > 0) {
    c(count = sprintf(
      "No two rows are alike. If each is a group, set `count` to its size (%s?); if not, to NULL.",
      enumerate(quoted(sizes))
    ))
  })
}

# Births -------------------------------------------------------------------------------------------

# The newborn stage is known if every one of the `recruits` was first seen in it. The offspring are
# known by their header, or by `matching` the numbers of recruits. Fruits and seeds are not
# offspring, but can share the recruits among their parents.
births_plan <- function(names, recruits, matching, given) {
  recruits <- unique(recruits[!is.na(recruits) & !is_death_label(recruits)])
  judged <- is.null(names[["offspring"]]) && length(matching) == 1
  offspring <- if (judged) matching else names[["offspring"]]
  source <- Filter(length, list(offspring = offspring, share = names[["output"]]))[1]
  question <- if (length(source[[1]]) > 1) {
    either_column(names(source), unlist(source[[1]]))
  } else if (length(source[[1]]) == 0) {
    c(offspring = "Set `offspring` to the column of births. Or share the recruits among parents, by
      a column `share` or among the `breeding` stages.")
  } else if (names(source) == "share") {
    c(share = sprintf(
      "Births may be the recruits, divided among parents in proportion to %s as `share`.",
      enumerate(quoted(source$share[[1]]))
    ))
  }
  if (length(recruits) == 0 && length(question) > 0) {
    question[] <- paste(question, "No recruit is recorded, so sharing needs `recruits` too.")
  }
  seen <- if (length(recruits) > 1) sprintf("Recruits appear as %s.", enumerate(quoted(recruits)))
  list(
    args = c(list(newborn = if (length(recruits) == 1) recruits), lapply(source, `[[`, 1)),
    open = c(
      if (length(recruits) != 1) {
        c(newborn = trimws(paste("Set `newborn` to the stage that offspring enter.", seen)))
      },
      gsub("\n +", " ", question)
    ),
    judged = judged && !any(names(given) %in% birth_sources), recruited = length(recruits) > 0
  )
}

# Censuses -----------------------------------------------------------------------------------------

census_plan <- function(names, data, given) {
  about <- list(fun = "census_model", what = "a record of censuses")
  found <- is.null(given[["stage"]]) & length(names[["stage"]]) == 1
  if (found && is_continuous(data[[names$stage]])) {
    names[c("size", "stage")] <- list(names$stage, NULL)
  }
  state <- if (is.null(names[["size"]])) "stage" else "size"
  roles <- sole_columns(names, c("id", "time", state), given)
  if (any(length(roles$open) > 0, !unlist(roles$args) %in% names(data))) {
    return(c(about, roles))
  }
  # Beside sizes, stages mark the dead and the dormant.
  roles$args$stage <- names[["stage"]][1]
  time <- data[[roles$args$time]]
  at <- census_ranks(time) %||% match(as.character(time), label_order(time))
  id <- intersect(given[["id"]] %||% roles$args$id, names(data))
  repeated <- function(columns) anyDuplicated(row_keys(c(data[columns], list(at)))) > 0
  # Tags that come twice in a census are numbered within sites or groups, or else it has seasons.
  if (all(repeated(id), is.null(given[["id"]]))) {
    sites <- intersect(given[["site"]] %||% names[["site"]], names(data))
    roles$args$id <- id <- c(setdiff(sites, id), id)
    roles$args$season <- if (repeated(id)) names[["season"]][1]
  }
  season <- intersect(given[["season"]] %||% roles$args$season, names(data))
  if (length(season) == 1) {
    seasons <- match(data[[season]], label_order(data[[season]]))
    at <- census_ranks(at * length(seasons) + seasons)
  }
  id <- union(intersect(given[["by"]], names(data)), id)
  within <- intersect(names[["within"]], names(data))
  if (all(repeated(id), length(within) > 0)) {
    roles$open <- c(id = sprintf(paste(
      "Tags repeat among the values of %s. Give that column as `by` for a model of each, as `site`",
      "to pool them, or as `season`."
    ), enumerate(quoted(within))))
    return(c(about, roles))
  }
  others <- setdiff(names(data), c(id, season, unlist(roles$args)))
  histories <- list(
    who = row_keys(data[id], nrow(data)), at = at, state = data[[roles$args[[state]]]],
    sized = state == "size", columns = as.list(others), values = as.list(data)[others],
    flags = TRUE
  )
  names[c("offspring", "output")] <- lapply(names[c("offspring", "output")], as.list)
  c(about, joined_plans(roles, histories_plan(histories, Filter(length, names), given)))
}

# The `histories` for histories_plan(), and the columns of births that are `found` by their headers.
wide_histories <- function(data, columns, id, years, sized) {
  dated <- !is.null(years)
  rest <- setdiff(names(data), c(columns, id))
  sets <- if (dated) lapply(dated_sets(rest), function(set) rest[set])
  # With two censuses, a column without a year belongs to the one step.
  undated <- if (length(columns) == 2) as.list(setdiff(rest, unlist(sets)))
  values <- lapply(c(sets, undated), function(set) {
    own <- header_numbers(set)
    place <- if (dated && !anyNA(own)) match(years, own) else c(1, NA)
    unlist(lapply(set[place], function(x) if (is.na(x)) rep(NA, nrow(data)) else data[[x]]))
  })
  stem <- sub("[0-9]+", "", plain_label(rest))
  found <- lapply(header_patterns[c("offspring", "output")], function(pattern) {
    own <- rest[grepl(pattern, stem)]
    if (length(own) > 0) list(own[order(header_numbers(own))])
  })
  histories <- list(
    who = rep(seq_len(nrow(data)), length(columns)),
    at = rep(seq_along(columns), each = nrow(data)),
    state = unlist(lapply(data[columns], as.character), use.names = FALSE), sized = sized,
    columns = c(sets, undated), values = values, flags = seq_along(values) <= length(sets)
  )
  list(histories = histories, found = Filter(length, found))
}

wide_census_plan <- function(names, data, given) {
  sized <- !is.null(names[["size"]])
  state <- if (sized) "size" else "stage"
  columns <- names[[if (sized) "size" else "censuses"]]
  years <- header_numbers(columns)
  dated <- !anyNA(years) & !anyDuplicated(years)
  if (all(dated, is.null(given[[state]]))) {
    columns <- columns[order(years)]
    years <- sort(years)
  }
  id <- utils::head(intersect(names[["id"]], names(data)), 1)
  repeated <- function(id) anyDuplicated(row_keys(data[id], nrow(data))) > 0 || anyNA(data[id])
  id <- if (repeated(id)) union(intersect(names[["site"]], names(data)), id) else id
  roles <- list(
    args = stats::setNames(list(if (!repeated(id)) id, columns), c("id", state)),
    open = if (length(names[["rivals"]]) > 0) either_column(state, union(columns, names$rivals))
  )
  # Rows that overlap in time would count each fate more than once.
  if (all(length(id) > 0, repeated(id), length(names[["time"]]) > 0, length(columns) > 2)) {
    roles$open[state] <- sprintf(
      "Individuals have several rows, each with %s. Set `%s` to the two columns of one step.",
      enumerate(quoted(columns)), state
    )
  }
  wide <- wide_histories(data, columns, id, if (dated) years, sized)
  c(
    list(fun = "census_model", what = "a record of censuses, with a column for each"),
    joined_plans(roles, histories_plan(wide$histories, wide$found, given))
  )
}
