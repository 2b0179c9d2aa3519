# Stages from measured sizes, and deaths from a column that says who survived.

# NULL, or the bounds of the size classes and their `labels`.
size_classes <- function(breaks) {
  if (is.null(breaks)) {
    return(NULL)
  }
  if (!is.numeric(breaks) || length(breaks) < 2 || !isTRUE(all(diff(breaks) > 0))) {
    bad_argument(breaks, "breaks", "two or more increasing numbers, the bounds of the size classes")
  }
  count <- length(breaks) - 1
  text <- trimws(formatC(unname(breaks), digits = 12, format = "fg", decimal.mark = "."))
  labels <- paste(text[-length(text)], "to", text[-1])
  given <- clean_labels(names(breaks)[seq_len(count)])
  labels[which(!is.na(given))] <- given[!is.na(given)]
  list(breaks = unname(breaks), labels = check_labels(labels, "names(breaks)"))
}

# The class of each size, as a factor. A size may instead be a word for death or dormancy. Where
# there is none, or where it says death, `stage` gives the label.
size_stages <- function(size, stage, rows, plan) {
  classes <- plan$classes
  words <- rep(NA_character_, length(size))
  if (!is.numeric(size)) {
    words <- clean_labels(size)
    size <- suppressWarnings(as.numeric(words))
    words[!is.na(size)] <- NA
    allowed <- c(NA, label_key(c(plan$death, plan$dormant, plan$newborn)), unseen_marks)
    bad <- which(!label_key(words) %in% allowed & !is_death_label(words))[1]
    if (!is.na(bad)) {
      abort("entry", "The size in row {row_number(rows[bad], plan)} is {quoted(words[bad])}, which
        is neither a number nor a label in {.arg death}.")
    }
  }
  codes <- suppressWarnings(as.numeric(plan$death))
  coded <- !is.na(size) & size %in% codes
  words[coded] <- plan$death[match(size[coded], codes)]
  if (!is.null(stage)) {
    stage <- clean_labels(stage)
    dead <- if (length(plan$death) > 0) stage %in% plan$death else is_death_label(stage)
    taken <- !is.na(stage) & (dead | is.na(size))
    words[taken] <- stage[taken]
  }
  class <- findInterval(size, classes$breaks, rightmost.closed = TRUE)
  outside <- which(is.na(words) & (class == 0 | class == length(classes$breaks)))
  if (length(outside) > 0) {
    abort("entry", c(
      "{.arg breaks} leaves out {plural(length(outside), 'size')}, such as {size[outside[1]]} in row
       {row_number(rows[outside[1]], plan)}.",
      i = "The sizes run from {min(size, na.rm = TRUE)} to {max(size, na.rm = TRUE)}. The last bound
           may be {.code Inf}."
    ))
  }
  sized <- is.na(words)
  words[sized] <- classes$labels[class[sized]]
  factor(words, union(classes$labels, words[!sized]))
}

unseen_marks <- c("-", "--", "\u2013", "\u2014", ".", "?")

# A column of 0 and 1, as FALSE and TRUE.
flag_column <- function(data, name, arg) {
  values <- data_column(data, name, arg)
  distinct <- unique(values)
  key <- label_key(clean_labels(distinct))
  flag <- c(FALSE, FALSE, FALSE, TRUE, TRUE, TRUE)[
    match(key, c("0", "false", "no", "1", "true", "yes"))
  ]
  bad <- which(is.na(flag) & !is.na(key))[1]
  if (!is.na(bad)) {
    abort("entry", "The column {quoted(name)} must hold 1 for the living and 0 for the dead, but has
      {quoted(distinct[bad])} in row {match(distinct[bad], values)}.")
  }
  flag[match(values, distinct)]
}

refuse_living_dead <- function(both, rows, plan) {
  if (any(both)) {
    abort("entry", "Row {row_number(rows[which(both)[1]], plan)} is recorded as dead, but
      {.arg survived} says that it is alive.")
  }
}
