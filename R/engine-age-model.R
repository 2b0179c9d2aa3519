#' Describe a population by age in continuous time
#'
#' The McKendrick-von Foerster model, in which fertility and mortality depend on age
#' and repeat with the seasons (Bacaër 2009, section 2.2). It is the limit of periodic
#' Leslie models as their step shrinks.
#'
#' The density \eqn{p(t, a)} of individuals of age \eqn{a} at time \eqn{t} follows
#' \deqn{\partial p / \partial t + \partial p / \partial a = -m(t, a)\, p,}{
#' dp/dt + dp/da = -m(t, a) p,}
#' \deqn{p(t, 0) = \int_0^\omega f(t, a)\, p(t, a)\, da,}{
#' p(t, 0) = integral from 0 to omega of f(t, a) p(t, a) da,}
#' where \eqn{f} is `fertility`, \eqn{m} is `mortality` and \eqn{\omega}{omega} is `max_age`.
#'
#' The functions are sampled here on ever finer grids, until the growth rate and R0 are
#' within `tol`. Rates may jump, as at maturity, come in pulses, or be infinite at an age or time
#' if their integral is finite, as a Weibull hazard is at birth. A pulse can be missed if it is
#' shorter than 1/50,000 of `max_age` or, with a `period`, 1/4,000 of either. A result's
#' `se` is an estimate of its numerical error. The model keeps the grids, and calls the
#' functions again only to follow single lives, or if a verb is given a smaller `tol`. For
#' structure and sensitivities, `tol` is relative to the largest value.
#'
#' @section What the answers mean:
#' [fluxpop] lists the questions that apply. In their results a `stage` is an age class, and
#' `log_lambda` is the growth rate for a unit of time. [sensitivities()] follow eq. 19 of Bacaër
#' (2009), and its match for mortality. Every life ends at `max_age`. A `start` is a season's name,
#' or the time at which one starts.
#' * [project_population()] spreads `initial` evenly over the ages of each class. It adds `se`, the
#'   numerical error of the abundance or its log, which a smaller `tol` here reduces.
#' * [lifespan()], [lifetime_reproduction()] and [extinction_probability()] start each life at the
#'   youngest age of its class, so the first class stands for the newborn. Births come one at a
#'   time. The chance of extinction is that of ever dying out.
#' * [age_schedule()], [life_history()] and `lifespan(at_death = TRUE)` follow a cohort from birth.
#'   The table has a row for each age class: `hazard` is its mean death rate, and `fecundity` its
#'   births for each unit of time lived in it. The shapes are those of the continuous curves.
#' * [next_generation()] and [r0_by_season()] are as for a [continuous_model()].
#' * [damping_ratio()] is for a period or, without one, a unit of time:
#'   \eqn{\exp(r_1 - \mathrm{Re}\, r_2)}{exp(r1 - Re r2)}, for the two leading roots \eqn{r_1}{r1}
#'   and \eqn{r_2}{r2} of Lotka's equation.
#'
#' @param fertility A function of two equally long numeric vectors, time and age, that
#'   returns the births in a unit of time for each individual. Or one number.
#' @param mortality A function or a number like `fertility`: the death rate.
#' @param max_age A positive number: the age beyond which nobody counts.
#' @param period A positive number: the time after which the rates repeat. `NULL` if they
#'   do not depend on time.
#' @param seasons How results divide the period into equal parts: a whole number, or a
#'   character vector of labels. `NULL` means 12.
#' @param ages How results divide the ages: a whole number of equal classes, or a numeric
#'   vector of the ages at which classes start, from 0.
#' @param tol A positive number: the relative error to reach.
#' @param step A string: the unit of time and age, such as `"year"`. Sentences, axes and reports
#'   then name it.
#' @return A model: a list that [saveRDS()] can keep.
#' @family models
#' @inherit fluxpop-package references
#' @examples
#' # Breeding at about one year old resonates with the seasons
#' births <- function(t, age) 1.5 * (1 + 0.8 * cos(2 * pi * t)) * dgamma(age, 100, 100)
#' model <- age_model(births, mortality = 0.3, max_age = 3, period = 1, ages = 6, tol = 1e-3)
#' r0(model)
#' head(stable_structure(model))
#' project_population(model, c(10, 0, 0, 0, 0, 0), steps = 2)
#' @export
age_model <- function(fertility, mortality, max_age, period = NULL, seasons = NULL, ages = 30,
                      tol = 1e-4, step = NULL) {
  if (missing(fertility) || missing(mortality) || missing(max_age)) {
    abort("argument", "Give {.arg fertility}, {.arg mortality} and {.arg max_age}.")
  }
  max_age <- check_positive(max_age)
  period <- if (!is.null(period)) check_positive(period)
  seasons <- as_seasons(seasons, period) %||% list(
    labels = tidy_labels(NULL, if (is.null(period)) 1 else 12)
  )
  if (!is.null(seasons$starts)) {
    abort("argument", "An age model's {.arg seasons} are equal: give their number or their labels.")
  }
  bounds <- age_bounds(ages, max_age)
  labels <- make.unique(paste(signif(bounds[-length(bounds)], 4), "to", signif(bounds[-1], 4)))
  x <- new_model(
    list(
      rates = list(fertility = fertility, mortality = mortality), max_age = max_age,
      period = period, seasons = seasons$labels,
      stages = rep(list(labels), length(seasons$labels)), bounds = bounds, grids = list(),
      tol = check_positive(tol)
    ),
    "age"
  )
  x <- with_step(x, step)
  check_age_rates(x)
  x$widest <- widest_step(x)
  check_limit(grid_shape(x, 2)$points, "cells", "The grid over time and age")
  meshes <- rate_meshes(x)
  guess <- c(NA, NA)
  refine(function(level) {
    grid <- x$grids[[level + 1]] <<- sample_grid(x, level, meshes)
    guess <<- c(lexis_root(grid, FALSE, guess[1]), lexis_root(grid, TRUE, guess[2]))
  }, 2, 0.7 * x$tol, c(0, finest_level(x)), function(value) {
    c(growth_size(x)(utils::head(value, 1)), 1)
  }, cautious = TRUE, noise = function() {
    grid_noise(x$grids[[length(x$grids)]], c(FALSE, TRUE), guess[1])
  })
  x
}

age_bounds <- function(ages, max_age) {
  if (length(ages) == 1) {
    check_limit(check_count(ages), "stages", "`ages`")
    return(max_age * (0:ages) / ages)
  }
  bounds <- unique(c(unname(check_amounts(ages)), max_age))
  if (bounds[1] != 0 || any(diff(bounds) <= 0)) {
    abort("argument", "{.arg ages} must rise from 0 to at most {.arg max_age}.")
  }
  bounds
}

check_age_rates <- function(x) {
  ages <- x$max_age * sort(scattered(100))
  span <- x$period %||% (x$max_age / pi)
  for (name in names(x$rates)) {
    at <- function(times) {
      matrix(
        age_rate(x, name, rep(times, each = length(ages)), rep(ages, length(times))),
        length(ages)
      )
    }
    times <- span * scattered(length(ages))
    singly <- mapply(age_rate, times, ages, MoreArgs = list(x = x, name = name))
    if (!isTRUE(all.equal(singly, age_rate(x, name, times, ages)))) {
      abort("shape", c(
        "{.arg {name}} gives other values for a vector of ages than for each alone.",
        i = "Use {.fn pmax} and {.fn ifelse} instead of {.fn max} and {.code if}."
      ))
    }
    if (is.null(x$period) && !isTRUE(all.equal(at(times), at(0 * times)))) {
      abort("argument", "{.arg {name}} changes with time, so the model needs a {.arg period}.")
    }
    check_repeats(at, sprintf("`%s`", name), span, function(i) paste("age", format(ages[i])))
  }
}
