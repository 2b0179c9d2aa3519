skip_without_reports()

odd_names <- c(
  "\\input{absent} 5% a_b #1 ~^ &", "*\u00e9* `r stop()` $x$ <b>|</b> @a [1]",
  "1. \u03bb \u03a9 \"q\" it's --x"
)
odd_model <- leslie_model(stats::setNames(0:2, odd_names), c(0.5, 0.5))

skip_without_latex <- function() {
  skip_if(inherits(try(need_latex(), silent = TRUE), "try-error"), "LaTeX is not installed")
}

word_page <- function(file) {
  xml2::read_xml(unz(file, "word/document.xml"))
}

own_document <- function(output, frame = parent.frame()) {
  file <- file.path(withr::local_tempdir(.local_envir = frame), "paper.Rmd")
  writeLines(c("```{r, echo = FALSE}", "report_part(odd_model, 'structure')", "```"), file)
  rmarkdown::render(file, output, envir = environment(), quiet = TRUE)
}

test_that("a Word report has its tables, and names as they were typed", {
  skip_on_cran()
  local_figures()
  file <- withr::local_tempfile(fileext = ".DOCX")
  page <- word_page(report_model(odd_model, file, odd_names[2]))
  expect_equal(found_in(page, "//w:p")[1], odd_names[2])
  expect_true(all(odd_names %in% found_in(page, "//w:tc")))
  expect_length(found_in(page, "//w:tbl"), 6)
})

test_that("a part works in one's own Word document", {
  skip_on_cran()
  page <- word_page(own_document("word_document"))
  expect_true(all(odd_names %in% found_in(page, "//w:tc")))
  expect_length(found_in(page, "//w:drawing"), 1)
})

test_that("a part works in one's own PDF, with LaTeX's usual program and font", {
  skip_on_cran()
  skip_without_latex()
  file <- own_document("pdf_document")
  expect_length(grepRaw("/Subtype ?/Image", readBin(file, "raw", 1e7)), 1)
})

test_that("a PDF has names as they were typed, or is refused and spares the old file", {
  skip_on_cran()
  skip_without_latex()
  local_figures()
  file <- report_model(odd_model, withr::local_tempfile(fileext = ".pdf"))
  before <- readBin(file, "raw", 1e7)
  expect_identical(rawToChar(before[1:4]), "%PDF")
  expect_refusal(report_model(2, file, "\u7a2e", overwrite = TRUE), "package", "font has no")
  expect_identical(readBin(file, "raw", 1e7), before)
  skip_if_not(nzchar(Sys.which("pdftotext")))
  text <- system2("pdftotext", c("-enc UTF-8", shQuote(file), "-"), stdout = TRUE)
  Encoding(text) <- "UTF-8"
  # Without a font that has them, Greek letters are set as mathematics.
  text <- gsub("\U1d706", "\u03bb", gsub("\u2126", "\u03a9", paste(text, collapse = " ")))
  for (name in odd_names) expect_match(text, name, fixed = TRUE)
})

test_that("a format that cannot be made is refused, with what to install", {
  file <- withr::local_tempfile(fileext = ".odt")
  expect_refusal(report_model(2, file), "argument", ".docx")
  if (nzchar(latex_program("xelatex"))) {
    expect_refusal(need_latex("fluxpop-absent"), "package", "fluxpop-absent")
  }
  withr::local_envvar(PATH = "")
  skip_if(nzchar(latex_program("xelatex")))
  expect_refusal(need_latex(), "package", "install_tinytex")
})

test_that("a wide table is turned over for Word, and numbers keep their room", {
  knitr::opts_knit$set(rmarkdown.pandoc.to = "docx")
  withr::defer(knitr::opts_knit$set(rmarkdown.pandoc.to = NULL))
  wide <- stats::setNames(as.list(1:9 / 7), paste0("column", 1:9))
  expect_length(grep("^[|] column", report_table(wide)), 9)
  cells <- c(rep(list(strrep("a", 30)), 5), "-0.001234")
  widths <- column_widths(cells, 1:6 == 6, 60)
  expect_equal(c(sum(widths), widths[6]), c(60, 11))
})
