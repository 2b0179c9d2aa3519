# A table of counts of fates, with stages in columns and fates in rows.

# A data frame is one if it has no column `stage`, and its rows are labelled as its columns are.
is_fate_table <- function(data, stage) {
  if (is.data.frame(data)) {
    return(!any(stage %in% names(data)) && !is.null(framed_counts(data)))
  }
  is.matrix(data) || (is.list(data) && length(data) == 1 && is.matrix(data[[1]]))
}

framed_counts <- function(data) {
  labelled <- ncol(data) > 1 && !is.numeric(data[[1]])
  fates <- if (labelled) as.character(data[[1]]) else rownames(data)
  counts <- if (labelled) data[-1] else data
  at <- match_spelling(names(counts), fates)
  at[is.na(at)] <- match(names(counts), make.names(fates))[is.na(at)]
  if (length(at) > 0 && !anyNA(at) && all(vapply(counts, is.numeric, NA))) {
    matrix(unlist(counts), nrow(data), dimnames = list(fates, fates[at]))
  }
}

# As fate_rows(), for a table.
table_rows <- function(data, plan) {
  counts <- if (is.data.frame(data)) framed_counts(data) else if (is.list(data)) data[[1]] else data
  if (!is.numeric(counts) || is.null(rownames(counts)) || is.null(colnames(counts))) {
    abort("argument", "A table of counts must hold numbers, and name its rows and its columns.")
  }
  if (!is.null(plan$share)) {
    abort("argument", "A table of counts has no column for {.arg share}. Use {.arg breeding}.")
  }
  clean <- unify_stages(list(stage = colnames(counts), fate = rownames(counts)), plan)
  plan <- clean$plan
  stages <- clean$columns$stage
  fates <- clean$columns$fate
  if (length(plan$death) == 0) {
    plan$death <- c(fates, stages)[is_death_label(c(fates, stages))]
  }
  check_fate_table(counts, stages, fates, plan$death)
  living <- !stages %in% plan$death
  counts <- counts[, living, drop = FALSE]
  stages <- stages[living]
  plan$order <- stage_order(stages, plan)
  rows <- list(
    stage = stages[col(counts)], fate = replace(fates, fates %in% plan$death, NA)[row(counts)],
    count = as.double(counts), season = rep(1, length(counts)), fated = rep(TRUE, length(counts)),
    births = matrix(0, length(counts), 0)
  )
  if (!is.null(plan$offspring)) {
    if (!is.numeric(plan$offspring)) {
      bad_argument(plan$offspring, "offspring", "the total of each stage, for a table of counts")
    }
    check_newborn(plan, 1)
    each <- stage_amounts(plan$offspring, stages, "offspring") / pmax(colSums(counts), 1)
    rows$births <- cbind(rows$count * each[col(counts)])
    plan$totals <- TRUE
  }
  found <- with_births(rows, take_rows(rows, 0), plan)
  found$ledger <- rbind(
    ledger_of("fates", sum(counts), c(counted = sum(rows$count))), found$ledger,
    if (!plan$shared) {
      ledger_of("offspring", sum(rows$births), c(counted = known_births(found$rows$births)))
    }
  )
  c(found, list(plan = plan))
}

check_fate_table <- function(counts, stages, fates, death) {
  bad <- which(!is.finite(counts) | counts < 0 | counts != round(counts))[1]
  if (!is.na(bad)) {
    abort("entry", "The count from {quoted(stages[col(counts)[bad]])} to
      {quoted(fates[row(counts)[bad]])} is {counts[bad]}; it must be a whole number, at least 0.")
  }
  if (anyNA(c(stages, fates[!fates %in% death])) || anyDuplicated(stages) || anyDuplicated(fates)) {
    abort("names", "Each row and each column of a table of counts needs a name of its own.")
  }
  if (any(label_key(fates) %in% c("sum", "total"))) {
    abort("entry", "The table of counts has a row of totals. Leave its margins out.")
  }
  if (any(counts[!fates %in% death, stages %in% death] > 0)) {
    abort("entry", c(
      "The table has counts from death to a living stage.",
      i = "Stages go in columns and fates in rows. If yours are the other way, use {.fn t}. If these
           are recruits, set them to 0 and give them as {.arg offspring}."
    ))
  }
  if (!any(fates %in% death)) {
    abort("entry", c(
      "The table of counts has no row for {.arg death}, so survival is unknown.",
      i = "Its rows are {enumerate(quoted(fates), 12)}."
    ))
  }
}
