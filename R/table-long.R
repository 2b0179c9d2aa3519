# The long layout: a row for each entry. See R/table-rows-of-matrices.R.

# Headers for the stages of origin and arrival that could mean other things. They count only beside
# a column that is named as values.
vague_ends <- list(
  c("j", "i"), c("var2", "var1"), c("fromclass", "toclass"), c("fromstate", "tostate"),
  c("fromage", "toage"), c("origin", "destination"), c("staget", "staget1")
)

# The header's `row`, the columns of the entries' `ends`, and which are `named` as values.
long_header <- function(grid) {
  for (row in header_rows(grid)) {
    labels <- plain_label(grid$text[row, ])
    named <- labels %in% long_names$value
    pairs <- c(list(NULL), if (any(named)) vague_ends)
    ends <- Find(length, lapply(pairs, end_columns, labels))
    if (!is.null(ends) && sum(grid$type[row, ] != "empty") > 2) {
      return(list(row = row, ends = ends, named = named))
    }
  }
  NULL
}

end_columns <- function(pair, labels) {
  from <- which(labels %in% c(long_names$from, pair[1]))
  to <- which(labels %in% c(long_names$to, pair[2]))
  if (length(from) == 1 && length(to) == 1) c(from, to)
}

find_long <- function(grid, how) {
  header <- long_header(grid)
  if (is.null(header)) {
    return(NULL)
  }
  rows <- long_rows(grid, header)
  others <- setdiff(which(colSums(grid$type[rows, , drop = FALSE] != "empty") > 0), header$ends)
  value <- value_column(grid, header, rows, others, how$column)
  stages <- long_stages(grid, rows, header$ends)
  ids <- long_ids(grid, header$row, rows, setdiff(others, value$cols), stages, how$by)
  id_cols <- attr(ids, "cols")
  stray <- stray_label(unlist(stages), function(i) {
    at <- arrayInd(i, c(length(rows), 2))
    describe_place(grid$sheet, grid$rows[rows[at[1]]], grid$cols[header$ends[at[2]]])
  }) %||% stray_cell(grid, ids, rows, id_cols)
  group <- row_keys(ids, length(rows))
  season <- row_keys(Filter(Negate(is_component), ids), length(rows))
  place <- function(i) describe_place(grid$sheet, grid$rows[rows[i]])
  entries <- entry_matrices(stages[[1]], stages[[2]], group, season[!duplicated(group)], place)
  ids <- ids_by_row(lapply(ids, `[`, !duplicated(group)), max(group))
  unlist(Map(function(col, part) {
    Map(function(at, own) {
      text <- array(ifelse(is.na(at), "0", grid$text[rows[at], col]), dim(at), dimnames(at))
      found_matrix(
        grid, text, rows[at], rep(col, length(at)), c(own, part),
        chosen = value$chosen, label_row = grid$rows[header$row],
        label_cols = grid$cols[c(header$ends, id_cols)], stray = stray
      )
    }, entries, ids)
  }, value$cols, value$parts), recursive = FALSE)
}

# A last row that stands apart, and shares no stage with the rest, is a sentence.
long_rows <- function(grid, header) {
  rows <- record_rows(grid, header$row, seq_along(grid$cols)[-header$ends])
  last <- length(rows)
  if (last == 0) {
    abort("layout", "The file has a header for entries, but no entries.")
  }
  stages <- grid$text[rows, header$ends, drop = FALSE]
  apart <- last > 1 && rows[last] - rows[last - 1] > rows[1] - header$row
  if (apart && !any(stages[last, ] %in% stages[-last, ])) rows[-last] else rows
}

# The stages of origin, and those of arrival.
long_stages <- function(grid, rows, ends) {
  blank <- which(grid$type[rows, ends, drop = FALSE] == "empty", arr.ind = TRUE)
  if (length(blank) > 0) {
    where <- describe_place(grid$sheet, grid$rows[rows[blank[1, 1]]], grid$cols[ends[blank[1, 2]]])
    abort("layout", "The stage at {where} is blank.")
  }
  stages <- unify_spelling(unescape_label(c(grid$text[rows, ends])))
  unname(split(stages, rep(1:2, each = length(rows))))
}

# The `cols` of values, the ids of their `parts`, and whether `column` has `chosen` one.
value_column <- function(grid, header, rows, others, column) {
  type <- grid$type[rows, others, drop = FALSE]
  labels <- grid$text[header$row, ]
  numeric <- others[colSums(type == "number") > colSums(type == "text")]
  unnamed <- is_default_name(labels[numeric]) &
    apply(grid$text[rows, numeric, drop = FALSE], 2, is_run)
  numeric <- numeric[!plain_label(labels[numeric]) %in% c("", id_names) & !unnamed]
  chosen <- !is.null(column) && !tolower(column) %in% setdiff(file_components, tolower(labels))
  named <- which(header$named)
  candidates <- if (!chosen && length(named) == 1) named else union(numeric, named)
  if (length(candidates) == 0) {
    abort("layout", "The file has columns for the stages, but none of values.")
  }
  choices <- choose_columns(labels[candidates], if (chosen) column, "columns of values")
  list(
    cols = candidates[vapply(choices, `[[`, 0L, "at")], parts = lapply(choices, `[[`, "id"),
    chosen = chosen
  )
}

# The columns that tell matrices apart: those with a name such as "season", and the fewest
# others that separate repeated entries. The rest describe entries. Their `cols` are an attribute.
long_ids <- function(grid, header, rows, cols, stages, by) {
  labels <- grid$text[header, cols]
  ids <- id_columns(grid, grid$text[header, ], rows, cols)
  only <- function(kept) structure(ids[kept], cols = cols[kept])
  if (!is.null(by)) {
    return(only(vapply(by, choose_column, 0L, candidates = labels, what = "columns", arg = "by")))
  }
  levels <- lengths(lapply(ids, unique))
  measured <- vapply(ids, is_measured, NA)
  open <- !measured & levels > 1 & levels < length(rows) & !plain_label(labels) %in% c("", NA)
  kept <- plain_label(labels) %in% matrix_names | vapply(ids, is_component, NA)
  distinct <- function(kept) max(row_keys(c(stages, ids[kept])))
  for (i in intersect(order(levels), which(open))) {
    kept[i] <- kept[i] || distinct(replace(kept, i, TRUE)) > distinct(kept)
  }
  unclear <- open & !grepl(remark_names, plain_label(labels))
  if (!any(kept & levels > 1) && any(unclear)) {
    name <- quoted(labels[unclear][1])
    candidates <- c(
      sprintf("`by = %s`: a matrix for each of its values.", name),
      "`by = character()`: one matrix."
    )
    problem <- sprintf("The column %s may or may not tell matrices apart.", name)
    ambiguous(problem, candidates, "Say which with `by`.")
  }
  only(kept)
}
