# Matrices from a table with a row for each entry.

# Whether a data frame is as as.data.frame() gives it. Its factors and attributes then say more than
# a grid could. Other columns must not be needed to tell its entries apart.
is_entry_frame <- function(x) {
  columns <- stats::setNames(as.list(x), tolower(names(x)))
  keys <- intersect(entry_keys, names(columns))
  if (all(c("offspring", "age", "from", "to") %in% names(columns))) {
    return(TRUE)
  }
  if (length(columns) == length(keys)) {
    return(all(c("from", "to") %in% keys))
  }
  all(c("from", "to") %in% keys) && is.numeric(columns[["value"]]) &&
    !"projection" %in% tolower(unique(columns[["component"]])) &&
    (length(columns) == length(keys) + 1 || !anyDuplicated(row_keys(columns[keys])))
}

entry_keys <- c("from", "to", "season", "environment", "component")

frame_model <- function(x, kind, clonal, chain) {
  remembered <- attr(x, "transition")
  columns <- stats::setNames(as.list(x), tolower(names(x)))
  if (!is.null(columns[["offspring"]]) && !is.null(columns[["age"]])) {
    return(renewal_model(x))
  }
  columns <- clean_entries(columns)
  check_frame(columns)
  labels <- lapply(
    columns[intersect(c("environment", "season"), names(columns))], label_order, FALSE
  )
  parts <- frame_parts(
    columns, labels, clonal, identical(kind, "random") && is.null(labels$environment),
    attr(x, "stages")
  )
  if (is.null(labels$environment)) {
    return(build_model(lapply(parts, stats::setNames, labels$season), kind, chain))
  }
  if (identical(kind, "periodic")) {
    abort(
      "argument",
      "For a periodic model, call the column {.field season}, not {.field environment}."
    )
  }
  frame_random(
    parts, labels,
    if (any(lengths(chain) > 0)) chain else remembered_chain(remembered, labels$environment)
  )
}

clean_entries <- function(columns) {
  for (set in c(list(c("from", "to")), intersect(entry_keys[-(1:2)], names(columns)))) {
    labels <- lapply(columns[set], function(x) levels(x) %||% as.character(unique(x)))
    labels <- unique(unlist(labels))
    if (!identical(clean_labels(labels), labels) || anyDuplicated(label_key(labels))) {
      columns[set] <- unify_labels(columns[set])
    }
  }
  if (is.factor(columns[["season"]])) {
    columns$season <- seasons_in_time(columns$season)
  }
  columns
}

# Levels in the order of the alphabet are what reading a file gives, and say nothing of time.
seasons_in_time <- function(season) {
  runs <- levels(season)[rle(as.integer(season))$values]
  order <- unique(runs)
  accidental <- all(
    !is.ordered(season), !is.unsorted(levels(season)), is.unsorted(order), !are_numbers(order),
    identical(runs, rep_len(order, length(runs)))
  )
  if (!isTRUE(accidental)) {
    return(season)
  }
  inform("assumed", c(
    "The seasons were put in the order of the rows: {enumerate(quoted(order))}.",
    i = "For the order of the alphabet, make {.field season} an ordered factor."
  ))
  as.character(season)
}

# The model's lists of matrices. If `square`, the seasons are really environments.
frame_parts <- function(columns, labels, clonal, square, known) {
  has_parts <- !is.null(columns[["component"]])
  code <- function(values, labels) {
    if (is.null(labels)) 0 else match(as.character(values), labels) - 1
  }
  counts <- pmax(c(length(labels$season), length(labels$environment), 3 * has_parts), 1)
  part <- code(tolower(columns[["component"]]), if (has_parts) separate_parts)
  year <- code(columns[["environment"]], labels$environment) + counts[2] * part
  group <- rep_len(
    1 + code(columns[["season"]], labels$season) + counts[1] * year, length(columns$from)
  )
  season <- rep_len(seq_len(if (square) 1 else counts[1]), prod(counts))
  matrices <- filled_matrices(
    table_places(columns$from, columns$to, group, season, function(i) paste("row", i), known),
    columns$value
  )
  if (!has_parts) {
    return(list(projection = unname(matrices)))
  }
  parts <- split(unname(matrices), rep(separate_parts, each = prod(counts[1:2])))
  parts[[clonal]] <- Map(add_matrices, parts[[clonal]], parts$clonal)
  parts[c("fertility", "survival")]
}

# They are sparse only where whole matrices would not fit.
filled_matrices <- function(places, values) {
  sizes <- entry_sizes(places)
  plain <- fits_dense(sizes)
  if (!plain) {
    check_limit(max(sizes), "sparse stages", "The table")
    check_limit(sum(as.double(sizes[2, ])), "sparse columns", "The table")
  }
  lapply(places, function(one) {
    size <- lengths(one$labels)
    if (plain) {
      replace(array(0, size, one$labels), cbind(one$row, one$column), values[one$rows])
    } else {
      sparse_matrix(one$row, one$column, values[one$rows], size, one$labels)
    }
  })
}

check_frame <- function(columns) {
  if (length(columns$from) == 0 || !is.numeric(columns[["value"]])) {
    abort(
      "argument",
      "A data frame of entries needs rows, and the columns
       {.field from}, {.field to} and {.field value}."
    )
  }
  for (name in intersect(entry_keys, names(columns))) {
    if (anyNA(columns[[name]])) {
      abort("entry", "{.field {name}} is missing in row {which(is.na(columns[[name]]))[1]}.")
    }
  }
  lapply(unique(tolower(columns[["component"]])), check_choice, separate_parts, "component")
}

remembered_chain <- function(transition, environments) {
  if (!identical(rownames(transition), environments)) {
    tell_of_equal_chances(length(environments))
    return(list())
  }
  if (rows_are_equal(transition)) list(prob = transition[1, ]) else list(transition = transition)
}

tell_of_equal_chances <- function(count) {
  inform("assumed", c(
    "The {count} environment{?s} were taken as equally likely and independent.",
    i = "If they are not, give {.arg prob} or {.arg transition}."
  ))
}

frame_random <- function(parts, labels, chain) {
  if (is.null(labels$season)) {
    return(build_model(lapply(parts, stats::setNames, labels$environment), "random", chain))
  }
  year <- rep(seq_along(labels$environment), each = length(labels$season))
  years <- lapply(seq_along(labels$environment), function(e) {
    do.call(
      periodic_model,
      lapply(parts, function(part) stats::setNames(part[year == e], labels$season))
    )
  })
  build_model(list(projection = stats::setNames(years, labels$environment)), "random", chain)
}
