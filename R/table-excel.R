# Grids from Excel workbooks; see R/table-cells.R.
#
# readxl reads an error as a blank, which would mean zero, and says nothing of what is hidden.
# So a workbook's `contents` tell which sheets are `hidden` or a `chart`, and give each sheet's
# `marks`: where its `faults` are, their `errors`, its hidden `rows`, and spans of hidden `cols`.
# Those of an .xlsx file also have the sheet's `shape`, the places of formulas that are `unvalued`
# or have the value `zero`, and whether any other was `calculated`.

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
  on.exit(unlink(path, expand = FALSE))
  write_safely(path, bytes)
  contents <- reading(if (format == "xlsx") xlsx_contents(path) else xls_contents(bytes))
  sheets <- reading(readxl::excel_sheets(path))
  chosen <- match_labels(sheet, sheets, "sheet")
  skipped <- chosen[contents$chart[chosen] | (is.null(sheet) & contents$hidden[chosen])]
  if (all(chosen %in% skipped)) {
    abort("layout", "The sheet {quoted(sheets[chosen[1]])} is a chart, or is hidden.")
  }
  read <- chosen[!chosen %in% skipped]
  earlier <- 0
  count_cells <- function(shape, i) {
    check_cells(shape, paste("The sheet", quoted(sheets[i])), earlier)
    earlier <<- earlier + prod(shape)
  }
  marks <- lapply(read, function(i) {
    marks <- reading(contents$marks(i))
    count_cells(marks$shape %||% c(0, 0), i)
    marks
  })
  check_calculated(marks, sheets[read], area, isTRUE(contents$stale))
  earlier <- 0
  grids <- Map(function(i, marks) {
    cells <- reading(readxl::read_excel(
      path, i, readxl::cell_limits(c(1, 1), c(area$rows[2] %||% NA, area$cols[2] %||% NA)),
      col_names = FALSE, col_types = "list", progress = FALSE, .name_repair = "minimal"
    ))
    size <- c(max(nrow(cells), marks$faults[, 1]), max(ncol(cells), marks$faults[, 2]))
    count_cells(size, i)
    text <- matrix("", size[1], size[2])
    text[seq_len(nrow(cells)), seq_along(cells)] <- excel_text(unlist(cells, recursive = FALSE))
    text[marks$faults] <- ifelse(marks$errors %in% names(error_codes), marks$errors, "#ERROR")
    tell_of_hidden(new_grid(text, area, sheet = sheets[i], origin = list(file = file)), marks)
  }, unname(read), marks)
  grids[[1]]$skipped <- sprintf(
    "the %s sheet %s", ifelse(contents$chart[skipped], "chart", "hidden"), quoted(sheets[skipped])
  )
  grids
}

# A program that writes formulas without calculating them stores no value, or else stores 0 and
# marks the workbook as `stale`. If other formulas have values, a 0 may be true.
check_calculated <- function(marks, sheets, area, stale) {
  places <- function(kind) {
    unlist(Map(function(own, sheet) {
      at <- own[[kind]] %||% matrix(0, 0, 2)
      within <- function(x, ends) x >= (ends[1] %||% 1) & x <= (ends[2] %||% Inf)
      first <- which(within(at[, 1], area$rows) & within(at[, 2], area$cols))[1]
      if (!is.na(first)) describe_place(sheet, at[first, 1], at[first, 2])
    }, marks, sheets))
  }
  calculated <- any(unlist(lapply(marks, `[[`, "calculated")))
  zero <- if (stale) places("zero")
  never <- c(places("unvalued"), if (!calculated) zero)
  advice <- "Open the workbook in a spreadsheet, recalculate it (in LibreOffice, Ctrl+Shift+F9) and
    save it. If those cells are not data, leave them out with {.arg range} or {.arg sheet}."
  if (length(never) > 0) {
    abort(c("entry", "file"), c(
      "The workbook's formulas were never calculated, so their values are unknown.",
      x = "The first is at {never[1]}.", i = advice
    ))
  }
  if (length(zero) > 0) {
    warn("uncalculated", c(
      "The formula at {zero[1]} was read as 0, but may never have been calculated.",
      i = advice
    ))
  }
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
  check_limit(sum(listing$Length), "unpacked bytes", "The workbook, once unpacked,", "bytes")
  part <- function(name) {
    at <- which(endsWith(listing$Name, name))[1]
    connection <- unz(path, listing$Name[at], "rb")
    on.exit(close(connection))
    readBin(connection, "raw", listing$Length[at])
  }
  book <- rawToChar(part("workbook.xml"))
  sheets <- xml_tags(book, "sheet")
  links <- xml_tags(rawToChar(part("workbook.xml.rels")), "Relationship")
  links <- links[match(xml_value(sheets, "id"), xml_value(links, "Id"))]
  list(
    hidden = xml_value(sheets, "state") %in% c("hidden", "veryHidden"),
    chart = !endsWith(xml_value(links, "Type"), "/worksheet"),
    stale = any(xml_value(xml_tags(book, "calcPr"), "fullCalcOnLoad") %in% c("1", "true")),
    marks = function(sheet) xlsx_marks(part(sub("^/", "", xml_value(links[sheet], "Target"))))
  )
}

xml_tags <- function(xml, name) {
  pattern <- sprintf("<(?:[\\w.-]+:)?%s(?=\\s)(?:[^>\"']++|\"[^\"]*+\"|'[^']*+')*+>", name)
  regmatches(xml, gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE))[[1]]
}

xml_value <- function(tags, name) {
  sub(sprintf("(?s).*[\\s:]%s\\s*=\\s*[\"']([^\"']*).*", name), "\\1", tags, perl = TRUE)
}

xlsx_marks <- function(bytes) {
  found <- .Call(C_sheet_marks, bytes)
  kind <- c("error", "unvalued", "zero", "row", "cols")[found$marks[1, ]]
  places <- function(own) t(found$marks[2:3, kind == own, drop = FALSE])
  errors <- vapply(which(kind == "error"), function(i) {
    rawToChar(bytes[found$marks[4, i] + seq_len(found$marks[5, i])])
  }, "")
  list(
    faults = places("error"), errors = errors, rows = places("row")[, 1], cols = places("cols"),
    shape = c(found$rows, found$columns), unvalued = places("unvalued"), zero = places("zero"),
    calculated = found$calculated
  )
}
