# Reading the argument `se`: standard errors or a covariance, of entries or of named rates.

# Whether `se` gives errors by rate. Named numbers do, unless the names are those of the matrices of
# a model with one stage. A covariance does if a row is named for a rate.
names_rates <- function(se, x) {
  if (!is.list(se)) {
    return(is.null(dim(se)) && rlang::is_named(se) && !all(names(se) %in% names(projection_of(x))))
  }
  labels <- covariance_names(se[["covariance"]])
  named <- !is.null(labels) && has_split(x) &&
    !all(is.na(match_terms(x, named_rates(x), labels)$rate))
  named || "rates" %in% names(se)
}

covariance_names <- function(covariance) {
  rownames(covariance) %||% colnames(covariance)
}

# The `terms` that `se` names, as from rate_terms(), with their `se` and `correlation`.
rate_error_source <- function(x, se) {
  given <- if (is.list(se)) se else list(rates = se)
  if (identical(names(given), "covariance")) {
    given <- covariance_of_rates(given$covariance)
  }
  se <- check_amounts(given[["rates"]], "se")
  if (anyDuplicated(names(se)) || !all(names(given) %in% c("rates", "correlation"))) {
    abort("argument", "{.arg se} must name each rate once, and may add a {.field correlation}.")
  }
  table <- named_rates(x)
  found <- match_terms(x, table, rlang::names2(se))
  for (label in found$label[is.na(found$rate)]) {
    match_rate(label, colnames(table$values))
  }
  correlation <- given[["correlation"]]
  source <- function(i) c("Names of `se`", "Rows of its correlation")[i]
  agree_labels(list(names(se), rownames(correlation)), source, "rates")
  list(
    kind = "rates", terms = rate_terms(x, table, found, "se"), se = unname(se),
    correlation = checked_correlation(correlation, seq_along(se), length(se))
  )
}

covariance_of_rates <- function(covariance) {
  check_symmetric(covariance, NROW(covariance), "covariance")
  source <- function(i) paste(c("Rows", "Columns")[i], "of the covariance")
  agree_labels(list(rownames(covariance), colnames(covariance)), source, "rates")
  found <- split_covariance(covariance)
  correlation <- diag(length(found$se))
  correlation[found$se > 0, found$se > 0] <- found$correlation
  list(rates = stats::setNames(found$se, covariance_names(covariance)), correlation = correlation)
}

# The entries `at` which there are errors, with their `value`, `se` and `correlation`. They are
# `whole` entries of the projection matrices, or else those of fertility and then of survival.
entry_error_source <- function(x, se) {
  given <- given_errors(x, se)
  size <- sum(lengths(projection_of(x)))
  whole <- length(given$se) == size
  values <- entry_coordinates(x, if (whole) "lambda" else "r0")
  at <- which(given$se > 0)
  check_errors_have_rates(x, at[values[at] == 0], size)
  list(
    kind = "entries", whole = whole, at = at, value = values[at], se = given$se[at],
    correlation = checked_correlation(given$correlation, at, length(values))
  )
}

# `se` for every entry of the projection matrices or of both parts, and any `correlation`.
given_errors <- function(x, se) {
  fields <- c(components, "correlation", "covariance")
  if (!is.list(se) || is.data.frame(se) || !any(names(se) %in% fields)) {
    se <- list(projection = se)
  }
  forms <- list("projection", "fertility", "survival", c("fertility", "survival"))
  forms <- c(forms, lapply(forms, c, "correlation"), "covariance")
  if (anyDuplicated(names(se)) || !any(vapply(forms, setequal, NA, names(se)))) {
    abort("argument", c(
      "{.arg se} cannot hold {enumerate(quoted(names(se)))}.",
      i = "Give {.field projection}, or {.field fertility} and {.field survival}, with any
           {.field correlation}. Or give {.field covariance} alone."
    ))
  }
  if ("covariance" %in% names(se)) {
    return(covariance_errors(x, se$covariance))
  }
  parts <- if ("projection" %in% names(se)) "projection" else c("fertility", "survival")
  if (length(parts) == 2) {
    need_split(x, "`se` for fertility or survival")
  }
  errors <- lapply(parts, function(part) {
    if (part %in% names(se)) error_entries(x, se[[part]]) else 0 * entry_values(projection_of(x))
  })
  list(se = unlist(errors), correlation = se[["correlation"]])
}

error_entries <- function(x, se) {
  own <- projection_of(x)
  given <- as_matrices(se, "se", if (is_stochastic(x)) "environment" else "season")
  if (length(given) != length(own)) {
    abort("shape", "{.arg se} has {plural(length(given), 'matrix', 'matrices')}, but the model has
      {length(own)}.")
  }
  source <- function(i) c("The model", "`se`")[i]
  if (length(own) > 1) {
    agree_labels(list(unnumbered(names(own)), names(given)), source, "matrices")
  }
  for (i in seq_along(own)) {
    if (!identical(dim(given[[i]]), dim(own[[i]]))) {
      abort("shape", "Matrix {i} of {.arg se} is {nrow(given[[i]])} by {ncol(given[[i]])}, but the
        model's is {nrow(own[[i]])} by {ncol(own[[i]])}.")
    }
    for (side in 1:2) {
      labels <- list(unnumbered(dimnames(own[[i]])[[side]]), dimnames(given[[i]])[[side]])
      agree_labels(labels, source, "stages")
    }
  }
  entry_values(given)
}

covariance_errors <- function(x, covariance) {
  sizes <- sum(lengths(projection_of(x))) * seq_len(1 + has_split(x))
  check_symmetric(covariance, sizes, "covariance")
  split_covariance(covariance)
}

# The standard errors, and the correlation among those that are above 0.
split_covariance <- function(covariance) {
  se <- sqrt(pmax(diag(covariance), 0))
  if (any(covariance[se == 0, ] != 0)) {
    abort("entry", "The covariance in {.arg se} is impossible: it has a variance below 0, or a
      covariance without a variance.")
  }
  list(se = se, correlation = (covariance / outer(se, se))[se > 0, se > 0, drop = FALSE])
}

check_symmetric <- function(x, sizes, what) {
  if (!is.matrix(x) || !is.numeric(x) || !nrow(x) %in% sizes || nrow(x) != ncol(x)) {
    abort("shape", "The {what} in {.arg se} must be a square numeric matrix with
      {paste(unique(sizes), collapse = ' or ')} rows.")
  }
  if (!all(is.finite(x)) || !isSymmetric(unname(x), tol = 1e-8)) {
    abort("entry", "The {what} in {.arg se} must be finite and symmetric.")
  }
}

# The correlation among the entries `at`, out of `count`.
checked_correlation <- function(correlation, at, count) {
  if (is.null(correlation) || length(at) == 0) {
    return(NULL)
  }
  check_symmetric(correlation, c(length(at), count), "correlation")
  if (nrow(correlation) == count) {
    correlation <- correlation[at, at, drop = FALSE]
  }
  if (any(abs(diag(correlation) - 1) > 1e-8) || least_eigenvalue(correlation) < -1e-6) {
    abort("entry", "The correlations in {.arg se} are impossible: they need ones on the diagonal,
      and no negative eigenvalue.")
  }
  correlation
}

check_errors_have_rates <- function(x, empty, size) {
  if (length(empty) > 0) {
    entry <- take_rows(valued_columns(x), (empty[1] - 1) %% size + 1)
    abort("entry", c(
      "{.arg se} gives an error to a rate of 0, from {quoted(entry$from)} to {quoted(entry$to)}.",
      i = "Like the model's, its columns must be the stages of origin."
    ))
  }
}
