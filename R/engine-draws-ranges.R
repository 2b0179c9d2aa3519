# Draws of rates and entries that have standard errors. Each is the quantile, at a normal score, of
# a distribution with its mean and error that stays within its range.

# Standard normal scores with the source's correlation, by error and draw.
normal_scores <- function(source, count) {
  scores <- matrix(stats::rnorm(length(source$se) * count), ncol = count)
  if (is.null(source$correlation)) {
    return(scores)
  }
  parts <- eigen(source$correlation, symmetric = TRUE)
  parts$vectors %*% (sqrt(pmax(parts$values, 0)) * crossprod(parts$vectors, scores))
}

# A list of `mean`, `sd`, `lower` and `upper`. An error is `cut` to the most that its range can
# hold: that of a share among two individuals, or none for a mean at the end of its range.
bounded_errors <- function(mean, sd, lower, upper) {
  ranges <- lapply(list(mean = mean, sd = sd, lower = lower, upper = upper), rep_len, length(mean))
  room <- cbind(mean - ranges$lower, ranges$upper - mean)
  most <- sqrt(pmax(room[, 1] * room[, 2], 0) / 2)
  most[room[, 1] <= 1e-7 * sd | room[, 2] <= 1e-7 * sd] <- 0
  ranges$cut <- sd > most
  ranges$sd <- pmin(ranges$sd, most)
  ranges
}

# A positive number below 1 may be a chance, and is kept below 1 unless its error is too wide.
may_be_chance <- function(mean, sd) {
  mean > 0 & mean < 1 & mean * (1 - mean) > 3 * sd^2
}

# The values at `scores`, which have a row for each range. They are beta between two bounds, gamma
# beside one, and otherwise normal. A bound that is very far off does not count.
bounded_quantiles <- function(scores, ranges) {
  values <- ranges$mean + ranges$sd * scores
  for (i in which(ranges$sd > 0)) {
    sd <- ranges$sd[i]
    bounds <- c(ranges$lower[i], ranges$upper[i])
    room <- abs(bounds - ranges$mean[i])
    near <- room < 1e4 * sd
    if (all(near)) {
      # The share is measured from the nearer bound, where it needs the most digits.
      ends <- order(room)
      side <- if (ends[1] == 1) 1 else -1
      shapes <- (prod(room) / sd^2 - 1) * room[ends] / sum(room)
      # qbeta() warns of its last digits where a shape is tiny.
      shares <- suppressWarnings(quantiles_at(side * scores[i, ], shapes[1], function(chances) {
        stats::qbeta(chances, shapes[1], shapes[2])
      }))
      drawn <- bounds[ends[1]] + side * sum(room) * shares
      values[i, ] <- if (side > 0) pmin.int(drawn, bounds[2]) else pmax.int(drawn, bounds[1])
    } else if (any(near)) {
      side <- if (near[1]) 1 else -1
      shape <- (room[near] / sd)^2
      gamma <- function(chances) stats::qgamma(chances, shape, room[near] / sd^2)
      values[i, ] <- bounds[near] + side * quantiles_at(side * scores[i, ], shape, gamma)
    }
  }
  values
}

# A `quantile` function at normal scores. Beta and gamma quantiles are slow, but their logs are
# smooth in the score unless the first `shape` is tiny, so a spline gives many of them to within
# 1e-4 of the sd. A beta's second shape must be the larger.
quantiles_at <- function(scores, shape, quantile) {
  if (length(scores) < 200 || shape < 0.05) {
    return(quantile(stats::pnorm(scores)))
  }
  nodes <- seq.int(-4.2, 4.2, 0.15)
  logs <- log(quantile(stats::pnorm(nodes)))
  values <- exp(stats::spline(nodes, logs, xout = scores, ties = "ordered")$y)
  far <- which(abs(scores) > 3.9)
  values[far] <- quantile(stats::pnorm(scores[far]))
  values
}

warn_of_cut_errors <- function(labels) {
  if (length(labels) > 0) {
    warn("errors", c(
      "The draws have less error than {.arg se} gives for {enumerate(unique(labels), 6)}.",
      i = "That error does not fit between the estimate and the end of its range. A survival of
           exactly 1, or a rate of 0, stays as it is.",
      i = "{.arg sizes}, records or a {.arg posterior} can allow for what was never seen."
    ))
  }
}
