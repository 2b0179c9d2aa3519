test_that("an error in an .xls cell is named, whether constant or computed", {
  skip_if_not_installed("readxl")
  expect_refusal(read_matrices(layout_file("error-cell.xls")), "entry", "C3", "#DIV/0!")
  # A formula whose result is #REF! goes in beside it.
  bytes <- readBin(layout_file("error-cell.xls"), "raw", 1e4)
  stream <- workbook_stream(bytes)
  records <- biff_records(stream)
  at <- records$at[records$type %in% c(0x205, 0x06)][1] - 4
  formula <- as.raw(c(6, 0, 22, 0, 1, 0, 1, 0, 0, 0, 2, 0, 23, 0, 0, 0, 255, 255, rep(0, 8)))
  start <- grepRaw(stream[1:64], bytes, fixed = TRUE) - 1
  bytes[start + seq_along(stream)] <- append(stream, formula, at)[seq_along(stream)]
  contents <- xls_contents(bytes)
  expect_setequal(contents$marks(1)$errors, c("#DIV/0!", "#REF!"))
  expect_setequal(contents$marks(1)$faults[, 2], 2:3)
})

test_that("the sheets of workbooks that Excel wrote are found", {
  skip_if_not_installed("readxl")
  for (name in grep("xls$", readxl::readxl_example(), value = TRUE)) {
    file <- readxl::readxl_example(name)
    contents <- xls_contents(file_bytes(file))
    expect_identical(contents$hidden, logical(length(readxl::excel_sheets(file))))
    expect_length(contents$marks(1)$errors, 0)
  }
})

test_that("hidden sheets and charts are skipped, unless asked for", {
  skip_if_not_installed("readxl")
  for (name in c("hidden-sheet.xlsx", "chart-sheet.xlsx")) {
    expect_message(matrices <- read_matrices(layout_file(name)), class = "fluxpop_message_skipped")
    expect_length(matrices, 1)
    expect_close(spectral_radius(matrices[[1]]), 1.06394103, 1e-8)
  }
  expect_length(read_matrices(layout_file("hidden-sheet.xlsx"), sheet = 1:2), 2)
  expect_refusal(read_matrices(layout_file("chart-sheet.xlsx"), sheet = 2), "layout", "chart")
})

test_that("hidden rows and columns are read, and named", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  book <- openxlsx::createWorkbook()
  openxlsx::addWorksheet(book, "m")
  openxlsx::writeData(book, 1, mats("0 2; .3 .5")[[1]], colNames = FALSE)
  openxlsx::setColWidths(book, 1, 2, hidden = TRUE)
  file <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::saveWorkbook(book, file)
  expect_message(matrices <- read_matrices(file), "column B", class = "fluxpop_message_hidden")
  expect_identical(bare(matrices), mats("0 2; .3 .5"))
})

test_that("a file is known by its contents", {
  skip_on_cran()
  skip_if_not_installed("readxl")
  file <- withr::local_tempfile(fileext = ".xls")
  file.copy(layout_file("sheet-per-season.xlsx"), file)
  expect_identical(
    suppressMessages(read_matrices(file)),
    suppressMessages(read_matrices(layout_file("sheet-per-season.xlsx")))
  )
  for (compress in list(FALSE, "gzip", "bzip2", "xz")) {
    save(file, file = file, compress = compress)
    expect_refusal(read_matrices(file), "file", "workspace", "load()")
    saveRDS(1, file, compress = compress)
    expect_refusal(read_matrices(file), "file", "readRDS")
  }
  expect_refusal(read_text(c("%PDF-1.4", "1 0 obj")), "file", "PDF")
  expect_refusal(read_text("<html><table><tr><td>1"), "file", "web page")
  # Archives, made by renaming a workbook's parts.
  bytes <- file_bytes(layout_file("chart-sheet.xlsx"))
  kinds <- c(Word = "document.xml", OpenDocument = "/content.xml", archive = "matrices.csv")
  for (kind in names(kinds)) {
    at <- grepRaw("workbook.xml", bytes, fixed = TRUE, all = TRUE)
    writeBin(replace(bytes, outer(0:11, at, `+`), charToRaw(kinds[[kind]])), file)
    expect_refusal(read_matrices(file), "file", kind)
  }
})

input_workbook <- function(name) test_path("fixtures", "inputs", name)

# A workbook of one sheet with these `rows` of XML, whose tags have a `prefix`.
xml_workbook <- function(rows, prefix = "", stale = FALSE, envir = parent.frame()) {
  skip_if_not_installed("readxl")
  skip_if_not(nzchar(Sys.which("zip")))
  folder <- withr::local_tempdir(.local_envir = envir)
  utils::unzip(input_workbook("formula-never-calculated.xlsx"), exdir = folder)
  withr::local_dir(folder)
  xml <- paste0(
    "<worksheet xmlns", if (nzchar(prefix)) ":", prefix,
    "='http://schemas.openxmlformats.org/spreadsheetml/2006/main'><sheetData>",
    paste(rows, collapse = ""), "</sheetData></worksheet>"
  )
  if (nzchar(prefix)) {
    xml <- gsub("(</?)", paste0("\\1", prefix, ":"), xml)
  }
  writeLines(xml, "xl/worksheets/sheet1.xml")
  if (!stale) {
    book <- readLines("xl/workbook.xml", warn = FALSE)
    writeLines(sub("fullCalcOnLoad=\"1\"", "", book), "xl/workbook.xml")
  }
  utils::zip("book.xlsx", list.files(all.files = TRUE, recursive = TRUE), "-q")
  file.path(folder, "book.xlsx")
}

# A labelled matrix with this `cell` at C2, where a blank would be zero.
rows_around <- function(cell, other = "<c><v>0.6</v></c>") {
  c(
    "<row><c/><c t='s'><v>0</v></c><c t='s'><v>1</v></c></row>",
    "<row><c t='s'><v>0</v></c><c><v>0</v></c>", cell, "</row>",
    "<row><c t='s'><v>1</v></c><c><v>0.3</v></c>", other, "</row>"
  )
}

test_that("errors and formulas with no value are found in any form of XML", {
  skip_on_cran()
  errors <- c(
    "<c t=\"e\"><v>#DIV/0!</v></c>", "<c r='C2' t='e'><v>#DIV/0!</v></c>",
    "<c\n t = 'e' r = 'C2' >\n <f>1/0</f>\n <v>#DIV/0!</v>\n</c>"
  )
  unvalued <- c(
    "<c r=\"C2\"><f>4*0.5</f></c>", "<c> <f>4*0.5</f> <v /> </c>", "<c t='str'><f>4*0.5</f></c>",
    "<c r='C2'><f t='shared' si='0'/><v></v></c>"
  )
  for (prefix in c("", "x")) {
    read <- function(cell) read_matrices(xml_workbook(rows_around(cell), prefix))
    for (cell in errors) expect_refusal(read(cell), "entry", "C2", "#DIV/0!")
    for (cell in unvalued) expect_refusal(read(cell), "entry", "C2", "never calculated")
    expect_identical(bare(read("<c><f>4*0.5</f><v>2</v></c>")), mats("0 2; .3 .6"))
    expect_message(read("<c t='str'><f>\"\"</f><v></v></c>"), class = "fluxpop_message_blank")
    hidden <- sub("<row>", "<row hidden='true'>", rows_around("<c><v>2</v></c>"))
    expect_message(read_matrices(xml_workbook(hidden, prefix)), "row 2 and row 3")
  }
})

test_that("a workbook whose formulas were never calculated is refused, with what to do", {
  skip_on_cran()
  skip_if_not_installed("readxl")
  file <- input_workbook("formula-never-calculated.xlsx")
  expect_refusal(as_model(file), "file", "never calculated", "C2", "save it")
  expect_identical(bare(read_matrices(file, range = "C3:C3")), list(matrix(0.6)))
  read <- function(..., stale = TRUE) read_matrices(xml_workbook(rows_around(...), stale = stale))
  for (cell in c("<c><v>2</v></c>", "<c><f>4*0.5</f><v>2</v></c>")) {
    expect_close(spectral_radius(expect_silent(read(cell))[[1]]), 0.3 + sqrt(0.69), 1e-12)
  }
  zero <- "<c><f>1-1</f><v>0</v></c>"
  expect_identical(bare(expect_silent(read(zero, stale = FALSE))), mats("0 0; .3 .6"))
  expect_caution(read(zero, "<c><f>0.6</f><v>0.6</v></c>"), "uncalculated", "C2")
})

test_that("a sheet past the limit is refused before it is read", {
  file <- xml_workbook("<row r='20001'><c r='ALL20001'><v>1</v></c></row>")
  expect_refusal(read_matrices(file), "limit", "20,001 rows", "1,000 columns")
})

test_that("a sheet of notes beside the records is left out, and named", {
  skip_if_not_installed("readxl")
  file <- input_workbook("census-with-notes-sheet.xlsx")
  said <- capture_messages(x <- as_model(file))
  expect_match(said, "Left out the sheet \"notes\"", all = FALSE)
  expect_close(growth_rate(x)$lambda, 0.8168196, 1e-7)
})
