# What the unused columns of a census may say about sites and deaths. Each column has a value for
# each sighting in `seen`, which is in order of individual, then of census.

# A column may mark sites if no individual changes its value. The sign is a group of five or more
# living that has no record at the next census, although their own site has, and that is unlikely to
# have died all at once. A column of 0 and 1 is a flag, and no site.
warn_of_lost_groups <- function(columns, seen, times) {
  visit <- function(group) seen$census + (length(times$step) + 1) * group
  followed <- function(group) (visit(group) + 1) %in% visit(group)
  columns <- Filter(function(x) is_fixed_by(x, seen$who) && !all(x %in% c(0, 1, NA)), columns)
  if (length(columns) == 0) {
    return()
  }
  due <- !seen$dead & times$step[seen$census] & followed(seen$site)
  gone <- c(diff(seen$who) != 0 | seen$dead[-1], TRUE)
  stage <- match(seen$stage, unique(seen$stage))
  risk <- (tabulate(stage[due & gone], max(stage)) + 1) / (tabulate(stage[due], max(stage)) + 2)
  for (name in names(columns)) {
    values <- columns[[name]]
    group <- match(values, values)
    lost <- which(due & !is.na(values) & !followed(group))
    first <- match(visit(group)[lost], visit(group)[lost])
    sizes <- tabulate(first, length(lost))
    chance <- exp(sum_by(log(risk[stage[lost]]), first, length(lost)))
    sizes[chance * length(unique(visit(group)[due])) > 0.05] <- 0
    if (any(sizes >= 5)) {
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

# The dead may keep their last stage, and be marked in another column.
warn_of_other_deaths <- function(columns, seen, plan) {
  living <- take_rows(seen[c("who", "stage", "census", "row")], !seen$dead)
  for (name in names(columns)) {
    values <- columns[[name]][!seen$dead]
    marked <- worded_deaths(name, values)
    if (!any(marked)) {
      marked <- final_marks(values, living)
    }
    if (any(marked)) {
      rows <- row_number(living$row[marked], plan)
      warn("implausible", c(
        "The column {quoted(name)} seems to mark {plural(length(rows), 'record')} as dead, with
         {quoted(values[marked][1])}, first row {min(rows)}. They were counted as alive at that
         census.",
        i = "If they were dead by then, make their stage {.val dead}, or give as {.arg survived} a
             column that is 0 for the dead and 1 for the living."
      ))
    }
  }
}

# The values that say death in so many words. A column of fates speaks of the next census instead.
worded_deaths <- function(name, values) {
  name <- gsub("[^[:alpha:]]", "", label_key(name))
  distinct <- unique(values)
  dead <- if (name %in% c("alive", "live", "living")) {
    label_key(distinct) %in% c("0", "false", "no", "n")
  } else if (is_death_label(name)) {
    label_key(distinct) %in% c("1", "true", "yes", "y")
  } else if (!is.numeric(distinct) && !grepl("fate|next|surv|destino|outcome", name)) {
    is_death_label(distinct)
  }
  values %in% distinct[dead]
}

# The records with that one of a column's two values after which an individual never changes or is
# seen without it. One that marks first records, a stage or a census means something else. Any value
# but 0 must also come too often for chance.
final_marks <- function(values, living) {
  distinct <- unique(values)
  if (sum(!is.na(distinct)) > 2 || length(distinct) < 2) {
    return(FALSE)
  }
  last <- c(diff(living$who) != 0, TRUE)
  first <- c(TRUE, last[-length(last)])
  stays <- c(living$stage[-1] == living$stage[-length(last)], FALSE)
  for (mark in as.list(distinct[!is.na(distinct)])) {
    marked <- values %in% mark
    zero <- as.character(mark) %in% c("0", "FALSE")
    signs <- c(
      all((last | (stays & c(marked[-1], FALSE)))[marked]), mean(first[marked]) <= 0.1,
      if (zero) any(!is.na(values) & !marked & !last) else mean(last)^sum(marked & last) < 0.01,
      any(zero, marked & last & living$census < max(living$census))
    )
    if (all(signs) && !any(vapply(living[c("stage", "census")], is_fixed_by, NA, x = marked))) {
      return(marked)
    }
  }
  FALSE
}

# `survived` says who is alive at a census. Its other common meaning is who will be at the next.
check_survived <- function(seen, plan) {
  first <- !duplicated(seen$who)
  staged <- seen$alive %in% FALSE & seen$staged
  unasked <- all(is.na(seen$alive[seen$census == max(seen$census)]))
  if (any(staged) && (unasked || mean(first[staged]) > 0.1)) {
    warn("implausible", c(
      "{.arg survived} was read as alive or dead at the census of its own row, but it seems to say
       who will survive to the next.",
      i = "If so, leave it out: an individual that is never seen again is counted as dead."
    ))
  }
  unstaged <- plan$unstaged
  if (length(unstaged) > 0) {
    warn("missed", c(
      "Took {plural(length(unstaged), 'record')} of the living with no stage as not seen, first row
       {row_number(unstaged[1], plan)}. Any that were never seen again were counted as dead.",
      i = "Fill in their stages, or give {.arg dormant}."
    ))
  }
}
