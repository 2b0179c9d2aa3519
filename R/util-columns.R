# Operations on lists of equally long columns, which are quicker than data frames.

# A number for each distinct row of some columns, in order of appearance.
row_keys <- function(columns, count = length(columns[[1]])) {
  key <- rep(1L, count)
  for (column in columns) {
    pair <- key + as.double(count) * match(column, column)
    key <- match(pair, unique(pair))
  }
  key
}

as_factor <- function(codes, levels) {
  structure(as.integer(codes), levels = levels, class = "factor")
}

# Columns for pairs of rows. Those of the second end in 2.
paired_columns <- function(columns, first, second) {
  c(
    lapply(columns, `[`, first),
    stats::setNames(lapply(columns, `[`, second), paste0(names(columns), "2"))
  )
}

row_names_from <- function(data, keys) {
  if (length(keys) == 0) {
    return(tidy_labels(NULL, nrow(data)))
  }
  make.unique(do.call(paste, c(unname(c(data)[keys]), sep = ", ")))
}

# The total of `x` in each of `count` places. A place of NA is none.
sum_by <- function(x, place, count) {
  kept <- !is.na(place)
  replace(numeric(count), unique(place[kept]), rowsum(x[kept], place[kept], reorder = FALSE))
}

# The columns among `keys` that have more than one value.
differing <- function(data, keys) {
  Filter(function(key) length(unique(data[[key]])) > 1, keys)
}

take_rows <- function(rows, chosen) {
  lapply(rows, function(x) if (is.matrix(x)) x[chosen, , drop = FALSE] else x[chosen])
}

is_plain_column <- function(x) {
  is.atomic(x) && is.null(dim(x))
}
