#' Sensitivities and elasticities
#'
#' Where to act: how much growth changes when one entry of one season's matrix
#' changes a little.
#'
#' The sensitivity is the derivative with respect to the entry (Bacaër 2009,
#' eqs. 6 and 17). It is given for zero entries too, as the effect of a
#' transition that does not yet occur. The elasticity is the proportional change
#' for a proportional change in the entry. Elasticities of `"lambda"` sum to 1
#' over all seasons, and those of `"lambda_cycle"` to 1 in each season.
#'
#' As for [stable_structure()], there is no answer if every lineage ends or if
#' separate groups of stages grow equally fast.
#'
#' @inheritParams growth_rate
#' @param of A string: `"lambda"` for growth in a step, or `"lambda_cycle"` for
#'   growth over a full cycle.
#' @return A data frame with a row for each entry: `season`, `from`, `to`, the
#'   entry's `value`, `sensitivity` (units of `of` for each unit of the entry)
#'   and `elasticity` (no units). [as.matrix()][as.matrix.fluxpop_result] turns
#'   one season back into a matrix.
#' @family questions
#' @inherit fluxpop-package references
#' @examples
#' otter <- sensitivities(example_model("otter"))
#' as.matrix(otter, "elasticity")
#'
#' dandelion <- sensitivities(example_model("dandelion"), of = "lambda_cycle")
#' head(dandelion[order(-dandelion$elasticity), ])
#' @export
sensitivities <- function(x, of = "lambda", tol = NULL, steps = NULL,
                          threads = NULL, max_steps = 1e9) {
  x <- resolve_model(x)
  check_choice(of, c("lambda", "lambda_cycle"))
  sensitivities_of(x, of, check_effort(tol, steps, threads, max_steps))
}

sensitivities_of <- function(x, of, effort) {
  UseMethod("sensitivities_of")
}

#' @export
sensitivities_of.default <- function(x, of, effort) {
  unsupported(x, "`sensitivities()`")
}

#' @export
sensitivities_of.fluxpop_periodic <- function(x, of, effort) {
  columns <- entry_columns(x)
  found <- periodic_eigen(x, gradient = TRUE)
  power <- if (of == "lambda") 1 / length(x$seasons) else 1
  relative <- power * found$gradient
  value <- entry_values(x$projection)
  new_result(c(columns, list(
    value = value,
    sensitivity = scale_by_log(relative, power * found$log_cycle, "sensitivity"),
    elasticity = value * relative
  )), "sensitivities", x, of = of, main = "sensitivity")
}
