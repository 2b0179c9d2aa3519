# The mean structure and reproductive values of random models with dense matrices.

structure_of_random <- function(x, effort) {
  check_gradient_size(x)
  found <- structure_batches(drop_impossible(x), effort)
  growth <- growth_of(x, effort)
  structure_from_batches(x, found, growth, mean_value(x, effort))
}

refuse_cohorts <- function(x, ...) {
  if (any(checked(.Call(C_random_classes, projection_of(x), chain_of(x)))$cohorts > 1)) {
    refuse_unmixed(...)
  }
}

# The batches that structure_from_batches() needs. Environments in a fixed order give one exact
# batch.
structure_batches <- function(x, effort) {
  nodes <- sum(lengths(model_stages(x)))
  cycle <- as_fixed_cycle(x)
  if (!is.null(cycle)) {
    found <- periodic_eigen(cycle)
    years <- matrix(found$right, nodes)
    growth <- matrix(log(found$growth), season_count(x))
    parts <- rep(c("proportion", "square", "log_growth"), c(nodes, nodes, nrow(growth)))
    return(matrix(rowMeans(rbind(years, years^2, growth)), dimnames = list(parts, NULL)))
  }
  refuse_cohorts(x)
  error <- function(batches) jackknife(named_rows(batches, "proportion"))$se
  run <- function(x, settings) {
    .Call(C_random_batches, projection_of(x), chain_of(x), NULL, settings)
  }
  random_batches(x, run, effort, error)$batches
}

# Each stage's mean reproductive value in each season, where the average individual's is 1. It is
# the sum of a row of t(A) G, where G is the gradient of log growth over a year.
mean_value <- function(x, effort) {
  matrices <- projection_of(x)
  before <- cumsum(lengths(matrices)) - lengths(matrices)
  node <- rep(seq_along(stage_columns(x)$stage), year_count(x))
  values <- function(batches) {
    by_year <- Map(function(a, before) {
      own <- t(batches[before + seq_along(a), , drop = FALSE])
      dim(own) <- c(ncol(batches) * nrow(a), ncol(a))
      t(matrix(rowSums(own), ncol(batches)) %*% a)
    }, matrices, before)
    jackknife(unname(rowsum(do.call(rbind, by_year), node)) * season_count(x))
  }
  entries <- entry_values(matrices)
  found <- gradient_batches(x, effort, function(batches) jackknife(batches)$se * entries)
  value <- values(found$batches)
  warn_of_values(value, found$outgrown$outgrown_upstream)
  value
}
