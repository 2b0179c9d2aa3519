# Names of stages, seasons and environments.

# The labels, or NULL if they are mere numbering.
unnumbered <- function(labels) {
  if (!identical(labels, tidy_labels(NULL, length(labels)))) labels
}

# One set of labels from several `claims`, which are the sets that different inputs give; the first
# wins. Unrelated names may differ, but one name in two positions is an error. A claim that is only
# `implied` clashes only if it reorders the very same names. `source` gives the words for a claim's
# origin, from its position.
agree_labels <- function(claims, source, what, implied = FALSE) {
  given <- which(lengths(claims) > 0)
  if (length(given) == 0) {
    return(NULL)
  }
  given <- given[!duplicated(claims[given])]
  labels <- lapply(claims[given], model_labels)
  if (length(given) == 1) {
    return(labels[[1]])
  }
  firm <- which(!rep_len(implied, length(claims))[given])
  keys <- lapply(labels, label_key)
  if (any(vapply(keys, anyDuplicated, 0L) > 0)) {
    keys <- labels
  }
  name <- unlist(keys[firm])
  position <- sequence(lengths(labels[firm]))
  owner <- rep(firm, lengths(labels[firm]))
  moved <- which(position != position[match(name, name)])[1]
  sorted <- vapply(keys, function(x) toString(sort(quoted(x))), "")
  twin <- match(sorted, sorted)
  shuffled <- which(!mapply(identical, keys, keys[twin]))[1]
  pair <- if (!is.na(shuffled)) {
    c(twin[shuffled], shuffled)
  } else if (!is.na(moved)) {
    owner[c(match(name[moved], name), moved)]
  }
  if (!is.null(pair)) {
    from <- lapply(given[pair], source)
    shown <- lapply(labels[pair], function(x) enumerate(quoted(x), 8))
    abort("names", c(
      "The {what} are named in two different orders.",
      x = "{from[[1]]}: {shown[[1]]}.",
      x = "{from[[2]]}: {shown[[2]]}.",
      i = "Put them in the same order, or remove one set of names."
    ))
  }
  labels[[1]]
}

# Positions of the things that `chosen` names or numbers; all if it is NULL.
match_labels <- function(chosen, labels, arg) {
  if (is.null(chosen)) {
    return(seq_along(labels))
  }
  if (is.factor(chosen)) {
    chosen <- as.character(chosen)
  }
  if (length(chosen) == 0 || !(is.character(chosen) || is.numeric(chosen))) {
    bad_argument(chosen, arg, "names or positions")
  }
  at <- if (is.numeric(chosen)) match(chosen, seq_along(labels)) else match_spelling(chosen, labels)
  if (anyNA(at)) {
    abort("argument", c(
      "{.arg {arg}} has {describe_value(chosen[is.na(at)][1])}, which the model
       does not have.",
      i = "Use {enumerate(quoted(labels), 12)}, or positions from 1 to
           {length(labels)}."
    ))
  }
  at
}

# The position of the one thing that `chosen` names or numbers.
match_label <- function(chosen, labels, arg) {
  if (length(chosen) != 1) {
    bad_argument(chosen, arg, "one name or position")
  }
  match_labels(chosen, labels, arg)
}

# Labels in the order of a factor's levels, of their numbers, or of appearance.
label_order <- function(x, sort_numbers = TRUE) {
  labels <- unique(as.character(x))
  numbers <- suppressWarnings(as.numeric(labels))
  if (is.factor(x)) {
    return(intersect(levels(x), labels))
  }
  if (sort_numbers && !anyNA(numbers)) labels[order(numbers)] else labels
}

check_labels <- function(labels, arg) {
  if (!is.atomic(labels) || length(labels) == 0 || anyNA(labels) || anyDuplicated(labels)) {
    bad_argument(labels, arg, "distinct labels")
  }
  model_labels(labels)
}

is_death_label <- function(x) {
  label_key(x) %in% death_labels
}

death_labels <- c(
  "dead", "death", "deaths", "died", "deceased", "mortality", "mort", "morte", "morto", "morta",
  "mortos", "muerto", "muerta", "muertos", "muerte"
)
