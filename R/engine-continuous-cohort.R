# One cohort in continuous time: where it lives and dies, and its life table. The places that it
# occupies are those of R/engine-continuous-lives.R.

# The result of first_cohort(), with a function `places` of the level that gives the cohort's shares
# in the places of its first season.
continuous_cohort <- function(x, run) {
  size <- length(x$labels)
  births <- array(
    season_means(x)[cell_rows(x, "birth"), ], c(size, size * year_count(x), season_count(x))
  )
  born <- which(apply(births, c(1, 3), max) > 1e-11 * max(births))
  first <- first_cohort(x, run, born)
  first$places <- function(level) {
    shares <- first$shares[place_nodes(x)] * place_chances(x, run$previous, level)
    matrix(shares, ncol = season_count(x))[, first$start]
  }
  first
}

deaths_of_continuous <- function(x, run) {
  chain <- life_chain(x)
  paths <- life_paths(chain)
  size <- length(chain$labels)
  first <- continuous_cohort(x, run)
  system <- linear_system(chain, function(birth, loss, clock) {
    deaths <- colSums(loss) * (abs(colSums(loss)) > 1e-14 * colSums(abs(loss)))
    cbind(rbind(-loss, diag(deaths, size), diag(clock, size)), matrix(0, 3 * size, 2 * size))
  })
  order <- (first$start - 2 + seq_along(x$seasons)) %% season_count(x) + 1
  found <- refine_lives(chain, function(level) {
    fates <- season_fates(system, level, size)
    survival <- season_survival(fates, paths)[order]
    start <- first$places(level)
    present <- cycles_lived(survival) %*% start
    totals <- matrix(0, 2 * size, season_count(x))
    for (n in seq_along(order)) {
      totals[, order[n]] <- fates[-seq_len(size), size * (order[n] - 1) + seq_len(size)] %*% present
      present <- survival[[n]] %*% present
    }
    lasting <- paths$leads %*% (paths$immortal & paths$leads %*% start > 0) > 0
    totals[size + which(lasting), ] <- Inf
    parts <- cbind(c(totals[seq_len(size), ]), c(totals[-seq_len(size), ]) * time_span(x))
    unname(rowsum(parts, place_nodes(x)))
  }, paths)
  figures <- list(deaths = found$value[, 1], time_spent = found$value[, 2])
  errors <- named_errors(list(found$se[, 1], found$se[, 2]), names(figures))
  deaths_result(x, figures, errors, first$note, previous_note(x, run))
}

schedule_of_continuous <- function(x, run) {
  chain <- life_chain(x)
  paths <- life_paths(chain)
  first <- continuous_cohort(x, run)
  table <- cohort_follower(chain, paths, x$times[first$start])
  last <- run$max_age %||% last_age(x, table, first$places(0), longest_life(chain, paths))
  width <- diff(pretty(c(0, if (last > 0) last else 1), 100)[1:2])
  ages <- width * (0:floor(last / width + 1e-9))
  found <- refine_lives(chain, function(level) {
    table(first$places(level), width, length(ages), level)
  }, paths)
  lasting <- max(which(found$value[, "survivorship"] >= 1e-4))
  kept <- seq_len(if (is.null(run$max_age)) lasting else length(ages))
  column <- function(name, of = found$value) unname(of[kept, name])
  time <- (x$times[first$start] + ages[kept] + 1e-11 * time_span(x)) %% time_span(x)
  schedule_result(
    x, ages[kept], findInterval(time, x$times),
    cohort_table_from_rates(column("dying"), width, column("fecundity"), column("left")),
    list(se = column("survivorship", found$se)),
    c(first$note, sprintf("Each row covers the next %s.", duration_words(width, model_clock(x)))),
    previous_note(x, run)
  )
}

# An age by which all but 1 in 10,000 are dead or immortal, to within a factor of 2.
last_age <- function(x, table, places, longest) {
  if (longest == 0) {
    return(100 * cycle_length(x))
  }
  last <- 32 * longest
  for (zoom in 1:20) {
    alive <- table(places, last / 32, 33, 0)[, "survivorship"]
    rows <- max(1, which(alive - alive[33] * (alive[33] > 1e-4) >= 1e-4))
    last <- last * rows / 32
    if (rows >= 16 || alive[33] > 1 - 1e-4) {
      break
    }
  }
  last
}

# Makes a function that follows a cohort from its `places` at the time `start`, over `count` spans
# of equal `width`. For each span it gives the `survivorship` and the life `left` at its start, the
# `fecundity` for each unit of time lived in it, and `dying`, the integral of the death rate over
# it.
cohort_follower <- function(chain, paths, start) {
  size <- length(chain$labels)
  stages <- seq_len(size)
  system <- linear_system(chain, function(birth, loss, clock) {
    cbind(rbind(-loss, colSums(birth), clock), 0, 0)
  })
  endless <- endless_stages(paths, TRUE)
  function(places, width, count, level) {
    times <- start + width * (0:count)
    fates <- season_fates(system, level, size, times)
    span <- function(n) fates[, size * (n - 1) + stages, drop = FALSE]
    period <- season_fates(system, level, size, times[count + 1] + c(0, time_span(chain)))
    left <- matrix(season_sums(season_survival(period, paths), period[size + 2, ]), size, count + 1)
    for (n in rev(seq_len(count))) {
      left[, n] <- crossprod(span(n), c(left[, n + 1], 0, 1))
    }
    left[endless, ] <- Inf
    table <- matrix(0, count, 3, dimnames = list(NULL, c("dying", "fecundity", "left")))
    for (n in seq_len(count)) {
      end <- c(span(n) %*% places)
      alive <- sum(end[stages])
      life <- time_span(chain) * sum((places * left[, n])[places > 0])
      table[n, ] <- c(max(-log(alive), 0), end[size + 1] / end[size + 2] / time_span(chain), life)
      places <- if (alive > 0) end[stages] / alive else places
    }
    cbind(table, survivorship = exp(-cumsum(c(0, table[-count, "dying"]))))
  }
}
