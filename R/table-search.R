# The search for matrices in grids of cells, through each layout in turn.

reading_options <- function(column = NULL, layout = NULL, ids = NULL, by = NULL, transpose = NULL,
                            separator = NULL, decimal = NULL, encoding = NULL) {
  optional <- function(x, check, ...) if (!is.null(x)) check(x, ..., arg = deparse(substitute(x)))
  list(
    column = optional(column, check_string),
    layout = optional(layout, check_choice, c("matrix", "stacked")),
    ids = optional(ids, check_count, 0),
    by = if (!is.null(by)) vapply(by, check_string, "", "by"),
    transpose = optional(transpose, check_flag),
    separator = optional(separator, check_choice, separators),
    decimal = optional(decimal, check_choice, c(".", ",")),
    encoding = optional(encoding, check_string)
  )
}

# The matrices in some grids, as assemble_parts() returns them. `source` names them in a message.
grid_parts <- function(grids, how, source = "the table") {
  found <- find_all(grids, how)
  if (length(found) == 0) {
    abort("layout", c(
      "Found no matrix in {source}.",
      i = "See {.code ?read_matrices} for the layouts, or give {.arg range} or {.arg separator}."
    ))
  }
  if (is_guess(found, how)) {
    if (!shapes_fit(found)) {
      found <- find_all(grids, c(how, second_look = TRUE))
    }
    check_found_shapes(found)
    check_stage_labels(found)
  }
  matrices <- parse_matrices(found, how$decimal, grids[[1]]$separator)
  parts <- assemble_parts(matrices, found, how$column)
  warn_of_strays(found)
  if (!identical(found[[1]]$guessed, FALSE)) {
    warn_of_summaries(names(parts$projection))
  }
  report_skipped(grids, found, how)
  parts
}

find_all <- function(grids, how) {
  found <- unlist(lapply(grids, find_matrices, how), recursive = FALSE)
  if (is_guess(found, how)) without_notes(found) else found
}

# Whether nothing but the evidence of the cells says where the matrices are.
is_guess <- function(found, how) {
  is.null(how$layout) && all(vapply(found, function(one) isTRUE(one$guessed), NA))
}

# A list of `found` matrices. Each has its `text`, the `row` and `col` in the grid of
# each cell, the `sheet`, its identifying `ids`, whether blanks are `zero`, and the
# `label_row` and `label_cols` whose numbers are labels.
find_matrices <- function(grid, how) {
  refuse_other_tables(grid, how)
  if (!any(grid$type %in% c("number", "bracket"))) {
    return(NULL)
  }
  table <- if (is.null(how$layout) && is.null(how$ids) && !any(is_corner(grid$text))) {
    find_brackets(grid, how) %||% find_flattened(grid, how) %||% find_long(grid, how)
  }
  if (!is.null(table) && isTRUE(how$transpose)) {
    abort("argument", "{.arg transpose} applies only to the matrix and stacked layouts.")
  }
  refuse_totals(table)
  table %||% find_blocks(grid, how)
}
