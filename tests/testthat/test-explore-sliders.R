test_that("each slider of each kind changes the model", {
  skip_on_cran()
  for (x in specimens()) {
    sliders <- slider_table(x)
    expect_false(anyDuplicated(sliders$label) > 0)
    for (row in which(!duplicated(sliders[c("component", "zero", "seasons")]))) {
      change <- slider_calls(sliders, stats::setNames(list(if (sliders$zero[row]) 1 else 90), row))
      changed <- suppressWarnings(eval(change[[1]], list(changed = x)))
      expect_false(identical(as.data.frame(changed), as.data.frame(x)), label = sliders$label[row])
    }
    expect_length(slider_calls(sliders, stats::setNames(sliders$start, seq_len(nrow(sliders)))), 0)
  }
})

test_that("losses are offered as deaths and moves", {
  sliders <- slider_table(specimens()$steady)
  expect_equal(sliders$high[sliders$component == "death"], c(0.9, 0.5))
  expect_equal(sliders$high[sliders$component == "move"], c(0.3, 0))
})

test_that("bad years get the frequency and duration asked for, and the rest keep their shares", {
  set.seed(1)
  for (count in 2:5) {
    weights <- matrix(stats::runif(count^2), count)
    chain <- new_chain(weights / rowSums(weights), NULL, count, list())
    own <- bad_year_pattern(chain, 2)
    expect_equal(bad_year_transition(chain, 2, own[1], own[2])$transition, unname(chain$transition))
    for (frequency in c(0.05, 0.9)) {
      found <- bad_year_transition(chain, 2, frequency, 3)
      shares <- Re(eigen(t(found$transition))$vectors[, 1])
      expect_equal(shares[2] / sum(shares), frequency)
      expect_equal(prop.table(shares[-2]), unname(prop.table(chain$stationary[-2])))
      expect_equal(1 / (1 - found$transition[2, 2]), found$duration)
      expect_identical(found$duration == 3, frequency < 0.5)
    }
  }
})

test_that("the worst year is offered first, and a fixed model gains bad years", {
  hudsonia <- example_model("hudsonia")
  alone <- vapply(hudsonia$projection, function(a) Mod(eigen(a)$values[1]), 0)
  expect_identical(bad_year_choices(hudsonia), order(alone))
  expect_null(bad_year_change(hudsonia, order(alone), list(frequency = 25, duration = 13)))
  otter <- example_model("otter")
  change <- bad_year_change(otter, NULL, list(frequency = 80, duration = 10, harm = 50))
  expect_match(change$note, "runs of 4 ")
  found <- growth_rate(eval(change$call, list(changed = otter)))
  expect_lt(abs(found$lambda - growth_rate(otter)$lambda * 0.5^0.8), 1e-6 + 4 * found$se)
})
