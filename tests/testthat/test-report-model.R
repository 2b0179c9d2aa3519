skip_without_reports()

test_that("a report gives the dandelion's figures in words, and needs nothing outside it", {
  skip_on_cran()
  page <- reported(example_model("dandelion"), seed = 100000)
  text <- found_in(page, "//body")
  phrases <- c(
    "declines by 6.6% a year", "is 0.9337", "0.9301 times", "fertility by 7.5%",
    "generation takes 1.06 years", "numbers was 100000", "Bulletin of Mathematical Biology",
    "The life cycle is"
  )
  for (phrase in phrases) expect_match(text, phrase, fixed = TRUE)
  links <- found_in(page, "//@src | //@href")
  expect_length(links, 6)
  expect_true(all(startsWith(links, "data:image/png")))
})

test_that("names stay text", {
  skip_on_cran()
  local_figures()
  names <- c("<script>alert(1)</script>", "`r stop('run')` *é* {stop()} $x$", "``` # &amp;")
  fertility <- stats::setNames(list(stats::setNames(0:2, names), 0:2), names[1:2])
  page <- reported(leslie_model(fertility, c(0.5, 0.5)), title = names[2], cycle = names[1])
  expect_equal(found_in(page, "//h1 | //title"), names[c(2, 2)])
  expect_true(all(names %in% found_in(page, "//td")))
  expect_length(found_in(page, "//body//em | //body//code | //script[contains(., 'alert')]"), 0)
  expect_length(found_in(page, "//h2"), 7)
})

test_that("the seed fixes a report, and the user's stream is left alone", {
  skip_on_cran()
  local_figures()
  model <- example_model("two_environments")
  set.seed(1)
  before <- .Random.seed
  text <- found_in(reported(model, seed = 7), "//body")
  expect_identical(.Random.seed, before)
  expect_match(text, "almost every actual population dies out")
  set.seed(2)
  expect_identical(found_in(reported(model, seed = 7), "//body"), text)
})

test_that("a file is overwritten only on request", {
  skip_on_cran()
  local_figures()
  file <- withr::local_tempfile(fileext = ".html", lines = "mine")
  expect_error(report_model(0.5, file), class = "fluxpop_error_file")
  expect_error(report_model(-1, file, overwrite = TRUE), class = "fluxpop_error_entry")
  expect_equal(readLines(file), "mine")
  report_model(0.5, file, overwrite = TRUE)
  expect_match(found_in(xml2::read_html(file), "//body"), "declines by 50% a step")
})

test_that("every kind of model has a report", {
  skip_on_cran()
  set.seed(1)
  birth <- list(rbind(c(0, 3), 0), rbind(c(0, 0.2), 0))
  loss <- list(rbind(c(1.2, 0), c(-0.3, 0.5)), rbind(c(0.8, 0), c(-0.7, 0.4)))
  plant <- example_model("annual_plant")
  cases <- list(
    "grows by 33% a year" = plant,
    "grows by 33% a year" = random_model(list(plant, plant)),
    "declines by 8% a year" = example_model("soft_coral"),
    "grows by 100% a step" = renewal_model(list(list(1, 2))),
    "grows by 65% a period" = continuous_model(function(t) 1.5 + cos(2 * pi * t), 1, period = 1),
    "grows by 19% a unit of time" = continuous_model(birth, loss, switching = mat("-1 1; 2 -2")),
    "1.98 times" = age_model(function(t, age) 1 + 0 * age, 0.3, 3, 1, tol = 1e-3),
    "certain to die out" = rbind(0, c(0.5, 0))
  )
  for (i in seq_along(cases)) {
    expect_match(expect_silent(part_text(cases[[i]], all_parts)), names(cases)[i], fixed = TRUE)
  }
})

test_that("a part with no answer says why, and warnings are kept", {
  skip_on_cran()
  expect_match(part_text(diag(2), "structure"), "not unique")
  expect_match(part_text(diag(2), "r0"), "which entries are births")
  immortal <- constant_model(fertility = rbind(0:1, 0), survival = rbind(0, c(0.5, 1)))
  expect_match(expect_silent(part_text(immortal, "r0")), "without births in stage \"2\"")
  expect_match(part_text(2, "growth", "hour"), "100% an hour. It doubles in 1 hour.", fixed = TRUE)
  expect_error(report_part(2, "all"), class = "fluxpop_error_argument")
})

test_that("the template knits as it is", {
  skip_on_cran()
  local_figures()
  file <- file.path(withr::local_tempdir(), "mine.Rmd")
  rmarkdown::draft(file, "report", package = "fluxpop", edit = FALSE)
  page <- xml2::read_html(rmarkdown::render(file, envir = new.env(), quiet = TRUE))
  expect_match(found_in(page, "//body"), "declines by 6.6% a year")
})

test_that("advice for a continuous model is about deaths and moves", {
  build <- function(death, move, birth) {
    loss <- rbind(c(death + move, 0), c(-move, 0.4))
    continuous_model(rbind(young = c(0.01, birth), old = 0), loss)
  }
  rates <- c(death = 0.05, move = 0.5, birth = 2)
  found <- report_effects(do.call(build, as.list(rates)))
  rows <- match(
    c("death young young", "move young old", "birth old young"),
    paste(found$component, found$from, found$to)
  )
  expect_close(found$elasticity[rows], parameter_sensitivities(build, rates, "r0")$elasticity, 1e-6)
  expect_match(part_text(build(0.05, 0.5, 2), "sensitivities"), "from \"old\"|of \"old\"")
})

test_that("random years with seasons are reported over the whole year", {
  set.seed(1)
  herb <- example_model("dandelion")
  found <- report_effects(random_model(list(herb, herb)))
  expect_equal(found$elasticity, sensitivities(herb, "lambda_cycle")$elasticity, tolerance = 1e-4)
})

test_that("rounding does not change the meaning", {
  expect_match(part_text(constant_model(fertility = 150, survival = 0.5), "r0"), "by 99.67%")
  expect_match(part_text(1.00002, "growth"), "is 1.00002.", fixed = TRUE)
  expect_match(part_text(1.1, "growth", "century"), "7.3 centuries")
  expect_match(part_text(leslie_model(c(0, 0, 8), c(0.5, 0.25)), "structure"), "cycles about them")
})

test_that("a sparse model that is too large for whole matrices has a report", {
  skip_on_cran()
  skip_if_not_installed("Matrix")
  n <- 6000
  x <- constant_model(
    fertility = Matrix::sparseMatrix(rep(1, n), 1:n, x = 0.6, dims = c(n, n)),
    survival = Matrix::sparseMatrix(c(2:n, n), 1:n, x = 0.5)
  )
  text <- part_text(x, all_parts)
  for (phrase in c("grows by 10%", "is 1.2 times", "stable structure", "Nothing matters more")) {
    expect_match(text, phrase, fixed = TRUE)
  }
  set.seed(1)
  expect_match(part_text(random_model(list(x, x)), "sensitivities"), "Nothing matters.* 0.3%")
})

test_that("a report leads with the widest interval, and concludes no more than that supports", {
  skip_on_cran()
  set.seed(1)
  text <- part_text(example_model("hudsonia"), "growth")
  expect_match(text, "cannot tell whether the population grows.*0[.][89].* to 1[.].*which years")
  expect_no_match(text, "halves")
  fates <- data.frame(
    stage = c("a", "a", "b", "b"), fate = c("b", "dead", "b", "dead"), count = c(5, 5, 7, 3),
    offspring = c(0, 0, 6, 2)
  )
  few <- count_model(fates, "dead", "a")
  expect_match(part_text(few, "growth"), "cannot tell.*which individuals were sampled")
  expect_no_match(part_text(few, "r0"), "Cutting")
  many <- count_model(transform(fates, count = 99 * count, offspring = 99 * offspring), "dead", "a")
  expect_match(part_text(many, "growth"), "doubles in .* 95% interval")
  expect_match(part_text(many, "r0"), "Cutting every fertility by 25%.*at the estimated rates")
  expect_no_match(part_text(example_model("otter"), "growth"), "95%")
})

test_that("a fatal run that is ages away does not take over a report", {
  skip_on_cran()
  set.seed(1)
  births <- function(f) rbind(rep(f, 10), matrix(0, 9, 10))
  x <- random_model(
    fertility = list(births(0.4), births(0)),
    survival = rep(list(rbind(0, cbind(diag(0.8, 9), 0))), 2), prob = c(0.95, 0.05), step = "year"
  )
  expect_match(part_text(x, "growth"), "lasts, the population grows by 17% a year.*1.08e13")
  expect_match(part_text(x, "r0"), "R0 is above 1")
  expect_match(part_text(x, "sensitivities"), "Nothing matters more")
})

test_that("a crowded population is not said to grow for ever", {
  x <- density_model(example_model("otter"), "ricker", 100)
  expect_match(part_text(x, "growth"), "While it is rare, the population grows by 1.3% a year")
})
