# ltre_variance(): what each entry contributes to the variance of growth among models or years.

#' @rdname ltre
#' @export
ltre_variance <- function(x, of = "lambda", method = "path", pairs = FALSE) {
  check_choice(of, path_measures)
  check_choice(method, c("path", "midpoint"))
  if (check_flag(pairs) && method == "path") {
    abort("argument", "{.code pairs = TRUE} needs {.code method = \"midpoint\"}.")
  }
  set <- model_set(if (!missing(x)) x, of)
  x <- without_assumption(set$models[[1]])
  entries <- unname(do.call(cbind, lapply(set$models, entry_coordinates, of)))
  mean <- entries[, 1] + c((entries - entries[, 1]) %*% proportions(set$weights))
  spread <- entries - mean
  outcome <- measure_each(x, of, entries)
  outcome <- outcome - sum(outcome * proportions(set$weights))
  columns <- measured_columns(x, of)
  columns$value <- NULL
  effects <- if (method == "path") {
    matrix(apply(entries, 2, function(own) path_contributions(x, of, mean, own)), nrow(entries))
  } else {
    replace(gradient_at(x, of, mean) * spread, spread == 0, 0)
  }
  columns <- if (pairs) {
    pair_columns(columns, spread, effects, set$weights)
  } else {
    c(columns, list(
      mean = mean, variance = c(spread^2 %*% set$weights),
      contribution = c(
        effects %*% (set$weights * if (method == "path") outcome else colSums(effects))
      )
    ))
  }
  new_result(
    columns, "ltre", x,
    of = of, main = "contribution", what = "variance", total = sum(set$weights * outcome^2)
  )
}

# The `models`, and the `weights` of their squared deviations in a variance.
model_set <- function(x, of) {
  set <- if (is_model(x) && can_answer(x, "ltre_variance")) {
    ask(resolve_model(x), "ltre_variance")
  } else if (is.list(x) && !is_model(x) && !is.data.frame(x) && length(x) > 1) {
    weights <- rep(1 / (length(x) - 1), length(x))
    list(models = x, names = paste("model", seq_along(x)), weights = weights)
  } else {
    bad_argument(x, "x", "a list of at least two models, or a random model")
  }
  models <- lapply(set$models, set_member)
  list(models = comparable_models(models, set$names, of), weights = set$weights)
}

set_member <- function(x) {
  x <- resolve_model(x)
  if (!is_periodic(x)) {
    unsupported(x, "The variance among a list of models", "ltre() compares any two of them.")
  }
  x
}

pair_columns <- function(columns, spread, effects, weights) {
  varying <- which(rowSums(spread != 0) > 0)
  check_limit(as.double(length(varying))^2, "rows", "The result")
  products <- function(x) {
    c(x[varying, , drop = FALSE] %*% (weights * t(x[varying, , drop = FALSE])))
  }
  c(
    paired_columns(columns, rep(varying, each = length(varying)), rep(varying, length(varying))),
    list(covariance = products(spread), contribution = products(effects))
  )
}
