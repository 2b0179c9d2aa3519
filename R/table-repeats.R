# Stacks (see R/table-stacks.R) whose labels come round again, once for each matrix.

# Rows such as "wet.young" and "dry.young" name their matrices.
unfold_rows <- function(stack) {
  size <- length(stack$cols)
  cut <- if (length(stack$groups) == 1) {
    repeating_labels(stack$label, size, stack$header[stack$cols])
  }
  if (is.null(cut)) {
    return(stack)
  }
  stack <- in_equal_groups(stack, size)
  stack$keys$.matrix <- round_names(cut$name)
  replace(stack, c("label", "orderly"), list(cut$stage, TRUE))
}

# Columns such as "wet.young" name their matrices too, which is how write.csv() writes a list of
# matrices. The matrices may also alternate, stage by stage, or have their names in the row `over`
# the header.
unfold_columns <- function(stack, over) {
  size <- unique(lengths(stack$groups))
  if (length(size) > 1 || length(stack$cols) %% size != 0) {
    return(stack)
  }
  stages <- stack$label[stack$groups[[1]]]
  orders <- list(stack$cols, c(matrix(stack$cols, size, byrow = TRUE)))
  cuts <- lapply(orders, function(cols) repeating_labels(stack$header[cols], size, stages))
  agree <- vapply(cuts, function(cut) !is.null(matching_order(stages, unique(cut$stage))), NA)
  best <- c(which(agree), 1)[1]
  cut <- cuts[[best]]
  if (is.null(cut)) {
    return(stack)
  }
  titles <- setdiff(over[stack$cols], c("", NA))
  if (cut$name[1] == "" && length(titles) == length(cut$name)) {
    cut$name <- titles
  }
  count <- length(stack$groups)
  sides <- unname(split(orders[[best]], rep(seq_along(cut$name), each = size)))
  stack$header[orders[[best]]] <- cut$stage
  stack$keys <- lapply(stack$keys, rep, each = length(sides))
  stack$keys$.matrix <- rep(round_names(cut$name), count)
  stack$groups <- rep(stack$groups, each = length(sides))
  c(stack, list(columns = rep(sides, count)))
}

# "young", "young.1" and "young.2" are R's way to keep labels apart, and name nothing.
round_names <- function(names) {
  if (names[1] == "") as.character(seq_along(names)) else names
}

# If `labels` go through the same `size` stages several times, each label's `stage` and the `name`
# of its matrix. `stages` are the labels of the other side, if any.
repeating_labels <- function(labels, size, stages) {
  if (any(size < 2, length(labels) <= size, length(labels) %% size != 0, is.na(labels))) {
    return(NULL)
  }
  rounds <- matrix(labels, size)
  cuts <- c(
    lapply(c(TRUE, FALSE), cut_known_stages, labels = rounds, stages = stages),
    lapply(name_patterns, function(way) {
      lapply(way[c("name", "stage")], sub, pattern = way[["pattern"]], x = rounds, perl = TRUE)
    })
  )
  for (cut in Filter(Negate(is.null), cuts)) {
    name <- array(gsub("^[._ -]+|[._ -]+$|^X(?=[0-9])", "", cut$name, perl = TRUE), dim(rounds))
    stage <- array(cut$stage, dim(rounds))
    if (all(stage == stage[, 1], t(name) == name[1, ], !duplicated(stage[, 1]), !is_year(stage))) {
      return(list(stage = c(stage), name = name[1, ]))
    }
  }
  NULL
}

cut_known_stages <- function(labels, stages, at_end) {
  if (length(stages) != nrow(labels) || anyNA(stages)) {
    return(NULL)
  }
  dotted <- function(text) gsub("[^\\p{L}\\p{N}]", ".", text, perl = TRUE)
  rest <- nchar(labels) - nchar(stages)
  if (at_end && all(endsWith(dotted(labels), dotted(stages)))) {
    list(stage = stages, name = substr(labels, 1, rest))
  } else if (!at_end && all(startsWith(dotted(labels), dotted(stages)))) {
    list(stage = stages, name = substring(labels, nchar(stages) + 1))
  }
}

# A name and a stage on either side of the last or the first separator.
name_patterns <- list(
  c(pattern = "^(.*[._ ])?(.*)$", name = "\\1", stage = "\\2"),
  c(pattern = "^([^._ ]*[._ ])?(.*)$", name = "\\1", stage = "\\2"),
  c(pattern = "^(.*?)([._ ][0-9]+)?$", name = "\\2", stage = "\\1"),
  c(pattern = "^(.*?)([._ ][^._ ]*)?$", name = "\\2", stage = "\\1")
)
