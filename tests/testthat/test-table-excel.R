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
