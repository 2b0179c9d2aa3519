# Structure, sensitivities and elasticities of sparse random models, for the nonzero entries.

# The growth of a model, which is refused unless it has exactly one long-run state.
steady_growth <- function(x, entries, effort) {
  growth <- sparse_random_growth(x, effort, entries = entries)
  if (growth$leading == 0) {
    abort("dies_out", "The population has no long-run state: it is certain to die out.")
  }
  check_steady(x, if (growth$tied) "not_unique" else "ok")
  warn_of_caveats(growth$caveats, growth$se, effort)
  growth
}

# Calls batches_within() for a sparse model. `convert` may combine the rows of a run linearly. When
# multiplied by their `weights`, the rows are shares that sum to 1. In a large model all shares are
# small, so by default their errors are also held to 1% of the largest.
sparse_random_batches <- function(x, entries, wanted, effort, weights,
                                  convert = function(run) run$batches) {
  seasons <- season_count(x)
  last <- NULL
  run <- function(settings) {
    found <- checked(.Call(C_sparse_random_state, entries, wanted, settings))
    if (wanted$structure && found$cohorts > 1) {
      refuse_unmixed()
    }
    last <<- found[c("memory", "cost")]
    list(
      batches = convert(found), steps = found$steps, burn_in = found$burn_in,
      caveats = if (found$slow) "slow_start"
    )
  }
  afford <- function(burn_in) seasons * (default_budget / last$cost - 2 * burn_in)
  found <- batches_within(run, seasons, afford, effort, function(batches) {
    if (!is.null(effort$steps)) {
      return(0)
    }
    mean <- rowMeans(batches)
    se <- weights * sqrt(rowMeans((batches - mean)^2) / (ncol(batches) - 1))
    largest <- max(weights * mean, 1e-300, na.rm = TRUE)
    if (is.null(effort$tol)) se * max(1, 100 * derived_tol / largest) else se
  })
  warn_if_short(x, found, seasons * last$memory)
  found$batches
}

# Batches are independent only if each is longer than the `memory` of the population, in steps.
warn_if_short <- function(x, found, memory) {
  needed <- ncol(found$batches) * memory
  if (found$steps < needed / 2 && is.null(found$caveats)) {
    warn("mixing", c(
      "The run is short beside the {big_number(memory)} steps for which the population remembers.",
      i = "Standard errors may be too small. Give at least {big_number(needed)} {.arg steps}."
    ))
  }
  share <- chain_of(x)$stationary
  if (any(share * found$steps / season_count(x) < 10)) {
    warn_of_caveats("unseen")
  }
}

structure_of_sparse_random <- function(x, effort) {
  x <- drop_impossible(x)
  entries <- random_entries(x)
  growth <- steady_growth(x, entries, effort)
  nodes <- sum(entries$sizes[-1])
  rows <- rep(
    c("proportion", "square", "value", "log_growth"), c(nodes, nodes, nodes, season_count(x))
  )
  wanted <- list(leading = as.integer(growth$leading), structure = TRUE)
  batches <- sparse_random_batches(x, entries, wanted, effort, rows == "proportion")
  rownames(batches) <- rows
  value <- jackknife(named_rows(batches, "value"))
  warn_if_erratic(mean(is_erratic(value), na.rm = TRUE) > 0.01, "reproductive values")
  structure_from_batches(x, batches, list(log_lambda = growth$value, se = growth$se), value)
}

# The measure, with `batches` of the gradient of its log. `order` sorts their rows as in
# measured_columns().
sparse_random_gradient <- function(x, of, effort) {
  entries <- random_entries(x, split = of == "r0")
  gradient <- function(growth, weights, convert) {
    wanted <- list(leading = as.integer(growth$leading), structure = FALSE)
    sparse_random_batches(x, entries, wanted, effort, weights, convert)
  }
  if (of != "r0") {
    growth <- steady_growth(x, entries, effort)
    measure <- growth_measure(x, of, growth$value, growth$se)
    per_span <- function(run) run$batches * (measure$span / season_count(x))
    batches <- gradient(growth, entries$value / measure$span, per_span)
    return(c(measure, list(batches = batches, order = TRUE)))
  }
  measure <- r0_measure(r0_of(x, tighter(effort, 1 / 4)), 2 - entries$birth)
  births <- entries$value * entries$birth
  divisor <- ifelse(entries$birth, measure$value, 1)
  entries$value <- entries$value / divisor
  batches <- gradient(steady_growth(x, entries, effort), births, function(run) {
    total <- colSums(run$batches * births, na.rm = TRUE)
    check_r0_is_regular(if (sum(total) == 0) "diverges" else "ok", "sensitivities")
    linear <- run$batches - outer(rowMeans(run$batches), total / mean(total) - 1)
    linear * (measure$value / divisor / mean(total))
  })
  c(measure, list(batches = batches, order = order(!entries$birth)))
}

sensitivities_of_sparse_random <- function(x, of, effort) {
  columns <- measured_columns(x, of)
  found <- sparse_random_gradient(drop_impossible(x), of, effort)
  possible <- as.integer(columns$environment) %in% occurring(x)
  in_place <- function(figures) replace(numeric(length(possible)), possible, figures[found$order])
  estimate <- jackknife(found$batches)
  added <- lapply(estimate, in_place)
  scaled <- lapply(added, `*`, columns$value)
  # Among so many entries a few are always erratic, so they must matter to draw a warning.
  erratic <- sum(scaled$value * in_place(is_erratic(estimate)), na.rm = TRUE)
  warn_if_erratic(erratic > 0.01 * sum(scaled$value, na.rm = TRUE), "sensitivities")
  effects <- simulated_effects(found, added, scaled, in_place(found$power))
  sensitivity_result(x, of, columns, effects, unmet_note(anyNA(scaled$value)))
}

elasticities_of_sparse_random <- function(x, effort) {
  possible <- drop_impossible(x)
  year <- average_year(possible)
  entries <- random_entries(possible)
  cells <- random_entries(year)
  columns <- valued_columns(year)
  key <- function(model) {
    at <- sparse_nodes(model, projection_of(model))
    (at$from - 1) * sum(entries$sizes) + at$to
  }
  cell <- findInterval(key(possible), key(year))
  leading <- as.integer(steady_growth(possible, entries, effort)$leading)
  whole <- rep(c(TRUE, FALSE), each = length(cells$value))
  batches <- sparse_random_batches(
    possible, entries, list(leading = leading, structure = FALSE, cells = cells), effort, 1,
    function(run) {
      own <- unname(rowsum(run$batches * entries$value, cell))
      rbind(own, run$pooled * cells$value) / season_count(x)
    }
  )
  parts <- list(elasticity = batches[whole, , drop = FALSE])
  parts$elasticity_mean <- batches[!whole, , drop = FALSE]
  parts$elasticity_variability <- parts$elasticity - parts$elasticity_mean
  elasticities_from_batches(x, columns[names(columns) != "value"], parts, unmet_note(TRUE))
}
