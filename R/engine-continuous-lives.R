# Lifespan, maturity and lifetime reproduction in continuous time. A "place" is a stage in an
# environment at the start of a season. A switching model is treated as one that does not switch,
# with a stage for each pair of stage and environment. A `level` is the fineness of the time grid.

# The model that one individual follows. Its rates must be those of a Markov chain, so no more may
# move out of a stage than leave it in all.
life_chain <- function(x) {
  losses <- matrix(season_means(x)[cell_rows(x, "loss"), ], length(x$labels))
  gaining <- which(colSums(losses) < -1e-6 * colSums(abs(losses)))[1]
  if (!is.na(gaining)) {
    abort("survival", c(
      "An individual's life has no meaning here: more leave stage
       {quoted(rep_len(x$labels, gaining)[gaining])} for other stages than leave it in all.",
      i = "If the excess is clonal growth, count it in {.arg birth}."
    ))
  }
  if (is_switching(x)) expected_rates(x) else x
}

# For each place, the chance of its environment at the start of its season. If `previous` is given,
# that environment is certain.
place_chances <- function(x, previous, level) {
  chances <- if (!is_switching(x)) {
    rep(1, season_count(x))
  } else if (is.null(previous)) {
    one <- keep_stages(x, seq_along(x$labels) == 1)
    switches <- seq_len(nrow(one$pieces[[1]])) %in% cell_rows(one, "switching")
    environments_only <- expected_rates(change_cells(one, function(series) series * switches))
    floquet_state(environments_only, level)$right
  } else {
    rep(seq_along(x$environments) == previous, season_count(x))
  }
  rep(as.double(chances), each = length(x$labels))
}

# The row of stage_columns() for each place.
place_nodes <- function(x) {
  size <- length(x$labels)
  seq_len(size) + rep(size * (seq_along(x$seasons) - 1), each = size * year_count(x))
}

# `solve(level)` gives named expectations by place. This refines them to their limit, for the rows
# that the `run` asks for. The result has each expectation, the rows' `labels`, and the errors `se`.
expected_rows <- function(x, run, chain, paths, solve) {
  rows <- columns <- NULL
  by_row <- function(level) {
    chances <- place_chances(x, run$previous, level)
    values <- lapply(solve(level), function(own) {
      c(rowsum(ifelse(chances > 0, chances * own, 0), place_nodes(x)))
    })
    columns <<- names(values)
    rows <<- starting_rows(x, run$initial, run$start, values)
    do.call(cbind, rows[columns])
  }
  found <- refine_lives(chain, by_row, paths)
  apart <- function(values) stats::setNames(split(values, col(values)), columns)
  c(list(labels = rows[setdiff(names(rows), columns)], se = apart(found$se)), apart(found$value))
}

# Makes a function of the level that gives the first `orders` moments of a life, by place. `gain`
# and `count` take `(birth, loss, clock)` and give a rate for each stage. The kth moment is the
# integral over a life of `count` times G^(k - 1) / (k - 1)!, where G is the integral of `gain` so
# far. An individual in a place that is `done` counts 1 at once, and nothing later. More moments may
# be `wanted` than `orders`, provided that terms above that order are negligible within one season.
life_moments <- function(chain, paths, orders, gain, count = gain, done = FALSE) {
  size <- length(chain$labels)
  below <- outer(seq_len(orders), seq_len(orders), `-`) == 1
  system <- linear_system(chain, function(birth, loss, clock) {
    lives <- kronecker(below, diag(gain(birth, loss, clock), size)) - kronecker(diag(orders), loss)
    counts <- kronecker(diag(orders), t(count(birth, loss, clock)))
    cbind(rbind(lives, counts), matrix(0, orders * (size + 1), orders))
  })
  places <- size * season_count(chain)
  following <- outer(seq_len(size), size * (rep(seq_along(chain$seasons), each = size)), `+`)
  following <- c((following - 1) %% places + 1)
  function(level, wanted = orders) {
    fates <- season_fates(system, level, size)
    fates[, done] <- 0
    fates[size * orders + 1, done] <- 1
    survival <- season_survival(fates, paths)
    moments <- list()
    for (k in seq_len(wanted)) {
      reward <- if (k <= orders) fates[size * orders + k, ] else 0
      for (j in seq_len(min(k, orders) - 1)) {
        gained <- fates[size * j + seq_len(size), , drop = FALSE]
        reward <- reward + colSums(gained * moments[[k - j]][following])
      }
      moments[[k]] <- c(season_sums(survival, reward))
    }
    moments
  }
}

each_clock <- function(birth, loss, clock) {
  rep(clock, nrow(loss))
}

all_births <- function(birth, loss, clock) {
  colSums(birth)
}

previous_note <- function(x, run) {
  if (!is.null(run$previous)) {
    sprintf("The start is in environment %s.", quoted(x$environments[run$previous]))
  }
}

lifespan_of_continuous <- function(x, run) {
  chain <- life_chain(x)
  paths <- life_paths(chain)
  moments <- life_moments(chain, paths, 2, each_clock)
  endless <- endless_stages(paths, TRUE)
  found <- expected_rows(x, run, chain, paths, function(level) {
    own <- Map(`*`, moments(level), c(mean = 1, square = 2) * time_span(x)^(1:2))
    lapply(list(mean = own[[1]], square = own[[2]]), replace, endless, Inf)
  })
  rows <- with_variance(c(found$labels, found[c("mean", "square")]))
  errors <- list(
    se = found$se$mean, variance_se = found$se$square + 2 * finite_size(found$mean) * found$se$mean
  )
  lifespan_result(x, rows, errors, previous_note(x, run))
}

maturity_of_continuous <- function(x, run) {
  chain <- life_chain(x)
  size <- length(chain$labels)
  births <- matrix(colSums(matrix(season_means(chain)[cell_rows(chain, "birth"), ], size)), size)
  # Where a rate is zero for a season, its series may leave a trace of it.
  breeds <- births > 1e-11 * apply(births, 1, max)
  paths <- life_paths(chain)
  paths$immortal <- colSums(paths$leads & rowSums(breeds) > 0) == 0
  # In this model a birth is an arrival in a stage that breeds, and the end of the wait.
  waiting <- chain
  waiting$pieces <- Map(function(series, season) {
    arrives <- c(outer(breeds[, season], !breeds[, season], `&`))
    losses <- series[cell_rows(chain, "loss"), , drop = FALSE]
    rbind(-losses * arrives, losses * !arrives, 0)
  }, chain$pieces, panel_seasons(chain))
  moments <- life_moments(waiting, paths, 2, each_clock, all_births, c(breeds))
  found <- expected_rows(x, run, waiting, life_paths(waiting), function(level) {
    own <- moments(level)
    list(probability = own[[1]], wait = own[[2]] * time_span(x))
  })
  chance <- replace(found$probability, found$probability == 0, NA)
  age <- found$wait / chance
  rows <- c(found$labels, list(probability = pmin(found$probability, 1), mean_age = age))
  errors <- list(
    se = found$se$probability, mean_age_se = (found$se$wait + age * found$se$probability) / chance
  )
  maturity_result(x, rows, errors, previous_note(x, run))
}

# Births come one at a time, so the moments of their rate's integral are factorial moments.
reproduction_of_continuous <- function(x, run) {
  refuse_offspring(x, run)
  chain <- life_chain(x)
  paths <- life_paths(chain)
  size <- length(chain$labels)
  endless <- endless_stages(paths, colSums(rate_pattern(chain, "birth")) > 0)
  # In this model the first birth ends a life.
  childless <- change_cells(chain, function(series) {
    own <- cell_rows(chain, "loss")[diag(size) == 1]
    births <- series[cell_rows(chain, "birth"), , drop = FALSE]
    series[own, ] <- series[own, ] + rowsum(births, rep(seq_len(size), each = size))
    series
  })
  if (!isFALSE(run$distribution)) {
    return(chances_of_continuous(x, run, childless))
  }
  moments <- life_moments(chain, paths, 3, all_births)
  breeding <- life_moments(childless, life_paths(childless), 1, all_births)
  found <- expected_rows(x, run, chain, paths, function(level) {
    m <- lapply(moments(level), replace, endless, Inf)
    list(
      first = m[[1]], second = m[[1]] + 2 * m[[2]], third = m[[1]] + 6 * (m[[2]] + m[[3]]),
      some = breeding(level)[[1]]
    )
  })
  raw <- cbind(found$first, found$second, found$third, pmax(1 - found$some, 0))
  columns <- central_moments(raw)
  shifts <- lapply(1:4, function(k) {
    moved <- central_moments(raw + (col(raw) == k) * found$se[[k]])
    finite_size(do.call(cbind, moved) - do.call(cbind, columns))
  })
  errors <- named_errors(split(Reduce(`+`, shifts), col(raw)), names(columns))
  reproduction_result(x, c(found$labels, columns), errors, notes = previous_note(x, run))
}

# The distribution of the number of offspring. Let each birth move the parent on to a new copy of
# the `childless` model. The expected births in the kth copy are then the chance of k offspring or
# more.
chances_of_continuous <- function(x, run, childless) {
  paths <- life_paths(childless)
  size <- length(childless$labels)
  peaks <- vapply(childless$pieces, function(series) {
    max(colSums(matrix(rowSums(abs(series))[cell_rows(childless, "birth")], size)))
  }, 0)
  brood <- max(rowsum(peaks * diff(childless$breaks), panel_seasons(childless)))
  most <- stats::qpois(1e-17, brood, lower.tail = FALSE) + 2
  errors <- NULL
  found <- offspring_figures(distribution = run$distribution, function(terms) {
    check_limit(terms * size * season_count(x), "rows", "The distribution")
    tails <- life_moments(childless, paths, min(terms, most), all_births)
    columns <- paste0("v", seq_len(terms))
    rows <- expected_rows(x, run, childless, paths, function(level) {
      stats::setNames(tails(level, terms), columns)
    })
    more <- unname(do.call(cbind, rows[columns]))
    errors <<- unname(do.call(rbind, rows$se))
    chances <- pmax(cbind(1, more[, -terms, drop = FALSE]) - more, 0)
    list(labels = rows$labels, values = cbind(NA, NA, NA, chances))
  })
  kept <- seq_len(found$distribution + 1)
  errors <- list(se = c(errors[kept, ] + rbind(0, errors)[kept, ]), more_se = c(errors[kept, ]))
  reproduction_result(x, c(found$labels, found$figures), errors, notes = previous_note(x, run))
}
