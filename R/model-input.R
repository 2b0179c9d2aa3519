# Turning what users give into lists of checked double matrices.
#
# A `place` is a function of an argument's name and a position in its list. It
# words that place for a message, as in: `survival` in season "wet".

place_in <- function(unit, labels) {
  function(arg, i) {
    if (is.null(unit)) {
      return(sprintf("`%s`", arg))
    }
    label <- labels[i]
    named <- !is.null(label) && !is.na(label) && !label %in% c("", i)
    sprintf("`%s` in %s %s", arg, unit, if (named) quoted(label) else i)
  }
}

is_one_matrix <- function(x) {
  (isS4(x) && is_compressed(x)) || length(dim(x)) == 2
}

is_sequence <- function(x) {
  (is.list(x) || is.numeric(x)) && length(dim(x)) < 2 && !is_model(x)
}

# One element for each season or environment, with nothing converted yet.
split_matrices <- function(x, arg, unit) {
  if (is_one_matrix(x)) {
    return(list(x))
  }
  size <- dim(x)
  layered <- length(size) == 3
  listed <- is_sequence(x)
  if (!layered && !listed) {
    bad_argument(x, arg, "a numeric matrix, or a list of them")
  }
  count <- if (layered) size[3] else length(x)
  if (count == 0) {
    abort("shape", "{.arg {arg}} is empty: it needs at least one matrix.")
  }
  check_limit(count, paste0(unit %||% "season", "s"), sprintf("`%s`", arg))
  if (listed) {
    return(if (is.list(x)) unclass(x) else as.list(x))
  }
  check_limit(max(size[1:2]), "stages", sprintf("`%s`", arg))
  check_limit(prod(size), "entries", sprintf("`%s`", arg))
  layers <- lapply(seq_len(count), function(i) {
    array(x[, , i], size[1:2], dimnames(x)[1:2])
  })
  stats::setNames(layers, dimnames(x)[[3]])
}

# A matrix with each element's rows and columns, after checking the limits.
matrix_sizes <- function(matrices, arg, place) {
  sizes <- vapply(seq_along(matrices), function(i) {
    x <- matrices[[i]]
    if (is_one_matrix(x)) {
      return(dim(x))
    }
    if (!is.atomic(x) || length(x) != 1) {
      abort("shape", c(
        "{place(arg, i)} must be a matrix or a single number.",
        x = "It is {describe_value(x)}."
      ))
    }
    c(1L, 1L)
  }, integer(2))
  if (min(sizes) == 0) {
    empty <- place(arg, (which.min(sizes) + 1) %/% 2)
    abort("shape", "{empty} is empty: it needs at least one stage.")
  }
  check_limit(max(sizes), "stages", place(arg, (which.max(sizes) + 1) %/% 2))
  check_limit(dense_count(sizes), "entries", sprintf("`%s`", arg))
  sizes
}

describe_cell <- function(x, at) {
  rows <- dim_of(x)[1]
  at <- as.integer(c((at - 1) %% rows, (at - 1) %/% rows) + 1)
  labels <- dimnames_of(x)
  side <- function(word, index, names) {
    name <- names[index]
    named <- !is.null(name) && !identical(name, as.character(index))
    paste0(word, " ", index, if (named) sprintf(" (%s)", quoted(name)))
  }
  paste0(
    side("row", at[1], labels[[1]]), ", ", side("column", at[2], labels[[2]])
  )
}

abort_not_numeric <- function(x, where) {
  text <- as.matrix(x)
  cells <- vapply(text, function(cell) toString(format(cell)), "")
  at <- c(which(is.na(suppressWarnings(as.numeric(cells)))), 1)[1]
  abort("entry", c(
    "{where} must hold only numbers.",
    x = "At {describe_cell(text, at)} it has {quoted(cells[at])}, which is not
         stored as a number.",
    i = if (is.data.frame(x)) "Stage names belong in the row names. Or use {.fn as_model}."
  ))
}

# Matrix's permutation and index matrices hold ones, which as.matrix() would make TRUE.
as_base_matrix <- function(x) {
  if (isS4(x) && inherits(x, "indMatrix")) 1 * as.matrix(x) else as.matrix(x)
}

as_double_matrix <- function(x, where) {
  numeric <- function(values) {
    is.numeric(values) || (is.logical(values) && all(is.na(values)))
  }
  if (is.data.frame(x)) {
    if (!all(vapply(x, numeric, NA))) {
      abort_not_numeric(x, where)
    }
    x <- as.matrix(x, rownames.force = is.character(attr(x, "row.names")))
  } else if (isS4(x) || !is.matrix(x)) {
    x <- as_base_matrix(if (is_one_matrix(x)) x else unname(x))
  }
  if (!numeric(x)) {
    abort_not_numeric(x, where)
  }
  matrix(as.double(x), nrow(x), ncol(x), dimnames = dimnames(x))
}

check_entries <- function(matrices, arg, place) {
  if (are_sparse(matrices)) {
    return(check_sparse_entries(matrices, arg, place))
  }
  i <- .Call(C_first_bad_matrix, matrices)
  if (i == 0) {
    return()
  }
  x <- matrices[[i]]
  bad <- which(!is.finite(x) | x < 0)
  abort_entry(place(arg, i), x[bad[1]], describe_cell(x, bad[1]), length(bad))
}

abort_entry <- function(where, value, cell, count) {
  abort("entry", c(
    "{entry_fault(where, value, cell)}",
    i = "Entries must be finite and at least 0. Write 0 where nothing happens.",
    i = if (count > 1) "That matrix has {count} such entries."
  ))
}

entry_fault <- function(where, value, cell) {
  fault <- if (is.na(value)) "a missing" else if (is.finite(value)) "a negative" else "an infinite"
  sprintf("%s has %s entry, %s, at %s.", where, fault, format(value), cell)
}

# `unit` is "season", "environment", or NULL if only one matrix is expected.
# With `keep_sparse`, large sparse matrices are left for a constructor to check.
as_matrices <- function(x, arg, unit, keep_sparse = FALSE) {
  if (!identical(unit, "age")) {
    refuse_source(x, arg)
  }
  matrices <- split_matrices(x, arg, unit)
  if (keep_sparse && wants_sparse(list(matrices))) {
    return(matrices)
  }
  plain_matrices(matrices, arg, place_in(if (length(matrices) > 1) unit, names(matrices)))
}

plain_matrices <- function(matrices, arg, place) {
  matrix_sizes(matrices, arg, place)
  for (i in seq_along(matrices)) {
    one <- matrices[[i]]
    if (!is.double(one) || !is.matrix(one) || is.object(one)) {
      matrices[[i]] <- as_double_matrix(one, place(arg, i))
    }
  }
  check_entries(matrices, arg, place)
  matrices
}
