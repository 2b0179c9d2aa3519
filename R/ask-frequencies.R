#' What if bad years become more common?
#'
#' The change in the stochastic growth rate, or in R0, for a change in the
#' long-run frequency of each environment.
#'
#' An environment is made more common by raising its odds by one factor, whatever
#' came before. So the others give way in proportion. The sensitivity is the
#' change in `of` over the change in frequency that results. It is a difference
#' between nearby models, and its standard error allows for that.
#'
#' In a [continuous_model()] with switching, the rates of switching to the environment are
#' multiplied by that factor, and those of leaving it are divided by it. Its frequency is its share
#' of time.
#'
#' It is `NA` for an environment that never occurs, or whose frequency cannot
#' change because it always comes at a fixed place in the order.
#'
#' @inheritParams growth_rate
#' @param x A model with several environments: from [random_model()], from [vital_model()] with
#'   `environments`, or from [continuous_model()] with `switching`.
#' @param of A string: `"log_lambda"` (the stochastic growth rate r, for a step) or
#'   `"r0"`.
#' @param tol A positive number: the standard error to reach. `NULL` aims at 1e-3, or that
#'   share of an R0 above 1, within the limit on work described in [growth_rate()].
#' @param steps A whole number, at least 100: the steps in each of the four runs
#'   for an environment, instead of going by `tol`.
#' @return A data frame with a row for each `environment`: its `frequency`, the
#'   `sensitivity` and its standard error `se`. A sensitivity of -0.2 means that one
#'   more such year in a hundred lowers `of` by 0.002.
#' @family questions
#' @inherit fluxpop-package references
#' @examples
#' set.seed(1)
#' frequency_sensitivities(example_model("hudsonia"))
#' @export
frequency_sensitivities <- function(x, of = "log_lambda", tol = NULL, steps = NULL,
                                    threads = NULL, max_steps = 1e9) {
  check_choice(of, c("log_lambda", "r0"))
  effort <- rough(check_effort(tol, steps, threads, max_steps), 10)
  ask(resolve_model(x), "frequency_sensitivities", of, effort)
}
