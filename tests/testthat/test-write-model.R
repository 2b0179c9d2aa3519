read_back <- function(x, extension = ".csv") {
  as_model(write_matrices(x, withr::local_tempfile(fileext = extension), formulas = TRUE))
}

# The model in the sample of format 2. Never change it.
full_model <- function() {
  linked <- list(c("f", "s"), c("f", "s"))
  x <- vital_model(
    list("adult -> 1-2" = ~ f * breeding * exp(-n[adult] / 5000)),
    list("1-2 -> adult" = ~ -(-young), "adult -> adult" = ~ s * (1 - fire / 3)),
    rates = list(
      f = varying(2.5, 0.5, "stretched_beta", bounds = c(0, 6)), s = varying(0.8, 0.05, "beta"),
      fire = varying(0.05, distribution = "bernoulli"), young = ~ plogis(rain / 300 - shift),
      shift = 1.234
    ),
    seasons = data.frame(season = c("May 1", "winter"), breeding = 1:0),
    environments = data.frame(environment = c("dry", "wet"), rain = c(200, 700)),
    transition = rbind(c(0.75, 0.25), c(0.5, 0.5)),
    correlation = list(
      within = matrix(c(1, 0.4, 0.4, 1), 2, dimnames = linked),
      between = matrix(c(0.2, 0.1, 0, 0.3), 2, dimnames = linked)
    ),
    step = "6 months", negative = "zero"
  )
  density_model(x, "ceiling", 900, weights = c(adult = 1))
}

simple_model <- function(stages = c("young", "adult"), ...) {
  entries <- function(...) matrix(c(...), 2, dimnames = list(stages, stages))
  vital_model(entries("", "", "f", ""), entries("", "s", "", "0.7"), c(f = 7 / 3, s = 0.3), ...)
}

test_that("the sample of format 2 opens whole", {
  expect_equal(as_model(test_path("fixtures", "model-format-2.csv")), full_model())
})

test_that("a vital model reads back the same", {
  skip_on_cran()
  years <- simple_model(environments = data.frame(year = 2001:2003), prob = c(0.25, 0.25, 0.5))
  models <- list(
    simple_model(), full_model(), years, density_model(simple_model(), "ricker", 100),
    simple_model(seasons = data.frame(season = c("a", "b")), step = "1/3 year")
  )
  for (x in models) {
    expect_identical(read_back(x), x)
    expect_identical(read_back(x, ".tsv"), x)
  }
  late <- update(simple_model(), list(s = varying(0.3, 0.05, "uniform", autocorrelation = 0.5)))
  changed <- list(
    update(late, list(f = varying(2, 1, "gamma"))),
    update(full_model(), "s", times = 0.9, seasons = "winter", environments = "dry"),
    update(years, from = "adult", to = "adult", times = 1 / 3, environments = "2002"),
    update(full_model(), max_survival = 1),
    update(example_model("otter"), list(survival_adult = varying(0.76, 0.1, "beta"))),
    stage_model(c(a = 0.4, b = 0.8, c = 0.9), c(1, 3, Inf), c(0, 0, 0.8))
  )
  future <- function(x) {
    withr::with_seed(1, project_population(x, rep(50, length(vital_of(x)$stages)), 6)$abundance)
  }
  for (x in changed) {
    expect_close(future(read_back(x)), future(x), 1e-13)
  }
})

test_that("any label reads back, and stays text in a spreadsheet", {
  skip_on_cran()
  labels <- c(
    "=A1", "+1", "-", "@x", "'=a", "'", "a,b", "a;\"b\"", "NA", "1", "1,5", "rates", "stages",
    "[1 2; 3 4]", "\u00e9\u4e2d", "# x", "to \\ from", "x'", "TRUE", "Mar 1", "1-2", "{stop()}"
  )
  file <- withr::local_tempfile(fileext = ".csv")
  for (stages in split(labels, rep(1:11, 2))) {
    x <- simple_model(stages)
    expect_identical(as_model(write_matrices(x, file, TRUE, TRUE)), x)
  }
  cells <- unlist(read.csv(write_matrices(full_model(), file, TRUE), FALSE, col.names = 1:7))
  expect_true(all(c("'1-2", "'May 1", "'-(-young)") %in% cells))
})

test_that("matrices are still what a model with fixed rates writes", {
  file <- withr::local_tempfile(fileext = ".csv")
  x <- simple_model()
  expect_identical(c(read_matrices(write_matrices(x, file))), x$projection)
  expect_refusal(write_matrices(diag(2), file, TRUE, formulas = TRUE), "argument", "formulas")
  expect_refusal(write_matrices(full_model(), file, TRUE, formulas = FALSE), "unsupported")
  expect_refusal(read_matrices(write_matrices(full_model(), file, TRUE)), "layout", "as_model")
})

test_that("an edited file is read as edited, or refused with the cause", {
  skip_on_cran()
  lines <- readLines(test_path("fixtures", "model-format-2.csv"), encoding = "UTF-8")
  edited <- function(...) as_model(withr::local_tempfile(lines = sub(..., lines)))
  expect_equal(edited("$", ",,"), full_model())
  expect_equal(edited("\"'", "\""), full_model())
  expect_message(x <- edited("^.?(\"fluxpop model)", "Our herd\n\\1"), "row 1")
  expect_equal(vital_of(x), vital_of(full_model()))
  expect_equal(draws_of(edited("^s,0.8", "s,0.6"))$s$mean, 0.6)
  expect_refusal(edited("format,2", "format,3"), "format", "later version")
  expect_refusal(edited("^settings", "setings"), "layout", "title")
  expect_refusal(edited("^adult,adult", "adult,adlt"), "names", "must be one of")
  expect_refusal(edited("^wet,winter.*", ""), "shape", "each season")
  expect_refusal(edited("^capacity", "strength"), "entry", "capacity")
  expect_refusal(edited("^dry,0.75", "dry,most"), "entry", "number")
})
