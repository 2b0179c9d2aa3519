test_that("the switching reference cases are reproduced", {
  skip_on_cran()
  withr::local_seed(1)
  expect_growth(growth_rate(wet_and_dry()), 0.17001045103)
  expect_growth(growth_rate(wet_and_dry(), method = "simulation", steps = 1e5), 0.17001045103)
  found <- r0(wet_and_dry(), tol = 3e-4)
  expect_within_se(found$r0, found$se, 1.61068870585)
  expect_lte(found$se, 3e-4)
  seasonal <- function(t) 4 * (1 + 0.9 * cos(2 * pi * t)) * mat("-1 1; 0 0") + mat("0 0; 2 -2")
  scalar <- continuous_model(c(3, 0.5), 1:2, 1, seasonal)
  expect_close(c(growth_rate(scalar)$log_lambda, r0(scalar)$r0), c(-0.22801068777, 0.86067808692))
  constant <- continuous_model(c(3, 0.5), 1:2, switching = mat("-4 4; 2 -2"))
  expect_close(r0(constant)[c("r0", "se")], c(4 / 5, 0))

  # Stages that share their rates grow as one does, but are simulated.
  mixing <- mat("1 -1; -1 1")
  pair <- continuous_model(
    list(diag(3, 2), mat(".1 .3; .4 .2")), list(diag(2) + mixing, diag(2, 2)), 1, seasonal
  )
  expect_growth(growth_rate(pair, steps = 1e5), -0.22801068777, 1e-10)
  expect_growth(growth_rate(pair, method = "simulation", steps = 1e5), -0.22801068777)
})

test_that("intervals cover, on any number of threads", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  model <- wet_and_dry()
  z <- replicate(150, with(growth_rate(model, steps = 2000), (log_lambda - 0.17001045103) / se))
  expect_gt(mean(abs(z) < 2), 0.9)
  expect_lt(mean(abs(z) < 1), 0.8)
  run <- function(threads) withr::with_seed(1, r0(model, steps = 2e4, threads = threads))
  expect_identical(run(1), run(2))
})

test_that("rates may also vary between switches", {
  withr::local_seed(1)
  same <- continuous_model(vector_births, diag(c(6, 12)), 1, mat("-3 3; 5 -5"))
  expect_growth(growth_rate(same, steps = 2e4), 0.61885953645)
  found <- project_population(same, 1:2, 3, replicates = 2)
  expect_close(
    found$abundance, rep(project_population(vector_disease(), 1:2, 3)$abundance, 2), 1e-7
  )
})

test_that("replicates average to the expected population", {
  withr::local_seed(1)
  model <- wet_and_dry()
  whole <- kronecker(t(mat("-1 1; 2 -2")), diag(2))
  whole[1:2, 1:2] <- whole[1:2, 1:2] + mat("-1.2 3; .3 -.5")
  whole[3:4, 3:4] <- whole[3:4, 3:4] + mat("-.8 .2; .7 -.4")
  expect_close(growth_rate(model, "expectation")$log_lambda, max(Re(eigen(whole)$values)))
  births <- replace(0 * whole, c(5, 15), c(3, 0.2))
  expect_close(r0(model, "expectation")$r0, spectral_radius(births %*% solve(births - whole)))
  runs <- project_population(model, 1:2, 2, replicates = 1e4, previous = 2)
  last <- matrix(runs$abundance[runs$time == 2], 2)
  expected <- rowSums(matrix(literal_expm(2 * whole) %*% c(0, 0, 1, 2), 2))
  expect_within_se(rowMeans(last), apply(last, 1, sd) / 100, expected)
})

test_that("the fastest class wins, and immortality is found", {
  switching <- mat("-1 1; 1 -1")
  apart <- continuous_model(
    list(diag(c(9, 2)), diag(c(0, 2))), diag(c(4, 1)),
    switching = switching
  )
  expect_close(c(growth_rate(apart)$log_lambda, r0(apart)$r0), 1:2)
  expect_caution(r0(continuous_model(1:2, 0, switching = switching)), "immortal")
})
