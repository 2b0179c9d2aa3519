test_that("a stage called dead gets a warning, by every way in", {
  a <- mat(".5 1 0; .3 .6 0; .2 .4 1")
  dimnames(a) <- rep(list(c("small", "large", "Dead ")), 2)
  expect_caution(constant_model(a), "implausible", "\"Dead\"", "count_model")
  expect_caution(growth_rate(a), "implausible", "\"Dead\"")
  expect_caution(random_model(list(a, a)), "implausible", "\"Dead\"")
  expect_caution(continuous_model(a, diag(3)), "implausible", "\"Dead\"")
})

test_that("counts and percentages get a warning, but whole numbers of offspring do not", {
  expect_caution(growth_rate(mat("30 4; 12 40")), "implausible", "counts of fates")
  expect_caution(periodic_model(mats("0 2; 30 60", "0 0; .5 .5")), "implausible", "percentages")
  for (a in mats("1 1; 1 0", "0 12 50; 1 0 0; 0 1 1", "2 1; 1 2", "7", "0 2.5; 30 60")) {
    expect_no_warning(growth_rate(a))
  }
})

test_that("births that lead to no further birth get a warning", {
  births <- mat("0 2; 0 0")
  expect_caution(
    constant_model(fertility = births, survival = mat(".5 .3; 0 .5")), "implausible", "R0 is 0"
  )
  expect_caution(continuous_model(births, mat("1.2 -.3; 0 .5")), "implausible", "t(loss)")
  expect_caution(continuous_model(births, diag(2)), "implausible", "missing move")
  expect_no_warning(continuous_model(births, mat("1.2 0; -.3 .5")))
  expect_no_warning(constant_model(fertility = 0 * births, survival = diag(0.5, 2)))
  expect_no_warning(
    random_model(fertility = list(births, 0 * births), survival = mats(".5 0; 0 0", "0 0; .5 0"))
  )
})

test_that("a file's fertility and survival reach the model, unless the matrices were changed", {
  matrices <- read_matrices(system.file("extdata", "dandelion.csv", package = "fluxpop"))
  expect_close(r0(periodic_model(matrices))$r0, 0.93012103558)
  expect_close(r0(matrices)$r0, 0.93012103558)
  expect_true(has_split(random_model(matrices)))
  matrices[[2]][1, 1] <- 0.9
  expect_equal(periodic_model(matrices)$projection[[2]][1, 1], 0.9)
  expect_refusal(r0(matrices), "split")
})
