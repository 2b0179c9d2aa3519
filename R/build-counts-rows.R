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
      "The column {quoted(rep_len(name, length(absent))[first])} is missing in row {rows[first]}.",
      i = "Use {.code omit_missing = TRUE} to leave out what is missing."
    ))
  }
}

# A sentence on so many things, or NULL if there are none.
count_note <- function(count, template, ...) {
  if (count > 0) sprintf(template, plural(count, ...))
}

# The `rows` and `plan` for model_from_records(), and `notes` on what was set aside.
fate_rows <- function(data, plan, stage, fate, count, season, year) {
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
  clean <- unify_stages(
    list(stage = data_column(data, stage, "stage"), fate = data_column(data, fate, "fate")), plan
  )
  plan <- clean$plan
  plan$order <- stage_order(clean$columns$stage, plan)
  rows <- c(lapply(clean$columns, as.character), list(
    count = optional(count, "count", amount_column) %||% rep(1, nrow(data)),
    season = optional(season, "season", label_column) %||% rep(1, nrow(data)),
    year = optional(year, "year", label_column)
  ))
  rows$fated <- !is.na(rows$fate) | anyNA(plan$death)
  rows$fate[rows$fate %in% plan$death] <- NA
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
  refuse_missing(kept & !rows$fated, fate, plan)
  unborn <- is.na(rows$births) & kept
  refuse_missing(unborn, c(plan$offspring, plan$share)[col(unborn)], plan, row(unborn))
  if (!any(kept)) {
    abort("entry", "No row of {.arg data} is complete and has a stage.")
  }
  notes <- c(
    count_note(sum(!whole), "Left out %s with missing values.", "row"),
    count_note(sum(kept & !rows$fated), "Left out the missing fates of %s.", "row"),
    missing_births_note(sum(rowSums(unborn) > 0), plan),
    count_note(sum(rows$count[recruit & whole]), paste(
      "Rows with no stage hold %s, left out of survival.",
      if (!plan$shared) "Fertility comes from `offspring` alone."
    ), "recruit")
  )
  arrivals <- take_rows(rows, recruit & whole)
  found <- with_births(take_rows(rows, kept), arrivals, plan)
  list(rows = found$rows, plan = plan, notes = c(notes, found$notes))
}

check_fate_rows <- function(rows, plan) {
  dead <- which(!is.na(rows$stage) & rows$stage %in% plan$death)[1]
  if (!is.na(dead)) {
    abort("entry", "Row {dead} of {.arg data} starts dead. Leave such rows out, or leave the stage
      blank if it is a recruit.")
  }
  count <- rows$count
  bad <- which(count != round(count) | (count == 0 & rowSums(rows$births) > 0))[1]
  if (!is.na(bad)) {
    abort("entry", "Row {bad} of {.arg data} has a count of {count[bad]}. A count is a whole number,
      and above 0 if there are offspring.")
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
