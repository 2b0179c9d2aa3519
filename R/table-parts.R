# From the matrices that were found to named lists of them, with fertility and survival apart.

separate_parts <- c("fertility", "survival", "clonal")
file_components <- c("projection", separate_parts)

part_words <- list(
  projection = c("projection", "a"),
  fertility = c("fertility", "fertilities", "fecundity", "fecundities", "reproduction", "f"),
  survival = c("survival", "transition", "transitions", "u", "t", "p"),
  clonal = c("clonal", "clonality", "c")
)

# The part that each text names, as "matU" and "Fertility matrix" do, or NA.
part_of <- function(text) {
  word <- sub("^mat(rix)?|mat(rix)?$", "", plain_label(text))
  rep(names(part_words), lengths(part_words))[match(word, unlist(part_words))]
}

are_parts <- function(part) {
  !anyNA(part) && all(c("fertility", "survival") %in% part)
}

is_component <- function(id) {
  all(tolower(id) %in% file_components)
}

# A list of the `projection` matrices, their `ids` as a data frame and, if the source tells them
# apart, their `fertility`, `survival` and `clonal` parts. Parts that stand as matrices in their own
# right, such as sheets "F" and "U", are also `listed` as they came.
assemble_parts <- function(matrices, found, column) {
  ids <- found_ids(found)
  if (isTRUE(found[[1]]$chosen)) {
    column <- NULL
  }
  declared <- declared_parts(ids, matrices, exact = identical(found[[1]]$guessed, FALSE))
  split <- declared %||% if (!identical(found[[1]]$guessed, FALSE)) titled_parts(ids, matrices)
  if (is.null(split) && !is.null(column)) {
    abort("argument", "The file has no columns or components for {.arg column} to choose from.")
  }
  listed <- stats::setNames(matrices, shortest_names(ids))
  if (is.null(split)) {
    return(list(projection = listed, ids = id_frame(ids)))
  }
  parts <- merge_parts(matrices, split$part, split$ids, column)
  c(parts, if (is.null(declared) && is.null(column)) list(listed = listed))
}

# The identifiers that all the matrices have. The first is the sheet.
found_ids <- function(found) {
  own <- lapply(found, `[[`, "ids")
  values <- unlist(unname(own))
  owner <- rep(seq_along(own), lengths(own))
  ids <- lapply(stats::setNames(nm = unique(names(values))), function(key) {
    at <- names(values) == key
    replace(rep(NA_character_, length(own)), owner[at], values[at])
  })
  sheets <- vapply(found, function(one) one$sheet %||% "", "")
  Filter(function(id) !anyNA(id), c(list(.sheet = sheets), ids))
}

# Identifiers without a header of their own appear only if they tell matrices apart.
id_frame <- function(ids) {
  shown <- !startsWith(names(ids), ".") | lengths(lapply(ids, unique)) > 1
  structure(
    ids[shown],
    names = make.unique(sub("^[.]", "", names(ids)[shown])), class = "data.frame",
    row.names = seq_along(ids[[1]])
  )
}

# Each matrix's `part` and its other `ids`, if a column of components or of values declares them.
declared_parts <- function(ids, matrices, exact) {
  if (!is.null(ids[[".part"]])) {
    part <- part_of(ids[[".part"]])
    if (!parts_are_evident(ids[[".part"]], part, matrices)) {
      choose_column(unique(ids[[".part"]]), NULL, "sets of entries")
    }
    return(list(part = part, ids = ids[names(ids) != ".part"]))
  }
  at <- which(vapply(ids, is_component, NA) & (!exact | names(ids) == "component"))
  at <- setdiff(at, 1)[1]
  if (!is.na(at)) list(part = tolower(ids[[at]]), ids = ids[-at])
}

# The same, if each title, sheet or identifier has a word for a part, as in "Fertility 2001".
titled_parts <- function(ids, matrices) {
  for (at in seq_along(ids)) {
    titles <- unique(ids[[at]])
    words <- strsplit(titles, "[^\\p{L}\\p{N}]+|(?<=\\p{L})(?=\\p{N})", perl = TRUE)
    flat <- unlist(words)
    owner <- rep(seq_along(titles), lengths(words))
    named <- which(!is.na(part_of(flat)))
    named <- named[order(-nchar(flat[named]))]
    word <- flat[named][match(seq_along(titles), owner[named])]
    own <- match(ids[[at]], titles)
    part <- part_of(word)[own]
    if (are_parts(part) && parts_are_evident(word[own], part, matrices)) {
      other <- is.na(part_of(flat)) | part_of(flat) != part_of(word)[owner]
      rest <- split(flat[other], factor(owner[other], seq_along(titles)))
      ids[[at]] <- unname(vapply(rest, paste, "", collapse = " "))[own]
      return(list(part = part, ids = ids))
    }
  }
  NULL
}

# "F" and "U" might be fenced and unfenced plots. They are parts only if nobody multiplies by
# surviving, and some stage receives no births.
parts_are_evident <- function(words, part, matrices) {
  survives <- function(a) all(colSums(a, na.rm = TRUE) < 1.05)
  bears <- function(a) nrow(a) == 1 || any(rowSums(a, na.rm = TRUE) == 0)
  all(nchar(words) > 1) || (
    all(vapply(matrices[part == "survival"], survives, NA)) &&
      all(vapply(matrices[part == "fertility"], bears, NA))
  )
}

# The projection is the sum of the parts, unless it is given or `column` asks for one of them.
# Clonal offspring then count as fertility.
merge_parts <- function(matrices, part, ids, column) {
  rows <- split(seq_along(part), factor(part, unique(part)))
  own <- lapply(rows, function(at) {
    stats::setNames(matrices[at], shortest_names(lapply(ids, `[`, at)))
  })
  available <- union(if (are_parts(part)) "projection", part)
  asked <- if (!is.null(column) && !is.na(part_of(column))) part_of(column) else column
  wanted <- available[choose_column(available, asked %||% available[1], "components")]
  terms <- if (wanted %in% part) c(wanted, if (wanted == "fertility") "clonal") else part
  terms <- intersect(terms, part)
  paired <- lapply(own, in_order_of, own[[terms[1]]])
  if (any(lengths(paired[terms]) == 0)) {
    problem <- "The file's components do not pair up, so they cannot be added."
    ambiguous(problem, quoted(unique(part)), "Read each in turn with `column`.")
  }
  c(
    list(
      projection = Reduce(function(sum, more) Map(`+`, sum, more), paired[terms]),
      ids = id_frame(lapply(ids, `[`, rows[[terms[1]]]))
    ),
    if (wanted == "projection" && are_parts(part) && all(lengths(paired) > 0)) {
      paired[intersect(separate_parts, part)]
    }
  )
}

# `matrices` in the order of `others`, or NULL if they differ in names, shapes or labels.
in_order_of <- function(matrices, others) {
  ordered <- matrices[names(others)]
  layout <- function(x) lapply(unname(x), attributes)
  if (length(matrices) == length(others) && identical(layout(ordered), layout(others))) ordered
}

# Names from the fewest identifying columns, left to right, that tell the rows apart.
# Titles come last, and name no lone matrix.
shortest_names <- function(ids) {
  weak <- names(ids) %in% c(".title", ".corner")
  if (length(ids[[1]]) == 1) {
    return(tidy_labels(c("", unlist(ids[!weak][-1]))[sum(!weak)]))
  }
  used <- list()
  distinct <- 1
  for (id in c(ids[!weak], ids[weak])) {
    more <- max(row_keys(c(used, list(id))))
    if (more > distinct) {
      used <- c(used, list(id))
      distinct <- more
    }
  }
  tidy_labels(if (length(used) > 0) do.call(paste, c(used, sep = ", ")), length(ids[[1]]))
}

#' @export
print.fluxpop_parts <- function(x, ...) {
  cat("<", toString(names(x)), ">\n", sep = "")
  invisible(x)
}

# What a list's names stand for, if they name a model's parts instead of its seasons.
part_names <- function(x) {
  parts <- c(
    projection = "projection", fertility = "fertility", survival = "survival", matf = "fertility",
    matu = "survival", a = "projection", f = "fertility", u = "survival", t = "survival",
    clonal = "clonal", matc = "clonal", c = "clonal"
  )[tolower(names(x))]
  named <- all(length(parts) > 1, !anyNA(parts), !anyDuplicated(parts))
  if (is.list(x) && named && (!"clonal" %in% parts || are_parts(parts))) unname(parts)
}

# Whether `x` holds the parts of one matrix in the manner of COMPADRE.
is_record <- function(x) {
  is.list(x) && !is.data.frame(x) && "matA" %in% names(x)
}
