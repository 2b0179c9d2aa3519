test_that("the greatest yield is solved for", {
  found <- sustainable_yield(one_stock(~ 200 / (100 + N)))
  expect_equal(found$yield[found$greatest], 17.157287525, tolerance = 1e-10)
  expect_equal(found$harvest[found$greatest], 0.29289321881, tolerance = 1e-10)
  left <- pmax(0, 100 * (1 - 2 * found$harvest))
  expect_equal(found$yield, left * found$harvest / (1 - found$harvest), tolerance = 1e-9)
  expect_match(headline(found), "17.157 every step")
})

test_that("a ceiling's greatest yield is at the edge", {
  found <- sustainable_yield(density_model(1.25, "ceiling", 100), harvest = c(0.1, 0.5))
  expect_equal(found$harvest, c(0.1, 0.2, 0.5), tolerance = 1e-7)
  expect_equal(found$yield, c(10, 20, 0), tolerance = 1e-7)
})

test_that("a harvest falls on the chosen stage at the end of the chosen season", {
  x <- density_model(uneven_seasons(), "beverton_holt", 50)
  found <- sustainable_yield(x, stages = 3, seasons = 1, harvest = 0.4)
  left <- equilibrium(update(x, to = 3, seasons = 1, times = 0.6))$abundance[5]
  expect_equal(found$yield[found$harvest == 0.4], left / 0.6 * 0.4, tolerance = 1e-10)
  expect_error(sustainable_yield(x, 3, 2), class = "fluxpop_error_argument")
})

test_that("with an Allee effect the yield is that of the upper equilibrium", {
  expect_error(sustainable_yield(allee_stock()), class = "fluxpop_error_equilibrium")
  found <- sustainable_yield(allee_stock(), initial = 80)
  surplus <- stats::optimize(function(n) 100 * n^2 / (1600 + n^2) - n, c(20, 80), maximum = TRUE)
  expect_equal(found$yield[found$greatest], surplus$objective, tolerance = 1e-9)
})
