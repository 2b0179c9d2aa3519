# The figures of viability() when the rates are drawn: a tally for each draw, and the spread among
# the draws.

# The tally of one scenario's futures_of_draws(), beside those of the `first`. By draw it has the
# mean `minimum` and the `squares` about it. For each threshold it has the futures' `falls` by time
# and, by draw: how many have `fallen` by each of curve_times(), their `median` time, and the share
# that are `unlike` the first scenario's in whether they fall. A failed draw has none fallen.
tally_draws <- function(found, first, run) {
  each <- found$each
  count <- length(found$minimum) / each
  draw <- rep(seq_len(count), each = each)
  grid <- curve_times(run$steps)
  place <- c(findInterval(0:run$steps, grid, left.open = TRUE), length(grid))
  shares <- function(flags, each) .colSums(flags, each, count) / each
  cases <- lapply(seq_along(run$thresholds), function(i) {
    time <- as.integer(pmin(found$times[, i], run$steps + 1, na.rm = TRUE))
    fallen <- matrix(tabulate(draw + count * place[time + 1], count * length(grid)), count)
    for (j in seq_along(grid)[-1]) {
      fallen[, j] <- fallen[, j] + fallen[, j - 1]
    }
    fell <- time <= run$steps
    other <- is.finite(first$times[, i])
    list(
      falls = tabulate(time + 1, run$steps + 1), fallen = fallen,
      median = time[order(draw, time, method = "radix")[each * (1:count - 1) + ceiling(each / 2)]],
      unlike = if (each == first$each) {
        shares(fell != other, each)
      } else {
        abs(shares(fell, each) - shares(other, first$each))
      }
    )
  })
  minimum <- .colMeans(found$minimum, each, count)
  c(found[setdiff(names(found), c("times", "minimum"))], list(
    cases = cases, minimum = minimum,
    squares = .colSums((found$minimum - minimum[draw])^2, each, count)
  ))
}

joined_tallies <- function(tallies) {
  every <- function(parts, field) lapply(parts, `[[`, field)
  joined <- function(field, parts = tallies) unlist(every(parts, field))
  cases <- lapply(seq_along(tallies[[1]]$cases), function(i) {
    own <- every(every(tallies, "cases"), i)
    list(
      falls = Reduce(`+`, every(own, "falls")), fallen = do.call(rbind, every(own, "fallen")),
      median = joined("median", own), unlike = joined("unlike", own)
    )
  })
  list(
    each = tallies[[1]]$each, chance = tallies[[1]]$chance, notes = tallies[[1]]$notes,
    cases = cases,
    minimum = joined("minimum"), squares = joined("squares"), problems = joined("problems"),
    troubled = joined("troubled"), uncrowded = sum(joined("uncrowded"))
  )
}

spread_of_draws <- function(tallies, run) {
  rows <- unlist(recursive = FALSE, lapply(seq_along(tallies), function(n) {
    lapply(seq_along(run$thresholds), spread_of_case, tallies[[n]], tallies[[1]], n > 1, run)
  }))
  joined <- function(part) {
    fields <- rlang::set_names(names(rows[[1]][[part]]))
    lapply(fields, function(field) unlist(lapply(rows, function(row) row[[part]][[field]])))
  }
  chance <- any(vapply(tallies, `[[`, NA, "chance"))
  list(
    columns = joined("columns"), curves = joined("curves"),
    notes = if (chance) noise_note(unlist(lapply(rows, `[[`, "noise")), run$replicates)
  )
}

# A row of the result and its curves. A failed draw leaves the figures NA, and each end of an
# interval takes it at its worst.
spread_of_case <- function(i, tally, first, compared, run) {
  case <- tally$cases[[i]]
  failed <- is.na(tally$minimum)
  last <- ncol(case$fallen)
  known <- if (any(failed)) NA else 1
  curves <- risk_curves(case$fallen, tally$each, tally$chance, failed)
  share <- function(tally, failure) {
    replace(tally$cases[[i]]$fallen[, last] / tally$each, is.na(tally$minimum), failure)
  }
  own <- share(tally, NA)
  change <- own - share(first, NA)
  risk <- error_of_draws(own, own * (1 - own), tally)
  difference <- if (tally$chance && first$chance) {
    error_of_draws(change, case$unlike - change^2, tally)
  } else {
    chancy <- if (tally$chance) tally else first
    error_of_draws(change, share(chancy, NA) * (1 - share(chancy, NA)), chancy)
  }
  minimum <- error_of_draws(tally$minimum, tally$squares / tally$each, tally)
  end <- function(values, p, type = 7) stats::quantile(values, p, names = FALSE, type = type)
  median <- c(end(replace(case$median, failed, 0), 0.025, 1), end(case$median, 0.975, 1))
  median[median > run$steps] <- NA
  list(
    columns = list(
      risk = curves$risk[last], se = risk$se, lower = curves$lower[last],
      upper = curves$upper[last], difference = mean(change), difference_se = difference$se,
      difference_lower = compared * end(share(tally, 0) - share(first, 1), 0.025),
      difference_upper = compared * end(share(tally, 1) - share(first, 0), 0.975),
      median_time = known * halfway_time(cbind(cumsum(case$falls) / tally$each / length(own))),
      median_lower = median[1], median_upper = median[2], minimum = mean(tally$minimum),
      minimum_se = minimum$se, noise = risk$noise, failed = sum(failed)
    ),
    curves = curves, noise = c(risk$noise, difference$noise)
  )
}

# The error of a figure, from its `values` by draw and the variance `within` each draw's futures.
# The simulation causes a share of the variance between draws, the `noise`, which is no error of the
# rates. The `se` keeps only what is left of it in the mean of all the draws. With one future for
# each draw, the two cannot be told apart.
error_of_draws <- function(values, within, tally) {
  total <- stats::var(values)
  if (tally$each == 1) {
    return(list(se = sqrt(total), noise = if (tally$chance) NA_real_ else 0 * total))
  }
  noise <- mean(within) / (tally$each - 1)
  list(
    se = sqrt(max(total - noise, 0) + noise / length(values)),
    noise = if (isTRUE(noise == 0)) 0 else min(noise / total, 1)
  )
}

# By time: the mean share that have fallen, and the range of the middle 95% of the draws. Where
# there is chance, that is no narrower than the interval for all the futures together, which matters
# when hardly any fall, or hardly any do not.
risk_curves <- function(fallen, each, chance, failed) {
  count <- nrow(fallen)
  place <- 1 + (count - 1) * c(0.025, 0.975)
  ends <- function(fallen) {
    sorted <- ordered_counts(fallen, each, c(floor(place), ceiling(place)))
    (sorted[1:2, , drop = FALSE] + place %% 1 * (sorted[3:4, ] - sorted[1:2, ])) / each
  }
  low <- ends(fallen)
  high <- if (any(failed)) ends(fallen + as.integer(each) * failed) else low
  risk <- colSums(fallen) / each / count
  pooled <- function(share) if (chance) share_columns(share, each * count)
  list(
    risk = if (any(failed)) NA * risk else risk,
    lower = pmin(low[1, ], pooled(risk)$lower %||% 1),
    upper = pmax(high[2, ], pooled(pmin(risk + mean(failed), 1))$upper %||% 0)
  )
}

# The values at these `ranks` in each column of whole numbers from 0 to `most`.
ordered_counts <- function(counts, most, ranks) {
  matrix(nrow = length(ranks), vapply(seq_len(ncol(counts)), function(j) {
    findInterval(ranks - 1, cumsum(tabulate(counts[, j] + 1L, most + 1)))
  }, integer(length(ranks))))
}
