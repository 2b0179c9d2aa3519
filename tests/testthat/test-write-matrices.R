round_trip <- function(x, ..., extension = ".csv") {
  file <- withr::local_tempfile(fileext = extension)
  read_matrices(write_matrices(x, file), ...)
}

test_that("written matrices read back exactly, whatever their labels", {
  skip_on_cran()
  withr::local_seed(1)
  labels <- c(
    "=A1", "+1", "-", "@x", "'=a", "'", " pad ", "a,b", "a;\"b\"", "two\nlines", "NA",
    "1", "2", "1,5", "Total", "from", "to", "value", "[1 2; 3 4]", "\u00e9\u4e2d", "a11",
    "# x", "to \\ from", "Pup", "pup", "x' ", "notes"
  )
  for (i in 1:60) {
    count <- sample(3, 1)
    matrices <- replicate(count, simplify = FALSE, {
      size <- sample(4, 2, replace = TRUE)
      values <- rexp(prod(size)) * 10^sample(c(-300, -3, 0, 0, 3, 300), prod(size), TRUE)
      names <- if (runif(1) < 0.8) lapply(size, function(n) sample(labels, n))
      matrix(ifelse(runif(prod(size)) < 0.3, round(values, 3), values), size[1], dimnames = names)
    })
    names(matrices) <- sample(labels, count)
    expect_identical(round_trip(matrices, extension = sample(c(".csv", ".tsv"), 1)), matrices)
  }
  turned <- matrix(1:4 / 3, 2, dimnames = list(c("a", "J"), c("j", "a")))
  both <- list(fertility = turned, survival = turned)
  expect_identical(round_trip(both), both)
})

test_that("a model's parts are kept", {
  for (name in c("otter", "annual_plant", "hudsonia")) {
    model <- example_model(name)
    expect_identical(c(round_trip(model)), model$projection)
    expect_identical(round_trip(model, column = "fertility"), model$fertility)
  }
})

test_that("no cell can be taken for a formula", {
  file <- withr::local_tempfile(fileext = ".csv")
  stages <- c("=A1", "+x", "-x", "@x", "\t=x")
  write_matrices(list(`=SUM(1)` = matrix(0, 5, 5, dimnames = list(stages, stages))), file)
  cells <- unlist(read.csv(file, header = FALSE, colClasses = "character"))
  expect_false(any(grepl("^\\s*[-=+@]", cells)))
  expect_true("'=A1" %in% cells)
})

test_that("a file is replaced only on request", {
  file <- withr::local_tempfile(lines = "keep")
  expect_refusal(write_matrices(diag(2), file), "file", "overwrite")
  expect_refusal(write_matrices(list("a"), file, overwrite = TRUE), "entry")
  expect_identical(readLines(file), "keep")
  expect_identical(read_matrices(write_matrices(diag(2), file, TRUE)), list(`1` = diag(2)))
  expect_refusal(write_matrices(diag(2), file.path(file, "x.csv")), "file")
})

test_that("a file in format 1 opens whole", {
  file <- test_path("fixtures", "matrices-format-1.csv")
  expect_identical(read_matrices(file, column = "survival"), example_model("annual_plant")$survival)
})
