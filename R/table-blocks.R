# The matrix and stacked layouts. A grid parts into panels that stand side by side, headers and
# titles part a panel into blocks, and R/table-stacks.R parts a block into matrices.

find_blocks <- function(grid, how) {
  grid$type[grid$type == "bracket"] <- "text"
  numeric <- colSums(grid$type == "number") > 0
  panels <- Filter(function(cols) any(numeric[cols]), grid_panels(grid, numeric, how))
  vectors <- vapply(panels, function(cols) sum(numeric[cols]) == 1, NA)
  sides <- lapply(
    panels[!vectors | all(vectors)],
    function(cols) panel_matrices(grid_columns(grid, cols), how)
  )
  found <- unlist(sides, recursive = FALSE)
  sizes <- found_sizes(found)
  alike <- all(sizes == sizes[1]) && (length(sides) == 1 || all(lengths(sides) <= 1))
  if (length(panels) > 1 && !alike) {
    ranges <- vapply(panels, function(cols) {
      describe_range(grid, rowSums(grid$type[, cols, drop = FALSE] != "empty") > 0, cols)
    }, "")
    ambiguous("Several tables stand side by side.", ranges, "Choose one with `range`.")
  }
  found
}

# The columns of each panel. One begins after an empty column, or where the row labels come again.
grid_panels <- function(grid, numeric, how) {
  filled <- grid$type != "empty"
  wide <- rowSums(filled) > 1
  used <- colSums(filled[wide | !any(wide), , drop = FALSE]) > 0
  if (!is.null(how$ids) || any(is_corner(grid$text))) {
    return(list(seq_len(max(which(used)))))
  }
  data <- rowSums(grid$type == "number") > 0
  wordy <- which(!numeric & colSums(grid$type[data, , drop = FALSE] == "text") > 1)
  again <- wordy[duplicated(lapply(wordy, function(col) grid$text[data, col]))]
  starts <- !used | seq_along(used) %in% again[numeric[again - 1]]
  panels <- unname(split(which(used), cumsum(starts)[used]))
  # Labels may stand a column apart from their numbers.
  if (length(panels) == 2 && !any(numeric[panels[[1]]])) list(which(used)) else panels
}

# Row labels that stand to the right of the numbers move to the left.
labels_first <- function(grid) {
  numeric <- which(colSums(grid$type == "number") > 0)
  after <- seq_along(grid$cols)[-seq_len(max(numeric))]
  rows <- rowSums(grid$type == "number") > 0
  headers <- plain_label(grid$text[!rows, numeric])
  matched <- vapply(
    after,
    function(col) all(plain_label(grid$text[rows, col]) %in% setdiff(headers, c("", NA))), NA
  )
  if (numeric[1] == 1 && any(matched)) {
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
  notes <- vapply(
    blocks, function(block) block$width == 2 && grid$type[block$rows[1], 1] == "text", NA
  )
  blocks <- lapply(unname(blocks[headed | !notes | !any(headed)]), take_header, grid, how)
  unlist(lapply(blocks, block_matrices, grid, how), recursive = FALSE)
}

# A block without a header may have one in its first row, if the numbers there are labels. It is
# `unclear` if the only evidence is that they rise.
take_header <- function(block, grid, how) {
  top <- block$rows[1]
  if (any(block$header > 0, length(block$rows) < 3, grid$type[top, ] == "text")) {
    return(block)
  }
  labels <- grid$text[top, grid$type[top, ] != "empty"]
  down <- grid$text[block$rows[-1], 1]
  fits <- length(labels) == length(down)
  agree <- all(identical(labels, down), block$width > length(down))
  cornerless <- all(fits, is.na(grid$text[top, block$width]), is_rising(labels))
  sure <- any(agree, cornerless, has_number_in_corner(labels, down, block, grid, how))
  if (!sure && !all(fits, isTRUE(how$second_look), counts_upwards(labels) || is_run(labels))) {
    return(block)
  }
  unclear <- !sure && !is_run(labels, 1)
  utils::modifyList(block, list(header = top, rows = block$rows[-1], unclear = unclear))
}

# Whether a square of numbers is a labelled matrix with a number, such as its year, in the corner.
has_number_in_corner <- function(top, down, block, grid, how) {
  if (!identical(top[-1], down) || !is_run(down)) {
    return(FALSE)
  }
  if (!is_year(top[1]) && is.null(c(how$layout, how$ids))) {
    refuse_numbered_square(grid, block)
  }
  is_year(top[1]) || isTRUE(how$ids == 1)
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
  # Of several, such as one of stages and one of units, it is the last that agrees with the rows.
  stages <- grid$text[rows[1], grid$type[rows[1], ] == "text"]
  agrees <- fits & vapply(above, function(row) any(stages %in% grid$text[row, -1]), NA)
  corner <- is_corner(grid$text[cbind(above, pmax(ends, 1))])
  header <- max(0, above[corner | if (any(agrees)) agrees else fits])
  list(
    rows = rows, header = header, above = setdiff(above, header),
    width = max(width, ends[above == header])
  )
}

# Joins a block to the one before if only notes, or labels of blank rows, part them.
join_blocks <- function(blocks, grid) {
  leader <- seq_along(blocks)
  count <- 0
  for (i in seq_along(blocks)) {
    block <- blocks[[i]]
    if (i > 1 && block$header == 0 && continues(blocks[[leader[i - 1]]], count, block, grid)) {
      leader[i] <- leader[i - 1]
    }
    count <- length(block$rows) + if (leader[i] < i) count else 0
  }
  lapply(unname(split(blocks, leader)), function(own) {
    gather <- function(blocks, name) unlist(lapply(blocks, `[[`, name), use.names = FALSE)
    own[[1]]$rows <- gather(own, "rows")
    own[[1]]$between <- gather(own[-1], "above")
    own[[1]]
  })
}

# `last` has `count` rows so far.
continues <- function(last, count, block, grid) {
  firsts <- cbind(c(last$rows[1], block$rows[1]), 1)
  new_label <- all(grid$type[firsts] == "text") && !anyDuplicated(grid$text[firsts])
  untitled <- length(last$above) == 0
  if (last$header > 0) {
    return(new_label || untitled)
  }
  untitled && all(c(count + length(block$rows), block$width) == last$width)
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
