test_that("the flour beetle's equilibrium has its known elasticities", {
  expect_equal(
    sensitivities(flour_beetle(), "equilibrium", by = "rate")$elasticity,
    c(0.166849535, -0.742286947, -0.045605282, -0.212107772, -0.041217215, -0.117163918),
    tolerance = 1e-8
  )
})

test_that("sensitivities of cycles, seasons and limits match finite differences", {
  skip_on_cran()
  total <- function(x) about(equilibrium(x))$mean
  seasonal <- one_stock(
    ~ b * room, list(b = 2, room = ~ K / (K + N)), seasons = data.frame(K = c(50, 150, 20))
  )
  limited <- lapply(limit_forms, density_model, x = uneven_seasons(), capacity = 50)
  for (x in c(list(cycling_beetle(), seasonal), limited)) {
    found <- sensitivities(x, "equilibrium", by = "rate")
    for (i in unique(round(seq(1, nrow(found), length.out = 5)))) {
      season <- if (isTRUE(found[["season"]][i] != "all")) as.character(found$season[i])
      rate <- as.character(found$rate[i])
      moved <- function(by) total(update(x, rate, seasons = season, times = by))
      slope <- (moved(1 + 1e-5) - moved(1 - 1e-5)) / 2e-5
      expect_equal(1 + found$elasticity[i], 1 + slope / total(x), tolerance = 1e-7)
    }
  }
})

test_that("a population without a regular orbit has no sensitivities", {
  expect_error(
    sensitivities(allee_stock(), "equilibrium", by = "rate"), class = "fluxpop_error_equilibrium"
  )
  # At the upper root of N^2 - b N + 1600, dN/db = N / (2 N - b).
  found <- sensitivities(allee_stock(), "equilibrium", by = "rate", initial = 50)
  expect_equal(found$sensitivity, 80 / 60)
})
