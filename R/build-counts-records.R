# From rows of fates to a model, and the records that it keeps (see R/model-records.R).

# `rows` has `stage`, `fate` (NA for death), `fated` (FALSE if the fate is unknown), `count`,
# `season`, `year` (or NULL) and `births`, with a column for each newborn stage (NA if unknown).
model_from_records <- function(rows, plan) {
  seasons <- order_of(rows$season)
  years <- if (!plan$pool) order_of(rows$year)
  known <- placed_rates(plan$known, seasons, years)
  season <- position_in(rows$season, seasons)
  rows$born <- !is.na(rowSums(rows$births))
  rows$births[!rows$born, ] <- 0
  if (!is.null(years) && !is.null(plan$dormant)) {
    known <- with_pooled_dormancy(known, rows, season, years, plan)
    plan$order <- union(plan$order, intersect(plan$dormant, rows$stage))
  }
  stages <- observed_stages(rows, season, known, plan)
  x <- empty_model(stages, seasons, years)
  year <- if (is.null(years)) 1 else position_in(rows$year, years)
  at <- entry_places(stages, year_count(x))
  rows$column <- at$column(rows$stage, season, year)
  entry_to <- function(stage) at$entry(rows$column, stage, season)
  rows$entries <- matrix(
    c(unlist(lapply(plan$newborn, entry_to)), at$half + entry_to(rows$fate)), length(season)
  )
  known$column <- at$column(known$from, known$season, known$year)
  fixed <- at$entry(known$column, known$to, known$season) +
    at$half * (known$component == "survival")
  tally <- lapply(tally_rows(rows, at, 1, 1), c)
  check_observed(x, tally, known$column)
  warn_of_odd_fates(rows, plan)
  design <- with_fixed_entries(record_design(rows, tally, plan), fixed, known$value)
  design$entries <- 2 * at$half
  x <- with_entries(x, design_means(design))
  warn_if_barren(x, "Check whether a transition that the life cycle needs was never seen.")
  warn_of_survival(x$survival, model_place(x))
  x$records <- c(design, list(tally = c(tally, list(known = seq_len(2 * at$half) %in% fixed))))
  if (plan$pool && !is.null(rows$year)) {
    pooled <- order_of(rows$year)
    check_limit(2 * at$half * length(pooled), "entries", "The counts by year")
    each <- tally_rows(rows, at, position_in(rows$year, pooled), length(pooled))
    x$records$years <- lapply(each, `colnames<-`, pooled)
  }
  x
}

# As label_order() and match(), but quick on a long column of numbers.
order_of <- function(x) {
  if (!is.null(x)) label_order(unique(x))
}

position_in <- function(x, labels) {
  distinct <- unique(x)
  match(as.character(distinct), labels)[match(x, distinct)]
}

# Each season's stages: those that are seen in it, or entered from the season before. A newborn
# stage that is never seen is put in the first, where its absence is then reported.
observed_stages <- function(rows, season, known, plan) {
  count <- max(season)
  moved <- rows$count > 0 & !is.na(rows$fate)
  born <- which(rows$births > 0, arr.ind = TRUE)
  stage <- c(rows$stage, rows$fate[moved], plan$newborn[born[, 2]], known$from, known$to)
  following <- c(season[moved], season[born[, 1]]) %% count + 1
  when <- c(season, following, known$season, known$season %% count + 1)
  order <- union(c(setdiff(known$from, plan$order), plan$order), c(stage, plan$newborn))
  unused <- setdiff(order, c(stage, plan$newborn))
  if (length(unused) > 0) {
    note_caution("counted", "Left out {enumerate(quoted(unused))}, which no individual enters or
      leaves.")
  }
  each <- unname(split(stage, as_factor(when, as.character(seq_len(count)))))
  each[[1]] <- c(each[[1]], setdiff(plan$newborn, stage))
  lapply(each, intersect, x = order)
}

empty_model <- function(stages, seasons, years) {
  most <- max(lengths(stages))
  check_limit(most, "stages", "`data`")
  check_limit(most^2 * length(seasons) * max(1, length(years)), "entries", "The model")
  empty <- Map(
    function(to, from) matrix(0, length(to), length(from), dimnames = list(to, from)),
    c(stages[-1], stages[1]), stages
  )
  x <- periodic_model(fertility = stats::setNames(empty, seasons), survival = empty)
  if (is.null(years)) x else random_model(stats::setNames(rep(list(x), length(years)), years))
}

# Places among all the matrices of one part, which have so many `columns` and `half` of the entries:
# the `column` of a stage, and the `entry` from a column to a stage.
entry_places <- function(stages, years) {
  sizes <- lengths(stages)
  labels <- unique(unlist(stages))
  code <- function(stage, season) match(stage, labels) + length(labels) * (season - 1)
  nodes <- code(unlist(stages), rep(seq_along(sizes), sizes))
  following <- seq_along(sizes) %% length(sizes) + 1
  heights <- rep(rep(as.double(sizes[following]), sizes), years)
  list(
    columns = length(heights), half = sum(heights),
    column = function(stage, season, year) {
      match(code(stage, season), nodes) + length(nodes) * (year - 1)
    },
    entry = function(column, stage, season) {
      (cumsum(heights) - heights)[column] +
        sequence(sizes)[match(code(stage, following[season]), nodes)]
    }
  )
}

# The totals of the rows, with a column for each of so many `groups`.
tally_rows <- function(rows, at, group, groups) {
  total <- function(x, place, count) {
    matrix(sum_by(c(x), c(place + count * (group - 1)), count * groups), count)
  }
  list(
    size = total(rows$count * rows$fated, rows$column, at$columns),
    parents = total(rows$count * rows$born, rows$column, at$columns),
    counts = total(cbind(rows$births, rows$count), rows$entries, 2 * at$half)
  )
}

# Each column needs a sample, unless it is one of those with `known` rates and was never observed.
check_observed <- function(x, tally, known) {
  given <- seq_along(tally$size) %in% known & tally$size + tally$parents == 0
  column <- which((tally$size == 0 | tally$parents == 0) & !given)[1]
  if (is.na(column)) {
    return()
  }
  nodes <- stage_columns(x)
  node <- (column - 1) %% length(nodes$stage) + 1
  when <- paste0(
    if (length(x$seasons) > 1) paste(" in season", quoted(nodes$season[node])), if (is_random(x)) {
      paste(" in year", quoted(x$environments[(column - 1) %/% length(nodes$stage) + 1]))
    }, ""
  )
  if (tally$size[column] > 0) {
    abort("entry", c(
      "The offspring of stage {quoted(nodes$stage[node])} are all missing{when}.",
      i = "Fill in 0 if it does not breed."
    ))
  }
  abort("entry", c(
    "Stage {quoted(nodes$stage[node])} has no observations{when}, so its fate is unknown.",
    i = "Check its spelling and {.arg death}, merge it with another stage, or give its rates as
         {.arg known}.",
    i = if (grepl("^[0-9]*[.][0-9]+$", nodes$stage[node])) "For sizes, give {.arg breaks}.",
    i = if (is_random(x)) "Or pool the years, with {.code pool = TRUE}."
  ))
}
