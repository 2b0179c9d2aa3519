# Layouts with a header and one record in each row. Each finder returns NULL if the grid
# is not in its layout, and otherwise a list as for find_matrices().

# The first rows with words in them, where a header is sought.
header_rows <- function(grid) {
  utils::head(which(rowSums(grid$type == "text") > 0), 100)
}

# The records under a header (row 0 if there is none), whose values are in `cols`. Empty rows,
# comments and repeats of the header are skipped anywhere, but other notes only at the end.
record_rows <- function(grid, header, cols) {
  filled <- grid$type != "empty"
  count <- rowSums(filled)
  first <- grid$text[cbind(seq_along(count), max.col(filled, "first"))]
  values <- grid$type[, cols, drop = FALSE]
  valued <- rowSums(values == "number" | values == "bracket") > 0
  skipped <- count == rowSums(grid$type == "dash") | (!valued & grepl("^[#*`]", first))
  if (header > 0) {
    skipped <- skipped | colSums(t(grid$text) != grid$text[header, ], na.rm = TRUE) == 0
  }
  labelled_note <- grepl("^(notes?|sources?)$|^\\w+: |:$", first, ignore.case = TRUE)
  last <- max(header, which(valued & !labelled_note))
  # A short row that touches the table could be a record that lacks its values.
  gap <- max(1, min(diff(c(header, which(count > 0 & seq_along(count) > header))), 2))
  touching <- seq_along(count) == last + gap & !labelled_note &
    !grepl("\\S+ \\S+ \\S", first) & (count == 1 | !identical(grid$separator, " "))
  which(seq_along(count) > header & !skipped & (seq_along(count) <= last | touching))
}

# The identifying columns of some rows, named by the grid's `header`. A blank repeats the cell
# above, as under a merge.
id_columns <- function(grid, header, rows, cols, fill = TRUE, tidy = TRUE) {
  ids <- lapply(cols, function(col) {
    filled <- grid$type[rows, col] != "empty"
    text <- replace(grid$text[rows, col], !filled, "")
    text <- unescape_label(if (fill) text[pmax(cummax(seq_along(rows) * filled), 1)] else text)
    if (tidy) unify_spelling(text) else text
  })
  labels <- as.character(header)[cols]
  blank <- labels %in% c(NA, "")
  stats::setNames(ids, make.unique(replace(labels, blank, sprintf(".id%d", cols[blank]))))
}

is_measured <- function(id) {
  any(grepl("^-?[0-9]*[.,][0-9]+$", id))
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

# The columns of bracket strings. An interval such as [5, 10] is a label, as is R's [1,], and [1] a
# citation, unless the file has no other numbers.
bracket_columns <- function(grid) {
  bracket <- grid$type == "bracket"
  if (any(grid$type == "number")) {
    bracket[bracket] <- !grepl("^\\[[^],; ]*([,;] ?[^],; ]*)?\\]$", grid$text[bracket])
  }
  which(colSums(bracket) > 0)
}

find_brackets <- function(grid, how) {
  cols <- bracket_columns(grid)
  if (length(cols) == 0) {
    return(NULL)
  }
  first <- which(rowSums(grid$type[, cols, drop = FALSE] == "bracket") > 0)[1]
  above <- seq_len(first - 1)
  # Any row between the header and the first sound record is a faulty record.
  headers <- which(rowSums(grid$type[above, cols, drop = FALSE] == "text") == length(cols))
  filled <- rowSums(grid$type[c(first, headers), , drop = FALSE] != "empty")
  wide <- filled[-1] >= filled[1]
  header <- c(headers[wide & length(grid$cols) > 1], rev(headers), 0)[1]
  labels <- if (header > 0) grid$text[header, cols] else vapply(grid$cols[cols], column_letters, "")
  choices <- choose_columns(labels, how$column, "columns of bracket strings")
  rows <- record_rows(grid, header, cols)
  rows <- rows[header > 0 | rows >= first]
  ids <- ids_by_row(
    id_columns(grid, grid$text[header, ], rows, setdiff(seq_along(grid$cols), cols), FALSE),
    length(rows)
  )
  unlist(lapply(choices, function(choice) {
    bracket_matrices(grid, rows, cols[choice$at], lapply(ids, c, choice$id), how)
  }), recursive = FALSE)
}

bracket_matrices <- function(grid, rows, col, ids, how) {
  Map(function(text, row, own) {
    if (is.null(text)) {
      abort("entry", "The cell at {describe_place(grid$sheet, grid$rows[row], grid$cols[col])} holds
        {quoted(strtrim(grid$text[row, col], 60))}, which is not a matrix in brackets with
        rows of equal length.")
    }
    found_matrix(
      grid, text, rep(row, length(text)), rep(col, length(text)), own, FALSE,
      chosen = TRUE, label_cols = grid$cols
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

find_flattened <- function(grid, how) {
  for (header in header_rows(grid)) {
    sets <- entry_headers(grid$text[header, ])
    cols <- setdiff(unlist(sets), 0)
    if (length(sets) > 0 && !all(grid$text[header, cols] %in% grid$text[-header, -cols])) {
      if (is.null(how$column)) {
        refuse_numbered_sides(grid, header, cols, sets)
      }
      choices <- choose_columns(names(sets), how$column, "sets of entries")
      return(unlist(lapply(choices, function(choice) {
        flattened_matrices(grid, header, cols, sets[[choice$at]], choice$id)
      }), recursive = FALSE))
    }
  }
  NULL
}

# write.csv() gives matrices y1 and y2, side by side, the columns y1.1, y1.2, y2.1 and y2.2.
refuse_numbered_sides <- function(grid, header, cols, sets) {
  rows <- record_rows(grid, header, cols)
  others <- grid$text[rows, -cols, drop = FALSE]
  dotted <- all(grepl("^[[:alpha:]]+[0-9]+[.][0-9]+$", grid$text[header, cols]))
  if (dotted && length(rows) == ncol(sets[[1]]) && all(apply(others, 2, is_run, 1))) {
    ambiguous(
      sprintf("The cells in %s could be read in two ways.", describe_range(grid, rows, cols)),
      c(
        sprintf("`ids = %d`: matrices side by side.", cols[1] - 1),
        sprintf("`column = %s`: a matrix in each row.", quoted(names(sets)[1]))
      ),
      "Say which."
    )
  }
}

# `own` holds each entry's column, or 0 for one that is left out.
flattened_matrices <- function(grid, header, cols, own, part) {
  rows <- record_rows(grid, header, cols)
  blank <- rows[rowSums(grid$type[rows, cols, drop = FALSE] != "empty") == 0]
  if (length(blank) > 0) {
    abort("layout", c(
      "There are no entries in {describe_place(grid$sheet, grid$rows[blank[1]])}.",
      i = "Fill them in, or leave the row out with {.arg range}."
    ))
  }
  others <- setdiff(seq_along(grid$cols), cols)
  ids <- id_columns(grid, grid$text[header, ], rows, others)
  label_cols <- grid$cols[others[!vapply(ids, is_measured, NA) | names(ids) %in% id_names]]
  stray <- stray_cell(grid, ids, rows, others)
  Map(function(row, one) {
    text <- array(c("0", grid$text[row, ])[own + 1], dim(own))
    found_matrix(
      grid, text, rep(row, length(own)), replace(own, own == 0, max(own)), c(one, part),
      chosen = TRUE, label_row = grid$rows[header], label_cols = label_cols, stray = stray
    )
  }, rows, ids_by_row(ids, length(rows)))
}

# For each prefix that names the entries of a matrix, the matrix of their columns.
entry_headers <- function(labels) {
  parts <- regmatches(
    labels,
    regexec("^([[:alpha:]]+)[^[:alnum:]]?([0-9]+)[^[:alnum:]]{0,2}([0-9]*)[]).]?$", labels)
  )
  cols <- which(lengths(parts) > 0)
  parts <- matrix(as.character(unlist(parts)), 4)
  prefix <- tolower(parts[2, ])
  sets <- lapply(split(seq_along(cols), factor(prefix, unique(prefix))), function(own) {
    at <- entry_positions(parts[3, own], parts[4, own])
    size <- c(max(at[, 1]), max(at[, 2]))
    whole <- prod(size) == length(own)
    sparse <- all(nchar(prefix[own]) == 1, size == size[1], size < 10, length(own) >= size[1])
    if (isTRUE(all(at >= 1, size > 1, whole | sparse, !anyDuplicated(at)))) {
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
