life_file <- function(name) test_path("fixtures", "inputs", paste0("life-table-", name, ".csv"))

# The yearly rate of increase that solves the Euler-Lotka equation.
lotka <- function(age, births) {
  uniroot(function(r) sum(exp(-r * age) * births) - 1, c(-1, 1), tol = 1e-14)$root
}

shown_life_table <- function(code) {
  error <- expect_error(code, class = "fluxpop_error_table")
  eval(parse(text = error$code), new.env(parent = parent.frame()))
}

read_life <- function(x, census = "flow", ...) {
  suppressMessages(as_model(x, census = census, fecundity_per = "unit", ...))
}

# Egyptian women in 1997, from Box 7.1 of Preston, Heuveline & Guillot (2001), Demography: Measuring
# and Modeling Population Processes, Blackwell. It gives an intrinsic rate of 0.01424, and starts at
# age 15. The first four values here are made up, and have no effect on growth or R0.
egypt <- data.frame(
  age = c(0, 1, 5 * 1:9),
  nLx = c(0.96, 3.78, 4.7, 4.68, 4.66740, 4.63097, 4.58518, 4.53206, 4.46912, 4.39135, 4.28969),
  nFx = c(0, 0, 0, 0, 0.00567, 0.06627, 0.11204, 0.07889, 0.05075, 0.01590, 0.00610)
)

test_that("years lived give the published rate of increase", {
  x <- read_life(egypt, step = "5 years")
  expect_close(r0(x)$r0, sum(egypt$nLx * egypt$nFx))
  r <- log(growth_rate(x)$lambda_year)
  # A Leslie matrix puts half of a class's births at each of its ends, and Lotka's sum all of them
  # at its middle.
  expect_close(r, lotka(c(egypt$age, egypt$age + 5), rep(egypt$nLx * egypt$nFx / 2, 2)), 1e-9)
  expect_lt(abs(r - 0.01424), 5e-5)
  large <- stats::setNames(transform(egypt, nLx = 1e5 * nLx), c("x", "5Lx", "5Fx"))
  expect_equal(read_life(large, step = "5 years"), x)
  expect_refusal(read_life(egypt, "post"), "life_table", "flow")
  expect_refusal(read_life(egypt, survivorship = 0.5), "life_table", "scale")
  expect_refusal(read_life(transform(egypt, nLx = nLx / 2)), "table", "number born")
  expect_close(r0(read_life(transform(egypt, nLx = nLx / 2), survivorship = 0.5))$r0, r0(x)$r0)
  plain <- stats::setNames(egypt, c("age", "Lx", "fx"))
  lived <- shown_life_table(as_model(plain, census = "flow", fecundity_per = "unit"))
  expect_close(r0(lived)$r0, r0(x)$r0)
  counted <- data.frame(age = 0:2, Lx = c(870, 400, 90), mx = c(0, 2, 3))
  expect_close(r0(as_model(counted, census = "flow"))$r0, (245 * 2 + 45 * 3) / 870)
})

test_that("an open last class holds all the years that are left", {
  open <- data.frame(age = c("<1", "1-4", "5-9", "10+"), nLx = c(0.9, 3.3, 4, 12))
  open$fx <- c(0, 0, 0.1, 0.05)
  expect_close(r0(read_life(open))$r0, 4 * 0.1 + 12 * 0.05)
})

test_that("survivors, chances of death and death rates give one model", {
  skip_on_cran()
  age <- c(0, 1, 5, 10, 15)
  rate <- c(0.1, 0.02, 0.01, 0.03, 0.2)
  lx <- exp(-cumsum(c(0, diff(age) * rate[-5])))
  fx <- c(0, 0, 0.1, 0.2, 0.05)
  expected <- life_table_model(age, lx, 5 * fx, "flow", fecundity_per = "class")
  lived <- (lx + c(lx[-1], 0)) / 2 * c(diff(age), 5)
  expect_close(r0(expected)$r0, sum(lived * fx))
  expect_close(lifespan(expected)$mean[1], sum(lived) / sum(lived[1:2]))
  expect_equal(read_life(data.frame(age, nqx = 1 - c(lx[-1], 0) / lx, fx)), expected)
  expect_equal(read_life(data.frame(age, nMx = rate, fx), last_survival = 0), expected)
  expect_equal(read_life(data.frame(age, mx = rate, fx), last_survival = 0), expected)
  rates <- data.frame(age, nMx = rate, fx)
  expect_equal(shown_life_table(as_model(rates, census = "flow", fecundity_per = "unit")), expected)
  ax <- c(0.1, 1.5, 2.5, 2.5, 2.5)
  deaths <- lx - c(lx[-1], 0)
  central <- deaths / (c(diff(age), 5) * (lx - deaths) + ax * deaths)
  expect_equal(read_life(data.frame(age, nMx = central, nax = ax, fx), last_survival = 0), expected)
  expect_refusal(read_life(data.frame(age, lx, mx = rate)), "table", "`fecundity`")
})

test_that("yearly rates are not taken for those of five years in silence", {
  skip_on_cran()
  file <- life_file("annual-rates")
  expect_close(r0(shown_life_table(as_model(file, census = "flow")))$r0, 1.3214)
  x <- expect_silent(as_model(file, census = "flow", fecundity_per = "unit"))
  expect_close(r0(x)$r0, 1.3214)
  table <- stats::setNames(read.csv(file), c("age", "lx", "mx"))
  expect_caution(x <- as_model(table, census = "flow"), "fecundity_unit", "0.2643", "1.321")
  expect_named(cautions_of(x), "fecundity_unit")
  expect_caution(as_model(table, census = "post"), "fecundity_unit")
  x <- expect_silent(as_model(table, census = "flow", fecundity_per = "class"))
  expect_close(r0(x)$r0, 0.26428)
  expect_refusal(as_model(table, census = "flow", fecundity_per = "year"), "argument", "unit")
})

test_that("abridged ages are joined", {
  for (census in c("pre", "post")) {
    x <- expect_silent(as_model(life_file("abridged"), census = census, step = "5 years"))
    expect_close(r0(x)$r0, 1.62)
    expect_close(growth_rate(x)$lambda_year, 1.062665, 1e-6)
    expect_close(log(growth_rate(x)$lambda_year), lotka(5 * 1:3, c(0.72, 0.75, 0.15)), 1e-9)
  }
  table <- function(age, young) life_table_model(age, 5:1, young, "post")
  expect_refusal(table(c(0, 1, 5, 10, 15), c(0, 1, 1, 1, 1)), "life_table", "births at age 1")
  expect_refusal(table(c(0, 1, 5, 10, 25), c(0, 0, 1, 1, 1)), "life_table", "from 10 to 25")
  expect_refusal(table(c(0, 1, 2, 4, 5), c(0, 0, 1, 1, 1)), "life_table", "from 2 to 4")
})

test_that("an mx that gives the table's survival is deaths", {
  file <- life_file("mx-is-deaths")
  expect_message(x <- as_model(file, census = "flow"), "\"mx\" and \"qx\"")
  expect_close(r0(x)$r0, 1.24115)
  expect_equal(suppressMessages(as_model(file, census = "flow", fecundity = "fx")), x)
  gap <- read.csv(file)
  gap$mx[1] <- NA
  expect_close(r0(suppressMessages(as_model(gap, census = "flow")))$r0, 1.24115)
  # An ecologist's Fx is the eggs of the whole cohort.
  eggs <- data.frame(age = 0:2, lx = c(100, 50, 10), Fx = c(0, 100, 30), mx = c(0, 2, 3))
  expect_message(x <- as_model(eggs, census = "post"), "\"Fx\"")
  expect_close(r0(x)$r0, 1.3)
  expect_refusal(as_model(eggs), "table", "does not use \"Fx\"")
})

test_that("survivors may be called S(x), and any column may be named", {
  file <- life_file("survivors-Sx")
  x <- expect_silent(as_model(file, census = "post"))
  expect_close(c(growth_rate(x)$lambda, r0(x)$r0), c(1.1801887, 1.3), 1e-7)
  expect_equal(as_model(file, census = "post", age = "x (age)", survivorship = "S(x)"), x)
  expect_equal(shown_life_table(as_model(file)), x)
  other <- stats::setNames(read.csv(file), c("Alter", "S(x)", "Junge"))
  other[[2]] <- other[[2]] / 200
  expect_equal(as_model(other, census = "post", survivorship = "S(x)", fecundity = "Junge"), x)
})
