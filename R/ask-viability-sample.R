# The sampling error of the rates, carried into the figures of viability().

# A function that gives the scenarios at a fresh draw of the rates, or NULL without `sampling`.
scenario_sampler <- function(scenarios, sampling, sizes, se) {
  given <- sum(!is.null(sizes), !is.null(se))
  if (given > sampling) {
    abort("argument", "Give one of {.arg sizes} and {.arg se} at most, and neither with
      {.code sampling = FALSE}.")
  }
  if (!sampling) {
    return(NULL)
  }
  for (one in Filter(function(one) !has_futures(one$model), scenarios)) {
    unsupported(one$model, "`sampling`", why = paste(
      "It has no table of fates or named rates to draw again.",
      "Compare scenarios with low and high rates instead."
    ))
  }
  own <- vapply(scenarios, function(one) is.null(one$change), NA)
  draw <- if (is.null(se)) {
    posterior_sampler(scenarios[own], sizes)
  } else {
    error_sampler(scenarios[own], se)
  }
  if (is.null(se) || !names_rates(se, scenarios[[1]]$model)) {
    check_changes_by_entry(scenarios[!own], scenarios[[1]]$model)
  }
  function() {
    models <- draw()
    Map(function(one, name) {
      one$model <- if (is.null(one$change)) {
        models[[name]]
      } else {
        in_scenario(one$name, resolve_model(one$change(models[[1]])))
      }
      one
    }, scenarios, names(scenarios))
  }
}

need_fixed_entries <- function(x) {
  if (runs_formulas(x)) {
    abort("unsupported", c(
      "The entries of this model vary or are crowded by its formulas, so they cannot be drawn.",
      i = "Give {.arg se} by rate, as in {.code se = c(survival = 0.05)}."
    ))
  }
}

# A scenario's function must do the same to a model that has lost its formulas.
check_changes_by_entry <- function(scenarios, first) {
  entries <- function(x) entry_coordinates(x, if (has_split(x)) "r0" else "lambda")
  bare <- with_entries(first, entries(first))
  for (one in if (!is.null(vital_of(first))) scenarios) {
    same <- attempt(all.equal(entries(one$change(bare)), entries(one$model)))$value
    if (!isTRUE(same)) {
      in_scenario(one$name, abort("argument", c(
        "Its function needs the model's formulas, which draws of the entries lack.",
        i = "Give {.arg se} by rate, or change entries, as in {.code update(x, from = , times = )}."
      )))
    }
  }
}

scenario_design <- function(x, sizes) {
  need_fixed_entries(x)
  need_split(x, "The sampling error")
  if (is.null(sizes %||% records_of(x))) {
    abort("argument", c(
      "The model does not say how many individuals were observed.",
      i = "Give {.arg sizes} or {.arg se}, or build it from field records with {.fn count_model}.",
      i = "To change a counted model, give the scenario as a function:
           {.code function(x) update(x, ...)}."
    ))
  }
  design <- if (is.null(sizes)) records_of(x) else size_design(x, sizes)
  layout <- sample_layout(x, design)
  needed <- needed_entries(x, layout)
  warn_of_unseen(x, layout, needed, "posterior")
  list(design = posterior_design(design, layout, needed), layout = layout)
}

posterior_sampler <- function(scenarios, sizes) {
  plans <- lapply(scenarios, function(one) in_scenario(one$name, scenario_design(one$model, sizes)))
  first <- plans[[1]]$layout
  shared <- lapply(plans, function(plan) {
    if (!is.null(sizes) && length(plan$layout$rate) == length(first$rate)) {
      same <- plan$layout$rate == first$rate
      which(same & (first$birth | !first$column %in% first$column[!same & !first$birth]))
    }
  })
  function() {
    entries <- lapply(plans, function(plan) .Call(C_resample, plan$design, 1L, TRUE)$entries)
    Map(function(one, own, at) {
      with_entries(one$model, replace(own, at, entries[[1]][at]))
    }, scenarios, entries, shared)
  }
}

# Every model's rates take the same quantiles of their own distributions.
error_sampler <- function(scenarios, se) {
  errors <- lapply(scenarios, function(one) {
    in_scenario(one$name, if (names_rates(se, one$model)) {
      rate_coordinates(c(rate_error_source(one$model, se), list(model = one$model)))
    } else {
      need_fixed_entries(one$model)
      entry_error_coordinates(c(entry_error_source(one$model, se), list(model = one$model)))
    })
  })
  count <- length(errors[[1]]$se)
  root <- if (!is.null(errors[[1]]$correlation)) {
    parts <- eigen(errors[[1]]$correlation, symmetric = TRUE)
    parts$vectors %*% (sqrt(pmax(parts$values, 0)) * t(parts$vectors))
  }
  function() {
    z <- stats::rnorm(count)
    z <- if (is.null(root)) z else c(root %*% z)
    Map(function(one, own) {
      own$vary(one$model, rates_at(z, own$value, own$se))
    }, scenarios, errors)
  }
}

# The values at normal scores `z` of rates with these means and errors, each within its range.
rates_at <- function(z, mean, se) {
  value <- mean + z * se
  p <- stats::pnorm(z)
  size <- mean * (1 - mean) / se^2 - 1
  skewed <- mean > 0 & se > 1e-6 * mean
  beta <- skewed & size > 2
  gamma <- skewed & !beta
  value[beta] <- stats::qbeta(p[beta], (mean * size)[beta], ((1 - mean) * size)[beta])
  value[gamma] <- stats::qgamma(p[gamma], (mean / se)[gamma]^2, (mean / se^2)[gamma])
  value
}

sampled_viability <- function(scenarios, redraw, draws, run, effort) {
  progress <- progress_bar(environment())
  rlang::local_options(fluxpop.progress = FALSE)
  # One run at the estimated rates comes first, so that a fault in the arguments is an error and not
  # a failed draw.
  notes <- tally_futures(scenarios, replace(run, "replicates", 1), effort)$notes
  times <- curve_times(run$steps)
  check_limit(draws * length(times) * length(run$thresholds) * length(scenarios), "rows", "The run")
  total <- 0
  kept <- problems <- list()
  for (draw in seq_len(draws)) {
    one <- attempt(tally_futures(redraw(), run, effort))
    problems[[draw]] <- unique(one$problems) %||% character()
    if (!is.null(one$value)) {
      share <- fallen_share(one$value$falls, one$value$count)
      total <- total + share
      kept[[length(kept) + 1]] <- list(
        curve = share[times + 1, ], risk = share[run$steps + 1, ],
        median = halfway_time(share, Inf), minimum = one$value$minimum
      )
    }
    if (!is.null(progress)) {
      progress(draw / draws)
    }
  }
  report_draws(problems, draws - length(kept))
  c(spread_of_draws(kept, total / length(kept), run), list(draws = length(kept), notes = notes))
}

report_draws <- function(problems, failed) {
  troubled <- sum(lengths(problems) > 0)
  if (troubled == 0) {
    return(invisible())
  }
  cause <- c(x = "Most often: {names(which.max(table(unlist(problems))))}")
  if (failed > length(problems) / 2) {
    abort("argument", c("{failed} of {length(problems)} draws of the rates failed.", cause))
  }
  warn("replicates", c(
    "{troubled} of {length(problems)} draws of the rates gave a warning or failed.", cause,
    i = if (failed > 0) "The {failed} that failed are left out, which may bias every scenario."
  ))
}

# `share` is the mean over the draws, by time and case.
spread_of_draws <- function(kept, share, run) {
  values <- function(field) do.call(cbind, lapply(kept, function(one) c(one[[field]])))
  ends <- function(x, type = 7) {
    apply(x, 1, stats::quantile, c(0.025, 0.975), names = FALSE, type = type)
  }
  figures <- function(x, names) {
    limits <- ends(x)
    stats::setNames(list(rowMeans(x), apply(x, 1, stats::sd), limits[1, ], limits[2, ]), names)
  }
  risk <- values("risk")
  first <- risk[rep_len(seq_along(run$thresholds), nrow(risk)), , drop = FALSE]
  median <- ends(values("median"), type = 1)
  median[median == Inf] <- NA
  minimum <- figures(values("minimum"), c("minimum", "minimum_se", "lower", "upper"))[1:2]
  list(
    columns = c(
      figures(risk, c("risk", "se", "lower", "upper")),
      figures(risk - first, paste0("difference", c("", "_se", "_lower", "_upper"))),
      list(median_time = halfway_time(share), median_lower = median[1, ]),
      list(median_upper = median[2, ]), lapply(minimum, rep, each = length(run$thresholds))
    ),
    curves = figures(values("curve"), c("risk", "se", "lower", "upper"))[-2]
  )
}
