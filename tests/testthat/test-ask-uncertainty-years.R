test_that("hudsonia's four years leave its fate open", {
  withr::local_seed(1)
  hudsonia <- example_model("hudsonia")
  plain <- uncertainty(hudsonia, years = TRUE, method = "bootstrap")
  expect_close(plain[c("lower", "upper")], c(0.90, 1.01), 0.01)
  found <- uncertainty(hudsonia, years = TRUE)
  expect_identical(c(found$error, found$method), c("years", "bootstrap_t"))
  expect_true(found$lower < plain$lower && plain$upper < found$upper)
  expect_match(headline(found), "which 4 years were studied.*both growth and decline")
})

test_that("with one stage, the interval is Student's for the mean of log growth", {
  skip_on_cran()
  withr::local_seed(1)
  logs <- 0.2 * qnorm(ppoints(6))
  found <- uncertainty(random_model(as.list(exp(logs))), years = TRUE)
  expect_within_se(log(c(found$lower, found$upper)), 0.008, c(t.test(logs)$conf.int))
  expect_within_se(found$se, 0.002, sd(logs) / sqrt(6))
})

test_that("pooled years are drawn whole, and the two errors add", {
  withr::local_seed(1)
  rows <- data.frame(
    stage = 1, fate = 1:0, count = c(20, 80, 150, 50), offspring = c(50, 0, 60, 0),
    year = c(1, 1, 2, 2)
  )
  pooled <- count_model(rows, 0, 1, year = "year", pool = TRUE)
  drawn <- cbind(c(2, 0), 1, c(0, 2))
  expect_close(pooled_entries(pooled, drawn), c(0.5, 0.2, 11 / 30, 17 / 30, 0.3, 0.75))
  spread <- function(found) var(log(c(attr(found, "replicates"))))
  both <- uncertainty(pooled, replicates = 8000, method = "bootstrap", years = TRUE)
  alone <- uncertainty(pooled, replicates = 8000, method = "bootstrap")
  years <- log(c(0.7, 28 / 30, 28 / 30, 1.05))
  expect_close(spread(both), spread(alone) + mean((years - mean(years))^2), 0.05)
  expect_identical(c(both$error, alone$error), c("sample and years", "sample"))
})

test_that("sets of years that kill everyone count as no growth", {
  withr::local_seed(1)
  model <- random_model(list(1.1, 1.2, 1.3, 0))
  found <- uncertainty(model, years = TRUE)
  expect_identical(c(found$estimate, found$lower, found$failed), c(0, 0, 0))
  expect_within_se(mean(attr(found, "replicates") > 0), 0.011, 0.75^4)
  expect_gt(found$upper, 1.2)
})

test_that("years that cannot be drawn are refused", {
  expect_refusal(uncertainty(example_model("otter"), years = TRUE), "argument", "two years")
  runs <- random_model(list(1, 2), transition = mat(".9 .1; .2 .8"))
  expect_refusal(uncertainty(runs, years = TRUE), "unsupported", "Markov")
  expect_refusal(uncertainty(runs, years = 4), "argument", "`years`")
  uneven <- random_model(list(1, 2, 3), prob = c(0.3, 0, 0.7))
  withr::local_seed(1)
  expect_caution(found <- uncertainty(uneven, years = TRUE), "years", "equally")
  expect_match(headline(found), "2 years")
})

test_that("one good year is stretched on its own scale, and the result says how far", {
  withr::local_seed(1)
  years <- c(0.8, 1, 5.4)
  found <- uncertainty(random_model(as.list(years)), years = TRUE)
  estimate <- prod(years)^(1 / 3)
  stretch <- sqrt(3 / 2) * qt(0.975, 2) / qnorm(0.975)
  expect_close(found$upper, estimate + stretch * (5.4 - estimate), 1e-6)
  expect_lt(log(found$upper), t.test(log(years))$conf.int[2])
  expect_match(headline(found), "gave 0.8 to 5.4")
  plain <- uncertainty(random_model(as.list(years)), years = TRUE, method = "bootstrap")
  expect_close(plain[c("lower", "upper")], c(0.8, 5.4))
})

test_that("a proportion's interval ends at 1", {
  withr::local_seed(1)
  x <- random_model(list(mat("0 .1; .5 .9"), mat("0 3; .5 .9"), mat("0 .01; .5 .9")))
  found <- uncertainty(x, function(x) stable_structure(mean(x))["proportion"], 200, years = TRUE)
  expect_identical(max(found$upper), 1)
})
