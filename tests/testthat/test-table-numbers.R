test_that("text is read as the nearest double, with ties to even", {
  tiny <- 2^-1022 / 2^52
  half <- "1.00000000000000011102230246251565404236316680908203125" # midway from 1 to the next
  cases <- list(
    list("9007199254740993", 2^53), list("9007199254740995", 2^53 + 4),
    list(half, 1), list(paste0(half, strrep("0", 2000), "1"), 1 + 2^-52),
    list("1.7976931348623158e308", .Machine$double.xmax), list("1.7976931348623159e308", Inf),
    list("2.2250738585072011e-308", 2^-1022 - tiny), list("2.2250738585072012e-308", 2^-1022),
    list("2.4703282292062327e-324", 0), list("2.4703282292062328e-324", tiny),
    list(paste0(strrep("9", 900), "e-1223"), 2 * tiny),
    list(paste0("0.", strrep("0", 1e5), "5e100000"), 0.5),
    list("1e99999999999999999999", Inf), list("1e-99999999999999999999", 0),
    list("-.25", -0.25), list("+5.E+1", 50), list("000", 0), list("0.7%", 7 / 1000),
    list("0x1.5555555555555p-2", 1 / 3), list("-0x0.0000000000001p-1022", -tiny)
  )
  expect_identical(read_numbers(vapply(cases, `[[`, "", 1)), vapply(cases, `[[`, 0, 2))
  wrong <- c("", ".", "-", "1e", "1e+", "1.2.3", "0x", "0x1.2.3p+1", "1 ", "1%%", "a", NA)
  expect_identical(read_numbers(wrong), rep(NA_real_, length(wrong)))
})

test_that("reading agrees with division, which is correctly rounded", {
  withr::local_seed(1)
  whole <- sample(1e9, 5000)
  places <- sample(0:22, 5000, replace = TRUE)
  quotient <- whole / Reduce(`*`, rep(10, 22), 1, accumulate = TRUE)[places + 1]
  expect_identical(read_numbers(sprintf("%de-%d", whole, places)), quotient)
  expect_identical(read_numbers(sprintf("%d.%se-%d", whole, strrep("0", 30), places)), quotient)
})

test_that("a number of four decimals equals the same number typed in R", {
  text <- sprintf("%.4f", 0:20000 / 1e4)
  expect_identical(read_numbers(text), as.numeric(text))
})

test_that("numbers are written as their shortest decimals", {
  x <- c(
    0, 1, -1500, 1 / 10, 1 / 3, 1 / 10 + 2 / 10, 1 / 1e4, 1 / 1e5, 1e15, 2^53, 2^-24,
    2^-1022 / 2^52, .Machine$double.xmax, NA, NaN, -Inf
  )
  expect_identical(number_text(x), c(
    "0", "1", "-1500", "0.1", "0.3333333333333333", "0.30000000000000004", "0.0001", "1e-05",
    "1e+15", "9.007199254740992e+15", "5.960464477539063e-08", "5e-324", "1.7976931348623157e+308",
    "NA", "NaN", "-Inf"
  ))
  expect_identical(number_text(read_numbers("1e23")), "1e+23")
})

test_that("any double reads back exactly from a decimal", {
  withr::local_seed(1)
  bits <- readBin(as.raw(sample(0:255, 8 * 3000, replace = TRUE)), "double", 3000)
  x <- c(bits[is.finite(bits)], 2^(-1022:1023), outer(1:20, 1:20, `/`))
  text <- number_text(x)
  expect_match(text, "^-?[0-9.]{1,22}(e[-+][0-9]{2,3})?$")
  expect_identical(read_numbers(text), x)
})

test_that("a file with hexadecimal cells opens", {
  file <- withr::local_tempfile(lines = c("0x1.5555555555555p-2,0.5", "0x1p+1,0"))
  expect_identical(unname(read_matrices(file)[[1]]), rbind(c(1 / 3, 0.5), c(2, 0)))
})
