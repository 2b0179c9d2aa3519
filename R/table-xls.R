# What readxl does not tell of an .xls workbook, from its BIFF records; see R/table-excel.R.

xls_contents <- function(bytes) {
  stream <- workbook_stream(bytes)
  records <- biff_records(stream)
  of_type <- function(type) records$at[records$type == type]
  field <- function(at, offset, size) unsigned(stream, at + offset, size)
  sheets <- of_type(0x85)
  starts <- field(sheets, 0, 4)
  owner <- function(at) c(0, order(starts))[findInterval(at, sort(starts)) + 1]
  # An error is either a constant (BOOLERR) or the result of a FORMULA.
  constants <- of_type(0x205)
  constants <- constants[field(constants, 7, 1) == 1]
  formulas <- of_type(0x06)
  formulas <- formulas[field(formulas, 6, 1) == 2 & field(formulas, 12, 2) == 0xffff]
  faults <- c(constants, formulas)
  codes <- c(field(constants, 6, 1), field(formulas, 8, 1))
  rows <- of_type(0x208)
  rows <- rows[field(rows, 12, 1) %/% 32 %% 2 == 1]
  cols <- of_type(0x7d)
  cols <- cols[field(cols, 8, 1) %% 2 == 1]
  list(
    hidden = field(sheets, 4, 1) %% 4 > 0, chart = field(sheets, 5, 1) != 0,
    marks = function(sheet) {
      own <- owner(faults) == sheet
      spans <- cols[owner(cols) == sheet]
      list(
        faults = cbind(field(faults[own], 0, 2), field(faults[own], 2, 2)) + 1,
        errors = names(error_codes)[match(codes[own], error_codes)],
        rows = field(rows[owner(rows) == sheet], 0, 2) + 1,
        cols = cbind(field(spans, 0, 2), field(spans, 2, 2)) + 1
      )
    }
  )
}

error_codes <- c(
  `#NULL!` = 0, `#DIV/0!` = 7, `#VALUE!` = 15, `#REF!` = 23, `#NAME?` = 29, `#NUM!` = 36,
  `#N/A` = 42
)

# Little-endian whole numbers of `size` bytes, at offsets that count from 0.
unsigned <- function(bytes, at, size) {
  value <- numeric(length(at))
  for (i in rev(seq_len(size))) {
    value <- 256 * value + as.integer(bytes[at + i])
  }
  value
}

# Each record's `type`, and the offset `at` which its data start.
biff_records <- function(stream) {
  at <- numeric(length(stream) %/% 4)
  count <- 0
  offset <- 0
  while (offset + 4 <= length(stream)) {
    count <- count + 1
    at[count] <- offset + 4
    offset <- offset + 4 + as.integer(stream[offset + 3]) + 256 * as.integer(stream[offset + 4])
  }
  at <- at[seq_len(count)]
  list(type = unsigned(stream, at - 4, 2), at = at)
}

# An .xls file is a small file system. Each stream is a chain of sectors, and a short one is a
# chain of smaller sectors within the root's stream.
workbook_stream <- function(bytes) {
  size <- 2^unsigned(bytes, 30, 2)
  stopifnot(size %in% c(512, 4096))
  words <- function(bytes) unsigned(bytes, 4 * seq_len(length(bytes) %/% 4) - 4, 4)
  sectors <- function(ids) bytes[rep((ids + 1) * size, each = size) + seq_len(size)]
  count <- ceiling(length(bytes) / size)
  index <- words(bytes[77:512])
  more <- unsigned(bytes, 68, 4)
  while (more < count && length(index) < count) {
    own <- words(sectors(more))
    index <- c(index, own[-length(own)])
    more <- own[length(own)]
  }
  table <- utils::head(words(sectors(index[index < count])), count)
  stream <- function(start) sectors(sector_chain(start, table))
  directory <- stream(unsigned(bytes, 48, 4))
  entries <- 128 * seq_len(length(directory) %/% 128) - 128
  names <- vapply(entries, function(at) {
    letters <- unsigned(directory, at + 2 * 0:8, 2)
    tolower(intToUtf8(letters[cumsum(letters == 0) == 0]))
  }, "")
  book <- entries[c(which(names == "workbook"), which(names == "book"))[1]]
  if (is.na(book)) {
    abort("file", c(
      "The file is an Office document, but not a workbook, or it has a password.",
      i = "Put its table in a spreadsheet, and save that as .xlsx or CSV with no password."
    ))
  }
  start <- unsigned(directory, book + 116, 4)
  length <- unsigned(directory, book + 120, 4)
  if (length >= unsigned(bytes, 56, 4)) {
    return(utils::head(stream(start), length))
  }
  small <- sector_chain(start, words(stream(unsigned(bytes, 60, 4))))
  utils::head(stream(unsigned(directory, 116, 4))[rep(64 * small, each = 64) + 1:64], length)
}

sector_chain <- function(start, table) {
  chain <- numeric(length(table))
  count <- 0
  while (start < length(table) && count < length(table)) {
    count <- count + 1
    chain[count] <- start
    start <- table[start + 1]
  }
  chain[seq_len(count)]
}
