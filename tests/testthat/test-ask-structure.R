test_that("published stable structures are reproduced", {
  expect_close(
    stable_structure(example_model("otter"))$proportion,
    c(0.33377892311, 0.19767213501, 0.46854894188)
  )
  notes <- stable_structure(mat("4.8 5.76; .242 0"))$proportion
  expect_identical(round(notes, 4), c(0.9545, 0.0455))
})

test_that("imprimitive and reducible life cycles have a structure", {
  expect_close(
    stable_structure(mat("0 0 8; .5 0 0; 0 .25 0"))$proportion, c(8, 4, 1) / 13
  )
  old <- stable_structure(mat("1 1 0 0; .5 0 0 0; 0 .5 0 0; 0 0 .5 0"))
  expect_identical(old$reproductive_value[3:4], c(0, 0))
  expect_close(old$proportion, proportions((1 + sqrt(3))^-(0:3)))
})

test_that("a missing or ambiguous structure is an error that says so", {
  skip_on_cran()
  for (verb in list(stable_structure, sensitivities)) {
    expect_refusal(verb(mat(".9 0; 0 .9")), "not_unique", 'stage "1"', 'stage "2"')
    expect_refusal(verb(mat(".9 0; 1 .9")), "not_unique")
    expect_refusal(verb(rep(mats("0 2; .5 0"), 2)), "not_unique")
    expect_refusal(verb(mat("0 0; .5 0")), "dies_out")
  }
})

test_that("the vectors satisfy eqs. 11 and 14 for the literal matrix C", {
  skip_on_cran()
  withr::local_seed(1)
  for (density in rep(c(1, 0.3, 0.2), 60)) {
    matrices <- draw_periodic(density)$projection
    lambda <- literal_lambda(matrices)
    if (lambda == 0) {
      expect_refusal(stable_structure(matrices), "dies_out")
      next
    }
    found <- stable_structure(matrices)
    cyclic <- literal_c(matrices)
    right <- found$abundance
    left <- found$reproductive_value
    expect_close(cyclic %*% right, lambda * right, floor = 0)
    expect_close(left %*% cyclic, lambda * left, floor = 0)
    expect_close(rowsum(left * right, found$season), rep(1, length(matrices)))
    expect_close(sum(right[found$season == "1"]), 1)
    expect_close(found$proportion, ave(right, found$season, FUN = proportions))
  }
})

test_that("long cycles stay finite, or say what does not", {
  found <- stable_structure(rep(mats("2 1; 1 2"), 2000))
  expect_close(found[3:5], rep(c(0.5, 0.5, 1), each = 4000))
  swing <- rep(c(10, 0.1), each = 400)
  expect_caution(
    expect_caution(found <- stable_structure(swing), "range"), "range"
  )
  expect_identical(found$proportion, rep(1, 800))
})
