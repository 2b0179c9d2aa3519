# Records and databases in the manner of COMPADRE, whose matrices are matA, matU, matF and matC.

record_names <- c(projection = "matA", survival = "matU", fertility = "matF", clonal = "matC")

# A COMPADRE object's slots as a plain list. Almost any other use of the object, even
# inherits(), would try to load the package that defines its class.
without_s4 <- function(x) {
  if (!isS4(x)) {
    return(x)
  }
  record <- .Call(C_unpack_records, list(x))[[1]]
  if (isS4(record)) unclass(attr(x, "data", exact = TRUE)) %||% x else record
}

# The same for each of a list's items.
each_without_s4 <- function(items) {
  items <- .Call(C_unpack_records, as.list(unclass(items)))
  left <- item_kinds(items)$s4
  items[left] <- lapply(items[left], without_s4)
  items
}

# Whether each of a list's items is `s4`, a `model`, `periodic`, or `shaped` like a matrix.
item_kinds <- function(items) {
  .Call(C_item_kinds, as.list(unclass(items)))$kinds
}

# The records of a COMPADRE object in any of its forms, or NULL. A table's other columns are
# their `ids`.
compadre_records <- function(x) {
  if (!is.list(x) || length(x) == 0) {
    return(NULL)
  }
  table <- any(!is.null(attr(x, "row.names")), is.list(x[["matA"]]) & is_sequence(x[["matA"]]))
  records <- if (table) column_records(unclass(x))
  if (is.null(records) && is_record(x)) {
    return(list(x))
  }
  x <- lapply(unclass(x), without_s4)
  records <- records %||% nested_records(x)
  if (is.null(records)) {
    return(if (is_record(x[[1]])) x)
  }
  structure(records, ids = if (table) Filter(is.atomic, x) else x[["metadata"]])
}

# The records in an element `mat`, or NULL.
nested_records <- function(x) {
  if (!is.list(x[["mat"]]) || any(is_model(x$mat), is_record(x$mat))) {
    return(NULL)
  }
  records <- each_without_s4(x$mat)
  shaped <- item_kinds(records)$shaped
  records[shaped] <- lapply(records[shaped], function(a) if (is.matrix(a)) list(matA = a) else a)
  if (is.null(x[["matrixClass"]])) {
    return(c(records))
  }
  Map(function(record, stages) {
    if (is_record(record) && !is.null(stages)) c(record, list(matrixClass = stages)) else record
  }, records, x$matrixClass)
}

# The part that each column holds, as matrices or bracket strings, or NA.
column_parts <- function(columns) {
  part <- part_of(names(columns))
  listed <- vapply(columns, function(x) is.list(x) && any(item_kinds(x)$shaped), NA)
  bracketed <- tolower(names(columns)) %in% tolower(record_names)
  bracketed[bracketed] <- vapply(columns[bracketed], function(x) {
    is.atomic(x) && any(startsWith(as.character(x), "["), na.rm = TRUE)
  }, NA)
  if (all(sum(listed) == 1, is.null(columns[["mat"]]), is.na(part[listed]))) {
    part[listed] <- "projection"
  }
  replace(part, !listed & !bracketed, NA)
}

# A record for each row of a table, or NULL.
column_records <- function(columns) {
  part <- column_parts(columns)
  own <- which(!is.na(part))
  if (anyDuplicated(part[own]) || !("projection" %in% part[own] || are_parts(part[own]))) {
    return(NULL)
  }
  parts <- lapply(columns[own], function(x) if (is.list(x)) unclass(x) else string_matrices(x))
  names(parts) <- record_names[part[own]]
  stages <- columns[["MatrixClassAuthor"]]
  if (is.character(stages)) {
    stages <- strsplit(gsub("^\\[|\\]$", "", stages), "||", fixed = TRUE)
  }
  stats::setNames(lapply(seq_along(parts[[1]]), function(i) {
    record <- lapply(parts, function(all) {
      if (isS4(all[[i]])) as_base_matrix(all[[i]]) else all[[i]]
    })
    if (is.null(parts$matA)) {
      alike <- all(vapply(record, is.numeric, NA)) && length(unique(lapply(record, dim))) == 1
      record$matA <- if (alike) Reduce(`+`, record) else NA_real_
    }
    c(record, if (is.list(stages)) list(matrixClass = list(MatrixClassAuthor = stages[[i]])))
  }), names(parts[[1]]))
}

# What is not a number becomes NA, so that one bad record does not stop the rest.
string_matrices <- function(strings) {
  strings <- replace(trimws(strings), is.na(strings), "NA")
  lined <- grepl(";", strings, fixed = TRUE)
  cells <- unsplit(lapply(split(strings, lined), bracket_cells, NULL), lined)
  cells[lengths(cells) == 0] <- list(matrix("NA"))
  text <- unlist(cells)
  values <- rep(NA_real_, length(text))
  numbers <- which(cell_types(cbind(text)) == "number")
  values[numbers] <- read_numbers(chartr(",", ".", text[numbers]))
  own <- split(values, rep(seq_along(cells), lengths(cells)))
  Map(function(one, values) array(values, dim(one)), cells, unname(own))
}

# The records in a file that holds a flattened database, or NULL.
grid_records <- function(grids, how) {
  grid <- grids[[1]]
  if (length(grids) > 1 || length(unlist(how[c("column", "decimal", "layout", "transpose")])) > 0) {
    return(NULL)
  }
  named <- array(grid$text %in% record_names, dim(grid$text))
  header <- which(rowSums(named) > 1)[1]
  if (is.na(header) || !any(grid$type == "bracket")) {
    return(NULL)
  }
  rows <- rows_under(grid, header)
  columns <- lapply(seq_along(grid$cols), function(col) grid$text[rows, col])
  tell_of_skipped(grid$skipped)
  compadre_records(list2DF(stats::setNames(columns, header_names(grid, header))))
}

# A record's `projection` and, unless there is a `problem`, its `fertility` and `survival`.
record_parts <- function(record, clonal) {
  whole <- record[["matA"]]
  found <- .Call(C_record_parts, record, clonal)
  if (found$state != "split") {
    return(list(projection = whole, problem = split_problems[[found$state]]))
  }
  labels <- function(part) dimnames(record[[record_names[[part]]]])
  shaped <- function(part) {
    own <- labels(part) %||% dimnames(whole) %||% labels("fertility") %||% labels("survival")
    structure(found[[part]], dim = dim(whole), dimnames = own)
  }
  list(projection = whole, fertility = shaped("fertility"), survival = shaped("survival"))
}

# By the states in src/records.h.
split_problems <- c(
  split = "", missing = "Fertility or survival is missing from the record.",
  mismatched = "The record's parts do not add up to its projection matrix.",
  none = "Fertility and survival are not given separately."
)

compadre_model <- function(records, choices) {
  kept <- chosen_records(choices$which, length(records), names(records), attr(records, "ids"))
  ids <- lapply(attr(records, "ids"), `[`, kept)
  records <- records[kept]
  found <- lapply(records, function(record) {
    if (!is_record(record)) {
      bad_argument(record, "x", "COMPADRE records alone")
    }
    stages <- if (is.list(record[["matrixClass"]])) record$matrixClass[["MatrixClassAuthor"]]
    lapply(record_parts(record, choices$clonal), with_stages, stages)
  })
  whole <- !any(c("matU", "matF") %in% unlist(lapply(records, names)))
  # The parts are judged only once it is known that the records make one model.
  plan <- arrangement(ids, tidy_labels(names(records), length(records)), choices$kind)
  parts <- if (whole) quietly(agreed_parts(found), "split") else agreed_parts(found)
  arranged_model(parts, plan, choices)
}

# A constructor's arguments, from several results of record_parts().
agreed_parts <- function(found) {
  problems <- unlist(lapply(found, `[[`, "problem"))
  if (!is.null(problems)) {
    warn(
      "split",
      c("{problems[[1]]}", i = "The model has the projection matrix alone, and so no R0.")
    )
  }
  wanted <- if (is.null(problems)) c("projection", "fertility") else "projection"
  lapply(stats::setNames(nm = wanted), function(part) lapply(found, `[[`, part))
}
