# Reading rates that may change with time: matrices, tables and functions.
#
# A rate is a list: `arg` words it for messages, `first` is one of its matrices,
# `at` gives its cells at several times as columns, and `starts` holds the times at
# which a table's rows begin.

# `kind` is "birth", "loss" or "switching".
as_rate <- function(x, kind, arg, period, season_starts) {
  varies <- is.function(x) || (!is_one_matrix(x) && length(x) > 1)
  if (varies && is.null(period)) {
    abort("argument", c(
      "{arg} changes with time, so the model needs a {.arg period}.",
      i = if (!is.function(x)) "If these are environments, give {.arg switching}."
    ))
  }
  rate <- if (is.function(x)) function_rate(x, arg, period) else table_rate(x, kind, arg)
  count <- length(rate$table)
  if (count > 1) {
    own <- length(season_starts) == count
    rate$starts <- if (own) season_starts else period * (seq_len(count) - 1) / count
  }
  if (nrow(rate$first) != ncol(rate$first)) {
    abort("shape", "{arg} must be square, not {nrow(rate$first)} by {ncol(rate$first)}.")
  }
  where <- function(time) {
    if (varies) sprintf("%s at time %s", arg, format(time, digits = 6)) else arg
  }
  rate$at <- (if (count == 0) function_cells else table_cells)(rate, kind, where)
  if (count == 0) {
    check_repeats(function(times) rate$at(times), arg, period, function(i) {
      describe_cell(rate$first, i)
    })
  }
  rate
}

# This and function_cells() make a rate's function `at`. `where` gives the words for a time.
table_cells <- function(rate, kind, where) {
  force(rate)
  if (length(rate$table) == 1) {
    delayedAssign("cells", checked_cells(rate$table, rate$first, kind, function(i) where(0)))
    return(function(times) {
      `dim<-`(rep.int(cells, length(times)), c(length(cells), length(times)))
    })
  }
  function(times) {
    rows <- findInterval(times, rate$starts)
    used <- unique(rows)
    place <- function(i) where(times[match(used[i], rows)])
    checked_cells(rate$table[used], rate$first, kind, place)[, match(rows, used), drop = FALSE]
  }
}

function_cells <- function(rate, kind, where) {
  force(rate)
  function(times) {
    place <- function(i) where(times[i])
    # Setting up one call for all times costs as much as a hundred plain calls.
    cells <- if (length(times) > 100) cells_at_once(rate$f, times)
    if (length(cells) != length(rate$first) * length(times)) {
      cells <- stacked_cells(lapply(times, rate$f), nrow(rate$first), place)
    }
    sound_cells(cells, rate$first, kind, place)
  }
}

function_rate <- function(f, arg, period) {
  time <- 0.381966 * period
  first <- rate_matrix(f(time), sprintf("%s at time %s", arg, format(time, digits = 6)))
  list(arg = arg, first = first, f = f)
}

table_rate <- function(x, kind, arg) {
  table <- split_matrices(x, kind, "season")
  where <- function(i) if (length(table) > 1) sprintf("%s in row %d of its table", arg, i) else arg
  table[] <- lapply(seq_along(table), function(i) rate_matrix(table[[i]], where(i)))
  agree_labels(lapply(table, colnames), where, "stages")
  list(arg = arg, first = table[[1]], table = table)
}

rate_matrix <- function(x, where) {
  matrix_sizes(list(x), "rate", function(arg, i) where)
  as_double_matrix(x, where)
}

# The matrices' cells as columns. `where` words the place of the i-th.
checked_cells <- function(matrices, first, kind, where) {
  sound_cells(stacked_cells(matrices, nrow(first), where), first, kind, where)
}

stacked_cells <- function(matrices, size, where) {
  for (i in which(!.Call(C_are_plain_squares, matrices, size))) {
    matrices[[i]] <- rate_matrix(matrices[[i]], where(i))
    if (any(dim(matrices[[i]]) != size)) {
      abort("shape", "{where(i)} is {paste(dim(matrices[[i]]), collapse = ' by ')}, but
        elsewhere it is {size} by {size}.")
    }
  }
  matrix(as.double(unlist(matrices, use.names = FALSE)), size^2)
}

sound_cells <- function(cells, first, kind, where) {
  check_signs(cells, first, kind, where)
  if (kind == "switching") balanced_cells(cells, first, where) else cells
}

check_signs <- function(cells, first, kind, where) {
  across <- as.double(.row(dim(first)) != .col(dim(first)))
  sign <- switch(kind,
    birth = 1,
    loss = -across,
    switching = across
  )
  bad <- .Call(C_first_bad_rate, cells, sign)
  if (bad == 0) {
    return()
  }
  at <- arrayInd(bad, dim(cells))
  abort("entry", c(
    "{where(at[2])} is {format(cells[bad])} at {describe_cell(first, at[1])}.",
    i = if (!is.finite(cells[bad])) {
      "Rates must be finite. A function is called from time 0 to twice the period, so
       use {.code t %% period} to look up a table."
    } else {
      switch(kind,
        birth = "Birth rates must be at least 0.",
        loss = "Off the diagonal, a loss is minus the rate of moving from the column's
                stage to the row's, so it must be at most 0.",
        switching = "Rates of switching must be at least 0."
      )
    }
  ))
}

# A generator's cells with its rows as columns, summing to exactly 0.
balanced_cells <- function(cells, first, where) {
  size <- nrow(first)
  rows <- matrix(cells[c(t(matrix(seq_len(size^2), size))), ], size)
  off <- function(x) abs(colSums(x)) > 1e-6 * colSums(abs(x))
  bad <- which(off(rows))[1]
  if (!is.na(bad)) {
    abort("chain", c(
      "Row {(bad - 1) %% size + 1} of {where((bad - 1) %/% size + 1)} sums to
       {format(sum(rows[, bad]))}, not 0.",
      i = "The diagonal is minus the total rate of leaving each environment.",
      i = if (!any(off(matrix(cells, size)))) "Its columns do sum to 0: use {.fn t}."
    ))
  }
  own <- cbind(rep_len(seq_len(size), ncol(rows)), seq_len(ncol(rows)))
  rows[own] <- rows[own] - colSums(rows)
  matrix(rows, size^2)
}

# Points of (0, 1) that are spread evenly but fall on no round number.
scattered <- function(count) {
  (seq_len(count) * 0.6180339887498949) %% 1
}

# `at` gives a column of values for each time, and `cell` words a row.
check_repeats <- function(at, arg, period, cell) {
  times <- period * scattered(24)
  both <- at(c(times, times + period))
  now <- both[, 1:24, drop = FALSE]
  later <- both[, 25:48, drop = FALSE]
  change <- abs(later - now)
  if (isTRUE(all(change <= 1e-7 * abs(now)))) {
    return()
  }
  bad <- which(change > 1e-7 * apply(abs(both), 1, max))[1]
  if (!is.na(bad)) {
    where <- arrayInd(bad, dim(now))
    time <- times[where[2]]
    abort("period", c(
      "{arg} does not repeat with a period of {format(period)}.",
      x = "At {cell(where[1])} it is {format(now[bad])} at time {format(time)}, but
           {format(later[bad])} at time {format(time + period)}.",
      i = "Check {.arg period}, or use {.code t %% period} in the function."
    ))
  }
}

# The `seasons` argument as `labels` and, if they are unequal, `starts`.
as_seasons <- function(seasons, period) {
  if (is.null(seasons)) {
    return(NULL)
  }
  if (is.null(period)) {
    abort("argument", "{.arg seasons} needs a {.arg period}.")
  }
  if (is.character(seasons)) {
    return(list(labels = check_labels(seasons, "seasons")))
  }
  if (length(seasons) == 1) {
    check_limit(check_count(seasons), "seasons", "`seasons`")
    return(list(labels = tidy_labels(NULL, seasons)))
  }
  starts <- check_amounts(seasons)
  if (starts[1] != 0 || any(diff(c(starts, period)) <= 1e-9 * period)) {
    abort("argument", "Start times in {.arg seasons} must rise from 0 to below the period.")
  }
  list(labels = model_labels(names(starts), length(starts)), starts = unname(starts))
}
