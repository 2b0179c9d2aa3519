# An individual's fate and offspring are drawn together, unless its column lacks some of either or
# has offspring only as totals. The offspring then have a stratum of their own.
record_design <- function(rows, tally, plan) {
  totals <- plan$shared || isTRUE(plan$totals)
  apart <- totals | rows$column %in% rows$column[!rows$fated | !rows$born]
  fields <- c("column", "count", "entries", "births")
  fates <- take_rows(rows[fields], rows$fated)
  fates$births[apart[rows$fated], ] <- 0
  parents <- take_rows(rows[fields], apart & rows$born)
  parents$entries[, ncol(parents$entries)] <- rep(NA, length(parents$count))
  if (totals) {
    sums <- rowsum(cbind(parents$count, parents$births), parents$column, reorder = FALSE)
    parents <- take_rows(parents, !duplicated(parents$column))
    parents[c("count", "births")] <- list(sums[, 1], sums[, -1, drop = FALSE])
  }
  stratum <- c(fates$column, length(tally$size) + parents$column)
  count <- unname(c(fates$count, parents$count))
  births <- unname(rbind(fates$births, parents$births))
  used <- sort(unique(stratum[count > 0]))
  kinds_design(
    c(tally$size, tally$parents)[used], match(stratum, used), count,
    rbind(fates$entries, parents$entries), births, (totals | count > 1) & rowSums(births) > 0
  )
}

# Rows that are alike become one kind. The columns of `entries` give each row's entry for each sort
# of offspring, and then for its fate. The offspring of `grouped` rows are Poisson.
kinds_design <- function(size, stratum, count, entries, births, grouped) {
  amounts <- cbind(births / pmax(count, 1), !is.na(entries[, ncol(entries)]))
  key <- row_keys(c(list(stratum, grouped), asplit(cbind(entries, amounts), 2)))
  members <- c(rowsum(count, key))
  first <- which(!duplicated(key))[members > 0]
  sorted <- order(stratum[first])
  first <- first[sorted]
  amounts <- amounts[first, , drop = FALSE]
  terms <- amounts > 0
  sample_design(
    size, stratum[first], members[members > 0][sorted], row(amounts)[terms],
    entries[first, , drop = FALSE][terms],
    amounts[terms], (grouped[first] & col(amounts) < ncol(amounts))[terms]
  )
}

# `weight` is each kind's part of its stratum, in any units.
sample_design <- function(size, stratum, weight, kind, entry, amount, poisson) {
  rest <- stats::ave(weight, stratum, FUN = function(own) rev(cumsum(rev(own))))
  list(
    size = size, stratum = as.integer(stratum), weight = weight, share = pmin(weight / rest, 1),
    kind = as.integer(kind),
    entry = as.integer(entry), amount = as.double(amount), poisson = as.double(poisson)
  )
}

design_means <- function(design) {
  totals <- rowsum(design$weight[design$kind] * design$amount, design$entry)
  at <- as.integer(rownames(totals))
  size <- design$size[design$stratum[design$kind[match(at, design$entry)]]]
  replace(numeric(design$entries), at, totals / size)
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
    is.null(records[["account"]]) || are_labels(records[["account"]], 1)
  )
}

# The nodes that can be reached from the flagged ones.
reached_nodes <- function(flags, from, to) {
  repeat {
    fresh <- to[flags[from] & !flags[to]]
    if (length(fresh) == 0) {
      return(flags)
    }
    flags[fresh] <- TRUE
  }
}
