test_that("reference values of R0 are reproduced", {
  for (method in c("auto", "bisection")) {
    value <- function(model) r0(model, method = method)$r0
    expect_close(value(example_model("otter")), 1.077, 1e-14)
    expect_close(value(example_model("dandelion")), 0.93012103558)
    expect_close(value(example_model("annual_plant")), 1.3325, 1e-14)
    expect_close(value(subcritical_seasons()), 3.78947368421)
  }
})

test_that("awkward life cycles have the right R0", {
  skip_on_cran()
  value <- function(...) r0(split_model(...))$r0
  expect_close(value(".5 1; 1 .5", "0 0; 0 0"), 1.5)
  expect_close(value("1.2 1; 0 0", "0 0; .5 0"), 1.7)
  expect_silent(sterile <- value("0 3 0; 0 0 0; 0 0 0", "0 0 0; .5 0 0; 0 .5 1"))
  expect_close(sterile, 1.5)
  expect_identical(value("0 2; 0 0", ".5 0; 0 .5"), 0)
  expect_identical(value("0 0; 0 0", "0 0; .5 0"), 0)
  expect_close(value("0 1; 0 0", "0 0; .5 .5"), 1, 1e-14)
  expect_close(value("1e-200", ".5"), 2e-200, floor = 0)
  expect_close(value("1e200", ".5"), 2e200)
  expect_close(value("1", ".999999"), 1e6, 1e-8)
  expect_close(value(rep("2 1; 1 2", 2000), rep(".5 0; 0 .5", 2000)), 6)
})

test_that("stages that persist without births are named", {
  expect_caution(
    found <- r0(split_model("0 1; 0 0", "0 0; .5 1")), "immortal", 'stage "2"'
  )
  expect_identical(unlist(found[1:4], use.names = FALSE), c(Inf, 0, Inf, Inf))
  expect_caution(r0(split_model("0 1; 0 0", ".3 .6; .7 .4")), "immortal", "stages")
  clonal <- suppressWarnings(split_model(".4 0; 0 0", ".2 0; .1 1.5"))
  expect_caution(found <- r0(clonal), "immortal", "grows without births")
  expect_close(found$r0, 0.5)
})

test_that("fertility is never guessed", {
  expect_refusal(r0(mat("0 2; .5 0")), "split", "`fertility`")
  expect_refusal(r0(random_model(1:2)), "split")
})

test_that("R0 is the spectral radius of eq. 8 and obeys inequalities 9", {
  skip_on_cran()
  withr::local_seed(1)
  for (density in rep(c(1, 0.3, 0.15), 60)) {
    model <- draw_periodic(density)
    found <- r0(model)$r0
    generations <- literal_eq8(model)
    if (found == 0) {
      expect_lt(max(literal_product(list(generations), 1, 20)), 1e-14)
      next
    }
    expect_close(found, spectral_radius(generations), 1e-8)
    if (density == 1) {
      lambda <- growth_rate(model)$lambda
      expect_true(lambda >= min(1, found) && lambda <= max(1, found))
    }
  }
})
