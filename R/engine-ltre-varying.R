# Life table response experiments between models whose rates vary. The difference is split among the
# mean and the standard deviation of each rate.

# The means and sds move from one model's values to the other's, once with everything else as in `x`
# and once as in `reference`. The effect of exchanging everything else is measured at both ends.
ltre_of_varying <- function(x, reference, of, method, by, effort) {
  models <- comparable_formulas(list(x, reference))
  draws <- lapply(models, draws_of)
  draws <- Map(function(own, other) c(own, other[!names(other) %in% names(own)]), draws, rev(draws))
  columns <- moment_columns(models, draws[[1]])
  change <- columns$value - columns$reference
  between <- Map(function(own, drawn, start) {
    function(share) {
      values <- (1 - share) * columns$reference + share * columns$value
      with_moments(own, drawn, columns, values, values - start)
    }
  }, models, draws, columns[c("value", "reference")])
  alike <- c(is_reached(between[[1]](0), reference), is_reached(between[[2]](1), x))
  if (any(alike)) {
    between <- between[which(alike)[1]]
  }
  segments <- lapply(between, function(model) {
    slope <- function(x, share) moment_slope(model, share, columns, of, effort, x)
    list(model = model, slope = slope, weight = 1 / length(between))
  })
  found <- along_path(segments[any(change != 0)], length(change) + 1, of, method, effort)
  swap <- if (any(alike)) {
    list(value = 0, se = 0)
  } else {
    swap_effect(lapply(0:1, function(end) lapply(between, do.call, list(end))), of, effort)
  }
  columns <- lapply(columns, `[`, c(seq_along(change), NA))
  columns$parameter[length(change) + 1] <- "other"
  path_result(columns, found, models, of, method, effort, swap = swap, notes = if (!any(alike)) {
    "\"other\" is the effect of differences in distributions, correlations and environments."
  })
}

comparable_formulas <- function(models) {
  shapes <- lapply(lapply(models, vital_of), vital_shape)
  if (!identical(shapes[[1]], shapes[[2]])) {
    abort("shape", c(
      "To be compared with a model whose rates vary, a model needs the same formulas and rates.",
      i = "Change its {.arg rates} with {.fn update}, or compare their {.fn mean} models."
    ))
  }
  check_same_stages(models, pair_names)
}

# A row for the mean of each rate that is given, and for the sd of each that varies in either model.
moment_columns <- function(models, draws) {
  sides <- rate_sides(lapply(lapply(models, at_mean_rates), as_random))
  rows <- sides[[1]]$columns
  for (name in names(draws)) {
    check_drawn_alike(models, name)
  }
  spread <- names(draws)[rate_field(draws, "distribution") != "bernoulli"]
  at <- rep(seq_along(rows$rate), 1 + rows$rate %in% spread)
  is_sd <- duplicated(at)
  values <- Map(function(side, x) {
    sds <- rate_field(draws_of(x), "sd")[as.character(rows$rate[at][is_sd])] %||% 0
    replace(weighted_rows(side$values, side$chain)[at], is_sd, replace(sds, is.na(sds), 0))
  }, sides, models)
  c(lapply(rows, `[`, at), list(
    parameter = as_factor(1 + is_sd, c("mean", "sd", "other")), value = values[[1]],
    reference = values[[2]]
  ))
}

check_drawn_alike <- function(models, name) {
  kinds <- unlist(lapply(models, function(x) draws_of(x)[[name]]$distribution))
  tabled <- vapply(models, function(x) name %in% colnames(vital_of(x)$table), NA)
  if (any(tabled) || length(unique(kinds == "bernoulli")) > 1) {
    abort("shape", c(
      "The rate {quoted(name)} varies in ways that have no model halfway between them.",
      i = "Draw it from the same distribution in both models, or hold it fixed in one."
    ))
  }
}

# The model whose `rows` have these `values`, which are `shifts` from its own.
with_moments <- function(x, draws, rows, values, shifts) {
  means <- which(rows$parameter == "mean")
  for (i in means) {
    name <- as.character(rows$rate[i])
    change <- list(plus = shifts[i])
    if (name %in% names(draws)) {
      sd <- values[rows$rate == name & rows$parameter == "sd"]
      change <- list(value = revised_rate(draws[[name]], mean = values[i], sd = c(sd, 0)[1]))
    }
    season <- match(rows[["season"]][i] %||% NA, model_seasons(x))
    cases <- rep(is.na(season) | seq_len(season_count(x)) == season, year_count(x))
    x <- quietly(with_rate_of_vital(x, name, cases, change, i < max(means)), "survival")
  }
  x
}

# Whether a model from with_moments() is the same as `x`. Correlations count only among rates that
# vary.
is_reached <- function(model, x) {
  same <- function(a, b) isTRUE(all.equal(a, b, tolerance = 1e-12))
  means <- lapply(list(model, x), function(own) model_parts(at_mean_rates(own)))
  random <- lapply(list(model, x), function(own) {
    draws <- Filter(function(rate) rate$sd > 0, draws_of(own))
    kept <- sort(names(draws))
    if (length(kept) > 0) {
      within <- lapply(correlations_of(own), function(all) all[kept, kept])
      list(draws[kept], within, cuts_negatives(own))
    }
  })
  same(means[[1]], means[[2]]) && same(chain_of(model), chain_of(x)) &&
    same(random[[1]], random[[2]])
}

# Where a rate's seasons happen to agree they share a row, so the slope is taken a little further.
moment_slope <- function(model, share, columns, of, effort, x) {
  key <- function(rows) paste(rows$rate, rows[["season"]], rows$parameter)
  if (!all(key(columns) %in% key(parameter_rows(x)))) {
    x <- model(share + 1e-7)
  }
  found <- path_sensitivities(x, of, effort)
  at <- match(key(columns), key(parameter_rows(x)))
  slope_from(lapply(found, `[`, at), columns$value - columns$reference)
}
