# Signs, in the structure of records and whatever their language, that they were misread.

# `rows` are those of model_from_records(). In a census they also say who `vanished`.
warn_of_odd_fates <- function(rows, plan) {
  there <- rows$fated & rows$count > 0
  died <- there & is.na(rows$fate)
  if (!any(died)) {
    return(warn("implausible", c(
      "No individual died, so survival is 1 in every stage that was counted.",
      i = "Check {.arg death}. If a column of 0 and 1 marks the dead, give it as {.arg survived}."
    )))
  }
  onward <- rows$fate != rows$stage | rowSums(rows$births, na.rm = TRUE) > 0
  ends <- setdiff(rows$stage[there], c(rows$stage[which(onward)], plan$newborn, plan$known$from))
  immortal <- setdiff(ends, rows$stage[died])
  if (length(immortal) > 0) {
    return(warn("names", c(
      "No individual leaves, dies in or breeds in stage {enumerate(quoted(immortal))}, so the
       population can never decline.",
      i = "If it means death, give it as {.arg death}. If it means not seen, make it {.code NA}."
    )))
  }
  # A code for death that was not recognised is a barren stage whose members only ever vanish.
  if (!is.null(rows$vanished) && !anyNA(plan$death)) {
    ends <- setdiff(ends, c(rows$stage[died & !rows$vanished], plan$classes$labels))
    if (length(ends) > 0 && (length(plan$death) == 0 || any(died & !rows$vanished))) {
      warn("names", c(
        "Stage {quoted(ends[1])} has no offspring and leads to no other stage.",
        i = "If it means death, give it as {.arg death}. If it is alive, add {.code NA} to
             {.arg death}."
      ))
    }
  }
}

# Warns of labels that come once at most in each of the `columns`, and are one slip of the hand from
# a commoner one. Labels of a series, such as "age 1" or "adultF", differ so on purpose.
warn_of_slips <- function(columns, plan, count = rep(1, length(columns[[1]]))) {
  labels <- setdiff(unlist(lapply(columns, unique)), NA)
  uses <- lapply(unname(columns), function(x) sum_by(count, match(x, labels), length(labels)))
  uses <- do.call(pmax, uses)
  meant <- c(plan$newborn, plan$breeding, plan$dormant, plan$known$from, plan$classes$labels)
  series <- "[0-9]+|\\b([[:alpha:]]|[IVX]+)\\b|(?<=[a-z_])[A-Z]+$|(?<=_).$|^[Xx]+"
  stem <- gsub(series, "", labels, perl = TRUE)
  worded <- nchar(gsub("[^\\p{L}]", "", stem, perl = TRUE)) > 2
  common <- which(uses > 1 & worded & nchar(labels) > 3)
  once <- which(uses == 1 & worded & !labels %in% c(meant, plan$death))
  if (as.double(length(once)) * length(common) > 1e5) {
    return()
  }
  bare <- bare_labels(labels)
  twin <- vapply(once, function(i) {
    slip <- stem[common] != stem[i] & is_one_slip(labels[i], labels[common])
    remark <- stem[common] != trimws(stem[i]) & startsWith(labels[i], paste0(labels[common], " "))
    common[slip | remark | nchar(bare[i]) > 2 & bare[common] == bare[i]][1]
  }, 0L)
  if (any(!is.na(twin))) {
    pairs <- paste(quoted(labels[once]), "beside", quoted(labels[twin]))[!is.na(twin)]
    warn("names", c(
      "A label that is seen once, and is nearly the same as another, was taken as a stage:
       {enumerate(pairs)}.",
      i = "If it is a typing error, correct it."
    ))
  }
}

# Labels without markup, and without what a wrong encoding or a full-width keyboard changes.
bare_labels <- function(labels) {
  plain <- chartr("\uff21-\uff3a\uff41-\uff5a", "A-Za-z", enc2utf8(labels))
  gsub("</?[a-z]+>|&[a-z]+;|\033\\[[0-9;]*m|[*`]|[^ -~]", "", tolower(plain), perl = TRUE)
}

# Whether each of the `others` is the `word` with one letter added, lost, changed or moved by one.
is_one_slip <- function(word, others) {
  at <- seq_len(nchar(word) - 1)
  letter <- function(i) substring(word, i, i)
  swapped <- paste0(substring(word, 1, at - 1), letter(at + 1), letter(at), substring(word, at + 2))
  c(utils::adist(word, others)) == 1 | others %in% swapped
}

unused_columns <- function(data, used) {
  Filter(is_plain_column, as.list(data)[setdiff(names(data), used)])
}

# Whether each value of `key` goes with one value of `x`.
is_fixed_by <- function(x, key) {
  code <- match(x, x)
  all(code == code[match(key, key)])
}

is_site_name <- function(names) {
  grepl("^(site|plot|quadrat|transect|population)([ ._]?id)?$", label_key(names))
}

# Warns of unused `columns` that put each individual in one of a few groups. They are constant
# within `who`, which is NULL if each has one row; numbers are then more likely measurements than
# codes. A column that only repeats one of those in `known` makes no groups, and it is usual to pool
# sites.
warn_of_groups <- function(columns, who, known) {
  first <- if (is.null(who)) TRUE else !duplicated(who)
  for (name in names(columns)[!is_site_name(names(columns))]) {
    values <- columns[[name]]
    groups <- few_groups(values[first], coded = !is.null(who))
    if (length(groups) > 0 && !any(vapply(known, is_fixed_by, NA, x = values))) {
      warn("groups", c(
        "The column {quoted(name)} puts the individuals in {length(groups)} groups,
         {enumerate(quoted(groups), 4)}, which were pooled.",
        i = "For a model of each, give it as {.arg by}. To pool them, leave the column out."
      ))
    }
  }
}

# The groups, if there are few and they hold nearly all the `values`. Numbers must be `coded`.
few_groups <- function(values, coded) {
  worded <- is.character(values) || is.factor(values)
  groups <- if (worded || coded) unique(values)
  groups <- groups[!is.na(clean_labels(groups))]
  sizes <- tabulate(match(values, groups))
  few <- length(groups) <= min(sqrt(length(values)), if (!worded) 10)
  if (all(few, sum(sizes > 1) > 1, sum(sizes) >= 0.9 * length(values))) groups
}

# Warns of an unused column of two values, one of which marks just the rows that lack a fate.
warn_of_lost_deaths <- function(columns, unfated) {
  for (name in if (sum(unfated) > 1) names(columns)) {
    values <- columns[[name]]
    mark <- unique(values[unfated])
    if (all(length(mark) == 1, !is.na(mark), !mark %in% values[!unfated]) &&
          length(setdiff(values, NA)) == 2) {
      warn("implausible", c(
        "The column {quoted(name)} is {quoted(mark)} in just the {sum(unfated)} rows that were left
         out for having no fate.",
        i = "If these died, use {.code death = NA}."
      ))
    }
  }
}
