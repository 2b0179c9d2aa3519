#' The long run against a rate
#'
#' The totals that a crowded population keeps visiting, for each value of one rate: one at an
#' equilibrium, several on a cycle, and a sample of 256 cycles where it never settles.
#'
#' Each value is followed afresh from the same start, for less long than in [equilibrium()]. The
#' strength or ceiling from [density_model()] stays as it is.
#'
#' In a random environment every value meets the same simulated years, 200,000 steps unless `steps`
#' is given. A rate that changes from year to year goes on doing so, with each value as its mean:
#' * a [varying()] rate, or a formula in one, is shifted and keeps its sd;
#' * one that differs by environment is multiplied by a factor, or shifted if any value is negative.
#'
#' @inheritParams equilibrium
#' @param rate A string: one of the rates that `sensitivities(x, by = "rate")` lists.
#' @param values A numeric vector: the values that it takes, in every season.
#' @return A data frame with a row for each `value`, `phase` and `season`: the `total` at the start
#'   of the season, and the `outcome` and `lyapunov` exponent of [equilibrium()]. `period` is `NA`
#'   unless the population settles, and `total` is `NA` where its `abundance` would be.
#'
#'   In a random environment there is a row for each `value` and `season`: the mean `total` with its
#'   `se`, and the quantiles and `outcome` of [equilibrium()].
#' @family questions
#' @examples
#' ricker <- vital_model(list("fish -> fish" = ~ exp(r * (1 - N / 100))), list(), c(r = 1))
#' bifurcation(ricker, "r", c(1.5, 2.2, 2.6))
#'
#' set.seed(1)
#' weather <- update(ricker, list(r = varying(1, sd = 0.2, "normal")))
#' bifurcation(weather, "r", c(1.5, 2.2), steps = 1e4)
#' @export
bifurcation <- function(x, rate, values, initial = NULL, steps = NULL, threads = NULL) {
  x <- resolve_model(x)
  if (missing(rate) || missing(values)) {
    abort("argument", "Give a {.arg rate} and its {.arg values}.")
  }
  if (!is.numeric(values) || length(values) == 0 || !all(is.finite(values))) {
    bad_argument(values, "values", "finite numbers")
  }
  effort <- check_effort(steps = steps, threads = threads)
  ask(x, "bifurcation", check_string(rate), unique(as.double(values)), initial, effort)
}
