#' The harvest that a crowded population can bear
#'
#' The yield at equilibrium when a share of some stages is taken again and again, and the share that
#' gives the most.
#'
#' The share is taken at the end of each chosen season, after births, deaths and crowding. Yields
#' are those of the orbit that repeats each cycle, as from `equilibrium(x, period = 1)`. Where that
#' is not `stable`, the population swings about it, and its mean yield may differ.
#'
#' The greatest yield is where its exact derivative in the share changes sign.
#'
#' In a random environment the same share is taken every year, and the figures are long-run means.
#' Every share meets the same simulated years, and the best is found by search. The population is
#' lost where it declines when rare. A `harvest` spread by default then has 21 shares.
#'
#' @inheritParams equilibrium
#' @param steps A number: in a random environment, the steps to count for each share. `NULL` means
#'   200,000.
#' @param stages,seasons Character or numeric vectors: the names or positions of the stages that are
#'   taken, and of the seasons at whose end. `NULL` means all.
#' @param harvest A numeric vector: shares from 0 to 1 at which to give the yield. `NULL` spreads 41
#'   up to that at which the population is lost.
#' @return A data frame with a row for each share `harvest`, and one for the best, which `greatest`
#'   marks. `yield` is the individuals taken in a whole cycle of seasons, `total` the population
#'   that is left, averaged over the seasons, and `stable` as in [equilibrium()]. Both figures are
#'   `NA` where the population grows without limit, or no equilibrium was found. A note says which.
#'
#'   In a random environment the `outcome` of [equilibrium()] stands instead of `stable`. `se` is
#'   the standard error of the yield, `total_se` that of the total, and `harvest_se` that of the
#'   best share.
#' @family questions
#' @examples
#' stock <- vital_model(list("fish -> fish" = ~ 2 * K / (K + N)), list(), c(K = 100))
#' sustainable_yield(stock, harvest = c(0.1, 0.2, 0.4))
#'
#' set.seed(1)
#' weather <- update(stock, list(K = varying(100, sd = 40, "gamma")))
#' sustainable_yield(weather, harvest = 0.1, steps = 1e4)
#' @export
sustainable_yield <- function(x, stages = NULL, seasons = NULL, harvest = NULL, initial = NULL,
                              steps = NULL, threads = NULL) {
  x <- resolve_model(x)
  if (!is.null(harvest) && any(check_amounts(harvest) > 1)) {
    abort("argument", "{.arg harvest} must be shares from 0 to 1.")
  }
  effort <- check_effort(steps = steps, threads = threads)
  while_it_lasts(x, function(x) {
    ask(x, "sustainable_yield", stages, seasons, harvest, initial, effort)
  })
}
