# Structure, sensitivities and generation time under random switching.

structure_of_switching <- function(x, effort) {
  columns <- stage_columns(x)
  found <- switching_figures(
    x, "structure", effort, function(batches, plan) structure_figures(x, batches, plan),
    function(figures) figures$proportion$se
  )
  if (found$rival_before) {
    warn_of_tails("The reproductive values of stages that lead into the fastest group")
  } else {
    warn_if_erratic(is_erratic(found$value), "reproductive values")
  }
  log_total <- found$log_total$value
  abundance <- function(figure) scale_by_log(figure, log_total, "abundance")
  value <- function(figure) scale_by_log(figure, -log_total, "reproductive_value")
  new_result(c(columns, list(
    proportion = found$proportion$value, abundance = abundance(found$proportion$value),
    reproductive_value = value(found$value$value), time = x$times[columns$season],
    sd = sqrt(pmax(found$square$value - found$proportion$value^2, 0)), se = found$proportion$se,
    reproductive_value_se = value(found$value$se), abundance_se = abundance(found$abundance$se)
  )), "structure", x)
}

# The errors of `abundance` and `value` allow for that of the season's total, but leave it out as
# a factor.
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

# For the rows of as.data.frame(): the `relative` sensitivity and the `elasticity` of growth in a
# unit of time or, given the `r0` that divides the births of `x`, those of R0. `sums` is a linear
# function of the rows' batches, whose relative sensitivity is then a figure too.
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

# The gradient with the `value` of the measure, its `relative_se`, and the `power` by which each
# row of the sensitivities scales with an error in that value.
switching_growth_gradient <- function(x, of, effort, sums = NULL) {
  span <- if (of == "lambda") 1 else cycle_length(x)
  found <- rate_gradient(x, effort, sums = sums)
  for (name in c("relative", "elasticity", if (!is.null(sums)) "sums")) {
    found[[name]][] <- lapply(found[[name]], `*`, span)
  }
  growth <- continuous_growth(x, effort)
  c(found, list(value = exp(span * growth$value), relative_se = span * growth$se, power = 1))
}

# Stages that neither breed nor die would outgrow the rest, so they are given deaths. What would
# let them breed is infinite.
switching_r0_gradient <- function(x, effort, sums = NULL) {
  r0 <- quietly(continuous_r0(x, tighter(effort, 1 / 2)), c("immortal", "tolerance"))
  check_r0_is_finite(r0$value, "sensitivities")
  critical <- scale_births(x, 1 / r0$value)
  immortal <- x$labels %in% immortal_stages(x)
  own <- cell_rows(x, "loss")[diag(immortal, length(immortal)) > 0]
  deaths <- 2 * length(immortal) * rate_scale(critical)
  found <- rate_gradient(
    change_cells(critical, function(series) replace(series, own, series[own] + deaths)),
    effort, r0$value, sums
  )
  gradient <- found$relative$value
  if (any(immortal)) {
    linked <- rowSums(matrix(abs(gradient), length(immortal)^2), na.rm = TRUE) > 0
    endless <- endless_entries(x, immortal, matrix(linked, length(immortal)))
    births <- endless | outer(immortal, immortal, `&`)
    found$relative$value[rep_len(births, length(gradient) / 2)] <- Inf
    losses <- length(gradient) / 2 + seq_len(length(gradient) / 2)
    found$relative$value[losses] <- replace(gradient[losses], c(endless), -Inf)
  }
  c(found, list(
    value = r0$value, relative_se = r0$se / r0$value, power = rep(1:2, each = length(gradient) / 2)
  ))
}

# The entries that would put an immortal stage on a loop of births. Those `linked` lead from a
# stage that is occupied to one that has a reproductive value.
endless_entries <- function(x, immortal, linked) {
  reach <- stage_reach(x)
  valued <- rowSums(linked) > 0
  occupied <- colSums(linked) > 0
  after <- rowSums(reach[, immortal & occupied, drop = FALSE]) > 0
  before <- colSums(reach[immortal & valued, , drop = FALSE]) > 0
  outer(valued, after, `&`) | outer(before, occupied, `&`)
}

sensitivities_of_switching <- function(x, of, effort) {
  if (of == "entropy") {
    unsupported(x, "`of = \"entropy\"`")
  }
  columns <- ask(x, "as.data.frame")
  found <- if (of == "r0") {
    switching_r0_gradient(x, effort)
  } else {
    switching_growth_gradient(x, of, effort)
  }
  if (found$rival_before || found$rival_after) {
    warn_of_tails("The sensitivities of zero rates that would link groups of stages")
  }
  relative <- found$relative
  zero <- columns$value == 0
  warn_if_erratic(is_erratic(relative) & !zero, "sensitivities")
  unmet <- anyNA(relative$value)
  # The effect of a new transition can have an infinite mean.
  wild <- which(zero & is.finite(relative$value) & is_erratic(relative))
  relative$value[wild] <- NA
  with_value <- function(figure, power) {
    se <- sqrt(figure$se^2 + (power * found$relative_se * finite_size(figure$value))^2)
    replace(se, is.na(figure$value), NA)
  }
  new_result(
    c(columns, list(
      sensitivity = ifelse(relative$value == 0, 0, found$value * relative$value),
      elasticity = replace(found$elasticity$value, zero, 0),
      se = found$value * with_value(relative, found$power),
      elasticity_se = replace(with_value(found$elasticity, of == "r0"), zero, 0)
    )), "sensitivities", x,
    notes = c(
      if (unmet) "NA marks what depends on an environment that the run hardly met in that season.",
      if (length(wild) > 0) "NA marks zero rates whose effect is too erratic to estimate.",
      if (Inf %in% relative$value) "Inf marks rates that would let an immortal stage breed."
    ),
    of = of, main = "sensitivity"
  )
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
