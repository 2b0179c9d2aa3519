test_that("the next-generation and cyclic matrices are the literal ones", {
  withr::local_seed(1)
  for (density in rep(c(1, 0.4), 15)) {
    model <- draw_periodic(density)
    expect_close(next_generation(model)$offspring, literal_eq8(model))
    expect_identical(unname(cyclic_matrix(model)), literal_c(model$projection))
  }
  found <- as.matrix(next_generation(example_model("dandelion")))
  expect_close(spectral_radius(found), 0.93012103558)
  expect_identical(rownames(found)[5], "winter: tiny")
})

test_that("rows are labelled by the season of birth and the stage entered", {
  found <- next_generation(example_model("annual_plant"))
  row <- found[found$from == "seed" & found$offspring > 0, ]
  expect_identical(unname(vapply(row[1:4], as.character, "")), rep(c("summer", "seed"), 2))
  expect_close(row$offspring, 1.3325)
})

test_that("immortal stages give Inf only where they breed", {
  sterile <- split_model("0 3 0; 0 0 0; 0 0 0", "0 0 0; .5 0 0; 0 .5 1")
  expect_close(as.matrix(next_generation(sterile)), mat("1.5 3 0; 0 0 0; 0 0 0"))
  expect_identical(max(renewal_kernel(sterile)$age), 2L)
  breeding <- split_model("0 1; 0 0", "0 0; .5 1")
  expect_close(as.matrix(next_generation(breeding)), mat("Inf Inf; 0 0"))
  expect_refusal(renewal_kernel(breeding), "diverges", "max_age")
})

test_that("the kernel is eq. 22, and gives back the model's growth and R0", {
  skip_on_cran()
  withr::local_seed(2)
  for (i in 1:12) {
    model <- draw_periodic()
    kernel <- renewal_kernel(model, 6)
    seasons <- length(model$seasons)
    t <- sample(seasons, 1)
    for (age in c(1, 2, 6)) {
      expected <- model$fertility[[t]] %*% literal_product(model$survival, t - age + 1, age - 1)
      expect_close(as.matrix(kernel[kernel$season == t & kernel$age == age, ]), expected)
    }
    renewal <- renewal_model(renewal_kernel(model))
    expect_close(r0(renewal)$r0, r0(model)$r0)
  }
  dandelion <- renewal_model(renewal_kernel(example_model("dandelion")))
  expect_close(growth_rate(dandelion)$lambda, 0.98300111603)
  expect_close(generation_time(dandelion)$generation_time, 4.2251651329)
  expect_close(generation_time(dandelion, "parent_age")$generation_time, 4.3133881799)
})

test_that("R0 by cycle is that of the collapsed year", {
  skip_on_cran()
  expect_close(r0(example_model("dandelion"), "cycle")$r0, 0.90941616598)
  expect_close(r0(example_model("otter"), "cycle")$r0, 1.077)
  withr::local_seed(3)
  for (i in 1:10) {
    model <- draw_periodic()
    survivors <- literal_product(model$survival)
    offspring <- literal_product(model$projection) - survivors
    expected <- spectral_radius(offspring %*% solve(diag(nrow(survivors)) - survivors))
    expect_close(r0(model, "cycle")$r0, expected)
  }
  for (fertility in c(3, 0.01)) {
    long <- periodic_model(fertility = rep(fertility, 2000), survival = rep(0.1, 2000))
    expect_refusal(r0(long, "cycle"), "range")
  }
})

test_that("an answer too large to hold is refused with its size", {
  skip_on_cran()
  long <- periodic_model(fertility = rep(1, 20000), survival = rep(0.5, 20000))
  expect_refusal(next_generation(long), "limit", "400,000,000 rows")
  expect_refusal(cyclic_matrix(long), "limit", "400,000,000 entries")
  expect_refusal(second_derivatives(long), "limit", "400,000,000 rows")
  expect_refusal(renewal_kernel(long, 1e6), "limit", "20,000,000,000 rows")
  expect_refusal(project_population(long, 1, 1e12), "limit", "steps")
})
