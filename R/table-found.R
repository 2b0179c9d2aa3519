# A matrix as it was found in a grid, and the choice among columns that could hold its values.

found_matrix <- function(grid, text, row, col, ids = NULL, zero = TRUE, ...) {
  list(
    text = text, row = grid$rows[row], col = grid$cols[col], sheet = grid$sheet, ids = ids,
    zero = zero, ...
  )
}

# The one of `candidates` that `column` names, or the only one.
choose_column <- function(candidates, column, what, arg = "column") {
  if (is.null(column) && length(candidates) > 1) {
    ambiguous(
      sprintf("The file has several %s.", what), quoted(utils::head(candidates, 20)),
      "Choose one with `column`."
    )
  }
  at <- if (is.null(column)) 1L else match(tolower(column), tolower(candidates))
  if (is.na(at)) {
    bad_argument(column, arg, paste("one of", toString(quoted(candidates))))
  }
  at
}

# Like choose_column(), but all the candidates if they are the parts of a matrix. Each choice is
# `at` a candidate, and has the `id` that says which part it is.
choose_columns <- function(candidates, column, what) {
  if (is.null(column) && are_parts(part_of(candidates)) && !anyDuplicated(part_of(candidates))) {
    return(lapply(seq_along(candidates), function(i) list(at = i, id = c(.part = candidates[i]))))
  }
  list(list(at = choose_column(candidates, column, what)))
}

found_sizes <- function(found) {
  vapply(found, function(one) dim(one$text), integer(2))
}

found_range <- function(one) {
  range <- describe_range(list(rows = one$row, cols = one$col), !is.na(one$row), TRUE)
  paste0(range, if (!is.null(one$sheet)) paste(" of sheet", quoted(one$sheet)))
}
