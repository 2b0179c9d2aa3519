lines_model <- function(lines, ...) as_model(withr::local_tempfile(lines = lines), ...)

test_that("a matrix with margins is refused with the range that leaves them out", {
  skip_on_cran()
  tables <- list(
    c(",y,a,Total", "y,0,3,3", "a,0.2,0.3,0.5", "Total,0.2,3.3,3.5"),
    c(",y,a,w", "y,0,3,0.7", "a,0.2,0.3,0.3", "v,1,4,"),
    c(",y,a", "y,0,3", "a,0.2,0.3", "n,50,40")
  )
  for (lines in tables) {
    expect_refusal(lines_model(c("A title", lines)), "ambiguous", "range = \"A2:C4\"")
    found <- growth_rate(lines_model(c("A title", lines), range = "A2:C4"))$lambda
    expect_close(found, (0.3 + sqrt(2.49)) / 2)
  }
  counts <- c(",y,a", "y,30,4", "a,12,40", "dead,18,6")
  expect_refusal(lines_model(counts), "ambiguous", "count_model")
})

test_that("rates above 1 in the wrong place are questioned", {
  questioned <- list(
    percentages = c(",y,a", "y,0,3", "a,20,30.5"),
    `transpose = TRUE` = c(",y,a", "y,0,0.2", "a,3,0.3"),
    `table of rates` = c("class,s,b", "1,0.3,0", "2,0.8,1.5")
  )
  for (sign in names(questioned)) {
    expect_warning(lines_model(questioned[[sign]]), sign, class = "fluxpop_warning_implausible")
    expect_silent(lines_model(questioned[[sign]], transpose = FALSE))
  }
  expect_silent(lines_model(c(",small,clump", "small,0.3,0.4", "clump,0.2,1.1")))
  expect_refusal(lines_model(c("class,S,F", "1,0.3,0", "2,0.8,1.5")), "ambiguous", "rates")
})
