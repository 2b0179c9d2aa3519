# The roles of the columns in records of individuals, from their structure and so in any language.
# Headers that are known (R/table-recognise.R) and columns that the user names come first.

record_kinds <- c("fates", "census", "wide_census")

# The `kind` of records, the `columns` that could fill each role, and the roles that were `inferred`
# from structure; or NULL. `kind` and `columns` are what the headers showed.
record_roles <- function(text, type, names, kind, columns, given) {
  told <- lapply(given[names(given) %in% c("id", "time", "stage", "fate", "size")], match, names)
  told <- Filter(function(at) length(at) > 0 && !anyNA(at), told)
  known <- length(told) > 0 || isTRUE(kind %in% record_kinds)
  if (!known && !may_be_records(text, type, names)) {
    return(NULL)
  }
  cells <- lapply(seq_along(names), function(col) column_profile(text[, col], type[, col]))
  # Tables of matrices have several columns of rates, and records have hardly any.
  if (!known && sum(has_trait(cells, "rates")) > 1) {
    return(NULL)
  }
  columns[names(told)] <- told
  found <- layout_roles(cells, names, kind, columns, told, given) %||%
    if (known) list(kind = "census")
  if (is.null(found)) {
    return(NULL)
  }
  roles <- found[names(found) != "kind"]
  inferred <- names(roles)[!vapply(names(roles), function(role) {
    identical(roles[[role]], columns[[role]]) | role == "censuses" & !is.null(told$stage)
  }, NA)]
  columns[names(roles)] <- roles
  list(kind = found$kind, columns = Filter(length, columns), inferred = inferred)
}

layout_roles <- function(cells, names, kind, columns, told, given) {
  if (length(told$size) == 2 && anyNA(header_numbers(names[told$size]))) {
    list(kind = "fates", stage = told$size[1], fate = told$size[2])
  } else if (max(lengths(told[c("stage", "size")])) > 1) {
    each <- if (is.null(told$size)) list(censuses = told$stage) else told["size"]
    wide_roles(each, cells, columns)
  } else if (!is.null(told$fate) || identical(kind, "fates")) {
    fate_roles(cells, columns, given) %||% list(kind = "fates")
  } else if (!is.null(told$time) || identical(kind, "census")) {
    long_roles(cells, columns, given) %||% list(kind = "census")
  } else if (identical(kind, "wide_census")) {
    wide_roles(columns["censuses"], cells, columns)
  } else {
    wide_roles(dated_stages(cells, names), cells, columns) %||%
      fate_roles(cells, columns, given) %||% long_roles(cells, columns, given) %||%
      size_roles(cells, told$size)
  }
}

# A long table under headers that are neither values in it nor the headers of entries.
may_be_records <- function(text, type, names) {
  worded <- cell_types(cbind(names)) == "text"
  nrow(text) >= max(10, 2 * ncol(text)) && all(
    any(worded), worded | grepl("^[0-9]*$", names), !names_entries(plain_label(names)),
    type != "bracket", !names[worded] %in% text[type == "text"]
  )
}

# A column's `values` (NA where blank), its `numbers` if it has nothing else, and what it is like.
column_profile <- function(text, type) {
  blank <- type %in% c("empty", "missing", "dash") | text %in% c(".", "?")
  distinct <- unique(text[!blank])
  at <- match(text, distinct)
  numeric <- length(distinct) > 0 && all(type[!blank] == "number")
  own <- if (numeric) suppressWarnings(as.numeric(chartr(",", ".", distinct)))
  keys <- label_key(distinct)
  count <- length(unique(keys))
  whole <- !numeric || all(own == round(own), na.rm = TRUE)
  rates <- !whole && mean(abs(own[at]) <= 1, na.rm = TRUE) > 0.5
  list(
    values = keys[at], numbers = own[at], count = count, filled = mean(!blank), whole = whole,
    rates = rates, measured = numeric && !rates && count > if (whole) 15 else 8,
    labels = !numeric && count > 0 && count <= min(40, max(3, sum(!blank) / 2))
  )
}

has_trait <- function(cells, trait) {
  vapply(cells, `[[`, NA, trait)
}

# Wide records -------------------------------------------------------------------------------------

# The sets of columns whose headers differ only in a number, each in order of its numbers.
dated_sets <- function(names) {
  plain <- plain_label(names)
  dated <- which(grepl("[0-9]", plain))
  dated <- dated[order(header_numbers(names[dated]))]
  stem <- sub("[0-9]+", "", plain[dated])
  unname(split(dated, factor(stem, unique(stem))))
}

# The year in each header, or else its first number.
header_numbers <- function(names) {
  year <- "^.*(?<![0-9])([12][0-9]{3})(?![0-9]).*$"
  pattern <- ifelse(grepl(year, names, perl = TRUE), year, "^[^0-9]*([0-9]+([.][0-9]+)?).*$")
  numbers <- unlist(Map(sub, pattern, "\\1", names, perl = TRUE), use.names = FALSE)
  suppressWarnings(as.numeric(numbers))
}

# Dated columns that share a few labels; or failing that, that hold sizes.
dated_stages <- function(cells, names) {
  sets <- Filter(function(set) length(set) > 1, dated_sets(names))
  staged <- Filter(function(set) {
    values <- lapply(cells[set], function(one) setdiff(one$values, NA))
    all(has_trait(cells[set], "labels")) && any(values[[1]] %in% values[[2]]) &&
      !all(unlist(values) %in% c("true", "false"))
  }, sets)
  # One label at the first census, and a second later, say only who is alive.
  flags <- vapply(staged, function(set) {
    cells[[set[1]]]$count == 1 && all(vapply(cells[set], `[[`, 0, "count") <= 2)
  }, NA)
  staged <- staged[!flags | all(flags)]
  sized <- Filter(function(set) {
    all(has_trait(cells[set], "measured")) &&
      are_sizes(cells[[set[1]]]$numbers, cells[[set[2]]]$numbers)
  }, sets)
  if (length(staged) > 0) {
    list(censuses = staged[[1]], rivals = unlist(staged[-1]))
  } else if (length(sized) > 0) {
    list(size = sized[[1]], rivals = unlist(sized[-1]))
  }
}

wide_roles <- function(roles, cells, columns) {
  if (length(roles) == 0) {
    return(NULL)
  }
  tags <- which(vapply(cells, function(one) one$whole && one$count == length(one$values), NA))
  c(list(kind = "wide_census", id = columns[["id"]] %||% utils::head(tags, 1)), roles)
}

# Fates --------------------------------------------------------------------------------------------

# Two columns that share their labels. The fate is the one with an ending that the stage lacks: a
# label or a blank. If each has one, both columns are returned for both roles.
fate_roles <- function(cells, columns, given) {
  if (all(c("stage", "fate") %in% names(columns))) {
    return(list(kind = "fates"))
  }
  # Two columns of stages beside one of rates are the entries of matrices.
  labelled <- which(has_trait(cells, "labels") & !any(has_trait(cells, "rates")))
  pairs <- expand.grid(stage = labelled, fate = labelled)
  for (role in intersect(c("stage", "fate"), names(given))) {
    pairs <- pairs[pairs[[role]] %in% columns[[role]], ]
  }
  alive <- label_key(unlist(given[c("newborn", "breeding")]))
  dead <- label_key(stats::na.omit(unlist(given["death"])))
  fits <- unlist(Map(function(stage, fate) {
    from <- unique(cells[[stage]]$values)
    to <- unique(cells[[fate]]$values)
    shared <- setdiff(intersect(from, to), c(NA, "true", "false"))
    ends <- setdiff(to, shared)
    all(
      stage != fate, length(shared) >= max(1, length(setdiff(c(from, to), NA)) / 3),
      length(ends) > 0, !ends %in% alive, !from %in% dead, !is_death_label(from)
    )
  }, pairs$stage, pairs$fate))
  if (any(fits)) {
    list(kind = "fates", stage = unique(pairs$stage[fits]), fate = unique(pairs$fate[fits]))
  }
}

# Whether the second measurements could be the first ones a step later, with some individuals lost.
are_sizes <- function(now, later, lost = sum(!is.na(now) & is.na(later))) {
  force(lost)
  both <- is.finite(now) & is.finite(later)
  now <- now[both]
  later <- later[both]
  all(length(now) >= 8, lost >= 3, is.unsorted(now), is.unsorted(-now), any(later != later[1])) &&
    all(stats::cor(now, later) > 0.5, abs(mean(later) - mean(now)) < 2 * stats::sd(now))
}

# A size, and the size at the next census.
size_roles <- function(cells, named) {
  measured <- which(has_trait(cells, "measured"))
  pairs <- expand.grid(now = named %||% measured, later = measured)
  fits <- unlist(Map(function(now, later) {
    are_sizes(cells[[now]]$numbers, cells[[later]]$numbers)
  }, pairs$now, pairs$later))
  if (any(fits)) {
    now <- unique(pairs$now[fits])
    list(kind = "fates", stage = now, fate = unique(pairs$later[fits]), size = now)
  }
}

# Long records -------------------------------------------------------------------------------------

# An identifier and a time whose pairs are unique, perhaps only `within` the values of a third
# column; and a few labels, or a size, that change during a life.
long_roles <- function(cells, columns, given) {
  key <- record_key(cells, columns)
  if (is.null(key)) {
    return(NULL)
  }
  who <- row_keys(lapply(cells[c(utils::head(key$within, 1), key$id[1])], `[[`, "values"))
  at <- census_ranks(cells[[key$time[1]]]$values)
  lives <- life_histories(who, at)
  others <- setdiff(seq_along(cells), unlist(key))
  changing <- Filter(function(col) {
    values <- cells[[col]]$values
    cells[[col]]$filled > 0.4 && any(values != values[lives$following], na.rm = TRUE) &&
      any(values != values[match(at, at)], na.rm = TRUE)
  }, others)
  if (any(c("stage", "size") %in% names(given))) {
    return(c(list(kind = "census"), key))
  }
  stage <- possible_stages(cells, changing, columns[["stage"]], lives, given)
  measured <- changing[has_trait(cells[changing], "measured")]
  lost <- sum(lives$last & lives$early)
  size <- Filter(function(col) {
    are_sizes(cells[[col]]$numbers, cells[[col]]$numbers[lives$following], lost)
  }, measured)
  # Individuals come and go, but each of a stack of matrices has the same rows.
  followed <- all(lost >= 3, any(lives$recruit), !has_trait(cells, "rates"))
  if (length(size) == 0 && followed) {
    size <- measured
  }
  sized <- length(size) > 0 & (length(stage) == 0 | "breaks" %in% names(given))
  if (length(c(stage, size)) > 0 || followed) {
    c(list(kind = "census"), key, if (sized) list(size = size) else list(stage = stage))
  }
}

record_key <- function(cells, columns) {
  rows <- length(cells[[1]]$values)
  counts <- vapply(cells, `[[`, 0, "count")
  full <- which(vapply(cells, function(one) one$whole && one$filled > 0.9, NA) & counts > 1)
  times <- columns[["time"]] %||% full[counts[full] <= rows / 3]
  ranks <- lapply(seq_along(cells), function(col) {
    if (col %in% times) census_ranks(cells[[col]]$values)
  })
  pairs <- expand.grid(
    id = columns[["id"]] %||% full[counts[full] >= 5 & counts[full] <= rows / 1.2],
    time = which(lengths(ranks) > 0)
  )
  named <- all(c("id", "time") %in% names(columns))
  follows <- function(id, time, within = NULL) {
    who <- row_keys(lapply(cells[c(within, id)], `[[`, "values"))
    at <- ranks[[time]]
    gaps <- stats::na.omit(at[life_histories(who, at)$following] - at)
    all(
      !anyDuplicated(c(id, time, within)), length(gaps) >= rows / 6, mean(gaps == 0) <= 0.02,
      named | mean(gaps == 1) > 0.7 & max(who) > max(at, na.rm = TRUE)
    )
  }
  fits <- unlist(Map(follows, pairs$id, pairs$time))
  if (!any(fits)) {
    pairs <- merge(pairs, data.frame(within = full[counts[full] <= rows / 5]))
    fits <- unlist(Map(follows, pairs$id, pairs$time, pairs$within))
  }
  if (!any(fits)) {
    return(if (named) columns[c("id", "time")])
  }
  key <- lapply(pairs[fits, ], unique)
  if (!named) {
    # An age also rises from one record to the next, but is no year or date.
    dated <- Filter(function(col) {
      all(grepl("[12][0-9]{3}", setdiff(cells[[col]]$values, NA)))
    }, key$time)
    key$time <- if (length(dated) > 0) dated[order(counts[dated])] else key$time
    key$time <- key$time[!duplicated(ranks[key$time])]
    key$id <- key$id[!duplicated(lapply(cells[key$id], function(one) row_keys(one["values"])))]
  }
  key
}

# Of the columns that change during a life, those that could hold its stages.
possible_stages <- function(cells, changing, named, lives, given) {
  marks_death <- function(col) {
    cells[[col]]$count == 2 && length(final_labels(cells[[col]]$values, lives)) == 1
  }
  labelled <- Filter(Negate(marks_death), changing[has_trait(cells[changing], "labels")])
  if (length(named) > 0 && (length(labelled) == 0 || !all(vapply(named, marks_death, NA)))) {
    return(named)
  }
  if (length(labelled) < 2) {
    return(labelled)
  }
  labels <- label_key(unlist(given[c("newborn", "breeding")]))
  likely <- Filter(function(col) {
    values <- cells[[col]]$values
    if (length(labels) > 0) {
      return(any(labels %in% values))
    }
    sum(lives$recruit) >= 10 && length(setdiff(values[lives$recruit], NA)) == 1
  }, labelled)
  if (length(likely) > 0) likely else labelled
}
