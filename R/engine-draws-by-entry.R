# Draws of entries that have standard errors. `source` is from entry_error_source().

# The model's entries, by draw, when those with errors take these `values`.
scaled_entries <- function(source, values) {
  own <- own_entries(source$model)
  size <- sum(lengths(projection_of(source$model)))
  entries <- matrix(own, length(own), ncol(values))
  for (part in seq_len(if (source$whole) length(own) / size else 1)) {
    at <- source$at + size * (part - 1)
    entries[at, ] <- own[at] * (values / source$value)
  }
  entries
}

# The ranges of the `entries`, and those of the `totals` of each stage's uncertain survival. For the
# latter, `rows` are the entries, `group` their totals, and `loadings` turn the entries' scores into
# the totals'. Without a split, no column is known to hold only fates.
entry_ranges <- function(source) {
  x <- source$model
  chance <- !has_split(x) & may_be_chance(source$value, source$se)
  ranges <- list(entries = bounded_errors(source$value, source$se, 0, ifelse(chance, 1, Inf)))
  column <- entry_sources(x)
  own <- own_entries(x)
  rows <- source$at + length(column) * source$whole
  lived <- which(has_split(x) & rows > length(column) & own[rows] > 0)
  if (length(lived) == 0) {
    return(ranges)
  }
  rows <- rows[lived]
  columns <- unique(column[rows - length(column)])
  group <- match(column[rows - length(column)], columns)
  loading <- source$se[lived] * own[rows] / source$value[lived]
  variance <- vapply(split(seq_along(group), group), function(at) {
    linked <- source$correlation[lived[at], lived[at], drop = FALSE] %||% diag(length(at))
    max(sum(loading[at] * linked %*% loading[at]), 0)
  }, 0)
  mean <- c(rowsum(own[rows], group))
  living <- rowsum(own[-seq_along(column)], column)[columns]
  upper <- ifelse(living > rounded_survival, Inf, mean + pmax(1 - living, 0))
  totals <- bounded_errors(mean, sqrt(variance), 0, upper)
  stages <- rep(stage_columns(x)$stage, year_count(x))[columns[totals$cut]]
  warn_of_cut_errors(sprintf("the survival of %s", quoted(as.character(stages))))
  loadings <- ifelse(variance[group] > 0, loading / sqrt(variance)[group], 0)
  c(ranges, list(totals = totals, lived = lived, rows = rows, group = group, loadings = loadings))
}

# A stage's survival is drawn as a whole, with the mean and error of the sum of its fates. The
# fates' own draws share it out.
entries_at_scores <- function(source, scores) {
  ranges <- source$ranges
  entries <- scaled_entries(source, bounded_quantiles(scores, ranges$entries))
  if (!is.null(ranges$totals)) {
    summed <- rowsum(ranges$loadings * scores[ranges$lived, , drop = FALSE], ranges$group)
    fates <- pmax(entries[ranges$rows, , drop = FALSE], .Machine$double.xmin)
    by_fate <- function(totals) totals[ranges$group, , drop = FALSE]
    entries[ranges$rows, ] <- fates / by_fate(rowsum(fates, ranges$group)) *
      by_fate(bounded_quantiles(summed, ranges$totals))
  }
  entries
}
