surviving <- function(x, ...) growth_rate(x, "surviving", ...)
wait_of <- function(x) growth_of(x, check_effort())$waiting_time
printed <- function(x) paste(utils::capture.output(print(x)), collapse = " ")

# The expected trials until n successes in a row.
run_wait <- function(p, n) (p^-n - 1) / (1 - p)

test_that("a population that grows for 1e13 years is not first called doomed", {
  withr::local_seed(1)
  x <- barren_years(10, prob = c(0.95, 0.05), step = "year")
  limit <- growth_rate(x)
  expect_identical(limit$log_lambda, -Inf)
  expect_equal(limit$waiting_time, run_wait(0.05, 10), tolerance = 1e-13)
  expect_true(lasts_long(limit))
  expect_match(printed(limit), "^While it lasts, the population grows by 17% a year.*1.08e13 years")
  expect_lt(abs(surviving(x)$log_lambda - 0.1545), 4e-4)
  expect_identical(surviving(x)$waiting_time, limit$waiting_time)
  expect_identical(r0(x)$r0, 0)
  expect_match(printed(r0(x)), "only in the limit.*surviving")
  root <- r0(x, "surviving")
  expect_identical(root$definition, "surviving")
  expect_lt(abs(surviving(divide_fertility(x, root$r0))$log_lambda), 5e-4)
  time <- generation_time(x, "surviving", tol = 1e-3)
  expect_equal(time$generation_time, log(root$r0) / 0.1545, tolerance = 5e-3)
  expect_match(printed(time), "while the population lasts")
  expect_named(summary(x, tol = 1e-3)[2:4], c("surviving_growth", "surviving_r0", "growth"))
})

test_that("a catastrophe in one year of ten leaves doubling until then", {
  x <- random_model(mats("1 1; 1 1", "0 0; 0 0", "5 0; 0 .5"), prob = c(0.9, 0.1, 0))
  limit <- growth_rate(x)
  expect_equal(limit$waiting_time, 10)
  expect_false(lasts_long(limit))
  expect_match(printed(limit), "^The population is certain to die out, after 10 steps.* by 100%")
  expect_identical(surviving(x)$method, "exact")
  expect_equal(surviving(x)$lambda, 2)
  expect_equal(stable_structure(x, definition = "surviving")$proportion, c(0.5, 0.5))
  expect_equal(sensitivities(x, definition = "surviving")$elasticity, rep(c(0.25, 0), c(4, 8)))
  expect_equal(stochastic_elasticities(x, definition = "surviving")$elasticity_mean, rep(0.25, 4))
})

test_that("a long wait is judged in real time", {
  long <- function(...) lasts_long(growth_rate(random_model(list(2, 0), prob = c(1, 1e-7), ...)))
  expect_true(long())
  expect_true(long(step = "day"))
  expect_false(long(step = "hour"))
  expect_true(lasts_long(growth_rate(2)))
})

test_that("waits keep their digits, however long", {
  for (ages in c(2, 30, 70, 200)) {
    wait <- wait_of(barren_years(ages, prob = c(0.9, 0.1)))
    expect_equal(wait, run_wait(0.1, ages), tolerance = 1e-12)
  }
  expect_identical(wait_of(barren_years(40, prob = c(1, 1e-10))), .Machine$double.xmax)
  expect_identical(growth_rate(mat("0 0 0; 1 0 0; 0 1 0"))$waiting_time, 3)
  expect_identical(surviving(random_model(mats("0 0; 1 0", "0 0; 2 0")))$log_lambda, -Inf)
})

test_that("waits agree with a linear system over all sets of stages", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  sparse <- function(rows, cols) matrix(stats::rbinom(rows * cols, 1, 0.35), rows)
  waits <- replicate(60, {
    sizes <- c(4, if (stats::runif(1) < 0.5) 3)
    year <- function() periodic_model(Map(sparse, c(sizes[-1], 4), sizes))
    chain <- prop.table(matrix(stats::runif(9), 3) * (1 - diag(stats::rbinom(3, 1, 0.5))), 1)
    x <- suppressWarnings(random_model(list(year(), year(), year()), transition = chain))
    if (is_doomed(x)) c(wait_of(x), literal_wait(x)) else c(NA, NA)
  })
  expect_gt(sum(!is.na(waits[1, ])), 20)
  expect_equal(waits[1, ], waits[2, ], tolerance = 1e-10)
})

test_that("someone can last just when the search of all sets finds survivors", {
  withr::local_seed(1)
  lasts <- replicate(80, {
    years <- replicate(3, matrix(stats::rbinom(16, 1, 0.12), 4), simplify = FALSE)
    chain <- prop.table(matrix(stats::runif(9), 3) * (1 - diag(stats::rbinom(3, 1, 0.7))), 1)
    x <- suppressWarnings(random_model(years, transition = chain))
    c(can_last(x), .Call(C_survivors, x$projection, x$chain, 1e-11, 1e9)$status != "dies_out")
  })
  expect_setequal(lasts[1, ], c(TRUE, FALSE))
  expect_identical(lasts[1, ], lasts[2, ])
})

test_that("growth and structure are those of all surviving runs, enumerated", {
  withr::local_seed(1)
  years <- mats(".6 2; .5 0", "0 0; .7 0")
  seasonal <- lapply(years, function(a) periodic_model(list(rbind(a, a[2, ]), mat("1 0 0; 0 1 1"))))
  for (x in list(
    random_model(years, prob = c(0.6, 0.4)),
    random_model(years, transition = mat(".7 .3; .6 .4")),
    random_model(seasonal, transition = mat(".7 .3; .6 .4")),
    barren_years(3, prob = c(0.7, 0.3))
  )) {
    expect_lt(abs(surviving(x)$log_lambda - literal_surviving_growth(x, 17)), 6e-4)
    found <- stable_structure(x, tol = 5e-4, definition = "surviving")
    literal <- literal_survivors(x, 17)$structure
    expect_lt(max(abs(found$proportion[seq_along(literal)] - literal)), 3e-3)
  }
})

test_that("elasticities are the slopes of surviving growth and R0", {
  withr::local_seed(1)
  x <- barren_years(3, prob = c(0.7, 0.3))
  entries <- entry_coordinates(x, "r0")
  found <- sensitivities(x, "r0", tol = 5e-4, definition = "surviving")
  at <- which(found$environment == "barren" & found$value > 0)[1]
  ends <- lapply(c(-0.1, 0.1), function(h) with_entries(x, replace(entries, at, 0.8 * exp(h))))
  slope <- function(f) diff(vapply(ends, f, 0)) / 0.2
  expect_lt(abs(slope(function(y) log(r0(y, "surviving")$r0)) - found$elasticity[at]), 5e-3)
  found <- sensitivities(x, tol = 5e-4, definition = "surviving")
  expect_identical(found$value, entry_values(x$projection))
  expect_equal(sum(found$elasticity), 1)
  rare <- barren_years(7, prob = c(0.9, 0.1))
  expect_warning(
    rare <- stochastic_elasticities(rare, steps = 1e3, definition = "surviving"),
    class = "fluxpop_warning_rare"
  )
  expect_equal(sum(rare$elasticity), 1)
  own <- found$elasticity[found$environment == "barren" & found$value > 0][1]
  expect_lt(abs(slope(function(y) surviving(y)$log_lambda) - own), 3e-3)
})

test_that("without a fatal run, the definitions agree", {
  x <- example_model("two_environments")
  same <- function(verb) {
    expect_identical(
      c(withr::with_seed(1, verb(x, steps = 1e4, definition = "surviving"))),
      c(withr::with_seed(1, verb(x, steps = 1e4)))
    )
  }
  lapply(list(growth_rate, stable_structure, sensitivities, stochastic_elasticities), same)
  same(generation_time)
  expect_identical(surviving(example_model("otter"))$waiting_time, Inf)
})

test_that("the group that lasts longest sets the rate, and a lost one is named", {
  withr::local_seed(1)
  apart <- mats("3 0; 0 1.1", "0 0; 0 1.1", "3 0; 0 0")
  expect_equal(surviving(random_model(apart, prob = c(0.7, 0.2, 0.1)))$lambda, 1.1)
  expect_equal(surviving(random_model(apart, prob = c(0.7, 0.1, 0.2)))$lambda, 3)
  expect_refusal(surviving(random_model(apart)), "not_unique")
  old_age <- function(stay) {
    years <- lapply(barren_years(10)$projection, function(a) {
      unname(rbind(cbind(a, 0), c(rep(0, 9), 0.5, stay)))
    })
    random_model(years, prob = c(0.95, 0.05))
  }
  expect_equal(wait_of(old_age(0)), run_wait(0.05, 10) + 1, tolerance = 1e-14)
  expect_lt(abs(surviving(old_age(0))$log_lambda - 0.1545), 4e-4)
  expect_equal(surviving(old_age(0.5))$lambda, 0.5)
  expect_match(printed(growth_rate(old_age(0.5))), "^The group of.*grows by 17%.*declines by 50%")
})

test_that("refusals point to the definition that has an answer", {
  skip_on_cran_unless_sanitizing()
  x <- barren_years(3)
  for (verb in list(stable_structure, sensitivities, stochastic_elasticities, generation_time)) {
    expect_refusal(verb(x), "dies_out", "surviving")
  }
  expect_refusal(sensitivities(x, "r0"), "dies_out", "surviving")
  expect_refusal(stable_structure(x, definition = "expectation"), "argument")
})

# Late breeders have a set of occupied stages for each pattern of recent births.
late_breeders <- function(ages, young, barren) {
  x <- barren_years(ages, 3, prob = c(1 - barren, barren))
  x$fertility$usual[1, seq_len(young)] <- 0
  with_parts(x, x$fertility, x$survival)
}

literal_deaths <- function(x, runs) {
  n <- matrix(1, ncol(x$projection[[1]]), runs)
  lived <- NULL
  for (step in 1:1e4) {
    usual <- stats::runif(ncol(n)) < x$chain$stationary[1]
    n <- sign(x$survival[[1]] %*% n + x$fertility[[1]] %*% n * rep(usual, each = nrow(n)))
    lived <- c(lived, rep(step, sum(colSums(n) == 0)))
    n <- n[, colSums(n) > 0, drop = FALSE]
    if (ncol(n) == 0) {
      return(lived)
    }
  }
}

test_that("large automata give the wait of a literal simulation, or say that it is rough", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  for (young in c(11, 22)) {
    x <- late_breeders(young + 2, young, 0.6)
    wait <- fatal_wait(x)
    expect_identical(wait$kind, if (young == 11) "exact" else "rough")
    expect_equal(wait$steps, mean(literal_deaths(x, 2000)), tolerance = 0.08)
  }
  limit <- growth_rate(x)
  expect_identical(limit$waiting_time, wait$steps)
  expect_match(printed(limit), "after roughly.*1,000 simulated waits.*3%")
  rare <- growth_rate(late_breeders(24, 22, 0.01))
  expect_identical(rare$waiting_time, NA_real_)
  expect_match(printed(rare), "after more than.*too long to simulate")
  expect_refusal(surviving(x), "limit")
})

test_that("restarts and a cut chain agree with the whole chain, to the error that they state", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(1)
  x <- late_breeders(7, 3, 0.2)
  whole <- surviving(x)
  restarted <- replace(x, "surviving", list(list(trace = longest_lasting(x))))
  error <- -log(trace_share) / whole$waiting_time
  expect_lt(abs(growth_of(restarted, check_effort())$log_lambda - whole$log_lambda), error + 5e-4)
  moves <- surviving_moves(x$chain, .Call(C_survivors, x$projection, x$chain, 1e-11, 1e9))
  cut <- replace(x, "surviving", list(surviving_chain(x, moves, 12)))
  error <- sum(moves$frequency[-(1:12)])
  expect_gt(error, 0)
  expect_lt(abs(growth_of(cut, check_effort())$log_lambda - whole$log_lambda), error + 5e-4)
  large <- late_breeders(18, 15, 0.45)
  expect_warning(surviving_model(large), class = "fluxpop_warning_approximate")
})
