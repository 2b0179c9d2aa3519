# Checking large sparse input without ever making it dense. See R/model-input.R for `place`.

# Models with more stages than this may be sparse. Tests lower it, and then any may.
most_plain_stages <- function() {
  getOption("fluxpop.most_plain_stages", 500)
}

is_sparse_input <- function(a) {
  isS4(a) && (is_compressed(a) || inherits(a, "sparseMatrix"))
}

# Whether some of the matrices in a list of parts are sparse, large, and at most a fifth full.
wants_sparse <- function(parts) {
  listed <- lapply(parts, function(x) if (!isS4(x) && is.list(x)) unclass(x) else list(x))
  sparse <- Filter(is_sparse_input, unlist(listed, recursive = FALSE, use.names = FALSE))
  if (length(sparse) == 0) {
    return(FALSE)
  }
  sizes <- vapply(sparse, dim_of, integer(2))
  if (max(sizes) <= most_plain_stages()) {
    return(FALSE)
  }
  filled <- vapply(sparse, function(a) {
    if (is_compressed(a)) length(sparse_values(a)) else as.double(Matrix::nnzero(a, TRUE))
  }, 0)
  most_plain_stages() == 0 || !fits_dense(sizes) || sum(filled) <= dense_count(sizes) / 5
}

# Each part as a list of checked matrices: all sparse, or all plain.
as_parts <- function(parts, unit) {
  Map(if (wants_sparse(parts)) as_sparse_matrices else as_matrices, parts, names(parts), list(unit))
}

as_sparse_matrices <- function(x, arg, unit) {
  matrices <- if (isS4(x)) list(x) else split_matrices(x, arg, unit)
  place <- place_in(if (length(matrices) > 1) unit, names(matrices))
  for (i in seq_along(matrices)) {
    matrices[[i]] <- as_sparse_matrix(matrices[[i]], arg, function(arg, ...) place(arg, i))
  }
  check_sparse_limits(matrices, sprintf("`%s`", arg))
  check_sparse_entries(matrices, arg, place)
  matrices
}

as_sparse_matrix <- function(a, arg, place) {
  if (!is_sparse_input(a)) {
    matrix_sizes(list(a), arg, place)
    a <- as_double_matrix(a, place(arg))
    at <- which(a != 0 | is.na(a), arr.ind = TRUE, useNames = FALSE)
    return(sparse_matrix(at[, 1], at[, 2], a[at], dim(a), dimnames(a)))
  }
  if (min(dim_of(a)) == 0) {
    abort("shape", "{place(arg)} is empty: it needs at least one stage.")
  }
  check_limit(max(dim_of(a)), "sparse stages", place(arg))
  if (!is_compressed(a)) {
    if (!inherits(a, c("dMatrix", "indMatrix"))) {
      abort("entry", "{place(arg)} must hold only numbers, not TRUE and FALSE.")
    }
    a <- Reduce(methods::as, c("CsparseMatrix", "generalMatrix", "dMatrix"), a)
  }
  with_sparse_values(a, sparse_values(a))
}

check_sparse_limits <- function(matrices, subject) {
  check_limit(sum(lengths(lapply(matrices, sparse_values))), "nonzero entries", subject)
  check_limit(sum(as.double(vapply(matrices, dim_of, integer(2))[2, ])), "sparse columns", subject)
}

describe_sparse_cell <- function(a, k) {
  describe_cell(a, sparse_cells(a)[k])
}

check_sparse_entries <- function(matrices, arg, place) {
  for (i in seq_along(matrices)) {
    values <- sparse_values(matrices[[i]])
    bad <- which(!is.finite(values) | values < 0)
    if (length(bad) > 0) {
      cell <- describe_sparse_cell(matrices[[i]], bad[1])
      abort_entry(place(arg, i), values[bad[1]], cell, length(bad))
    }
  }
}

# As other_part().
other_sparse_part <- function(parts, arg, place) {
  Map(function(whole, part, i) {
    rest <- sparse_sum(list(whole, part), c(1, -1))
    values <- sparse_values(rest)
    totals <- values_at(whole, rest)
    values[abs(values) <= 1e-14 * totals] <- 0
    k <- which(values < 0)[1]
    if (!is.na(k)) {
      abort_excess(
        place(arg, i), describe_sparse_cell(rest, k), values_at(part, rest)[k], totals[k]
      )
    }
    with_sparse_values(rest, values)
  }, parts$projection, parts[[arg]], seq_along(parts$projection))
}

check_sparse_sum <- function(given, sums, place) {
  for (i in seq_along(given)) {
    both <- sparse_sum(list(given[[i]], sums[[i]]))
    whole <- values_at(given[[i]], both)
    total <- values_at(sums[[i]], both)
    k <- which(abs(total - whole) > 1e-8 * whole)[1]
    if (!is.na(k)) {
      abort_sum(place("projection", i), describe_sparse_cell(both, k), whole[k], total[k])
    }
  }
}

# As complete_parts(), given the labels of each season's `stages`.
complete_sparse_parts <- function(parts, labels, stages, place) {
  stages <- lapply(stages, unnumbered)
  parts <- lapply(parts, function(matrices) {
    stats::setNames(nm = labels, Map(function(a, i) {
      `attr<-`(a, "Dimnames", stages[c(i, i - 1) %% length(stages) + 1])
    }, matrices, seq_along(matrices)))
  })
  if (length(parts) == 1) {
    return(list(projection = parts[[1]], fertility = NULL, survival = NULL))
  }
  fertility <- parts$fertility %||% other_sparse_part(parts, "survival", place)
  survival <- parts$survival %||% other_sparse_part(parts, "fertility", place)
  projection <- Map(add_matrices, fertility, survival)
  if (length(parts) == 3) {
    check_sparse_sum(parts$projection, projection, place)
  }
  check_sparse_limits(projection, "`fertility + survival`")
  check_sparse_entries(projection, "fertility + survival", place)
  warn_of_survival(survival, place)
  list(projection = projection, fertility = fertility, survival = survival)
}
