# The long run of a density-dependent population in a random environment, by simulation. A "future"
# is one simulated population.

long_run_probs <- c(low = 0.025, median = 0.5, high = 0.975)

# The outcome of each end that leaves no long-run state.
ending_outcomes <- c(dies = "dies out", grows = "unbounded", crashes = "undecided")

# `initial` is for the first season; NULL starts a rare population.
random_equilibrium <- function(x, initial, effort) {
  run <- long_run_start(x, initial)
  model <- future_model(x)
  rare <- rare_trend(x, effort)
  fate <- long_run_fate(x, run, effort, model, rare, !is.null(initial))
  if (fate$end %in% names(ending_outcomes)) {
    return(unsettled_result(x, fate, initial))
  }
  if (fate$end == "drifts" || rare == 0) {
    warn("mixing", c(
      "The population may not have settled in {plural(fate$cycles, 'cycle')}.",
      i = "The result may be biased by more than its standard error. Look at {.fn growth_rate},
           and at {.fn project_population} over the time that matters."
    ))
  }
  found <- long_run_figures(x, run, effort, model, fate$cycles)
  notes <- c(found$notes, if (rare < 0) {
    "A rare population declines, so this state lasts only until a bad run of years ends it."
  })
  long_run_result(x, found$columns, if (fate$end == "drifts") "undecided" else "fluctuates", notes)
}

long_run_start <- function(x, initial) {
  stages <- length(model_stages(x)[[1]])
  run <- list(initial = initial %||% rep(1e-3 / stages, stages), steps = 0, replicates = 128)
  future_run(x, run)
}

# Whether the population dies out, grows or settles. One that declines at low density can last only
# if its formulas depend on density and its starting numbers were `given`.
long_run_fate <- function(x, run, effort, model, rare, given) {
  if (rare < 0 && !(given && has_crowded_formulas(x))) {
    return(list(end = "dies"))
  }
  fate <- settling_run(x, run, effort, model)
  # One that grows at low density recovers from any crash, unless that leaves exactly nobody.
  if (all(fate$end == "dies", rare > 0, fate$viable, can_round_to_nothing(x))) {
    fate$end <- "crashes"
  }
  fate
}

can_round_to_nothing <- function(x) {
  formulas <- c(vital_of(x)$formula, vital_of(x)$rates)
  !has_crowded_formulas(x) || any(unlist(lapply(formulas, all.names)) %in% c("exp", "plogis"))
}

long_run_result <- function(x, columns, outcome, notes) {
  columns$outcome <- rep(outcome, length(columns$abundance))
  new_result(c(stage_columns(x), columns), "random_equilibrium", x, notes)
}

# The sign of a rare population's growth, or 0 if it cannot be told from none.
rare_trend <- function(x, effort) {
  if (depends_on_shares(x)) {
    return(trend_by_shares(x))
  }
  usual <- check_effort(threads = effort$threads)
  growth <- suppressWarnings(growth_of(x, usual), classes = "fluxpop_warning")
  if (growth$log_lambda <= 0 && !is.null(lost_group(x, 0, usual))) {
    return(1)
  }
  if (abs(growth$log_lambda) > 3 * growth$se) sign(growth$log_lambda) else 0
}

# Simulates for longer and longer, until the populations die out, grow without limit or settle.
# Gives that `end`, and the number of `cycles` that it took. The founders are `viable` unless they
# are in only some stages, and never grew.
settling_run <- function(x, run, effort, model) {
  seasons <- season_count(x)
  run[c("detail", "log")] <- list("totals", TRUE)
  for (cycles in Filter(function(n) n == 200 || n * seasons < 2e4, 200 * 4^(0:3))) {
    run$steps <- cycles * seasons
    check_limit(run$replicates * run$steps, "entries", "The simulation")
    logs <- tryCatch(
      call_futures("paths", x, run, effort, model)$value,
      fluxpop_error_range = function(error) rep(Inf, run$replicates * (run$steps + 1))
    )
    logs <- matrix(logs, ncol = run$replicates)[1 + seasons * seq_len(cycles), ]
    last <- logs[cycles, ] - log(sum(run$initial))
    gone <- is.nan(last) | last < -230
    end <- if (any(gone)) "dies" else if (any(last > 230)) "grows"
    if (!is.null(end) || (has_settled(logs) && stages_agree(x, run, effort, model, cycles))) {
      viable <- any(all(run$initial > 0), diff(logs) > 0, na.rm = TRUE)
      return(list(end = end %||% "settles", cycles = cycles, gone = mean(gone), viable = viable))
    }
  }
  list(end = "drifts", cycles = cycles)
}

# Whether the log totals, by cycle and replicate, have neither a trend nor a growing spread.
has_settled <- function(logs) {
  quarter <- nrow(logs) / 4
  early <- logs[quarter + seq_len(quarter), ]
  late <- logs[3 * quarter + seq_len(quarter), ]
  change <- colMeans(late) - colMeans(early)
  spread <- function(part) mean((part - mean(part))^2)
  abs(mean(change)) <= 2.5 * stats::sd(change) / sqrt(length(change)) + 1e-9 &&
    spread(late) <= 1.3 * spread(early) + 1e-18
}

# Whether each stage is distributed at a quarter of the `cycles` as at the end. A steady total, as
# under a ceiling, can hide stages that are still changing.
stages_agree <- function(x, run, effort, model, cycles) {
  after <- function(burn_in) {
    long_run_batches(x, run, effort, model, burn_in, 1024 * season_count(x) * min(cycles / 10, 50))
  }
  early <- after(cycles / 4)
  late <- after(cycles)
  allowed <- 4.5 * sqrt(early$errors^2 + late$errors^2) + 1e-9 * max(late$figures)
  all(abs(early$figures - late$figures) <= allowed)
}

unsettled_result <- function(x, fate, initial) {
  value <- if (fate$end == "dies") 0 else NA_real_
  figures <- matrix(value, length(long_run_probs) + 1, length(stage_columns(x)$stage))
  outcome <- ending_outcomes[[fate$end]]
  note <- c(
    ending_words(outcome, fate[["gone"]], fate$cycles),
    if (fate$end == "dies") larger_start_note(x, initial)
  )
  long_run_result(x, long_run_columns(figures, figures), outcome, note)
}

# The result's columns, from matrices with a row for the mean and for each quantile.
long_run_columns <- function(figures, errors) {
  names <- c("abundance", "se", rbind(names(long_run_probs), paste0(names(long_run_probs), "_se")))
  rows <- lapply(seq_len(nrow(figures)), function(i) list(figures[i, ], errors[i, ]))
  stats::setNames(unlist(rows, recursive = FALSE), names)
}

# Makes a first run, and a longer one if the errors of the means call for it. The longer run is
# capped by its cost unless the user gave a `tol`.
long_run_figures <- function(x, run, effort, model, burn_in) {
  nodes <- seq_along(stage_columns(x)$stage)
  steps <- effort$steps %||% min(2e5, effort$max_steps)
  found <- long_run_batches(x, run, effort, model, burn_in, steps)
  short <- function() {
    max(found$errors[1, nodes] / se_sought(effort, derived_tol, found$figures[1, nodes]))
  }
  if (is.null(effort$steps) && short() > 1) {
    affordable <- if (is.null(effort$tol)) 2e7 / max(lengths(model_stages(x))) else Inf
    steps <- min(1.3 * found$steps * short()^2, effort$max_steps, affordable)
    if (steps > found$steps) {
      found <- long_run_batches(x, run, effort, model, burn_in, steps)
    }
    capped <- steps == effort$max_steps && short() > 1
    warn_of_caveats(if (capped) "capped", max(found$errors[1, nodes]), effort)
  }
  total <- vapply(signif(found$figures[, length(nodes) + 1], 3), big_number, "")
  list(
    columns = long_run_columns(
      found$figures[, nodes, drop = FALSE], found$errors[, nodes, drop = FALSE]
    ),
    notes = c(sprintf(
      "In the long run the total%s averages %s, and is between %s and %s for 95%% of the time.",
      if (season_count(x) > 1) paste(" in season", quoted(model_seasons(x)[1])) else "",
      total[1], total[2], total[4]
    ), found$notes)
  )
}

# The long-run means and quantiles. Their errors come from the spread among 32 independent batches
# of futures. A quantile's error also includes half the width of its bin in the histogram, since
# values may pile up anywhere in a bin, as they do under a ceiling.
long_run_batches <- function(x, run, effort, model, burn_in, steps) {
  seasons <- season_count(x)
  run[c("batches", "replicates", "probs")] <- list(32L, 1024, unname(long_run_probs))
  cycles <- min(ceiling(steps / seasons / run$replicates), floor(3.9e6 / seasons))
  run$from <- burn_in * seasons
  run$steps <- run$from + cycles * seasons - 1
  check_sketches(length(run$weights) + seasons, run$batches, cycles * run$replicates)
  found <- call_futures("spread", x, run, effort, model)
  whole <- sketch_figures(found$whole, run$probs)
  batch <- sketch_figures(found$batch, run$probs)
  figures <- exp(rbind(whole$mean, whole$quantile))
  each <- matrix(exp(rbind(batch$mean, batch$quantile)), ncol = run$batches)
  variances <- apply(each, 1, stats::var) / run$batches
  # Near a gap in the distribution a quantile can jump. The 10th and 23rd of the 32 batches bound a
  # 95% interval for their median, which shows that. The estimate lies on one side of the gap, so
  # its error must reach across the whole gap. If a few batches fall inside the gap, the interval
  # spans most of their range, and is itself taken as the gap.
  jumps <- apply(each, 1, function(own) {
    own <- sort(own)
    inner <- own[23] - own[10]
    gap <- if (isTRUE(inner > 0.6 * diff(range(own)))) inner else max(diff(own[10:23]))
    max(inner / 3.92, gap / 1.9)
  })
  variances <- ifelse(row(figures) > 1, pmax(variances, jumps^2), variances)
  list(
    figures = figures, errors = sqrt(variances + rbind(0, whole$width / 2)^2),
    means = matrix(exp(batch$mean), ncol = run$batches),
    steps = cycles * seasons * run$replicates, notes = c(found$notes, sketch_note(whole))
  )
}
