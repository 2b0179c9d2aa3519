# Census records, with a row or a column for each census, as one table of sightings.

# The censuses, however they were laid out:
#   seen    A row for each sighting, alive or `dead`: its `row` in the data, `who`, `site`,
#           `census`, `stage`, `births`, and as `source` its place among a column for each census.
#   times   From census_times().
#   name    A function that words the individual in a row of the data; `site_name` likewise.
read_census <- function(data, id, time, stage, site, season, plan) {
  wide <- length(stage) > 1
  if (!wide && any(is.null(id), is.null(time))) {
    abort("argument", "Give the columns {.arg id} and {.arg time}; or, as {.arg stage}, the column
      of each census.")
  }
  sites <- site_columns(data, id, site)
  labels <- function(names, arg) {
    lapply(stats::setNames(nm = names), label_column, data = data, arg = arg)
  }
  keys <- c(labels(id, "id"), labels(setdiff(sites, id), "site"))
  seen <- if (wide) {
    wide_sightings(data, time, stage, season, plan)
  } else {
    long_sightings(data, time, stage, season, plan)
  }
  marks <- setdiff(c("-", "--", "\u2013", "\u2014", ".", "?"), c(plan$death, plan$dormant))
  marked <- trimws(seen$stage) %in% marks
  seen$stage[marked] <- NA
  clean <- unify_stages(seen["stage"], plan)
  plan <- census_stages(clean$columns$stage, clean$plan)
  seen$stage <- as.character(clean$columns$stage)
  blank <- is.na(seen$stage)
  needed <- lapply(keys, `[`, seen$row)
  if (!wide) {
    needed[c(time, season)] <- seen[c("time", if (!is.null(season)) "season")]
  }
  absent <- lapply(needed, function(x) is.na(x) & !blank)
  Map(refuse_missing, absent, names(absent), list(plan), list(seen$row))
  check_unseen(seen, blank)
  broken <- Reduce(`|`, absent, FALSE)
  seen <- take_rows(seen, !broken & !blank)
  if (length(seen$row) == 0) {
    abort("entry", "No row of {.arg data} is complete and has a stage.")
  }
  times <- census_times(seen$time, seen$season)
  seen$time <- seen$season <- NULL
  seen$census <- times$census
  seen$who <- if (is.null(id)) seen$row else row_keys(keys[id])[seen$row]
  seen$site <- row_keys(keys[sites], nrow(data))[seen$row]
  seen$dead <- seen$stage %in% plan$death
  used <- c(id, sites, stage, plan$offspring, plan$share, if (!wide) c(time, season))
  others <- as.list(data)[setdiff(names(data), used)]
  others <- Filter(is_plain_column, others)
  if (is.null(site)) {
    warn_of_lost_groups(others, seen, times)
  }
  if (!wide) {
    warn_of_other_deaths(others, seen$row[!seen$dead])
  }
  word <- function(columns, row) {
    paste(columns, vapply(keys[columns], function(key) quoted(key[row]), ""), collapse = ", ")
  }
  list(
    seen = seen, times = times, plan = plan, guessed_sites = is.null(site),
    name = function(row) if (is.null(id)) paste("row", row) else word(id, row),
    site_name = function(row) word(sites, row),
    notes = c(
      count_note(sum(broken), "Left out %s with missing values.", "record"),
      count_note(sum(marked), "Took %s such as a dash as not seen.", "mark"),
      if (!wide) count_note(sum(blank & !marked), "Took %s with no stage as not seen.", "row")
    )
  )
}

# The plan with the labels of death and dormancy, and the order of the living stages.
census_stages <- function(stages, plan) {
  if (length(plan$death) == 0) {
    labels <- levels(stages) %||% unique(stages)
    plan$death <- labels[is_death_label(labels)]
  }
  plan$order <- stage_order(stages, plan)
  if (!is.null(plan$dormant)) {
    at <- match_spelling(plan$dormant, plan$order)
    plan$dormant <- if (is.na(at)) plan$dormant else plan$order[at]
  }
  plan
}

site_columns <- function(data, id, site) {
  if (!is.null(site)) {
    return(if (!isFALSE(site)) check_choices(site, names(data)) else character())
  }
  usual <- "^(site|plot|quadrat|transect|population)([ ._]?id)?$"
  named <- names(data)[grepl(usual, label_key(names(data)))]
  named <- setdiff(named, if (length(id) == 1) id)
  if (length(named) > 0) named else as.character(id[-length(id)])
}

# Any of the other `columns` may mark sites, if no individual changes its value. The sign is a group
# of five or more living that has no record at the next census, although their own site has.
warn_of_lost_groups <- function(columns, seen, times) {
  first <- match(seen$who, seen$who)
  visit <- function(group) seen$census + (length(times$step) + 1) * group
  followed <- function(group) (visit(group) + 1) %in% visit(group)
  due <- !seen$dead & times$step[seen$census] & followed(seen$site)
  for (name in names(columns)) {
    values <- columns[[name]][seen$row]
    group <- match(values, values)
    lost <- if (identical(group, group[first])) which(due & !is.na(values) & !followed(group))
    sizes <- tabulate(match(visit(group)[lost], visit(group)[lost]))
    if (max(sizes) >= 5) {
      i <- lost[which.max(sizes)]
      warn("sites", c(
        "All {max(sizes)} individuals with {name} {quoted(values[i])} are gone at
         {times$label[seen$census[i] + 1]}. Those not seen again were counted as dead.",
        i = "If they were not looked for, give that column as {.arg site}. If they were, use
             {.code site = FALSE}."
      ))
    }
  }
}

# The dead may keep their last stage, and be marked in another column. A column of fates speaks of
# the next census instead.
warn_of_other_deaths <- function(columns, living) {
  later <- grepl("fate|next|surv|destino|outcome", label_key(names(columns)))
  for (name in names(columns)[!later]) {
    values <- columns[[name]][living]
    distinct <- unique(values)
    key <- label_key(as.character(distinct))
    dead <- switch(label_key(name),
      alive = , live = , living = key %in% c("0", "false", "no", "n"),
      dead = key %in% c("1", "true", "yes", "y"),
      is_death_label(key)
    )
    rows <- living[values %in% distinct[dead]]
    if (length(rows) > 0) {
      warn("implausible", c(
        "The column {quoted(name)} marks {plural(length(rows), 'row')} as dead, first row {rows[1]},
         but only {.arg stage} was read: they were counted as alive at that census.",
        i = "If they were dead by then, make their stage {.val dead}."
      ))
    }
  }
}

check_unseen <- function(seen, blank) {
  parent <- which(blank & rowSums(seen$births, na.rm = TRUE) > 0)[1]
  if (!is.na(parent)) {
    abort("entry", c(
      "Row {seen$row[parent]} has offspring or a share of them at a census where it has no stage.",
      i = "A blank stage means that the individual was not seen. Fill in its stage."
    ))
  }
}

long_sightings <- function(data, time, stage, season, plan) {
  list(
    row = seq_len(nrow(data)), stage = data_column(data, stage, "stage"),
    time = time_values(data_column(data, time, "time")),
    season = if (!is.null(season)) label_column(data, season, "season"),
    births = birth_columns(data, plan), source = rep(NA_integer_, nrow(data))
  )
}

wide_sightings <- function(data, time, stage, season, plan) {
  count <- length(stage)
  columns <- lapply(stage, data_column, data = data, arg = "stage")
  # Columns that were made factors one by one have no order in common.
  alike <- all(vapply(columns, function(x) identical(levels(x), levels(columns[[1]])), NA))
  each <- function(x, arg) {
    if (!is.atomic(x) || length(x) != count || anyNA(x)) {
      bad_argument(x, arg, "a vector with a value for each column in `stage`")
    }
    rep(x, each = nrow(data))
  }
  numbered <- if (is.null(season)) label_numbers(stage)
  list(
    row = rep(seq_len(nrow(data)), count),
    stage = unlist(if (alike) columns else lapply(columns, as.character), use.names = FALSE),
    time = each(time_values(time %||% numbered %||% if (is.null(season)) seq_len(count)), "time"),
    season = if (!is.null(season)) each(unify_labels(list(season))[[1]], "season"),
    births = wide_births(data, count, plan), source = rep(seq_len(count), each = nrow(data))
  )
}

wide_births <- function(data, count, plan) {
  sources <- c(plan$offspring, plan$share)
  if (length(sources) == 0) {
    return(matrix(0, nrow(data) * count, 0))
  }
  arg <- if (plan$shared) "share" else "offspring"
  if (!length(sources) %in% (count - 0:1)) {
    bad_argument(sources, arg, "a column for each census, or for each but the last")
  }
  if (!plan$shared && length(plan$newborn) != 1) {
    bad_argument(plan$newborn, "newborn", "one stage")
  }
  values <- unlist(lapply(sources, amount_column, data = data, arg = arg))
  cbind(values[seq_len(nrow(data) * count)])
}
