test_that("only zero entries are left out, if they are skewed or imprecise, whatever their sign", {
  estimate <- structure(
    list(value = c(1, -1, -1, 1, 1, Inf, NA, 0), se = c(0.4, 0.4, 0.25, 0.25, 0.4, 1, NA, 0)),
    wider = c(1, 1, 1, 2, 1, 2, 1, 1)
  )
  expect_identical(expect_silent(erratic_zeros(estimate, c(0, 0, 0, 0, 1, 0, 0, 0))), c(1L, 2L, 4L))
  expect_caution(erratic_zeros(estimate, rep(1, 8)), "tails", "sensitivities")
})

test_that("random and switching models leave out imprecise zero entries alike", {
  withr::local_seed(1)
  switching <- continuous_model(
    mats("0 0 6; 0 0 0; 0 0 0", "0 0 0; 0 0 0; 0 0 0"),
    mats(".2 0 0; -.1 9 0; 0 -4 .2", "9 0 0; -4 .2 0; 0 -.1 9"),
    switching = mat("-.5 .5; .5 -.5")
  )
  for (x in list(switching, hard_models()$nearly_imprimitive)) {
    found <- do.call(rbind, replicate(8, simplify = FALSE, {
      as.data.frame(suppressWarnings(sensitivities(x, steps = 200)))
    }))
    zero <- found$value == 0
    expect_true(anyNA(found$sensitivity[zero]))
    expect_false(anyNA(found$sensitivity[!zero]))
    # The limit is 0.3, before the error of growth itself is added.
    expect_lt(max((found$se / abs(found$sensitivity))[zero], na.rm = TRUE), 0.31)
  }
})
