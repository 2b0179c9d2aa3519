# Averages over a random model's long-run state. They come from the compiled code
# as a matrix with a column for each independent batch; an exact value has one.

# The `value` of a smooth function of the batches' mean, and its jackknife `se`.
# `f` maps each column of a matrix to a column, or to one number.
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

# The factor by which two standard errors from a few batches cover as often as those from 64.
allow_for_freedom <- function(count) {
  if (count < 64) stats::qt(0.975, count - 1) / stats::qt(0.975, 63) else 1
}

# The gradient of log growth: `exact` over a periodic model's cycle, or a `run` for a year.
growth_gradients <- list(
  exact = function(cycle) periodic_eigen(cycle, gradient = TRUE)$gradient,
  run = function(x, settings, weights = list()) {
    .Call(C_random_batches, projection_of(x), chain_of(x), weights, settings)
  }
)

# Batches from `simulate`, a function of the model and the settings such as that `run`.
# Runs are added until `error`, a function of the batches, is within tolerance. It
# gives standard errors, or for figures that may exceed 1 a list of `value` and `se`.
random_batches <- function(x, simulate, effort, error) {
  run <- function(settings) {
    found <- simulate(x, settings)
    check_steady(x, found$status)
    checked(found)
  }
  afford <- function(burn_in) affordable_steps(x, burn_in)
  batches_within(run, season_count(x), afford, effort, error)
}

# `simulate` gives the `batches` of a run from its settings, in cycles of so many `seasons`.
# `afford` gives the most steps that the default budget buys after a burn-in.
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

# The steps of the long-run state that the default budget buys. From 30 stages to 150 it grows
# with the model. Each of 64 chains must first forget its start, forwards and backwards.
affordable_steps <- function(x, burn_in) {
  stages <- ncol(projection_of(x)[[1]])
  cost <- 100 + 3 * max(min(stages, 30), stages / 5)^2
  season_count(x) * (default_budget / cost - 128 * burn_in)
}

check_steady <- function(x, status) {
  switch(status,
    dies_out = abort(status, c(
      "The population has no long-run state: it is certain to die out.",
      i = "{describe_fatal(x) %||% 'Every lineage ends.'}", i = surviving_hint(x)
    )),
    not_unique = abort(status, c(
      "The long-run state is not unique.",
      x = "Separate groups of stages grow equally fast, or too nearly so to tell.",
      i = "Analyse each alone. {.fn growth_rate} and {.fn r0} still work."
    ))
  )
}

# Batches of the derivative of log growth in a step, with a row for each entry of
# a matrix model. It is NA where it has no value, and `notes` says why. `error`
# gives the standard errors to bring within tolerance.
gradient_batches <- function(x, effort, error, gradients = growth_gradients) {
  count <- season_count(x)
  if (!is_stochastic(x)) {
    return(list(batches = cbind(gradients$exact(x) / count)))
  }
  each <- sum(lengths(projection_of(x))) / year_count(x)
  expand <- function(batches, environments) {
    if (count == 1 && identical(unname(environments), seq_len(year_count(x)))) {
      return(batches)
    }
    all <- matrix(0, each * year_count(x), ncol(batches))
    rows <- rep((environments - 1) * each, each = each) + seq_len(each)
    all[unique(rows), ] <- sum_copies(batches, rows, x) / count
    all
  }
  cycle <- as_fixed_cycle(x)
  if (!is.null(cycle)) {
    years <- fixed_order(x)
    gradient <- gradients$exact(cycle) / length(years)
    return(list(batches = expand(cbind(gradient), occurring(x)[years])))
  }
  possible <- occurring(x)
  check_gradient_size(x)
  found <- random_batches(
    drop_impossible(x), gradients$run, effort, function(batches) error(expand(batches, possible))
  )
  batches <- expand(found$batches, possible)
  unmet <- anyNA(batches)
  if (found$cohorts > 1) {
    batches[entry_values(projection_of(x)) == 0 & batches[, 1] != 0, ] <- NA
  }
  described_gradient(batches, found, unmet)
}

described_gradient <- function(batches, found, unmet) {
  rivals <- found[c("rival_before", "rival_after")]
  list(batches = batches, steps = found$steps, rivals = rivals, notes = c(
    if (unmet) "NA marks what depends on an environment that the run never met.",
    if (found$cohorts > 1) {
      "NA marks zero entries: the population has cohorts that never mix, which one might join."
    }
  ))
}

# As gradient_batches(), but weighted and summed over the environments, so that it takes little
# memory. Each of the `weights` is a list of matrices like the model's. `batches`, which `error`
# is given too, has a matrix for each, with a row for each entry of a year.
summed_gradient <- function(x, effort, weights, error) {
  each <- sum(lengths(projection_of(x))) / year_count(x)
  if (!is_stochastic(x) || !is.null(surviving_wait(x)) || !is.null(fixed_order(x))) {
    entry <- rep(seq_len(each), year_count(x))
    sums <- function(batches) {
      lapply(weights, function(own) unname(rowsum(weigh(batches, entry_values(own)), entry)))
    }
    found <- gradient_batches(x, effort, function(batches) error(sums(batches)))
    return(replace(found, "batches", list(sums(found$batches))))
  }
  check_gradient_size(x)
  possible <- rep(seq_len(year_count(x)) %in% occurring(x), each = season_count(x))
  run <- function(x, settings) growth_gradients$run(x, settings, lapply(weights, `[`, possible))
  apart <- function(batches) {
    own <- function(set) batches[(set - 1) * each + seq_len(each), , drop = FALSE] / season_count(x)
    stats::setNames(lapply(seq_along(weights), own), names(weights))
  }
  found <- random_batches(drop_impossible(x), run, effort, function(batches) error(apart(batches)))
  described_gradient(apart(found$batches), found, found$unmet && anyNA(found$batches))
}

# A verb that simulates something else first calls this before that work.
check_gradient_size <- function(x) {
  if (is_stochastic(x) && is.null(fixed_order(x))) {
    size <- max(sum(lengths(projection_of(x))), product_entries(x))
    check_limit(size, "simulated derivatives", "The run")
  }
}

# A simulation multiplies each year's seasons, which can give more entries than they have.
product_entries <- function(x) {
  length(model_stages(x)[[1]])^2 * year_count(x)
}

check_products <- function(x) {
  check_limit(product_entries(x), "entries", "The products of each year's seasons")
}

# Each row of `batches` times its weight; a weight of 0 gives 0 even from NA.
weigh <- function(batches, weights) {
  batches <- batches * weights
  batches[weights == 0, ] <- 0
  batches
}

# Which values from jackknife() rest on so few steps that they may be out by many errors.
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

# For figures that can rest on a rare environment coming twice in a short time.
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
