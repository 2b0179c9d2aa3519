# What comes of running the code in an error's message, copied as a user would.
run_shown <- function(code, fun) {
  withr::local_options(cli.condition_width = 40)
  error <- expect_error(code, class = "fluxpop_error_table")
  lines <- trimws(strsplit(cli::ansi_strip(conditionMessage(error)), "\n")[[1]])
  expect_true(all(error$code %in% lines))
  expect_match(error$code[length(error$code)], paste0("^", fun))
  suppressMessages(eval(parse(text = error$code), new.env(parent = parent.frame())))
}

lambda_of <- function(model) growth_rate(model)$lambda

test_that("a life table needs only its census", {
  skip_on_cran()
  file <- layout_file("life-table-five-year.csv")
  frame <- read.csv(file)
  for (x in list(file, frame, read.csv(file, header = FALSE), read.csv(file, row.names = 1))) {
    expect_close(lambda_of(as_model(x, census = "post"))^(1 / 5), 1.036404949)
  }
  expected <- as_model(file, census = "post")
  expect_equal(run_shown(as_model(frame), "life_table_model"), expected)
  expect_equal(run_shown(read_matrices(file), "life_table_model"), expected)
  odd <- "Fecundity  {stop()} \"m\" `x`"
  headers <- list(
    c("x", "l(x)", "m(x)"), c("Age (years)", "Survivorship (lx)", odd), c("AGE", "n_x", "b_x")
  )
  other <- withr::local_tempfile()
  for (header in headers) {
    cells <- capture.output(write.csv2(stats::setNames(frame, header), row.names = FALSE))
    writeLines(c("A cohort", "", cells, "", "Source: a study"), other)
    expect_equal(as_model(other, census = "post"), expected)
    expect_equal(run_shown(as_model(other), "life_table_model"), expected)
  }
  both <- cbind(frame[1:2], `Fecundity A` = frame$mx, `Fecundity B` = 0)
  expect_refusal(as_model(both, census = "post"), "table", "Fecundity B")
  expect_message(chosen <- as_model(both, census = "post", fecundity = "Fecundity A"), "ity B")
  expect_equal(chosen$projection, expected$projection)
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  book <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(frame, book, startRow = 3, startCol = 2)
  expect_equal(run_shown(read_matrices(book), "life_table_model"), expected)
})

test_that("a table of rates is not a matrix", {
  skip_on_cran()
  file <- layout_file("rate-table.csv")
  frame <- read.csv(file)
  expected <- spectral_radius(rbind(c(0, 1.5), c(0.3, 0.8)))
  expect_close(lambda_of(run_shown(read_matrices(file), "leslie_model")), expected)
  expect_close(lambda_of(run_shown(as_model(frame), "leslie_model")), expected)
  expect_refusal(as_model(read.csv(file, row.names = 1)), "table", "leslie_model")
  for (header in c("class,P,F", "stage,Annual survival,growth", "age,qx,mx")) {
    expect_refusal(read_text(c(header, "a,0.3,0", "b,0.8,1.5")), "table", "leslie_model")
  }
  ages <- data.frame(age = 0:2, px = c(0.5, 0.4, 0), mx = c(0, 1, 3))
  expect_close(r0(run_shown(as_model(ages), "life_table_model"))$r0, 1.1)
  expect_length(read_matrices(file, layout = "matrix"), 1)
  expect_length(read_text(c("stage,P,F", "P,0,2", "F,0.3,0.5")), 1)
  expect_length(read_text(c("Survival", "0,0", "0.3,0.5")), 1)
})

test_that("records of fates are counted", {
  file <- layout_file("fates-trailing-space.csv")
  expect_null(expect_error(read_matrices(file), class = "fluxpop_error_table")$code)
  expect_refusal(as_model(file), "table", "`newborn`")
  frame <- stats::setNames(read.csv(file), c("Stage t", "Stage t+1", "N", "Offspring"))
  expect_close(lambda_of(suppressMessages(as_model(frame, newborn = "small"))), 0.789578, 1e-6)
  file <- layout_file("fates-recruit-rows.csv")
  expect_close(lambda_of(suppressMessages(as_model(file))), 0.9178908346)
  expect_close(lambda_of(run_shown(read_matrices(file), "count_model")), 0.9178908346)
})

test_that("censuses are followed, in rows or in columns", {
  skip_on_cran()
  file <- layout_file("census-records.csv")
  expect_close(lambda_of(suppressMessages(as_model(file, newborn = "small"))), 1.033759254)
  expect_close(lambda_of(run_shown(read_matrices(file), "census_model")), 1.033759254)
  wide <- reshape(read.csv(file), direction = "wide", idvar = "plant", timevar = "year")
  expect_close(lambda_of(suppressMessages(as_model(wide, newborn = "small"))), 1.033759254)
  bare <- wide[!startsWith(names(wide), "offspring")]
  names(bare) <- sub("stage.", "", names(bare))
  expect_refusal(as_model(bare), "table", "`breeding`")
  skip_if_not_installed("popbio")
  expect_refusal(as_model(popbio::aq.census), "table", "\"plot\" and \"plant\" as `id`")
  plants <- popbio::test.census
  expect_s3_class(run_shown(as_model(plants), "census_model"), "fluxpop_constant")
})
