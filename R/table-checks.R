# Checks on how a table was read: errors where two readings are possible, and warnings where the one
# reading looks wrong.

ambiguous <- function(problem, candidates, remedy) {
  bullets <- sprintf("{candidates[%d]}", seq_along(candidates))
  abort("ambiguous", c("{problem}", rlang::set_names(bullets, "*"), i = "{remedy}"))
}

# Matrices must be square, or follow one another as seasons do.
shapes_fit <- function(found) {
  sizes <- found_sizes(found)
  all(sizes[1, ] == sizes[2, ]) || all(sizes[1, ] == c(sizes[2, -1], sizes[2, 1]))
}

# Beside sheets of square matrices, a mere list of words and numbers is a sheet of notes.
without_notes <- function(found) {
  sizes <- found_sizes(found)
  sheets <- vapply(found, function(one) one$sheet %||% "", "")
  notes <- !sheets %in% sheets[sizes[2, ] > 1]
  if (!all(notes) && all(sizes[1, !notes] == sizes[2, !notes])) found[!notes] else found
}

check_found_shapes <- function(found) {
  if (length(found) == 1) {
    refuse_margins(found[[1]])
  }
  labels <- unique(unlist(lapply(found, function(one) dimnames(one$text))))
  totals <- labels[plain_label(labels) %in% c(total_names, "sum", "n0")]
  if (length(totals) == 0 && shapes_fit(found)) {
    return(invisible())
  }
  sizes <- found_sizes(found)
  odd <- found[[c(which(sizes[1, ] != sizes[2, ]), 1)[1]]]
  shapes <- enumerate(unique(paste(sizes[1, ], "by", sizes[2, ])))
  example <- if (length(totals) > 0) paste(", such as", quoted(totals[1]))
  ids <- odd$ids[!startsWith(as.character(names(odd$ids)), ".")]
  owner <- if (length(ids) > 0) sprintf(", labelled %s,", enumerate(quoted(ids), 3)) else ""
  ambiguous(
    sprintf("The numbers in %s%s may not all be entries.", found_range(odd), owner),
    c(
      sprintf("Matrices of %s, just as they stand: use `layout = \"matrix\"`.", shapes),
      paste0("Square ones beside something else", example, ".")
    ),
    "Use `range` or `sheet` to leave cells out, or `ids` if the first columns are labels."
  )
}

# A labelled matrix may have more under or beside it: totals, the dead, or its eigenvectors.
refuse_margins <- function(one) {
  labels <- lapply(list(rownames(one$text), colnames(one$text)), stage_key)
  both <- seq_len(min(lengths(labels)))
  same <- labels[[1]][both] == labels[[2]][both] & !labels[[1]][both] %in% c(total_names, "sum")
  core <- seq_len(sum(cumprod(same)))
  extra <- unique(unlist(lapply(dimnames(one$text), `[`, -core)))
  # In a square, one stage may only be spelt in two ways. Margins leave their corner blank.
  spelt <- nrow(one$text) == ncol(one$text) && !one$text[length(one$text)] %in% c("", NA) &&
    !any(plain_label(extra) %in% c(total_names, "sum"))
  if (length(core) < 2 || length(extra) == 0 || spelt) {
    return()
  }
  inner <- row(one$text) %in% core & col(one$text) %in% core
  cells <- list(
    rows = c(utils::head(one$label_row, 1), one$row[inner]),
    cols = c(max(min(one$col) - 1, 1), one$col[inner])
  )
  ambiguous(
    sprintf(
      "The numbers in %s may not all be entries: some are labelled %s.", found_range(one),
      enumerate(quoted(extra), 4)
    ),
    c(
      if (any(is_death_label(extra))) "Counts of fates: give the table to `count_model()`.",
      sprintf("A matrix without those: use `range = %s`.", describe_range(cells, TRUE, TRUE)),
      sprintf("One of %d by %d: use `layout = \"matrix\"`.", nrow(one$text), ncol(one$text))
    ),
    "Nothing was read."
  )
}

# The rows and columns of a matrix are the same stages, or those of successive seasons.
check_stage_labels <- function(found) {
  rows <- lapply(found, function(one) rownames(one$text))
  cols <- lapply(found, function(one) colnames(one$text))
  if (identical(rows, c(cols[-1], cols[1]))) {
    return(invisible())
  }
  open <- !duplicated(Map(list, rows, cols)) & found_sizes(found)[2, ] > 1
  unlike <- unlist(lapply(found[open], unlike_labels))
  if (length(unlike) > 0) {
    inform("assumed", c(
      "{unlike[1]}",
      i = "They were taken as the same stages, in the same order. Check that this is a matrix."
    ))
  }
}

# A sentence on labels that have nothing to do with each other, or NULL.
unlike_labels <- function(one) {
  rows <- rownames(one$text)
  cols <- colnames(one$text)
  paired <- length(rows) == length(cols) && length(rows) > 0
  akin <- if (paired) are_akin(rows, cols) else FALSE
  if (all(akin)) {
    return(NULL)
  }
  refuse_measures(one, rows[!akin], cols[!akin])
  if (!paired || is_serial(rows) || is_serial(cols)) {
    return(NULL)
  }
  sentence <- sprintf(
    "In %s, the rows (%s) and the columns (%s) have unlike labels.", found_range(one),
    enumerate(quoted(rows[!akin]), 4), enumerate(quoted(cols[!akin]), 4)
  )
  crossed <- outer(utils::head(rows[!akin], 30), utils::head(cols[!akin], 30), are_akin)
  if (all(rowSums(crossed) > 0, colSums(crossed) > 0)) {
    ambiguous(
      sentence,
      c(
        "The same stages in another order: label them alike in the file.",
        "In the right order as they stand: use `layout = \"matrix\"`."
      ),
      "Nothing was read."
    )
  }
  sentence
}

refuse_measures <- function(one, rows, cols) {
  measures <- c(cols[is_measure(cols)], rows[is_measure(rows)])
  if (length(rows) > 0 && length(entry_headers(rows)) > 0) {
    measures <- rows
  }
  if (length(measures) > 0) {
    ambiguous(
      sprintf(
        "The table in %s has %s where a matrix has stages.", found_range(one),
        enumerate(quoted(measures), 4)
      ),
      c(
        "A table of rates or measurements: see `?as_model` for those that make a model.",
        "A matrix all the same: use `layout = \"matrix\"`."
      ),
      "Nothing was read."
    )
  }
}

# `corner` heads the labels of the rows, and `above` is what stands over those of the columns.
check_orientation <- function(corner, above, how) {
  spanning <- above[!above %in% c("", NA)]
  clue <- c(
    corner[grepl("^from", plain_label(corner))],
    spanning[length(spanning) == 1 & grepl("^(to(stage|class)?|fate)$", plain_label(spanning))]
  )
  if (is.null(how$transpose) && length(clue) > 0) {
    ambiguous(
      sprintf("The header %s suggests that rows are the stages of origin.", quoted(clue[1])),
      c(
        "`transpose = TRUE`: each row is a stage of origin.",
        "`transpose = FALSE`: each column is."
      ),
      "Say which with `transpose`."
    )
  }
}

refuse_label_columns <- function(cells, stacks) {
  ambiguous(
    sprintf("In %s, it is unclear which columns are labels.", describe_range(cells, TRUE, TRUE)),
    vapply(stacks, function(stack) {
      sprintf("`ids = %d`: matrices of %d stages.", stack$ids, length(stack$groups[[1]]))
    }, ""),
    "Say how many with `ids`."
  )
}

refuse_numbered_square <- function(grid, block) {
  size <- length(block$rows)
  ambiguous(
    sprintf(
      "In %s, the first row and column count upwards.",
      describe_range(grid, block$rows, seq_len(block$width))
    ),
    c(
      sprintf("`ids = 1`: they are the labels of %d stages.", size - 1),
      sprintf("`ids = 0`: they are entries, in a matrix of %d.", size)
    ),
    "Say which with `ids`."
  )
}

refuse_stack <- function(cells, cols) {
  count <- nrow(cells$text)
  size <- length(cols)
  ambiguous(
    sprintf("The cells in %s could be read in two ways.", describe_range(cells, TRUE, cols)),
    c(
      sprintf("`layout = \"stacked\"`: %d matrices of %d by %d.", count / size, size, size),
      sprintf("`layout = \"matrix\"`: one of %d by %d.", count, size)
    ),
    "Say which with `layout`."
  )
}

refuse_totals <- function(found) {
  ids <- lapply(found, `[[`, "ids")
  at <- match(TRUE, plain_label(unlist(ids, use.names = FALSE)) %in% total_names)
  if (!is.na(at)) {
    one <- found[[rep(seq_along(ids), lengths(ids))[at]]]
    ambiguous(
      sprintf(
        "The numbers in %s look like totals.", describe_place(one$sheet, max(one$row, na.rm = TRUE))
      ),
      c("Totals: leave them out with `range`.", "A matrix: give it another name in the file."),
      "Nothing was read."
    )
  }
}

# The sentence of stray_label() for the first of some `columns` of labels that has one.
stray_cell <- function(grid, columns, rows, cols) {
  sentences <- Map(function(labels, col) {
    stray_label(labels, function(i) describe_place(grid$sheet, grid$rows[rows[i]], grid$cols[col]))
  }, columns, cols)
  unname(unlist(sentences)[1])
}

warn_of_strays <- function(found) {
  stray <- unlist(lapply(found, `[[`, "stray"))
  if (length(stray) > 0) {
    warn("names", c("{stray[1]}", i = "If they mean the same, spell them alike in the file."))
  }
}

# Supplements often give a mean matrix, or elasticities, beside the matrices that they came from.
warn_of_summaries <- function(names) {
  has <- function(words) {
    grepl(sprintf("\\b(%s)\\b", words), chartr("_", " ", names), ignore.case = TRUE)
  }
  derived <- has("s[de]|standard (errors?|dev\\w*)|variances?|sensitivit\\w+|elasticit\\w+") &
    !names %in% c("SE", "SD") # places, as likely as not
  if (!any(derived)) {
    derived <- has("mean|average|pooled")
  }
  if (any(derived) && !all(derived)) {
    warn("summary", c(
      "{enumerate(quoted(names[derived]), 4)} may be worked out from the other matrices.",
      i = "If so, leave {cli::qty(sum(derived))}{?it/them} out of a model of seasons or years."
    ))
  }
}

# Births go to earlier stages, so a rate above 1 belongs above the diagonal. Clones are the
# exception, and are believed where the labels of rows and columns agree.
warn_of_large_rates <- function(matrices) {
  sign <- function(a) {
    if (any(nrow(a) != ncol(a), nrow(a) < 2, is.na(a)) || looks_like_counts(a)) {
      return("")
    }
    onward <- a[row(a) >= pmax(col(a), 2) & a > 0]
    above <- any(a[upper.tri(a)] > 1)
    unlike <- !is.null(colnames(a)) && !identical(rownames(a), colnames(a)) &&
      !is_serial(colnames(a))
    signs <- c(
      "Every survival is above 1. Divide percentages by 100." = all(length(onward) > 1, onward > 1),
      "Its large rates lead to later stages. If rows are the origins, use `transpose = TRUE`." =
        !above && any(a[lower.tri(a)] > 1),
      "A stage more than replaces itself. Is this a table of rates, with a column for each?" =
        all(!above, unlike, any(diag(a)[-1] > 1))
    )
    c(names(which(signs)), "")[1]
  }
  first <- sign(matrices[[1]])
  if (first != "" && all(vapply(matrices, sign, "") == first)) {
    warn("implausible", c(
      "The table may not be a projection matrix as it stands.",
      x = "{first}", i = "If it is, say so with {.code transpose = FALSE}."
    ))
  }
}

# Whether a matrix holds counts of individuals rather than rates. Births go to earlier stages, so a
# whole number of 3 or more on or below the diagonal can hardly be a rate.
looks_like_counts <- function(a) {
  size <- nrow(a)
  size > 1 && all(a[, 1] == floor(a[, 1])) &&
    all(size == ncol(a), a == floor(a), a < 1e9, any(a[row(a) >= pmax(col(a), 2)] >= 3))
}
