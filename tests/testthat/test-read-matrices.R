otter <- bare(example_model("otter")$projection)
wet_dry <- list(wet = mat("0 4; .1 .1"), dry = mat("0 0; .9 .5"))

test_that("each sample file reads as it should", {
  skip_on_cran()
  for (name in c("labelled.csv", "unlabelled.txt", "spreadsheet-pt.csv")) {
    expect_identical(bare(expect_silent(read_matrices(layout_file(name)))), otter)
  }
  expect_identical(
    rownames(read_matrices(layout_file("spreadsheet-pt.csv"))[[1]])[1], "rec\u00e9m-nascido"
  )
  for (name in c(
    "stacked-ids.csv", "stacked-blocks.csv", "row-per-matrix.tsv", "bracket-strings.tsv"
  )) {
    expect_identical(lapply(read_matrices(layout_file(name)), unname), wet_dry)
  }
  long <- read_matrices(layout_file("long.csv"))
  expect_identical(lapply(long, function(a) unname(a[2:1, 2:1])), wet_dry)
  expect_close(growth_rate(long)$lambda_cycle, 3.65)
  expect_refusal(
    read_matrices(layout_file("footnoted-cell.csv")), "entry", "row 2, column 4", "\"0.65*\""
  )
  skip_if_not_installed("readxl")
  expect_message(
    found <- read_matrices(layout_file("embedded.xlsx")), "N0",
    class = "fluxpop_message_skipped"
  )
  expect_identical(bare(found), otter)
  expect_identical(bare(read_matrices(layout_file("embedded.xlsx"), range = "model!B4:D6")), otter)
  expect_identical(lapply(read_matrices(layout_file("sheet-per-season.xlsx")), unname), wet_dry)
  expect_named(read_matrices(layout_file("sheet-per-season.xlsx"), sheet = 2:1), c("dry", "wet"))
})

test_that("the samples read the same when saved in other ways", {
  skip_on_cran()
  for (name in list.files(layout_file("."), "[.](csv|tsv|txt)$")) {
    if (grepl("footnoted|-table|^fates|^census|^counts", name)) next
    expected <- read_matrices(layout_file(name))
    bytes <- readBin(layout_file(name), "raw", 1e4)
    lines <- strsplit(
      iconv(list(bytes), if (grepl("pt", name)) "CP1252" else "UTF-8", "UTF-8"), "\r?\n"
    )[[1]]
    lines <- sub("^\ufeff", "", lines)
    for (end in c("\r\n", "\r", "\r\r\n", "\n\n", "\r\n\r\n")) {
      expect_identical(read_text(lines, end = end), expected)
    }
    for (encoding in c("UTF-16LE", "UTF-16BE", "UTF-8")) {
      expect_identical(read_text(lines, encoding = encoding), expected)
      expect_identical(
        read_text(replace(lines, 1, paste0("\ufeff", lines[1])), encoding = encoding), expected
      )
    }
    expect_identical(read_text(lines, encoding = "CP1252"), expected)
    expect_identical(
      read_text(c("Table 2 of a 5\" report", "", lines, "", "Source: our own counts")), expected
    )
  }
})

test_that("random matrices survive every layout, separator and decimal mark", {
  skip_on_cran()
  withr::local_seed(1)
  for (layout in rep(c("blocks", "plain", "stacked", "indexed", "long", "flat", "brackets"), 12)) {
    separator <- sample(c(",", ";", "\t"), 1)
    comma <- all(separator != ",", runif(1) < 0.5)
    count <- sample(2:4, 1)
    rectangular <- layout %in% c("blocks", "plain", "long", "brackets") && runif(1) < 0.4
    sizes <- if (rectangular) sample(2:4, count, TRUE) else rep(sample(c(2:5, 11), 1), count)
    stages <- lapply(
      sizes,
      function(size) paste0(sample(c("\u00e9tat ", "s", "size \"", "a, "), 1), seq_len(size))
    )
    if (!rectangular) stages <- rep(stages[1], count)
    matrices <- lapply(seq_len(count), function(t) {
      rows <- stages[[t %% count + 1]]
      entries <- length(rows) * sizes[t]
      values <- as.numeric(
        sprintf("%.4g", rexp(entries) / 10^sample(0:6, entries, TRUE))
      ) * (runif(entries) < 0.7)
      matrix(replace(values, 1, 0.25), length(rows), dimnames = list(rows, stages[[t]]))
    })
    names(matrices) <- if (runif(1) < 0.5) 1990 + seq_len(count) else month.name[seq_len(count)]
    for (t in seq_len(count * rectangular * (layout == "long"))) {
      dimnames(matrices[[t]]) <- Map(paste, c(t %% count + 1, t), dimnames(matrices[[t]]))
    }
    cells <- layout_cells(
      matrices, layout, function(a) chartr(".", if (comma) "," else ".", sprintf("%.4g", a))
    )
    quote <- function(x) {
      ifelse(
        grepl("[,;\"]", x) | runif(length(x)) < 0.2, paste0("\"", gsub("\"", "\"\"", x), "\""),
        x
      )
    }
    width <- if (runif(1) < 0.5) max(lengths(cells)) else 0
    lines <- vapply(
      cells,
      function(row) {
        paste(c(quote(row), character(max(width - length(row), 0))), collapse = separator)
      },
      ""
    )
    found <- read_text(lines)
    expect_identical(
      lapply(found, unname), lapply(matrices, unname),
      info = paste(lines, collapse = "\n")
    )
    if (layout %in% c("blocks", "stacked", "long")) {
      expect_identical(found, matrices)
    }
  }
})

test_that("labels and identifiers may be numbers, or spelled differently", {
  skip_on_cran()
  same <- function(..., turned = FALSE) {
    order <- if (turned) 2:1 else 1:2
    expect_identical(bare(read_text(c(...))), list(wet_dry$wet[order, order]))
  }
  same(",1,2", "1,0,4", "2,.1,.1")
  same("age,0,1+", "0,0,4", "1+,.1,.1")
  same("stage,1,2", "young,0,4", "old,.1,.1")
  same("\"\",\"V1\",\"V2\"", "\"1\",0,4", "\"2\",.1,.1")
  same("young old", "young 0 4", "old .1 .1")
  same("young,old", "0,4", ".1,.1")
  same("old,young,", "4,0,young", ".1,.1,old", turned = TRUE)
  same("id,a11,a12,a21,a22", ",-,-,-,-", "x,0,4,.1,.1")
  same("young,0,4", "old,.1,.1")
  same(",Juv,Ad", "juvenile,0,4", "adult,10%,1E-1")
  same(",Young,Old", "old,.1,.1", "young,0,4")
  same(",young,old,Notes", "young,0,4,from nests", "old,.1,.1,")
  same("Year,2008", ",young,old", "young,0,4", "", "old,.1,.1")
  same("# counts of 2008, north", "0 4", ".1   .1")
  same("sep=|", "0|4", "0,1|0,1")
  same("m", "\"[[0, 4], [0.1, 0.1]]\"")
  same("id,m", "1,[0 4 .1 .1]")
  same("row,col,x", "1,2,4", "2,2,.1", "2,1,.1")
  found <- read_text(c("wet,,,,dry,,", ",y,o,,,y,o", "y,0,4,,y,0,0", "o,.1,.1,,o,.9,.5"))
  expect_identical(lapply(found, unname), wet_dry)
  sorted <- read_text(c("season,stage,y,o", "wet,y,0,4", "dry,y,0,0", "wet,o,.1,.1", "dry,o,.9,.5"))
  expect_identical(lapply(sorted, unname), wet_dry)
  merged <- read_text(c("season,stage,y,o", "wet,y,0,4", ",o,.1,.1", "dry,y,0,0", ",o,.9,.5"))
  expect_identical(merged, sorted)
  two <- read_text(c("site,n,y,o", "a,1,0,4", "a,2,.1,.1", "b,1,0,0", "b,2,.9,.5"))
  expect_identical(bare(two), bare(wet_dry))
})

test_that("rectangular seasons may share one header", {
  found <- read_text(c(
    "season,stage,seed,small,large", "spring,small,.3,,", "spring,large,.1,,", "autumn,seed,,2,9"
  ))
  expect_identical(bare(found), mats(".3; .1", "2 9"))
})

test_that("blanks and dashes are zero in a labelled matrix, and NA is not", {
  expect_message(
    found <- read_text(c(",a,b,c", "a,,-,2", "b,,,", "c,\u2013,.5,")), "7 blank cells",
    class = "fluxpop_message_blank"
  )
  expect_identical(bare(found), mats("0 0 2; 0 0 0; 0 .5 0"))
  expect_identical(
    suppressMessages(bare(read_text(c(",A,B,C", "x,0,1,2", "y,,,", "z,0,.5,0")))),
    mats("0 1 2; 0 0 0; 0 .5 0")
  )
  expect_caution(found <- read_text(c(",a,b", "a,0,NA", "b,1,0")), "missing", "row 2, column 3")
  expect_identical(bare(found), mats("0 NA; 1 0"))
  expect_refusal(read_text(c("0,,1", "1,0,0", "0,1,0")), "entry", "row 1, column 2", "blank")
  expect_refusal(read_text(c(",a,b", "a,0,2", "b,1")), "layout", "row 3")
})

test_that("a file with two readings is refused, naming the way out", {
  skip_on_cran()
  refused <- function(lines, ...) expect_refusal(read_text(lines), "ambiguous", ...)
  stack <- c("0,4", ".1,.1", "0,0", ".9,.5")
  refused(stack, "layout = \"stacked\"", "2 matrices of 2 by 2")
  expect_identical(bare(read_text(stack, layout = "stacked")), bare(wet_dry))
  expect_identical(dim(read_text(stack, layout = "matrix")[[1]]), c(4L, 2L))
  thousand <- c("0\t1,250", "0.5\t0")
  refused(thousand, "1.250", "1250", "decimal")
  expect_identical(read_text(thousand, decimal = ".")[[1]][3], 1250)
  expect_identical(read_text(c("0;1,250", "0,5;0"))[[1]][3], 1.25)
  refused(c("0;1.250", "0,5;0"), "decimal")
  parts <- c("id,low,high", "x,[0 0; .1 .1],[0 4; 0 0]")
  refused(parts, "\"low\"", "\"high\"", "column")
  expect_identical(read_text(parts, column = "HIGH"), list(x = mat("0 4; 0 0")))
  refused(c("from,to,mean,sd", "a,a,.5,.1"), "\"mean\"", "\"sd\"")
  refused(c("f11,f12,f21,f22,g11,g12,g21,g22", "0,4,0,0,0,0,.1,.1"), "\"f\"", "\"g\"")
  turned <- c("from\\to,y,o", "y,0,.1", "o,4,.1")
  refused(turned, "transpose")
  expect_identical(bare(read_text(turned, transpose = TRUE)), bare(wet_dry[1]))
  beside <- c(",y,o,start", "y,0,4,30", "o,.1,.1,20")
  refused(beside, "range")
  expect_identical(bare(read_text(beside, range = "A1:C3")), bare(wet_dry[1]))
  refused(c(",y,o,Total", "y,0,4,4", "o,.1,.1,.2", "Total,.1,4.1,4.2"), "\"Total\"")
  refused(c("0,4,,1,2,3", ".1,.1,,4,5,6"), "\"A1:B2\"", "\"D1:F2\"")
  refused(c("id,a11,a12,a21,a22", "x,0,4,1,1", "Total,0,4,1,1"), "row 3", "totals")
  expect_caution(read_text(c("from,to,value", "a,b,1", "B,a,2")), "names", "\"B\"")
  coded <- c("p,q,y,o", "1,1,0,4", "1,2,.1,.1", "2,1,0,0", "2,2,.9,.5")
  refused(coded, "ids = 0", "ids = 2")
  expect_identical(bare(read_text(coded, ids = 2)), bare(wet_dry))
})

test_that("faulty files are refused, and their text is never evaluated", {
  skip_on_cran()
  expect_refusal(read_matrices(tempfile()), "file")
  expect_refusal(read_text("no numbers here"), "layout", "no matrix")
  expect_refusal(read_text(character()), "layout", "no matrix")
  expect_refusal(read_text(c(",a,b", "a,0,{stop('x')}", "b,1,0")), "entry", "{stop('x')}")
  expect_refusal(read_text(c("id,m", "a,[0 1; 1 0]", "b,[0 1; 1]")), "entry", "row 3")
  expect_refusal(read_text(c("id,m", "a,[0 1; 1 0]", "b,")), "entry", "row 3")
  expect_refusal(
    read_text(c("from,to,value", "a,b,1", "a,b,2")), "layout", "twice", "row 2 and row 3"
  )
  expect_refusal(read_text("1", sheet = 1), "argument", "no sheets")
  file <- withr::local_tempfile()
  writeBin(as.raw(c(1:255, 0, 0, 7)), file)
  expect_refusal(read_matrices(file), "file", "not text")
  writeBin(raw(5e7 + 1), file)
  expect_refusal(read_matrices(file), "limit", "50,000,001 bytes")
})

test_that("a workbook's numbers are exact, and its errors are not zeros", {
  skip_on_cran()
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  file <- withr::local_tempfile(fileext = ".xlsx")
  a <- matrix(c(0.125, 1.234, 1e-20, 7), 2, dimnames = list(c("a", "b"), c("a", "b")))
  openxlsx::write.xlsx(list(about = "Notes on the study", first = a), file, rowNames = TRUE)
  openxlsx::write.xlsx(list(first = a), file, rowNames = TRUE, startRow = 3, startCol = 2)
  expect_identical(read_matrices(file), list(`1` = a))
  openxlsx::write.xlsx(list(first = replace(a, 2, NaN)), file, rowNames = TRUE)
  expect_refusal(read_matrices(file), "entry", "cell B3", "sheet \"first\"", "#NUM!")
  writeBin(as.raw(c(0x50, 0x4b, 3, 4, 1:40)), file)
  expect_refusal(read_matrices(file), "file", "not an Excel workbook")
})

test_that("what R's own writers produce is read", {
  skip_on_cran()
  withr::local_seed(1)
  file <- withr::local_tempfile()
  for (stages in list(NULL, c("y", "m", "o"), 1:3, 0:2, c(2, 5, 9))) {
    a <- matrix(round(runif(9), 2) * c(1, 0, 1), 3, dimnames = list(stages, stages))
    long <- data.frame(from = c(col(a)), to = c(row(a)), value = c(a))
    flat <- stats::setNames(data.frame(t(c(a))), paste0("a", row(a), col(a)))
    for (x in list(a, long, flat)) {
      for (writer in list(utils::write.csv, utils::write.csv2, utils::write.table)) {
        for (row_names in c(TRUE, FALSE)) {
          writer(x, file, row.names = row_names)
          found <- suppressMessages(read_matrices(file))
          expect_identical(bare(found), list(unname(a)), info = readLines(file))
        }
      }
    }
    utils::write.table(a, file, col.names = FALSE)
    expect_identical(bare(read_matrices(file)), list(unname(a)))
  }
})

test_that("identifiers, titles and blank rows are not taken for entries", {
  skip_on_cran()
  both <- mats("0 2; .3 .5", "0 3; .2 .4")
  same <- function(..., expected = both) {
    expect_identical(bare(suppressMessages(read_text(c(...)))), expected, info = c(...))
  }
  same("year,stage,1,2", "2001,1,0,2", "2001,2,.3,.5", "2002,1,0,3", "2002,2,.2,.4")
  same("year,row,V1,V2", "2001,2,.3,.5", "2002,1,0,3", "2001,1,0,2", "2002,2,.2,.4")
  same("Year 2001", "0 2", ".3 .5", "", "Year 2002", "0 3", ".2 .4")
  same("2001,j,a", "j,0,2", "a,.3,.5", "2002,j,a", "j,0,3", "a,.2,.4")
  same("Year,2001,", ",j,a", "j,0,2", "a,.3,.5", "Year,2002,", ",j,a", "j,0,3", "a,.2,.4")
  same("site,year,j,a", "A,2001,0,2", ",,.3,.5", "A,2002,0,3", ",,.2,.4")
  same("dose,stage,j,a", ".5,j,0,2", ".5,a,.3,.5", "1.5,j,0,3", "1.5,a,.2,.4")
  same("year,a12,a21,a22", "2001,2,.3,.5", "2002,3,.2,.4", ",,,", "Notes,,,")
  same("from,to,a11,a12,a21,a22", "2001,2002,0,2,.3,.5", "2002,2003,0,3,.2,.4")
  same(
    "site,stage,j,a", "A,j,,2", "A,a,,", "B,j,,3", "B,a,,",
    expected = mats("0 2; 0 0", "0 3; 0 0")
  )
  same(",Juv,Ad", "juvenile,,2", "adult,,", expected = mats("0 2; 0 0"))
  same(
    "transect,from,to,value", "1,j,j,.3", "2,j,j,.4", "1,a,j,2",
    expected = mats(".3 2; 0 0", ".4 0; 0 0")
  )
  one <- function(...) same(..., expected = both[1])
  one(",j,a,ref", "j,0,2,[1]", "a,.3,.5,[2]")
  one(",<5,>5", ">5,.3,.5", "<5,0,2")
  one(",2,3", "age2,0,2", "age3,.3,.5")
  one("id,from,to,value", "1,j,a,.3", "2,a,j,2", "3,a,a,.5", "Source: Smith, 2001")
  one("from to value", "j a .3", "a j 2", "a a .5", "", "Collected in 2001")
  one("i,j,value", "1,2,2", "2,1,.3", "2,2,.5")
})

test_that("faulty or unclear rows are never dropped or absorbed", {
  skip_on_cran()
  expect_refusal(read_text(c("0,2*,3*", ".3,.5,0", "0,.2,.9")), "entry", "2*")
  for (first in c("x,[0 2*;1 1]", "x,not available", "Lutra lutra,")) {
    expect_refusal(read_text(c("species,matA", first, "y,[0 3;.3 .5]")), "entry", "row 2")
  }
  expect_refusal(
    read_text(c("year,a11,a12,a21,a22", "2001,0,2,1,1", "2002,,,,")), "layout", "row 3"
  )
  unclear <- list(
    c(",Juv,Ad,N", "juvenile,0,2,30", "adult,.3,.5,45"), c("j,a", ".1*,2", ".3*,.5"),
    c("2001,1,0,2", "2001,2,.3,.5", "2002,1,0,3", "2002,2,.2,.4"),
    c("From stage,j,a", "j,0,1", "a,2,0")
  )
  for (lines in unclear) {
    expect_error(read_text(lines), class = "fluxpop_error_ambiguous")
  }
  halves <- c("half,from,to,value", "wet,a,j,4", "wet,a,a,.5", "dry,j,a,.9")
  expect_refusal(read_text(halves), "ambiguous", "by = \"half\"")
  expect_named(read_text(halves, by = "half"), c("wet", "dry"))
  expect_length(read_text(halves, by = character()), 1)
  clonal <- c("component,from,to,value", "fertility,a,a,1", "clonal,a,a,2", "survival,a,a,.5")
  expect_close(c(read_text(clonal), read_text(clonal, column = "fertility")), c(3.5, 3))
})

test_that("a workbook's other sheets are skipped or named", {
  skip_on_cran()
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  file <- withr::local_tempfile(fileext = ".xlsx")
  notes <- data.frame(c("Author", "Year"), c("someone", "2001"))
  openxlsx::write.xlsx(list(a = wet_dry$wet, notes = notes), file, colNames = FALSE)
  expect_message(found <- read_matrices(file), "notes", class = "fluxpop_message_skipped")
  expect_identical(bare(found), bare(wet_dry[1]))
  openxlsx::write.xlsx(list(a = wet_dry$wet, sizes = data.frame(min = 1:3, max = 2:4)), file)
  expect_refusal(read_matrices(file), "ambiguous", "sheet \"sizes\"")
})
