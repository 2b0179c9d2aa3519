# The shape of a life in continuous time: integrals over age, along one cohort's survivorship.

history_of_continuous <- function(x, run) {
  chain <- life_chain(x)
  paths <- life_paths(chain)
  first <- continuous_cohort(x, run)
  start <- x$times[first$start]
  moments <- life_moments(chain, paths, 1, each_clock)
  endless <- endless_stages(paths, TRUE)
  longest <- longest_life(chain, paths)
  system <- linear_system(chain, function(birth, loss, clock) -loss)
  rule_error <- 0
  found <- refine_lives(chain, function(level) {
    places <- first$places(level)
    left <- replace(matrix(moments(level)[[1]], length(places))[, first$start], endless, Inf)
    expectancy <- time_span(x) * sum((places * left)[places > 0])
    cohort <- aging_cohort(chain, system, places, start, level)
    longevity <- age_at_share(cohort, run$alive, longest)
    last <- if (expectancy < Inf) age_at_share(cohort, 1e-16, longest) else Inf
    both <- lapply(c(8, 5), function(count) {
      up_to <- function(age) if (age < Inf) cohort_quadrature(cohort, gauss_rule(count), age)
      history_areas(
        up_to(last), up_to(longevity), expectancy, longevity,
        last_hazard = -log(survivorship_at(cohort, longevity))
      )
    })
    root_error <- 1e-15 * longevity / log(run$alive)
    rule_error <<- finite_size(c(0, root_error, both[[1]] - both[[2]]))
    t(c(expectancy, longevity, replace(both[[1]], is.na(both[[1]]), Inf)))
  }, paths, inexact = 1e-12)
  value <- c(found$value)
  figures <- history_from_areas(value[1], value[2], value[3:5])
  errors <- replace(c(found$se) + rule_error, is.na(figures), NA)
  errors <- named_errors(as.list(errors), names(figures))
  history_result(x, first$start, run$alive, figures, errors, first$note, c(
    if (Inf %in% value[4:5]) {
      "A shape is NA without a finite longevity, or if its rate is 0 up to it."
    },
    previous_note(x, run)
  ))
}

# A cohort in its `places` at the time `start`. `across(ages)` gives the survival matrices between
# ages, side by side, and `cycle` is that for a period.
aging_cohort <- function(chain, system, places, start, level) {
  across <- function(ages) season_fates(system, level, length(places), start + ages)
  list(
    chain = chain, places = places, start = start, across = across,
    cycle = across(c(0, time_span(chain)))
  )
}

survivorship_at <- function(cohort, age) {
  span <- time_span(cohort$chain)
  places <- cohort$places
  power <- cohort$cycle
  cycles <- floor(age / span)
  rest <- age - cycles * span
  while (cycles > 0) {
    places <- if (cycles %% 2 == 1) power %*% places else places
    power <- power %*% power
    cycles <- cycles %/% 2
  }
  sum(if (rest > 0) cohort$across(c(0, rest)) %*% places else places)
}

# The first age at which survivorship is below `share`. Beyond some 2000 times the `longest` mean
# life, only the immortal are left.
age_at_share <- function(cohort, share, longest) {
  excess <- function(age) log(max(survivorship_at(cohort, age), 1e-320)) - log(share)
  age <- longest
  while (age > 0 && age < 4096 * (longest + time_span(cohort$chain))) {
    if (excess(age) < 0) {
      return(stats::uniroot(excess, c(0, age), tol = 1e-15 * age)$root)
    }
    age <- 2 * age
  }
  Inf
}

# The cohort at the nodes of a quadrature over the ages up to `until`, as history_areas() needs it.
cohort_quadrature <- function(cohort, rule, until) {
  span <- time_span(cohort$chain)
  cycles <- if (is_steady(cohort$chain)) 0 else floor(until / span)
  whole <- if (cycles > 0) age_nodes(cohort, rule, span)
  check_limit(cycles * length(whole$age), "rows", "The life table")
  places <- matrix(cohort$places, length(cohort$places), cycles + 1)
  for (n in seq_len(cycles)) {
    places[, n + 1] <- cohort$cycle %*% places[, n]
  }
  follow <- function(nodes, before) {
    own <- places[, before + 1, drop = FALSE]
    alive <- pmax(nodes$alive %*% own, 1e-320)
    list(
      age = outer(nodes$age, span * before, `+`), from = outer(nodes$from, span * before, `+`),
      weight = rep(nodes$weight, length(before)), hazard = -log(alive),
      fertility = nodes$births %*% own / alive
    )
  }
  rest <- until - cycles * span
  do.call(Map, c(list(c), Filter(length, list(
    if (cycles > 0) follow(whole, seq_len(cycles) - 1),
    if (rest > 1e-12 * until) follow(age_nodes(cohort, rule, rest), cycles)
  ))))
}

# The nodes within one period. The share `alive` and the rate of their `births` have a column for
# each place at age 0. Panels are short after each jump, when fast rates act, and then double.
age_nodes <- function(cohort, rule, until) {
  chain <- cohort$chain
  size <- length(cohort$places)
  jumps <- if (!is_steady(chain)) (chain$breaks - cohort$start) %% time_span(chain)
  jumps <- sort(unique(c(0, jumps[jumps < until])))
  steps <- 2^(0:60) / max(rate_scale(scale_births(chain, 0)), 1 / until)
  graded <- outer(jumps, steps, `+`)[outer(diff(c(jumps, until)), steps, `>`)]
  cuts <- merge_breaks(c(jumps, graded, until * (0:32) / 32))
  widths <- diff(cuts)
  age <- rep(utils::head(cuts, -1), each = length(rule$node)) + c(outer(rule$node, widths))
  weight <- c(outer(rule$weight, widths))[order(age)]
  age <- sort(age)
  check_limit(size^2 * length(age), "entries", "The life table")
  fates <- cohort$across(c(0, age))
  rates <- birth_rates_at(chain, (cohort$start + age) %% time_span(chain))
  alive <- births <- matrix(0, length(age), size)
  so_far <- diag(size)
  for (n in seq_along(age)) {
    so_far <- fates[, size * (n - 1) + seq_len(size), drop = FALSE] %*% so_far
    alive[n, ] <- colSums(so_far)
    births[n, ] <- rates[, n] %*% so_far
  }
  list(
    age = age, weight = weight, from = jumps[findInterval(age, jumps)], alive = alive,
    births = births
  )
}

# Each stage's total rate of births, with a column for each of the `times` in a period.
birth_rates_at <- function(x, times) {
  size <- length(x$labels)
  totals <- lapply(x$pieces, function(series) {
    rowsum(series[cell_rows(x, "birth"), , drop = FALSE], rep(seq_len(size), each = size))
  })
  trace <- 1e-11 * do.call(pmax, lapply(totals, function(series) series[, 1]))
  panel <- findInterval(times, x$breaks, all.inside = TRUE)
  z <- 2 * (times - x$breaks[panel]) / diff(x$breaks)[panel] - 1
  rates <- matrix(0, size, length(times))
  for (n in unique(panel)) {
    series <- totals[[n]] * (totals[[n]][, 1] > trace)
    rates[, panel == n] <- series %*% chebyshev_basis(z[panel == n], ncol(series))
  }
  rates
}
