# The Markov chain of environments: its `transition` matrix, its `stationary`
# frequencies, and whether successive environments are `independent`.

# `claims` holds the names that each list of matrices gives the environments.
new_chain <- function(transition, prob, count, claims) {
  if (!is.null(transition) && !is.null(prob)) {
    abort("argument", "Give {.arg transition} or {.arg prob}, not both.")
  }
  sources <- c(
    sprintf("Names of `%s`", names(claims)), "Names of `prob`",
    "Rows of `transition`", "Columns of `transition`"
  )
  if (is.null(transition)) {
    prob <- as_probabilities(prob %||% rep(1 / count, count), count)
  } else {
    transition <- as_transition(transition, count)
  }
  labels <- agree_labels(
    c(claims, list(names(prob), rownames(transition), colnames(transition))),
    function(i) sources[i], "environments"
  ) %||% tidy_labels(NULL, count)
  transition <- matrix(
    transition %||% rep(prob, each = count), count, count,
    dimnames = list(labels, labels)
  )
  if (is.null(prob)) {
    check_irreducible(transition, "transition")
  }
  stationary <- prob %||% .Call(C_chain_frequencies, transition)$stationary
  list(
    transition = transition,
    stationary = stats::setNames(stationary, labels),
    independent = rows_are_equal(transition)
  )
}

rows_are_equal <- function(x) {
  all(x == rep(x[1, ], each = nrow(x)))
}

as_probabilities <- function(prob, count) {
  if (!is.numeric(prob) || length(prob) != count) {
    abort("chain", "{.arg prob} must be {count} number{?s}, one for each
      environment, not {describe_value(prob)}.")
  }
  bad <- which(!is.finite(prob) | prob < 0)[1]
  if (!is.na(bad)) {
    abort("chain", "{.arg prob} is {format(prob[[bad]])} for environment {bad};
      it must be between 0 and 1.")
  }
  if (abs(sum(prob) - 1) > 1e-6) {
    abort("chain", c(
      "{.arg prob} must sum to 1, not {format(sum(prob), digits = 10)}.",
      i = "For relative weights, divide them by their sum."
    ))
  }
  stats::setNames(as.double(prob / sum(prob)), names(prob))
}

as_transition <- function(transition, count) {
  if (!is_one_matrix(transition) && !(count == 1 && is_number(transition))) {
    abort("chain", c(
      "{.arg transition} must be a matrix, not {describe_value(transition)}.",
      i = "For independent environments, give {.arg prob} instead."
    ))
  }
  if (any(dim(transition) != count)) {
    abort("chain", "{.arg transition} must be {count} by {count}, to match the
      environments, not {nrow(transition)} by {ncol(transition)}.")
  }
  transition <- as_matrices(transition, "transition", NULL)[[1]]
  sums <- rowSums(transition)
  bad <- which(abs(sums - 1) > 1e-6)[1]
  if (!is.na(bad)) {
    abort("chain", c(
      "Each row of {.arg transition} must sum to 1, but row {bad} sums to
       {format(sums[[bad]], digits = 10)}.",
      i = if (all(abs(colSums(transition) - 1) <= 1e-6)) {
        "Its columns do, as in popdemo and lefko3: use {.code t(transition)}."
      }
    ))
  }
  transition / sums
}

check_irreducible <- function(transition, arg) {
  class <- graph_classes(transition)
  if (any(class != 1)) {
    trapped <- quoted(rownames(transition)[class == 1])
    others <- quoted(rownames(transition)[class != 1])
    abort("chain", c(
      "{.arg {arg}} is not irreducible: from {enumerate(trapped)} there is no
       way to {enumerate(others)}.",
      i = "The long run would depend on the first environment. Keep only the
           environments that recur."
    ))
  }
}

chain_is_intact <- function(x) {
  transition <- chain_of(x)[["transition"]]
  stationary <- chain_of(x)[["stationary"]]
  possible <- stationary > 0
  .Call(C_first_bad_matrix, list(transition)) == 0 && is.double(stationary) &&
    all(c(dim(transition), length(stationary)) == length(model_environments(x))) && all(
    identical(chain_of(x)[["independent"]], rows_are_equal(transition)), stationary >= 0,
    abs(c(rowSums(transition), sum(stationary)) - 1) < 1e-10,
    abs(c(stationary %*% transition) - stationary) <= 1e-9 * stationary,
    graph_classes(transition[possible, possible, drop = FALSE]) == 1
  )
}

# `chain` is from new_chain(), for the model's own environments.
with_chain <- function(x, chain) {
  x$chain <- chain
  x
}
