# Telling the user what a reading left out.

# One message on whatever could be data, and is in no matrix.
report_skipped <- function(grids, found, how) {
  sheets <- vapply(found, function(one) one$sheet %||% "", "")
  skipped <- unlist(lapply(grids, function(grid) {
    own <- found[sheets == (grid$sheet %||% "")]
    c(grid$skipped, if (length(own) > 0) {
      skipped_cells(grid, own, how)
    } else if (any(grid$type == "number")) {
      paste("sheet", quoted(grid$sheet))
    })
  }))
  if (length(skipped) > 0) {
    inform("skipped", "Left out {enumerate(unique(skipped), 5)}.")
  }
}

# Phrases for the rows and columns with numbers that are neither entries nor labels.
skipped_cells <- function(grid, found, how) {
  field <- function(name) unlist(lapply(found, `[[`, name), use.names = FALSE)
  entries <- stats::na.omit(cbind(match(field("row"), grid$rows), match(field("col"), grid$cols)))
  left <- grid$type == "number"
  left[entries] <- FALSE
  left[grid$rows %in% field("label_row"), ] <- FALSE
  inside <- seq_along(grid$rows) %in% entries[, 1]
  left[inside, grid$cols %in% field("label_cols") | !is.null(how$column)] <- FALSE
  left[left] <- inside[row(left)[left]] | !is_year(grid$text[left])
  prose <- identical(grid$separator, " ") & rowSums(grid$type == "text") > rowSums(left) + 1
  cols <- which(colSums(left[inside, , drop = FALSE]) > 0)
  cols <- Filter(function(col) !only_numbers_rows(grid$text[left[, col] & inside, col]), cols)
  rows <- which(rowSums(left[, setdiff(seq_along(grid$cols), cols), drop = FALSE]) > 0)
  first_word <- function(text, type) {
    if (any(type == "text")) sprintf(" (%s)", quoted(strtrim(text[type == "text"][1], 30))) else ""
  }
  top <- max(field("label_row")[1], 1)
  over <- grid$rows >= top
  phrases <- c(
    vapply(rows[!inside[rows] & !prose[rows]], function(row) {
      paste0("row ", grid$rows[row], first_word(grid$text[row, ], grid$type[row, ]))
    }, ""),
    vapply(cols, function(col) {
      word <- first_word(grid$text[over, col], grid$type[over, col])
      paste0("column ", column_letters(grid$cols[col]), word)
    }, "")
  )
  sprintf("%s%s", phrases, if (is.null(grid$sheet)) "" else paste(" of sheet", quoted(grid$sheet)))
}

# Numbers that count the rows of a table, or of each matrix in it.
only_numbers_rows <- function(text) {
  numbers <- whole_numbers(text)
  length(text) > 1 && isTRUE(all(diff(numbers) == 1 | numbers[-1] == numbers[1])) &&
    numbers[1] %in% 0:1 && numbers[2] != numbers[1]
}

tell_of_skipped <- function(skipped) {
  if (length(skipped) > 0) {
    note_caution("skipped", "Left out {enumerate(skipped)}.")
  }
}

# Just the sheet of records or of a life table, if the others are empty or hold notes: that is, no
# table, and no row with two numbers. Otherwise all the grids.
without_note_sheets <- function(grids, how) {
  if (length(grids) == 1) {
    return(grids)
  }
  tables <- !vapply(grids, function(grid) is.null(recognise_table(grid, how)), NA)
  numbers <- vapply(grids, function(grid) {
    any(rowSums(grid$type == "number") > 1, grid$type == "bracket")
  }, NA)
  if (sum(tables) != 1 || any(numbers & !tables)) {
    return(grids)
  }
  notes <- Filter(function(grid) any(grid$type != "empty"), grids[!tables])
  kept <- grids[tables]
  kept[[1]]$skipped <- c(
    grids[[1]]$skipped, sprintf("the sheet %s", quoted(vapply(notes, `[[`, "", "sheet")))
  )
  kept
}
