# Life table response experiments between models whose rates vary. The difference is split among the
# mean and the standard deviation of each rate.

# The means and sds move from one model's values to the other's, once with everything else as in `x`
# and once as in `reference`. The effect of exchanging everything else is measured at both ends.
ltre_of_varying <- function(x, reference, of, method, by, effort) {
  models <- in_shared_environments(comparable_formulas(list(x, reference)))
  draws <- lapply(models, draws_of)
  draws <- Map(function(own, other) c(own, other[!names(other) %in% names(own)]), draws, rev(draws))
  sides <- rate_sides(lapply(lapply(models, at_mean_rates), as_random))
  columns <- moment_columns(models, sides, draws[[1]])
  paired <- identical(model_environments(models[[1]]), model_environments(models[[2]]))
  ways <- lapply(1:2, function(own) rate_way(sides, own, paired))
  paths <- Map(moment_path, models, draws, ways, list(columns))
  between <- lapply(paths, `[[`, "model")
  alike <- c(is_reached(between[[1]](0), models[[2]]), is_reached(between[[2]](1), models[[1]]))
  used <- if (any(alike)) which(alike)[1] else 1:2
  segments <- lapply(paths[used], function(path) {
    slope <- function(x, share) path$slope(x, of, effort)
    if (path$moves) list(model = path$model, slope = slope, weight = 1 / length(used))
  })
  count <- length(columns$value)
  found <- along_path(Filter(length, segments), count + 1, of, method, effort)
  swap <- if (any(alike)) {
    list(value = 0, se = 0)
  } else {
    swap_effect(lapply(0:1, function(end) lapply(between, do.call, list(end))), of, effort)
  }
  columns <- lapply(columns, `[`, c(seq_len(count), NA))
  columns$parameter[count + 1] <- "other"
  path_result(columns, found, models, of, method, effort, swap = swap, notes = if (!any(alike)) {
    "\"other\" is the effect of differences in distributions, correlations and environments."
  })
}

# A model of plain matrices is given the formulas that update() gives it when a rate is to vary.
comparable_formulas <- function(models) {
  models <- lapply(models, function(x) {
    plain <- can_answer(x, "with_rate") && has_split(x) && !has_rates(x)
    if (plain) quietly(built_from_rates(x), "survival") else x
  })
  shapes <- lapply(lapply(models, vital_of), vital_shape)
  if (!identical(shapes[[1]], shapes[[2]])) {
    abort("shape", c(
      "To be compared with a model whose rates vary, a model needs the same formulas and rates.",
      i = "Change its {.arg rates} with {.fn update}, or compare their {.fn mean} models."
    ))
  }
  check_same_stages(models, pair_names)
}

built_from_rates <- function(x) {
  x <- with_named_rates(x)
  with_vital(x, vital_of(x))
}

# The two models with their environments in the same order, if they have the same names. A model
# without environments takes the other's, and is the same in them all.
in_shared_environments <- function(models) {
  counts <- vapply(models, year_count, 0L)
  order <- paired_environments(models[[1]], models[[2]])
  if (min(counts) == 1 && max(counts) > 1) {
    own <- which.min(counts)
    models[[own]] <- in_years(models[[own]], rep(1, max(counts)), chain_of(models[[3 - own]]))
  } else if (is.unsorted(order)) {
    transition <- chain_of(models[[2]])$transition[order, order]
    models[[2]] <- in_years(models[[2]], order, new_chain(transition, NULL, counts[1], list()))
  }
  models
}

# A vital model whose environments are its own in this `order`, and follow another `chain`.
in_years <- function(x, order, chain) {
  vital <- vital_of(x)
  cases <- c(outer(seq_len(season_count(x)), season_count(x) * (order - 1), `+`))
  vital$table <- vital$table[cases, , drop = FALSE]
  vital$environments <- names(chain$stationary)
  typical <- quietly(with_vital(with_chain(x, chain), vital), "survival")
  with_draws(typical, draws_of(x), correlations_of(x), x[["negative"]])
}

# A row for the mean of each rate that is given, and for the sd of each that varies in either model.
moment_columns <- function(models, sides, draws) {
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

# The rates at the two ends of the path, `from` and `to`, in the environments of one's `own` side.
# If they are `paired`, each rate moves to its value in the environment of the same name. If not, it
# moves to the other model's mean: in proportion if it has one sign, so that a zero stays zero.
rate_way <- function(sides, own, paired) {
  values <- sides[[own]]$values
  other <- sides[[3 - own]]$values
  if (!paired) {
    means <- lapply(sides[c(own, 3 - own)], function(side) weighted_rows(side$values, side$chain))
    scaled <- means[[1]] * means[[2]] > 0 & rowSums(values * means[[1]] < 0) == 0
    shape <- values / means[[1]]
    shape[!scaled, ] <- 1
    other <- values + shape * (means[[2]] - means[[1]])
  }
  if (own == 1) list(from = other, to = values) else list(from = values, to = other)
}

# The path on which the `rows` go from the reference's values to those of `x`, with all else as in
# this `model`. It has the `model` at a share of the way, its `slope`, and whether anything `moves`.
#
# A rate that is not drawn may move by a different amount in each season and environment. It becomes
# a formula in a new rate, the distance along its way, whose sensitivity is then the rate's slope.
moment_path <- function(model, draws, way, rows) {
  name <- as.character(rows$rate)
  drawn <- name %in% names(draws)
  system_row <- cumsum(rows$parameter == "mean")
  gaps <- (way$to - way$from)[system_row, , drop = FALSE]
  moved <- which(!drawn & rowSums(gaps != 0) > 0)
  taken <- rate_names(vital_of(model))
  distance <- make.unique(c(taken, rep("distance", length(moved))))[-seq_along(taken)]
  season <- match(rows[["season"]] %||% rep(NA, length(name)), model_seasons(model))
  by_case <- function(i, values) {
    c(outer(is.na(season[i]) | seq_len(season_count(model)) %in% season[i], values))
  }
  at <- function(share) {
    vital <- vital_of(model)
    vital$rates[distance] <- 1
    column <- function(values) {
      own <- hidden_name(vital)
      vital <<- with_column(vital, own, values)
      as.name(own)
    }
    now <- ((1 - share) * way$from + share * way$to)[system_row, , drop = FALSE]
    formulas <- lapply(stats::setNames(nm = unique(name[moved])), function(rate) {
      here <- Reduce(`+`, lapply(which(name == rate), function(i) by_case(i, now[i, ])))
      steps <- lapply(which(name[moved] == rate), function(k) {
        call("*", column(by_case(moved[k], gaps[moved[k], ])), call("-", as.name(distance[k]), 1))
      })
      sum_of(c(column(here), steps))
    })
    values <- (1 - share) * rows$reference + share * rows$value
    rates <- Map(function(rate, own) {
      revised_rate(rate, mean = values[name == own][1], sd = c(values[name == own], 0)[2])
    }, draws, names(draws))
    changes <- lapply(c(formulas, rates), function(value) list(value = value))
    trial_model(replace(model, "vital", list(vital)), list(rate = names(changes)), unname(changes))
  }
  change <- replace(drawn * (rows$value - rows$reference), moved, 1)
  keys <- paste(replace(name, moved, distance), rows$parameter)
  list(model = at, moves = any(change != 0), slope = function(x, of, effort) {
    own <- parameter_rows(x)
    found <- path_sensitivities(x, of, effort)
    slope_from(lapply(found, `[`, match(keys, paste(own$rate, own$parameter))), change)
  })
}

# Whether a model on the path is the same as `x`. Correlations count only among rates that vary.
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
  same(means[[1]], means[[2]]) && same(chain_of(model)$transition, chain_of(x)$transition) &&
    same(random[[1]], random[[2]])
}
