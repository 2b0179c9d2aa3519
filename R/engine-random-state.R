# Structure, entropy and diagnosis of random models.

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

# Rows named "proportion" and "square" for each node, and "log_growth" for each season.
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

# Each node's mean reproductive value, where the average individual's is 1. It is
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

entropy_of_random <- function(x, effort) {
  check_gradient_size(x)
  weights <- lapply(projection_of(x), function(a) a * log(a + (a == 0)))
  potential_from <- function(sums) jackknife(sums[[1]], colSums)
  # The two errors add in quadrature.
  effort <- tighter(effort, 1 / sqrt(2))
  found <- summed_gradient(x, effort, list(weights), potential_from)
  entropy_from_parts(x, growth_of(x, effort), potential_from(found$batches))
}

entropy_from_parts <- function(x, growth, potential) {
  entropy_result(
    x, growth$log_lambda - potential$value, potential$value, growth$log_lambda,
    se = c(sqrt(growth$se^2 + potential$se^2), potential$se, growth$se)
  )
}

diagnosis_of_random <- function(x) {
  x <- drop_impossible(x)
  check_products(x)
  year <- average_year(x)
  found <- checked(.Call(C_life_cycle, year))
  checks <- c(
    linkage_findings(year, found), stage_findings(year, found),
    survival_findings(x, found$persistent)
  )
  cohorts <- checked(.Call(C_random_classes, projection_of(x), chain_of(x)))$cohorts
  checks$persistent <- finding(
    length(cohorts) > 0, "No run of environments empties every stage.",
    describe_fatal(x) %||% "Every lineage ends."
  )
  checks$unique <- NULL
  checks$ergodic <- finding(
    identical(cohorts, 1) && checks$irreducible$holds,
    "The model is ergodic: the population forgets its starting structure.",
    paste(
      "The model is not ergodic, contrary to what Baca\u00ebr & Khaladi (2013) assume:",
      if (any(cohorts > 1)) "it has cohorts that never mix." else "some stages do not lead to all."
    )
  )
  checks
}
