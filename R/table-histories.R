# Following individuals through their records, to see how deaths and births were written down.

# Which census each time belongs to, counting from 1; or NULL if the times have no clear order.
census_ranks <- function(time) {
  distinct <- setdiff(as.character(time), NA)
  values <- suppressWarnings(as.numeric(distinct))
  least <- 0
  if (anyNA(values)) {
    formats <- if (all(grepl("^[0-9]{4}", distinct))) "%Y-%m-%d" else c("%d-%m-%Y", "%m-%d-%Y")
    text <- chartr("/.", "--", distinct)
    days <- lapply(formats, function(format) as.numeric(as.Date(text, format)))
    values <- Find(Negate(anyNA), days)
    # The days of one census are much closer together than censuses are.
    least <- max(0, diff(sort(c(0[0], values)))) / 10
  }
  if (is.null(values) && length(unique(sub("[0-9]+", "", distinct))) == 1) {
    values <- header_numbers(distinct)
  }
  if (length(values) > 0 && !anyNA(values)) {
    sorted <- sort(values)
    cumsum(c(1, diff(sorted) > least))[match(values, sorted)][match(as.character(time), distinct)]
  }
}

# For each record: the individual's `following` one, whether it is its `first` or `last`, whether it
# is `early` (before the last census), and whether it is a `recruit`'s first. Records that are not
# `seen` are none of these.
life_histories <- function(who, at, seen = TRUE) {
  seen <- seen & !is.na(at)
  sorted <- which(seen)[order(who[seen], at[seen])]
  again <- c(diff(who[sorted]) == 0, FALSE)[seq_along(sorted)]
  following <- rep(NA_integer_, length(who))
  following[sorted[again]] <- sorted[which(again) + 1]
  first <- seen & !seq_along(who) %in% following
  list(
    at = at, following = following, first = first, last = seen & is.na(following),
    early = seen & at < max(0, at[seen]), recruit = first & at > min(Inf, at[seen])
  )
}

# The labels that an individual never starts with and never leaves.
final_labels <- function(values, lives) {
  later <- values[lives$following]
  left <- which(later != values)
  setdiff(values[lives$last], c(values[left], values[lives$first], NA))
}

# What the lives of individuals show of deaths and births. `histories` has, for each record, `who`
# it is, the census that it is `at`, its `state` (a stage, unless it is `sized`), and the `values`
# of each of the other `columns` or sets of dated columns, and which of those may be `flags`.
histories_plan <- function(histories, names, given) {
  stage <- recorded_stages(histories$state)
  lives <- life_histories(histories$who, histories$at, !is.na(stage))
  steps <- seq_len(max(1, lives$at, na.rm = TRUE) - 1)
  by_step <- function(x, at) vapply(split(x, factor(at, steps)), sum, 0, na.rm = TRUE)
  recruits <- by_step(lives$recruit, lives$at - 1)
  matching <- vapply(histories$values, function(x) {
    is.numeric(x) && length(steps) > 1 && sum(recruits) >= 3 &&
      all(by_step(x, lives$at) == recruits)
  }, NA)
  births <- births_plan(names, stage[lives$recruit], histories$columns[matching], given)
  sources <- unlist(c(given[c("offspring", "share")], births$args[c("offspring", "share")]))
  parental <- vapply(histories$columns, function(set) any(set %in% sources), NA)
  bred <- Reduce(`|`, lapply(histories$values[parental], function(x) !x %in% c(0, NA)), FALSE)
  flags <- if (!"survived" %in% names(given)) {
    survival_flags(histories, histories$flags & !parental, stage, lives)
  }
  if (histories$sized) {
    return(joined_plans(size_plan(stage, births), flags))
  }
  alive <- label_key(c(stage[bred], unlist(given[c("newborn", "breeding", "dormant")])))
  ends <- final_labels(stage, lives)
  ends <- ends[!label_key(ends) %in% alive]
  settled <- c(names(given), names(flags$args))
  marked <- any(is_death_label(stage), c("death", "survived") %in% settled)
  joined_plans(births, flags, if (!marked) label_deaths(ends, stage, lives, any(parental)))
}

# A final label is certainly death if it is the only way in which individuals leave the study. It
# may be repeated at later censuses, but then it must be known to have no offspring.
label_deaths <- function(ends, stage, lives, barren) {
  ends <- ends[vapply(ends, function(end) sum(stage[lives$last] == end) >= 3, NA)]
  if (length(ends) == 0) {
    return(NULL)
  }
  vanished <- any(lives$last & lives$early & !stage %in% ends)
  if (length(ends) == 1 && !vanished && (barren || all(lives$last[stage %in% ends]))) {
    return(list(args = list(death = ends), judged = TRUE))
  }
  if (any(lives$early & stage %in% ends) || !vanished) {
    list(open = c(death = sprintf(
      "No individual goes on from %s to another stage. Set `death` to the labels of death, %s",
      enumerate(quoted(ends)), "or to NA if none does."
    )))
  }
}

# Of a column's two values, the one that all the `gone` have, and only those that `may` have it.
death_mark <- function(x, gone, may) {
  if (sum(gone) < 2 || length(unique(x)) > 10) {
    return(NULL)
  }
  x <- recorded_stages(x)
  mark <- unique(x[gone])
  if (all(length(setdiff(x, NA)) == 2, length(mark) == 1, !is.na(mark), may[x %in% mark])) mark
}

# A column marks survival if every individual that leaves the study ends with one of its two values,
# and no other record has that value.
survival_flags <- function(histories, candidates, stage, lives) {
  if (any(is_death_label(stage))) {
    return(NULL)
  }
  marks <- lapply(histories$values, death_mark, lives$last & lives$early, lives$last | is.na(stage))
  found <- which(lengths(marks) > 0 & candidates)
  # Nobody is dead when first seen. A mark there foretells the next census, as vanishing does.
  found <- Filter(function(i) {
    !marks[[i]] %in% recorded_stages(histories$values[[i]][lives$first])
  }, found)
  if (length(found) == 1) {
    list(args = list(survived = histories$columns[[found]]), mark = marks[[found]], judged = TRUE)
  } else if (length(found) > 1) {
    list(open = either_column("survived", unlist(histories$columns[found])))
  }
}

# Measured sizes need classes. The builders send offspring to the smallest, unless told otherwise.
size_plan <- function(sizes, births) {
  ends <- signif(range(suppressWarnings(as.numeric(sizes)), na.rm = TRUE), 3)
  births$args$newborn <- NULL
  births$open <- c(
    breaks = sprintf(
      "The sizes are continuous, from %s to %s. Set `breaks` to the bounds of the size classes.",
      ends[1], ends[2]
    ),
    births$open[names(births$open) != "newborn"]
  )
  births
}
