# Growth and R0 of a model whose rates vary.

checked_run <- function(x, found) {
  if (found$status == "not_ergodic" && is.null(found[["fault"]])) {
    abort(found$status, c(
      "A simulated population vanished, or overflowed, at rates drawn by chance.",
      i = "If some rates kill everyone, growth is -Inf in the long run and R0 is 0.
           Use {.fn quasi_extinction} for the time before."
    ))
  }
  checked_draws(x, found)
}

# A bound on the relative error that the tables of the distributions bring.
table_error <- function(setup) {
  setup$compiled$error * length(setup$compiled$curves)
}

# The growth of the fastest of some classes, with births times `birth_weight`.
class_growth <- function(setup, classes, birth_weight, effort, method = "auto") {
  x <- setup$model
  run <- function(settings) {
    checked_run(x, .Call(C_varying_growth, setup$compiled, classes, birth_weight, settings))
  }
  found <- simulated_growth(run, season_count(x), method, effort, table_error(setup))
  growth_from(x, found, notes = if (found$value == -Inf) no_lineage_note else found$notes)
}

growth_of_varying <- function(x, method, effort) {
  if (method == "small_noise") {
    unsupported(x, "`method = \"small_noise\"`")
  }
  setup <- varying_setup(x)
  class_growth(setup, setup$classes, 1, effort, method)
}

divided_growth_varying <- function(x, log_divisor, effort) {
  setup <- varying_setup(x)
  class_growth(setup, breeding_classes(setup), exp(-log_divisor), effort)$log_lambda
}

r0_of_varying <- function(x, method, effort, setup = varying_setup(x)) {
  lasting <- skeleton_classes(setup$skeleton, 0)
  run <- function(settings) {
    checked_run(x, .Call(C_varying_r0, setup$compiled, breeding_classes(setup), lasting, settings))
  }
  found <- simulated_r0(x, run, season_count(x), method, effort, table_error(setup))
  if (length(setup$classes) == 0) {
    found$notes <- no_lineage_note
  }
  r0_from(x, found)
}

# Expected numbers follow the matrices at the mean rates if cycles are independent, and a cycle's
# matrix is linear in each of a set of independent rates.
expected_of_varying <- function(x) {
  compiled <- compiled_rates(x)
  reason <- if (length(compiled$carry$weight) > 0) {
    "its rates are correlated between cycles"
  } else if (season_count(x) > 1) {
    "one draw acts in several seasons"
  } else if (cuts_negatives(x)) {
    "negative entries are set to zero"
  } else if (!is_multilinear(compiled, correlations_of(x)$within != 0)) {
    "an entry is not linear in the varying rates, or multiplies correlated ones"
  }
  if (!is.null(reason)) {
    abort("unsupported", c(
      "The expected population has no closed form in this model, since {reason}.",
      i = "{.fn project_population} simulates it."
    ))
  }
  typical <- at_mean_rates(x)
  if (is_stochastic(typical)) expected_of(typical) else typical
}
