# Structure, generation time and elasticities of a model whose rates vary, from simulated batches.

# Chooses the class of stages that C_varying_state() follows: the fastest, or the fastest that
# breeds. `whole` says that the other stages can be simulated too. They cannot if they might outgrow
# that class, or if it has cohorts that never mix.
followed_class <- function(setup, effort, birth_weight = 1, breeders = FALSE) {
  classes <- setup$classes
  eligible <- !breeders | vapply(classes, `[[`, NA, "breeds")
  check_steady(setup$model, if (any(eligible)) "ok" else "dies_out")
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

varying_state <- function(setup, followed, wanted, settings) {
  .Call(C_varying_state, setup$compiled, followed, wanted, settings)
}

# Calls batches_within() for a varying model. The rows are sums over a whole cycle, and are named as
# in src/varying.c.
varying_batches <- function(setup, followed, wanted, effort, error, simulate = varying_state) {
  x <- setup$model
  compiled <- setup$compiled
  seasons <- season_count(x)
  rows <- compiled$stages + length(compiled$slot) + length(wanted$slots)
  check_limit(256 * seasons * rows, "entries", "The simulation's sums")
  run <- function(settings) {
    found <- checked_run(x, simulate(setup, followed, wanted, settings))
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
  followed <- followed_class(setup, effort)
  if (!followed$whole) {
    refuse_unmixed()
  }
  found <- varying_batches(setup, followed, list(structure = TRUE), effort, function(batches) {
    jackknife(named_rows(batches, "proportion"))$se
  })
  value <- jackknife(named_rows(found$batches, "value"))
  warn_of_values(value)
  growth <- class_growth(setup, followed$classes, 1, effort)
  structure_from_batches(x, found$batches, growth, value, found$notes)
}

generation_time_of_varying <- function(x, definition, effort) {
  setup <- varying_setup(x)
  births <- function(batches) unlist(jackknife(named_rows(batches, "births"))) / season_count(x)
  simulated_generation_time(
    x, x, definition, effort,
    elasticity = function(log_divisor) {
      followed <- followed_class(setup, effort, exp(-log_divisor), breeders = TRUE)
      followed$whole <- FALSE
      relative_se <- function(batches) births(batches)[["se"]] / births(batches)[["value"]]
      births(varying_batches(setup, followed, list(), effort, relative_se)$batches)
    },
    growth_of = function(x, effort) class_growth(setup, breeding_classes(setup), 1, effort)
  )
}

# The position among a year's entries of each formula, in each season.
formula_places <- function(x) {
  vital <- vital_of(x)
  c(outer(entry_cells(vital), length(vital$stages)^2 * (seq_len(season_count(x)) - 1), `+`))
}

# Batches of elasticities by entry, laid out as by flows_of_matrix().
flows_of_varying <- function(x, effort) {
  setup <- varying_setup(x)
  own <- function(batches) named_rows(batches, "entry_elasticity") / season_count(x)
  found <- varying_batches(
    setup, followed_class(setup, effort), list(entries = TRUE), effort,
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
  followed <- followed_class(setup, effort)
  found <- varying_batches(setup, followed, list(entries = TRUE), effort, function(batches) {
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
