sheet_of <- function(...) {
  path <- tempfile(fileext = ".csv")
  writeLines(c(...), path)
  path
}

formula_squares <- c(
  "fertility,,", ",young,adult", "young,,f * s", "adult,,", ",,",
  "survival,,", ",young,adult", "young,0,-", "adult,s,0.5"
)
formula_list <- c(
  "from,to,component,formula", "adult,young,fertility,f * s", "young,adult,survival,s",
  "adult,adult,survival,0.5"
)

test_that("formulas and rates are read in each layout, from a path or a data frame", {
  rates <- c("rate,value", "f,2", "s,0.3")
  files <- list(
    sheet_of(formula_squares, "", rates), sheet_of(rates, formula_squares[-5]),
    sheet_of(formula_list[1:2], "", formula_list[3:4], "", "Rates", "f,1 + 1", "s,30%"),
    sheet_of(formula_list, "parameters", "f,s", "2,0.3"),
    sheet_of(chartr(",.", ";,", c(formula_list, "", rates))),
    sheet_of(
      "F,young,adult,,U,young,adult", "young,,f*s,,young,,", "adult,,,,adult,s,0.5", "", rates
    )
  )
  for (file in files) {
    x <- as_model(file)
    expect_close(x[c("fertility", "survival")], c(0, 0, 0.6, 0, 0, 0.3, 0, 0.5))
    expect_setequal(shown_rates(vital_of(x)), c("f", "s"))
  }
  expected <- as_model(files[[1]])$projection
  expect_equal(as_model(read.csv(files[[1]]))$projection, expected)
  table <- read.csv(sheet_of(formula_list))
  expect_equal(as_model(table, rates = c(f = 2, s = 0.3))$projection, expected)
  expect_equal(as_model(table, rates = read.csv(sheet_of(rates)))$projection, expected)
  expect_close(r0(as_model(files[[1]], rates = list(f = 4)))$r0, 4 * 0.3 * 0.3 / 0.5)
  turned <- as_model(files[[1]], transpose = TRUE)
  expect_equal(turned$projection[[1]], t(expected[[1]]))
  deer <- as_model(system.file("extdata", "deer.csv", package = "fluxpop"))
  expect_close(r0(deer)$r0, 0.5 * 0.8 / 0.2 * 0.8 * 0.9 * 0.8)
})

test_that("seasons, environments and their chances come from tables or arguments", {
  seasons <- c("", "season,f", "wet,2", "dry,0")
  years <- c("", "environment,s,prob", "good,0.4,0.75", "bad,0.1,0.25")
  x <- as_model(sheet_of(formula_list, seasons, years), step = "half-year")
  expected <- as_model(
    sheet_of(formula_squares),
    seasons = data.frame(season = c("wet", "dry"), f = c(2, 0)), prob = c(0.75, 0.25),
    environments = data.frame(environment = c("good", "bad"), s = c(0.4, 0.1)), step = "half-year"
  )
  expect_equal(x$projection, expected$projection)
  expect_close(chain_of(x)$stationary, c(0.75, 0.25))
  expect_close(sapply(x$fertility, sum), c(0.8, 0, 0.2, 0))
  chain <- c("", "transition,good,bad", "good,0.9,0.1", "bad,0.4,0.6")
  expect_message(x <- as_model(sheet_of(formula_list, seasons, years, chain)), "\"prob\"")
  expect_close(chain_of(x)$stationary, c(0.8, 0.2))
})

test_that("a workbook's sheets are known by their names", {
  grid <- function(sheet, ...) {
    new_grid(split_cells(paste0(c(...), "\n", collapse = ""), ","), NULL, sheet = sheet)
  }
  grids <- list(
    grid("Fertility", formula_squares[2:4]), grid("matU", formula_squares[7:9]), grid("empty", ""),
    grid("rates", "f,2"), grid("Seasons", "month,s", "May,0.3", "June,0.1")
  )
  x <- formula_model(grids, reading_options(), list(), list(clonal = "fertility"), NULL)
  expect_close(sapply(x$fertility, sum), c(0.6, 0.2))
  expect_equal(model_seasons(x), c("May", "June"))
})

test_that("a faulty formula is named by its cell, and never run", {
  skip_on_cran()
  read <- function(...) as_model(sheet_of(...), rates = c(f = 2, s = 0.3))
  with_cell <- function(text) read(sub("f * s", text, formula_squares, fixed = TRUE))
  expect_refusal(with_cell("ff * s"), "formula", "cell C3", "nearest known name is \"f\"")
  expect_refusal(with_cell("stop({f})"), "formula", "cell C3", "\"stop\"")
  expect_refusal(with_cell("2 f"), "formula", "cell C3", "not a formula")
  expect_refusal(read(formula_list, formula_list[3]), "entry", "cell D5", "repeats")
  expect_refusal(read(formula_list, "young,young,survival,"), "formula", "cell D5")
  expect_refusal(read(formula_squares[7:9]), "split", "titled \"fertility\"")
  expect_refusal(read("from,to,formula", "a,a,f * s"), "split", "cell C2", "component")
  expect_refusal(read(formula_list[1:2]), "split", "all fertility")
  expect_refusal(as_model(sheet_of(formula_squares)), "formula", "cell C3", "`rates`")
})

test_that("a slip among numbers is not taken for a formula", {
  skip_on_cran()
  for (slip in c("O.3", "0.3x", "1/3", "2*x")) {
    lines <- sub("f * s", "2", sub(",s,", sprintf(",%s,", slip), formula_squares), fixed = TRUE)
    expect_refusal(as_model(sheet_of(lines)), "entry", "not a number")
    expect_refusal(as_model(sheet_of("Vital rates", lines)), "entry", "not a number")
  }
})

test_that("rates by stage go to stage_model() if they have durations", {
  skip_on_cran()
  lines <- c("stage,survival,duration,fertility", "chick,0.4,1,0", "young,0.8,3,0", "old,0.9,Inf,2")
  expected <- stage_model(c(chick = 0.4, young = 0.8, old = 0.9), c(1, 3, Inf), c(0, 0, 2))
  expect_equal(as_model(sheet_of(lines)), expected)
  table <- read.csv(sheet_of(sub("fertility", "eggs", lines)))
  expect_refusal(as_model(table), "table", "stage_model(", "alive at the next census")
  expect_equal(as_model(table, fertility = "eggs"), expected)
  expect_refusal(as_model(table[-3]), "table", "leslie_model(", "`duration` for stage_model()")
})

test_that("a table's formulas may use the population's numbers", {
  table <- data.frame(
    from = "a", to = "a", component = c("fertility", "survival"),
    formula = c("2 * exp(-(N + n[a]) / 100)", "0.5")
  )
  expect_equal(equilibrium(as_model(table))$abundance, 50 * log(4))
})
