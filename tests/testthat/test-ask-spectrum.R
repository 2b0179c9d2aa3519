test_that("published eigenvalues and polynomials are reproduced", {
  appendix <- mat("3 -6; 2 -5")
  expect_close(eigenvalues(appendix)$real, c(-3, 1))
  expect_close(characteristic_polynomial(appendix)$coefficient, c(1, 2, -3))
  expect_output(print(characteristic_polynomial(appendix)), "x^2 + 2x - 3", fixed = TRUE)
  expect_close(round(eigenvalues(mat("4.8 5.76; .242 0"))$real, 3), c(5.075, -0.275))
  expect_close(damping_ratio(example_model("otter"))$damping_ratio, 2.5779093462)
  expect_refusal(eigenvalues(mat("1 -1; NA 1")), "entry", "row 2, column 1")
  expect_refusal(eigenvalues(mat("1 -1")), "shape", "square")
})

test_that("awkward life cycles have the right damping ratio", {
  ratio <- function(text) damping_ratio(mat(text))$damping_ratio
  expect_identical(ratio("0 0 8; .5 0 0; 0 .25 0"), 1)
  expect_identical(ratio("0 1 0 1; .5 0 0 0; 0 .5 0 0; 0 0 .5 0"), 1)
  expect_identical(ratio(".9 0; 0 .9"), 1)
  expect_identical(c(ratio("2"), ratio(".1 .2; .3 .6")), c(Inf, Inf))
  expect_close(ratio("1 0 0; 1 0 1; 0 .25 0"), 2)
  expect_identical(damping_ratio(example_model("annual_plant"))$damping_ratio, Inf)
  expect_refusal(ratio("0 0; .5 0"), "dies_out")
  expect_close(eigenvalues(mat("0 0 8; .5 0 0; 0 .25 0"))$period, c(Inf, 3, 3))
})

test_that("a long cycle does not drown the second eigenvalue", {
  expect_close(damping_ratio(rep(mats("2 1; 1 2"), 300))$damping_ratio, 3^300)
  expect_identical(damping_ratio(rep(mats("2 1; 1 2"), 2000))$damping_ratio, Inf)
})

test_that("spectra and polynomials agree with eigen() and det()", {
  withr::local_seed(1)
  for (density in rep(c(1, 0.5), 20)) {
    matrices <- draw_periodic(density)$projection
    product <- literal_product(matrices)
    expected <- sort(Mod(eigen(product)$values), decreasing = TRUE)
    found <- eigenvalues(matrices)
    expect_close(found$modulus, expected, 1e-7, floor = 1)
    expect_close(sum(found$real), sum(diag(product)), floor = 1)
    polynomial <- characteristic_polynomial(matrices)
    expect_close(
      sum(polynomial$coefficient * 1.7^polynomial$power), det(diag(1.7, nrow(product)) - product)
    )
    if (length(expected) > 1 && expected[2] > 1e-6) {
      expect_close(damping_ratio(matrices)$damping_ratio, expected[1] / expected[2], 1e-7)
    }
  }
  signed <- matrix(rnorm(49), 7)
  expect_close(sum(characteristic_polynomial(signed)$coefficient), det(diag(7) - signed))
})

test_that("the classical results agree with popbio", {
  skip_if_not_installed("popbio")
  # In the year left out, popbio has no R0: two stages are immortal.
  for (a in peer_data("hudsonia", "popbio")[-4]) {
    # popbio rounds the eigenvalues to five decimals.
    expect_close(damping_ratio(a)$damping_ratio, popbio::damping.ratio(a), 2e-5)
    model <- split_projection(a, 3:6, 1:2)
    expect_close(r0(model)$r0, popbio::net.reproductive.rate(a, r = 1:2, c = 3:6))
    expected <- popbio::generation.time(a, r = 1:2, c = 3:6)
    expect_close(generation_time(model)$generation_time, expected)
    expected <- popbio::pop.projection(a, 1:6, 10)$stage.vectors
    expect_close(project_population(a, 1:6, 9)$abundance, expected)
    expect_close(sensitivities(a)$elasticity, popbio::elasticity(a))
  }
})

test_that("rounding does not decide the spectrum where individuals drift through many stages", {
  skip_on_cran_unless_sanitizing()
  for (n in c(12, 60, 150, 300)) {
    a <- diag(0.2, n)
    a[row(a) == col(a) + 1] <- 0.7
    a[row(a) == col(a) - 1] <- 0.007
    # The eigenvalues of a tridiagonal Toeplitz matrix.
    exact <- 0.2 + 2 * sqrt(0.7 * 0.007) * cos(seq_len(n) * pi / (n + 1))
    x <- constant_model(a)
    expect_equal(eigenvalues(x)$modulus, exact)
    expect_equal(damping_ratio(x)$damping_ratio, exact[1] / exact[2])
    if (n < 300) {
      expect_equal(damping_ratio(periodic_model(list(a, a)))$damping_ratio, (exact[1] / exact[2])^2)
    }
  }
})

test_that("a long Leslie model keeps its small eigenvalues", {
  fertility <- c(0, 0, rep(5, 8), rep(0.1, 90))
  scaled <- rbind(fertility / 0.05, cbind(diag(99), 0))
  expect_equal(
    eigenvalues(leslie_model(fertility, rep(0.05, 99)))$modulus,
    0.05 * Mod(eigen(scaled, only.values = TRUE)$values),
    tolerance = 1e-4
  )
})
