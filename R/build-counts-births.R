# Offspring in field records: counted for each parent, or known as a total and shared out.

# A matrix of each row's offspring, with a column for each sort; or of its share, if it has one.
birth_columns <- function(data, plan) {
  if (!is.null(plan$share)) {
    return(cbind(amount_column(data, plan$share, "share")))
  }
  if (!plan$shared && length(plan$offspring) > 0) {
    check_newborn(plan, length(plan$offspring))
  }
  columns <- lapply(plan$offspring, amount_column, data = data, arg = "offspring")
  matrix(as.double(unlist(columns)), nrow(data), length(columns))
}

check_newborn <- function(plan, sorts) {
  if (length(plan$newborn) != sorts) {
    bad_argument(plan$newborn, "newborn", "one stage for each column in `offspring`")
  }
}

# The rows' births, where a stage that is not among the `breeding` needs no share.
breeders_only <- function(rows, plan) {
  rows$births[length(plan$breeding) > 0 & !rows$stage %in% plan$breeding, ] <- 0
  rows$births
}

missing_births_note <- function(count, plan) {
  count_note(count, if (plan$shared) {
    "Took the missing `share` of %s as the mean of the stage."
  } else {
    "Left out the missing offspring of %s."
  }, "row")
}

# The `rows`, with a column of `births` for each newborn stage, and `notes`; for shared births, a
# `ledger` too. The `arrivals` are rows of recruits, whose fate is the stage in which they appeared.
with_births <- function(rows, arrivals, plan) {
  if (plan$shared) {
    return(shared_births(rows, arrivals, plan))
  }
  if (ncol(rows$births) > 0) {
    return(list(rows = rows))
  }
  rows$births <- matrix(0, length(rows$stage), length(plan$newborn))
  list(rows = rows, notes = if (!any(plan$known$component == "fertility")) {
    "No offspring were given, so fertility is 0 and growth is that of the survivors alone."
  })
}

shared_births <- function(rows, arrivals, plan) {
  steps <- record_steps(rows)
  count <- length(steps$labels)
  step <- steps$of(rows)
  sort <- match(arrivals$fate, plan$newborn)
  totals <- if (is.null(plan$recruits)) {
    place <- steps$of(arrivals) + count * (sort - 1)
    matrix(sum_by(arrivals$count, place, count * length(plan$newborn)), count)
  } else {
    given_recruits(plan, steps$labels)
  }
  if (is.null(plan$recruits) && sum(totals) == 0) {
    abort("entry", c(
      "No recruit appears in the {.arg newborn} stage {enumerate(quoted(plan$newborn))}.",
      i = "Check its spelling, or give the totals as {.arg recruits}."
    ))
  }
  weight <- parent_weights(rows, step, plan)
  whole <- sum_by(weight, step, count)
  stray <- is.null(plan$recruits) & !is.na(sort) & is.na(steps$of(arrivals))
  orphans <- sum(totals[whole == 0, ], arrivals$count[stray])
  if (orphans > 0) {
    when <- steps$labels[whole == 0 & rowSums(totals) > 0]
    warn("recruits", c(
      "Left out {plural(orphans, 'recruit')} that had no possible parent.",
      i = if (length(when) > 0) "Nothing bred in the step from {enumerate(quoted(when))}.",
      i = "Fertility is too low if they came from a seed bank; see {.arg known}."
    ))
  }
  rows$births <- totals[step, , drop = FALSE] * ifelse(weight > 0, weight / whole[step], 0)
  by <- if (is.null(plan$share)) {
    paste("among", enumerate(quoted(plan$breeding)))
  } else {
    paste("by", enumerate(quoted(plan$share), 3))
  }
  seen <- is.null(plan$recruits)
  ledger <- ledger_of("offspring", sum(if (seen) arrivals$count else plan$recruits), c(
    counted = sum(rows$births), `with no possible parent` = orphans,
    `first seen in other stages` = if (seen) sum(arrivals$count[is.na(sort)]) else 0
  ))
  list(rows = rows, ledger = ledger, notes = c(
    if (!seen) {
      count_note(sum(arrivals$count), "Used `recruits` in place of the %s recorded.", "recruit")
    },
    sprintf("Shared %s %s.", plural(sum(totals[whole > 0, ]), "recruit"), by),
    if (is.null(plan$recruits)) {
      count_note(
        sum(arrivals$count[is.na(sort)]), "Left out of births %s first seen in other stages.",
        "individual"
      )
    }
  ))
}

# The `labels` of the steps that the rows cover, in time order, and the step `of` any rows.
record_steps <- function(rows) {
  seasons <- order_of(rows$season)
  years <- order_of(rows$year)
  code <- function(own) {
    year <- if (length(years) > 0) position_in(own$year, years) - 1 else 0
    position_in(own$season, seasons) + length(seasons) * year
  }
  codes <- sort(unique(code(rows)))
  season <- seasons[(codes - 1) %% length(seasons) + 1]
  year <- years[(codes - 1) %/% length(seasons) + 1]
  labels <- if (length(seasons) > 1 || length(years) == 0) trimws(paste(year, season)) else year
  list(labels = labels, of = function(own) match(code(own), codes))
}

# The weight by which each row shares in the recruits of its step.
parent_weights <- function(rows, step, plan) {
  unknown <- setdiff(plan$breeding, rows$stage)
  if (length(unknown) > 0) {
    abort("argument", "{.arg breeding} has {quoted(unknown[1])}, a stage that was not observed.")
  }
  weight <- if (is.null(plan$share)) rows$count else rows$births[, 1]
  if (length(plan$breeding) > 0) {
    weight[!rows$stage %in% plan$breeding] <- 0
  }
  seen <- !is.na(weight)
  # The mean of the stage in that step, or failing that in that season of every year.
  for (when in list(step, rows$season)) {
    if (anyNA(weight)) {
      group <- row_keys(list(rows$stage, when))
      total <- function(x) sum_by(x[seen], group[seen], max(group))[group]
      weight <- ifelse(is.na(weight), rows$count * total(weight) / total(rows$count), weight)
    }
  }
  if (anyNA(weight)) {
    abort("entry", c(
      "{.arg share} is missing for all of stage {quoted(rows$stage[is.na(weight)][1])}.",
      i = "Fill in 0 if it does not breed, or name the {.arg breeding} stages."
    ))
  }
  weight
}

given_recruits <- function(plan, steps) {
  given <- plan$recruits
  if (!is.numeric(given) || length(dim(given)) > 2) {
    bad_argument(given, "recruits", "a numeric vector or matrix")
  }
  check_amounts(c(given), "recruits")
  given <- as.matrix(given)
  if (!identical(dim(given), c(length(steps), length(plan$newborn)))) {
    abort("shape", "{.arg recruits} must have a total for each {.arg newborn} stage in each step.
      The records have {plural(length(steps), 'step')}, from {enumerate(quoted(steps))}.")
  }
  place <- function(names, wanted, what) {
    at <- if (is.null(names)) seq_along(wanted) else match_spelling(wanted, names)
    if (anyNA(at)) {
      abort("names", "{.arg recruits} must be named by {what}: {enumerate(quoted(wanted))}.")
    }
    at
  }
  given[
    place(rownames(given), steps, "the start of each step"),
    place(colnames(given), plan$newborn, "the newborn stages"),
    drop = FALSE
  ]
}
