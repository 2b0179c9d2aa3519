test_that("Leslie models are laid out as published", {
  otter <- leslie_model(c(pup = 0, yearling = 0.17, adult = 0.65), c(0.6, 0.6, 0.76), "year")
  expect_identical(otter, example_model("otter"))
  notes <- leslie_model(c(4.8, 5.76), 0.242)
  expect_close(growth_rate(notes)$lambda, 5.074681289425)
  expect_close(round(stable_structure(notes)$proportion, 4), c(0.9545, 0.0455))
  seasons <- leslie_model(list(wet = c(0, 4), dry = c(0, 0)), list(c(0.1, 0.1), c(0.9, 0.5)))
  expect_close(r0(seasons)$r0, 3.78947368421)
  expect_identical(leslie_model(list(a = 1:2, b = 3:4), 0.5)$survival$b[2, 1], 0.5)
  expect_close(growth_rate(leslie_model(2, NULL))$lambda, 2)
  expect_refusal(leslie_model(1:4, 0.5), "shape", "needs 3 or 4")
  expect_refusal(leslie_model(list(1:2, c(1, -1)), 0.5), "entry", "fertility[[2]]")
})

test_that("pre- and post-breeding censuses agree, and R0 is the sum", {
  withr::local_seed(1)
  for (ages in 2:12) {
    alive <- 500 * cumprod(c(1, runif(ages - 1, 0.3, 1)))
    young <- c(0, runif(ages - 1, 0, 3))
    age <- 5 * (seq_len(ages) - 1)
    for (census in c("pre", "post")) {
      model <- life_table_model(age, alive, young, census)
      expect_close(r0(model)$r0, sum(alive * young) / 500)
      expect_close(sum(alive * young / growth_rate(model)$lambda^(age / 5)), 500)
    }
    mean_alive <- (alive + c(alive[-1], 0)) / 1000
    flow <- life_table_model(age, alive, young, "flow", fecundity_per = "class")
    expect_close(r0(flow)$r0, sum(mean_alive * young))
  }
})

test_that("an open last age and trailing zeros are handled", {
  for (census in c("pre", "post")) {
    open <- life_table_model(0:1, c(1, 0.3), c(0, 2), census, last_survival = 0.8)
    long <- life_table_model(0:200, c(1, 0.3 * 0.8^(0:198), 0), c(0, rep(2, 200)), census)
    expect_close(c(growth_rate(open)$lambda, growth_rate(long)$lambda), c(1.4, 1.4))
  }
  expect_identical(colnames(open$projection[[1]]), c("age 0", "age 1+"))
})

test_that("the birth-flow model converges on the Euler-Lotka root", {
  age <- seq(0, 12, by = 0.05)
  model <- life_table_model(age, exp(-0.3 * age), 0.05 * 2 * dgamma(age + 0.025, 8, 2), "flow")
  expect_close(growth_rate(model)$log_lambda / 0.05, 2 * 2^(1 / 8) - 2.3, 1e-3)
})

test_that("a faulty life table is refused with the cause", {
  skip_on_cran()
  table <- function(age = 0:2, alive = c(1, 0.5, 0.2), young = c(0, 1, 2), ...) {
    life_table_model(age, alive, young, ...)
  }
  expect_refusal(table(), "argument", "census")
  expect_refusal(table(young = 1:3, census = "pre"), "life_table", "at age 0")
  expect_refusal(table(alive = c(1, 0.2, 0.5), census = "post"), "life_table", "rises", "age 1")
  expect_refusal(table(age = 1:3, census = "post"), "life_table", "start at 0")
  expect_refusal(table(age = c(0, 1, 5), census = "flow"), "life_table", "from 1 to 5")
  expect_refusal(table(age = 0:3, census = "flow"), "shape", "4, 3 and 3")
  expect_refusal(table(alive = c(1, 0, 0), census = "pre"), "life_table", "Nobody")
})
