test_that("published constant and periodic growth rates are reproduced", {
  lambda <- function(name) growth_rate(example_model(name))[1:2]
  expect_close(lambda("otter")$lambda, 1.01312890587)
  expect_close(growth_rate(mat("4.8 5.76; .242 0"))$lambda, 5.074681289425)
  expect_close(lambda("dandelion"), c(0.98300111603, 0.93371867183))
  expect_close(lambda("annual_plant"), c(1.074401990905, 1.3325))
  expect_close(lambda("soft_coral")$lambda_cycle, 0.91994961205)
  clonal <- example_model("soft_coral")$projection
  clonal$summer[1, ] <- 0
  expect_close(growth_rate(clonal)$lambda_cycle, 0.91416691922)
  reversed <- rev(example_model("dandelion")$projection)
  expect_close(growth_rate(reversed)$lambda_cycle, 0.64866651161)
  expect_close(growth_rate(subcritical_seasons())$lambda_cycle, 3.65)
})

test_that("awkward life cycles have the right growth rate", {
  lambda <- function(text) growth_rate(mat(text))$lambda
  expect_close(lambda("0 0 8; .5 0 0; 0 .25 0"), 1, 1e-14)
  expect_close(lambda("1 1 0 0; .5 0 0 0; 0 .5 0 0; 0 0 .5 0"), (1 + sqrt(3)) / 2)
  expect_identical(lambda("0 0; .5 0"), 0)
  expect_identical(lambda("0"), 0)
  expect_close(lambda(".9 0; 0 .9"), 0.9, 1e-15)
  expect_close(lambda(".9 0; 1 .9"), 0.9, 1e-15)
  expect_close(lambda("0 1e200; 1e-200 0"), 1, 1e-13)
  expect_close(lambda("1 1e-30; 1e-30 .999999"), 1, 1e-14)
})

test_that("long cycles neither overflow nor underflow", {
  skip_on_cran()
  long <- growth_rate(rep(mats("2 1; 1 2"), 2000))
  expect_close(long[c("lambda", "log_lambda")], c(3, log(3)), 1e-14)
  expect_identical(long$lambda_cycle, Inf)
  swing <- rep(mats("0 8; 2 0", "0 .5; .125 0"), each = 1001)
  expect_close(growth_rate(c(swing, mats("0 1; 1 0")))$lambda, 1, 1e-12)
  apart <- c(rep(mats("3 0; 0 .3", ".3 0; 0 3.1"), each = 1000))
  expect_close(growth_rate(apart)$lambda, sqrt(0.93), 1e-13)
  expect_refusal(growth_rate(c(apart, mats("1 1; 1 1"))), "range")
})

test_that("a long semelparous life cycle is solved to rounding", {
  for (classes in c(50, 400)) {
    a <- rbind(0, cbind(diag(0.5, classes - 1), 0))
    a[1, classes] <- 3
    expected <- exp((log(3) + (classes - 1) * log(0.5)) / classes)
    expect_close(growth_rate(a)$lambda, expected, 1e-13)
  }
})

test_that("growth is the spectral radius of the literal matrix C", {
  skip_on_cran()
  withr::local_seed(1)
  for (density in rep(c(1, 0.3, 0.15), 60)) {
    matrices <- draw_periodic(density)$projection
    lambda <- growth_rate(matrices)$lambda
    expect_close(lambda, literal_lambda(matrices), 1e-10)
    if (lambda > 0) {
      expect_close(lambda, spectral_radius(literal_c(matrices)), 1e-8)
    }
  }
})

test_that("arguments are checked for every kind of model", {
  expect_refusal(growth_rate(1, method = "fast"), "argument", "`method`")
  expect_refusal(growth_rate(1, definition = NA), "argument", "`definition`")
  expect_refusal(growth_rate(1, tol = 0), "argument", "`tol`")
  expect_refusal(growth_rate(1, steps = 100.5), "argument", "`steps`")
  expect_refusal(growth_rate(1, threads = 0), "argument", "`threads`")
  expect_refusal(growth_rate(1, max_steps = Inf), "argument", "`max_steps`")
})

test_that("an infection's growth is that of its cases", {
  flu <- continuous_model(3, 2, subject = "infection")
  expect_output(print(growth_rate(flu)), "The number of cases grows")
})
