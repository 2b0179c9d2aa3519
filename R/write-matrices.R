# write_matrices(): a text file that read_matrices() reads back exactly, written whole or not at
# all.

#' Write matrices to a file
#'
#' Writes matrices one under another in a CSV file that any spreadsheet opens, and that
#' [read_matrices()] reads back exactly, with their names, labels and every digit.
#'
#' The file is UTF-8 with a byte-order mark. Each matrix has a header row: `matrix`, then
#' `component` if fertility and survival are separate, then `to \ from` and the labels of
#' its columns. A label that a spreadsheet could take for a formula, such as `=A1`, is
#' written with an apostrophe before it, which reading removes.
#'
#' Each number is the shortest decimal that reads back exactly, and is the same on every
#' platform. [read_matrices()] takes the double nearest to the text. R's own parser, as in
#' [read.csv()], can be one bit away from that, so compare across the two with [all.equal()].
#'
#' Only matrices are written. To keep a random model's probabilities too, use [saveRDS()].
#'
#' @param x A numeric matrix, a list of them, or a constant, periodic or random model.
#' @param file A string: the path to write. If it ends in `.tsv`, tabs separate the cells.
#' @param overwrite `TRUE` or `FALSE`: whether to replace a file that exists.
#' @return `file`, invisibly.
#' @family data
#' @examples
#' file <- tempfile(fileext = ".csv")
#' write_matrices(example_model("otter"), file)
#' read_matrices(file, column = "survival")
#' @export
write_matrices <- function(x, file, overwrite = FALSE) {
  file <- check_string(if (!missing(file)) file, "file")
  if (grepl("[.](xlsx?|ods)$", file, ignore.case = TRUE)) {
    abort("argument", "{.arg file} must be a text file, such as a .csv. Spreadsheets open those.")
  }
  check_destination(file, overwrite)
  parts <- if (is_model(x)) {
    ask(resolve_model(x), "matrices", what = "`write_matrices()`")
  } else {
    list(projection = writable_matrices(x))
  }
  if (is_model(x) && is_crowded(x)) {
    warn("crowding", "The file has a rare population's matrices. {.fn saveRDS} keeps the crowding.")
  }
  separator <- if (grepl("[.]tsv$", file, ignore.case = TRUE)) "\t" else ","
  blocks <- lapply(names(parts), function(part) {
    Map(function(a, name) {
      matrix_lines(a, c(matrix = name, component = if (length(parts) > 1) part), separator)
    }, parts[[part]], tidy_labels(names(parts[[part]]), length(parts[[part]])))
  })
  lines <- enc2utf8(utils::head(unlist(blocks, use.names = FALSE), -1))
  check_limit(sum(nchar(lines, "bytes") + 1) + 3, "bytes", "The file, too large to read back,")
  write_safely(file, function(path) {
    writeBin(c(as.raw(c(0xef, 0xbb, 0xbf)), charToRaw(paste0(lines, "\n", collapse = ""))), path)
  })
}

# Like as_matrices(), but a missing value may be written.
writable_matrices <- function(x) {
  matrices <- split_matrices(x, "x", "season")
  place <- place_in(if (length(matrices) > 1) "matrix", names(matrices))
  matrix_sizes(matrices, "x", place)
  matrices <- Map(as_double_matrix, matrices, lapply(seq_along(matrices), place, arg = "x"))
  check_entries(lapply(matrices, function(a) abs(replace(a, is.na(a), 0))), "x", place)
  matrices
}

matrix_lines <- function(a, ids, separator) {
  label <- function(text) paste0("\"", gsub("\"", "\"\"", escape_label(text), fixed = TRUE), "\"")
  cells <- rbind(
    c(names(ids), corner_label, label(colnames(a) %||% character(ncol(a)))),
    cbind(
      matrix(label(ids), nrow(a), length(ids), byrow = TRUE),
      label(rownames(a) %||% character(nrow(a))),
      array(number_text(a), dim(a))
    )
  )
  c(apply(cells, 1, paste, collapse = separator), "")
}

check_destination <- function(file, overwrite) {
  if (!check_flag(overwrite) && file.exists(file)) {
    abort(
      "file",
      c("{quoted(file)} exists already.", i = "Use {.code overwrite = TRUE} to replace it.")
    )
  }
  if (dir.exists(file)) {
    abort("file", "Cannot write {quoted(file)}: it is a folder.")
  }
  unlink(new_draft(file))
}

# An empty file beside `file`. Only trying can tell whether a folder may be written to.
new_draft <- function(file) {
  draft <- tempfile("fluxpop", dirname(file))
  if (!file.create(draft, showWarnings = FALSE)) {
    abort("file", "Cannot write {quoted(file)}: its folder is missing or locked.")
  }
  draft
}

# `write` fills a new file, which takes the place of `file` only when it is whole.
write_safely <- function(file, write) {
  draft <- new_draft(file)
  on.exit(unlink(draft))
  write(draft)
  if (!suppressWarnings(file.rename(draft, file))) {
    abort("file", "Cannot replace {quoted(file)}. Is it open in another program?")
  }
  invisible(file)
}
