test_that("unused columns are named, and the model keeps that", {
  data <- data.frame(a = 1, `{b}` = 2, empty = NA, blank = "", c = "x", check.names = FALSE)
  build <- function(used) {
    keeping_cautions({
      report_unused(data, used)
      constant_model(matrix(0.5))
    })
  }
  expect_message(model <- build("a"), class = "fluxpop_message_unused")
  expect_identical(cautions_of(model), c(unused = "Did not use the columns \"{b}\" and \"c\"."))
  expect_null(cautions_of(expect_silent(build(c(1, 2, 5)))))
})
