five_year_table <- function(...) {
  life_table_model(5 * 0:4, c(1, .7, .6, .4, .1), c(0, .4, 1.3, .9, .2), "post", ...)
}

test_that("steps are read as people write them", {
  skip_on_cran()
  steps <- lapply(
    c("month", "5 years", " A Week", "0.5 yr", "1/2 day", "10-day", "2 centuries", "3 moults"),
    as_step
  )
  expect_equal(vapply(steps, `[[`, 0, "count"), c(1, 5, 1, 0.5, 0.5, 10, 2, 3))
  expect_equal(
    vapply(steps, `[[`, "", "unit"),
    c("month", "year", "week", "year", "day", "day", "century", "moult")
  )
  for (bad in list(5, "5", "0 years", "-1 year", "1/0 day", "{year}", c("a", "b"), NA_character_)) {
    expect_refusal(constant_model(2, step = bad), "argument", "such as \"month\"")
  }
})

test_that("every constructor takes a step, and sentences speak in it", {
  said <- function(x) headline(growth_rate(x))
  expect_match(said(constant_model(1.1)), "by 10% a step.", fixed = TRUE)
  expect_match(said(constant_model(1.21, step = "2 days")), "10% a day, or by 21% in 2 days")
  expect_match(said(periodic_model(c(2, 1), step = "6 months")), "5.9% a month, or by 100% a year")
  expect_match(said(periodic_model(c(4, 1), step = "week")), "100% a week, or by 300% in 2 weeks")
  expect_match(said(random_model(c(2, 0.5 * 1.21), step = "hour")), "10% an hour")
  expect_match(said(leslie_model(1.1, NULL, "year")), "10% a year.", fixed = TRUE)
  expect_match(said(renewal_model(1.1, "day")), "10% a day")
  expect_match(said(continuous_model(1 + log(1.1), 1, step = "day")), "10% a day")
  expect_match(said(age_model(1.1, 1, 30, tol = 1e-3, step = "year")), "11% a year")
  years <- list(constant_model(2, step = "year"), constant_model(0.5, step = "12 months"))
  expect_match(headline(growth_rate(random_model(years), "expectation")), "25% a year")
  expect_output(print(years[[2]]), "A step is 12 months.")
  expect_output(print(quasi_extinction(years[[2]], 8, 1, 5)), "within 60 months is 100%")
})

test_that("models with different steps are not mixed", {
  models <- list(constant_model(2, step = "year"), constant_model(0.5, step = "month"))
  expect_refusal(random_model(models), "shape", "\"year\"", "\"month\"")
  expect_refusal(ltre(models[[1]], models[[2]]), "shape", "same step")
})

test_that("a life table keeps the spacing of its ages, while columns stay in steps", {
  x <- five_year_table(step = "5 years")
  expect_close(growth_rate(x)$lambda_year, 1.036404949)
  expect_close(growth_rate(x)$lambda, 1.036404949^5, 1e-8)
  expect_close(generation_time(x)$years, log(1.44) / log(1.036404949), 1e-7)
  expect_equal(age_schedule(x)$age, 0:4)
  expect_equal(age_schedule(x)$years, 5 * 0:4)
  expect_equal(unique(project_population(x, c(`age 0` = 1), 2)$years), c(0, 5, 10))
  expect_close(lifespan(x)$years[1], 5 * 2.8)
  expect_match(headline(growth_rate(five_year_table())), "3.6% a time unit")
  expect_refusal(five_year_table(step = "year"), "life_table", "step = \"5 years\"")
  halves <- life_table_model(0:2 / 2, c(1, .5, .2), c(0, 2, 2), "post", step = "6 months")
  expect_equal(age_schedule(halves)$months, c(0, 6, 12))
})

test_that("axes are in real time", {
  x <- five_year_table(step = "5 years")
  schedule <- plot(age_schedule(x))
  expect_equal(range(schedule$data$age), c(0, 20))
  expect_equal(schedule$labels$x, "Age (years)")
  expect_equal(range(plot(project_population(x, c(`age 0` = 1), 3))$data$time), c(0, 15))
  expect_close(plot(generation_time(x))$data$amount, generation_time(x)$years)
  expect_match(plot(growth_rate(x))$labels$x, "per 5 years")
  expect_equal(plot(project_population(2, 1, 3))$labels$x, "Time (steps)")
})

test_that("a report calls a step a year only if told", {
  skip_on_cran()
  skip_if_not_installed("knitr")
  x <- five_year_table(step = "5 years")
  expect_match(report_part(x, "growth"), "grows by 3.6% a year. It doubles in 19 years")
  expect_match(report_part(x, "r0"), "A generation takes 10.2 years")
  expect_match(report_part(x, "sensitivities"), "growth over 5 years")
  expect_refusal(report_part(x, "growth", "year"), "argument", "lasts 5 years")
  expect_match(report_part(0.5, "growth"), "50% a step. It halves in 1 step")
  expect_match(report_part(c(0.5, 1), "growth"), "50% a cycle")
  expect_match(report_part(c(0.5, 1), "growth", "year"), "50% a year")
})
