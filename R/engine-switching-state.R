# Structure, sensitivities and generation time under random switching.

structure_of_switching <- function(x, effort) {
  found <- switching_figures(
    x, "structure", effort, function(batches, plan) structure_figures(x, batches, plan),
    function(figures) figures$proportion$se
  )
  warn_of_values(found$value, found$outgrown_upstream)
  errors <- lapply(found[c("proportion", "value", "abundance")], `[[`, "se")
  structure_result(
    x, found$proportion$value, found$value$value, found$log_total$value,
    labels = list(time = x$times[stage_columns(x)$season]),
    errors = c(errors, list(square = found$square$value))
  )
}

# Estimates for structure_result(). The errors of `abundance` and `value` include that of the
# season's total, but neither is yet multiplied by that total.
structure_figures <- function(x, batches, plan) {
  size <- length(x$labels)
  part <- function(n) {
    over_environments(known_means(x, batches, 3 + size * (n - 1) + seq_len(size), 3, plan$opening))
  }
  span <- x$times[length(x$times)]
  growth <- span * over_environments(known_means(x, batches, 2, 1, plan$share))
  excess <- growth - outer(diff(x$times) / span, colSums(growth))
  seasons <- seq_len(season_count(x))
  log_totals <- outer(rep(seasons, each = size), seasons, ">") %*% excess
  moved <- log_totals - rowMeans(log_totals)
  proportion <- part(1)
  value <- part(3)
  lapply(list(
    proportion = proportion, square = part(2), log_total = log_totals,
    abundance = proportion + rowMeans(proportion) * moved, value = value - rowMeans(value) * moved
  ), jackknife)
}

# Estimates, for each row of as.data.frame(), the `relative` sensitivity and the `elasticity` of
# growth in a unit of time. If the births of `x` have been divided by `r0`, they are those of R0
# instead. `sums` may be a linear function of the relative sensitivities, to be estimated too.
rate_gradient_figures <- function(x, batches, plan, r0 = NULL, sums = NULL) {
  part <- function(name) gradient_part(x, batches, plan, name)
  flat <- function(means) matrix(means, ncol = ncol(batches))
  gradient <- part("gradient")
  births <- flat(part("birth"))
  total <- colSums(births)
  figure <- function(rows, through = identity) {
    rows[rep(attr(gradient, "unmet"), 2) & length(x$labels) > 1, ] <- NA
    rows <- through(rows)
    if (is.null(r0)) {
      jackknife(rows)
    } else {
      jackknife(rbind(total, rows), function(m) m[-1, ] / rep(m[1, ], each = nrow(m) - 1))
    }
  }
  rows <- rbind(flat(gradient) / (r0 %||% 1), -flat(gradient))
  c(
    list(relative = figure(rows), elasticity = figure(rbind(births, flat(part("loss"))))),
    if (!is.null(sums)) list(sums = figure(rows, sums))
  )
}

rate_gradient <- function(x, effort, r0 = NULL, sums = NULL) {
  switching_figures(
    x, "gradient", effort,
    function(batches, plan) rate_gradient_figures(x, batches, plan, r0, sums),
    function(figures) {
      se <- figures$elasticity$se
      if (is.null(r0)) share_of_flows(figures$elasticity$value, se) else se
    }
  )
}

# Elasticities of growth are rates of either sign, so errors are judged against their size.
share_of_flows <- function(elasticity, se) {
  se / max(sum(abs(elasticity), na.rm = TRUE) / 2, 1e-300)
}

# The measure, with the estimates that rate_gradient_figures() describes.
switching_gradient <- function(x, of, effort, sums = NULL) {
  if (of == "r0") {
    return(switching_r0_gradient(x, effort, sums))
  }
  found <- rate_gradient(x, effort, sums = sums)
  growth <- continuous_growth(x, effort)
  measure <- growth_measure(x, of, growth$value, growth$se)
  for (name in c("relative", "elasticity", if (!is.null(sums)) "sums")) {
    found[[name]][] <- lapply(found[[name]], `*`, measure$span)
  }
  c(found, measure)
}

# R0 is infinitely sensitive to the rates that would let an immortal stage breed.
switching_r0_gradient <- function(x, effort, sums) {
  entries <- length(x$labels)^2 * season_count(x) * year_count(x)
  measure <- r0_measure(r0_of(x, tighter(effort, 1 / 2)), rep(1:2, each = entries))
  immortal <- x$labels %in% immortal_stages(x)
  found <- rate_gradient(critical_rates(x, measure$value, immortal), effort, measure$value, sums)
  gradient <- found$relative$value
  if (any(immortal)) {
    linked <- rowSums(matrix(abs(gradient), length(immortal)^2), na.rm = TRUE) > 0
    endless <- immortal_entries(x, immortal, matrix(linked, length(immortal)))
    births <- endless | outer(immortal, immortal, `&`)
    found$relative$value[rep_len(births, entries)] <- Inf
    losses <- entries + seq_len(entries)
    found$relative$value[losses] <- replace(gradient[losses], c(endless), -Inf)
  }
  c(found, measure)
}

# Flags the entries that would put an immortal stage on a loop of births. The entries that are
# `linked` lead from a stage that is occupied to one that has a reproductive value.
immortal_entries <- function(x, immortal, linked) {
  reach <- stage_reach(x)
  valued <- rowSums(linked) > 0
  occupied <- colSums(linked) > 0
  after <- rowSums(reach[, immortal & occupied, drop = FALSE]) > 0
  before <- colSums(reach[immortal & valued, , drop = FALSE]) > 0
  outer(valued, after, `&`) | outer(before, occupied, `&`)
}

sensitivities_of_switching <- function(x, of, effort) {
  columns <- ask(x, "as.data.frame")
  found <- switching_gradient(x, of, effort)
  if (found$outgrown_upstream || found$outgrown_downstream) {
    warn_of_tails("The sensitivities of zero rates that would link groups of stages")
  }
  relative <- found$relative
  unmet <- anyNA(relative$value)
  erratic <- erratic_zeros(relative, columns$value)
  relative$value[erratic] <- NA
  effects <- simulated_effects(found, relative, found$elasticity, scaled_power = of == "r0")
  sensitivity_result(x, of, columns, effects, c(
    if (unmet) "NA marks what depends on an environment that the run hardly met in that season.",
    if (length(erratic) > 0) "NA marks zero rates whose effect is too erratic to estimate.",
    immortal_note(relative$value, "rates")
  ))
}

# The summed elasticity of lambda to births in the fastest class that breeds, and its error.
birth_elasticity <- function(x, effort) {
  x <- leading_class(x, effort, breeding = TRUE)$model
  total <- function(batches, plan) {
    births <- gradient_part(x, batches, plan, "birth")
    list(births = jackknife(rbind(colSums(births, dims = 3))))
  }
  relative_se <- function(figures) figures$births$se / figures$births$value
  unlist(switching_figures(x, "gradient", effort, total, relative_se)$births)
}

generation_time_of_switching <- function(x, definition, effort) {
  simulated_generation_time(
    x, x, definition, effort,
    function(log_divisor) birth_elasticity(scale_births(x, exp(-log_divisor)), effort),
    function(x, effort) growth_from(x, continuous_growth(x, effort, breeding = TRUE))
  )
}
