#' Eigenvalues, the characteristic polynomial and the damping ratio
#'
#' The largest eigenvalue is the growth rate. The others describe the waves that
#' die away as the population settles to its stable structure. The damping ratio
#' is the largest over the modulus of the next: the *larger* it is, the faster the
#' population settles (Caswell 2001).
#'
#' For a periodic model, all three refer to the product of the seasons' matrices,
#' starting with the first, and so to a whole cycle.
#'
#' For a [continuous_model()] without switching, `eigenvalues()` and `damping_ratio()` use the
#' Floquet multipliers: the factors over a period or, if there is none, over a unit of time. A
#' multiplier under about 1e-11 of the second is given as 0. With switching, the log of the damping
#' ratio is the gap between the first two Lyapunov exponents over that time.
#'
#' The damping ratio is exactly 1 if the population never settles: if its life
#' cycle is imprimitive, or separate parts of it grow equally fast. It is `Inf` if
#' the other eigenvalues are 0 to rounding, or smaller by a factor of over 1e308.
#'
#' @section Random environments:
#' For a random or varying model, the damping ratio is \eqn{\exp(r_1 - r_2)}{exp(r1 - r2)}, where
#' \eqn{r_1}{r1} and \eqn{r_2}{r2} are the first two Lyapunov exponents for a year of seasons.
#' \eqn{r_1}{r1} is the stochastic growth rate. Two populations that start differently, but meet the
#' same environments, come to have the same changing structure, and the difference between them
#' typically shrinks by this factor in a year.
#'
#' The ratio is 1 if there are cohorts that never mix. It is `Inf` if some run of environments,
#' however rare, leaves the same structure whatever went before, as a fire that only seeds survive
#' does. The simulation must meet that run to know of it. If environments follow a fixed order, the
#' ratio is exact, and is still for one year.
#'
#' @inheritParams growth_rate
#' @param tol A positive number: for a simulated damping ratio, the standard error to reach. For
#'   `NULL`, see [growth_rate()].
#' @param x A model, or a bare matrix or list of them. `damping_ratio()` takes any kind.
#'   `eigenvalues()` takes a constant, periodic or [renewal_model()], or a continuous one without
#'   switching, and `characteristic_polynomial()` only the first two.
#'   These two functions also take any real square
#'   matrix.
#' @return Data frames.
#' * `eigenvalues()`: a row for each, from the largest `modulus` down, with its
#'   `real` and `imaginary` parts and the `period` of its wave in cycles (`Inf` if
#'   it does not oscillate).
#' * `characteristic_polynomial()`: the `coefficient` of each `power` of \eqn{x} in
#'   \eqn{\det(xI - A)}{det(x I - A)}, from the highest down. \eqn{A} is the matrix of a cycle, and
#'   \eqn{I} the identity.
#' * `damping_ratio()`: one row, with the `damping_ratio` for a cycle and its standard error
#'   `se`, which is 0 if exact.
#' @family questions
#' @inherit lifespan references
#' @examples
#' otter <- example_model("otter")
#' eigenvalues(otter)
#' damping_ratio(otter)
#' damping_ratio(example_model("hudsonia"), steps = 1e4)
#'
#' signed <- rbind(c(3, -6), c(2, -5))
#' characteristic_polynomial(signed)
#' eigenvalues(signed)
#' @export
eigenvalues <- function(x) {
  signed <- signed_matrix(x)
  if (is.null(signed)) {
    return(ask(resolve_model(x), "eigenvalues"))
  }
  spectrum_result(NULL, checked(.Call(C_matrix_spectrum, signed)))
}

# A bare square matrix with a negative entry, as doubles. NULL for anything else.
signed_matrix <- function(x) {
  if (missing(x) || !is_one_matrix(x)) {
    return(NULL)
  }
  matrix_sizes(list(x), "x", place_in(NULL))
  x <- as_double_matrix(x, "`x`")
  if (!any(x < 0, na.rm = TRUE)) {
    return(NULL)
  }
  quietly(constant_model(abs(x)), "implausible")
  x
}

#' @rdname eigenvalues
#' @export
characteristic_polynomial <- function(x) {
  signed <- signed_matrix(x)
  if (is.null(signed)) {
    return(ask(resolve_model(x), "characteristic_polynomial"))
  }
  polynomial_of_periodic(NULL, list(signed))
}

#' @rdname eigenvalues
#' @export
damping_ratio <- function(x, tol = NULL, steps = NULL, threads = NULL, max_steps = 1e9) {
  x <- resolve_model(x)
  effort <- check_effort(tol, steps, threads, max_steps)
  while_it_lasts(x, function(x) warning_once(ask(x, "damping_ratio", effort)))
}
