#' Describe a population by age in continuous time
#'
#' The McKendrick-von Foerster model, in which fertility and mortality depend on age
#' and repeat with the seasons (Bacaër 2009, section 2.2). It is the limit of periodic
#' Leslie models as their step shrinks.
#'
#' [growth_rate()], [r0()], [generation_time()], [stable_structure()],
#' [sensitivities()] (eq. 19, and its match for mortality) and
#' [parameter_sensitivities()] apply. `log_lambda` is the growth rate for a unit of
#' time. Structure and sensitivities are given for each season and age class.
#'
#' The functions are sampled here on ever finer grids, until the growth rate and R0 are
#' within `tol`. Rates may jump, as at maturity, at the cost of a finer grid. A result's
#' `se` is an estimate of its numerical error. The model keeps the grids, and calls the
#' functions again only if a verb is given a smaller `tol`. For structure and
#' sensitivities, `tol` is relative to the largest value.
#'
#' @param fertility A function of two equally long numeric vectors, time and age, that
#'   returns the births in a unit of time for each individual. Or one number.
#' @param mortality The same, for the death rate.
#' @param max_age A positive number: the age beyond which nobody counts.
#' @param period A positive number: the time after which the rates repeat. `NULL` if they
#'   do not depend on time.
#' @param seasons How results divide the period into equal parts: a whole number, or a
#'   character vector of labels. `NULL` means 12.
#' @param ages How results divide the ages: a whole number of equal classes, or a numeric
#'   vector of the ages at which classes start, from 0.
#' @param tol A positive number: the relative error to reach.
#' @return A model: a list that [saveRDS()] can keep.
#' @family models
#' @inherit fluxpop-package references
#' @examples
#' # Breeding at about one year old resonates with the seasons
#' births <- function(t, age) 1.5 * (1 + 0.8 * cos(2 * pi * t)) * dgamma(age, 100, 100)
#' model <- age_model(births, mortality = 0.3, max_age = 3, period = 1, ages = 6, tol = 1e-3)
#' r0(model)
#' head(stable_structure(model))
#' @export
age_model <- function(fertility, mortality, max_age, period = NULL, seasons = NULL, ages = 30,
                      tol = 1e-4) {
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
  x <- new_model(list(
    rates = list(fertility = fertility, mortality = mortality), max_age = max_age, period = period,
    seasons = seasons$labels, stages = rep(list(labels), length(seasons$labels)), bounds = bounds,
    grids = list()
  ), "age")
  check_limit(grid_shape(x, 2)$points, "cells", "The grid over time and age")
  check_age_rates(x)
  guess <- c(0, 0)
  refine(function(level) {
    grid <- x$grids[[level + 1]] <<- sample_grid(x, level)
    guess <<- c(lexis_root(grid, FALSE, guess[1]), lexis_root(grid, TRUE, guess[2]))
  }, 2, check_positive(tol), c(0, finest_level(x)), function(value) {
    c(at_least(0.1 / max_age)(utils::head(value, 1)), 1)
  }, cautious = TRUE)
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

# A rate at pairs of times and ages, checked.
age_rate <- function(x, name, time, age) {
  rate <- x$rates[[name]]
  if (!is.function(rate) && !is_number(rate)) {
    bad_argument(rate, name, "a function of time and age, or a number")
  }
  values <- if (is.function(rate)) rate(time, age) else rate
  if (!(is.numeric(values) || is.logical(values)) || !length(values) %in% c(1, length(age))) {
    abort("shape", "{.arg {name}} must return a number for each of the {length(age)} ages it is
      given, but its result is {describe_value(values)}.")
  }
  bad <- which(!is.finite(values) | values < 0)[1]
  if (!is.na(bad)) {
    abort("entry", "{.arg {name}} is {format(values[[bad]])} at time {format(time[bad])} and age
      {format(age[bad])}; it must be finite and at least 0.")
  }
  rep_len(as.double(values), length(age))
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

# The grid's `times` in a period, `ages`, `step`, and `pairs` of points in a cell.
grid_shape <- function(x, level) {
  seasons <- length(x$seasons)
  times <- 1
  step <- x$max_age / 64 / 2^level
  if (!is.null(x$period)) {
    times <- seasons * ceiling(max(12, 16 * x$period / x$max_age) / seasons) * 2^level
    step <- x$period / times
  }
  ages <- ceiling(x$max_age / step - 1e-9) + 1
  pairs <- if (is.null(x$period)) 32 else 1
  list(times = times, ages = ages, step = step, pairs = pairs, points = times * ages * pairs)
}

finest_level <- function(x) {
  sum(vapply(1:16, function(level) grid_shape(x, level)$points, 0) <= limits$cells)
}

# The mean rates in each cell of src/core/lexis.h. Opposite points in a cell cancel the
# rates' slopes. Their place shifts evenly from cell to cell, so that the errors along a
# jump cancel too.
sample_grid <- function(x, level) {
  shape <- grid_shape(x, level)
  t <- rep(seq_len(shape$times) - 1, shape$ages)
  lag <- rep(seq_len(shape$ages) - 1, each = shape$times)
  sums <- list(fertility = 0 * t, mortality = 0 * t)
  for (pair in seq_len(shape$pairs)) {
    now <- ((t + pair) * 0.7548776662466927 + lag * (sqrt(2) - 1)) %% 1 - 0.5
    born <- ((t + pair) * 0.5698402909980532 + lag * (sqrt(3) - 1)) %% 1 - 0.5
    for (side in c(-1, 1)) {
      age <- shape$step * (lag + side * (now - born))
      alive <- which(age >= 0 & age < x$max_age)
      time <- shape$step * (t + 0.5 + side * now)[alive]
      for (name in names(sums)) {
        sums[[name]][alive] <- sums[[name]][alive] + age_rate(x, name, time, age[alive])
      }
    }
  }
  c(lapply(sums, function(sum) matrix(sum / (2 * shape$pairs), shape$times)), shape["step"])
}

age_grid <- function(x, level) {
  if (level < length(x$grids)) {
    return(x$grids[[level + 1]])
  }
  again <- tryCatch(sample_grid(x, 0), error = function(error) NULL)
  if (!isTRUE(all.equal(again, x$grids[[1]], tolerance = 1e-12))) {
    abort("model", c(
      "A finer grid needs the model's functions, which no longer give the same rates.",
      i = "They may use variables that have changed. Build the model again, with this {.arg tol}."
    ))
  }
  sample_grid(x, level)
}

#' @export
is_intact.fluxpop_age <- function(x) {
  sound <- function(grid, level) {
    shape <- grid_shape(x, level)
    .Call(C_first_bad_matrix, grid[c("fertility", "mortality")]) == 0 &&
      all(
        c(dim(grid$fertility), dim(grid$mortality)) == c(shape$times, shape$ages),
        grid$step == shape$step
      )
  }
  length(x$grids) >= 3 && all(mapply(sound, x$grids, seq_along(x$grids) - 1))
}

#' @export
outline.fluxpop_age <- function(x) {
  c(
    sprintf(
      "An age-structured model in continuous time, up to age %s, with %s.", format(x$max_age),
      if (is.null(x$period)) "constant rates" else paste("a period of", format(x$period))
    ),
    label_line("Seasons", x$seasons)
  )
}
