# Generation time, from an exact gradient, from differences of growth, or from simulated
# elasticities. The definitions are in src/core/periodic/generation_time.h.

# Each kind of model gives a list of the `value` and, unless that is exact, its `se`.
generation_time_of_periodic <- function(x, definition, effort) {
  checked_generation_time(x, .Call(C_generation_time, x, definition))
}

checked_generation_time <- function(x, found) {
  check_r0_is_regular(found$status, "generation time")
  if (checked(found)$value == Inf) {
    warn_of_persistence(x, found)
  }
  found["value"]
}

# Generation time for a model that has no gradient, from the slope of log growth as births are
# divided by a factor. If growth has a numerical error, the function `growth` gives its `value` and
# `se` for the log of that factor, and the result has an `se` too.
generation_time_from <- function(x, r0, definition, effort, growth = NULL, r0_se = 0) {
  growth <- growth %||% function(by) list(value = ask(x, "divided_growth", by, effort))
  check_r0_is_finite(min(r0, 1), "generation time")
  root <- log(r0)
  if (definition != "parent_age" && r0 == Inf) {
    return(list(value = Inf))
  }
  if (definition == "r0" && abs(root) > 1e-4) {
    found <- growth(0)
    share <- r0_se / r0 / abs(root) + found$se / abs(found$value)
    return(with_relative_se(root / found$value, share))
  }
  at <- switch(definition,
    r0 = root / 2,
    parent_age = 0,
    cohort = root
  )
  # A corner nearby, where another class takes the lead, calls for a shorter step.
  for (h in c(1e-3, 1e-6)) {
    found <- lapply(at + h * -2:2, growth)
    values <- vapply(found, `[[`, 0, "value")
    fall <- sum(values * c(-1, 8, 0, -8, 1)) / 12
    bends <- abs(c(sum(values * c(1, -4, 6, -4, 1)), sum(values * c(1, -2, 0, 2, -1)) / 100))
    if (sum(bends) < 1e-9 / h * fall) {
      moved <- if (definition == "parent_age") 0 else r0_se / r0
      curvature <- abs(sum(values[2:4] * c(1, -2, 1))) / h
      error <- 1.5 * found[[3]]$se + sum(bends) + curvature * moved + 1e-15 * max(abs(values))
      return(with_relative_se(h / fall, error / fall))
    }
  }
  check_r0_is_regular("not_unique", "generation time")
}

with_relative_se <- function(value, share) {
  list(value = value, se = if (length(share) > 0) value * share)
}

# The summed elasticity of lambda to fertility, with its standard error.
fertility_elasticity <- function(x, effort) {
  total <- function(sums) unlist(jackknife(sums[[1]], colSums))
  relative_se <- function(sums) total(sums)[["se"]] / total(sums)[["value"]]
  total(summed_gradient(x, effort, list(fertility_of(x)), relative_se)$batches)
}

generation_time_of_random <- function(x, definition, effort) {
  cycle <- as_fixed_cycle(x)
  if (!is.null(cycle)) {
    return(ask(cycle, "generation_time", definition, effort))
  }
  if (definition != "r0") {
    check_gradient_size(x)
  }
  breeders <- breeding_part(x)
  simulated_generation_time(breeders, x, definition, effort, function(log_divisor) {
    fertility_elasticity(divide_fertility(breeders, exp(log_divisor)), effort)
  }, growth_of)
}

# The generation time of `x`, which is the breeding part of the model `whole`. Given the log of a
# factor that divides fertility, `elasticity` gives the elasticity of growth to fertility and its
# standard error. `growth_of` gives the growth of the stages that breed.
simulated_generation_time <- function(x, whole, definition, effort, elasticity, growth_of) {
  r0 <- r0_of(x, rough(effort))
  if (r0$r0 == Inf && definition != "parent_age") {
    return(list(value = Inf))
  }
  check_r0_is_finite(min(r0$r0, 1), "generation time", whole)
  root <- log(r0$r0)
  if (definition == "r0" && abs(root) > 0.1) {
    return(chord_time(x, r0, effort, growth_of))
  }
  at <- switch(definition,
    r0 = root * (0.5 + c(-1, 1) * sqrt(3) / 6),
    parent_age = 0,
    cohort = root
  )
  slopes <- vapply(at, elasticity, numeric(2))
  value <- 1 / mean(slopes[1, ])
  error <- sqrt(sum(slopes[2, ]^2)) / length(at)
  # The cohort's slope is taken at an estimate of R0, whose error can be the larger.
  if (definition == "cohort" && r0$se / r0$r0 > 0.3 * value * error) {
    bend <- (elasticity(root + 0.1)[[1]] - 1 / value) / 0.1
    error <- sqrt(error^2 + (bend * r0$se / r0$r0)^2)
  }
  list(value = value, se = value^2 * error)
}

# The ratio log(R0) / r. Each of the two is simulated to the relative error that the ratio needs,
# starting from the rough estimate `r0`.
chord_time <- function(x, r0, effort, growth_of) {
  relative <- se_sought(effort, derived_tol) / sqrt(2)
  refine <- function(found, answer, se, size = 1) {
    # An estimate that missed even the rough tolerance has already spent all the effort allowed.
    spent <- !is.null(effort$steps) || found$se > se_sought(rough(effort), size = size)
    if (found$se <= se || spent) {
      return(found)
    }
    answer(x, tighter(effort, se / se_sought(effort, size = size)))
  }
  growth <- growth_of(x, rough(effort))
  growth <- refine(growth, growth_of, relative * abs(growth$log_lambda))
  r0 <- refine(r0, r0_of, relative * r0$r0 * abs(log(r0$r0)), r0$r0)
  value <- log(r0$r0) / growth$log_lambda
  list(value = value, se = sqrt((r0$se / r0$r0)^2 + (value * growth$se)^2) / abs(growth$log_lambda))
}
