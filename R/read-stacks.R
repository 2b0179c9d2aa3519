# From a block of rows (see R/read-blocks.R) to its matrices.

block_matrices <- function(block, grid, how) {
  labels <- block_header(block, grid)
  width <- stage_width(block, grid, labels)
  stack <- choose_stack(block, grid, labels[seq_len(width)], width, how)
  # Rows with nothing but a label belong to a matrix that is short of just so many.
  short <- length(stack$cols) - length(block$rows)
  if (short > 0 && length(stack$groups) == 1 && length(block$between) == short) {
    block$rows <- sort(c(block$rows, block$between))
    stack <- new_stack(block, grid, labels, stack$ids, width)
  }
  corner <- labels[stack$ids][1]
  check_orientation(corner, how)
  title <- utils::tail(block$above[grid$type[block$above, 1] != "empty"], 1)
  titles <- c(
    .title = if (length(title) > 0) {
      paste(grid$text[title, grid$type[title, ] != "empty"], collapse = " ")
    },
    .corner = if (isTRUE(nzchar(corner, TRUE))) corner
  )
  exact <- any(is_corner(labels))
  ids <- ids_by_row(stack$keys, length(stack$groups))
  Map(function(group, cols, own) {
    names <- list(given_labels(stack$label[group]), given_labels(unescape_label(labels[cols])))
    order <- if (!exact) matching_order(names[[1]], names[[2]])
    rows <- block$rows[group[order %||% if (exact) TRUE else index_order(stack$label[group])]]
    if (!is.null(order)) {
      names[[1]] <- names[[2]]
    } else if (!exact) {
      names[1] <- list(names[[1]][index_order(names[[1]])])
    }
    labelled <- any(lengths(names) > 0)
    text <- array(grid$text[rows, cols], c(length(rows), length(cols)), if (labelled) names)
    parts <- list(text, array(rows, dim(text)), array(rep(cols, each = length(rows)), dim(text)))
    if (isTRUE(how$transpose)) {
      parts <- lapply(parts, t)
    }
    found_matrix(
      grid, parts[[1]], parts[[2]], parts[[3]], c(own, titles), labelled,
      guessed = !exact
    )
  }, stack$groups, group_columns(stack, block, grid, labels), ids)
}

check_orientation <- function(corner, how) {
  if (is.null(how$transpose) && grepl("^from", plain_label(corner))) {
    ambiguous(
      sprintf("The header %s suggests that rows are the stages of origin.", quoted(corner)),
      c(
        "`transpose = TRUE`: each row is a stage of origin.",
        "`transpose = FALSE`: each column is."
      ),
      "Say which with `transpose`."
    )
  }
}

# Rows that are numbered 1, 2, ... go in that order.
index_order <- function(labels) {
  order <- match(as.character(seq_along(labels)), labels)
  if (length(order) > 0 && !anyNA(order)) order else TRUE
}

given_labels <- function(labels) {
  if (any(!is.na(labels) & labels != "")) replace(labels, is.na(labels), "")
}

# The order of rows that matches the columns, if they differ only in order or spelling.
matching_order <- function(rows, cols) {
  order <- if (setequal(rows, cols)) {
    match(cols, rows)
  } else {
    match(plain_label(cols), plain_label(rows))
  }
  if (length(rows) > 0 && length(rows) == length(cols) && !anyNA(order) && !anyDuplicated(order)) {
    order
  }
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

# The last column of entries. Columns of remarks may follow it.
stage_width <- function(block, grid, labels) {
  type <- grid$type[block$rows, seq_len(block$width), drop = FALSE]
  stages <- plain_label(grid$text[block$rows, 1])
  wordy <- colSums(type == "text") > 0 & colSums(type == "number") == 0 &
    colSums(
      array(
        grepl("^[^[:alpha:][]*[0-9]|^#", grid$text[block$rows, seq_len(block$width)]), dim(type)
      )
    ) == 0
  remark <- (
    wordy | (
      colSums(type != "empty") == 0 & grepl(paste0("^$|", remark_names), plain_label(labels))
    )
  ) & !plain_label(labels) %in% stages
  max(which(!remark), 1)
}

# The one way to read the first columns as labels that gives square matrices, if any.
choose_stack <- function(block, grid, labels, width, how) {
  stack_with <- function(ids) new_stack(block, grid, labels, ids, width)
  ids <- how$ids %||% which(is_corner(labels))[1]
  stacks <- lapply(if (is.na(ids)) id_counts(block, grid, labels, width) else ids, stack_with)
  # Numbers count as labels only if they tell matrices apart.
  stacks <- c(stacks[1], Filter(function(stack) length(stack$groups) > 1, stacks[-1]))
  square <- Filter(
    function(stack) stack$orderly && all(lengths(stack$groups) == length(stack$cols)), stacks
  )
  if (length(square) > 1) {
    ambiguous(
      sprintf(
        "In %s, it is unclear which columns are labels.",
        describe_range(grid, block$rows, seq_len(width))
      ),
      vapply(
        square,
        function(stack) {
          sprintf("`ids = %d`: matrices of %d stages.", stack$ids, length(stack$cols))
        },
        ""
      ),
      "Say how many with `ids`."
    )
  }
  stack <- c(square, stacks)[[1]]
  settled <- length(square) == 1 || any(is_corner(labels)) || identical(how$layout, "matrix")
  if (settled) stack else cut_stack(stack, block, grid, how)
}

# How many leading columns could be labels. The least is certain.
id_counts <- function(block, grid, labels, width) {
  cols <- seq_len(width - 1)
  text <- grid$text[block$rows, cols, drop = FALSE]
  type <- grid$type[block$rows, cols, drop = FALSE]
  plain <- plain_label(labels)
  wordy <- colSums(type == "text") > 0 & colSums(type == "number") == 0
  leading <- cumsum(colSums(type == "number" & grepl("[.,]", text)) > 0) == 0
  blank <- block$header > 0 & cumsum(!plain[cols] %in% c("", NA)) == 0
  echoes <- vapply(cols, function(col) {
    stages <- plain[-seq_len(col)]
    block$header > 0 && !anyDuplicated(stages) && setequal(plain_label(text[, col]), stages)
  }, NA)
  echoes <- echoes & (leading | wordy)
  named <- cumsum(
    !(
      wordy | blank | plain[cols] %in% c(id_names, "tofrom") | grepl("^from", plain[cols]) |
        grepl("^[12][0-9]{3}$", plain[cols])
    )
  ) == 0
  least <- max(0, which(echoes | (leading & (wordy | named)) | blank))
  whole <- colSums(array(!grepl("^[0-9]*$", text), dim(text))) == 0 & type[1, ] == "number"
  whole <- whole & (block$header > 0 | colSums(text == "0") == 0)
  more <- if (any(echoes)) 0 else sum(cumsum(!whole[cols > least & cols < width - 1]) == 0)
  least + 0:min(more, 5)
}

# With `ids` columns of labels: the rows' `label`, the `groups` of rows, and their `keys`.
# It is `orderly` if any numbers taken as row labels count upwards.
new_stack <- function(block, grid, labels, ids, width) {
  if (ids >= width) {
    bad_argument(ids, "ids", sprintf("less than the %d columns", width))
  }
  count <- length(block$rows)
  cols <- seq(ids + 1, width)
  columns <- id_columns(grid, block$header, block$rows, seq_len(ids))
  changing <- vapply(columns, function(id) count == 1 || mean(id[-1] != id[-count]) > 0.5, NA)
  echoes <- vapply(columns, function(id) {
    own <- plain_label(unique(id))
    length(own) >= min(2, length(cols)) && all(own %in% plain_label(labels[cols]))
  }, NA)
  wordy <- colSums(grid$type[block$rows, seq_len(ids), drop = FALSE] == "text") > 0
  headers <- plain_label(labels[seq_len(ids)])
  free <- changing & !headers %in% matrix_names
  likely <- c(which(free), which(free & wordy), which(headers %in% row_names), which(echoes))
  own <- if (any(is_corner(labels))) ids else utils::tail(likely, 1)
  sorted <- length(own) == 1 && !changing[own] && !any(is_corner(labels))
  keys <- columns[setdiff(which(!free | sorted | count == 1), own)]
  label <- if (length(own) == 1) columns[[own]]
  group <- row_keys(keys, count)
  if (length(own) == 1 && !any(is_corner(labels))) {
    # Labels that start again begin another matrix.
    restarts <- stats::ave(
      seq_len(count), group,
      FUN = function(at) cumsum(label[at] == label[at[1]])
    )
    group <- row_keys(list(group, restarts))
  }
  groups <- unname(split(seq_len(count), group))
  rising <- function(id) {
    numbers <- suppressWarnings(as.numeric(id))
    isTRUE(all(vapply(groups, function(at) all(diff(numbers[at]) > 0), NA)))
  }
  list(
    ids = ids, cols = cols, label = label, groups = groups,
    keys = lapply(keys, `[`, !duplicated(group)),
    orderly = all(vapply(columns[free & !wordy & !echoes & !headers %in% row_names], rising, NA))
  )
}

# Rows that nothing tells apart, and that would make several square matrices.
cut_stack <- function(stack, block, grid, how) {
  size <- length(stack$cols)
  count <- length(block$rows)
  cuttable <- length(stack$groups) == 1 && count > size && count %% size == 0
  if (is.null(how$layout) && all(cuttable, size > 1, is.null(stack$label), how$alone)) {
    ambiguous(
      sprintf(
        "The cells in %s could be read in two ways.",
        describe_range(grid, block$rows, stack$cols)
      ),
      c(
        sprintf("`layout = \"stacked\"`: %d matrices of %d by %d.", count / size, size, size),
        sprintf("`layout = \"matrix\"`: one of %d by %d.", count, size)
      ),
      "Say which with `layout`."
    )
  }
  if (is.null(how$layout)) {
    return(stack)
  }
  if (!cuttable) {
    abort(
      "layout",
      "{count} row{?s} cannot be cut into square matrices of {plural(size, 'column')}."
    )
  }
  stack$groups <- unname(split(seq_len(count), (seq_len(count) - 1) %/% size))
  stack$keys <- lapply(stack$keys, rep, count / size)
  stack
}

# Each group's columns. Under a shared header, a smaller matrix leaves some blank: it has
# those that the season before leads to, or else as many as it has rows.
group_columns <- function(stack, block, grid, labels) {
  sizes <- lengths(stack$groups)
  every <- rep(list(stack$cols), length(sizes))
  if (length(sizes) == 1 || all(sizes == length(stack$cols))) {
    return(every)
  }
  filled <- lapply(stack$groups, function(at) {
    stack$cols[colSums(grid$type[block$rows[at], stack$cols, drop = FALSE] != "empty") > 0]
  })
  columns_for <- function(at) {
    named <- stack$cols[match(plain_label(stack$label[at]), plain_label(labels[stack$cols]))]
    if (length(named) > 0 && !anyNA(named)) named else stack$cols[seq_along(at)]
  }
  own <- lapply(stack$groups, columns_for)
  holds <- function(cols) all(mapply(function(a, b) !anyNA(b) && all(a %in% b), filled, cols))
  Find(holds, list(c(own[length(own)], own[-length(own)]), own)) %||% every
}
