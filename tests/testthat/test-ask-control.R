test_that("seasons taken alone mislead as published", {
  found <- r0_by_season(example_model("dandelion"))
  expect_close(found$r0_alone, c(4.35662867427, 1.04319571865, 0.40896029737, 0))
  expect_output(print(found), "wrong side of 1")
  found <- r0_by_season(subcritical_seasons())
  expect_close(found[c("r0_alone", "r0")], c(4 / 9, 0, rep(3.78947368421, 2)))
  expect_identical(r0_by_season(example_model("annual_plant"))$r0_alone, rep(NA_real_, 4))
})

test_that("the cut found brings eq. 8 to 1", {
  skip_on_cran()
  expect_close(control_effort(example_model("otter"))$cut, 1 - 1 / 1.077)
  withr::local_seed(1)
  solved <- 0
  for (i in 1:40) {
    model <- draw_periodic(seasons = 3, sizes = c(3, 2, 3))
    component <- list("fertility", "survival", c("fertility", "survival"))[[i %% 3 + 1]]
    cut_by <- function(cut) {
      for (part in component) {
        for (t in c(1, 3)) {
          model[[part]][[t]][, 1:2] <- (1 - cut) * model[[part]][[t]][, 1:2]
        }
      }
      literal_r0(model$fertility, model$survival)
    }
    found <- control_effort(model, component, from = 1:2, seasons = c(1, 3))
    expect_close(found[c("r0", "r0_full_cut")], c(cut_by(0), cut_by(1)))
    if (found$possible) {
      expect_close(cut_by(found$cut), 1)
      solved <- solved + 1
    }
  }
  expect_gt(solved, 25)
})

test_that("it says so when no cut can do it", {
  reason <- function(...) {
    found <- control_effort(...)
    expect_false(found$possible)
    expect_identical(found$cut, NA_real_)
    paste(capture.output(found), collapse = " ")
  }
  expect_match(reason(split_model("1.2 1; 0 0", "0 0; .5 0"), from = 2), "leaves R0 at 1.2")
  expect_match(reason(example_model("dandelion"), seasons = "summer"), "no fertility")
  expect_match(reason(leslie_model(c(0, 0.5), 0.8), "survival"), "survival above 1")
  expect_match(suppressWarnings(reason(split_model("0 1; 0 0", "0 0; .5 1"))), "persists")
})

test_that("an immortal sterile stage takes no part", {
  model <- split_model("0 3 0; 0 0 0; 0 0 0", "0 0 0; .25 0 0; 0 .5 1")
  expect_close(control_effort(model, "survival", from = 1:2)$cut, -1 / 3)
  expect_false(control_effort(model, "survival")$possible)
  expect_close(control_effort(model)$cut, -1 / 3)
})

test_that("the change needed is signed, and is printed instead of the cut", {
  skip_on_cran()
  fall <- control_effort(constant_model(fertility = 2, survival = 0.5))
  expect_close(fall$change, -0.75)
  expect_named(fall, c("cut", "se", "possible", "r0", "r0_full_cut", "change"))
  expect_output(print(fall), "Lowering fertility by 75%.*change +possible")
  expect_close(plot(fall)$data$amount, -0.75)
  low <- vital_model(list("a -> a" = ~f), list("a -> a" = 0.5), c(f = 0.4))
  expect_close(c(control_effort(low)$change, control_effort(low, rate = "f")$change), c(0.25, 0.25))
  expect_no_match(capture.output(control_effort(low)), " cut|-0.25")
  expect_close(control_effort(continuous_model(3, 2), "loss")$change, 0.5)
  expect_close(control_effort(renewal_model(c(1, 3)))$change, -0.75)
})

test_that("a random model's cut has a standard error", {
  withr::local_seed(2)
  found <- control_effort(example_model("two_environments"))
  expect_within_se(found$cut, found$se, 1 - 1 / 0.857720563638)
  cut <- control_effort(scalar_example(), environments = 1)$cut
  expect_close(6 * log(1.5 - cut) + 7 * log(0.68), 0, floor = 1)
})

test_that("a projection matrix is split by name or number", {
  plant <- example_model("annual_plant")
  whole <- periodic_model(plant$projection, step = "quarter")
  expect_identical(split_projection(whole, c("small", "medium", "large"), "seed"), plant)
  expect_identical(split_projection(whole, 1:3, 1, seasons = "summer"), plant)
  hudsonia <- example_model("hudsonia")
  years <- random_model(hudsonia$projection, step = "year")
  expect_identical(split_projection(years, 3:6, 1:2), hudsonia)
  expect_refusal(split_projection(whole, "tree", 1), "argument", "`breeding` has \"tree\"")
  expect_refusal(split_projection(mat("0 2; 0 .5"), 1, 2), "split", "is zero")
  expect_caution(split_projection(mat(".1 2; .5 .5"), 1, 1), "survival")
})
