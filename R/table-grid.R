# Grids of cells (see R/table-cells.R): their ranges, their places in words and their types.

# The bounds of a range such as "B3:E6" or "Sheet!B3:E6".
as_area <- function(range) {
  if (is.null(range)) {
    return(NULL)
  }
  cell <- "[$]?([A-Za-z]{1,3})[$]?([1-9][0-9]{0,8})"
  parts <- regmatches(
    range, regexec(sprintf("^('?(.+?)'?!)?%s:%s$", cell, cell), range, perl = TRUE)
  )[[1]]
  if (length(parts) == 0) {
    bad_argument(range, "range", "two corners, such as \"B3:E6\"")
  }
  list(
    sheet = if (nzchar(parts[3])) parts[3], rows = range(as.integer(parts[c(5, 7)])),
    cols = range(column_number(parts[c(4, 6)]))
  )
}

column_number <- function(letters) {
  padded <- sprintf("%3s", toupper(letters))
  digit <- function(i) match(substr(padded, i, i), LETTERS, 0L)
  676L * digit(1) + 26L * digit(2) + digit(3)
}

column_letters <- function(number) {
  paste0(if (number > 26) column_letters((number - 1) %/% 26), LETTERS[(number - 1) %% 26 + 1])
}

describe_range <- function(grid, rows, cols) {
  corner <- function(end) paste0(column_letters(end(grid$cols[cols])), end(grid$rows[rows]))
  quoted(paste0(corner(min), ":", corner(max)))
}

describe_place <- function(sheet, row, col = NULL) {
  paste0(
    "row ", row, if (!is.null(col)) {
      sprintf(
        ", column %d (cell %s%d)", col, column_letters(col), row
      )
    },
    if (!is.null(sheet)) paste(" of sheet", quoted(sheet))
  )
}

new_grid <- function(text, area, ...) {
  within <- function(count, ends) {
    which(seq_len(count) >= (ends[1] %||% 1) & seq_len(count) <= (ends[2] %||% count))
  }
  rows <- within(nrow(text), area$rows)
  cols <- within(ncol(text), area$cols)
  text <- text[rows, cols, drop = FALSE]
  text[] <- gsub("^[\\h\\v\ufeff\u200b]+|[\\h\\v\u200b]+$", "", text, perl = TRUE)
  list(text = text, type = cell_types(text), rows = rows, cols = cols, ...)
}

grid_columns <- function(grid, cols) {
  grid$text <- grid$text[, cols, drop = FALSE]
  grid$type <- grid$type[, cols, drop = FALSE]
  grid$cols <- grid$cols[cols]
  grid
}

number_pattern <- paste0(
  "^[-+\u2212]?(?:(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+\u2212]?[0-9]+)?",
  "|[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+(?:[.][0-9]+)?|(?:[.][0-9]{3})+(?:,[0-9]+)?)",
  "|0x[0-9a-f.]+p[-+][0-9]+)(?:\\h?%)?$"
)

cell_types <- function(text) {
  distinct <- unique(c(text))
  type <- rep("text", length(distinct))
  is <- function(pattern) grepl(pattern, distinct, perl = TRUE)
  type[is("^\\[[][0-9NAa.,;eE+\\s-]*\\]$") & is("[0-9]|NA")] <- "bracket"
  type[is(number_pattern) & !is("^[0-9]+,$")] <- "number"
  type[is("^[-\u2010-\u2015\u2212]{1,3}$")] <- "dash"
  type[is("^(?i:#?n/?a|nan)$")] <- "missing"
  type[is.na(distinct) | distinct == ""] <- "empty"
  array(type[match(text, distinct)], dim(text))
}

# write_matrices() puts this above the row labels, so that nothing need be guessed.
corner_label <- "to \\ from"

is_corner <- function(text) {
  text %in% corner_label
}

# The first cell of a file that holds a model's formulas.
model_mark <- "fluxpop model"
