#' What does a large change do?
#'
#' The growth rate or R0 as chosen entries change together, beside the straight line
#' that their sensitivities predict. This is the transfer function analysis of Hodgson &
#' Townley (2004), for every kind of model.
#'
#' Each point is that of the model that [update()] would give, and entries are chosen as there. A
#' proportional change in a [varying()] rate scales its mean and its sd; an absolute one moves its
#' mean alone. In a constant or periodic model, an amount added to a whole entry that holds both
#' births and survivors is shared between them in proportion.
#'
#' Where the environment is random, every point is simulated through the same environments, so the
#' curve is smooth, and a small `difference` is known far better than either value. All runs are as
#' long as that which brings the unchanged model within `tol`, by default 5e-4. The line is the
#' tangent of the simulated curve.
#'
#' @inheritParams control_effort
#' @inheritParams ltre
#' @param x A model, or a bare matrix or list of them.
#' @param seasons A character or numeric vector: the seasons in which entries change. `NULL`
#'   means all.
#' @param change A numeric vector of changes. `NULL` means 41 of them, from the largest
#'   possible fall up to 1.
#' @param type A string. With `"proportional"`, a change of -0.2 takes 20% off each chosen
#'   entry. With `"absolute"`, it is added to each, zero entries too.
#' @param component A string: the part to change, such as `"fertility"` or `"survival"`; see
#'   [update()] for those of each kind of model. `NULL` means whole entries of matrices, or else
#'   births.
#' @param environments A character or numeric vector: the environments in which entries change.
#'   `NULL` means all.
#' @return A data frame with a row for each `change`:
#' * `exact`, `se`: the value of `of`, with no linear approximation, and its standard error.
#' * `linear`: the linear prediction.
#' * `feasible`: `FALSE` where the change is impossible or takes survival above 1 (at the mean
#'   rates, if they vary), and `NA` if survival is not known.
#' * `value`, with `rate`: the rate's own, or `NA` if it has several.
#' * `difference`, `difference_se`: `exact` less the unchanged value, and its standard error.
#' @family questions
#' @references Hodgson, D. J. & Townley, S. (2004). Linking management changes to population
#'   dynamic responses: the transfer function of a projection matrix perturbation. *Journal of
#'   Applied Ecology* 41, 1155-1161.
#' @examples
#' perturbation_curve(example_model("otter"), "adult", "adult", change = c(-1, -0.5, 0, 0.25, 0.5))
#'
#' # More or fewer births in just one kind of year
#' perturbation_curve(
#'   example_model("two_environments"),
#'   component = "fertility", environments = 1, change = c(-0.5, 0, 0.5), steps = 1e4
#' )
#' @export
perturbation_curve <- function(x, from = NULL, to = NULL, seasons = NULL, change = NULL,
                               type = "proportional", component = NULL, of = "lambda",
                               rate = NULL, environments = NULL, tol = NULL, steps = NULL,
                               threads = NULL, max_steps = 1e9) {
  check_choice(of, path_measures)
  check_choice(type, c("proportional", "absolute"))
  effort <- check_effort(tol, steps, threads, max_steps)
  target <- chosen_target(rate, from, to, component, seasons, environments)
  x <- resolve_model(x)
  with_limit_note(warning_once(ask(x, "perturbation_curve", target, change, type, of, effort)), x)
}
