# From rows of fates to the sampling design that uncertainty() draws from. R/model-records.R
# describes its fields.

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

design_means <- function(design) {
  totals <- rowsum(design$weight[design$kind] * design$amount, design$entry)
  at <- as.integer(rownames(totals))
  size <- design$size[design$stratum[design$kind[match(at, design$entry)]]]
  replace(numeric(design$entries), at, totals / size)
}

# The design with these entries fixed, by a last stratum of one individual that is always drawn.
with_fixed_entries <- function(design, entry, value) {
  if (length(entry) == 0) {
    return(design)
  }
  terms <- c("kind", "entry", "amount", "poisson")
  design[terms] <- take_rows(design[terms], !design$entry %in% entry)
  more <- list(
    size = 1, stratum = length(design$size) + 1L, weight = 1, share = 1,
    kind = rep(length(design$share) + 1L, length(entry)), entry = as.integer(entry),
    amount = value, poisson = numeric(length(entry))
  )
  design[names(more)] <- Map(c, design[names(more)], more)
  design
}
