# The matrix and stacked layouts. Empty columns part a grid into panels, headers and
# titles part a panel into blocks, and R/read-stacks.R parts a block into matrices.

# write_matrices() puts this above the row labels, so that nothing need be guessed.
corner_label <- "to \\ from"

is_corner <- function(text) {
  text %in% corner_label
}

find_blocks <- function(grid, how) {
  filled <- grid$type != "empty"
  numeric <- colSums(grid$type == "number") > 0
  wide <- rowSums(filled) > 1
  used <- colSums(filled[wide | !any(wide), , drop = FALSE]) > 0
  panels <- unname(split(which(used), cumsum(!used)[used]))
  if (!is.null(how$ids) || any(is_corner(grid$text))) {
    panels <- list(seq_len(max(which(used))))
  } else if (length(panels) == 2 && !any(numeric[panels[[1]]])) {
    panels <- list(which(used)) # labels, a column apart from their numbers
  }
  panels <- Filter(function(cols) any(numeric[cols]), panels)
  vectors <- vapply(panels, function(cols) sum(numeric[cols]) == 1, NA)
  sides <- lapply(
    panels[!vectors | all(vectors)],
    function(cols) panel_matrices(grid_columns(grid, cols), how)
  )
  found <- unlist(sides, recursive = FALSE)
  sizes <- vapply(found, function(one) dim(one$text), integer(2))
  if (length(panels) > 1 && (
    any(sizes != sizes[1]) || (length(sides) > 1 && any(lengths(sides) > 1))
  )) {
    ranges <- vapply(panels, function(cols) {
      describe_range(grid, which(rowSums(filled[, cols, drop = FALSE]) > 0), cols)
    }, "")
    ambiguous("Several tables stand side by side.", ranges, "Choose one with `range`.")
  }
  found
}

# "empty", "title", "header" or "data" for each row.
row_kinds <- function(grid) {
  count <- function(...) rowSums(array(grid$type %in% c(...), dim(grid$type)))
  filled <- ncol(grid$type) - count("empty")
  values <- count("number", "dash", "missing")
  kind <- ifelse(values > 0, "data", "header")
  corner <- rowSums(array(is_corner(grid$text), dim(grid$text))) > 0
  lone <- filled == 1 & grid$type[, 1] != "empty"
  year <- grepl("^[0-9]{4}$", grid$text[, 1]) & ncol(grid$text) > 1
  kind[lone & (values == 0 | year)] <- "title"
  kind[filled == 0] <- "empty"
  if (any(corner)) {
    return(replace(kind, corner, "header"))
  }
  kind[numbered_headers(grid, kind)] <- "header"
  replace(kind, prose_rows(grid, kind, count("text")), "title")
}

# Sentences with a number in them, before or after all the data.
prose_rows <- function(grid, kind, words) {
  data <- which(kind == "data")
  extra <- words[data] - stats::median(words[data])
  ends <- rowSums(!is.na(grid$text[data, , drop = FALSE]))
  prose <- extra >= 2 | (extra >= 1 & ends != stats::median(ends))
  data[cumsum(!prose) == 0 | rev(cumsum(rev(!prose))) == 0]
}

# Rows of numbers that label columns, such as ages. They come again down the first
# column, or they open a block and count upwards beside an empty or wordy corner.
numbered_headers <- function(grid, kind) {
  rows <- which(kind != "empty")
  first <- grid$text[rows, 1]
  corner <- grid$type[rows, 1]
  opens <- c(TRUE, diff(rows) > 1 | kind[rows[-length(rows)]] == "title")
  is_header <- function(i) {
    labels <- grid$text[rows[i], grid$type[rows[i], ] != "empty"]
    if (corner[i] == "text" && !identical(labels[1], first[i + 1])) {
      labels <- labels[-1]
    }
    if (!all(grepl("^[<>]?[0-9]", labels))) {
      return(FALSE)
    }
    lead <- as.numeric(sub("^[<>]?([0-9]+([.][0-9]+)?).*", "\\1", labels))
    again <- length(labels) > 1 && identical(labels, first[i + seq_along(labels)])
    counting <- all(opens[i], named[i], !first[i + 1] %in% c("", NA), diff(lead) == 1, lead[1] <= 1)
    all(diff(lead) > 0) && (again || counting)
  }
  named <- corner == "empty" | plain_label(first) %in% id_names
  echoed <- c(first[-1], NA) == first | c(first[-1], NA) == grid$text[rows, min(2, ncol(grid$text))]
  rows[Filter(is_header, which(kind[rows] == "data" & (opens | echoed %in% TRUE)))]
}

# Row labels that stand to the right of the numbers move to the left.
labels_first <- function(grid) {
  numeric <- which(colSums(grid$type == "number") > 0)
  after <- seq_along(grid$cols)[-seq_len(max(numeric))]
  rows <- rowSums(grid$type == "number") > 0
  headers <- plain_label(grid$text[!rows, numeric])
  echoes <- vapply(
    after,
    function(col) all(plain_label(grid$text[rows, col]) %in% setdiff(headers, c("", NA))), NA
  )
  if (numeric[1] == 1 && any(echoes)) {
    grid_columns(grid, c(rev(after), seq_len(max(numeric))))
  } else {
    grid
  }
}

panel_matrices <- function(grid, how) {
  grid <- labels_first(grid)
  kind <- claim_rows(grid, row_kinds(grid))
  rows <- which(kind != "empty")
  data <- kind[rows] == "data"
  run <- cumsum(c(TRUE, data[-length(data)] & !data[-1]))
  blocks <- lapply(
    Filter(function(own) any(kind[own] == "data"), split(rows, run)), new_block, grid, kind
  )
  blocks <- unlist(lapply(join_blocks(blocks, grid), part_at_gaps, grid), recursive = FALSE)
  # A lone number beside a word, above or below the matrices, is a note.
  headed <- vapply(blocks, function(block) block$header > 0, NA)
  scraps <- vapply(
    blocks, function(block) block$width == 2 && grid$type[block$rows[1], 1] == "text", NA
  )
  blocks <- unname(blocks[headed | !scraps | !any(headed)])
  how$alone <- length(blocks) == 1
  found <- unlist(lapply(blocks, block_matrices, grid, how), recursive = FALSE)
  if (is.null(how$layout) && !any(is_corner(grid$text))) {
    check_shapes_agree(found, blocks, grid)
  }
  found
}

# A row with only a label, or only words, is data if the header above names that stage.
claim_rows <- function(grid, kind) {
  labels <- NULL
  first <- plain_label(grid$text[, 1])
  following <- c(kind[-1], "empty")
  for (row in which(kind %in% c("title", "header"))) {
    opens <- kind[row] == "title" && following[row] == "header"
    if (nzchar(first[row]) && first[row] %in% labels && !opens) {
      kind[row] <- "data"
    } else if (kind[row] == "header") {
      labels <- setdiff(plain_label(grid$text[row, -1]), c(NA, first[row]))
    }
  }
  kind
}

# A run of data `rows`, with its `width`, its `header` (0 if none), and what stands `above`.
new_block <- function(own, grid, kind) {
  rows <- own[kind[own] == "data"]
  above <- setdiff(own, rows)
  last <- function(rows) max(0, which(colSums(grid$type[rows, , drop = FALSE] != "empty") > 0))
  width <- last(rows)
  # A header labels the last column of numbers, or lacks only its corner.
  numbers <- max(1, which(colSums(grid$type[rows, , drop = FALSE] == "number") > 0))
  ends <- vapply(above, last, 0)
  spaced <- identical(grid$separator, " ")
  fits <- kind[above] == "header" & ends >= numbers - (grid$type[above, 1] != "empty") &
    !(spaced & ends > width)
  header <- max(0, above[fits], above[is_corner(grid$text[cbind(above, pmax(ends, 1))])])
  list(
    rows = rows, header = header, above = setdiff(above, header),
    width = max(width, ends[above == header])
  )
}

# Joins a block to the one before if only notes, or labels of blank rows, part them.
join_blocks <- function(blocks, grid) {
  kept <- list()
  for (block in blocks) {
    last <- if (length(kept) > 0) kept[[length(kept)]]
    if (is.null(last) || block$header > 0 || !continues(last, block, grid)) {
      kept[[length(kept) + 1]] <- block
    } else {
      kept[[length(kept)]]$rows <- c(last$rows, block$rows)
      kept[[length(kept)]]$between <- c(last$between, block$above)
    }
  }
  kept
}

continues <- function(last, block, grid) {
  firsts <- cbind(c(last$rows[1], block$rows[1]), 1)
  new_label <- all(grid$type[firsts] == "text") && !anyDuplicated(grid$text[firsts])
  untitled <- length(last$above) == 0
  if (last$header > 0) {
    return(new_label || untitled)
  }
  untitled && all(c(length(last$rows) + length(block$rows), block$width) == last$width)
}

# Without labels, empty rows part matrices, unless the whole is one square.
part_at_gaps <- function(block, grid) {
  gaps <- diff(block$rows)
  unlabelled <- !any(grid$type[block$rows, seq_len(block$width)] == "text") && block$header == 0
  if (!unlabelled || length(gaps) == 0) {
    return(list(block))
  }
  runs <- split(block$rows, cumsum(c(1, gaps > min(gaps))))
  widths <- vapply(
    runs, function(rows) max(which(colSums(grid$type[rows, , drop = FALSE] != "empty") > 0)), 0
  )
  if (length(block$rows) == block$width && all(widths == block$width)) {
    return(list(block))
  }
  Map(
    function(rows, width, above) list(rows = rows, header = 0, above = above, width = width),
    runs, widths, c(list(block$above), rep(list(NULL), length(runs) - 1))
  )
}

# Matrices must be square, or follow one another as seasons do. One alone may have any
# shape, unless its labels suggest a square matrix with something added.
check_shapes_agree <- function(found, blocks, grid) {
  sizes <- vapply(found, function(one) dim(one$text), integer(2))
  labels <- unlist(lapply(found, function(one) dimnames(one$text)))
  totals <- labels[plain_label(labels) %in% c(total_names, "sum", "n0")]
  own <- lapply(dimnames(found[[1]]$text), plain_label)
  lone <- length(found) == 1
  chained <- all(sizes[1, ] == c(sizes[2, -1], sizes[2, 1]))
  fine <- all(sizes[1, ] == sizes[2, ]) || chained ||
    (lone && length(intersect(own[1][[1]], own[2][[1]])) < min(sizes))
  if (fine && length(totals) == 0) {
    return()
  }
  shapes <- paste(sizes[1, ], "by", sizes[2, ])
  ranges <- vapply(utils::head(blocks, 5), function(block) {
    describe_range(grid, setdiff(c(block$header, block$rows), 0), seq_len(block$width))
  }, "")
  ambiguous(
    sprintf("The cells in %s may hold more than matrices.", enumerate(ranges)),
    c(
      sprintf("Matrices of %s, just as they stand.", enumerate(unique(shapes))),
      sprintf(
        "Square ones, with something else beside them%s.",
        if (length(totals) > 0) paste(", such as", quoted(totals[1])) else ""
      )
    ),
    "Use `layout = \"matrix\"` for the first, or `range` for the second."
  )
}
