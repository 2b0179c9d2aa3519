# uncertainty(): intervals for a statistic, from the errors of the data behind a model.

#' How sure are we?
#'
#' Intervals for growth, R0 or any other result, from the error of the sample (which individuals
#' were observed), that of the years (which years were studied), or both (Caswell 2001, chapter 12).
#'
#' A model from [count_model()] or [census_model()] knows its sample. For any other, give the
#' sample `sizes`, or the rates' standard errors `se`. Offspring that were counted for each parent
#' keep their spread, and their link with the parent's fate. Those of a group are taken as Poisson,
#' which is too sure if they come in clumps. Rates given as `known` stay fixed.
#'
#' A replicate fails if the statistic gives an error or `NA`. Failures are counted, with a warning,
#' and the interval comes from the rest.
#'
#' @section Methods:
#' * `"posterior"` draws each stage's fates from a Dirichlet distribution, and Poisson births from
#'   a gamma. One imagined individual joins each stage. A share of it dies childless, and the rest
#'   does as well as any was seen to, in that season of any year: it makes the best move, and
#'   breeds if its stage does. That share is uniform, and drawn once for each replicate. So death is
#'   always possible. So is what the life cycle needs: a move on from the stage before, where a
#'   breeding stage cannot be reached, and births from the last stage to the first, where there are
#'   none. Other zeros stay zero. The interval is percentiles of the replicates.
#' * `"bootstrap"` draws the individuals again, with replacement, and gives percentiles. They are
#'   too narrow when samples are small, since what was never seen is never drawn.
#' * `"delta"` multiplies the standard errors `se` by the statistic's derivatives: its
#'   [sensitivities()] if it has them, and otherwise finite differences. The interval is symmetric
#'   in the logarithm of a positive figure. It suits errors that are small beside their rates.
#'
#' The first two warn if a stage had no deaths, or if the life cycle needs a transition that was
#' never seen.
#'
#' @section Years:
#' `years = TRUE` draws the years again, with replacement. They are the environments of a random
#' model, which must be independent, or the years that a count or census model pooled. A pooled
#' model's statistic is still that of its pooled rates, which ignores the cost of variation.
#'
#' A few years understate their own spread. So, except with `"bootstrap"`, each replicate's distance
#' from the estimate is stretched to match Student's t: by 1.9 for four years and 1.2 for ten. That
#' is done in logarithms for a figure that is never negative, so a proportion's interval can pass 1.
#' No method can allow for a kind of year, such as a rare disaster, that the study missed.
#'
#' If the sample's error is known, it is added. That errs on the wide side, since the years already
#' differ in part by sampling.
#'
#' @inheritSection screen_models Several processes or machines
#' @param x A constant, periodic or random model. To draw individuals, it needs fertility and
#'   survival. A model with [varying()] rates needs `se` by rate.
#' @param statistic A string: `"lambda"`, `"lambda_cycle"`, `"r0"`, `"generation_time"`,
#'   `"damping_ratio"` or `"entropy"`. Or a function of a model that returns numbers or a data
#'   frame, such as [stable_structure].
#' @param replicates A whole number: how many to draw.
#' @param sizes A numeric vector: the individuals observed in each stage, or one number for all.
#'   Or a list of them, one for each of the model's matrices.
#' @param level A number between 0 and 1: the interval's confidence level.
#' @param method A string: `"posterior"`, `"bootstrap"` or `"delta"`. `"auto"` is `"delta"` if `se`
#'   is given, and otherwise `"posterior"`.
#' @param years `TRUE` or `FALSE`: whether to allow for which years were studied.
#' @param se A numeric matrix of the standard errors of the projection matrix's entries, or a list
#'   with one for each of the model's matrices. Or a named list that holds such a `projection`, or
#'   `fertility` and `survival`. Errors are independent, unless that list also has a `correlation`
#'   matrix. It has a row for each entry whose error is above 0, or for every entry: down the
#'   columns of each matrix in turn, with fertility before survival. Or give `list(covariance = )`
#'   alone, with a row for every entry of the projection matrices, or of both parts.
#'   For the rates of `sensitivities(x, by = "rate")`, give a named vector such as
#'   `c(s_adult = 0.05)`, or `list(rates = , correlation = )`.
#' @return A data frame with a row for each number in the statistic:
#' * The columns that identify it, and the `statistic`'s name.
#' * `estimate`: its value in the model itself.
#' * `se`, `lower`, `upper`: its standard error and interval.
#' * `failed`: how many replicates failed.
#' * `error`: `"sample"`, `"years"` or `"sample and years"`.
#' * `level`, `method`: as used. For the years alone, `method` is `"bootstrap_t"` if stretched.
#'
#' The attribute `"replicates"` holds any values of which the interval is percentiles, with a column
#' for each replicate. `plot()` draws their distribution, or the delta method's curve, for one row.
#' @family questions
#' @inherit lifespan references
#' @examples
#' set.seed(1)
#' otter <- example_model("otter")
#' uncertainty(otter, sizes = c(40, 25, 60))
#' uncertainty(otter, stable_structure, replicates = 200, sizes = 50, method = "bootstrap")
#'
#' # Published standard errors
#' uncertainty(otter, "r0", se = rbind(c(0, 0.05, 0.1), c(0.08, 0, 0), c(0, 0.1, 0.05)))
#' uncertainty(example_model("turtle"), se = c(survival_large_juvenile = 0.05))
#'
#' # Only four years were studied
#' uncertainty(example_model("hudsonia"), years = TRUE)
#' @export
uncertainty <- function(x, statistic = "lambda", replicates = 2000, sizes = NULL, level = 0.95,
                        method = "auto", years = NULL, se = NULL, posterior = NULL) {
  x <- resolve_model(x)
  check_choice(method, c("auto", "posterior", "bootstrap", "delta", "parametric"))
  every_row <- missing(replicates)
  replicates <- check_count(replicates, 2)
  level <- check_proportion(level)
  named <- if (!is.function(statistic)) check_choice(statistic, names(statistic_functions))
  # A named statistic describes low density, and so needs none of the crowding in formulas.
  source <- error_source(x, sizes, se, posterior, years, method, low_density = !is.null(named))
  if (every_row && source$kind == "posterior") {
    replicates <- ncol(source$amounts)
  }
  rows <- statistic_rows(apply_statistic(statistic, x), named)
  check_limit(replicates * length(rows$estimate), "entries", "The table of replicates")
  task <- list(x = x, statistic = statistic, estimate = rows$estimate)
  years <- !is.null(source$years)
  found <- if (source$method == "delta") {
    delta_interval(task, source, level, if (years) replicates)
  } else if (source$kind != "none") {
    drawn_replicates(task, source, replicates)
  }
  if (years) {
    found <- with_years(found, task, source$years, replicates, level, method != "bootstrap")
  }
  if (!is.null(found$values)) {
    found <- percentile_interval(found, task, level)
  }
  uncertainty_result(found, rows, task, source, level)
}

uncertainty_result <- function(found, rows, task, source, level) {
  sampled <- source$kind != "none"
  error <- paste(c("sample", "years")[c(sampled, !is.null(source$years))], collapse = " and ")
  method <- if (!sampled && source$method == "posterior") "bootstrap_t" else source$method
  warn_of_no_width(found, method, level)
  labels <- lapply(list(error = error, level = level, method = method), rep, length(rows$estimate))
  columns <- c(rows, found[c("se", "lower", "upper", "failed")], labels)
  # If the statistic has a column with one of these names, such as a `level` of treatment, it is
  # that column which is renamed.
  names(columns) <- rev(make.unique(rev(names(columns))))
  result <- new_result(
    columns, "uncertainty", task$x,
    if (!is.function(task$statistic)) rarity_note(task$x, task$statistic),
    level = level, replicates = ncol(found$values), years = source$years$count %||% 0L,
    main = "estimate", source = source$kind
  )
  attr(result, "replicates") <- found$values
  result
}

percentile_interval <- function(found, task, level) {
  values <- found$values
  warn_of_failures(values, is.na(task$estimate), found$problems)
  ends <- apply(values, 1, stats::quantile, (1 + c(-1, 1) * level) / 2, na.rm = TRUE, names = FALSE)
  se <- apply(found$unstretched %||% values, 1, stats::sd, na.rm = TRUE)
  list(
    se = replace(se, is.nan(se), Inf), lower = ends[1, ], upper = ends[2, ],
    failed = as.integer(rowSums(is.na(values))), values = values
  )
}

warn_of_failures <- function(values, undefined, problems) {
  failed <- sum(colSums(is.na(values[!undefined, , drop = FALSE])) > 0)
  if (failed > 0) {
    warn("replicates", c(
      "{big_number(failed)} of {big_number(ncol(values))} replicates failed, and are left
       out of the interval.",
      x = if (length(problems) > 0) "Most often: {names(which.max(table(problems)))}",
      i = "The interval is biased if they differ from the rest. The column {.field failed}
           counts them."
    ))
  }
}

# One figure among several may well be fixed, so this warns only if no interval has any width.
warn_of_no_width <- function(found, method, level) {
  flat <- found$lower == found$upper | found$upper - found$lower < 1e-10 * abs(found$lower)
  if (level > 0 && any(!is.na(flat)) && all(flat, na.rm = TRUE)) {
    warn("no_width", c(
      "The interval has no width, which does not show that the figure is certain.",
      i = if (method == "bootstrap") {
        "The bootstrap draws only what was seen. Try {.code method = \"posterior\"}."
      } else {
        "The statistic does not respond to anything that was allowed to vary."
      }
    ))
  }
}
