#' The matrices behind R0 and growth
#'
#' `next_generation()` gives the lifetime offspring of a newborn, by the season
#' and stage of both births. Its spectral radius is R0. `renewal_kernel()` breaks
#' those offspring down by the parent's age. `cyclic_matrix()` sets all the
#' seasons in one square matrix, whose spectral radius is lambda.
#'
#' These are the matrix of section 3.4, the kernel of eq. 22, and the matrix of eq. 5 in
#' Bacaër (2009). An individual born *during* a season is first counted at the
#' start of the next. No other function needs these matrices, which grow with the
#' square of the number of seasons.
#'
#' In continuous time with constant rates, `next_generation()` is \eqn{F V^{-1}}{F V^-1}, where
#' \eqn{F} is `birth` and \eqn{V} is `loss`. With periodic rates it also matters when in its season
#' a parent was born. Parents are spread over the season as births are after many generations, so
#' the spectral radius is R0 however few the seasons. Where no such births fall, they are spread
#' evenly.
#'
#' @param x A constant or periodic model. Except for `cyclic_matrix()`, it needs
#'   fertility and survival. `next_generation()` also takes a [continuous_model()] without
#'   switching or an [age_model()], and both it and `renewal_kernel()` a [renewal_model()].
#' @param max_age A whole number: the oldest age to list, in steps. `NULL` goes on
#'   until all but 1e-12 of the offspring are born.
#' @return `next_generation()` returns a data frame of the expected `offspring`
#'   born in `to_season` into stage `to`, for a parent born in `from_season` into
#'   stage `from`, and its numerical error `se` (0 if exact). It is `Inf` for a parent who may
#'   breed for ever.
#'   [as.matrix()][as.matrix.fluxpop_result] lays it out as a matrix.
#'
#' `renewal_kernel()` returns a data frame of the `offspring` born in `season`
#'   into stage `to`, for a parent born `age` steps before into stage `from`.
#'   [renewal_model()] accepts it.
#'
#' `cyclic_matrix()` returns a matrix, labelled by season and stage.
#' @family questions
#' @inherit fluxpop-package references
#' @examples
#' otter <- example_model("otter")
#' as.matrix(next_generation(otter))
#' subset(renewal_kernel(otter, max_age = 5), from == "pup" & to == "pup")
#'
#' plant <- example_model("annual_plant")
#' subset(renewal_kernel(plant), offspring > 0)
#' cyclic_matrix(plant)
#'
#' bites <- function(t) rbind(vector = c(0, 10 + 8 * cos(2 * pi * t)), host = c(9, 0))
#' disease <- continuous_model(bites, diag(c(6, 12)), 1, seasons = 2, subject = "infection")
#' as.matrix(next_generation(disease))
#' @export
next_generation <- function(x) {
  x <- resolve_model(x)
  if (can_answer(x, "next_generation")) {
    need_split(x, "`next_generation()`")
    check_limit(sum(lengths(model_stages(x)))^2, "rows", "The result")
  }
  ask(x, "next_generation")
}

#' @rdname next_generation
#' @export
renewal_kernel <- function(x, max_age = NULL) {
  ask(resolve_model(x), "renewal_kernel", max_age)
}

#' @rdname next_generation
#' @export
cyclic_matrix <- function(x) {
  ask(resolve_model(x), "cyclic_matrix")
}
