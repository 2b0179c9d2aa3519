# varying(): the distribution of a rate that is drawn anew each cycle.

#' A vital rate that varies by chance
#'
#' A rate of a [vital_model()] that is drawn anew at the start of each cycle, and holds for all its
#' seasons. Draws are independent of the model's `environments`.
#'
#' | `distribution` | values | suits |
#' | --- | --- | --- |
#' | `"beta"` | 0 to 1 | survival, and other chances |
#' | `"lognormal"`, `"gamma"` | above 0 | fertility |
#' | `"stretched_beta"` | within `bounds` | fertility with a ceiling |
#' | `"uniform"` | within `bounds`, or `sqrt(3) * sd` of the mean | a rate known only by its range |
#' | `"normal"` | any | weather, or an effect inside `plogis()` or `exp()` |
#' | `"bernoulli"` | 1 with chance `mean`, else 0 | a catastrophe, as in `~ s * (1 - 0.9 * fire)` |
#'
#' Each rate is the quantile of its distribution that matches a standard normal (Morris & Doak
#' 2002). `autocorrelation`, and the model's `correlation`, are those of these normals; the rates'
#' own are weaker, much so for skewed and Bernoulli rates. Impossible correlations are an error,
#' whose field `nearest` holds valid ones, as it does for an impossible `sd`.
#'
#' Quantiles come from tables, which are checked to a relative error of 1e-9, and end 8.5 standard
#' deviations out. A distribution too extreme for that is refused.
#'
#' A draw may take the survival from a stage above 1. Growth, R0 and risk use it as drawn, and say
#' how often that was. Questions that need an individual's chances refuse it.
#' `update(x, max_survival = 1)` scales such draws down.
#'
#' `mean()`, `plot()` and `as.data.frame()` of the model give its entries at the mean rates. Those
#' are the mean entries if formulas only add and multiply independent rates; if not, `mean()` says
#' so. In [update()], `times` scales a rate's mean and sd, and `plus` moves its mean. If the change
#' is for some seasons or environments alone, it applies to each draw, which is named
#' `<rate>_drawn`.
#'
#' @section The long run:
#' Growth, R0, structure and generation time are simulated. If some draws kill everyone, however
#' rarely, growth is `-Inf` and R0 is 0; continuous rates are tried to 6 standard deviations.
#' [growth_rate()] then gives the wait, and `definition = "surviving"` the growth until then.
#' `definition = "expectation"` needs one season, no autocorrelation, no negative entries set to
#' zero, and entries that are linear in independent rates.
#'
#' [sensitivities()] are by rate, with a row for each `parameter`: the mean and the sd, each with
#' the other held fixed. They are `NA` for rates behind a comparison that a continuous draw can tip.
#' [stochastic_elasticities()] are by entry.
#'
#' @param mean,sd Numbers: the rate's mean, and its standard deviation between cycles. Take sampling
#'   error out of `sd` first. A Bernoulli rate needs no `sd`, and a uniform rate with `bounds`
#'   needs neither.
#' @param distribution A string from the table.
#' @param autocorrelation A number between -1 and 1: the correlation of successive cycles.
#' @param bounds Two numbers: the least and greatest values of a stretched beta or a uniform rate.
#' @return A description of the rate, for `rates` in [vital_model()] or [update()].
#' @family models
#' @inherit quasi_extinction references
#' @examples
#' herb <- vital_model(
#'   list("adult -> young" = ~seeds),
#'   list("young -> adult" = ~s, "adult -> adult" = ~ 0.7 * (1 - 0.9 * fire)),
#'   rates = list(
#'     seeds = varying(1.5, 0.6, "lognormal"), s = varying(0.3, 0.1, "beta", autocorrelation = 0.4),
#'     fire = varying(0.05, distribution = "bernoulli")
#'   )
#' )
#' herb
#' varying(distribution = "uniform", bounds = c(0.2, 0.4))
#' diagnose(herb)
#' set.seed(1)
#' r0(herb, steps = 1e4)
#' sensitivities(herb, by = "rate", steps = 1e4)
#' project_population(herb, c(20, 20), steps = 2)
#' tail(quasi_extinction(herb, c(20, 20), threshold = 5, steps = 30, replicates = 1000), 1)
#' @export
varying <- function(mean, sd = NULL, distribution, autocorrelation = 0, bounds = NULL) {
  given <- c(mean = !missing(mean), distribution = !missing(distribution))
  if (given[["distribution"]] && all(rlang::is_string(distribution, "uniform"), !is.null(bounds))) {
    return(uniform_between(bounds, autocorrelation, any(given[["mean"]], !is.null(sd))))
  }
  if (!all(given)) {
    abort("argument", c(
      "Give a varying rate's {.arg mean} and {.arg distribution}.",
      i = "The distributions are {enumerate(quoted(names(supports)))}."
    ))
  }
  check_choice(distribution, names(supports))
  if (!is_number(autocorrelation) || abs(autocorrelation) >= 1) {
    bad_argument(autocorrelation, "autocorrelation", "a number above -1 and below 1")
  }
  bounds <- rate_bounds(distribution, bounds)
  if (!is_number(mean)) {
    bad_argument(mean, "mean", "a finite number")
  }
  nearest <- min(max(mean, bounds[1]), bounds[2])
  if (mean != nearest) {
    abort("distribution", nearest = nearest, "The {.arg mean} of a {distribution} rate must be
      from {bounds[1]} to {bounds[2]}, not {mean}.")
  }
  structure(class = "fluxpop_rate", list(
    mean = as.double(mean), sd = rate_sd(as.double(mean), sd, distribution, bounds),
    distribution = unname(distribution), autocorrelation = as.double(autocorrelation),
    bounds = bounds
  ))
}

# A uniform rate is kept as its mean and sd, so that its range moves when they are changed.
uniform_between <- function(bounds, autocorrelation, has_moments) {
  if (has_moments) {
    abort("argument", "Give a uniform rate its {.arg bounds}, or its {.arg mean} and {.arg sd}, but
      not both.")
  }
  bounds <- check_bounds(bounds)
  varying(sum(bounds / 2), diff(bounds) / sqrt(12), "uniform", autocorrelation)
}

# The least and greatest values that a rate can take. An end that misses 0 by rounding is 0.
rate_range <- function(rate) {
  if (rate$distribution != "uniform") {
    return(rate$bounds)
  }
  ends <- rate$mean + c(-1, 1) * sqrt(3) * rate$sd
  replace(ends, abs(ends) < 1e-15 * abs(rate$mean), 0)
}

# The values that each distribution allows, whatever its mean and sd.
supports <- list(
  beta = c(0, 1), lognormal = c(0, Inf), gamma = c(0, Inf), normal = c(-Inf, Inf),
  stretched_beta = NULL, bernoulli = c(0, 1), uniform = c(-Inf, Inf)
)

rate_bounds <- function(distribution, bounds) {
  if (distribution != "stretched_beta") {
    if (!is.null(bounds)) {
      abort("argument", "Only a {.val stretched_beta} or {.val uniform} rate takes {.arg bounds}.")
    }
    return(supports[[distribution]])
  }
  check_bounds(bounds)
}

check_bounds <- function(bounds) {
  if (!is.numeric(bounds) || length(bounds) != 2 || !is_positive(diff(as.double(bounds)))) {
    bad_argument(bounds, "bounds", "two finite numbers, the lower first")
  }
  as.double(bounds)
}

# The sd of a rate that is always at one bound or the other.
widest_sd <- function(mean, bounds) {
  if (mean %in% bounds) 0 else sqrt(mean - bounds[1]) * sqrt(bounds[2] - mean)
}

rate_sd <- function(mean, sd, distribution, bounds) {
  most <- widest_sd(mean, bounds)
  if (distribution == "bernoulli") {
    if (!is.null(sd) && !(is_number(sd) && abs(sd - most) <= 1e-3 * most)) {
      abort("distribution", nearest = most, "A bernoulli rate with mean {mean} has an {.arg sd} of
        {signif(most, 4)}, not {describe_value(sd)}. Leave it out.")
    }
    return(most)
  }
  if (!is_number(sd) || sd < 0) {
    bad_argument(sd, "sd", "a number, at least 0")
  }
  if (sd > 0 && sd >= most * (1 - 1e-4)) {
    unit <- 10^(floor(log10(most)) - 2)
    nearest <- if (most > 0) (ceiling(most * (1 - 1e-4) / unit) - 1) * unit else 0
    abort("distribution", nearest = nearest, c(
      "A {distribution} rate with mean {mean} cannot have an {.arg sd} of {sd}.",
      i = "The nearest valid value is {nearest}."
    ))
  }
  as.double(sd)
}

is_varying_rate <- function(x) {
  inherits(x, "fluxpop_rate")
}

# The rate with some arguments replaced, checked as a new one is.
revised_rate <- function(rate, ...) {
  given <- utils::modifyList(unclass(rate), list(...))
  varying(
    given$mean, if (!identical(given$distribution, "bernoulli")) given$sd, given$distribution,
    given$autocorrelation, if (identical(given$distribution, "stretched_beta")) given$bounds
  )
}

# Those of a user's rates that vary.
varying_rates <- function(rates) {
  if (is_varying_rate(rates)) {
    bad_argument(rates, "rates", "a list with a name for each rate")
  }
  if (any(paste0(sub("[.]bounds$", "", names(rates)), ".distribution") %in% names(rates))) {
    abort("argument", "Join varying {.arg rates} with {.fn list}, not {.fn c}.")
  }
  draws <- if (is.list(rates)) lapply(Filter(is_varying_rate, rates), revised_rate)
  if (length(draws) > 0) stats::setNames(draws, clean_text(rlang::names2(draws)))
}

rate_field <- function(draws, name) {
  unlist(lapply(draws, `[[`, name))
}

#' @export
print.fluxpop_rate <- function(x, ...) {
  say(paste0(
    sprintf("A %s rate with mean %s and sd %s", x$distribution, format(x$mean), format(x$sd)),
    if (x$distribution %in% c("stretched_beta", "uniform")) {
      sprintf(", from %s to %s", format(rate_range(x)[1]), format(rate_range(x)[2]))
    },
    if (x$autocorrelation != 0) paste("; its autocorrelation is", x$autocorrelation), "."
  ))
  invisible(x)
}
