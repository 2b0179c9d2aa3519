# What the explorer's sliders can change, and the calls that make each change. A slider's position
# is a whole number. Users' text enters a call only as a string.

# A row for each rate and entry. `rate`, `from`, `to`, `component` and `seasons` are update()'s
# arguments, or NA. `low` and `high` are its range over times and environments.
explorer_levers <- function(x) {
  rates <- if (can_answer(x, "with_rate") && has_split(x)) rate_levers(x)
  levers <- rbind(rates, entry_levers(x))
  levers$zero <- levers$low == 0 & levers$high == 0
  levers$cap <- ifelse(levers$share & levers$high <= 1, 1 / levers$high, Inf)
  levers$start <- ifelse(levers$zero, 0, 100)
  levers$end <- ifelse(levers$zero, 100, pmin(ceiling(100 * levers$cap), 300))
  levers$unit <- ifelse(levers$share | !is.na(levers$rate), 0.01, 0.05)
  when <- ifelse(is.na(levers$seasons), "", paste0(", season ", levers$seasons))
  levers$label <- paste0(levers$label, when)
  levers
}

rate_levers <- function(x) {
  system <- rate_system(at_mean_rates(x))
  none <- rep(NA_character_, length(system$rate))
  data.frame(
    label = system$rate, rate = system$rate, from = none, to = none, component = none,
    seasons = if (season_count(x) > 1) model_seasons(x)[as.integer(system$season)] else none,
    low = apply(system$values, 1, min), high = apply(system$values, 1, max),
    share = grepl(if (has_rates(x)) "^survival_" else "^(survival|move|births)_", system$rate)
  )
}

entry_levers <- function(x) {
  entries <- as.data.frame(x)
  column <- function(name) rep_len(as.character(entries[[name]] %||% NA), nrow(entries))
  value <- entries[["value"]] %||% entries[["at_mean_rates"]] %||% entries[["offspring"]]
  from <- column(if (is.null(entries[["from"]])) "stage" else "from")
  to <- column("to")
  component <- column("component")
  component[component %in% "projection"] <- NA
  # A column of losses sums to its stage's deaths.
  loss <- component %in% "loss"
  death <- loss & from == to
  origin <- row_keys(lapply(c("environment", "season", "time", "from", "component"), column))
  value <- ifelse(death, pmax(stats::ave(value, origin, FUN = sum), 0), abs(value))
  component[loss] <- ifelse(death[loss], "death", "move")
  to[death] <- NA
  levers <- data.frame(
    label = paste0(
      from, ifelse(is.na(to), "", paste(" \u2192", to)),
      ifelse(is.na(component), "", sprintf(" (%s)", component))
    ),
    rate = NA_character_, from = from, to = to, component = component,
    seasons = column(if (season_count(x) > 1) "season" else "none")
  )
  key <- row_keys(levers)
  levers$low <- stats::ave(value, key, FUN = min)
  levers$high <- stats::ave(value, key, FUN = max)
  levers$share <- component %in% "survival"
  levers[!duplicated(key), ]
}

# The rows whose sliders show at first: the rates that matter most, or else the first entries.
first_levers <- function(x, levers) {
  rates <- sum(!is.na(levers$rate))
  effects <- if (rates > 0) try_answer(sensitivities(mean(x), by = "rate"))$value
  ranked <- match(effects$rate[order(-abs(effects$elasticity %||% 0))], levers$rate)
  utils::head(unique(c(ranked[!is.na(ranked)], which(!levers$zero))), 3)
}

# `positions` are named by row. Moves go first, since a stage without survivors has none to change.
lever_calls <- function(levers, positions) {
  rows <- as.integer(names(positions))
  sorted <- order(is.na(levers$rate[rows]), !grepl("^(move|births)_", levers$rate[rows]), rows)
  calls <- Map(function(row, position) {
    lever <- levers[row, ]
    position <- bounded(position, lever$start, 0, lever$end)
    amount <- if (lever$zero) {
      list(plus = signif(position * lever$unit, 10))
    } else {
      list(times = min(position / 100, floor(1e8 * lever$cap) / 1e8))
    }
    where <- Filter(Negate(is.na), c(lever[c("rate", "from", "to", "component", "seasons")]))
    names(where)[names(where) == "rate"] <- "rates"
    if (position != lever$start) rlang::call2("update", quote(changed), !!!where, !!!amount)
  }, rows[sorted], positions[sorted])
  Filter(Negate(is.null), calls)
}

# A control's number within its limits, or the `default` if it has none.
bounded <- function(value, default, low, high) {
  if (is_number(value)) min(max(as.double(value), low), high) else default
}

# The environments that could count as bad years, the worst first. NULL if there is no choice.
bad_year_choices <- function(x) {
  possible <- which(chain_of(x)$stationary > 0)
  if (length(possible) > 1) {
    alone <- vapply(possible, function(e) {
      try_answer(growth_rate(mean(keep_year(at_mean_rates(x), e)))$lambda)$value %||% Inf
    }, 0)
    unname(possible[order(alone)])
  }
}

# Whether bad years can be added to a model that has no chance of its own.
takes_bad_years <- function(x) {
  !is_stochastic(x) && !is.null(projection_of(x))
}

# The share of years that are `bad`, and the mean length of their runs.
bad_year_pattern <- function(chain, bad) {
  if (is.null(chain)) {
    return(c(frequency = 0, duration = 1))
  }
  c(frequency = chain$stationary[[bad]], duration = 1 / (1 - chain$transition[bad, bad]))
}

# The `transition` that gives bad years this frequency and `duration`, which is lengthened if need
# be. The flows into and out of bad years are scaled alike, and what they lose passes directly
# between the other years. So those keep their relative frequencies, and the chain's own pattern
# gives the chain itself.
bad_year_transition <- function(chain, bad, frequency, duration) {
  flows <- chain$stationary * unname(chain$transition)
  runs <- sum(flows[-bad, bad])
  through <- outer(flows[-bad, bad], flows[bad, -bad]) / runs
  rest <- (1 - frequency) / (1 - chain$stationary[[bad]])
  most <- rest * (1 + min((flows[-bad, -bad] / through)[through > 0]))
  duration <- max(duration, frequency / (most * runs))
  scale <- frequency / (duration * runs)
  new <- scale * flows
  new[-bad, -bad] <- pmax(rest * flows[-bad, -bad] + (rest - scale) * through, 0)
  new[bad, bad] <- frequency * (1 - 1 / duration)
  never <- rowSums(new) == 0
  new[never, ] <- chain$transition[never, ]
  list(transition = new / rowSums(new), duration = duration)
}

# The positions of the sliders, in percent and tenths of a year, for an unchanged pattern.
pattern_positions <- function(pattern) {
  pmin(pmax(round(pattern * c(100, 10)), c(pattern[[1]] > 0, 10)), c(95, 200))
}

# The `call` that gives `changed` the bad years of a `state`, and any `note`. NULL for no change.
bad_year_change <- function(x, choices, state) {
  own <- !is.null(choices)
  if (!own && !takes_bad_years(x)) {
    return(NULL)
  }
  bad <- c(intersect(state$bad, choices), choices, 1L)[1]
  pattern <- bad_year_pattern(chain_of(x), bad)
  start <- pattern_positions(pattern)
  now <- c(bounded(state$frequency, start[1], own, 95), bounded(state$duration, start[2], 10, 200))
  if (all(now == start) || now[1] == 0) {
    return(NULL)
  }
  pattern <- ifelse(now == start, pattern, now / c(100, 10))
  chain <- chain_of(x) %||% new_chain(NULL, NULL, 2, list())
  found <- bad_year_transition(chain, bad, pattern[[1]], pattern[[2]])
  rows <- lapply(asplit(signif(found$transition, 8), 1), as.double)
  transition <- rlang::call2("rbind", !!!rows)
  harmed <- call("update", quote(changed), times = (100 - bounded(state$harm, 30, 1, 99)) / 100)
  list(
    call = if (own) {
      call("update", quote(changed), transition = transition)
    } else {
      bquote(random_model(list(bad = .(harmed), usual = changed), transition = .(transition)))
    },
    note = if (found$duration > pattern[[2]] * (1 + 1e-9)) {
      sprintf("To be so frequent, bad years must come in runs of %.3g on average.", found$duration)
    }
  )
}
