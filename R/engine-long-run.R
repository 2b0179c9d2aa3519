# From batches to structure, sensitivities and elasticities. Dense, sparse, varying and switching
# models each simulate their own batches, and share these steps.

# `batches` has rows named "proportion" and "square" for each stage in each season, and "log_growth"
# for each season. `growth` has `log_lambda` and its `se`. `value` estimates the mean reproductive
# values, where that of the average individual is 1.
structure_from_batches <- function(x, batches, growth, value, notes = NULL) {
  proportions <- named_rows(batches, "proportion")
  mean <- jackknife(proportions)
  elapsed <- as.integer(stage_columns(x)$season) - 1
  so_far <- apply(rbind(0, named_rows(batches, "log_growth")), 2, cumsum)
  log_totals <- so_far[elapsed + 1, , drop = FALSE] - elapsed * growth$log_lambda
  log_total <- rowMeans(log_totals)
  # Proportions and totals come from one run, and growth and values each from another.
  abundance <- jackknife(proportions + mean$value * (log_totals - log_total))
  trend_se <- elapsed * growth$se
  structure_result(x, mean$value, value$value, log_total, notes = notes, errors = list(
    square = rowMeans(named_rows(batches, "square")), proportion = mean$se,
    value = total_se(value, sqrt(jackknife(log_totals)$se^2 + trend_se^2)),
    abundance = total_se(abundance, trend_se)
  ))
}

# `outgrown` is whether a group of stages that leads into the fastest one can outgrow it.
warn_of_values <- function(value, outgrown = FALSE) {
  if (isTRUE(outgrown)) {
    warn_of_tails("The reproductive values of stages that lead into the fastest group")
  } else {
    warn_if_erratic(is_erratic(value), "reproductive values")
  }
}

# A measure is the quantity whose sensitivities are sought. It has a `value` and a `relative_se`.
# Each sensitivity is proportional to some `power` of that value, and so shares its error.
# Growth is measured over a `span` of one step or one cycle.
growth_measure <- function(x, of, log_lambda, se) {
  span <- if (of == "lambda") 1 else cycle_length(x)
  list(value = exp(span * log_lambda), relative_se = span * se, power = 1, span = span)
}

# `r0` is a call that gives the result of r0(). The gradient is taken at that estimate, so it should
# have the tighter tolerance. If a model `x` is given, a refusal explains why it dies out.
r0_measure <- function(r0, power, x = NULL) {
  r0 <- quietly(r0, c("immortal", "tolerance"))
  check_r0_is_finite(r0$r0, "sensitivities", x)
  list(value = r0$r0, relative_se = r0$se / r0$r0, power = power)
}

# The standard error of an estimate that also has an independent `relative` error.
total_se <- function(estimate, relative) {
  sqrt(estimate$se^2 + (relative * replace(estimate$value, is.infinite(estimate$value), 0))^2)
}

finite_size <- function(value) {
  replace(abs(value), !is.finite(value), 0)
}

# The columns of sensitivities(), from estimates of the slope of the measure's log as an amount is
# `added` to each row, and as each row is `scaled`. `bias` is a relative error that all rows share.
simulated_effects <- function(measure, added, scaled, power = measure$power,
                              scaled_power = power - 1, bias = 0) {
  elastic <- measure[["elastic"]] %||% 1
  list(
    sensitivity = replace(measure$value * added$value, which(added$value == 0), 0),
    elasticity = elastic * scaled$value,
    se = measure$value * total_se(added, power * measure$relative_se + bias),
    elasticity_se = elastic * total_se(scaled, scaled_power * measure$relative_se + bias)
  )
}

# The positions of the zero `entries` whose sensitivity must be left out. The effect of a new
# transition can have an infinite mean, so an estimate of it is kept only if it is fairly precise.
# The sensitivities of other entries are kept, with a warning if they are erratic.
erratic_zeros <- function(estimate, entries) {
  erratic <- is_erratic(estimate)
  warn_if_erratic(erratic & entries != 0, "sensitivities")
  imprecise <- estimate$se > 0.3 * abs(estimate$value)
  which(entries == 0 & is.finite(estimate$value) & (erratic | imprecise))
}

# `batches` has a matrix for each kind of elasticity, with a row for each of the `rows`.
elasticities_from_batches <- function(x, rows, batches, notes) {
  variation <- jackknife(rbind(colSums(batches$elasticity_variability)))
  elasticity_result(
    x, rows, lapply(batches, jackknife), variation,
    notes = if (anyNA(batches, recursive = TRUE)) notes
  )
}
