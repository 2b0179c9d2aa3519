test_that("the random design splits the variance", {
  hudsonia <- example_model("hudsonia")
  years <- hudsonia$projection
  lambdas <- vapply(years, spectral_radius, 0)
  expect_close(sum(ltre_variance(years)$contribution), var(lambdas))
  expect_close(sum(ltre_variance(hudsonia)$contribution), var(lambdas) * 3 / 4)
  slopes <- sensitivities(Reduce(`+`, years) / 4)$sensitivity
  expected <- cov(t(vapply(years, c, numeric(36)))) * outer(slopes, slopes)
  expect_close(
    ltre_variance(years, method = "midpoint")$contribution, rowSums(expected),
    floor = 1e-9
  )
  pairs <- ltre_variance(years, method = "midpoint", pairs = TRUE)
  expect_close(
    pairs$contribution, expected[diag(expected) > 1e-30, diag(expected) > 1e-30],
    floor = 1e-9
  )
  seasonal <- withr::with_seed(1, draw_years(3, markov = FALSE))
  found <- ltre_variance(seasonal, "r0")
  expect_identical(levels(found$season), seasonal$seasons)
  expect_close(sum(found$contribution), about(found)$total)
})
