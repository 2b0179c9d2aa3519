test_that("any table of records gives a row for each", {
  births <- mats("0 2; 0 0")[[1]]
  survival <- lapply(c(0.1, 0.5, 0.9), function(s) rbind(0, c(0.3, s)))
  listed <- list2DF(list(
    site = c("a", "b", "c"), matA = lapply(survival, `+`, births), matU = survival,
    matF = rep(list(births), 3)
  ))
  flat <- listed
  flat[-1] <- lapply(listed[-1], vapply, function(a) sprintf("[%s]", toString(t(a))), "")
  file <- withr::local_tempfile()
  write.csv(flat, file)
  pairs <- lapply(survival, function(u) list(matU = u, matF = births))
  for (x in list(listed, listed[-2], flat, file, as.list(listed), pairs)) {
    found <- screen_models(x)
    expect_close(found$lambda, c(0.826209, 1.063941, 1.345824), 1e-6)
    expect_close(found$r0, 0.6 / (1 - c(0.1, 0.5, 0.9)))
  }
  for (x in list(listed, flat, file)) {
    expect_close(r0(as_model(x, which = "b"))$r0, 1.2)
    expect_refusal(as_model(x), "ambiguous", "screen_models")
  }
  flat$matA[2] <- "[0 2; 1]"
  expect_identical(is.na(screen_models(flat)$lambda), c(FALSE, TRUE, FALSE))
  clonal <- clonal_record()[c("matU", "matF", "matC")]
  expect_close(c(r0(as_model(clonal))$r0, screen_models(clonal)$r0), c(1.6, 1.6))
  expect_close(screen_models(list(clonal), clonal = "survival")$r0, 2)
})

peer_data <- function(package) {
  skip_if_not_installed(package)
  place <- new.env()
  names <- sub(" .*", "", data(package = package)$results[, "Item"])
  suppressMessages(data(list = names, package = package, envir = place))
  as.list(place)
}

# Each matrix comes out with the eigenvalue of `matrices`, alone and among the rest.
expect_radii <- function(x, matrices, tried = seq_along(matrices)) {
  radii <- vapply(matrices, function(a) if (anyNA(a)) NA else spectral_radius(a), 0)
  found <- screen_models(x)$lambda
  expect_identical(is.na(found), unname(is.na(radii)))
  expect_close(found[!is.na(radii)], radii[!is.na(radii)], 1e-7)
  tried <- intersect(tried, which(!is.na(radii)))
  alone <- vapply(tried, function(i) {
    suppressWarnings(growth_rate(as_model(x, which = i))$lambda, classes = "fluxpop_warning")
  }, 0)
  expect_close(alone, radii[tried], 1e-7)
}

test_that("popbio's and popdemo's matrices are read, and their other data are refused", {
  skip_on_cran()
  sets <- c(peer_data("popbio"), peer_data("popdemo"))
  listed <- c("calathea", "hudsonia", "tortoise", "Pbear")
  single <- c("teasel", "whale", "Tort")
  for (x in sets[listed]) expect_radii(x, x)
  for (x in sets[single]) expect_radii(x, list(x))
  rows <- asplit(as.matrix(sets$monkeyflower[-(1:3)]), 1)
  expect_radii(sets$monkeyflower, lapply(rows, matrix, 4, byrow = TRUE), c(1, 32))
  expect_close(screen_models(sets$monkeyflower)$lambda[1], 0.69974058, 1e-8)
  expect_refusal(as_model(sets$monkeyflower), "ambiguous", "32 matrices")
  expect_caution(as_model(sets$monkeyflower, "random", 1:4), "summary", "pooled")
  for (name in setdiff(names(sets), c(listed, single, "monkeyflower"))) {
    expect_error(as_model(sets[[name]]), class = "fluxpop_error", info = name)
    found <- tryCatch(screen_models(sets[[name]])$lambda, fluxpop_error = function(e) NA)
    expect_true(all(is.na(found)), info = name)
  }
})

test_that("Rcompadre's databases are read in each of their forms", {
  skip_on_cran()
  sets <- peer_data("Rcompadre")
  expect_radii(sets$CompadreLegacy, lapply(sets$CompadreLegacy$mat, `[[`, "matA"), 1:3)
  for (db in sets[c("Compadre", "Comadre")]) {
    forms <- list(db, Rcompadre::cdb_unnest(db), Rcompadre::cdb_flatten(db))
    for (x in forms) {
      expect_radii(x, Rcompadre::matA(db), 1:2)
      expect_equal(screen_models(x)$r0, screen_models(db)$r0)
      suppressWarnings(expect_equal(as_model(x, which = 1), as_model(db, which = 1)))
    }
  }
})
