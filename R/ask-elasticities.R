#' Stochastic elasticities
#'
#' How the stochastic growth rate responds to an entry in all environments at
#' once: to its mean, to its variability about that mean, and to both in
#' proportion (Tuljapurkar, Horvitz & Pascarella 2003).
#'
#' The total elasticities sum to 1. Those to variability sum to the total effect
#' of variation on growth (Haridas & Tuljapurkar 2005), which is printed with its
#' standard error. It is usually negative. For each environment on its own, see
#' [sensitivities()].
#'
#' In a [continuous_model()] with switching, an entry is a rate of `birth - loss`, and its mean is
#' over the environments' shares of the season. An elasticity is then the change in `log_lambda`
#' for a proportional change, and they do not sum to 1.
#'
#' @section Sparse random models:
#' A large model of sparse matrices is simulated from its nonzero entries. So are its
#' [growth_rate()], [r0()], [stable_structure()] and [sensitivities()], and its futures in
#' [project_population()], [quasi_extinction()] and [viability()]. Sensitivities have rows only for
#' nonzero entries, and stochastic elasticities for those that are nonzero in some environment.
#'
#' The burn-in is the time that two different populations take to agree to eight digits, or
#' by default to four where that is costly. Standard errors come from batches of a few long runs,
#' and a warning says if the population remembers for too long. With no `tol`, elasticities and
#' proportions are run until their errors are 1% of the largest of them, or until the default budget
#' is spent.
#'
#' The search for a run of environments that kills everyone stops after 2e8 operations, so it can
#' miss one that lasts thousands of steps. Growth is then that of the time before it. Following the
#' survivors of such a run, individuals, sampling errors and `by_generation` need whole
#' matrices.
#'
#' @inheritSection growth_rate Simulation
#' @inheritParams growth_rate
#' @param x A random, varying or switching model. In a constant or periodic one, variability has no
#'   effect.
#' @param tol A positive number: the standard error to reach in every elasticity.
#'   For `NULL`, see [growth_rate()].
#' @param definition A string. `"surviving"` answers for as long as the population lasts, where some
#'   run of environments kills everyone: see the section on fatal runs in [growth_rate()].
#' @return A data frame with a row for each entry (`from`, `to`, and `season` if
#'   there are several). The `elasticity` of lambda is the sum of `elasticity_mean`
#'   and `elasticity_variability`. Each has a standard error, in a column that ends
#'   in `_se`. None has units.
#' @family questions
#' @references
#' Haridas, C. V. & Tuljapurkar, S. (2005). Elasticities in variable environments:
#' properties and implications. *The American Naturalist* 166, 481-495.
#'
#' Tuljapurkar, S., Horvitz, C. C. & Pascarella, J. B. (2003). The many growth rates
#' and elasticities of populations in random environments. *The American
#' Naturalist* 162, 489-502.
#' @examples
#' set.seed(1)
#' stochastic_elasticities(example_model("two_environments"), tol = 1e-3)
#'
#' # 600 ages, kept sparse
#' if (requireNamespace("Matrix", quietly = TRUE)) {
#'   entries <- function(to, from, x) Matrix::sparseMatrix(to, from, x = x, dims = c(600, 600))
#'   ages <- random_model(
#'     fertility = lapply(c(0.4, 0.8), entries, to = rep(1, 600), from = 1:600),
#'     survival = lapply(c(0.5, 0.4), entries, to = 2:600, from = 1:599)
#'   )
#'   print(stochastic_elasticities(ages, steps = 1000))
#'   print(r0(ages, steps = 1000))
#'   quasi_extinction(ages, rep(1, 600), 500, steps = 5, replicates = 100)
#' }
#' @export
stochastic_elasticities <- function(x, tol = NULL, steps = NULL, threads = NULL,
                                    max_steps = 1e9, definition = "stochastic") {
  effort <- check_effort(tol, steps, threads, max_steps)
  x <- defined_model(resolve_model(x, sparse = TRUE), definition)
  on_its_terms(ask(x, "stochastic_elasticities", effort), x)
}
