test_that("each row agrees with the verbs, and every NA is explained", {
  skip_on_cran()
  withr::local_seed(1)
  models <- replicate(150, draw_periodic(runif(1, 0.2, 1)), simplify = FALSE)
  found <- screen_models(models)
  verbs <- list(
    lambda = growth_rate, r0 = r0, generation_time = generation_time, damping_ratio = damping_ratio,
    entropy = evolutionary_entropy
  )
  for (name in names(verbs)) {
    expected <- vapply(
      models, function(x) tryCatch(verbs[[name]](x)[[name]], fluxpop_error = function(e) NA), 0
    )
    expect_identical(found[[name]], expected)
  }
  expect_identical(
    rbind(found$irreducible, found$primitive),
    vapply(models, function(x) diagnose(x)$holds[2:3], logical(2))
  )
  expect_identical(!is.na(found$problem), !complete.cases(found[1:8]))
})

test_that("bad elements neither stop the batch nor make a sound", {
  skip_on_cran()
  edited <- example_model("otter")
  edited$projection[[1]][1] <- 5
  items <- list(
    missing = mat("0 NA; .5 0"), text = "a", none = NULL, wide = mat("1 2"), whole = matrix(1:4, 2),
    edited = edited, immortal = split_model("0 1; 0 0", "0 0; .5 1"), seasons = list(2, 8),
    unequal = replace(clonal_record(), "matF", mats("0 1; 0 0")),
    unsplit = replace(clonal_record(), "matU", NA),
    turned = matrix(1, 2, 2, dimnames = list(c("a", "b"), c("b", "a"))),
    rates = continuous_model(2, 1)
  )
  found <- expect_silent(screen_models(items))
  expect_identical(found$name, names(items))
  words <- c(
    "missing entry", "numeric matrix", "numeric matrix", "square", "which entries are births",
    "edited", "infinite", "births", "do not add up", "missing from the record",
    "different orders", "does not apply"
  )
  for (i in seq_along(words)) {
    expect_match(found$problem[i], words[i], fixed = TRUE)
  }
  expect_identical(which(is.na(found$lambda)), c(1:4, 6L, 11L))
  expect_close(found$lambda[8:10], c(4, rep(spectral_radius(clonal_record()$matA), 2)))
  expect_identical(dim(screen_models(list())), c(0L, 14L))
})

test_that("random models work, with the same result on worker processes", {
  skip_on_cran()
  items <- c(rep(list(example_model("two_environments"), example_model("otter")), 6), list("bad"))
  run <- function() withr::with_seed(1, list(screen_models(items, tol = 1e-3), runif(1)))
  expected <- run()
  expect_within_se(log(expected[[1]]$lambda[1]), expected[[1]]$se[1], -0.101889719434)
  expect_false(expected[[1]]$lambda[1] == expected[[1]]$lambda[11])
  skip_if_not_installed("future.apply")
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(run(), expected)
  workers <- map_chunks(as.list(1:4), local(function(chunk) Sys.getpid(), baseenv()), FALSE)
  expect_false(Sys.getpid() %in% workers)
})

test_that("the COMPADRE and COMADRE samples are screened whole", {
  skip_on_cran()
  skip_if_not_installed("Rcompadre")
  for (name in c("Compadre", "Comadre")) {
    database <- suppressMessages(peer_data(name, "Rcompadre"))
    found <- expect_silent(screen_models(database))
    matrices <- lapply(attr(database, "data")$mat, attr, "matA")
    complete <- !vapply(matrices, anyNA, NA)
    expect_identical(!is.na(found$lambda), complete)
    # eigen() gives a repeated root, such as a nilpotent matrix's, to fewer digits.
    expect_close(
      found$lambda[complete], vapply(matrices[complete], spectral_radius, 0), 1e-7,
      floor = 1
    )
    expect_false(anyNA(found$problem[!complete.cases(found[1:8])]))
  }
  legacy <- screen_models(peer_data("CompadreLegacy", "Rcompadre"))
  expect_equal(legacy$r0, screen_models(peer_data("Compadre", "Rcompadre"))$r0)
})

test_that("a column of models keeps its identifying columns, and each figure has its error", {
  skip_on_cran()
  sites <- data.frame(plot = 11:13, r0 = c("x", "y", "z"), seen = as.Date("2020-01-01") + 1:3)
  sites$fit <- list(example_model("two_environments"), example_model("otter"), NULL)
  found <- withr::with_seed(1, screen_models(sites, steps = 1e5))
  expect_identical(unname(c(found)[1:3]), unname(c(sites)[1:3]))
  expect_identical(names(found)[1:5], c("plot", "r0.1", "seen", "lambda", "r0"))
  expect_within_se(found$lambda[1], found$lambda_se[1], exp(-0.101889719434))
  expect_identical(found$r0_se[2:3], c(0, NA))
  runs <- withr::with_seed(1, screen_models(rep(list(example_model("hudsonia")), 25), steps = 1e4))
  for (name in c("lambda", "r0", "generation_time", "damping_ratio", "entropy")) {
    ratio <- stats::sd(runs[[name]]) / sqrt(mean(runs[[paste0(name, "_se")]]^2))
    expect_true(ratio > 0.6 && ratio < 1.5, label = name)
  }
  drawn <- plot(found)$data
  expect_identical(levels(drawn$row), c("13", "12", "11"))
  expect_close(drawn$upper[3] - drawn$amount[3], 1.96 * found$r0_se[1])
  expect_identical(names(screen_models(sites[2, ], keep = "seen"))[1:2], c("seen", "lambda"))
  expect_refusal(screen_models(sites, keep = "site"), "argument", "plot")
  sites$again <- sites$fit
  expect_refusal(screen_models(sites), "ambiguous", "again")
})

test_that("models with different steps are not compared in silence", {
  pair <- list(constant_model(1.1, step = "month"), constant_model(1.2, step = "year"))
  expect_output(print(screen_models(pair)), "different steps")
  expect_match(plot(screen_models(pair[c(1, 1)]))$labels$x, "per month")
})

test_that("a bad entry is worded as the constructor's error is", {
  for (value in c(NA, -0.5, Inf)) {
    a <- matrix(c(0, 0.3, value, 0.5), 2, dimnames = list(NULL, c("{young}", "old {x}")))
    error <- attempt(growth_rate(a))$problems
    expected <- sub("`x`", "The matrix", error, fixed = TRUE)
    expect_identical(screen_models(list(a, list(matA = a)))$problem, rep(expected, 2))
  }
})

test_that("small and large matrices in one list have the figures that they have alone", {
  set.seed(1)
  matrices <- lapply(c(3, 150, 4, 90, 2), function(size) matrix(runif(size^2), size))
  moduli <- vapply(matrices, function(a) Mod(eigen(a, only.values = TRUE)$values[1:2]), c(0, 0))
  found <- screen_models(matrices)
  expect_equal(found$lambda, moduli[1, ])
  expect_equal(found$damping_ratio, moduli[1, ] / moduli[2, ])
})
