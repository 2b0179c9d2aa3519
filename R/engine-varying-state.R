# Averages over the long-run state of a model whose rates vary.

# Whom to follow, for C_varying_state(): the fastest class, or the fastest that breeds. The other
# stages are kept, as `whole`, unless they would outgrow it or it has cohorts.
varying_course <- function(setup, effort, birth_weight = 1, breeders = FALSE) {
  classes <- setup$classes
  eligible <- !breeders | vapply(classes, `[[`, NA, "breeds")
  need_lineage(any(eligible))
  best <- 1
  tied <- FALSE
  if (length(classes) > 1) {
    growth <- vapply(classes, function(class) {
      found <- quietly(class_growth(setup, list(class), birth_weight, effort), "tolerance")
      c(found$log_lambda, found$se)
    }, numeric(2))
    best <- which.max(replace(growth[1, ], !eligible, -Inf))
    tied <- growth[1, ] + 4 * sqrt(growth[2, ]^2 + growth[2, best]^2) >= growth[1, best]
    tied[best] <- FALSE
    check_steady(setup$model, if (any(tied & eligible)) "not_unique" else "ok")
  }
  list(
    classes = classes[best], birth_weight = birth_weight,
    whole = !any(tied) && !classes[[best]]$cohorts
  )
}

need_lineage <- function(lasts) {
  if (!lasts) {
    abort("dies_out", c(
      "The population has no long-run state: it is certain to die out.",
      i = no_lineage_note
    ))
  }
}

varying_state <- function(setup, course, wanted, settings) {
  .Call(C_varying_state, setup$compiled, course, wanted, settings)
}

# As random_batches(), with rows named as in src/varying.c. They are for a whole cycle.
varying_batches <- function(setup, course, wanted, effort, error, simulate = varying_state) {
  x <- setup$model
  compiled <- setup$compiled
  seasons <- season_count(x)
  rows <- compiled$stages + length(compiled$slot) + length(wanted$slots)
  check_limit(256 * seasons * rows, "entries", "The simulation's sums")
  run <- function(settings) {
    found <- checked_run(x, simulate(setup, course, wanted, settings))
    means <- Filter(is.double, found$means)
    chains <- length(means$births)
    found$batches <- t(matrix(unlist(means, use.names = FALSE), chains))
    rownames(found$batches) <- rep(names(means), lengths(means) / chains)
    found
  }
  cost <- 12 * length(compiled$curves) + 2 * (length(compiled$program$ops) + rows)
  affordable <- function(burn_in) default_budget / (2 * cost) - 128 * seasons * burn_in
  batches_within(run, seasons, affordable, effort, error)
}

structure_of_varying <- function(x, effort) {
  setup <- varying_setup(x)
  course <- varying_course(setup, effort)
  if (!course$whole) {
    refuse_unmixed()
  }
  found <- varying_batches(setup, course, list(structure = TRUE), effort, function(batches) {
    jackknife(named_rows(batches, "proportion"))$se
  })
  value <- jackknife(named_rows(found$batches, "value"))
  warn_of_values(value)
  growth <- class_growth(setup, course$classes, 1, effort)
  structure_from_batches(x, found$batches, growth, value, found$notes)
}

generation_time_of_varying <- function(x, definition, effort) {
  setup <- varying_setup(x)
  births <- function(batches) unlist(jackknife(named_rows(batches, "births"))) / season_count(x)
  simulated_generation_time(
    x, x, definition, effort,
    elasticity = function(log_divisor) {
      course <- varying_course(setup, effort, exp(-log_divisor), breeders = TRUE)
      course$whole <- FALSE
      relative_se <- function(batches) births(batches)[["se"]] / births(batches)[["value"]]
      births(varying_batches(setup, course, list(), effort, relative_se)$batches)
    },
    growth_of = function(x, effort) class_growth(setup, breeding_classes(setup), 1, effort)
  )
}

# The position among a year's entries of each formula, in each season.
formula_places <- function(x) {
  vital <- vital_of(x)
  c(outer(entry_cells(vital), length(vital$stages)^2 * (seq_len(season_count(x)) - 1), `+`))
}

# As flows_of_matrix().
flows_of_varying <- function(x, effort) {
  setup <- varying_setup(x)
  own <- function(batches) named_rows(batches, "entry_elasticity") / season_count(x)
  found <- varying_batches(
    setup, varying_course(setup, effort), list(entries = TRUE), effort,
    function(batches) jackknife(own(batches))$se
  )
  flows <- lapply(c(fertility = "fertility", survival = "survival"), function(part) {
    mine <- rep(vital_of(x)$component == part, season_count(x))
    all <- matrix(0, length(entry_nodes(x)$from), ncol(found$batches))
    sums <- rowsum(own(found$batches)[mine, , drop = FALSE], formula_places(x)[mine])
    all[as.integer(rownames(sums)), ] <- sums
    all
  })
  c(flows, list(projection = flows$fertility + flows$survival, steps = found$steps))
}

elasticities_of_varying <- function(x, effort) {
  setup <- varying_setup(x)
  seasons <- season_count(x)
  entry <- formula_places(x)
  # The three parts, each with a row for each entry that has a formula.
  parts <- function(batches) {
    own <- function(name) named_rows(batches, name)
    total <- rowsum(own("entry_elasticity"), entry) / seasons
    of_mean <- rowsum(own("entry_gradient") * own("entry"), entry) / seasons
    list(elasticity = total, elasticity_mean = of_mean, elasticity_variability = total - of_mean)
  }
  course <- varying_course(setup, effort)
  found <- varying_batches(setup, course, list(entries = TRUE), effort, function(batches) {
    jackknife(batches, function(means) do.call(rbind, parts(means)))
  })
  batches <- found$batches
  figures <- lapply(rlang::set_names(names(parts(batches))), function(name) {
    jackknife(batches, function(means) parts(means)[[name]])
  })
  variation <- jackknife(batches, function(means) colSums(parts(means)$elasticity_variability))
  rows <- entry_columns(average_year(at_mean_rates(x)))
  elasticity_result(x, rows, figures, variation, sort(unique(entry)), found$notes)
}

# The mean and sd of each rate's normal, given all the others: see fp_conditional, which is
# in src/core/varying/rate_gradient.h.
conditional_normals <- function(x) {
  correlation <- correlations_of(x)
  own <- rate_field(draws_of(x), "autocorrelation")
  process <- autoregression(correlation$within, correlation$between, own)
  parts <- eigen(process$shock, symmetric = TRUE)
  inverse <- parts$vectors %*% (t(parts$vectors) / pmax(parts$values, 1e-10))
  lagged <- inverse %*% process$carry
  now <- inverse + crossprod(process$carry, lagged)
  precision <- diag(now)
  diag(now) <- 0
  sd <- 1 / sqrt(precision)
  list(
    weight = c(t(cbind(lagged, -now, t(lagged)) / precision)),
    sd = replace(sd, abs(sd - 1) < 1e-12, 1)
  )
}
