test_that("published projections are reproduced", {
  otter <- project_population(example_model("otter"), c(33, 27, 78), 2)
  expect_named(otter, c("time", "season", "stage", "abundance"))
  expect_close(otter$abundance, c(33, 27, 78, 55.29, 19.8, 75.48, 52.428, 33.174, 69.2448))
  notes <- project_population(mat("4.8 5.76; .242 0"), c(240, 0), 2)
  expect_close(round(notes$abundance[3:6], 2), c(1152, 58.08, 5864.14, 278.78))
})

test_that("projections from any season match products, and eqs. 13 and 25", {
  withr::local_seed(1)
  for (i in 1:15) {
    model <- draw_periodic()
    start <- sample(length(model$seasons), 1)
    initial <- runif(ncol(model$projection[[start]]))
    found <- project_population(model, initial, 7, start, reproductive_value = TRUE)
    expected <- lapply(0:7, function(n) literal_product(model$projection, start, n) %*% initial)
    expect_close(found$abundance, expected)
    both <- merge(found, stable_structure(model), by = c("season", "stage"))
    value <- both$abundance.x * both$reproductive_value
    expect_close(both$total_reproductive_value, ave(value, both$time, FUN = sum))
    expect_close(both$weight, value / both$total_reproductive_value)
  }
})

test_that("generations follow eq. 4 and add up to the whole", {
  model <- example_model("dandelion")
  found <- project_population(model, 1:4, 6, by_generation = TRUE)
  totals <- rowsum(found$abundance, 4 * found$time + as.integer(found$stage))
  expect_close(totals, project_population(model, 1:4, 6)$abundance)
  last <- found[found$time == 6, ]
  expect_close(last$abundance[1:4], literal_product(model$survival, 1, 6) %*% 1:4)
  scalar <- constant_model(fertility = 0.7, survival = 0.4)
  found <- project_population(scalar, 1, 5, by_generation = TRUE)
  expect_close(found$abundance[found$time == 5], choose(5, 0:5) * 0.7^(0:5) * 0.4^(5:0))
})

test_that("long runs warn, and are right on the log scale in every stage", {
  a <- mat("10 0; 0 .01")
  expect_caution(project_population(a, c(1, 1), 400), "range", "log = TRUE")
  found <- project_population(a, c(1, 1), 5000, log = TRUE, reproductive_value = TRUE)
  expect_close(tail(found$log_abundance, 2), 5000 * log(c(10, 0.01)))
  expect_close(tail(found$log_total_reproductive_value, 1), 5000 * log(10))
  extreme <- project_population(list(1e300, 1e300, 1e-300, 1e-300), 1e300, 4, log = TRUE)
  expect_close(extreme$log_abundance, c(1, 2, 3, 2, 1) * log(1e300))
})

test_that("`initial` is matched by name and checked", {
  skip_on_cran()
  otter <- example_model("otter")
  expect_identical(project_population(otter, c(adult = 2, pup = 1), 0)$abundance, c(1, 0, 2))
  expect_refusal(project_population(otter, c(cub = 1), 1), "argument", "\"cub\"")
  expect_refusal(project_population(otter, 1:2, 1), "shape", "3 stages")
  expect_refusal(project_population(otter, c(1, NA, 1), 1), "entry", "position 2")
  expect_refusal(project_population(otter, 1:3), "argument", "steps")
  expect_refusal(project_population(otter, 1:3, 1, start = "May"), "argument", "\"May\"")
  barren <- project_population(mat("1 0; 1 0"), 0:1, 1, reproductive_value = TRUE)
  expect_identical(barren$weight, rep(NA_real_, 4))
  expect_identical(barren$total_reproductive_value, rep(0, 4))
})
