# The laws about what becomes of a population. helper-laws-ledger.R says what a law is.

# Law 4. A scenario's result does not depend on which others are listed. As the errors of the rates
# go to 0, the risk goes to that of known rates.
law_of_scenarios <- function(x, case) {
  model <- resolve_model(x)
  stepwise <- length(law_rates(x)) > 0
  individuals <- stepwise && all(unlist(lapply(survival_of(model), colSums)) <= 1) &&
    stats::runif(1) < 0.5
  start <- law_start(x)
  seed <- sample.int(1e6, 1)
  risk <- function(scenarios, replicates, ...) {
    found <- withr::with_seed(seed, viability(
      scenarios, start, sum(start) * c(0.9037, 0.5037, 0.1037), if (stepwise) 12 else 3, replicates,
      individuals = individuals, ...
    ))
    as.data.frame(found)
  }
  halved <- changed_by(x, every_birth(x), times = 0.5)
  other <- one_of(other_scenarios(x))
  check_alone <- function(...) {
    few <- risk(list(now = x, halved = halved), ...)
    many <- risk(list(now = x, other = other, halved = halved), ...)
    figures <- function(rows) unlist(rows[rows$scenario %in% few$scenario, c("risk", "minimum")])
    law_equal(figures(many), figures(few), what = "With more scenarios, the risk or minimum")
  }
  kind <- if (individuals) "individuals" else "means"
  law_part(c("known rates", kind), check_alone(200))
  if (!stepwise) {
    return()
  }
  rate <- one_of(law_rates(x))
  errors <- function(share) stats::setNames(share * rate_size(model, rate), rate)
  law_part(c("drawn rates", kind), check_alone(5, se = errors(0.05), draws = 40))
  check_vanishing <- function(...) {
    known <- risk(x, 2000)
    drawn <- risk(x, 50, draws = 40, ...)
    # Both are means of 2,000 futures. The 1 allows for a count being whole.
    pooled <- (known$risk + drawn$risk) / 2
    se <- (individuals || is_stochastic(model)) * sqrt(2 * (pooled * (1 - pooled) * 2000 + 1))
    law_equal(drawn$risk, known$risk, se / 2000, what = "With no error, the risk")
    law_equal(
      drawn$minimum, known$minimum, sqrt(known$minimum_se^2 + drawn$minimum_se^2),
      what = "With no error, the minimum"
    )
  }
  law_part(c("vanishing errors", kind), check_vanishing(se = errors(1e-10)))
}

# A function is applied to each draw, which is slow where rates vary.
other_scenarios <- function(x) {
  model <- resolve_model(x)
  fewer <- function(x) changed_by(x, every_birth(x), times = 0.8)
  if (!is.null(draws_of(model))) {
    return(list(fewer(x)))
  }
  capped <- function(x) density_model(x, "ceiling", sum(law_start(x)))
  c(list(fewer(x), fewer), if (length(law_rates(x)) > 0 && !is_crowded(model)) capped)
}

# A rate's mean size, or its distance from 1 if that is less.
rate_size <- function(x, rate) {
  system <- rate_system(at_mean_rates(x))
  size <- mean(abs(system$values[system$rate == rate, ]))
  max(min(size, abs(1 - size)), 1e-3 * size)
}

# Law 5. In a mortal life cycle, lambda is above 1 exactly when R0 is, and otherwise extinction is
# certain. Each model is also moved to just either side of that threshold.
law_of_threshold <- function(x, case) {
  model <- resolve_model(x)
  births <- every_birth(x)
  # Extinction is for survival that sums to at most 1, so growth must be that of the same model.
  if (length(law_rates(x)) > 0 && any(unlist(lapply(survival_of(model), colSums)) > 1)) {
    x <- update(x, max_survival = 1)
  }
  if (!is.null(births$component) && !in_continuous_time(model)) {
    if (law_figure(changed_by(x, births, times = 0), "lambda")[["value"]] > 1 - law_rounding) {
      return(law_entry("refused", "not mortal"))
    }
  }
  law_part("as it is", check_threshold(x))
  now <- law_figure(x, "r0")
  if (now[["value"]] > 0) {
    margin <- if (is_stochastic(model)) 0.3 else 1e-3 + 100 * now[["se"]]
    for (sign in c(-1, 1)) {
      moved <- changed_by(x, births, times = (1 + sign * margin) / now[["value"]])
      law_part(if (sign < 0) "below" else "above", check_threshold(moved))
    }
  }
}

check_threshold <- function(x) {
  figures <- cbind(law_figure(x, "lambda"), law_figure(x, "r0"))
  if (any(abs(figures["value", ] - 1) <= law_errors * figures["se", ] + law_rounding)) {
    return(law_entry("loose"))
  }
  grows <- figures["value", ] > 1
  law_holds(grows[1] == grows[2], "Lambda and R0 are", toString(figures["value", ]))
  # Following whole lineages that may last is slow in a random environment.
  if (!grows[1] || !is_stochastic(resolve_model(x))) {
    law_part("extinction", {
      found <- extinction_probability(x, law_start(x, 1), replicates = 50)
      if (grows[1]) {
        law_holds(found$persistence > 0, "A growing population is certain to die out")
      } else {
        law_equal(found$probability, 1, found$se, what = "The chance of extinction")
      }
    })
  }
}

# Law 7. What equilibrium() says is what project_population() does.
law_of_long_run <- function(x, case) {
  if (!is_crowded(resolve_model(x))) {
    return(invisible())
  }
  start <- law_start(x, one_of(c(1, 20, 200)))
  found <- equilibrium(x, initial = start, steps = law_steps(x))
  outcome <- found$outcome[1]
  law_part(outcome, switch(outcome,
    settles = check_orbit(x, found, start),
    `dies out` = check_trend(x, start, -1),
    unbounded = check_trend(x, start, 1),
    undecided = law_entry("refused", "undecided"),
    check_long_means(x, found, start)
  ))
}

# The numbers by season and stage, by cycle and by replicate.
projected_cycles <- function(x, start, cycles, replicates = NULL) {
  model <- resolve_model(x)
  rows <- project_population(x, start, cycles * season_count(model), replicates = replicates)
  rows <- as.data.frame(rows)
  rows <- rows[rows$time < max(rows$time), ]
  order <- order(rows[["replicate"]] %||% numeric(nrow(rows)), rows$time)
  array(rows$abundance[order], c(sum(lengths(model_stages(model))), cycles, replicates %||% 1))
}

# The orbit repeats itself. If it is stable and there is a `start`, that leads to it.
check_orbit <- function(x, found, start = NULL) {
  period <- max(found$phase)
  orbit <- matrix(found$abundance, ncol = period)
  path <- projected_cycles(x, orbit[seq_along(law_start(x)), 1], period + 1)
  law_equal(
    c(path), c(orbit, orbit[, 1]), 0, law_rounding * sum(orbit) * max(1, found$multiplier[1]),
    what = "From the orbit, the projection"
  )
  # The multiplier says when a small disturbance has shrunk by e^60. Coming near may take longer.
  cycles <- period * ceiling(200 / period + 60 / -log(min(found$multiplier[1], 0.99999)))
  if (!is.null(start) && cycles < 2e4) {
    repeat {
      end <- projected_cycles(x, start, cycles)[, cycles, 1]
      nearest <- orbit[, which.min(colSums(abs(orbit - end)))]
      cycles <- 5 * cycles
      if (sum(abs(end - nearest)) < law_rounding * sum(nearest) || cycles > 1e5) break
    }
    law_equal(end, nearest, 0, law_rounding * sum(nearest), what = "From the start, the projection")
  }
}

# The typical log total moves one way between cycles 300 and 1,500, or has nowhere left to fall.
check_trend <- function(x, start, sign) {
  model <- resolve_model(x)
  steps <- c(300, 1500) * season_count(model)
  rows <- project_population(
    x, start, steps[2],
    log = TRUE, summary = "totals", replicates = if (is_stochastic(model)) 15
  )
  logs <- vapply(steps, function(time) stats::median(rows$log_abundance[rows$time == time]), 0)
  law_holds(
    sign * diff(logs) > 0 || logs[2] == sign * Inf, "The log totals go from", logs[1], "to", logs[2]
  )
}

# Means over late cycles. They are in 32 batches: replicates, or else stretches of one path.
check_long_means <- function(x, found, start) {
  random <- is_stochastic(resolve_model(x))
  path <- if (random) projected_cycles(x, start, 1200, 32) else projected_cycles(x, start, 19800)
  late <- path[, -seq_len(600), , drop = FALSE]
  means <- apply(array(late, c(nrow(late), 600, 32)), 3, rowMeans)
  means <- matrix(means, ncol = 32)
  se <- sqrt(apply(means, 1, stats::var) / 32 + found$se^2)
  law_equal(rowMeans(means), found$abundance, se, what = "The projection's mean")
}
