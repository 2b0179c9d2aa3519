# viability(): the risk of falling below thresholds, compared among scenarios.

#' Compare the risk of scenarios
#'
#' The chance of falling below each threshold, the median time to do so and the expected minimum,
#' for a model or for several things that managers could do. Every scenario meets the same runs of
#' years, so differences between them are sharper than those of separate runs.
#'
#' @section Scenarios:
#' Each element of a named list `x` is one of these. The first is the one that the rest are compared
#' with.
#' * A model, with the same stages, seasons and step as the first. If its environments differ, the
#'   same random numbers choose other years, and the comparison is less sharp.
#' * A function that makes a model from the first one, such as
#'   `function(x) update(x, "survival_adult", times = 1.1)`.
#' * A list with any of `model` (either of the above, and by default the first), its own `initial`,
#'   `release` and `harvest`.
#'
#' `release` and `harvest` are data frames with the columns `time` (steps from 0), `stage` and
#' `number`. Individuals are added, then removed, and then counted. A harvest takes no more than
#' the stage holds. A release does not undo an earlier fall.
#'
#' In continuous time, `time` is a multiple of `interval`. Renewal and age models take neither.
#'
#' @inheritSection quasi_extinction Continuous time and renewal models
#' @section The error of the rates:
#' With `sampling = TRUE`, the rates are drawn again and again, and each draw has its own futures.
#' The figures are then those of all the futures together. Their errors and intervals are the spread
#' between draws, which more draws do not narrow.
#'
#' Records or `sizes` give the posterior draws of [uncertainty()]. With `se`, each rate keeps its
#' mean and error: it is beta if below 1, gamma if above or very unsure, and normal if negative.
#' [varying()] rates, formulas with crowding, and functions that change the named rates of a
#' [vital_model()] need `se` by rate.
#'
#' A scenario that is a function, or has no `model`, starts from each draw of the first model. That
#' is the sharpest comparison, and the way to change a counted model, since [update()] drops its
#' records. Another model with records is a separate sample. With `sizes`, it shares the draws of
#' the births and the stages' fates in which it equals the first. With `se`, its rates err alike.
#'
#' @inheritParams quasi_extinction
#' @inheritParams uncertainty
#' @param x A model, or a named list of scenarios.
#' @param threshold A numeric vector: the critical sizes, in individuals. With whole individuals, 1
#'   means extinction.
#' @param replicates A whole number: how many futures to simulate. `NULL` means 10,000, or 500 for
#'   each draw of the rates.
#' @param sampling `TRUE` or `FALSE`: whether to allow for the sampling error of the rates. For
#'   matrices and vital rates.
#' @param draws A whole number, at least 40: how many times to draw the rates.
#' @return A data frame with a row for each `scenario` and `threshold`:
#' * `risk`: the chance of having been below the threshold by time `steps`, with its standard error
#'   `se` and 95% interval `lower` to `upper`.
#' * `difference`, given several scenarios: that risk less the first scenario's, with
#'   `difference_se`, `difference_lower` and `difference_upper`. Where few futures differ,
#'   trust the interval rather than the standard error.
#' * `median_time`: the time by which half the futures have fallen, with the 95% interval
#'   `median_lower` to `median_upper`. Each is `NA` if it is beyond `steps`.
#' * `minimum`: the mean of each future's smallest size, time 0 included, with `minimum_se`.
#'   That is too small if few futures meet a rare disaster early, and there is then a warning.
#' * `error`: what the errors allow for, `"simulation"` or `"sample"`.
#'
#' Its plot shows each scenario's risk through time.
#' @family questions
#' @inherit quasi_extinction references
#' @examples
#' set.seed(1)
#' otter <- example_model("otter")
#' plans <- list(
#'   `as now` = otter,
#'   `fewer births` = function(x) update(x, component = "fertility", times = 0.8),
#'   release = list(release = data.frame(time = 1:5, stage = 2, number = 2))
#' )
#' risks <- viability(plans, c(4, 3, 8), c(1, 10), 40, replicates = 1000, individuals = TRUE)
#' risks
#' plot(risks)
#'
#' # If the rates came from 60 animals in each stage
#' viability(plans, c(4, 3, 8), 10, 40, replicates = 50, individuals = TRUE, sizes = 60, draws = 40)
#' @export
viability <- function(x, initial, threshold, steps, replicates = NULL, weights = NULL,
                      start = NULL, previous = NULL, individuals = FALSE, offspring = "poisson",
                      sizes = NULL, se = NULL, sampling = !is.null(sizes) || !is.null(se),
                      draws = 200, threads = NULL, interval = NULL) {
  if (missing(x) || missing(initial) || missing(threshold) || missing(steps)) {
    abort("argument", "Give {.arg x}, {.arg initial}, {.arg threshold} and {.arg steps}.")
  }
  check_flag(sampling)
  run <- list(
    initial = initial, thresholds = check_thresholds(threshold), steps = check_count(steps, 0),
    replicates = check_count(replicates %||% if (sampling) 500 else 10000, arg = "replicates"),
    weights = weights, start = start, previous = previous, by_generation = FALSE, each = TRUE,
    individuals = check_individuals(individuals, offspring), offspring = offspring,
    interval = check_interval(interval), sparse = !any(individuals, sampling)
  )
  draws <- check_count(draws, 40)
  scenarios <- as_scenarios(x, run)
  check_limit(steps * length(threshold) * length(scenarios), "times", "The projection")
  check_limit(run$replicates * max(steps, 1) * draws^sampling, "steps", "The run")
  redraw <- scenario_sampler(scenarios, sampling, sizes, se)
  effort <- check_effort(threads = threads)
  found <- warning_once(if (sampling) {
    sampled_viability(scenarios, redraw, draws, run, effort)
  } else {
    simulated_viability(scenarios, run, effort)
  })
  viability_result(found, scenarios, run, if (sampling) "sample" else "simulation")
}

check_thresholds <- function(threshold) {
  threshold <- unname(check_amounts(threshold))
  if (any(threshold == 0) || anyDuplicated(threshold)) {
    abort("argument", c(
      "Each {.arg threshold} must be positive, and given only once.",
      i = "For extinction, use 1 with {.code individuals = TRUE}."
    ))
  }
  threshold
}
