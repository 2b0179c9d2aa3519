# The growth rate of a life table, which must be the same by path and after read.csv().
table_growth <- function(lines, ...) {
  file <- withr::local_tempfile(lines = lines)
  model <- as_model(file, census = "post", ...)
  expect_equal(suppressMessages(as_model(read.csv(file), census = "post", ...)), model)
  growth_rate(model)$lambda
}

closed <- spectral_radius(rbind(c(1.6, 1.5), c(0.8, 0)))
unending <- spectral_radius(rbind(c(1.6, 1.5, 1.8), c(0.8, 0, 0), c(0, 0.5, 0.6)))

test_that("totals are left out aloud", {
  skip_on_cran()
  rows <- c("age,lx,mx,lxmx", "0,1,0,0", "1,0.8,2,1.6", "2,0.4,3,1.2")
  for (total in c("Total,2.2,5,2.8", ",,R0,2.8", ",2.2,,2.8", "R0 =,,,2.8")) {
    suppressMessages(expect_message(found <- table_growth(c(rows, total)), "1 row of totals"))
    expect_close(found, closed)
  }
  expect_refusal(table_growth(c(rows, ",0.1,1,0.1")), "entry", "\"age\"")
})

test_that("an age class is known by its start", {
  expect_close(table_growth(c("age,lx,mx", "0-4,1,0", "5-9,0.8,2", "10-14,0.4,3")), closed)
  wider <- c("age,lx,mx", "0-4,1,0", "5-9,0.8,2", "10-49,0.4,3")
  expect_refusal(table_growth(wider), "entry", "\"0-4\"")
})

test_that("an open last age needs its survival", {
  skip_on_cran()
  for (age in c("2+", ">=2", "2 and over")) {
    rows <- c("age,lx,mx", "0,1,0", "1,0.8,2", paste0(age, ",0.4,3"))
    expect_refusal(table_growth(rows), "table", "last_survival", age)
    expect_close(table_growth(rows, last_survival = 0.6), unending)
  }
  code <- tryCatch(table_growth(rows), fluxpop_error_table = function(e) e$code)
  expect_close(growth_rate(eval(str2lang(code)))$lambda, closed)
  expect_close(table_growth(c("age,lx,mx", "0,1,0", "1,0.8,2", "2,0.4,3", "3+,0,0")), closed)
  expect_close(table_growth(c("age,px,mx", "0,0.8,0", "1,0.5,2", "2+,0.6,3")), unending)
  expect_refusal(table_growth(c("age,qx,mx", "0,0.2,0", "1,0.5,2", "2+,1,3")), "table", "\"2+\"")
})

test_that("px and qx are chained, and their last survivors never dropped", {
  expect_close(table_growth(c("age,qx,mx", "0,0.2,0", "1,0.5,2", "2,1,3")), closed)
  rows <- c("age,px,mx", "0,0.8,0", "1,0.5,2", "2,0.6,3")
  expect_refusal(table_growth(rows), "table", "last_survival", "0.6")
  expect_close(table_growth(rows, last_survival = 0.6), unending)
  expect_refusal(table_growth(c("age,Px,Fx", "0,0.8,1.6", "1,0,1.5")), "table", "Check")
})

test_that("a blank fecundity is zero only where no 0 is written", {
  expect_message(found <- table_growth(c("x,lx,mx", "0,1,-", "1,0.8,2", "2,0.4,3")), "as zero")
  expect_close(found, closed)
  expect_refusal(table_growth(c("x,lx,mx", "0,1,0", "1,0.8,2", "2,0.4,")), "entry", "\"mx\"")
})
