# Simulated growth and R0, for every kind of model. See src/core/simulation/driver.h.
#
# A kind supplies `run`, which takes the settings and returns the checked result of its `.Call`.
# That counts in cycles of `seasons` steps. `error` bounds any error in a step's log growth that
# is not due to sampling. The result comes back as growth_from() and r0_from() take it.

# With `quiet`, the caller must look at the `caveats`.
simulated_growth <- function(run, seasons, method, effort, error = 0, quiet = FALSE) {
  found <- run(run_settings(effort, seasons, method == "simulation", tol_scale = seasons))
  found$value <- found$value / seasons
  found$se <- found$se / seasons + if (found$steps > 0) error else 0
  if (!quiet) {
    warn_of_caveats(found$caveats, found$se, effort)
  }
  simulated_numbers(found, seasons, if (found$steps > 0) method else "auto", effort)
}

simulated_r0 <- function(x, run, seasons, method, effort, error = 0) {
  settings <- run_settings(effort, seasons, method == "simulation", ratio = TRUE)
  found <- run(c(settings, bisect = method == "bisection"))
  found$se <- found$se + if (found$steps > 0) found$value * seasons * error else 0
  warn_of_persistence(x, found)
  warn_of_caveats(found$caveats, found$se, effort)
  if (found$doomed && found$value == 0) {
    found$notes <- "Some run of environments kills everyone, whatever the fertility."
  }
  simulated_numbers(found, seasons, method, effort)
}

# A paired run keeps each chain's error and its burn-in, for paired_measures().
simulated_numbers <- function(found, seasons, method, effort) {
  found$method <- if (method != "auto") method else if (found$steps > 0) "monte_carlo" else "exact"
  found$margin <- margin_of(found$se, found$freedom)
  found$steps <- found$steps * seasons
  found$scatter <- if (!is.null(effort$paired)) {
    list(errors = found$scatter, burn_in = found$burn_in)
  }
  found
}
