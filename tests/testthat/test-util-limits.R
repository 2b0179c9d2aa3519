test_that("each limit is enforced where it is stated, and counts the right thing", {
  otter <- example_model("otter")
  for (summary in c("stages", "totals")) {
    expect_refusal(
      project_population(otter, c(1, 1, 1), 1e7 + 1, summary = summary), "limit", "10,000,001 steps"
    )
  }
  expect_refusal(age_schedule(otter, max_age = 1e7 + 1), "limit", "10,000,001 steps")
  expect_refusal(viability(otter, c(9, 9, 9), 1, 1e7 + 1), "limit", "10,000,001 steps")
  expect_refusal(lifetime_reproduction(otter, distribution = 100001), "limit", "100,001 offspring")
  quantiles <- function(steps, replicates) {
    project_population(
      random_model(c(0.9, 1.1)), 1, steps,
      replicates = replicates, summary = "quantiles"
    )
  }
  expect_refusal(quantiles(70000, 20000), "limit", "280,004 histograms", "244,000")
  expect_refusal(quantiles(70000, 1000), "limit", "70,001,000 totals")
})

test_that("a file's cells are its rows times its columns", {
  wide <- paste(rep(1, 5000), collapse = ",")
  expect_refusal(read_text(c(wide, rep("1,1", 4000))), "limit", "4,001 rows", "20,005,000 cells")
  ragged <- c(rep("1;1", 1e5), strrep(";", 200))
  expect_refusal(read_text(ragged, end = "\r"), "limit", "201 columns")
  expect_no_error(check_cells(c(4000, 5000), "The file"))
  expect_identical(bare(read_text(c("1,2", "3,4", character(2e5)))), mats("1 2; 3 4"))
})

test_that("cells are counted as they are split", {
  withr::local_seed(1)
  cells <- c("1", "", "a b", "\"a,b; c\"", "\"x\"\"\ny\"", "5\"", "[1, 2; 3 4]", " \"a,\" ")
  for (i in 1:100) {
    separator <- sample(separators, 1)
    # Between spaces, R's count.fields() takes a quotation of two lines for two cells.
    own <- if (separator == " ") cells[-5] else cells
    lines <- replicate(4, paste(sample(own, sample(5, 1), TRUE), collapse = separator))
    end <- sample(c("\n", "\r\n"), 1)
    bytes <- charToRaw(paste0(c("# a, b; c", lines, "1"), end, collapse = ""))
    expect_equal(
      .Call(C_text_shape, bytes, separator), dim(split_cells(text_lines(bytes), separator))
    )
  }
})
