# Under one seed both models meet the same years.
expect_same_futures <- function(x, verb, ...) {
  both <- lapply(x, function(model) {
    set.seed(1)
    c(verb(model, ...))
  })
  expect_equal(both$sparse, both$dense, tolerance = 1e-10)
}

test_that("sparse and whole matrices have the same futures", {
  skip_on_cran_unless_sanitizing()
  set.seed(1)
  cases <- rbind(
    cbind(twin_cases, years = 3), cbind(twin_cases[!twin_cases$markov, ], years = 1)
  )
  models <- lapply(seq_len(nrow(cases)), function(i) do.call(twin_models, cases[i, ]))
  for (i in seq_along(models)) {
    same <- function(...) expect_same_futures(models[[i]], ..., start = cases$seasons[i])
    random <- cases$years[i] > 1
    same(project_population, 1:8, 7, replicates = if (random) 3, reproductive_value = !random)
    same(project_population, 1:8, 7, summary = "totals", weights = 8:1, log = TRUE)
    same(project_population, 1:8, 7, summary = "quantiles", replicates = if (random) 50)
    same(quasi_extinction, 1:8, 30, 9, replicates = 101, previous = if (random) 1)
  }
})

test_that("given years, long runs and scenarios agree too", {
  set.seed(2)
  x <- twin_models(seasons = 2)
  expect_same_futures(x, project_population, 1:8, environments = c(3, 1, 2))
  expect_same_futures(x, project_population, 1:8, environments = c(3, 1, 2), summary = "totals")
  expect_same_futures(x, project_population, 1:8, 5000, log = TRUE)
  expect_same_futures(x, project_population, 1:8, 5, individuals = TRUE)
  expect_same_futures(x, function(model) {
    viability(list(
      now = model, same = function(first) first,
      helped = list(release = data.frame(time = c(0, 3), stage = 2, number = 9)),
      hunted = list(harvest = data.frame(time = 2, stage = 1:8, number = 100))
    ), 1:8, c(10, 30), 12, replicates = 200)
  })
})

test_that("many sparse futures are summarised, or dropped, as dense ones are", {
  set.seed(3)
  x <- twin_models(seasons = 2)
  expect_same_futures(x, project_population, 1:8, 4, summary = "quantiles", replicates = 2500)
  expect_same_futures(x, project_population, 1:8, 3000, summary = "totals", log = TRUE)
  for (replicates in c(1, 2, 5, 33)) {
    expect_same_futures(x, project_population, 1:8, 9, summary = "totals", replicates = replicates)
  }
  for (threads in 1:2) {
    expect_same_futures(x, quasi_extinction, 1:8, 30, 40, 3000, threads = threads)
  }
})
