failures <- function(x) {
  found <- diagnose(x)
  stats::setNames(found$stages, found$check)[found$holds %in% FALSE]
}

test_that("each fault is found, with its stages", {
  reducible <- c(irreducible = "", primitive = "")
  expect_length(failures(example_model("otter")), 0)
  expect_identical(failures(mat("0 0 8; .5 0 0; 0 .25 0")), c(primitive = ""))
  expect_identical(
    failures(mat("1 1 0 0; .5 0 0 0; 0 .5 0 0; 0 0 .5 0")), c(reducible, reproductive = "3, 4")
  )
  expect_identical(failures(mat("0 0; .5 0")), c(persistent = "", reducible, unique = ""))
  expect_identical(failures(diag(0.9, 2))[["unique"]], "1, 2")
  expect_identical(
    failures(split_model("0 3 0; 0 0 0; 0 0 0", "0 0 0; .5 0 0; 0 .5 1")),
    c(reducible, reproductive = "3", mortal = "3")
  )
  expect_identical(failures(split_model("0 2; 0 0", ".4 0; 0 .5"))[["reachable"]], "2")
  clonal <- suppressWarnings(split_model("0 1; 0 0", ".1 0; 1.2 .5"))
  expect_identical(failures(clonal), c(survival = "1"))
})

test_that("irreducibility and primitivity agree with powers of C", {
  skip_on_cran()
  withr::local_seed(1)
  for (i in 1:60) {
    matrices <- draw_periodic(0.45, sample(2, 1))$projection
    found <- diagnose(matrices)
    whole <- literal_c(matrices) > 0
    irreducible <- any(whole) && all(literal_product(list(whole + diag(nrow(whole))), 1, 10) > 0)
    primitive <- irreducible && all(literal_product(matrices, 1, 18 * length(matrices)) > 0)
    expect_identical(found$holds[2:3], c(irreducible, primitive))
  }
})

test_that("a diagnosis reads as plain words", {
  expect_snapshot({
    diagnose(example_model("dandelion"))
    diagnose(mat("0 4 0; .3 0 0; 0 .5 0"))
  })
})
