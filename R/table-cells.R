# From a file to grids of cells. A grid has the cells' `text` (NA beyond the end of a
# line) and `type`, the numbers of its `rows` and `cols` in the file, and its `sheet` or
# `separator`. Phrases in `skipped` name what was passed over, such as a hidden sheet, and its
# `origin` is the file or data frame that it came from.

read_grids <- function(file, sheet, range, how) {
  bytes <- file_bytes(file)
  area <- as_area(range)
  format <- file_format(bytes, file)
  if (format != "text") {
    return(excel_grids(file, bytes, format, area$sheet %||% sheet, area))
  }
  if (!is.null(area$sheet %||% sheet)) {
    abort("argument", "{quoted(file)} is a text file, so it has no sheets.")
  }
  encoding <- how$encoding %||% guess_encoding(bytes)
  if (encoding != "UTF-8" || !is.null(how$encoding)) {
    bytes <- utf8_bytes(bytes, encoding)
  }
  # The cells are counted before any is made. For that, a large file's start gives its separator.
  start <- opening_lines(bytes)
  text <- text_lines(start, encoding)
  separator <- how$separator %||% find_separator(text)
  check_cells(.Call(C_text_shape, bytes, separator), "The file")
  if (length(start) < length(bytes)) {
    text <- text_lines(bytes, encoding)
    separator <- how$separator %||% find_separator(text)
  }
  origin <- list(file = file, encoding = encoding, area = area)
  list(new_grid(split_cells(text, separator), area, separator = separator, origin = origin))
}

# A byte that the encoding lacks becomes a control character, which text_lines() refuses.
utf8_bytes <- function(bytes, encoding) {
  tryCatch(
    iconv(list(bytes), encoding, "UTF-8", sub = "\032", toRaw = TRUE)[[1]],
    error = function(e) NULL
  ) %||% abort_not_text(encoding)
}

is_utf8 <- function(bytes) {
  length(grepRaw(as.raw(0), bytes, fixed = TRUE)) == 0 && validUTF8(rawToChar(bytes))
}

# The whole lines among the first bytes, or else the whole characters.
opening_lines <- function(bytes, most = 2^17) {
  if (length(bytes) <= most) {
    return(bytes)
  }
  start <- bytes[seq_len(most)]
  ends <- which(start == 10 | start == 13)
  start[seq_len(max(0, if (length(ends) > 1) ends else which(start < 128)))]
}

# The bytes as one string whose lines end in "\n".
text_lines <- function(bytes, encoding) {
  text <- .Call(C_text_lines, bytes)
  if (is.na(text)) abort_not_text(encoding) else text
}

abort_not_text <- function(encoding) {
  abort("file", c(
    "The file is not text in the encoding {quoted(encoding)}.",
    i = "Give its {.arg encoding}, or save it as CSV or Excel."
  ))
}

guess_encoding <- function(bytes) {
  start <- paste(utils::head(bytes, 2), collapse = "")
  zeros <- which(utils::head(bytes, 1000) == 0)
  if (start %in% c("fffe", "feff")) {
    return(if (start == "fffe") "UTF-16LE" else "UTF-16BE")
  }
  if (length(zeros) > min(length(bytes), 1000) / 4) {
    return(if (mean(zeros %% 2) < 0.5) "UTF-16LE" else "UTF-16BE")
  }
  if (is_utf8(bytes)) "UTF-8" else "CP1252"
}

separators <- c("\t", ";", ",", "|", " ")

# Excel lets the first line declare the separator.
find_separator <- function(text) {
  declared <- regmatches(text, regexec("^sep=([,;\t|])[,;\t]*\n", text, useBytes = TRUE))[[1]][2]
  if (is.na(declared)) guess_separator(text) else declared
}

# The separator that yields the most numbers, and leaves fewest run together.
guess_separator <- function(text) {
  bytes <- charToRaw(text)
  ends <- which(bytes == 10)
  sample <- rawToChar(bytes[seq_len(ends[min(200, length(ends))])])
  marked <- sprintf("(^|\n)\"?%s\"?%s", model_mark, separators[1:3])
  cornered <- vapply(marked, grepl, NA, sample, useBytes = TRUE)
  cornered <- cornered | !any(cornered) & vapply(
    paste0(separators[1:3], corner_label), grepl, NA, sample,
    fixed = TRUE, useBytes = TRUE
  )
  if (any(cornered)) {
    return(separators[which(cornered)[1]])
  }
  scores <- vapply(separators[1:4], function(separator) {
    if (!grepl(separator, sample, fixed = TRUE, useBytes = TRUE)) {
      return(0)
    }
    grid <- new_grid(split_cells(sample, separator), NULL)
    split <- rowSums(!is.na(grid$text)) > 1
    joined <- grid$type == "text" & grepl(
      "[0-9]\"?[\\s;,|]+\"?-?[0-9.]+\"?$", grid$text,
      perl = TRUE
    )
    # A table of formulas may have no number at all.
    tabular <- sum(split) > max(1, sum(rowSums(grid$type != "empty") > 0) / 2) && !any(joined)
    numbers <- sum(grid$type[split, ] %in% c("number", "bracket"))
    max(numbers + 0.5 * any(split), tabular) - 2 * sum(joined)
  }, 0)
  if (max(scores) >= 1) separators[which.max(scores)] else " "
}

# R's parser does the splitting. First, stray quotes are hidden behind a control
# character, and bracket strings and comments are quoted.
split_cells <- function(text, separator) {
  between <- if (separator == " ") " \t" else separator
  whole_field <- function(pattern) sprintf("(?<![^%1$s\n]) *+%2$s(?= *[%1$s\n])", between, pattern)
  skip_quoted <- paste0(whole_field("\"(?:[^\"]++|\"\")*+\""), "(*SKIP)(*F)|")
  change <- function(pattern, replacement) {
    gsub(paste0(skip_quoted, pattern), replacement, text, perl = TRUE, useBytes = TRUE)
  }
  text <- change("\"", "\001")
  text <- change(whole_field("(\\[(?:[0-9NAa.,;eE+ \t-]++|(?1))*\\])"), "\"\\1\"")
  text <- change("(?<![^\n])(# [^\n\"]*+)(?=\n)", "\"\\1\"")
  parse <- function(reader, ...) {
    connection <- rawConnection(charToRaw(text))
    on.exit(close(connection))
    reader(
      connection,
      sep = trimws(separator, whitespace = " "), quote = "\"",
      blank.lines.skip = FALSE, comment.char = "", ...
    )
  }
  counts <- parse(utils::count.fields)
  counts <- counts[!is.na(counts)]
  width <- max(counts, 1)
  check_cells(c(length(counts), width), "The file")
  columns <- parse(
    scan,
    what = rep(list(""), width), fill = TRUE, multi.line = FALSE,
    na.strings = character(), quiet = TRUE, encoding = "UTF-8"
  )
  cells <- matrix(gsub("\001", "\"", unlist(columns), fixed = TRUE), ncol = width)
  cells[col(cells) > counts[seq_len(nrow(cells))]] <- NA
  with_corners(cells)
}

# write.table() leaves out the header's corner. This moves such a header to the right.
with_corners <- function(cells) {
  counts <- rowSums(!is.na(cells))
  rows <- which(counts > 1)
  short <- rows[c(diff(counts[rows]) == 1, FALSE) & c(TRUE, diff(rows) > 1)]
  for (row in short) {
    own <- cells[row, seq_len(counts[row])]
    if (all(cell_types(cbind(trimws(own))) == "text")) {
      cells[row, seq_len(counts[row] + 1)] <- c("", own)
    }
  }
  cells
}

# Apostrophes guard a start that looks like a formula, and spaces at either end.
escape_label <- function(text) {
  text <- enc2utf8(as.character(text))
  if (any(grepl("[\001\002\r\032]", text))) {
    abort(
      "argument",
      "The label {quoted(text[grepl('[\001\002\r\032]', text)][1])} has a control character."
    )
  }
  sub(
    "([\\h\\v\u200b]'*)\\z", "\\1'",
    sub(paste0("^(?=", guarded_start, ")"), "'", text, perl = TRUE),
    perl = TRUE
  )
}

guarded_start <- "'*(?:[-=+@\\h\\v\ufeff\u200b]|to \\\\ from)"

unescape_label <- function(text) {
  text <- sub("([\\h\\v\u200b]'*)'\\z", "\\1", text, perl = TRUE)
  sub(paste0("^'(?=", guarded_start, ")"), "", text, perl = TRUE)
}
