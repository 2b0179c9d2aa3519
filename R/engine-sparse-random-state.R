# Structure, sensitivities and elasticities of sparse random models, for the nonzero entries.

# As walk_growth(), for a model with one long-run state.
steady_growth <- function(x, walk, effort) {
  growth <- walk_growth(x, effort, walk = walk)
  if (growth$leading == 0) {
    abort("dies_out", "The population has no long-run state: it is certain to die out.")
  }
  check_steady(x, if (growth$tied) "not_unique" else "ok")
  warn_of_caveats(growth$caveats, growth$se, effort)
  growth
}

# The batches of C_walk_state(), which `convert` may combine linearly. Times their `weights`, the
# rows are shares that sum to 1. Those of a large model are all small, so by default their errors
# are also held to 1% of the largest.
walk_batches <- function(x, walk, wanted, effort, weights, convert = function(run) run$batches) {
  seasons <- season_count(x)
  last <- NULL
  run <- function(settings) {
    found <- checked(.Call(C_walk_state, walk, wanted, settings))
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

structure_of_walk <- function(x, effort) {
  x <- drop_impossible(x)
  walk <- walk_of(x)
  growth <- steady_growth(x, walk, effort)
  nodes <- sum(walk$sizes[-1])
  rows <- rep(
    c("proportion", "square", "value", "log_growth"), c(nodes, nodes, nodes, season_count(x))
  )
  wanted <- list(leading = as.integer(growth$leading), structure = TRUE)
  batches <- walk_batches(x, walk, wanted, effort, rows == "proportion")
  rownames(batches) <- rows
  value <- jackknife(named_rows(batches, "value"))
  warn_if_erratic(mean(is_erratic(value), na.rm = TRUE) > 0.01, "reproductive values")
  structure_from_batches(x, batches, list(log_lambda = growth$value, se = growth$se), value)
}

# The measure, with `batches` of the gradient of its log. `order` sorts their rows as in
# measured_columns().
walk_gradient <- function(x, of, effort) {
  walk <- walk_of(x, split = of == "r0")
  gradient <- function(growth, weights, convert) {
    wanted <- list(leading = as.integer(growth$leading), structure = FALSE)
    walk_batches(x, walk, wanted, effort, weights, convert)
  }
  if (of != "r0") {
    growth <- steady_growth(x, walk, effort)
    measure <- growth_measure(x, of, growth$value, growth$se)
    per_span <- function(run) run$batches * (measure$span / season_count(x))
    batches <- gradient(growth, walk$value / measure$span, per_span)
    return(c(measure, list(batches = batches, order = TRUE)))
  }
  measure <- r0_measure(r0_of(x, tighter(effort, 1 / 4)), 2 - walk$birth)
  births <- walk$value * walk$birth
  divisor <- ifelse(walk$birth, measure$value, 1)
  walk$value <- walk$value / divisor
  batches <- gradient(steady_growth(x, walk, effort), births, function(run) {
    total <- colSums(run$batches * births, na.rm = TRUE)
    check_r0_is_regular(if (sum(total) == 0) "diverges" else "ok", "sensitivities")
    linear <- run$batches - outer(rowMeans(run$batches), total / mean(total) - 1)
    linear * (measure$value / divisor / mean(total))
  })
  c(measure, list(batches = batches, order = order(!walk$birth)))
}

sensitivities_of_walk <- function(x, of, effort) {
  if (of == "entropy") {
    return(sensitivities_of_random(as_dense(x, "`of = \"entropy\"`"), of, effort))
  }
  columns <- measured_columns(x, of)
  found <- walk_gradient(drop_impossible(x), of, effort)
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

elasticities_of_walk <- function(x, effort) {
  possible <- drop_impossible(x)
  year <- average_year(possible)
  walk <- walk_of(possible)
  cells <- walk_of(year)
  columns <- valued_columns(year)
  key <- function(model) {
    at <- sparse_nodes(model, projection_of(model))
    (at$from - 1) * sum(walk$sizes) + at$to
  }
  cell <- findInterval(key(possible), key(year))
  leading <- as.integer(steady_growth(possible, walk, effort)$leading)
  whole <- rep(c(TRUE, FALSE), each = length(cells$value))
  batches <- walk_batches(
    possible, walk, list(leading = leading, structure = FALSE, cells = cells), effort, 1,
    function(run) {
      own <- unname(rowsum(run$batches * walk$value, cell))
      rbind(own, run$pooled * cells$value) / season_count(x)
    }
  )
  parts <- list(elasticity = batches[whole, , drop = FALSE])
  parts$elasticity_mean <- batches[!whole, , drop = FALSE]
  parts$elasticity_variability <- parts$elasticity - parts$elasticity_mean
  elasticities_from_batches(x, columns[names(columns) != "value"], parts, unmet_note(TRUE))
}
