rates_file <- function(name) test_path("fixtures", "inputs", paste0(name, ".csv"))

spread_model <- function() {
  vital_model(
    list("adult -> young" = ~f), list("young -> adult" = ~s_young, "adult -> adult" = ~s_adult),
    list(
      f = varying(1.1, 0.9, "lognormal"), s_young = varying(0.3, 0.2, "beta"),
      s_adult = varying(0.7, 0.25, "beta")
    )
  )
}

# The model that the call in the warning makes.
after_advice <- function(file) {
  warning <- expect_warning(x <- as_model(file), class = "fluxpop_warning_sd")
  expect_close(growth_rate(x)$lambda, (0.7 + sqrt(0.49 + 4 * 0.33)) / 2)
  expect_named(cautions_of(x), "sd")
  shown <- gsub("\u00a0", " ", cli::ansi_strip(conditionMessage(warning)))
  expect_match(shown, warning$code, fixed = TRUE)
  eval(str2lang(warning$code))
}

with_rates <- function(...) {
  lines <- c(readLines(rates_file("formulas-rates-with-sd"), 5), ...)
  as_model(withr::local_tempfile(lines = lines))
}

test_that("a rate with an sd and a distribution varies", {
  skip_on_cran()
  withr::local_seed(1)
  x <- expect_silent(as_model(rates_file("formulas-rates-with-sd")))
  expect_equal(x, spread_model())
  expect_close(growth_rate(x)$lambda, 0.9633, 3e-3)
  table <- read.csv(rates_file("formulas-rates-with-sd"), skip = 5)
  formulas <- read.csv(rates_file("formulas-rates-with-sd"), nrows = 3)
  expect_equal(as_model(formulas, rates = table), x)
  expect_caution(as_model(formulas, rates = table[1:3]), "sd", "s_young")
  fixed <- as_model(rates_file("formulas-rates-with-sd"), rates = c(f = 2))
  expect_named(draws_of(fixed), c("s_young", "s_adult"))
})

test_that("an sd without a distribution is left out aloud, with a call that uses it", {
  skip_on_cran()
  expected <- draws_of(spread_model())
  expect_equal(draws_of(after_advice(rates_file("formulas-rates-mean-sd"))), expected)
  x <- after_advice(rates_file("stage-rates-with-sd"))
  names(expected) <- c("fertility_adult", "survival_young", "survival_adult")
  expect_mapequal(draws_of(x), expected)
  expect_mapequal(draws_of(after_advice(read.csv(rates_file("stage-rates-with-sd")))), expected)
  named <- data.frame(
    stage = c("young", "adult"), duration = c(1, Inf), survival = c(0.3, 0.7),
    fertility = c(0, 1.1), fertility_sd = c(0, 0.9), distribution = "lognormal",
    `SD of survival` = c(0.2, 0.25), `survival distribution` = "beta", check.names = FALSE
  )
  expect_mapequal(draws_of(expect_silent(as_model(named))), expected)
  unclear <- cbind(named[1:4], SD = 0.1, SD = 0.2)
  expect_message(as_model(unclear), "Did not use the columns \"SD\"")
})

test_that("a distribution's other arguments are read, and its faults placed", {
  skip_on_cran()
  x <- with_rates(
    "rate,value,sd,distribution,autocorrelation,min,max", "f,1.1,0.5,Stretched beta,0.3,0,4",
    "s_young,0.3,,uniform,,0.2,0.4", "s_adult,0.7,,fixed,,,"
  )
  expect_equal(draws_of(x), list(
    f = varying(1.1, 0.5, "stretched_beta", 0.3, c(0, 4)),
    s_young = varying(distribution = "uniform", bounds = c(0.2, 0.4))
  ))
  rest <- c("s_young,0.3,,", "s_adult,0.7,,")
  for (row in c("f,1.1,0.2,beta", "f,1.1,,gamma", "f,1.1,0.2,{stop()}", "f,s_young,0.1,beta")) {
    expect_refusal(with_rates("rate,value,sd,distribution", row, rest), "distribution", "row 7")
  }
  expect_refusal(with_rates("rate,value,sd,distribution", "f,1,high,gamma", rest), "entry", "high")
  expect_refusal(with_rates("rate,value,sd,distribution", "f,1,0.1,gamma", rest, "```"), "formula")
  expect_caution(with_rates("rate,value,sd,distribution", "f,1.1,high,", rest), "sd", "\"f\"")
})

test_that("every column that is not used is named", {
  skip_on_cran()
  expect_message(
    x <- with_rates("rate,value,desvio", "f,1.1,0.9", "s_young,0.3,0.2", "s_adult,0.7,0.2"),
    "desvio"
  )
  expect_named(cautions_of(x), "unused")
  expect_message(
    with_rates(
      "rate,value", "s_young,0.3", "s_adult,0.7", "",
      "environment,f,chance", "dry,1,0.2", "wet,2,0.8"
    ),
    "column \"chance\""
  )
  formulas <- cbind(read.csv(rates_file("formulas-rates-with-sd"), nrows = 3), weight = 1:3)
  expect_message(as_model(formulas, rates = c(f = 1, s_young = 0.3, s_adult = 0.7)), "weight")
})

test_that("rates alone are no model", {
  file <- rates_file("rates-mean-sd")
  for (x in list(file, read.csv(file), read.csv(file)[1:2, ])) {
    expect_refusal(as_model(x), "table", "vital_model", "varying")
  }
})
