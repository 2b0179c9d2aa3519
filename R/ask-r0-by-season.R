#' R0 of each season or environment taken alone
#'
#' A common shortcut computes R0 month by month, as if each month lasted for
#' ever. This shows those values beside the true R0, to which they are no guide:
#' all can be below 1 in a growing population, and their mean can be above 1 in a
#' declining one (Bacaër 2009, section 5). Another shortcut, as unsafe, averages
#' the rates over the cycle first.
#'
#' @param x A model of any kind; matrices must be given as fertility and survival. Rates in
#'   continuous time are averaged within each season, and varying rates stand at their means.
#' @inheritParams growth_rate
#' @return A data frame with a row for each `season`, of each `environment` if there are any:
#'   `r0_alone`, the true `r0` of the whole model, and `r0_averaged`, that of the averaged rates,
#'   all in offspring for each individual. `se` is the error of `r0` (0 if exact). The shortcuts are
#'   `NA` if a season ends with other stages than it began with, and `Inf`
#'   if a breeding stage then never dies.
#' @family questions
#' @inherit fluxpop-package references
#' @examples
#' r0_by_season(example_model("dandelion"))
#' r0_by_season(example_model("two_environments"))
#' @export
r0_by_season <- function(x, tol = NULL, steps = NULL, threads = NULL, max_steps = 1e9) {
  x <- resolve_model(x)
  with_limit_note(ask(x, "r0_by_season", check_effort(tol, steps, threads, max_steps)), x)
}
