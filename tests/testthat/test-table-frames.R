rereadings <- list(
  function(file) read.csv(file), function(file) read.csv(file, header = FALSE),
  function(file) read.csv(file, row.names = 1), function(file) read.csv(file, check.names = FALSE),
  function(file) read.csv(file, stringsAsFactors = TRUE)
)

projections <- function(x) bare(suppressMessages(as_model(x, "periodic"))$projection)

test_that("a file reads the same after read.csv(), read.csv2() and read_excel()", {
  skip_on_cran()
  withr::local_seed(1)
  file <- withr::local_tempfile(fileext = ".csv")
  stages <- c("seed bank", "1-2 cm", "adult")
  matrices <- lapply(c(wet = 1, dry = 2), function(i) {
    matrix(sample(999, 9) / 1024, 3, dimnames = list(stages, stages))
  })
  for (layout in c("stacked", "indexed", "long", "flat", "brackets")) {
    cells <- do.call(rbind, layout_cells(matrices, layout, number_text))
    write.table(cells, file, sep = ",", row.names = FALSE, col.names = FALSE)
    expect_identical(projections(file), bare(matrices))
    for (reread in rereadings[if (layout %in% c("flat", "brackets")) TRUE else -3]) {
      # A factor's levels order the stages of a table of entries.
      model <- suppressMessages(as_model(reread(file), "periodic"))
      order <- if (layout == "long") stages else 1:3
      expect_identical(bare(lapply(model$projection, function(a) a[order, order])), bare(matrices))
    }
    frame <- read.csv(file, check.names = FALSE)
    write.csv2(frame, file)
    expect_identical(projections(read.csv2(file)), bare(matrices), info = layout)
    if (rlang::is_installed(c("readxl", "openxlsx"))) {
      book <- withr::local_tempfile(fileext = ".xlsx")
      openxlsx::write.xlsx(frame, book)
      expect_identical(projections(readxl::read_excel(book)), bare(matrices), info = layout)
    }
  }
  write.csv(matrices$wet, file)
  for (reread in rereadings) {
    expect_identical(as_model(reread(file)), as_model(file))
  }
  write_matrices(example_model("dandelion"), file, overwrite = TRUE)
  frame <- read.csv(file, fileEncoding = "UTF-8-BOM")
  expect_equal(as_model(frame, "periodic", step = "quarter"), example_model("dandelion"))
})

test_that("a first row that became the header is restored or refused, never dropped", {
  skip_on_cran()
  withr::local_seed(2)
  file <- withr::local_tempfile()
  restored <- 0
  for (i in 1:40) {
    k <- sample(2:4, 1)
    a <- matrix(sample(c(0, 0, 0.1, 0.2, 0.25, 1, 1.1, 2, 1e-5, 1.234), k^2, TRUE), k)
    write.table(a, file, sep = ",", row.names = FALSE, col.names = FALSE)
    for (reread in rereadings[1:4]) {
      frame <- tryCatch(reread(file), error = function(e) NULL)
      found <- if (length(frame) > 0) {
        tryCatch(suppressWarnings(projections(frame)), fluxpop_error = function(e) NULL)
      }
      if (!is.null(found)) {
        expect_identical(found, list(a), info = readLines(file))
        restored <- restored + 1
      }
    }
  }
  expect_gt(restored, 90)
  expect_refusal(as_model(read.csv(text = "0,0,2\n.3,0,0\n0,.4,.5")), "ambiguous", "header = FALSE")
  repaired <- data.frame(`0...1` = 3:4 / 8, `0...2` = 0:1 / 8, `2` = 0:1 / 2, check.names = FALSE)
  expect_identical(projections(repaired), mats("0 0 2; .375 0 0; .5 .125 .5"))
})

test_that("a data frame keeps every digit", {
  frame <- data.frame(stage = c("young", "adult"), young = c(0, 1 / 3), adult = c(1.234, pi / 10))
  expect_identical(projections(frame), list(unname(as.matrix(frame[-1]))))
  square <- data.frame(seed = c(0, 0.3), plot = c(2, 0.5))
  expect_identical(projections(square), mats("0 2; .3 .5"))
})

test_that("NA is a blank only in a labelled matrix with no 0", {
  file <- withr::local_tempfile(lines = c(",s,m,l", "s,,4,", "m,0.3,0.2,", "l,,0.5,"))
  expect_message(expected <- as_model(file), "Read 5 blank")
  expect_message(found <- as_model(read.csv(file)), "Read 5 blank.*NA was taken")
  expect_identical(found, expected)
  frame <- read.csv(file)
  expect_refusal(as_model(stats::setNames(frame[1:2, 2:3], c("V1", "V2"))), "entry", "missing")
  frame$l[1] <- 0
  expect_refusal(as_model(frame), "entry", "missing entry", "\"s\"")
})

test_that("nested data frames are read as their rows", {
  flat <- read.csv(layout_file("quoted-stacked.csv"))
  nested <- data.frame(season = c("wet", "dry"))
  nested$data <- list(flat[1:2, -1], flat[3:4, -1])
  expect_identical(as_model(nested), as_model(flat))
})

test_that("verbs and constructors name the call that reads a table", {
  skip_on_cran()
  file <- layout_file("row-per-matrix.csv")
  frame <- read.csv(file)
  expect_refusal(growth_rate(file), "argument", "as_model(")
  expect_refusal(periodic_model(frame), "entry", "as_model")
  expect_refusal(growth_rate(frame[-1]), "shape", "as_model")
  expect_refusal(growth_rate(frame[c(1, 2, 1, 2), -1]), "shape", "as_model")
  cohort <- read.csv(layout_file("life-table-five-year.csv"))[1:3, ]
  expect_refusal(growth_rate(cohort), "table", "life_table_model")
})
