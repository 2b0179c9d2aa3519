# Batches of the gradient of log growth in a random model with dense matrices.

# Two ways to find the gradient of log growth: `exact` gives it over a periodic model's cycle, and
# `run` simulates it for a year.
growth_gradients <- list(
  exact = function(cycle) periodic_eigen(cycle, gradient = TRUE)$gradient,
  run = function(x, settings, weights = list()) {
    .Call(C_random_batches, projection_of(x), chain_of(x), weights, settings)
  }
)

# Calls batches_within() for a random model. `simulate` is a function of the model and the settings.
random_batches <- function(x, simulate, effort, error) {
  run <- function(settings) {
    found <- simulate(x, settings)
    check_steady(x, found$status)
    checked(found)
  }
  # From 30 stages to 150 the budget grows with the model. Each of 64 chains must first forget its
  # start, forwards and backwards.
  stages <- ncol(projection_of(x)[[1]])
  cost <- 100 + 3 * max(min(stages, 30), stages / 5)^2
  afford <- function(burn_in) season_count(x) * (default_budget / cost - 128 * burn_in)
  batches_within(run, season_count(x), afford, effort, error)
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

# Adds what the run `found` to its batches. `outgrown` says whether a slower group of stages,
# upstream or downstream of the fastest, can outgrow it in some environments.
described_gradient <- function(batches, found, unmet) {
  outgrown <- found[c("outgrown_upstream", "outgrown_downstream")]
  list(batches = batches, steps = found$steps, outgrown = outgrown, notes = c(
    unmet_note(unmet),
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

# Refuses a gradient that is too large to simulate. Call it first, so that no other run is wasted.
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
