births <- list("adult -> young" = ~ litter * s_young)
moves <- list("adult -> adult" = "s_adult", "young -> adult" = 0.5)
rates <- c(litter = 2, s_young = 0.3, s_adult = 0.6)

test_that("lists, matrices and tables of formulas give the same matrices", {
  stages <- c("young", "adult")
  models <- list(
    vital_model(births, moves, rates),
    vital_model(
      rbind(young = c("", "litter * s_young"), adult = "0"),
      rbind(young = c("0", "0"), adult = c(".5", "s_adult")), as.list(rates)
    ),
    vital_model(rbind(c(0, 0.6), 0), rbind(0, c(0.5, 0.6)), stages = stages),
    vital_model(
      data.frame(From = "Adult ", To = "young", Formula = "f", stringsAsFactors = TRUE),
      data.frame(from = stages, to = "adult", formula = c("1/2", "s")),
      list(f = ~s, s = "3/5"), stages
    )
  )
  for (x in models) {
    expect_identical(model_stages(x), list(stages))
    expect_close(x[c("fertility", "survival")], mats("0 .6; 0 0", "0 0; .5 .6"), 1e-15)
    expect_close(r0(x)$r0, 0.75)
  }
})

test_that("tables of seasons and environments make it periodic or random", {
  seasons <- data.frame(season = c("wet", "dry"), litter = c(4, 0), note = c("a", "b"))
  years <- data.frame(year = 2001:2003, rain = c(200, 500, 700))
  wet <- list(s_young = ~ plogis(rain / 300 - 2), s_adult = 0.6)
  by_hand <- function(rain) {
    periodic_model(
      fertility = lapply(c(wet = 4, dry = 0), `*`, rbind(c(0, plogis(rain / 300 - 2)), 0)),
      survival = rep(list(rbind(young = 0, adult = c(0.5, 0.6))), 2)
    )
  }
  x <- vital_model(births, moves, c(wet, rain = 200), seasons = seasons)
  expect_equal(replace(x, "vital", NULL), by_hand(200))
  x <- vital_model(births, moves, wet, seasons = seasons, environments = years, prob = 1:3 / 6)
  expect_equal(
    replace(x, "vital", NULL),
    random_model(stats::setNames(lapply(years$rain, by_hand), years$year), prob = 1:3 / 6)
  )
  file <- withr::local_tempfile()
  saveRDS(x, file)
  expect_identical(resolve_model(readRDS(file)), x)
  expect_lt(file.size(file), 2000)
  expect_output(print(x), "Rates: s_young, s_adult, litter and rain")
})

test_that("mistakes are named", {
  skip_on_cran()
  expect_refusal(
    vital_model(births, moves, c(liter = 2, rates[-1])), "formula",
    "fertility from \"adult\" to \"young\" uses \"litter\"", "nearest known name is \"liter\""
  )
  expect_refusal(
    vital_model(
      births, moves, list(litter = 2, s_young = ~ 0.5 - heat / 10, s_adult = 0.6),
      environments = data.frame(heat = c(1, 8), row.names = c("mild", "{hot}"))
    ),
    "entry", "-0.6 in environment \"{hot}\"", "litter = 2, s_young = -0.3 and heat = 8"
  )
  expect_refusal(vital_model(list("a -> a" = ~ 1 / 0), NULL), "entry", "comes out as Inf")
  expect_refusal(vital_model(list(adult = 1), moves), "argument", "named \"adult\"")
  expect_refusal(vital_model(c(births, births), moves, rates), "entry", "given twice")
  expect_refusal(vital_model(births, moves, rates, c("young", "adults")), "names", "\"adults\"")
  expect_refusal(vital_model(births, moves, list(litter = 1:2)), "shape", "`seasons`")
  expect_refusal(vital_model(births, moves, rates, seasons = list(litter = 1:2)), "names", "twice")
  expect_refusal(
    vital_model(births, moves, rates[-1], seasons = data.frame(litter = c(1, NA))), "entry", "row 2"
  )
  expect_refusal(vital_model(births, moves, rates, prob = 1), "argument", "`environments`")
  expect_caution(vital_model(births, moves, c(rates, s_adlt = 1)), "unused", "\"s_adlt\"")
  expect_equal(vital_model(list("a -> a" = 1), list("a -> a" = ~ 1 - .9 - .1))$survival[[1]][1], 0)
})

test_that("a model whose matrices change forgets its formulas", {
  x <- vital_model(births, moves, rates)
  expect_null(vital_of(divide_fertility(x, 2)))
  expect_null(vital_of(split_projection(x, "adult", c("young", "adult"))))
})
