test_that("a file's fertility and survival stay apart", {
  skip_on_cran()
  file <- system.file("extdata", "dandelion.csv", package = "fluxpop")
  expected <- example_model("dandelion")
  for (x in list(file, read.csv(file), read_matrices(file))) {
    expect_close(r0(as_model(x, "periodic"))$r0, r0(expected)$r0)
  }
  expect_identical(as_model(file), as_model(file, "periodic"))
  expect_identical(as_model(file, step = "month"), with_step(as_model(file), "month"))
  expect_named(as_model(file, which = c("spring", "autumn"))$projection, c("spring", "autumn"))
  expect_close(screen_models(file)$lambda, vapply(expected$projection, spectral_radius, 0))
  expect_refusal(as_model(file, census = "post"), "argument", "census")
  expect_refusal(as_model(expected, sheet = 1), "argument", "sheet")
})

test_that("several matrices are never taken for seasons in silence", {
  skip_on_cran()
  file <- layout_file("row-per-matrix.csv")
  for (x in list(file, read.csv(file))) {
    expect_refusal(as_model(x), "ambiguous", "kind = \"periodic\"", "which = \"upper\"")
    expect_close(growth_rate(as_model(x, which = "lower"))$lambda, 1.1787087811)
    expect_close(screen_models(x)$lambda, c(0.9389866919, 1.1787087811))
    expect_identical(screen_models(x)$name, c("upper", "lower"))
  }
  expect_message(as_model(mats("2", "3")), "seasons", class = "fluxpop_message_assumed")
})

test_that("seasons lie within years", {
  frame <- data.frame(
    year = c(2001, 2002, 2002, 2001), season = c("wet", "wet", "dry", "dry"),
    a11 = 0, a12 = 1:4, a21 = 0.25, a22 = 0.5
  )
  a <- lapply(1:4, function(f) rbind(c(0, f), c(0.25, 0.5)))
  years <- list(
    `2001` = periodic_model(list(wet = a[[1]], dry = a[[4]])),
    `2002` = periodic_model(list(wet = a[[2]], dry = a[[3]]))
  )
  expect_message(model <- as_model(frame), "equally likely")
  expect_identical(model, random_model(years))
  expect_identical(as_model(frame, prob = c(0.2, 0.8)), random_model(years, prob = c(0.2, 0.8)))
  expect_identical(bare(as_model(frame, which = "2002")$projection), a[2:3])
  expect_s3_class(suppressMessages(as_model(frame, which = "wet")), "fluxpop_random")
  expect_refusal(as_model(frame[-1, ], "random"), "ambiguous", "every season")
})
