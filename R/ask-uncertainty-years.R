# The error of which years were studied.

# The chance of drawing each year.
studied_years <- function(x) {
  if (is_stochastic(x)) {
    if (!chain_of(x)$independent) {
      abort("unsupported", c(
        "{.code years = TRUE} needs independent years, but these follow a Markov chain.",
        i = "Drawing them again would break up their runs. To ignore those, build the model
             without {.arg transition}."
      ))
    }
    chances <- unname(chain_of(x)$stationary)
  } else {
    chances <- rep(1, length(colnames(records_of(x)[["years"]]$size)))
  }
  possible <- chances[chances > 0]
  if (length(possible) < 2) {
    abort("argument", c(
      "{.code years = TRUE} needs at least two years, but the model keeps {length(possible)}.",
      i = "Use {.fn random_model} with a matrix for each year, {.fn census_model}, or
           {.fn count_model} with {.arg year}."
    ))
  }
  if (diff(range(possible)) > 1e-6) {
    warn("years", c(
      "The environments are not equally likely, but each was taken as one year of study.",
      i = "If they are kinds of year, the interval is wrong. List a matrix once for each year in
           which it was seen."
    ))
  }
  stats::setNames(possible, which(chances > 0))
}

# The replicates of the `sample`, if any, with the error of the years added.
with_years <- function(sample, task, studied, replicates, level, stretch) {
  found <- year_replicates(task, studied, replicates)
  count <- length(studied)
  tail <- (1 + min(max(level, 0.01), 1 - 1e-6)) / 2
  unbiased <- if (stretch) sqrt(count / (count - 1)) else 1
  student <- if (stretch) stats::qt(tail, count - 1) / stats::qnorm(tail) else 1
  joined <- function(factor) {
    t(vapply(seq_along(task$estimate), function(i) {
      join_errors(task$estimate[i], found$values[i, ], sample$values[i, ], factor)
    }, numeric(replicates)))
  }
  list(
    values = joined(unbiased * student), unstretched = joined(unbiased),
    problems = c(sample$problems, found$problems)
  )
}

# Adds each kind of replicate's distance from the estimate, that of the years times `factor`.
# In logarithms, a replicate in which everyone dies stays at 0. An estimate of 0 or Inf gives no
# distances: the years are then stretched about their median, and the sample stands in where they
# agree with the estimate.
join_errors <- function(estimate, years, sample, factor) {
  logged <- all(c(estimate, years, sample) >= 0, na.rm = TRUE)
  scale <- if (logged) log else identity
  centre <- scale(estimate)
  distant <- is.finite(centre)
  if (!distant) {
    centre <- stats::median(Filter(is.finite, scale(years)))
  }
  moved <- centre + factor * (scale(years) - centre)
  if (distant && !is.null(sample)) {
    moved <- moved + scale(sample) - centre
  }
  found <- ifelse(is.finite(scale(years)), if (logged) exp(moved) else moved, years)
  if (!is.null(sample)) {
    same <- which(years == estimate)
    found[same] <- sample[same]
  }
  ifelse(is.null(sample) & (years == estimate) %in% TRUE, years, found)
}

# The statistic for sets of years drawn with replacement. Each distinct set is solved once. The
# ratio of the simulation's error to that of the years is at most the square root of years over
# steps, which sets the number of steps.
year_replicates <- function(task, studied, replicates) {
  count <- length(studied)
  drawn <- matrix(0, max(count, year_count(task$x)), replicates)
  drawn[as.integer(names(studied)), ] <- stats::rmultinom(replicates, count, studied)
  key <- row_keys(asplit(drawn, 1))
  task$steps <- if (is_simulated(task)) max(4000, 400 * count) * season_count(task$x)
  drawn <- drawn[, !duplicated(key), drop = FALSE]
  found <- values_in_chunks(ncol(drawn), year_chunk, task, drawn = drawn)
  list(values = found$values[, key, drop = FALSE], problems = found$problems)
}

year_chunk <- function(chunk, task, drawn) {
  drawn <- drawn[, chunk, drop = FALSE]
  if (!is_stochastic(task$x)) {
    return(values_at_entries(pooled_entries(task$x, drawn), task))
  }
  values_of_variants(drawn, task, function(x, times) {
    with_transition(x, matrix(times / sum(times), length(times), length(times), byrow = TRUE))
  })
}

# The entries from pooling each year so many times. A rate that is known, or whose stage those years
# lack, stays as it is.
pooled_entries <- function(x, drawn) {
  years <- records_of(x)[["years"]]
  layout <- sample_layout(x, records_of(x))
  observed <- rbind(years$parents, years$size) %*% drawn
  observed <- observed[layout$column + length(layout$node) * !layout$birth, , drop = FALSE]
  ifelse(observed > 0 & layout$free, years$counts %*% drawn / observed, entry_coordinates(x, "r0"))
}

# Whether the model evidently comes from several years of study: pooled ones, or equally likely
# environments that were counted, are named as years, or are at least three.
knows_years <- function(x) {
  chain <- chain_of(x)
  if (is.null(chain)) {
    return(length(colnames(records_of(x)[["years"]]$size)) > 1)
  }
  evident <- year_count(x) > 2 || !is.null(records_of(x)) ||
    all(grepl("^[12][0-9]{3}", model_environments(x)))
  can_answer(x, "uncertainty") &&
    all(year_count(x) > 1, evident, chain$independent, diff(range(chain$stationary)) < 1e-6)
}
