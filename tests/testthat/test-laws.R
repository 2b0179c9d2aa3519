# Each law is in a helper-laws*.R file, and its models come from helper-generator.R. To test them at
# length, and on published models, run tools/check-laws.R.

expect_law_holds <- function(law, parts, features = character()) {
  expect_law(law, cases_for(law), parts, c("seasons", "years", "vital", "matrices", features))
}

test_that("elasticities and sensitivities are the slopes of update()", {
  skip_on_cran()
  parts <- c("lambda", "r0", "equilibrium", "rate", "entry", "times", "plus")
  expect_law_holds("law_of_slopes", parts)
})

test_that("the change that control_effort() gives brings R0 to 1", {
  skip_on_cran()
  expect_law_holds("law_of_control", c("births", "deaths", "sometimes"))
})

test_that("contributions add up, and none comes from what did not differ", {
  skip_on_cran()
  expect_law_holds("law_of_contributions", c("lambda", "r0", "rate", "entry", "the same"))
})

test_that("a scenario's risk owes nothing to other scenarios, or to vanishing errors", {
  skip_on_cran()
  parts <- c(
    "known rates", "drawn rates", "draws in turn", "vanishing errors", "a certain posterior",
    "individuals", "means", "se", "sizes", "records", "years", "posterior"
  )
  expect_law_holds("law_of_scenarios", parts)
})

test_that("growth, R0 and extinction share one threshold", {
  skip_on_cran()
  expect_law_holds("law_of_threshold", c("as it is", "below", "above", "extinction"))
})

test_that("a population gives the same answers however it is written", {
  skip_on_cran()
  expect_law_holds("law_of_writing", c(
    "sparse", "matrices", "formulas", "another order", "the seasons repeated", "a year repeated",
    "a vanishing sd"
  ))
})

test_that("a projection does what equilibrium() says", {
  skip_on_cran()
  expect_law_holds("law_of_long_run", c("settles", "dies out", "fluctuates"), "limit")
})

test_that("the calls that messages suggest run, and give the right answers", {
  skip_on_cran()
  expect_law_holds("law_of_advice", c("log = TRUE", "growth_rate()"))
})

test_that("a wrong claim is reported with the code that shows it again, and a loose one is noted", {
  case <- generated_case("leslie_model", 1)
  expect_equal(eval(case$origin), case)
  law <- function(x, case) {
    law_part("wrong", law_equal(1.1, 1, se = 0.01))
    law_part("vague", law_equal(1.1, 1, se = 1))
    law_part("absent", lifespan(renewal_model(1)))
    law_part("failing", r0(x, "none"))
  }
  ledger <- run_law("law", list(case))
  expect_equal(ledger$outcome, c("broken", "loose", "refused", "broken"))
  expect_match(ledger$detail[1], "generated_case(\"leslie_model\", 1,", fixed = TRUE)
  expect_equal(eval(str2lang(sub("(?s).*x <- ", "", ledger$detail[1], perl = TRUE))), case$model)
})
