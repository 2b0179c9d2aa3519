test_that("diagnose() looks at the draws, not at the mean rates", {
  failing <- function(fertility, survival, rate) {
    x <- vital_model(list("a -> a" = fertility), list("a -> a" = survival), list(r = rate))
    found <- diagnose(x)
    as.character(found$check[!found$holds])
  }
  expect_true(all(diagnose(weathered(1))$holds))
  fire <- varying(0.05, distribution = "bernoulli")
  expect_true("persistent" %in% failing(~ 1 - r, ~ 0.5 * (1 - r), fire))
  expect_equal(failing(1, ~r, varying(0.8, 0.2, "lognormal")), "survival")
  expect_equal(failing(~r, 0.5, varying(1, 1, "normal")), "entries")
})
