# The records of a model that was counted from individuals: the design of its sample. A stratum is a
# set of individuals that are drawn again together, a kind is those in it with the same fate and
# offspring, and a term is what one kind adds to one entry.
#
# The records hold the fields of fp_sample (src/core/population/resample.h), with each kind's
# `weight` and the number of `entries`: those of fertility, then those of survival. A column of the
# matrices is one stratum, or two where fates and offspring come from different samples. Known
# rates are the terms of a last stratum of size 1. These fields are optional:
#
#   tally     What was counted, as plain totals.
#     size      By column of the matrices (stage, within season, within year): how many have a known
#               fate. The deaths are those that `counts` leaves over. 0 if none was observed.
#     parents   By column: how many have known offspring.
#     counts    By entry: total offspring for fertility, then individuals for survival. A rate is
#               its count over `parents` or `size`, unless it is known.
#     known     By entry: TRUE where the model's rate was given, and is fixed.
#   years     Where years were pooled: `size`, `parents` and `counts` again, as matrices with a
#             named column for each year. Their rows sum to the tally.
#   account   A string that says what was counted.
#   ledger    Columns that say what became of each `unit` (records, fates, individuals, recruits and
#             offspring): the `count` with each `outcome`, which is "counted" or a reason why not.

# The fields of the design. `weight` is each kind's part of its stratum, in any units.
sample_design <- function(size, stratum, weight, kind, entry, amount, poisson) {
  rest <- stats::ave(weight, stratum, FUN = function(own) rev(cumsum(rev(own))))
  list(
    size = size, stratum = as.integer(stratum), weight = weight, share = pmin(weight / rest, 1),
    kind = as.integer(kind),
    entry = as.integer(entry), amount = as.double(amount), poisson = as.double(poisson)
  )
}

records_are_intact <- function(x) {
  design <- records_of(x)
  amounts <- function(name, like) {
    values <- design[[name]]
    is.double(values) && length(values) == length(design[[like]]) && all(values >= 0, values < Inf)
  }
  places <- function(name, like, count) {
    at <- design[[name]]
    is.integer(at) && length(at) == length(design[[like]]) && all(at >= 1, at <= count)
  }
  all(
    has_split(x), identical(design[["entries"]], 2 * sum(lengths(projection_of(x)))),
    amounts("size", "size"), design$size > 0, amounts("share", "share"), design$share <= 1,
    amounts("weight", "share"), amounts("amount", "amount"), amounts("poisson", "amount"),
    places("stratum", "share", length(design$size)), !is.unsorted(design$stratum),
    places("kind", "amount", length(design$share)), places("entry", "amount", design$entries),
    extras_are_intact(design, sum(lengths(model_stages(x))) * year_count(x))
  )
}

extras_are_intact <- function(records, columns) {
  sound <- function(totals, groups) {
    totals <- totals[c("size", "parents", "counts")]
    all(
      vapply(totals, function(x) is.double(x) && all(x >= 0, x < Inf) && NCOL(x) == groups, NA),
      vapply(totals, NROW, 0) == c(columns, columns, records$entries)
    )
  }
  tally <- records[["tally"]]
  years <- records[["years"]]
  known <- tally[["known"]]
  all(
    is.null(tally) ||
      all(sound(tally, 1), is.logical(known), !anyNA(known), length(known) == records$entries),
    is.null(years) || sound(years, length(colnames(years[["size"]]))),
    is.null(records[["ledger"]]) || ledger_is_intact(records[["ledger"]]),
    is.null(records[["account"]]) || are_labels(records[["account"]], 1)
  )
}

ledger_is_intact <- function(ledger) {
  if (!is.list(ledger) || !identical(names(ledger), c("unit", "outcome", "count"))) {
    return(FALSE)
  }
  words <- vapply(ledger[1:2], function(x) is.character(x) && !anyNA(x), NA)
  all(words, is.double(ledger$count), lengths(ledger) == length(ledger$count)) &&
    isTRUE(all(ledger$count >= 0, ledger$count < Inf))
}

# For each season, the counts of the fates (rows) of each stage (columns) over all years, with the
# deaths, the totals and the offspring. NULL if the model has no tally.
fate_tables <- function(x) {
  tally <- records_of(x)[["tally"]]
  if (is.null(tally)) {
    return(NULL)
  }
  from <- model_stages(x)
  to <- c(from[-1], from[1])
  by_season <- function(values, sizes) {
    split(rowSums(matrix(values, sum(sizes))), rep(seq_along(sizes), sizes))
  }
  parts <- matrix(tally$counts, ncol = 2)
  entries <- lengths(from) * lengths(to)
  table <- function(from, to, size, born, moved) {
    moved <- matrix(moved, length(to), dimnames = list(to, from))
    born <- colSums(matrix(born, length(to)))
    rbind(moved, `(died)` = size - colSums(moved), `(total)` = size, `(offspring)` = born)
  }
  tables <- Map(
    table, from, to, by_season(tally$size, lengths(from)), by_season(parts[, 1], entries),
    by_season(parts[, 2], entries)
  )
  stats::setNames(tables, x$seasons)
}
