# The matrix and stacked layouts. Empty columns part a grid into panels, headers and
# titles part a panel into blocks, and R/read-stacks.R parts a block into matrices.

# write_matrices() puts this above the row labels, so that nothing need be guessed.
corner_label <- "to \\ from"

is_corner <- function(text) {
  text %in% corner_label
}

find_blocks <- function(grid, how) {
  grid$type[grid$type == "bracket"] <- "text"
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
  years <- array(grepl("^[12][0-9]{3}$", grid$text), dim(grid$text))
  opening_year <- years[, 1] & ncol(grid$text) > 1 & values == 1
  kind[opening_year & filled > 2] <- "header"
  lone <- filled == 1 & grid$type[, 1] != "empty" & (values == 0 | opening_year)
  dated <- filled == 2 & rowSums(years) == 1 & plain_label(grid$text[, 1]) %in% matrix_names
  kind[lone | dated] <- "title"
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
  footnoted <- grid$type[data, , drop = FALSE] == "text" & grepl("^[<~.]?[0-9]", grid$text[data, ])
  prose <- prose & grid$type[data, 1] == "text" &
    (rowSums(footnoted) == 0 | ends != stats::median(ends))
  data[cumsum(!prose) == 0 | rev(cumsum(rev(!prose))) == 0]
}

# Rows of numbers that label columns, such as ages. They rise, and either come again down the
# column before them, or open a block and count upwards beside an empty or telling corner.
numbered_headers <- function(grid, kind) {
  rows <- which(kind != "empty")
  text <- grid$text[rows, , drop = FALSE]
  digits <- array(grepl("^[<>]?[0-9]", text), dim(text))
  start <- max.col(digits, "first")
  beside <- pmax(start - 1, 1)
  below <- c(text[cbind(seq_along(rows)[-1], beside[-length(rows)])], NA)
  opens <- c(TRUE, diff(rows) > 1 | kind[rows[-length(rows)]] == "title")
  corner <- plain_label(text[cbind(seq_along(rows), beside)])
  inviting <- opens & start > 1 & corner %in% c("", id_names) & !below %in% c("", NA)
  is_header <- function(i) {
    own <- seq_len(ncol(text)) >= start[i] & grid$type[rows[i], ] != "empty"
    if (!all(digits[i, own])) {
      return(FALSE)
    }
    labels <- text[i, own]
    lead <- as.numeric(sub("^[<>]?([0-9]+([.][0-9]+)?).*", "\\1", labels))
    after <- text[intersect(i + seq_along(labels), seq_along(rows)), beside[i]]
    again <- length(labels) > 1 && identical(labels, after)
    all(diff(lead) > 0) && (again || all(inviting[i], diff(lead) == 1, lead == round(lead)))
  }
  echoed <- (below == text[cbind(seq_along(rows), start)]) %in% TRUE
  rows[Filter(is_header, which(kind[rows] == "data" & (inviting | echoed)))]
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
  kind <- row_kinds(grid)
  if (!any(is_corner(grid$text))) {
    kind <- claim_rows(grid, kind)
  }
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
  unlist(lapply(blocks, block_matrices, grid, how), recursive = FALSE)
}

# A row of words alone is a row of blanks if the header above names its stage, or if it is one of
# just so many rows under the header as make a square.
claim_rows <- function(grid, kind) {
  filled <- grid$type != "empty"
  label <- plain_label(grid$text[cbind(seq_along(kind), max.col(filled, "last"))])
  first <- plain_label(grid$text[, 1])
  opens <- kind == "title" & c(kind[-1], "empty") == "header"
  labels <- NULL
  for (row in which(kind %in% c("title", "header") & !opens)) {
    reach <- sum(filled[row, ]) < length(labels)
    if (any(c(first[row], label[row][reach]) %in% labels)) {
      kind[row] <- "data"
    } else if (kind[row] == "header") {
      labels <- setdiff(plain_label(grid$text[row, -1]), c(NA, "", first[row]))
      under <- row + seq_along(labels)
      square <- all(
        kind[under] %in% c("title", "data"), !opens[under],
        grid$type[pmin(under, length(kind)), 1] == "text"
      )
      if (isTRUE(square) && !kind[max(row, under) + 1] %in% "data") {
        kind[under] <- "data"
      }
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

# The matrices that were `found` in blocks must be square, or follow one another as seasons do.
# Among several sheets, a mere list of words and numbers is a sheet of notes.
plausible_matrices <- function(found) {
  sizes <- vapply(found, function(one) dim(one$text), integer(2))
  listing <- sizes[2, ] == 1
  sheets <- vapply(found, function(one) one$sheet %||% "", "")
  notes <- as.logical(stats::ave(listing, sheets, FUN = all))
  if (!all(notes) && all(sizes[1, !notes] == sizes[2, !notes])) {
    found <- found[!notes]
    sizes <- sizes[, !notes, drop = FALSE]
  }
  labels <- unlist(lapply(found, function(one) dimnames(one$text)))
  totals <- labels[plain_label(labels) %in% c(total_names, "sum", "n0")]
  square <- all(sizes[1, ] == sizes[2, ])
  if (length(totals) > 0 || !(square || all(sizes[1, ] == c(sizes[2, -1], sizes[2, 1])))) {
    refuse_shapes(found, sizes, totals)
  }
  found
}

refuse_shapes <- function(found, sizes, totals) {
  odd <- found[[c(which(sizes[1, ] != sizes[2, ]), 1)[1]]]
  range <- describe_range(
    list(rows = odd$row, cols = odd$col), which(!is.na(odd$row)), seq_along(odd$col)
  )
  shapes <- enumerate(unique(paste(sizes[1, ], "by", sizes[2, ])))
  ambiguous(
    paste0(
      "The numbers in ", range, if (!is.null(odd$sheet)) paste(" of sheet", quoted(odd$sheet)),
      " may not all be entries."
    ),
    c(
      sprintf("Matrices of %s, just as they stand: use `layout = \"matrix\"`.", shapes),
      paste0(
        "Square ones beside something else",
        if (length(totals) > 0) paste(", such as", quoted(totals[1])), "."
      )
    ),
    "Use `range` or `sheet` to leave cells out, or `ids` if the first columns are labels."
  )
}
