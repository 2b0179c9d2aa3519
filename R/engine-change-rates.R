# Large changes in one rate: the one that brings R0 to 1, and a whole curve.

# A rate's own `name`, its different `values` in some cases, and the `value` if there is just one.
current_rate <- function(x, rate, cases) {
  x <- at_mean_rates(x)
  system <- rate_system(x)
  values <- unique(system$values[rate_cells(x, system, rate, cases)])
  list(
    name = match_rate(rate, unique(system$rate)), values = values,
    value = if (length(values) == 1) values else NA_real_
  )
}

# A function of a factor that gives the `r0` of `model_at(factor)` and its `se`, or NULL if that
# model is not feasible. The search for a root comes back to factors, so it remembers them.
moved_r0 <- function(x, model_at, effort) {
  measure <- paired_measures(x, "r0", effort)
  known <- list()
  function(factor) {
    key <- sprintf("%a", factor)
    if (!key %in% names(known)) {
      model <- model_at(factor)
      found <- if (isTRUE(attr(model, "feasible"))) {
        tryCatch(measure_if_valid(model, measure), fluxpop_error_range = function(error) NULL)
      }
      known[key] <<- list(if (!is.null(found)) list(r0 = found$value, se = found$se))
    }
    known[[key]]
  }
}

# The `factor` at which R0 is 1, and its `se`; or NA. It is sought along some `ways` from 1, and
# below 0 if `signed`: a covariate or a slope may change its sign.
unit_root <- function(r0_at, ways, signed = FALSE) {
  excess <- function(factor) {
    found <- r0_at(factor)
    if (isTRUE(abs(found$r0 - 1) < found$se / 20)) 0 else 1 - 2 / (1 + (found$r0 %||% NA))
  }
  first <- excess(1)
  span <- crossing(excess, first, 1, ways)
  if (is.null(span) && signed && !is.na(excess(0))) {
    span <- crossing(excess, first, 0, list(-c(0.1, 0.5, further)))
  }
  factor <- if (!is.null(span)) stats::uniroot(excess, span, tol = 1e-12)$root
  there <- if (!is.null(span)) r0_at(factor)
  if (!isTRUE(abs(there$r0 - 1) <= 1e-6 + 4 * there$se)) {
    return(no_root)
  }
  se <- if (there$se > 0) root_se(function(at) r0_at(at)$r0, factor, there$se) else 0
  list(factor = factor, se = se)
}

no_root <- list(factor = NA_real_, se = NA_real_)
nearer <- c(0.9, 0.75, 0.5, 0.25, 0.1, 0.01, 0)
further <- c(1.1, 1.33, 2, 4, 10, 100, 1e4, 1e6)

# The standard error of a root, from that of the function there.
root_se <- function(f, root, se) {
  places <- root * c(0.97, 1, 1.03)
  values <- vapply(places, function(at) f(at) %||% NA_real_, 0)
  ends <- range(which(!is.na(values)))
  se * abs(diff(places[ends]) / diff(values[ends]))
}

# Two factors between which `excess` changes sign, along one of the `ways` from `start` and as near
# to 1 as can be found; or NULL. It is NA where a factor is impossible.
crossing <- function(excess, first, start, ways) {
  spans <- Filter(length, lapply(ways, function(factors) {
    last <- start
    for (factor in factors) {
      value <- excess(factor)
      if (is.na(value)) {
        return(crossing_before(excess, first, last, factor))
      }
      if (value * first <= 0) {
        return(c(last, factor))
      }
      last <- factor
    }
  }))
  distances <- vapply(spans, function(span) abs(log(abs(span[2]))), 0)
  if (length(spans) > 0) sort(spans[[which.min(distances)]])
}

crossing_before <- function(excess, first, valid, invalid) {
  if (is.na(excess(valid + (invalid - valid) / 2^30))) {
    return(NULL)
  }
  for (halving in 1:30) {
    middle <- (valid + invalid) / 2
    value <- excess(middle)
    if (isTRUE(value * first <= 0)) {
      return(c(valid, middle))
    }
    if (is.na(value)) invalid <- middle else valid <- middle
  }
}

rate_curve <- function(x, rate, cases, change, type, of, effort) {
  moved <- rate_mover(x, rate, cases)
  current <- current_rate(x, rate, cases)
  least <- if (type == "absolute") -min(abs(current$values)) else -1
  change <- check_changes(change %||% seq(least, 1, length.out = 41), -Inf)
  moved_curve(
    x, moved, current$values, change, type, of, effort,
    slope = if (!is_stochastic(x)) answer_or_reason(rate_slope(x, rate, cases, type, of)),
    more = list(
      value = if (type == "absolute") current$value + change else current$value * (1 + change)
    ),
    rate = current$name
  )
}

rate_slope <- function(x, rate, cases, type, of) {
  system <- rate_system(x)
  sizes <- rate_cells(x, system, rate, cases) * if (type == "absolute") 1 else system$values
  gradient <- cbind(ask(x, "sensitivities", of, NULL)$sensitivity)
  sum(rate_chain(system, system$at(system$values, TRUE), sizes)(gradient))
}
