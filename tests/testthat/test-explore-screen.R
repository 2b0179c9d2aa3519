explored_of <- function(x) new_explored(x, quote(given))

slider_at <- function(explored, label, position) {
  stats::setNames(list(position), match(label, explored$sliders$label))
}

# Runs the code on the screen as a user would, and compares each answer and plot with the screen's.
expect_reproduced <- function(explored, state) {
  screen <- explorer_screen(explored, state)
  console <- list2env(list(given = explored$model), parent = globalenv())
  lines <- parse(text = screen$code, encoding = "UTF-8")
  values <- suppressMessages(suppressWarnings(lapply(lines, eval, console)))
  for (side in names(screen$answers)) {
    shown <- lapply(screen$answers[[side]], `[[`, "value")
    run <- mget(paste0(side, "_", names(shown)), console, ifnotfound = list(NULL))
    expect_equal(unname(run), unname(shown), tolerance = 1e-12)
  }
  drawn <- Filter(Negate(is.null), lapply(unname(screen$plots), `[[`, "value"))
  plots <- Filter(function(value) inherits(value, "ggplot"), values)
  expect_equal(lapply(plots, `[[`, "data"), lapply(drawn, `[[`, "data"))
  invisible(screen)
}

test_that("the code shown gives the figures shown, for every kind of model", {
  skip_on_cran()
  models <- c(specimens(), lapply(stats::setNames(nm = names(example_builders())), example_model))
  views <- rep_len(explorer_views, length(models))
  for (i in seq_along(models)) {
    explored <- explored_of(models[[i]])
    screen <- expect_reproduced(explored, list(
      positions = stats::setNames(list(90), explored$first[1]), view = views[[i]], cycles = 3,
      frequency = if (i %% 2 == 1) 20, duration = 30
    ))
    growth <- lapply(screen$answers, function(side) side$growth$value$lambda)
    expect_true(growth$model != growth$changed, label = names(models)[i])
    expect_s3_class(screen$plots$changed$value, "ggplot")
    expect_s3_class(screen$answers$changed$risk$value, "data.frame")
  }
})

test_that("sliders give the model that one would write down", {
  otter <- explored_of(example_model("otter"))
  screen <- explorer_screen(otter, list(positions = c(
    slider_at(otter, "survival_adult", 50), slider_at(otter, "adult \u2192 pup (fertility)", 200),
    slider_at(otter, "pup \u2192 adult (survival)", 10), slider_at(otter, "survival_yearling", 999)
  )))
  by_hand <- rbind(c(0, 0.17, 1.3), c(0.6, 0, 0), c(0.1, 1, 0.38))
  expect_equal(unname(as.matrix(screen$changed$value)), by_hand, tolerance = 1e-7)
  found <- screen$answers$changed$growth$value
  expect_equal(found$lambda, Re(eigen(by_hand)$values[1]), tolerance = 1e-7)
  expect_identical(main_figure("growth", found, otter$x), format(found$lambda, digits = 4))
})

test_that("names stay text in the code", {
  skip_on_cran()
  stages <- c("a\"); stop('ran'); (\"", "`b` {stop('ran')} \\", "<script>alert(1)</script>")
  named <- function(a) structure(a, dimnames = list(stages, stages))
  otter <- example_model("otter")
  year <- function(times) {
    periodic_model(
      fertility = stats::setNames(rep(list(named(times * otter$fertility[[1]])), 2), stages[1:2]),
      survival = rep(list(named(otter$survival[[1]])), 2)
    )
  }
  explored <- explored_of(random_model(stats::setNames(list(year(1), year(0.5)), stages[2:3])))
  rows <- which(!explored$sliders$zero)
  screen <- expect_reproduced(explored, list(
    positions = stats::setNames(rep(list(95), length(rows)), rows), frequency = 10, cycles = 2
  ))
  expect_null(screen$changed$reason)
  expect_length(grep("^changed <- update", screen$code), length(rows) + 1)
})

test_that("a refusal gives its reason, and leaves code that runs", {
  skip_on_cran()
  coral <- expect_reproduced(explored_of(example_model("soft_coral")), list())
  expect_match(coral$answers$model$r0$reason, "which entries are births")
  expect_match(coral$code, "^# Refused: model_r0", all = FALSE)
  x <- vital_model(list("a -> a" = ~ 1 - k), list("a -> a" = 0.5), list(k = 0.5))
  explored <- explored_of(x)
  screen <- expect_reproduced(explored, list(positions = slider_at(explored, "k", 300)))
  expect_match(screen$plots$changed$reason, "must be finite and at least 0")
  expect_equal(screen$answers$model$growth$value$lambda, 1)
})

test_that("figures do not jitter, effort is bounded, and the user's seed is left alone", {
  skip_on_cran()
  set.seed(3)
  before <- .Random.seed
  state <- list(cycles = 1e9, size = NA, threshold = "many", view = "none")
  screens <- replicate(2, explorer_screen(explored_of(example_model("hudsonia")), state), FALSE)
  expect_identical(.Random.seed, before)
  expect_identical(screens[[1]]$answers, screens[[2]]$answers)
  expect_equal(max(screens[[1]]$answers$model$risk$value$time), 200)
  expect_error(explored_of(constant_model(diag(101))), class = "fluxpop_error_limit")
  expect_match(try_answer(repeat sqrt(2), seconds = 0.05)$reason, "Stopped after")
})

test_that("an upload gives a model and its code, or a reason under the user's own file name", {
  skip_on_cran()
  deer <- uploaded_model(system.file("extdata", "deer.csv", package = "fluxpop"), "my \"d\".csv")
  expect_identical(deer$value$source, quote(as_model("my \"d\".csv")))
  expect_true("pregnancy" %in% deer$value$sliders$rate)
  file <- tempfile()
  on.exit(unlink(file))
  writeLines(c("0,4", "0.5,0"), file)
  expect_equal(r0(uploaded_model(file, "a.csv", first_row = TRUE)$value$model)$r0, 2)
  writeLines("Nothing but words", file)
  expect_match(uploaded_model(file, "{x}.csv")$reason, "\"{x}.csv\"", fixed = TRUE)
  writeLines(c(
    "from,to,component,formula", "a,a,fertility,Sys.setenv(FLUXPOP_RAN = 1)", "a,a,survival,0.5"
  ), file)
  expect_match(uploaded_model(file, "a.csv")$reason, "Sys.setenv")
  expect_identical(Sys.getenv("FLUXPOP_RAN"), "")
  writeBin(raw(2e6 + 1), file)
  expect_match(uploaded_model(file, "a.csv")$reason, "up to 2 MB")
})

test_that("each kind of upload is served, and its code reads the same file", {
  skip_on_cran()
  file <- tempfile(fileext = ".csv")
  on.exit(unlink(file))
  tables <- list(
    life = c("age,lx,mx", "0,1,0", "1,0.5,1", "2,0.25,3"),
    years = c(
      "year,from,to,value", paste0(rep(1:2, each = 2), c(",a,b,", ",b,a,"), c(0.5, 3, 0.2, 2))
    ),
    crowded = c(
      "from,to,component,formula", "a,a,fertility,2 * exp(-N / 99)", "a,a,survival,0.5"
    )
  )
  for (lines in tables) {
    writeLines(lines, file)
    found <- uploaded_model(file, file, if (identical(lines, tables$life)) list(census = "pre"))
    expect_null(found$reason)
    screen <- expect_reproduced(found$value, list(frequency = 10, cycles = 3, view = "futures"))
    expect_s3_class(screen$plots$changed$value, "ggplot")
  }
  expect_match(screen$notes, "rare population", all = FALSE)
})
