# From a block of rows (see R/table-blocks.R) to its matrices, by the rules in R/table-evidence.R.
#
# A stack is one reading of a block. Its first `ids` columns are labels and its other `cols` are
# entries. It has the rows' `label`, the columns' `header`, and for each matrix its `groups` of
# rows and its `keys`.

block_matrices <- function(block, grid, how) {
  cells <- block_cells(block, grid)
  stack <- choose_stack(cells, how)
  # Rows with nothing but a label belong to a matrix that is short of just so many.
  short <- length(stack$cols) - length(block$rows)
  if (short > 0 && length(stack$groups) == 1 && length(block$between) == short) {
    block$rows <- sort(c(block$rows, block$between))
    cells <- block_cells(block, grid)
    stack <- new_stack(cells, stack$ids)
  }
  corner <- cells$header[stack$ids][1]
  check_orientation(corner, grid$text[block$above, -1], how)
  titles <- c(.title = block_title(block, grid), .corner = if (!corner %in% c("", NA)) corner)
  columns <- stack$columns %||% group_columns(stack, cells)
  labels <- Map(function(rows, cols) {
    list(given_labels(stack$label[rows]), given_labels(stack$header[cols]))
  }, stack$groups, columns)
  spelt <- vapply(labels, function(own) paste(unlist(own), collapse = "\r"), "")
  arranged <- lapply(labels[!duplicated(spelt)], arrange_labels, cells$exact)
  lone <- rowSums(grid$type[block$above, , drop = FALSE] != "empty") == 1
  label_row <- grid$rows[c(if (!isTRUE(block$unclear)) block$header, block$above[lone])]
  orient <- if (isTRUE(how$transpose)) t else identity
  Map(function(rows, cols, own, ids) {
    rows <- rows[own$order]
    text <- array(cells$text[rows, cols], c(length(rows), length(cols)), own$names)
    found_matrix(
      cells, orient(text), orient(array(rows, dim(text))),
      orient(array(cols[col(text)], dim(text))), c(ids, titles), !is.null(own$names),
      guessed = !cells$exact, label_cols = cells$cols[stack$naming],
      label_row = label_row, stray = stack$stray
    )
  }, stack$groups, columns, arranged[match(spelt, unique(spelt))],
  ids_by_row(stack$keys, length(stack$groups)))
}

# A block as a grid of its own, with a `header` and the row `over` that. Columns after the entries
# move to the front if they hold labels, and are left out if they hold remarks.
block_cells <- function(block, grid) {
  cells <- list(
    text = grid$text[block$rows, seq_len(block$width), drop = FALSE],
    type = grid$type[block$rows, seq_len(block$width), drop = FALSE],
    rows = grid$rows[block$rows], cols = grid$cols[seq_len(block$width)], sheet = grid$sheet,
    headed = block$header > 0
  )
  header <- block_header(block, grid)
  cells$exact <- any(is_corner(header))
  named <- plain_label(header) %in% id_names & !has_fractions(cells) & !cells$exact &
    !header %in% cells$text
  # In a square, a column with fractions holds entries, whatever it is called.
  fractions <- colSums(cells$type == "number" & grepl("^0?[.,]", cells$text)) > 0
  named <- named & !(fractions & length(block$rows) == block$width)
  last <- max(which(!is_remark(cells, header) & !named), 1)
  kept <- c(which(named & seq_along(named) > last), seq_len(last))
  over <- if (cells$headed) grid$text[intersect(block$header - 1, block$above), kept]
  c(grid_columns(cells, kept), list(header = header[kept], over = over))
}

# The header's text for each column. One that lacks its corner moves to the right.
block_header <- function(block, grid) {
  if (block$header == 0) {
    return(rep(NA_character_, block$width))
  }
  labels <- grid$text[block$header, seq_len(block$width)]
  short <- labels[block$width] %in% c(NA, "") && grid$type[block$header, 1] != "empty" &&
    any(grid$type[block$rows, block$width] == "number")
  if (short && !any(is_corner(labels))) c("", labels[-block$width]) else labels
}

block_title <- function(block, grid) {
  row <- utils::tail(block$above[grid$type[block$above, 1] != "empty"], 1)
  if (length(row) > 0) paste(grid$text[row, grid$type[row, ] != "empty"], collapse = " ")
}

is_wordy <- function(cells) {
  colSums(cells$type == "text") > 0 & colSums(cells$type == "number") == 0
}

has_fractions <- function(cells) {
  colSums(cells$type == "number" & grepl("[.,]", cells$text)) > 0
}

# A first column of 1, 2, 3, 4 and so on is hardly one of entries.
has_row_numbers <- function(cells) {
  nrow(cells$text) > 3 && is_run(cells$text[, 1], 1)
}

# Columns with a cell such as "0.3*" or "#DIV/0!", which was meant for a number.
has_malformed_number <- function(cells) {
  malformed <- cells$type == "text"
  malformed[malformed] <- grepl("^[^[:alpha:][]*[0-9]|^#", cells$text[malformed])
  colSums(malformed) > 0
}

is_remark <- function(cells, header) {
  header <- plain_label(header)
  unused <- colSums(cells$type != "empty") == 0 & grepl(paste0("^$|", remark_names), header)
  (unused | (is_wordy(cells) & !has_malformed_number(cells))) &
    !header %in% plain_label(cells$text[, 1])
}

# The one way to read the first columns as labels that gives square matrices, if any.
choose_stack <- function(cells, how) {
  ids <- how$ids %||% if (cells$exact) which(is_corner(cells$header))[1] else id_counts(cells, how)
  stacks <- lapply(ids, new_stack, cells = cells)
  # Numbers are labels if they part the rows into matrices or, on a second look, count upwards.
  labelled <- function(stack) length(stack$groups) > 1 || (isTRUE(how$second_look) && stack$counted)
  stacks <- c(stacks[1], Filter(labelled, stacks[-1]))
  if (isTRUE(how$second_look)) {
    stacks <- lapply(lapply(stacks, unfold_rows), unfold_columns, cells$over)
  }
  square <- Filter(is_square_stack, stacks)
  if (length(square) > 1 && has_row_numbers(cells)) {
    square <- Filter(function(stack) stack$ids > 0, square)
  }
  if (length(square) > 1) {
    refuse_label_columns(cells, square)
  }
  stack <- c(square, stacks)[[1]]
  if (any(length(square) == 1, cells$exact, identical(how$layout, "matrix"))) {
    return(stack)
  }
  if (length(stack$stray) > 0) {
    ambiguous(
      stack$stray, c("One matrix: spell them alike in the file.", "Two: give each all its rows."),
      "Nothing was read."
    )
  }
  cut_stack(stack, cells, how)
}

is_square_stack <- function(stack) {
  stack$orderly && all(lengths(stack$groups) == lengths(stack$columns %||% list(stack$cols)))
}

# How many leading columns could be labels. The least is certain.
id_counts <- function(cells, how) {
  width <- ncol(cells$text)
  header <- plain_label(cells$header)
  numbers <- cells$type == "number"
  leading <- cumsum(has_fractions(cells)) == 0
  wordy <- is_wordy(cells)
  matched <- vapply(seq_len(width), matches_header, NA, cells) & (leading | wordy)
  blank <- cells$headed & cumsum(!header %in% c("", NA)) == 0
  defaults <- is_default_name(cells$header)
  defaults[defaults] <- vapply(which(defaults), function(col) {
    is_run(cells$text[, col], 1) || any(cells$type[, col] == "text")
  }, NA)
  named <- header %in% c(id_names, "tofrom") | defaults
  opening <- cumsum(!(wordy | blank | named | grepl("^from", header) | is_year(header))) == 0
  repeats <- named
  repeats[named] <- vapply(which(named), function(col) all(table(cells$text[, col]) > 1), NA)
  certain <- matched | blank | (wordy & !has_malformed_number(cells)) |
    (leading & (wordy | named | opening)) | repeats
  least <- max(0, which(certain[-width]))
  if (any(matched)) {
    return(least)
  }
  # Columns of whole numbers may follow. Without a header, a zero marks a column of entries.
  whole <- colSums(array(!grepl("^[0-9]*$", cells$text), dim(numbers))) == 0
  open <- numbers[1, ] & if (has_row_numbers(cells) && !cells$headed) {
    TRUE
  } else if (isTRUE(how$second_look)) {
    whole | cells$headed
  } else {
    whole & (cells$headed | colSums(cells$text == "0", na.rm = TRUE) == 0)
  }
  between <- seq_len(width) > least & seq_len(width) < width - 1
  least + 0:min(sum(cumsum(!open[between]) == 0), 5)
}

# Whether a column holds just the labels that head the columns after it.
matches_header <- function(col, cells) {
  count <- length(cells$header) - col
  if (!cells$headed || count == 0 || count > nrow(cells$text)) {
    return(FALSE)
  }
  !is.null(matching_order(unique(cells$text[, col]), cells$header[-seq_len(col)])) || (
    cells$type[1, col] == "text" && !anyDuplicated(cells$header[-seq_len(col)]) &&
      setequal(stage_key(cells$text[, col]), stage_key(cells$header[-seq_len(col)]))
  )
}

# The stack with `ids` columns of labels. It is `orderly` if any numbers that it takes for labels of
# rows rise within each matrix, and `counted` if they count upwards through the block. The `naming`
# columns are those that say which matrix or stage a row belongs to.
new_stack <- function(cells, ids) {
  if (ids >= ncol(cells$text)) {
    bad_argument(ids, "ids", sprintf("less than the %d columns", ncol(cells$text)))
  }
  count <- nrow(cells$text)
  cols <- seq(ids + 1, ncol(cells$text))
  columns <- id_columns(cells, cells$header, seq_len(count), seq_len(ids), tidy = !cells$exact)
  role <- label_roles(cells, columns, cols)
  label <- if (length(role$stage) == 1) columns[[role$stage]]
  group <- row_keys(columns[role$keys], count)
  if (!is.null(label) && !cells$exact) {
    # Labels that start again begin another matrix.
    again <- as.integer(label == label[match(group, group)])
    group <- row_keys(list(group, stats::ave(again, group, FUN = cumsum)))
  }
  groups <- unname(split(seq_len(count), group))
  rises <- function(id) {
    steps <- diff(suppressWarnings(as.numeric(id))[order(group)])
    isTRUE(all(steps[diff(sort(group)) == 0] > 0))
  }
  naming <- c(role$keys, role$stage)
  unnamed <- cells$headed & (cells$header %in% c("", NA) | is_default_name(cells$header))
  list(
    ids = ids, cols = cols, label = label, header = unescape_label(cells$header), groups = groups,
    keys = lapply(columns[role$keys], `[`, !duplicated(group)),
    naming = union(naming, which(unnamed[seq_len(ids)])),
    orderly = all(vapply(columns[role$counters], rises, NA)),
    counted = ids > 0 && counts_upwards(columns[[ids]]),
    stray = if (!cells$exact) stray_cell(cells, columns[naming], seq_len(count), naming)
  )
}

# Which of the label `columns` names each row's `stage`, which are the `keys` of matrices, and which
# are `counters`: numbers that change from row to row, with nothing else to vouch for them.
label_roles <- function(cells, columns, cols) {
  count <- nrow(cells$text)
  at <- seq_along(columns)
  header <- plain_label(cells$header[at])
  changing <- vapply(columns, function(id) count == 1 || mean(id[-1] != id[-count]) > 0.5, NA)
  matched <- vapply(columns, function(id) {
    own <- stage_key(unique(id))
    length(own) >= min(2, length(cols)) && all(own %in% stage_key(cells$header[cols]))
  }, NA)
  wordy <- colSums(cells$type[, at, drop = FALSE] == "text") > 0
  free <- changing & !header %in% matrix_names
  named <- header %in% row_names
  weakest_first <- c(which(free), which(free & wordy), which(named), which(matched))
  stage <- if (cells$exact) length(at) else utils::tail(weakest_first, 1)
  # Rows that are sorted by stage change matrix from each to the next.
  sorted <- length(stage) == 1 && !changing[stage] && !cells$exact
  numbering <- vapply(columns, anyDuplicated, 0L) == 0
  list(
    stage = stage, keys = setdiff(which(!free | (sorted & !numbering) | count == 1), stage),
    counters = which(free & !wordy & !matched & !named & at > max(0, which(wordy | matched)))
  )
}

in_equal_groups <- function(stack, size) {
  rows <- stack$groups[[1]]
  stack$groups <- unname(split(rows, (seq_along(rows) - 1) %/% size))
  stack$keys <- lapply(stack$keys, rep, length(stack$groups))
  stack
}

# Rows that nothing tells apart make several square matrices only if `layout` says so.
cut_stack <- function(stack, cells, how) {
  size <- length(stack$cols)
  count <- nrow(cells$text)
  cuttable <- length(stack$groups) == 1 && count > size && count %% size == 0
  numbered <- is_run(stack$label, 1)
  if (is.null(how$layout)) {
    if (all(cuttable, size > 1, is.null(stack$label) || numbered, isTRUE(how$second_look))) {
      refuse_stack(cells, stack$cols)
    }
    return(stack)
  }
  if (!cuttable) {
    abort(
      "layout",
      "{count} row{?s} cannot be cut into square matrices of {plural(size, 'column')}."
    )
  }
  in_equal_groups(if (numbered) stack[names(stack) != "label"] else stack, size)
}

# Each group's columns. Under a shared header, a smaller matrix leaves some blank: it has
# those that the season before leads to, or else as many as it has rows.
group_columns <- function(stack, cells) {
  sizes <- lengths(stack$groups)
  every <- rep(list(stack$cols), length(sizes))
  if (length(sizes) == 1 || all(sizes == length(stack$cols))) {
    return(every)
  }
  filled <- lapply(stack$groups, function(at) {
    stack$cols[colSums(cells$type[at, stack$cols, drop = FALSE] != "empty") > 0]
  })
  named <- stack$cols[match(stage_key(stack$label), stage_key(stack$header[stack$cols]))]
  own <- lapply(stack$groups, function(at) {
    if (anyNA(named[at])) stack$cols[seq_along(at)] else named[at]
  })
  holds <- function(cols) all(mapply(function(a, b) !anyNA(b) && all(a %in% b), filled, cols))
  Find(holds, list(c(own[length(own)], own[-length(own)]), own)) %||% every
}

given_labels <- function(labels) {
  if (any(!is.na(labels) & labels != "")) replace(labels, is.na(labels), "")
}

# The `order` of a matrix's rows, by their labels or numbers, and its dimension `names`.
arrange_labels <- function(labels, exact) {
  rows <- labels[[1]]
  cols <- labels[[2]]
  matched <- if (!exact) matching_order(rows, cols)
  numbered <- match(as.character(seq_along(rows)), rows)
  order <- matched %||% if (exact || length(rows) == 0 || anyNA(numbered)) TRUE else numbered
  names <- list(rows[order], cols)
  if (!is.null(matched)) {
    mangled <- identical(cols, make.names(rows[order], unique = TRUE))
    names <- rep(names[2 - mangled], 2)
  } else if (all(!exact, !is.na(numbered), length(rows) == length(cols), any(rows %in% cols))) {
    names[[1]] <- cols # row 1 is not age 1, if the columns start at age 0
  }
  list(order = order, names = if (any(lengths(names) > 0)) names)
}
