# Layouts with a header and one record in each row. Each finder returns NULL if the grid
# is not in its layout, and otherwise a list as for find_matrices().

plain_label <- function(text) {
  gsub("[^\\p{L}\\p{N}]", "", tolower(text), perl = TRUE)
}

# The records under a header (row 0 if there is none), without notes, empty rows or
# repeats of the header.
record_rows <- function(grid, header) {
  filled <- grid$type != "empty"
  count <- rowSums(filled)
  first <- grid$text[cbind(seq_along(count), max.col(filled, "first"))]
  wordy <- rowSums(grid$type == "number" | grid$type == "bracket") == 0
  # One word alone could be a record that lacks its values, so it is no note.
  sentence <- count == 1 & grepl("\\S\\s+\\S|:$|^[#*]", first) & !startsWith(first, "[")
  note <- count == rowSums(grid$type == "dash") |
    (wordy & (sentence | (count > 1 & identical(grid$separator, " "))))
  repeated <- if (header > 0) {
    colSums(t(grid$text) != grid$text[header, ], na.rm = TRUE) == 0
  } else {
    FALSE
  }
  which(seq_along(count) > header & !note & !repeated)
}

# The identifying columns of some rows. A blank repeats the cell above, as under a merge.
id_columns <- function(grid, header, rows, cols, fill = TRUE) {
  ids <- lapply(cols, function(col) {
    filled <- grid$type[rows, col] != "empty"
    text <- replace(grid$text[rows, col], !filled, "")
    unescape_label(if (fill) text[pmax(cummax(seq_along(rows) * filled), 1)] else text)
  })
  stats::setNames(
    ids, sprintf("id%d%s", cols, if (header > 0) plain_label(grid$text[header, cols]) else "")
  )
}

# The ids of each row in turn. Row numbers come last, since any other id says more.
ids_by_row <- function(ids, count) {
  counting <- vapply(ids, identical, NA, as.character(seq_len(count)))
  table <- matrix(
    as.character(unlist(ids[order(counting)])), count,
    dimnames = list(NULL, names(ids)[order(counting)])
  )
  lapply(seq_len(count), function(i) table[i, ])
}

find_brackets <- function(grid, how) {
  bracket <- grid$type == "bracket"
  # An interval such as [5, 10] is a label.
  bracket[bracket] <- !grepl("^\\[[^],; ]+[,;] ?[^],; ]+\\]$", grid$text[bracket]) |
    !any(grid$type == "number")
  cols <- which(colSums(bracket) > 0)
  if (length(cols) == 0) {
    return(NULL)
  }
  above <- seq_len(which(rowSums(bracket) > 0)[1] - 1)
  header <- max(0, which(rowSums(grid$type[above, cols, drop = FALSE] == "text") == length(cols)))
  labels <- if (header > 0) grid$text[header, cols] else vapply(grid$cols[cols], column_letters, "")
  col <- cols[choose_column(labels, how$column, "columns of bracket strings")]
  rows <- record_rows(grid, header)
  rows <- rows[header > 0 | rows > length(above)]
  ids <- ids_by_row(
    id_columns(grid, header, rows, setdiff(seq_along(grid$cols), cols), FALSE), length(rows)
  )
  Map(function(text, row, own) {
    if (is.null(text)) {
      abort("entry", "The cell at {describe_place(grid$sheet, grid$rows[row], grid$cols[col])} holds
        {quoted(strtrim(grid$text[row, col], 60))}, which is not a matrix in brackets with
        rows of equal length.")
    }
    found_matrix(
      grid, text, rep(row, length(text)), rep(col, length(text)), own, FALSE,
      chosen = TRUE
    )
  }, bracket_cells(grid$text[rows, col], how$decimal), rows, ids)
}

# A matrix of text for each string; NULL for one that is not a matrix. Strings without
# any semicolon among them are square matrices by rows.
bracket_cells <- function(strings, decimal) {
  sound <- grepl("^\\[.*\\]$", strings) | strings %in% "NA"
  inner <- gsub(
    "^[][\\s]+|[][\\s;]+$", "", gsub("\\]\\s*,?\\s*\\[", ";", strings, perl = TRUE),
    perl = TRUE
  )
  spaced <- any(grepl("[0-9] +[0-9]", inner)) && !any(grepl(".", inner, fixed = TRUE))
  between <- if ((decimal %||% if (spaced) "," else ".") == ",") ",?\\s+" else "[,\\s]+"
  flat <- !any(grepl(";", inner, fixed = TRUE))
  lines <- strsplit(inner, "\\s*;\\s*", perl = TRUE)
  cells <- split(
    strsplit(unlist(lines), between, perl = TRUE),
    factor(rep(seq_along(lines), lengths(lines)), seq_along(lines))
  )
  unname(Map(function(rows, sound) {
    widths <- lengths(rows)
    if (!all(sound, length(rows) > 0, widths == widths[1])) {
      return(NULL)
    }
    square <- flat && sqrt(widths[1]) %% 1 == 0
    matrix(unlist(rows), ncol = if (square) sqrt(widths[1]) else widths[1], byrow = TRUE)
  }, cells, sound))
}

long_names <- list(
  from = c(
    "from", "fromstage", "stagefrom", "column", "col"
  ), to = c("to", "tostage", "stageto", "row"),
  value = c("value", "values", "rate", "entry", "element", "estimate")
)

# The first rows, with their text in plain form, where a header is sought.
header_rows <- function(grid) {
  rows <- utils::head(which(rowSums(grid$type == "text") > 0), 100)
  list(
    rows = rows,
    labels = array(plain_label(grid$text[rows, ]), c(length(rows), length(grid$cols)))
  )
}

find_long <- function(grid, how) {
  top <- header_rows(grid)
  has <- function(role) array(top$labels %in% long_names[[role]], dim(top$labels))
  at <- which(
    rowSums(has("from")) == 1 & rowSums(has("to")) == 1 & rowSums(
      top$labels != "",
      na.rm = TRUE
    ) > 2
  )[1]
  if (is.na(at)) {
    return(NULL)
  }
  header <- top$rows[at]
  ends <- c(which(has("from")[at, ]), which(has("to")[at, ]))
  rows <- record_rows(grid, header)
  others <- setdiff(which(colSums(grid$type[rows, , drop = FALSE] != "empty") > 0), ends)
  value <- value_column(grid, header, rows, others, has("value")[at, ], how$column)
  stages <- lapply(ends, function(col) {
    blank <- rows[grid$type[rows, col] == "empty"]
    if (length(blank) > 0) {
      abort(
        "layout",
        "The stage at {describe_place(grid$sheet, grid$rows[blank[1]], grid$cols[col])} is blank."
      )
    }
    unescape_label(grid$text[rows, col])
  })
  warn_of_near_labels(unlist(stages))
  ids <- long_ids(
    id_columns(grid, header, rows, setdiff(others, value$cols)), stages,
    grid$type[rows, setdiff(others, value$cols), drop = FALSE]
  )
  lapply(ids, warn_of_near_labels)
  group <- row_keys(ids, length(rows))
  season <- row_keys(Filter(function(id) !all(tolower(id) %in% components), ids), length(rows))
  place <- function(i) describe_place(grid$sheet, grid$rows[rows[i]])
  entries <- entry_matrices(stages[[1]], stages[[2]], group, season[!duplicated(group)], place)
  Map(function(at, own) {
    text <- array(ifelse(is.na(at), "0", grid$text[rows[at], value$col]), dim(at), dimnames(at))
    found_matrix(grid, text, rows[at], rep(value$col, length(at)), own, chosen = value$chosen)
  }, entries, ids_by_row(lapply(ids, `[`, !duplicated(group)), max(group)))
}

warn_of_near_labels <- function(labels) {
  labels <- unique(labels)
  plain <- sub("[.]$", "", tolower(labels))
  twin <- anyDuplicated(plain)
  if (twin > 0) {
    warn("names", c(
      "The labels {enumerate(quoted(labels[plain == plain[twin]]))} were read as different.",
      i = "If they mean the same, spell them alike in the file."
    ))
  }
}

# The `col` of values, among the `cols` that hold measurements.
value_column <- function(grid, header, rows, others, named, column) {
  type <- grid$type[rows, others, drop = FALSE]
  labels <- grid$text[header, ]
  numeric <- others[colSums(type == "number") > colSums(type == "text")]
  numeric <- numeric[!plain_label(labels[numeric]) %in% c("", id_names)]
  chosen <- !is.null(column) && !(
    tolower(column) %in% components && !tolower(column) %in% tolower(labels)
  )
  candidates <- if (!chosen && sum(named) == 1) which(named) else union(numeric, which(named))
  if (length(candidates) == 0) {
    abort("layout", "The file has columns for the stages, but none of values.")
  }
  col <- candidates[choose_column(labels[candidates], if (chosen) column, "columns of values")]
  list(col = col, chosen = chosen, cols = union(col, numeric[vapply(numeric, function(one) {
    !all(grepl("^[0-9]{4}$", grid$text[rows, one]))
  }, NA)]))
}

# Leaves out the columns that describe entries instead of identifying matrices: row
# numbers, remarks, and any that are not needed to tell repeated entries apart.
long_ids <- function(ids, stages, type) {
  known <- sub("^id[0-9]+", "", names(ids)) %in% id_names
  unnamed <- grepl("^id[0-9]+$", names(ids))
  kept <- known & !unnamed
  distinct <- function(kept) max(row_keys(c(stages, ids[kept])))
  for (i in which(!kept & !unnamed & type[1, ] != "empty")) {
    kept[i] <- distinct(replace(kept, i, TRUE)) > distinct(kept) || !grepl(
      remark_names, names(ids)[i]
    )
  }
  ids[kept]
}

remark_names <- "(note|comment|remark|source|ref|description|type|process|unit)"

id_names <- c(
  "year", "yr", "ano", "season", "month", "period", "time", "date", "census", "site", "plot",
  "patch", "population", "pop", "treatment", "species", "environment", "matrix", "id",
  "matrixid", "replicate", "component", "row", "index", "stage", "class", "age", "to"
)

find_flattened <- function(grid, how) {
  top <- header_rows(grid)
  for (header in top$rows) {
    sets <- entry_headers(grid$text[header, ])
    cols <- unlist(sets)
    if (length(sets) > 0 && !all(grid$text[header, cols] %in% grid$text[-header, -cols])) {
      own <- sets[[choose_column(names(sets), how$column, "sets of entries")]]
      rows <- record_rows(grid, header)
      ids <- id_columns(grid, header, rows, setdiff(seq_along(grid$cols), cols))
      return(Map(function(row, one) {
        found_matrix(
          grid, array(grid$text[row, own], dim(own)), rep(row, length(own)), own, one,
          chosen = TRUE
        )
      }, rows, ids_by_row(ids, length(rows))))
    }
  }
  NULL
}

# For each prefix that names all the entries of a matrix, the matrix of their columns.
entry_headers <- function(labels) {
  parts <- regmatches(
    labels,
    regexec("^([[:alpha:]]+)[^[:alnum:]]?([0-9]+)[^[:alnum:]]{0,2}([0-9]*)[])]?$", labels)
  )
  cols <- which(lengths(parts) > 0)
  parts <- matrix(as.character(unlist(parts)), 4)
  sets <- lapply(split(
    seq_along(cols), factor(tolower(parts[2, ]), unique(tolower(parts[2, ])))
  ), function(own) {
    at <- entry_positions(parts[3, own], parts[4, own])
    size <- c(max(at[, 1]), max(at[, 2]))
    if (isTRUE(min(at) >= 1 && min(size) > 1 && prod(size) == length(own) && !anyDuplicated(at))) {
      replace(array(0L, size), at, cols[own])
    }
  })
  Filter(Negate(is.null), sets)
}

# Rows and columns from their digits. Run together, as in a110, they must be in order.
entry_positions <- function(first, second) {
  if (all(second != "")) {
    return(cbind(as.numeric(first), as.numeric(second)))
  }
  size <- round(sqrt(length(first)))
  slow <- rep(seq_len(size), each = size)
  for (at in list(cbind(slow, seq_len(size)), cbind(seq_len(size), slow))) {
    if (identical(first, paste0(at[, 1], at[, 2]))) {
      return(at)
    }
  }
  half <- nchar(first) %/% 2
  cbind(as.numeric(substr(first, 1, half)), as.numeric(substring(first, half + 1)))
}
