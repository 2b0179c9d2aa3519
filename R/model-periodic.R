# The constructors of constant and periodic models.

#' Describe a constant or seasonal population
#'
#' `constant_model()` takes one matrix that acts at every step.
#' `periodic_model()` takes one for each season, and the seasons repeat.
#'
#' Numbers follow
#' \deqn{n(t + 1) = A(t)\, n(t), \qquad A(t) = F(t) + U(t).}{
#' n(t + 1) = A(t) n(t), A(t) = F(t) + U(t).}
#' Here \eqn{n(t)} holds the numbers in each stage after \eqn{t} steps. \eqn{A(t)} is the
#' `projection` matrix of that season, \eqn{F(t)} its `fertility` and \eqn{U(t)} its `survival`.
#'
#' Give `projection` alone, or any two of the three arguments. [r0()] needs to
#' know which entries are births, so it needs two.
#'
#' A matrix is `A[to, from]`. Seasons may have different stages: the matrix of
#' a season has a column for each stage at its start, and a row for each stage
#' at the start of the next.
#'
#' Names of lists label the seasons, and row and column names the stages.
#' Unnamed things are numbered. The same names in two different orders are an
#' error. A column of `survival` that sums to more than 1 + 1e-6 gives a
#' warning, as does a model that can hardly be meant: one with a
#' stage called "dead", with counts for rates, or with births that lead to no further birth.
#' Growth and R0 use such survival as it stands. Questions about an individual's life or fate take
#' a sum up to 1.01 for rounding, and scale it down with a message.
#'
#' Labels lose stray spaces and invisible characters, and accents take one Unicode form. Wherever
#' you name a stage, season or environment, its case does not matter unless two differ only in case.
#'
#' @section Sparse models:
#' A model of more than 500 stages is kept sparse if it comes from [leslie_model()], or from sparse
#' `Matrix` objects that are at most a fifth full or too large to be kept whole. It may have 100,000
#' stages. Growth, R0, structure, sensitivities, projection and risk then use the nonzero entries
#' alone, as does generation time without chance. [sensitivities()] and `as.data.frame()` list only
#' those entries, and the second one zero for each empty matrix or idle stage. For all the zeros,
#' build the model from `as.matrix()` of each matrix.
#'
#' Other questions work on whole matrices, and so are refused beyond 5,000 stages. Within that
#' limit, `x$projection` and its like are plain matrices, made anew at each reading; beyond it they
#' are of class `dgCMatrix`.
#'
#' Growth and R0 without chance are confirmed by bounds from both sides. Ages, ladders of sizes,
#' rows of patches and well-mixed stages take time in proportion to the entries. Wide grids of
#' patches can take minutes. What cannot be confirmed is solved on whole matrices, or else refused.
#'
#' @param projection A numeric matrix: individuals in each stage after one step,
#'   for each individual now. For `periodic_model()`, a list of them in time
#'   order, or a 3-d array whose third index is the season. Numeric data frames
#'   and `Matrix` objects count as matrices, and numbers as 1 by 1 matrices.
#' @param fertility A matrix or list like `projection`: the part of it that is
#'   newborn, in offspring for each individual in one step.
#' @param survival A matrix or list like `projection`: the probability of
#'   surviving one step and ending in each stage.
#' @param step A string: the time that one step covers, such as `"month"` or `"5 years"`. With
#'   seasons, that is one season. Sentences, axes and reports then speak in real time. Columns stay
#'   in steps, and where a step is not one unit, results gain a column such as `years`.
#' @return A model: a plain list that [saveRDS()] can keep. Its elements
#'   `projection`, `fertility` and `survival` are lists of labelled matrices
#'   (the last two are `NULL` if not given). To change a model, build a new one.
#' @family models
#' @inherit fluxpop-package references
#' @examples
#' constant_model(rbind(c(0, 0.17, 0.65), c(0.6, 0, 0), c(0, 0.6, 0.76)))
#'
#' herb <- periodic_model(
#'   fertility = list(wet = rbind(c(0, 4), 0), dry = matrix(0, 2, 2)),
#'   survival = list(rbind(0, c(0.1, 0.1)), rbind(0, c(0.9, 0.5)))
#' )
#' herb
#' summary(herb)
#'
#' # Daily ages, kept sparse
#' days <- leslie_model(rep(c(0, 0.01), c(300, 700)), rep(0.998, 999))
#' days
#' generation_time(days)
#' r0(days)
#' growth_rate(days)
#' @export
constant_model <- function(projection = NULL, fertility = NULL, survival = NULL, step = NULL) {
  parts <- given_parts(projection, fertility, survival, NULL)
  count <- max(lengths(parts))
  if (count > 1) {
    abort("shape", c(
      "A constant model takes one matrix, not {count}.",
      i = "Use {.fn periodic_model} for seasons, or {.fn random_model} for
           random years."
    ))
  }
  wrap_sparse(with_step(keeping_cautions(new_periodic(parts)), step))
}

#' @rdname constant_model
#' @export
periodic_model <- function(projection = NULL, fertility = NULL, survival = NULL, step = NULL) {
  parts <- given_parts(projection, fertility, survival, "season")
  wrap_sparse(with_step(keeping_cautions(new_periodic(parts)), step))
}

new_periodic <- function(parts) {
  seasons <- list_labels(parts, "seasons")
  count <- length(seasons)
  place <- place_in(if (count > 1) "season", seasons)
  warn_if_implausible(periodic_from(complete_parts(parts, seasons, count, place), seasons))
}

periodic_from <- function(fields, seasons) {
  fields$seasons <- seasons
  new_model(fields, c(if (length(seasons) == 1) "constant", "periodic", "matrix"))
}

#' @export
traits.fluxpop_periodic <- function(x) {
  new_traits(if (inherits(x, "fluxpop_constant")) "constant" else "periodic")
}
