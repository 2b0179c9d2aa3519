# Grids from Excel workbooks; see R/read-cells.R.

excel_grids <- function(path, format, sheet, area) {
  need_package("readxl", "Reading an Excel file")
  unreadable <- function(error) {
    abort(
      "file", "{quoted(basename(path))} is not an Excel workbook that can be read.",
      parent = error
    )
  }
  reading <- function(code) withCallingHandlers(code, simpleError = unreadable)
  if (format == "xlsx") {
    check_limit(
      sum(reading(utils::unzip(path, list = TRUE))$Length) / 10, "bytes",
      "A tenth of the unpacked workbook"
    )
  }
  sheets <- reading(readxl::excel_sheets(path))
  read <- if (format == "xlsx") readxl::read_xlsx else readxl::read_xls
  lapply(match_labels(sheet, sheets, "sheet"), function(i) {
    faults <- if (format == "xlsx") reading(faulty_cells(path, i))
    cells <- reading(read(
      path, i, readxl::cell_limits(c(1, 1), c(area$rows[2] %||% NA, area$cols[2] %||% NA)),
      col_names = FALSE, col_types = "list", progress = FALSE, .name_repair = "minimal"
    ))
    text <- matrix("", max(nrow(cells), faults[, 1]), max(ncol(cells), faults[, 2]))
    text[seq_len(nrow(cells)), seq_along(cells)] <- excel_text(unlist(cells, recursive = FALSE))
    text[faults] <- "#ERROR"
    new_grid(text, area, sheet = sheets[i])
  })
}

excel_text <- function(cells) {
  text <- rep("", length(cells))
  numeric <- vapply(cells, is.numeric, NA)
  other <- !numeric & !is.na(cells)
  text[other] <- vapply(cells[other], as.character, "")
  # An exponent keeps 1.234 from looking like a thousand.
  text[numeric] <- sub(
    "^([1-9][0-9]{0,2}[.][0-9]{3})$", "\\1e0", number_text(unlist(cells[numeric]))
  )
  text
}

# The rows and columns of cells that hold an error, or a formula with no value. readxl
# reads those as blank, which would mean zero. The sheet's extent is checked on the way.
faulty_cells <- function(path, sheet) {
  listing <- utils::unzip(path, list = TRUE)
  part <- function(name) {
    at <- which(endsWith(listing$Name, name))[1]
    connection <- unz(path, listing$Name[at], "rb")
    on.exit(close(connection))
    rawToChar(readBin(connection, "raw", listing$Length[at]))
  }
  matches <- function(text, pattern) {
    regmatches(text, gregexpr(pattern, text, perl = TRUE, useBytes = TRUE))[[1]]
  }
  tags <- function(text, name) matches(text, sprintf("<(?:\\w+:)?%s\\s[^>]*>", name))
  value <- function(tags, name) {
    sub(sprintf("(?s).*[\\s:]%s=[\"']([^\"']*).*", name), "\\1", tags, perl = TRUE)
  }
  links <- tags(part("workbook.xml.rels"), "Relationship")
  link <- links[value(links, "Id") == value(tags(part("workbook.xml"), "sheet")[sheet], "id")]
  xml <- part(sub("^/", "", value(link, "Target")))
  places <- function(follows) {
    found <- matches(
      xml, paste0("<(?:\\w+:)?c(?=\\s)(?=", follows, ")[^>]*?\\sr=\"\\K[A-Z]{1,3}[0-9]+")
    )
    cbind(as.integer(sub("[A-Z]+", "", found)), column_number(sub("[0-9]+", "", found)))
  }
  filled <- places("[^>]*[^/]>")
  check_limit(as.double(max(filled[, 1], 0)) * max(filled[, 2], 0), "file cells", "The sheet")
  formula <- "[^>]*[^/]><f\\b(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
  places(sprintf("[^>]*\\st=\"e\"|(?![^>]*\\st=\"str\"[^>]*><f[^>]*>[^<]*</f><v)%s", formula))
}
