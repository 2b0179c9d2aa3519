test_that("any two parts give the third", {
  f <- mat("0 2; 0 0")
  u <- mat("0 0; .5 .25")
  model <- constant_model(fertility = f, survival = u)
  expect_identical(constant_model(f + u, fertility = f), model)
  expect_identical(constant_model(f + u, survival = u), model)
  expect_identical(constant_model(f + u, f, u), model)
  expect_identical(periodic_model(list(f + u), list(f)), model)
  expect_refusal(constant_model(fertility = f), "argument", "any two")
  expect_refusal(constant_model(), "argument")
  expect_refusal(constant_model(u, f), "split", "row 1, column 2")
  expect_refusal(constant_model(f + u, f, u / 2), "split", "row 2, column 1")
})

test_that("rounding in a subtraction adds no transition", {
  model <- constant_model(0.1 + 0.2, survival = 0.3)
  expect_identical(c(model$fertility[[1]]), 0)
  expect_identical(c(constant_model(0.3, 0.1 + 0.2)$survival[[1]]), 0)
})

test_that("matrices come in many forms", {
  a <- mat("0 2; 1 1")
  expected <- constant_model(a)
  expect_identical(constant_model(matrix(as.integer(a), 2)), expected)
  expect_identical(resolve_model(a)[names(expected)], unclass(expected))
  expect_close(constant_model(as.data.frame(a))$projection, a)
  expect_close(constant_model(as.table(a))$projection, a)
  layers <- array(c(a, 2 * a), c(2, 2, 2), list(NULL, NULL, c("wet", "dry")))
  expect_identical(
    periodic_model(layers), periodic_model(list(wet = a, dry = 2 * a))
  )
  expect_identical(periodic_model(c(2, 3)), periodic_model(mats("2", "3")))
  expect_identical(periodic_model(array(2:3, c(1, 1, 2))), periodic_model(2:3))
  skip_if_not_installed("Matrix")
  expect_identical(constant_model(Matrix::Matrix(a, sparse = TRUE)), expected)
})

test_that("a bad entry is named with its season and cell", {
  skip_on_cran()
  good <- mat("0 1; .5 0")
  expect_refusal(growth_rate(mat("0 NA; .5 0")), "entry", "row 1, column 2")
  expect_refusal(
    growth_rate(mat(".5 2; -.001 .5")), "entry", "negative", "row 2, column 1"
  )
  for (value in c(NA, NaN, Inf, -Inf, -1)) {
    bad <- list(wet = good, dry = replace(good, 2, value))
    expect_refusal(periodic_model(bad), "entry", '"dry"', "row 2, column 1")
    expect_refusal(random_model(unname(bad)), "entry", "environment 2")
  }
  expect_refusal(
    periodic_model(list(good, replace(good, 3, "1*"))), "entry",
    "season 2", "row 1, column 2", '"1*"'
  )
  expect_refusal(constant_model(good > 0), "entry")
  expect_refusal(constant_model(good + 0i), "entry")
  expect_refusal(constant_model(data.frame(a = "x", b = 1)), "entry", '"x"')
  expect_refusal(periodic_model(list(factor(2))), "entry")
  expect_refusal(constant_model(fertility = 1e308, survival = 1e308), "entry")
})

test_that("sizes must fit together", {
  skip_on_cran()
  wide <- mat("1 2 3; 4 5 6")
  expect_refusal(constant_model(wide), "shape", "square")
  expect_refusal(
    periodic_model(list(a = wide, b = diag(3))), "shape", '"a" has 2 rows'
  )
  expect_refusal(periodic_model(list()), "shape", "empty")
  expect_refusal(growth_rate(list()), "shape", "empty")
  expect_refusal(growth_rate(matrix(0, 0, 0)), "shape", "empty")
  expect_refusal(periodic_model(list(diag(2), NULL)), "shape", "season 2")
  expect_refusal(periodic_model(list(1:2)), "shape")
  expect_refusal(constant_model(list(1, 2)), "shape", "periodic_model")
  expect_refusal(periodic_model(fertility = 1:2, survival = 0), "shape")
  expect_refusal(constant_model(diag(2), diag(3)), "shape", "3 by 3")
  expect_refusal(random_model(list(diag(2), diag(3))), "shape", "environment 2")
  expect_refusal(growth_rate("otter"), "argument")
  expect_refusal(growth_rate(NULL), "argument")
  expect_refusal(growth_rate(), "argument")
})

test_that("limits are checked before anything is allocated", {
  skip_on_cran()
  expect_refusal(periodic_model(seq_len(1e9)), "limit", "100,000")
  expect_refusal(random_model(seq_len(2001)), "limit", "2,000")
  expect_refusal(periodic_model(rep(list(diag(60)), 1e5)), "limit", "entries")
  expect_refusal(growth_rate(1, steps = 1e13), "limit", "steps")
  skip_if_not_installed("Matrix")
  expect_refusal(constant_model(Matrix::Diagonal(1e6)), "limit", "100,000")
})

test_that("survival above 1 warns, and is analysed", {
  expect_caution(
    model <- split_model(c(a = "0 1; 0 0"), "0 0; 1.2 .5"),
    "survival", "1.2", 'stage "1"'
  )
  expect_close(r0(model)$r0, 2.4)
  expect_silent(constant_model(fertility = 1, survival = 1 + 9e-7))
})

test_that("names label stages, and a change of order is an error", {
  named <- function(rows = NULL, columns = rows) {
    matrix(0.1, 2, 2, dimnames = list(rows, columns))
  }
  ab <- c("a", "b")
  expect_identical(constant_model(named(NULL, ab)), constant_model(named(ab)))
  expect_identical(constant_model(named(ab, NULL)), constant_model(named(ab)))
  expect_identical(
    model_stages(periodic_model(list(named(), named(ab), named(), named()))),
    rep(list(ab), 4)
  )
  expect_refusal(growth_rate(named(ab, rev(ab))), "names", '"b" and "a"')
  expect_refusal(periodic_model(list(named(ab), named(rev(ab)))), "names")
  expect_refusal(random_model(list(named(ab), named(c("b", "c")))), "names")
  expect_refusal(
    periodic_model(list(named(NULL, ab), named(NULL, rev(ab)))), "names"
  )
  expect_refusal(
    constant_model(fertility = named(ab), survival = named(rev(ab))), "names",
    "`fertility`", "`survival`"
  )
  expect_refusal(
    periodic_model(fertility = c(a = 1, b = 2), survival = c(b = 0, a = 0.5)),
    "names", "seasons"
  )
  unrelated <- constant_model(
    fertility = named(c("F1", "F2")), survival = named(c("U1", "U2"))
  )
  expect_identical(model_stages(unrelated), list(c("F1", "F2")))
  expect_identical(periodic_model(c(a = 1, a = 2, 3))$seasons, c("a", "a.1", "3"))
})

test_that("users' names stay text in messages", {
  trap <- "{stop('evaluated')}"
  bad <- matrix(-1, 1, 1, dimnames = list(trap, trap))
  expect_refusal(
    periodic_model(stats::setNames(list(bad, bad), c(trap, "}"))), "entry", trap
  )
  expect_refusal(example_model(trap), "argument", trap)
  expect_caution(constant_model(fertility = -bad, survival = -2 * bad), "survival", trap)
})

test_that("an error is attributed to the user's call", {
  error <- expect_error(growth_rate(constant_model(-1)))
  expect_identical(error$call, quote(constant_model(-1)))
})

test_that("a chain must be stochastic and irreducible", {
  skip_on_cran()
  chain <- function(text) random_model(1:2, transition = mat(text))
  expect_refusal(chain(".5 .4; .5 .5"), "chain", "row 1")
  expect_refusal(chain(".9 .3; .1 .7"), "chain", "t(transition)")
  expect_refusal(chain("1 0; .5 .5"), "chain", "not irreducible", 'from "1"')
  expect_refusal(chain("1 0; 0 1"), "chain", "not irreducible")
  expect_refusal(chain("1.5 -.5; .5 .5"), "entry", "row 1, column 2")
  expect_refusal(chain("1 0 0; 1 0 0"), "chain", "2 by 2")
  expect_refusal(random_model(1:2, transition = c(0.5, 0.5)), "chain", "prob")
  expect_refusal(random_model(1:2, prob = c(1, 1)), "chain", "sum to 1")
  expect_refusal(random_model(1:2, prob = c(NA, 1)), "chain", "environment 1")
  expect_refusal(random_model(1:2, prob = 1), "chain")
  expect_refusal(random_model(1, transition = 1, prob = 1), "argument")
  expect_refusal(
    random_model(c(a = 1, b = 2), prob = c(b = 0.1, a = 0.9)), "names"
  )
  expect_close(scalar_example()$chain$stationary, c(6, 7) / 13)
  rare <- random_model(1:2, transition = rbind(c(1, 1e-20), c(0.5, 0.5)))
  expect_close(rare$chain$stationary[2], 2e-20, floor = 0)
})

test_that("an edited model is refused, not misread", {
  model <- example_model("otter")
  model$fertility[[1]][1, 3] <- 2
  expect_refusal(growth_rate(model), "model", "edited")
  model <- example_model("soft_coral")
  model$projection[[2]] <- diag(2)
  expect_refusal(growth_rate(model), "model")
  model <- scalar_example()
  model$chain$transition[1, ] <- c(0.9, 0.1)
  expect_refusal(growth_rate(model), "model")
  model$format <- 2L
  expect_refusal(print(model), "model", "update")
})

test_that("models saved in format 1 open whole", {
  saved <- readRDS(test_path("fixtures", "models-format-1.rds"))
  for (name in c("otter", "annual_plant", "soft_coral", "hudsonia")) {
    expect_equal(resolve_model(saved[[name]]), replace(example_model(name), "step", NULL))
  }
  expect_close(r0(saved$markov)$r0, 0.948900253957)
})

test_that("the other kinds of model in format 1 open whole", {
  saved <- readRDS(test_path("fixtures", "other-models-format-1.rds"))
  expect_close(growth_rate(saved$renewal)$lambda, 2)
  expect_close(r0(saved$years)$r0, 1.3325, 1e-6)
  expect_close(r0(saved$continuous)$r0, 1.07847105329, 1e-8)
  expect_close(r0(saved$switching)$r0, 0.86067808692, 1e-8)
  expect_close(r0(saved$age)$r0, (1 - exp(-0.9)) / 0.3, 1e-3)
  expect_close(r0(saved$age, tol = 1e-7)$r0, (1 - exp(-0.9)) / 0.3, 1e-7)
  set.seed(1)
  counted <- uncertainty(saved$counts, replicates = 100)
  expect_close(counted$estimate, 1.5)
  expect_gt(counted$se, 0)
})
