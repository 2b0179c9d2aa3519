records_file <- function(name) test_path("fixtures", "inputs", paste0(name, ".csv"))

read_records <- function(name, ...) suppressMessages(as_model(records_file(name), ...))

expect_lambda <- function(model, expected) expect_close(growth_rate(model)$lambda, expected, 1e-6)

# Most of the files are one study, written down in different ways.
base_matrix <- rbind(c(1 / 8, 3 / 10), c(4 / 8, 6 / 10))

expect_base <- function(model) {
  stages <- c("small", "large")
  expect_close(projection_of(model)[[1]][stages, stages], base_matrix)
}

# The model from the code that an error shows, or NULL if it shows none.
shown_model <- function(code, caller = parent.frame()) {
  error <- expect_error(code, class = "fluxpop_error_table")
  if (!is.null(error$code)) {
    suppressMessages(eval(parse(text = error$code), new.env(parent = caller)))
  }
}

test_that("one study gives one model, however it was written down", {
  skip_on_cran()
  for (name in paste0("census-", c("base", "dates-day-first", "survival-flag", "two-field-days"))) {
    expect_base(expect_no_warning(read_records(name)))
    expect_base(shown_model(read_matrices(records_file(name))))
  }
  expect_base(expect_no_warning(read_records("census-wide-newest-first", breeding = "large")))
  flagged <- read_records("census-survival-flag")
  expect_match(cautions_of(flagged), "\"survival\" as `survived`", fixed = TRUE, all = FALSE)
})

test_that("labels that are no stages give a warning", {
  skip_on_cran()
  expect_caution(read_records("census-missing-word"), "names", "\"missing\"")
  expect_base(read_records("census-missing-word", death = c("dead", "missing")))
  expect_caution(read_records("census-typo-once"), "names", "\"lagre\"")
  plants <- read.csv(records_file("census-base"))
  wide_letters <- "\uff53\uff4d\uff41\uff4c\uff4c"
  for (label in c("<b>small</b>", "small\tmore", "\033[32msmall\033[0m", wide_letters)) {
    plants$stage[1] <- label
    expect_caution(suppressMessages(as_model(plants)), "names", "beside \"small\"")
  }
})

test_that("species are pooled with a warning, picked, or each given a model", {
  skip_on_cran()
  expect_caution(read_records("census-two-species"), "groups", "\"species\"")
  expect_base(expect_no_warning(read_records("census-two-species", which = "Alpha")))
  beta <- read_records("census-two-species", which = "Beta")
  expect_lambda(beta, 1.3843229)
  expect_match(cautions_of(beta), "left out 31", all = FALSE)
  expect_refusal(read_records("census-two-species", which = "Gamma"), "argument", "\"Gamma\"")
  each <- read_records("census-two-species", by = "species")
  expect_close(screen_models(each)$lambda, c(0.8168196, 1.3843229), 1e-6)

  reused <- read.csv(records_file("census-two-species"))
  reused$tag <- reused$tag %% 100
  expect_refusal(as_model(reused), "table", "Tags repeat", "\"species\"")
  expect_lambda(suppressMessages(as_model(reused, which = "Beta")), 1.3843229)
  expect_lambda(suppressMessages(as_model(reused, by = "species"))$Beta, 1.3843229)
  pooled <- suppressWarnings(read_records("census-two-species"))
  sited <- suppressMessages(as_model(reused, site = "species"))
  expect_equal(projection_of(sited), projection_of(pooled))
})

test_that("the builders' arguments are passed on", {
  skip_on_cran()
  expect_caution(read_records("census-new-plots", breeding = "large"), "sites", "8 recruits")
  expect_lambda(read_records("census-new-plots", breeding = "large", site = FALSE), 1.236133)
  expect_refusal(read_records("census-resurrected"), "entry", "\"6\"", "\"8\"", "revived")
  expect_lambda(suppressWarnings(read_records("census-resurrected", revived = "alive")), 0.8563687)
  years <- suppressWarnings(read_records("census-dormant-years", dormant = "dormant", pool = FALSE))
  entries <- as.data.frame(years)
  asleep <- entries[entries$to == "dormant" & entries$value > 0, ]
  expect_equal(unique(as.character(asleep$environment)), "2021")
  expect_close(asleep$value, c(1 / 5, 1 / 5))
})

test_that("wide columns are matched by their year", {
  skip_on_cran()
  expect_lambda(expect_no_warning(read_records("census-wide-flags", breeding = "large")), 0.8486551)
  later <- "census-wide-offspring-later-years"
  expect_lambda(read_records(later), 1.108426)
  expect_lambda(shown_model(read_matrices(records_file(later))), 1.108426)
  banked <- read_records(
    "census-wide-two-newborn",
    offspring = c("bank_2021", "sdl_2021", "bank_2022", "sdl_2022"), newborn = c("seed", "small"),
    known = list(survival = c("seed -> seed" = 0.3, "seed -> small" = 0.1))
  )
  expect_lambda(banked, 0.9606422)
})

test_that("a column of 0 and 1 gives the deaths among fates", {
  skip_on_cran()
  expect_lambda(read_records("fates-survival-column", newborn = "small"), 0.8772002)
  for (death in list("dead", NA)) {
    model <- read_records("fates-survival-column", newborn = "small", death = death)
    expect_lambda(model, 0.8772002)
  }
})

test_that("continuous sizes need classes", {
  skip_on_cran()
  expect_refusal(read_records("sizes-continuous"), "table", "from 2.3 to 30.6", "`breaks`")
  plants <- read.csv(records_file("sizes-continuous"))
  class <- lapply(plants[1:2], function(size) factor(size >= 15, c(FALSE, TRUE)))
  expected <- unclass(table(class$sizeNext, class$size))
  expected[1, ] <- expected[1, ] + tapply(plants$seeds, class$size, sum)
  expected <- t(t(expected) / c(table(class$size)))
  for (size in list(NULL, "size", c("size", "sizeNext"))) {
    given <- list(plants, breaks = c(0, 15, Inf), offspring = "seeds")
    given$size <- size
    expect_close(projection_of(suppressMessages(do.call(as_model, given))), expected)
  }

  long <- read.csv(records_file("census-base"))
  long$altura <- c(small = 2, large = 12)[long$stage] + long$tag / 7 + (long$year - 2020) / 3
  long <- long[long$stage != "dead", names(long) != "stage"]
  expect_refusal(as_model(long), "table", "\"altura\" as `size`", "`breaks`")
  expect_base(suppressMessages(as_model(long, breaks = c(small = 0, large = 10, Inf))))
})

test_that("no call is shown where it would be a guess", {
  skip_on_cran()
  unsettled <- c(
    "census-new-plots", "census-wide-flags", "census-wide-newest-first", "census-wide-two-newborn",
    "fates-survival-column", "sizes-continuous"
  )
  for (name in unsettled) {
    expect_null(shown_model(read_records(name)))
    expect_null(shown_model(read_matrices(records_file(name))))
  }
  plants <- read.csv(records_file("census-base"))
  plants <- cbind(plants[1:3], fruits = 7 * plants$offspring)
  expect_base(shown_model(as_model(plants)))
})

test_that("records in another language are read by their structure", {
  skip_on_cran()
  plants <- read.csv(records_file("census-base"))
  plants$stage <- sub("dead", "seca", plants$stage)
  names(plants) <- c("marca", "censo", "etapa", "hijos")
  said <- paste(testthat::capture_messages(model <- as_model(plants[4:1])), collapse = " ")
  expect_base(model)
  roles <- c(id = "marca", time = "censo", death = "seca", offspring = "hijos")
  for (role in sprintf("\"%s\" as `%s`", roles, names(roles))) {
    expect_match(gsub("\\s+", " ", said), role, fixed = TRUE)
  }
  # Leaves are not offspring, and a last label is not death if others vanish without it.
  expect_refusal(as_model(transform(plants, hijos = hijos + 2)), "table", "`offspring`")
  expect_refusal(as_model(plants[-11, ]), "table", "\"seca\"", "`death`")
  expect_base(suppressMessages(as_model(plants[-11, ], death = "seca")))
  coded <- transform(plants, etapa = match(etapa, c("small", "large", "seca")))
  expect_close(projection_of(suppressMessages(as_model(coded, stage = "etapa"))), base_matrix)
})
