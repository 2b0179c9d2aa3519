# A data frame of fates, and the readers of columns that censuses share with it.

data_column <- function(data, name, arg) {
  values <- data[[check_choice(name, names(data), arg)]]
  if (!is.atomic(values) || length(values) != nrow(data)) {
    abort("entry", "The column {quoted(name)} must hold one value in each row.")
  }
  values
}

label_column <- function(data, name, arg) {
  unify_labels(list(data_column(data, name, arg)))[[1]]
}

# Numbers, none below 0, or NA.
amount_column <- function(data, name, arg) {
  values <- data_column(data, name, arg)
  if (all(is.na(values))) {
    return(rep(NA_real_, length(values)))
  }
  if (!is.numeric(values)) {
    text <- clean_labels(values)
    values <- suppressWarnings(as.numeric(text))
    bad <- which(is.na(values) & !is.na(text))[1]
    if (!is.na(bad)) {
      abort("argument", "The column {quoted(name)} must be numeric, but has {quoted(text[bad])} in
        row {bad}.")
    }
  }
  check_amounts(replace(values, is.na(values), 0), name)
  as.double(values)
}

# Stops at the first of the `rows` in which the column `name` is `absent`, unless told to omit.
refuse_missing <- function(absent, name, plan, rows = seq_along(absent)) {
  first <- which(absent)[1]
  if (!is.na(first) && !plan$omit) {
    abort("entry", c(
      "The column {quoted(rep_len(name, length(absent))[first])} is missing in row
       {row_number(rows[first], plan)}.",
      i = "Use {.code omit_missing = TRUE} to leave out what is missing."
    ))
  }
}

# A sentence on so many things, or NULL if there are none.
count_note <- function(count, template, ...) {
  if (count > 0) sprintf(template, plural(count, ...))
}

# The `rows` and `plan` for model_from_records(), the `ledger`, and `notes` on what was set aside.
fate_rows <- function(data, plan, stage, fate, count, season, year, survived) {
  if (!is.data.frame(data) || nrow(data) == 0) {
    bad_argument(data, "data", "a data frame with at least one row, or a table of counts")
  }
  if (identical(fate, "fate") && !fate %in% names(data)) {
    abort("argument", c(
      "{.arg data} has no column {.val fate}.",
      i = "Name it as {.arg fate}. If each row is a sighting at a census, use {.fn census_model}."
    ))
  }
  optional <- function(name, default, read) {
    if (!is.null(name) && (!identical(name, default) || default %in% names(data))) {
      read(data, name, default)
    }
  }
  ends <- list(stage = data_column(data, stage, "stage"), fate = data_column(data, fate, "fate"))
  if (!is.null(plan$classes)) {
    ends <- lapply(ends, size_stages, NULL, seq_len(nrow(data)), plan)
  }
  clean <- unify_stages(ends, plan)
  plan <- clean$plan
  plan$order <- stage_order(clean$columns$stage, plan)
  rows <- c(lapply(clean$columns, as.character), list(
    count = optional(count, "count", amount_column) %||% rep(1, nrow(data)),
    season = optional(season, "season", label_column) %||% rep(1, nrow(data)),
    year = optional(year, "year", label_column)
  ))
  warn_of_slips(rows[c("stage", "fate")], plan, replace(rows$count, is.na(rows$count), 0))
  rows <- with_deaths(rows, if (!is.null(survived)) flag_column(data, survived, "survived"), plan)
  rows$births <- birth_columns(data, plan)
  check_fate_rows(rows, plan)
  recruit <- is.na(rows$stage) & !is.na(rows$fate) & rowSums(rows$births, na.rm = TRUE) == 0
  rows$births <- breeders_only(rows, plan)
  absent <- list(
    is.na(rows$stage) & !recruit, is.na(rows$count), is.na(rows$season), is.na(rows$year)
  )
  Map(refuse_missing, absent, list(stage, count, season, year), list(plan))
  whole <- !Reduce(`|`, absent[lengths(absent) > 0])
  kept <- whole & !recruit
  unfated <- kept & !rows$fated
  refuse_unfated(unfated, rows, fate, plan)
  unborn <- is.na(rows$births) & kept
  refuse_missing(unborn, c(plan$offspring, plan$share)[col(unborn)], plan, row(unborn))
  if (!any(kept)) {
    abort("entry", "No row of {.arg data} is complete and has a stage.")
  }
  used <- c(stage, fate, count, season, year, survived, plan$offspring, plan$share, plan$by)
  report_unused(data, used)
  others <- take_rows(unused_columns(data, c(used, "season", "year")), kept)
  warn_of_lost_deaths(others, unfated[kept])
  known <- Filter(length, rows[c("stage", "fate", "season", "year")])
  warn_of_groups(others, NULL, take_rows(known, kept))
  found <- with_births(take_rows(rows, kept), take_rows(rows, recruit & whole), plan)
  account <- fate_account(rows, kept, recruit & whole, sum(rowSums(unborn) > 0), plan)
  list(
    rows = found$rows, plan = plan, ledger = rbind(account$ledger, found$ledger),
    notes = c(account$notes, found$notes)
  )
}

# The rows with a fate of NA for death, and whether each is `fated`. `alive` is NULL, or says who
# survived.
with_deaths <- function(rows, alive, plan) {
  if (is.null(alive)) {
    alive <- NA
  } else if (length(plan$death) == 0) {
    plan$death <- Filter(is_death_label, unique(rows$fate))
  }
  dead <- rows$fate %in% plan$death & !(is.na(rows$fate) & alive %in% TRUE)
  refuse_living_dead(dead & alive %in% TRUE, seq_along(dead), plan)
  dead <- dead | alive %in% FALSE
  rows$fated <- !is.na(rows$fate) | dead
  rows$fate[dead] <- NA
  rows
}

# Leaving out the missing fates is no remedy if they are the only deaths.
refuse_unfated <- function(unfated, rows, fate, plan) {
  if (any(unfated) && !any(rows$fated & is.na(rows$fate)) && !plan$omit) {
    abort("entry", c(
      "The column {quoted(fate)} is missing in row {row_number(which(unfated)[1], plan)}, and no row
       records a death.",
      i = "If a missing fate means death, use {.code death = NA}."
    ))
  }
  refuse_missing(unfated, fate, plan)
}

# The `ledger` and `notes` on rows that are `kept`, are a `recruit`, or lack a value. So many are
# `unborn`, and lack only their offspring.
fate_account <- function(rows, kept, recruit, unborn, plan) {
  whole <- kept | recruit
  unfated <- kept & !rows$fated
  held <- function(chosen) sum(rows$count[chosen], na.rm = TRUE)
  # Where a row stands for a group, its members are counted too.
  rows_note <- function(chosen, template) {
    members <- if (held(chosen) != sum(chosen)) sprintf(" (%s)", plural(held(chosen), "individual"))
    count_note(sum(chosen), paste0(template, members, "."), "row")
  }
  born <- rows$births[kept, , drop = FALSE]
  offspring <- c(
    counted = known_births(born),
    `in rows with missing values` = sum(rows$births[!kept, ], partial_births(born), na.rm = TRUE)
  )
  ledger <- rbind(
    ledger_of("fates", held(TRUE), c(
      counted = held(kept & rows$fated), missing = held(unfated), recruits = held(recruit),
      `in rows with missing values` = held(!whole)
    )),
    if (!plan$shared) ledger_of("offspring", sum(rows$births, na.rm = TRUE), offspring)
  )
  list(ledger = ledger, notes = c(
    rows_note(!whole, "Left out %s with missing values"),
    rows_note(unfated, "Left out the missing fates of %s"),
    missing_births_note(unborn, plan),
    if (!plan$shared) left_out_notes(offspring[2], "offspring", "offspring"),
    count_note(held(recruit), paste(
      "Rows with no stage hold %s, left out of survival.",
      if (!plan$shared) "Fertility comes from `offspring` alone."
    ), "recruit")
  ))
}

check_fate_rows <- function(rows, plan) {
  dead <- which(!is.na(rows$stage) & rows$stage %in% plan$death)[1]
  if (!is.na(dead)) {
    abort("entry", "Row {row_number(dead, plan)} of {.arg data} starts dead. Leave such rows out, or
      leave the stage blank if it is a recruit.")
  }
  count <- rows$count
  bad <- which(count != round(count) | (count == 0 & rowSums(rows$births) > 0))[1]
  if (!is.na(bad)) {
    abort("entry", "Row {row_number(bad, plan)} of {.arg data} has a count of {count[bad]}. A count
      is a whole number, and above 0 if there are offspring.")
  }
}

# The order of the living stages in a column.
stage_order <- function(stage, plan) {
  order <- setdiff(levels(stage) %||% label_order(unique(stage[!is.na(stage)])), plan$death)
  if ("0" %in% setdiff(intersect(order, stage), c(plan$newborn, plan$known$to))) {
    warn("names", c(
      "{.val 0} was taken as a stage, although no offspring enter it.",
      i = "If it stands for an individual that was not there, make it {.code NA}."
    ))
  }
  order
}
