# Grids from Excel workbooks; see R/table-cells.R.
#
# readxl reads an error as a blank, which would mean zero, and says nothing of what is hidden.
# So a workbook's `contents` tell which sheets are `hidden` or a `chart`, and give each sheet's
# `marks`: where its `faults` are, their `errors`, its hidden `rows`, and spans of hidden `cols`.

excel_grids <- function(file, bytes, format, sheet, area) {
  need_package("readxl", "Reading an Excel file")
  unreadable <- function(error) {
    abort(
      "file", "{quoted(basename(file))} is not an Excel workbook that can be read.",
      parent = error
    )
  }
  reading <- function(code) withCallingHandlers(code, simpleError = unreadable)
  # readxl trusts a file's extension.
  path <- tempfile(fileext = paste0(".", format))
  on.exit(unlink(path))
  writeBin(bytes, path)
  contents <- reading(if (format == "xlsx") xlsx_contents(path) else xls_contents(bytes))
  sheets <- reading(readxl::excel_sheets(path))
  chosen <- match_labels(sheet, sheets, "sheet")
  skipped <- chosen[contents$chart[chosen] | (is.null(sheet) & contents$hidden[chosen])]
  if (all(chosen %in% skipped)) {
    abort("layout", "The sheet {quoted(sheets[chosen[1]])} is a chart, or is hidden.")
  }
  grids <- lapply(chosen[!chosen %in% skipped], function(i) {
    marks <- reading(contents$marks(i))
    cells <- reading(readxl::read_excel(
      path, i, readxl::cell_limits(c(1, 1), c(area$rows[2] %||% NA, area$cols[2] %||% NA)),
      col_names = FALSE, col_types = "list", progress = FALSE, .name_repair = "minimal"
    ))
    size <- c(max(nrow(cells), marks$faults[, 1]), max(ncol(cells), marks$faults[, 2]))
    check_limit(prod(size), "file cells", "The sheet")
    text <- matrix("", size[1], size[2])
    text[seq_len(nrow(cells)), seq_along(cells)] <- excel_text(unlist(cells, recursive = FALSE))
    text[marks$faults] <- ifelse(marks$errors %in% names(error_codes), marks$errors, "#ERROR")
    tell_of_hidden(new_grid(text, area, sheet = sheets[i], origin = list(file = file)), marks)
  })
  grids[[1]]$skipped <- sprintf(
    "the %s sheet %s", ifelse(contents$chart[skipped], "chart", "hidden"), quoted(sheets[skipped])
  )
  grids
}

# Hidden rows and columns may be part of a matrix, so they are read.
tell_of_hidden <- function(grid, marks) {
  numbers <- grid$type == "number"
  rows <- intersect(grid$rows[rowSums(numbers) > 0], marks$rows)
  cols <- Filter(
    function(col) any(marks$cols[, 1] <= col & col <= marks$cols[, 2]),
    grid$cols[colSums(numbers) > 0]
  )
  hidden <- c(sprintf("row %d", rows), sprintf("column %s", vapply(cols, column_letters, "")))
  if (length(hidden) > 0) {
    inform("hidden", c(
      "Sheet {quoted(grid$sheet)} has hidden numbers, which were read: {enumerate(hidden)}.",
      i = "To leave them out, delete them or give {.arg range}."
    ))
  }
  grid
}

excel_text <- function(cells) {
  text <- rep("", length(cells))
  numeric <- vapply(cells, is.numeric, NA)
  other <- !numeric & !is.na(cells)
  text[other] <- vapply(cells[other], as.character, "")
  text[numeric] <- number_cells(unlist(cells[numeric]))
  text
}

xlsx_contents <- function(path) {
  listing <- utils::unzip(path, list = TRUE)
  check_limit(sum(listing$Length) / 10, "bytes", "A tenth of the unpacked workbook")
  part <- function(name) {
    at <- which(endsWith(listing$Name, name))[1]
    connection <- unz(path, listing$Name[at], "rb")
    on.exit(close(connection))
    rawToChar(readBin(connection, "raw", listing$Length[at]))
  }
  sheets <- xml_tags(part("workbook.xml"), "sheet")
  links <- xml_tags(part("workbook.xml.rels"), "Relationship")
  links <- links[match(xml_value(sheets, "id"), xml_value(links, "Id"))]
  list(
    hidden = xml_value(sheets, "state") %in% c("hidden", "veryHidden"),
    chart = !endsWith(xml_value(links, "Type"), "/worksheet"),
    marks = function(sheet) xlsx_marks(part(sub("^/", "", xml_value(links[sheet], "Target"))))
  )
}

xml_matches <- function(xml, pattern) {
  regmatches(xml, gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE))[[1]]
}

xml_tags <- function(xml, name, having = "") {
  xml_matches(xml, sprintf("<(?:\\w+:)?%s(?=\\s)%s[^>]*>", name, having))
}

xml_value <- function(tags, name) {
  sub(sprintf("(?s).*[\\s:]%s=[\"']([^\"']*).*", name), "\\1", tags, perl = TRUE)
}

# A formula with no value is a fault too. The sheet's extent is checked on the way.
xlsx_marks <- function(xml) {
  cells <- function(follows, more = "") {
    xml_matches(
      xml, paste0("<(?:\\w+:)?c(?=\\s)(?=", follows, ")[^>]*?\\sr=\"\\K[A-Z]{1,3}[0-9]+", more)
    )
  }
  places <- function(found) {
    cbind(as.integer(sub("[A-Z]+", "", found)), column_number(sub("[0-9]+", "", found)))
  }
  filled <- places(cells("[^>]*[^/]>"))
  check_limit(as.double(max(filled[, 1], 0)) * max(filled[, 2], 0), "file cells", "The sheet")
  formula <- "[^>]*[^/]><f\\b(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
  faults <- cells(
    sprintf("[^>]*\\st=\"e\"|(?![^>]*\\st=\"str\"[^>]*><f[^>]*>[^<]*</f><v)%s", formula),
    "[^>]*>(?:(?:<f[^>]*>(?:[^<]*</f>)?)?<v>#[^<]*)?"
  )
  hidden <- function(name) xml_tags(xml, name, "(?=[^>]*\\shidden=\"(?:1|true)\")")
  number <- function(tags, name) strtoi(xml_value(tags, name), 10)
  cols <- hidden("col")
  list(
    faults = places(sub("(?s)\".*", "", faults, perl = TRUE)),
    errors = sub("(?s).*<v>", "", faults, perl = TRUE), rows = number(hidden("row"), "r"),
    cols = cbind(number(cols, "min"), number(cols, "max"))
  )
}
