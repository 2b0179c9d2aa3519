test_that("reference sensitivities are reproduced", {
  found <- sensitivities(example_model("dandelion"))
  spring <- as.matrix(found[found$season == "spring", ])
  expect_close(spring[1, 4], 0.019916048988)
  found <- sensitivities(mat("0 0 8; .5 0 0; 0 .25 0"))
  expect_close(found$elasticity, (found$value > 0) / 3)
})

test_that("sensitivities match eqs. 2 and 4 and finite differences", {
  skip_on_cran()
  withr::local_seed(1)
  for (density in rep(c(1, 0.35), 25)) {
    matrices <- draw_periodic(density)$projection
    if (literal_lambda(matrices) == 0) {
      next
    }
    cycle <- sensitivities(matrices, of = "lambda_cycle")
    for (literal in list(literal_eq2, literal_eq4)) {
      expected <- lapply(seq_along(matrices), literal, matrices = matrices)
      expect_close(cycle$sensitivity, expected, 1e-8)
    }
    expect_close(rowsum(cycle$elasticity, cycle$season), rep(1, length(matrices)))
    step <- sensitivities(matrices)
    expected <- finite_differences(matrices, literal_lambda, 1e-7)
    expect_close(step$sensitivity, expected, 1e-6, floor = 1)
    expect_close(sum(step$elasticity), 1)
  }
})

test_that("a post-reproductive life cycle has finite sensitivities", {
  a <- mats("1 1 0 0; .5 0 0 0; 0 .5 0 0; 0 0 .5 0")
  expected <- finite_differences(a, literal_lambda)
  expect_close(sensitivities(a)$sensitivity, expected, 1e-7, floor = 1)
})

test_that("only lambda_cycle's sensitivities overflow on a long cycle", {
  skip_on_cran()
  long <- rep(mats("2 1; 1 2"), 2000)
  expect_close(sensitivities(long)$sensitivity, rep(0.5 / 2000, 8000))
  expect_caution(found <- sensitivities(long, "lambda_cycle"), "range")
  expect_close(found$elasticity, found$value / 6)
})

test_that("R0's sensitivities match finite differences of eq. 8", {
  skip_on_cran()
  found <- sensitivities(example_model("dandelion"), "r0")
  spring <- found[found$season == "spring" & found$component == "fertility", ]
  expect_close(round(as.matrix(spring)[1, 4], 6), 0.081454)
  withr::local_seed(2)
  for (density in rep(c(1, 0.5), 10)) {
    model <- draw_periodic(density, sample(3, 1))
    if (r0(model)$r0 == 0) {
      next
    }
    births <- seq_along(model$seasons)
    expected <- finite_differences(c(model$fertility, model$survival), function(parts) {
      literal_r0(parts[births], parts[-births])
    }, 1e-7)
    found <- sensitivities(model, "r0")
    expect_close(found$sensitivity, expected, 1e-6, floor = 1)
    expect_close(sum(found$elasticity[found$component == "fertility"]), 1)
  }
})

test_that("R0's sensitivities allow for immortal stages, and refuse ties", {
  found <- sensitivities(split_model("0 3 0; 0 0 0; 0 0 0", "0 0 0; .5 0 0; 0 .5 1"), "r0")
  expect_close(found$sensitivity[1:9], c(1, 2, 0, 0.5, 1, 0, Inf, Inf, Inf))
  expect_close(found$elasticity, replace(numeric(18), c(4, 11), 1))
  expect_refusal(sensitivities(split_model("0 1; 0 0", "0 0; .5 1"), "r0"), "diverges")
  expect_refusal(sensitivities(split_model("0 2; 0 0", ".5 0; 0 .5"), "r0"), "dies_out")
  expect_refusal(sensitivities(split_model("1 0; 0 .5", "0 0; 0 .5"), "r0"), "not_unique")
  expect_refusal(sensitivities(diag(2), "r0"), "split")
})
