long_leslie <- function(ages = 600) {
  leslie_model(rep(c(0, 0.02), each = ages / 2), rep(0.995, ages - 1))
}

test_that("large sparse input stays about its own size, and other input is plain", {
  set.seed(1)
  years <- replicate(5, well_mixed(3000, 9), simplify = FALSE)
  for (x in list(random_model(years), periodic_model(years), as_model(years, "random"))) {
    expect_lt(object.size(x), 1.1 * object.size(years))
  }
  expect_true(is_sparse(resolve_model(years[[1]], sparse = TRUE)))
  expect_false(is_sparse(constant_model(well_mixed(500, 3))))
  expect_false(is_sparse(constant_model(well_mixed(501, 200))))
  expect_false(is_sparse(constant_model(plain_matrix(well_mixed(501, 3)))))
  expect_false(is_sparse(long_leslie(500)))
})

test_that("every class of sparse matrix gives the same model", {
  skip_if_not_installed("Matrix")
  band <- Matrix::bandSparse(600, k = 0:1, diagonals = list(1:600 / 900, rep(0.2, 599)))
  forms <- list(
    band, Matrix::forceSymmetric(band), Matrix::Diagonal(600), methods::as(band, "RsparseMatrix"),
    methods::as(band, "TsparseMatrix"), methods::as(c(2:600, 1L), "pMatrix")
  )
  for (a in forms) {
    x <- constant_model(a)
    expect_true(methods::validObject(projection_of(x)[[1]]))
    expect_identical(unname(x$projection[[1]]), unname(as.matrix(a)) + 0)
  }
  expect_refusal(constant_model(band > 0), "entry", "numbers")
})

test_that("fields read as plain matrices where those fit, and other questions use them", {
  x <- long_leslie()
  expect_identical(x$survival[[1]][2:3, "1"], c(`2` = 0.995, `3` = 0))
  expect_identical(x[["projection"]][[1]], as.matrix(x))
  plain <- constant_model(fertility = x$fertility, survival = x$survival)
  expect_identical(resolve_model(x), plain)
  x <- constant_model(ladder(600, 0.5, 0.2, 0))
  x$projection[[1]][1, 1] <- 2
  expect_close(growth_rate(x)$lambda, 2)
})

test_that("faults in sparse input are named as in plain input", {
  skip_on_cran_unless_sanitizing()
  good <- ladder(501, 0.5, 0.2, 0)
  message_of <- function(code) tryCatch(code, condition = function(c) list(class(c), c$message))
  bad <- list(
    list(links(2, 3, -1, 501)), list(links(2, 3, NA, 501)), list(list(good, ladder(502, 1, 0, 0))),
    list(good, links(7, 6, 0.3, 501)), list(good, good, good),
    list(NULL, good, ladder(501, 1, 0.1, 0)),
    list(NULL, links(1, 501, 1, 501), ladder(501, 0.1, 0, 0))
  )
  for (parts in bad) {
    plain <- rapply(parts, function(a) if (!is.null(a)) plain_matrix(a), how = "replace")
    found <- message_of(do.call(periodic_model, parts))
    expect_match(found[[1]][1], "^fluxpop_(error|warning)")
    expect_identical(found, message_of(do.call(periodic_model, plain)))
  }
})

test_that("an edited sparse model never reaches the core", {
  x <- unwrap_sparse(long_leslie())
  edits <- list(
    i = function(i) replace(i, 1, 600L), i = function(i) replace(i, 1, NA), i = as.double,
    p = function(p) replace(p, 2, 10000L), p = rev, x = function(x) -x, x = function(x) x / 2,
    x = function(x) x[-1], Dim = function(size) size + 1:0, Dimnames = function(old) list("a", "a")
  )
  for (part in components) {
    for (k in seq_along(edits)) {
      y <- x
      attr(y[[part]][[1]], names(edits)[k]) <- edits[[k]](attr(y[[part]][[1]], names(edits)[k]))
      expect_false(is_sound(y))
    }
    expect_false(is_sound(replace(x, part, list(list(diag(600))))))
  }
})

test_that("entries are listed and changed as in a plain model", {
  skip_on_cran_unless_sanitizing()
  set.seed(2)
  changes <- list(
    list(times = 0.5), list(from = 1, times = 0), list(to = 2, component = "fertility", plus = 0.1),
    list(from = 1, to = 2, seasons = 1, value = 0.01),
    list(from = 2, to = 1, times = 2, plus = 0.01),
    list(component = "survival", plus = -1), list(from = 2, component = "survival", value = 0)
  )
  for (x in list(example_model("dandelion"), example_model("hudsonia"), draw_years(2, c(2, 3)))) {
    sparse <- kept_sparse(x)
    expect_identical(outcome(as.data.frame(sparse)), outcome(as.data.frame(x)))
    expect_equal(resolve_model(mean(sparse))[components], mean(x)[components])
    for (change in changes) {
      changed <- function(x) outcome(resolve_model(do.call(update, c(list(x), change)))[components])
      expect_identical(changed(sparse), changed(x))
    }
  }
  turtle <- example_model("turtle")
  for (rates in list(list(survival_hatchling = 0.9), list(fertility_mature_breeder = 3))) {
    changed <- function(x) outcome(resolve_model(update(x, rates))[components])
    expect_equal(changed(kept_sparse(turtle)), changed(rebuilt(turtle, model_parts(turtle)[-1])))
  }
})

test_that("100,000 stages are printed, summarised, changed and screened", {
  skip_on_cran()
  x <- leslie_model(rep(2e-5, 1e5), rep(1, 1e5 - 1))
  expect_output(print(x), "199,999 nonzero entries")
  expect_output(print(summary(x)), "R0 is above 1")
  expect_identical(nrow(as.data.frame(x)), 199999L)
  expect_close(r0(update(x, component = "fertility", times = 2))$r0, 4)
  expect_close(r0(update(x, list(survival_50000 = 0.5)))$r0, 1.5)
  found <- screen_models(list(x))
  expect_close(found$r0, 2)
  expect_true(found$primitive)
  expect_refusal(eigenvalues(x), "limit", "5,000", "growth_rate")
  expect_refusal(update(x, component = "survival", plus = 1e-9), "limit", "nonzero")
  expect_refusal(leslie_model(rep(1, 1e5 + 1), rep(1, 1e5)), "limit", "100,000")
})

test_that("saved sparse models open whole", {
  saved <- readRDS(test_path("fixtures", "sparse-models-format-2.rds"))
  expect_identical(saved$ages, long_leslie())
  expect_close(r0(saved$ages)$r0, sum(0.02 * 0.995^(300:599)))
  expect_close(growth_rate(saved$seasons)$lambda_cycle, 0.5 * 0.8)
  expect_identical(saved$years$projection$good["s2", "s1"], 0.2)
  expect_identical(unname(saved$years$chain$stationary), c(0.75, 0.25))
})

test_that("lefko3's sparse matrices stay sparse", {
  skip_if_not_installed("Matrix")
  survival <- list(ladder(600, 0.5, 0.2, 0), ladder(600, 0.4, 0.3, 0))
  births <- rep(list(links(1, 2, 3, 600)), 2)
  given <- structure(class = "lefkoMat", list(
    A = Map(add_matrices, births, survival), U = survival, F = births,
    labels = data.frame(year2 = 2001:2002), ahstages = data.frame(stage = paste0("s", 1:600))
  ))
  x <- as_model(given)
  expect_true(is_sparse(x))
  expect_identical(x$survival[["2002"]]["s2", "s1"], 0.3)
  given$U <- NULL
  expect_close(growth_rate(as_model(given, which = 1))$lambda, 0.5 + sqrt(0.6))
})

test_that("a sparse model's table keeps empty matrices, idle stages and each season's shape", {
  skip_on_cran_unless_sanitizing()
  n <- 510
  ageing <- sparse_matrix(2:500, 1:499, rep(0.9, 499), c(n, n))
  births <- sparse_matrix(rep(1, 500), 1:500, rep(0.3, 500), c(n, n))
  none <- with_sparse_values(births, numeric(500))
  fewer <- sparse_matrix(1:300, 1:300, rep(0.8, 300), c(300, n))
  more <- sparse_matrix(c(rep(1, 300), 2:301), rep(1:300, 2), rep(0.5, 600), c(n, 300))
  models <- list(
    random_model(list(good = add_matrices(ageing, births), fatal = none)),
    periodic_model(fertility = list(a = none, b = births), survival = list(a = ageing, b = ageing)),
    periodic_model(list(fewer, more))
  )
  for (x in models) {
    expect_s3_class(x, "fluxpop_sparse")
    back <- suppressMessages(as_model(as.data.frame(x)))
    expect_identical(back$projection, x$projection)
    expect_identical(back$fertility, x$fertility)
  }
  as_text <- lapply(as.data.frame(models[[2]]), as.vector)
  expect_identical(as_model(list2DF(as_text))$fertility, models[[2]]$fertility)
})

test_that("a table with too many stages for whole matrices gives a sparse model", {
  x <- leslie_model(rep(0.3, 6000), rep(0.8, 5999))
  entries <- as.data.frame(x)
  back <- as_model(entries)
  expect_s3_class(back, "fluxpop_sparse")
  expect_equal(growth_rate(back)$lambda, 1.1)
  expect_equal(r0(back)$r0, 1.5)
  entries$value[7] <- NA
  expect_error(as_model(entries), class = "fluxpop_error_entry")
})

test_that("a sparse model's matrices can be edited in place, as plain ones can", {
  x <- constant_model(sparse_matrix(1:510, c(510, 1:509), rep(0.5, 510), c(510, 510)))
  x$note <- "mine"
  expect_s3_class(x, "fluxpop_sparse")
  x$projection[[1]][1, 510] <- 2
  expect_equal(growth_rate(x)$lambda, 0.5 * 4^(1 / 510))
})

test_that("a refusal lists just the questions that keep a model sparse", {
  for (x in specimens()[c("periodic", "random")]) {
    expect_setequal(sparse_questions(x), setdiff(names(sparse_answers(x)), inner_questions))
  }
})

test_that("permutation and index matrices are taken at any size", {
  skip_if_not_installed("Matrix")
  for (size in c(6, 520)) {
    for (class in c("pMatrix", "indMatrix")) {
      a <- methods::as(c(2:size, 1L), class)
      expect_equal(growth_rate(a)$lambda, 1)
      expect_equal(growth_rate(constant_model(fertility = a, survival = a / 2))$lambda, 1.5)
      expect_equal(screen_models(list(a))$lambda, 1)
    }
  }
})
