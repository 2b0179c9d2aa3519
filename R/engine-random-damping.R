# The damping ratio of random and varying models. See src/core/varying/exponents.h.

damping_of_random <- function(x, effort) {
  cycle <- as_fixed_cycle(x)
  if (!is.null(cycle)) {
    ratio <- damping_of_periodic(cycle, effort)$damping_ratio
    years <- length(fixed_order(x))
    # The ratio for many years can overflow where that for one does not.
    if (ratio < Inf || years == 1) {
      return(damping_result(x, ratio^(1 / years)))
    }
  }
  possible <- drop_impossible(x)
  matrices <- projection_of(possible)
  skeleton <- list(
    fertility = matrices, survival = lapply(matrices, `*`, 0), chain = chain_of(possible)
  )
  classes <- skeleton_classes(skeleton, 1)
  check_steady(x, if (length(classes) == 0) "dies_out" else "ok")
  simulated_damping(x, compiled_entries(possible), classes, effort)
}

damping_of_varying <- function(x, effort) {
  setup <- varying_setup(x)
  check_steady(x, if (length(setup$classes) == 0) "dies_out" else "ok")
  simulated_damping(x, setup$compiled, setup$classes, effort, table_error(setup))
}

# A random model in the form of compiled_rates(): each entry is an input, and none is drawn.
# Seasons with fewer stages are padded with empty ones.
compiled_entries <- function(x) {
  size <- max(lengths(model_stages(x)))
  cells <- lapply(projection_of(x), function(a) (row(a) + size * (col(a) - 1L))[a > 0])
  used <- sort(unique(unlist(cells)))
  fixed <- matrix(0, length(used), length(cells))
  values <- entry_values(projection_of(x))
  fixed[cbind(match(unlist(cells), used), rep(seq_along(cells), lengths(cells)))] <-
    values[values > 0]
  none <- list(to = integer(), from = integer(), weight = numeric(), is_identity = TRUE)
  list(
    start = none, shock = none, carry = none, stages = size, seasons = season_count(x),
    chain = chain_of(x), fixed = fixed, changing = which(rowSums(fixed != fixed[, 1]) > 0),
    program = list(ops = character(), operands = integer(), inputs = length(used)),
    rate_slot = integer(), curves = list(), from = (used - 1L) %/% size + 1L,
    to = (used - 1L) %% size + 1L, is_birth = logical(length(used)), slot = seq_along(used),
    fates = integer()
  )
}

# Under a Markov chain, a stage can belong to different classes in different environments. Such
# classes are followed as one. Each gets a flag for all of so many `stages`.
disjoint_classes <- function(classes, stages) {
  Reduce(function(done, class) {
    class$member <- seq_len(stages) %in% which(class$member)
    shared <- vapply(done, function(other) any(other$member & class$member), NA)
    class$member <- Reduce(`|`, lapply(done[shared], `[[`, "member"), class$member)
    class$cohorts <- class$cohorts && !any(shared)
    c(done[!shared], list(class))
  }, classes, list())
}

# The two largest of the exponents in each column, as rows. They are chosen by their means.
leading_exponents <- function(batches) {
  means <- rowMeans(batches)
  first <- 2 * which.max(means[c(TRUE, FALSE)]) - 1
  if (is.na(means[first + 1])) {
    abort("convergence", c(
      "The second Lyapunov exponent was lost to rounding.",
      i = "Rare environments wipe out the slowest wave, and the run cannot tell what they leave.",
      i = "Give more {.arg steps}. If that fails, look for patches that mix completely."
    ))
  }
  batches[c(first, which.max(replace(means, first, NA))), , drop = FALSE]
}

gap_ratio <- function(batches) {
  leading <- leading_exponents(batches)
  if (any(leading[2, ] == -Inf)) {
    return(list(value = Inf, se = 0))
  }
  gap <- jackknife(rbind(leading[1, ] - leading[2, ]))
  ratio <- exp(max(gap$value, 0))
  list(value = ratio, se = if (ratio < Inf) ratio * gap$se else 0)
}

simulated_damping <- function(x, compiled, classes, effort, table_error = 0) {
  classes <- disjoint_classes(classes, compiled$stages)
  seasons <- season_count(x)
  run <- function(settings) {
    found <- checked_run(x, .Call(C_exponents, compiled, classes, settings))
    found$batches <- matrix(found$exponents, 2 * length(classes))
    found
  }
  each <- 30 + length(compiled$slot) + 3 * compiled$stages
  cost <- 12 * length(compiled$curves) + 2 * length(compiled$program$ops) + length(classes) * each
  affordable <- function(burn_in) default_budget / cost - 64 * seasons * burn_in
  found <- batches_within(run, seasons, affordable, effort, gap_ratio)
  ratio <- gap_ratio(found$batches)
  smooth <- ratio$value > 1 && ratio$value < Inf
  se <- ratio$se + if (smooth) ratio$value * seasons * table_error else 0
  damping_result(x, ratio$value, se, found$notes)
}
