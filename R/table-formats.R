# What kind of file a path holds, by its bytes and never by its name.

# A file's bytes. Those of a gzipped text are unpacked.
file_bytes <- function(file) {
  unreadable <- function(...) abort("file", "There is no readable file {quoted(file)}.")
  if (!file.exists(file) || dir.exists(file) || .Call(C_is_special_file, path.expand(file))) {
    unreadable()
  }
  if (file.size(file) > limits$bytes) {
    abort("limit", "The file has {big_number(file.size(file))} bytes; the limit is
      {big_number(limits$bytes)}.")
  }
  path <- normalizePath(file)
  bytes <- tryCatch(
    suppressWarnings(readBin(path, "raw", file.size(path))),
    error = function(e) NULL
  ) %||% unreadable()
  gzipped <- identical(signed_format(bytes), "gzip")
  if (gzipped && packed_format(file) == "text") gunzip(bytes, file) else bytes
}

# R reads an archive that was cut short without complaint. So a second one is joined to a copy of
# it, and that one's text comes out last only if the first is whole.
gunzip <- function(bytes, file) {
  ending <- charToRaw("The end of the archive.")
  path <- tempfile()
  on.exit(unlink(path, expand = FALSE))
  write_safely(path, bytes)
  connection <- gzfile(path, "ab")
  writeBin(ending, connection)
  close(connection)
  connection <- gzfile(path, "rb")
  on.exit(close(connection), add = TRUE, after = FALSE)
  chunks <- list()
  size <- 0
  damaged <- function(...) {
    abort("file", c("{quoted(file)} is damaged, or was cut short.", i = "Fetch a new copy."))
  }
  repeat {
    chunk <- tryCatch(readBin(connection, "raw", 2^20), warning = identity, error = identity)
    if (!is.raw(chunk)) {
      damaged()
    }
    if (length(chunk) == 0) {
      break
    }
    size <- size + length(chunk)
    if (size > limits$bytes + length(ending)) {
      abort("limit", "The file unpacks to more than the limit of {big_number(limits$bytes)} bytes.")
    }
    chunks[[length(chunks) + 1]] <- chunk
  }
  text <- unlist(chunks)
  if (!identical(utils::tail(text, length(ending)), ending)) {
    damaged()
  }
  `length<-`(text, size - length(ending))
}

signed_format <- function(bytes) {
  start <- paste(utils::head(bytes, 16), collapse = "")
  c(names(signatures)[startsWith(start, signatures)], "text")[1]
}

# "text", "xlsx" or "xls". Any other file is refused, with what to do about it.
file_format <- function(bytes, file) {
  format <- signed_format(bytes)
  format <- switch(format,
    zip = zip_format(file),
    gzip = ,
    bzip2 = ,
    xz = sub("text", "packed", packed_format(file)),
    text = markup_format(bytes),
    sub("_.*", "", format)
  )
  if (format %in% names(other_formats)) {
    advice <- other_formats[[format]]
    abort("file", c("{quoted(file)} is {advice[1]}, which is not read.", i = "{advice[2]}"))
  }
  format
}

signatures <- c(
  zip = "504b0304", xls = "d0cf11e0", gzip = "1f8b", bzip2 = "425a6839314159",
  xz = "fd377a585a00", pdf = "255044462d", rdata_2 = "524458320a", rdata_3 = "524458330a",
  rdata_text2 = "524441320a", rdata_text3 = "524441330a", rds = "580a0000",
  rds_text2 = "410a320a", rds_text3 = "410a330a", word_rtf = "7b5c727466",
  picture_png = "89504e47", picture_jpeg = "ffd8ff", matlab = "4d41544c414220352e30"
)

other_formats <- list(
  rdata = c("an R workspace", "If you trust it, `load()` it, and give the object to `as_model()`."),
  rds = c("a saved R object", "If you trust it, use `as_model(readRDS(file))`."),
  ods = c("an OpenDocument file", "Save its table as .xlsx or CSV."),
  xlsb = c("a binary Excel workbook", "Save it as .xlsx or CSV."),
  pdf = c("a PDF document", "Copy its table into a spreadsheet, and save that as .xlsx or CSV."),
  word = c("a Word document", "Copy its table into a spreadsheet, and save that as .xlsx or CSV."),
  markup = c("a web page or XML", "Open it in a spreadsheet, and save it as .xlsx or CSV."),
  picture = c("a picture", "Type its table into a spreadsheet, and save that as .xlsx or CSV."),
  matlab = c("a MATLAB file", "Export its matrices as CSV."),
  zip = c("a zip archive", "Unpack it with `unzip()`, and give the path of a file inside."),
  packed = c("a compressed file", "Unpack it first. Only a text file may stay gzipped.")
)

# A damaged archive is left for the reader of workbooks to report.
zip_format <- function(file) {
  inside <- tryCatch(utils::unzip(file, list = TRUE)$Name, error = function(e) "workbook.xml")
  marks <- c(
    xlsx = "workbook.xml", xlsb = "workbook.bin", word = "document.xml", ods = "content.xml"
  )
  c(names(marks)[marks %in% basename(inside)], "zip")[1]
}

# Only the first bytes are unpacked, and nothing is loaded.
packed_format <- function(file) {
  connection <- gzfile(normalizePath(file), "rb")
  on.exit(close(connection))
  bytes <- tryCatch(suppressWarnings(readBin(connection, "raw", 262)), error = function(e) raw())
  tar <- identical(bytes[258:262], charToRaw("ustar"))
  inside <- if (!tar) sub("_.*", "", signed_format(bytes))
  c(intersect(inside, c("rdata", "rds", "text")), "packed")[1]
}

markup_format <- function(bytes) {
  start <- utils::head(bytes, 200)
  opening <- "^[^!-~]*<(!doctype|html|[?]xml|table)"
  marked <- grepl(opening, rawToChar(start[start != 0]), ignore.case = TRUE, useBytes = TRUE)
  if (marked) "markup" else "text"
}
