# Simulated averages over the long run, for every kind of stochastic model. The compiled code gives
# them as a matrix with a column for each independent batch, and an exact value is a single batch.
# An estimate is a list of a `value` and its `se`.

# Estimates a smooth function of the batches' mean, with its jackknife standard error. `f` maps each
# column of a matrix to a column, or to one number. The attribute "wider" is the factor by which
# skewness has widened each error.
jackknife <- function(batches, f = identity) {
  count <- ncol(batches)
  mean <- rowMeans(batches)
  value <- as.vector(f(cbind(mean)))
  if (count == 1) {
    return(list(value = value, se = 0 * value))
  }
  # Without a function, leaving a batch out only shrinks its gap from the mean.
  others <- if (missing(f)) batches else f(mean + (mean - batches) / (count - 1))
  if (!is.matrix(others)) {
    dim(others) <- c(length(value), count)
  }
  found <- .Call(C_row_spread, others)
  scale <- (count - 1)^(if (missing(f)) -0.5 else 0.5) * allow_for_freedom(count)
  wider <- allow_for_skewness(found$skewness, count)
  structure(list(value = value, se = scale * found$spread * wider), wider = wider)
}

# The factor that widens the standard error of a skewed mean, as in fp_estimate_of(). Fewer batches
# are more skewed by chance.
allow_for_skewness <- function(skewness, count) {
  pmin(1 + 10 * pmax(abs(skewness) - 0.15 * max(64 / count, 1)^0.7, 0, na.rm = TRUE), 3)
}

# The factor that makes an interval of two standard errors from a few batches cover the true value
# as often as one from 64 batches.
allow_for_freedom <- function(count) {
  if (count < 64) stats::qt(0.975, count - 1) / stats::qt(0.975, 63) else 1
}

# Each row of `batches` times its weight; a weight of 0 gives 0 even from NA.
weigh <- function(batches, weights) {
  batches <- batches * weights
  batches[weights == 0, ] <- 0
  batches
}

named_rows <- function(batches, name) {
  unname(batches[rownames(batches) == name, , drop = FALSE])
}

# Simulates until the errors are within tolerance, or the effort is spent. `simulate` takes the
# settings of a run and gives its `batches`, counting steps in cycles of so many `seasons`. `afford`
# gives the most steps that the default budget allows after a burn-in. `error` maps batches to
# standard errors or, for figures that may exceed 1, to an estimate.
batches_within <- function(simulate, seasons, afford, effort, error) {
  run <- function(steps) run_of_batches(simulate, seasons, effort, steps)
  found <- run(effort$steps)
  affordable <- if (is.null(effort$tol)) afford(found$burn_in) else Inf
  if (found$steps == 0) {
    found$batches <- found$batches[, 1, drop = FALSE]
  }
  repeat {
    errors <- error(found$batches)
    if (!is.list(errors)) {
      errors <- list(value = 1, se = errors)
    }
    worst <- max(errors$se, 0, na.rm = TRUE)
    excess <- max(errors$se / se_sought(effort, derived_tol, errors$value), 0, na.rm = TRUE)
    settled <- !is.null(effort$steps) || excess <= 1 || affordable < 2 * found$steps
    if (settled || found$steps >= effort$max_steps) {
      break
    }
    more <- run(min(1.2 * found$steps * excess^2, affordable, effort$max_steps) - found$steps)
    share <- more$steps / (found$steps + more$steps)
    pooled <- (1 - share) * found$batches + share * more$batches
    more$batches <- if (anyNA(pooled)) ifelse(is.na(pooled), more$batches, pooled) else pooled
    more$steps <- found$steps + more$steps
    found <- more
  }
  warn_of_caveats(c(found$caveats, if (!settled) "capped"), worst, effort)
  if (anyNA(found$batches)) {
    found$batches[is.nan(found$batches)] <- NA
  }
  found
}

run_of_batches <- function(simulate, seasons, effort, steps) {
  settings <- run_settings(effort, seasons)
  settings$steps <- if (is.null(steps)) 0 else max(64, ceiling(steps / seasons))
  found <- simulate(settings)
  found$steps <- found$steps * seasons
  found
}

check_steady <- function(x, status) {
  switch(status,
    dies_out = refuse_doomed(
      x, "long-run state", "The population has no long-run state: it is certain to die out."
    ),
    not_unique = abort(status, c(
      "The long-run state is not unique.",
      x = "Separate groups of stages grow equally fast, or too nearly so to tell.",
      i = "Analyse each alone. {.fn growth_rate} and {.fn r0} still work."
    ))
  )
}

refuse_unmixed <- function(problem = "The population never forgets its starting structure.") {
  abort("not_ergodic", c(
    "{problem}",
    x = "It has cohorts that never mix, like the odd and even years of a strict
         biennial, and their ratio wanders without limit.",
    i = "{.fn growth_rate}, {.fn r0} and {.fn stochastic_elasticities} still work."
  ))
}

# Flags the values from jackknife() that are dominated by a few extreme steps. They may be wrong by
# many standard errors.
is_erratic <- function(found) {
  (attr(found, "wider") %||% 1) > 1.5 & found$se > 0.2 * abs(found$value)
}

warn_if_erratic <- function(erratic, what) {
  if (any(erratic, na.rm = TRUE)) {
    warn("tails", c(
      "Some {what} rest on a few extreme steps of the run.",
      i = "They and their standard errors may be far too small. Give more {.arg steps}."
    ))
  }
}

# The share of time in environments that are ten times rarer than the average one.
rare_share <- function(x) {
  share <- chain_of(x)$stationary
  sum(share[share * length(share) < 0.1])
}

# Some figures depend on a rare environment coming twice in a short time. This warns if a run of so
# many `steps` was too short for that to happen often.
warn_if_unpaired <- function(x, steps, what) {
  if (!isTRUE(steps > 0)) {
    return()
  }
  rare <- rare_share(x)
  if (rare > 0 && steps / season_count(x) * rare^2 < 10) {
    warn("rare", c(
      "The run was too short to meet rare environments in close succession.",
      i = "The standard errors of {what} may be too small. Give more {.arg steps}."
    ))
  }
}

warn_of_tails <- function(what) {
  warn("tails", c(
    "{what} may be far too small, or truly infinite.",
    i = "A slower group of stages can outgrow the fastest in some environments, and rare long
         runs of those then dominate the mean. Growth, R0 and elasticities are not affected."
  ))
}
