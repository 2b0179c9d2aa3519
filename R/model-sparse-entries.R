# Listing the entries of a sparse model, and finding those that take part in breeding.

entries_of_sparse <- function(x) {
  matrices <- if (has_split(x)) c(x$fertility, x$survival) else x$projection
  nonzero_columns(x, matrices, whole = TRUE)
}

# For each node, its class if that has a birth among its stages, and otherwise 0.
sparse_breeders <- function(x) {
  year <- average_year(x)
  class <- .Call(C_sparse_life_cycle, projection_of(year))$class
  births <- lapply(sparse_nodes(year, fertility_of(year))[c("from", "to")], function(at) class[at])
  class * (class %in% births$from[births$from == births$to])
}

# As breeding_part().
sparse_breeding_part <- function(x, keep) {
  class <- split(sparse_breeders(x), rep(seq_along(x$seasons), lengths(model_stages(x))))
  kept <- function(a, from, to) {
    own <- from[sparse_columns(a)]
    with_sparse_values(a, sparse_values(a) * ((own > 0 & own == to[sparse_rows(a)]) == keep))
  }
  parts <- lapply(model_parts(x)[-1], function(part) Map(kept, part, class, c(class[-1], class[1])))
  with_parts(x, parts$fertility, parts$survival)
}
