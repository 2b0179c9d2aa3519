# Contributions as integrals of sensitivities that have errors, along a path between two models.
#
# A path is a list of segments, each with:
#   model   A function of the share of the way, from 0 to 1, that gives the model there.
#   slope   A function of that model and the share. It gives the `value` and `se` of the rate at
#           which each row contributes, followed by any subtotals, and last by the sum of all rows.
#   weight  How much the segment counts.

# The `value` of `of`, and its `se`.
outcome_of <- function(x, of, effort) {
  found <- measure_with_error(x, sub("log_", "", of), effort)
  if (found$log == -Inf && !is.null(remote_wait(x))) {
    refuse_doomed(x, "contributions")
  }
  if (of == "r0" && (found$value == Inf || is_stochastic(x))) {
    check_r0_is_finite(found$value, "contributions")
  }
  if (found$log == -Inf && any(of == "log_lambda", is_stochastic(x))) {
    abort("dies_out", c(
      "There are no contributions: one of the models, or one between them, is certain to die out.",
      i = "{.fn growth_rate} tells which, and why."
    ))
  }
  if (of == "log_lambda") {
    return(list(value = found$log, se = found$error))
  }
  list(value = found$value, se = found$value * found$error)
}

# A weighted sum of estimates. Independent errors add in quadrature. Numerical errors may all have
# the same sign, so they add in full.
added_up <- function(parts, weights, independent = TRUE) {
  side_by_side <- function(name) do.call(cbind, lapply(parts, `[[`, name))
  power <- if (independent) 2 else 1
  list(
    value = c(side_by_side("value") %*% weights),
    se = c(side_by_side("se")^power %*% abs(weights)^power)^(1 / power)
  )
}

# Gauss's rule with three points, and Kronrod's extension of it to seven, on 0 to 1.
kronrod_rule <- local({
  nodes <- c(0.9604912687080203, sqrt(0.6), 0.4342437493468026)
  weights <- c(0.1046562260264673, 0.2684880898683334, 0.4013974147759622, 0.4509165386584741)
  list(
    nodes = (1 + c(-nodes, 0, rev(nodes))) / 2, fine = weights[c(1:4, 3:1)] / 2,
    coarse = c(0, 5, 0, 8, 0, 5, 0) / 18
  )
})

# Two classes of stages may grow equally fast at one point of the path. The slope is then taken just
# beyond it.
slope_at <- function(share, segment) {
  at <- function(share) segment$slope(segment$model(share), share)
  tryCatch(at(share), fluxpop_error_not_unique = function(error) at(share + 1e-7 * (1 - share)))
}

# The integral over a `span` of a segment, at whose `ends` the outcome is known. `error` is judged
# from the distance between the fine and the coarse rule, and `miss` is the distance between the sum
# of the contributions and the change in the outcome. Both count only what chance cannot explain.
segment_piece <- function(segment, span, ends, drawn) {
  slopes <- lapply(span[1] + diff(span) * kronrod_rule$nodes, slope_at, segment)
  rule <- function(weights) added_up(slopes, diff(span) * weights, drawn)
  beyond_chance <- function(found) pmax(abs(found$value) - 4 * found$se, 0, na.rm = TRUE)
  found <- rule(kronrod_rule$fine)
  gap <- beyond_chance(rule(kronrod_rule$fine - kronrod_rule$coarse))
  miss <- beyond_chance(added_up(c(list(lapply(found, utils::tail, 1)), ends), c(1, 1, -1), drawn))
  error <- gap * pmin(10 * sqrt(gap / abs(found$value)), 1, na.rm = TRUE)
  c(found, list(span = span, ends = ends, error = error, miss = miss))
}

# The piece with the largest error is halved, until none matters beside the standard errors.
segment_integral <- function(segment, of, effort) {
  outcome <- function(share) outcome_of(segment$model(share), of, effort)
  drawn <- is_stochastic(segment$model(0.5))
  ends <- lapply(0:1, outcome)
  least <- 1e-9 * max(abs(c(ends[[1]]$value, ends[[2]]$value)), of == "log_lambda", 1e-290)
  pieces <- list(segment_piece(segment, 0:1, ends, drawn))
  repeat {
    found <- added_up(pieces, rep(1, length(pieces)), drawn)
    allowed <- pmax(found$se / 3, least, na.rm = TRUE)
    excess <- vapply(pieces, function(own) {
      max(own$error / allowed, own$miss / utils::tail(allowed, 1))
    }, 0)
    simulated <- drawn && isTRUE(max(found$se) > least)
    if (max(excess) <= 1 || length(pieces) >= if (simulated) 16 else 40) {
      break
    }
    worst <- pieces[[which.max(excess)]]
    middle <- list(outcome(mean(worst$span)))
    pieces <- c(pieces[-which.max(excess)], list(
      segment_piece(segment, c(worst$span[1], mean(worst$span)), c(worst$ends[1], middle), drawn),
      segment_piece(segment, c(mean(worst$span), worst$span[2]), c(middle, worst$ends[2]), drawn)
    ))
  }
  error <- Reduce(`+`, lapply(pieces, `[[`, "error"))
  list(value = found$value, se = sqrt(found$se^2 + (error * (error > least | found$se > 0))^2))
}

# The `value` and `se` of `count` rows, subtotals and sum, over all the segments.
along_path <- function(segments, count, of, method, effort) {
  parts <- lapply(segments, function(segment) {
    if (method == "path") segment_integral(segment, of, effort) else slope_at(0.5, segment)
  })
  nothing <- list(value = numeric(count), se = numeric(count))
  added_up(c(list(nothing), parts), c(1, vapply(segments, `[[`, 0, "weight")))
}

# The `value` and `se` of each row of sensitivities().
path_sensitivities <- function(x, of, effort) {
  found <- ask(x, "sensitivities", sub("log_", "", of), effort)
  scale <- if (of == "log_lambda") 1 / growth_of(x, effort)$lambda else 1
  list(value = scale * found$sensitivity, se = scale * (found[["se"]] %||% numeric(nrow(found))))
}

# A segment's slope, from the sensitivities that were `found` and the `change` in each of their
# rows.
slope_from <- function(found, change) {
  rows <- weigh(cbind(found$value, found$se), change)
  with_sum(rows[, 1], abs(rows[, 2]))
}

# Appends the sum of the rows. Its error is an upper bound, since their errors may be correlated.
with_sum <- function(value, se) {
  list(value = c(value, sum(value)), se = c(se, sum(se)))
}

# The effect of a difference that cannot be made gradually, such as one of distribution. It is the
# mean difference in the outcome within `pairs` of models.
swap_effect <- function(pairs, of, effort) {
  outcomes <- lapply(unlist(pairs, recursive = FALSE), outcome_of, of, effort)
  added_up(outcomes, rep(c(1, -1), length(pairs)) / length(pairs), is_stochastic(pairs[[1]][[1]]))
}

# `found` comes from along_path(), and may have subtotals for the `sources` of the rows. `swap`
# comes from swap_effect(), and is the last row and source. The total difference is measured in runs
# of its own, so that it checks the sum.
path_result <- function(columns, found, models, of, method, effort, sources = NULL, swap = NULL,
                        notes = NULL) {
  rows <- seq_len(length(columns$value) - !is.null(swap))
  sum <- lapply(found, utils::tail, 1)
  parts <- lapply(found, function(all) utils::head(all[-rows], -1))
  found <- lapply(found, `[`, rows)
  if (!is.null(swap)) {
    sum <- added_up(list(sum, swap), c(1, 1))
    parts <- Map(c, parts, swap)
    found <- Map(c, found, swap)
  }
  total <- swap_effect(list(models), of, effort)
  miss <- added_up(list(sum, total), c(1, -1))
  if (method == "path" && isTRUE(abs(miss$value) > 5 * miss$se + 1e-6 * max(abs(total$value), 1))) {
    warn("smooth", c(
      "The contributions miss the difference by {format(miss$value, digits = 2)}.",
      i = "Growth changes too abruptly somewhere between the two models."
    ))
  }
  columns$difference <- columns$value - columns$reference
  ltre_result(
    models[[1]], of, c(columns, list(contribution = found$value, se = found$se)),
    notes = c(notes, if (anyNA(found$value)) "NA marks rows whose sensitivity has no estimate."),
    total = total$value, total_se = total$se, sum_se = sum$se,
    sources = if (!is.null(sources)) c(list(name = sources), parts)
  )
}
