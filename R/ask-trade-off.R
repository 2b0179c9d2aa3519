#' Trade-off between survival and fertility
#'
#' By what percentage must fertility change to make up for a 1% rise in survival,
#' so that growth stays the same? It is minus the elasticity of lambda to survival
#' over its elasticity to fertility (Jones & Tuljapurkar 2015).
#'
#' A value of -4 means that 1% more survival is worth a 4% loss of fertility. It
#' is `-Inf` for a stage that does not breed, and `NA` for one that adds nothing to
#' growth.
#'
#' @inheritParams sensitivities
#' @param x A constant, periodic, random or varying model, with fertility and survival.
#' @return A data frame with a row for each `season` and `stage`: the
#'   `survival_elasticity` and `fertility_elasticity` summed over the entries from
#'   that stage, their `trade_off`, and the `overall` trade-off for all stages and
#'   seasons together. None has units. Chance adds standard errors: `se` for
#'   `trade_off`, and for each other figure a column that ends in `_se`.
#' @family questions
#' @references Jones, J. H. & Tuljapurkar, S. (2015). Measuring selective
#'   constraint on fertility in human life histories. *Proceedings of the National
#'   Academy of Sciences* 112, 8982-8986.
#' @examples
#' trade_off(example_model("otter"))
#' @export
trade_off <- function(x, tol = NULL, steps = NULL, threads = NULL, max_steps = 1e9) {
  effort <- check_effort(tol, steps, threads, max_steps)
  while_it_lasts(resolve_model(x), function(x) ask(x, "trade_off", effort))
}
