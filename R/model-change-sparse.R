# Changing the entries or rates of a sparse model without making it dense.

# As update_of_matrix().
update_of_sparse <- function(x, entries, cases, change) {
  if (!is.null(entries$component)) {
    need_split(x, "`component`")
  }
  parts <- model_parts(x)[if (has_split(x)) -1 else 1]
  wanted <- check_choices(entries$component %||% names(parts), names(parts), "component")
  sides <- chosen_sides(x, entries$from, entries$to)
  rows <- rep_len(sides$to, length(cases))
  columns <- Map(`&`, sides$from, cases)
  # Each part's chosen places, as a matrix of ones.
  places <- if (identical(names(change), "times")) {
    within <- function(a, to, from) {
      with_sparse_values(a, to[sparse_rows(a)] & from[sparse_columns(a)])
    }
    lapply(parts[wanted], function(part) Map(within, part, rows, columns))
  } else {
    chosen_blocks(parts[wanted], rows, columns, named = !is.null(entries$component))
  }
  chosen <- lapply(unlist(places, recursive = FALSE), sparse_values)
  if (identical(names(change), "times") && sum(lengths(chosen)) == 0) {
    warn_of_no_change()
  }
  for (part in wanted) {
    parts[[part]] <- Map(changed_at, parts[[part]], places[[part]], list(change))
  }
  rebuilt(x, parts)
}

changed_at <- function(a, places, change) {
  new <- rep_len(changed_values(values_at(a, places), change), length(sparse_values(places)))
  rest <- with_sparse_values(a, sparse_values(a) * (values_at(places, a) == 0))
  add_matrices(rest, with_sparse_values(places, new))
}

# As chosen_parts(), for a change that reaches zero entries too.
chosen_blocks <- function(parts, rows, columns, named) {
  count <- sum(mapply(function(to, from) as.double(sum(to)) * sum(from), rows, columns))
  check_limit(count, "nonzero entries", "The changed model")
  blocks <- Map(function(to, from) {
    size <- c(length(to), length(from))
    cells <- sum(to) * sum(from)
    sparse_matrix(rep_len(which(to), cells), rep(which(from), each = sum(to)), rep(1, cells), size)
  }, rows, columns)
  if (length(parts) == 1 || named) {
    return(lapply(parts, function(part) blocks))
  }
  shape <- lapply(parts[[1]], function(a) list(dim_of(a), dimnames_of(a)))
  shape <- vapply(shape, function(own) Position(function(one) identical(one, own), shape), 0L)
  ever <- lapply(parts, function(part) {
    sums <- lapply(split(part, shape), sparse_sum)[as.character(shape)]
    Map(function(sum, block) values_at(sum, block) > 0, sums, blocks)
  })
  if (any(unlist(Map(`==`, ever[[1]], ever[[2]]), use.names = FALSE))) {
    abort_unclear_part()
  }
  lapply(ever, function(own) Map(with_sparse_values, blocks, own))
}

# As with_plain_rate(). A stage's survival or fertility scales its column, if no chosen season or
# environment lacks that. Other rates need whole matrices.
with_rate_of_sparse <- function(x, name, cases, change, pending) {
  need_split(x, "A question about rates")
  stages <- model_stages(x)
  labels <- unique(unlist(stages))
  known <- paste0(rep(c("survival_", "fertility_"), each = length(labels)), stage_words(labels))
  at <- match_spelling(check_string(name, "rate"), known)
  parts <- model_parts(x)[-1]
  part <- if (isTRUE(at > length(labels))) "fertility" else "survival"
  column <- vapply(stages, match, 0L, x = labels[(at - 1) %% length(labels) + 1])
  own <- Map(function(a, j) sparse_columns(a) %in% j, parts[[part]], column)[cases]
  if (!all(vapply(own, any, NA), is.null(change$value) || is_number(change$value))) {
    return(with_rate_of_matrix(as_dense(x, "That rate"), name, cases, change, pending))
  }
  parts[[part]][cases] <- Map(function(a, on) {
    old <- sparse_values(a)[on]
    new <- old / sum(old) * changed_values(sum(old), change)
    with_sparse_values(a, replace(sparse_values(a), on, new))
  }, parts[[part]][cases], own)
  if (pending) with_parts(x, parts$fertility, parts$survival) else rebuilt(x, parts)
}
