# A sparse matrix is a dgCMatrix of positive entries. It is made and read through its attributes
# alone, since even dim() or length() would look for the package Matrix.

# From entries in any order. Repeats are added up, and zeros left out.
sparse_matrix <- function(row, column, value, size, labels = NULL) {
  cell <- (column - 1) * size[1] + row
  if (is.unsorted(cell, strictly = TRUE)) {
    sorted <- order(cell, method = "radix")
    fresh <- c(TRUE, diff(cell[sorted]) > 0)
    value <- run_sums(value[sorted], fresh)
    row <- row[sorted[fresh]]
    column <- column[sorted[fresh]]
  }
  kept <- which(value != 0 | is.na(value))
  a <- .Call(C_blank_object)
  attributes(a) <- list(
    i = as.integer(row[kept]) - 1L, p = c(0L, cumsum(tabulate(column[kept], size[2]))),
    Dim = as.integer(size), Dimnames = labels %||% list(NULL, NULL), x = as.double(value[kept]),
    factors = list(), class = structure("dgCMatrix", package = "Matrix")
  )
  asS4(a)
}

# The sum of each run of values. `fresh` flags the start of each.
run_sums <- function(values, fresh) {
  sums <- values[fresh]
  run <- cumsum(fresh)[!fresh]
  sums[unique(run)] <- sums[unique(run)] + c(rowsum(values[!fresh], run, reorder = FALSE))
  sums
}

# These four take plain matrices too.
dim_of <- function(a) {
  if (isS4(a)) attr(a, "Dim", exact = TRUE) else dim(a)
}

dimnames_of <- function(a) {
  if (isS4(a)) attr(a, "Dimnames", exact = TRUE) else dimnames(a)
}

add_matrices <- function(a, b) {
  if (isS4(a)) sparse_sum(list(a, b)) else a + b
}

column_sums <- function(a) {
  if (isS4(a)) sparse_column_sums(a) else .colSums(a, nrow(a), ncol(a))
}

divide_matrix <- function(a, divisor) {
  if (isS4(a)) with_sparse_values(a, sparse_values(a) / divisor) else a / divisor
}

# The entries, column by column.
sparse_values <- function(a) {
  attr(a, "x", exact = TRUE)
}

sparse_rows <- function(a) {
  attr(a, "i", exact = TRUE) + 1L
}

sparse_columns <- function(a) {
  rep.int(seq_len(dim_of(a)[2]), diff(attr(a, "p", exact = TRUE)))
}

sparse_cells <- function(a) {
  (sparse_columns(a) - 1) * dim_of(a)[1] + sparse_rows(a)
}

# The values of `a` at the entries of `pattern`.
values_at <- function(a, pattern) {
  wanted <- sparse_cells(pattern)
  cells <- c(0, sparse_cells(a))
  at <- findInterval(wanted, cells)
  c(0, sparse_values(a))[at] * (cells[at] == wanted)
}

with_sparse_values <- function(a, values) {
  sparse_matrix(sparse_rows(a), sparse_columns(a), values, dim_of(a), dimnames_of(a))
}

sparse_sum <- function(matrices, weights = 1) {
  all_of <- function(field) unlist(lapply(matrices, field), use.names = FALSE)
  values <- unlist(Map(`*`, lapply(matrices, sparse_values), weights), use.names = FALSE)
  first <- matrices[[1]]
  sparse_matrix(
    all_of(sparse_rows), all_of(sparse_columns), values, dim_of(first), dimnames_of(first)
  )
}

sparse_column_sums <- function(a) {
  column <- sparse_columns(a)
  fresh <- diff(c(0L, column)) > 0
  replace(numeric(dim_of(a)[2]), column[fresh], run_sums(sparse_values(a), fresh))
}

# The labels of the rows (1) or columns (2). Mere numbering is not stored.
sparse_labels <- function(a, side) {
  dimnames_of(a)[[side]] %||% tidy_labels(NULL, dim_of(a)[side])
}

plain_matrix <- function(a) {
  plain <- array(0, dim_of(a), lapply(1:2, sparse_labels, a = a))
  plain[sparse_cells(a)] <- sparse_values(a)
  plain
}

is_compressed <- function(a) {
  identical(c(attr(a, "class")), "dgCMatrix")
}
