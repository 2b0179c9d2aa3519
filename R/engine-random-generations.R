# Generation time of random models.

# The summed elasticity of lambda to fertility, with its standard error.
fertility_elasticity <- function(x, effort) {
  total <- function(sums) unlist(jackknife(sums[[1]], colSums))
  relative_se <- function(sums) total(sums)[["se"]] / total(sums)[["value"]]
  total(summed_gradient(x, effort, list(fertility_of(x)), relative_se)$batches)
}

# See src/core/periodic/generation_time.h.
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

# Of the breeders `x` in the model `whole`. `elasticity` gives that to fertility, and its error, at
# a log divisor, and `growth_of` their growth.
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

# log R0 / r, each to the relative error that the whole needs. `r0` is a first estimate.
chord_time <- function(x, r0, effort, growth_of) {
  relative <- se_sought(effort, derived_tol) / sqrt(2)
  refine <- function(found, answer, se, size = 1) {
    # One that fell short of even a rough aim has spent all that is allowed.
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
