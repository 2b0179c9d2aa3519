exact_questions <- list(
  growth = growth_rate, r0 = r0, structure = stable_structure, lambda = sensitivities,
  cycle = function(x) sensitivities(x, "lambda_cycle"),
  r0_entries = function(x) sensitivities(x, "r0"), time = generation_time,
  parent_age = function(x) generation_time(x, "parent_age"),
  cohort = function(x) generation_time(x, "cohort")
)

# Without the fallback, so that the sparse solver itself must answer.
expect_same_answers <- function(x, questions = exact_questions) {
  dense <- lapply(questions, function(question) outcome(question(x)))
  sparse <- kept_sparse(x)
  rlang::env_binding_unlock(environment(r0), "fits_dense")
  rlang::local_bindings(fits_dense = function(sizes) FALSE, .env = environment(r0))
  found <- lapply(questions, function(question) outcome(question(sparse)))
  expect_identical(all.equal(dense, found, tolerance = 1e-9), TRUE)
}

# Each entry is there with chance `density`. With a `period`, stages pass between that many groups.
draw_life <- function(sizes, density, period = 1, immortal = FALSE) {
  draw <- function(rows, columns, share) {
    a <- matrix(runif(rows * columns) * (runif(rows * columns) < share), rows)
    a * ((row(a) - col(a) - 1) %% period == 0)
  }
  following <- c(sizes[-1], sizes[1])
  survival <- lapply(Map(draw, following, sizes, density), function(u) {
    t(t(u) / pmax(colSums(u), 1e-9) * if (immortal) 1 else runif(ncol(u), 0.3, 0.99))
  })
  meant(periodic_model(fertility = Map(draw, following, sizes, density / 2), survival = survival))
}

test_that("sparse and dense answers agree, for reducible and imprimitive life cycles too", {
  skip_on_cran_unless_sanitizing()
  set.seed(1)
  cases <- expand.grid(density = c(0.15, 0.3, 0.9), period = 1:2, seasons = 1:3)
  kinds <- vapply(seq_len(nrow(cases)), function(i) {
    sizes <- sample(2:12, cases$seasons[i], replace = TRUE)
    x <- draw_life(sizes, cases$density[i], cases$period[i], immortal = i %% 5 == 0)
    expect_same_answers(x)
    holds <- sparse_linkage(kept_sparse(x))
    checks <- diagnose(x)
    expect_identical(holds, checks$holds[match(c("irreducible", "primitive"), checks$check)])
    sum(holds)
  }, 0L)
  expect_setequal(kinds, 0:2)
  for (name in c("dandelion", "annual_plant")) {
    expect_same_answers(example_model(name))
  }
})

test_that("they agree where elimination leaves a core to iterate on", {
  set.seed(2)
  expect_same_answers(draw_life(200, 0.08))
  expect_same_answers(draw_life(c(120, 150), 0.25, period = 2))
  block <- function(scale) scale * matrix(runif(1e4), 100) / 50
  link <- diag(0.1, 100)
  none <- 0 * link
  chain <- rbind(cbind(block(0.6), none, none), cbind(link, block(1), none))
  chain <- constant_model(rbind(chain, cbind(none, link, block(0.8))))
  expect_same_answers(chain, exact_questions[c("growth", "structure", "lambda")])
})

test_that("100,000 ages solve the Euler-Lotka equation", {
  skip_on_cran_unless_sanitizing()
  age <- 1:1e5
  births <- 4e-4 * (age > 2e4)
  x <- leslie_model(births, rep(0.99995, 1e5 - 1))
  offspring <- births * 0.99995^(age - 1)
  r <- uniroot(function(r) log(sum(offspring * exp(-r * age))), c(0, 1e-3), tol = 1e-18)$root
  expect_close(growth_rate(x)$log_lambda, r)
  expect_close(r0(x)$r0, sum(offspring))
  expect_close(generation_time(x, "cohort")$generation_time, weighted.mean(age, offspring))
  expect_close(stable_structure(x)$proportion, proportions((0.99995 / exp(r))^(age - 1)))
  found <- sensitivities(x)
  parents <- offspring * exp(-r * age)
  expect_close(found$elasticity[found$to == "1"], parents[births > 0] / sum(age * parents))
})

test_that("numbers beyond the range of a double do no harm", {
  # Every eigenvalue has the same modulus, and survivorship falls to 1e-3010.
  once <- leslie_model(c(rep(0, 9999), 1e6), rep(0.5, 9999))
  expect_close(growth_rate(once)$log_lambda, (log(1e6) + 9999 * log(0.5)) / 1e4, 1e-13)
  expect_close(sensitivities(once)$elasticity, rep(1e-4, 1e4))
  expect_refusal(r0(once), "range")
  quick <- leslie_model(rep(2, 1e4), rep(0.5, 9999))
  expect_close(growth_rate(quick)$lambda, 2.5, 1e-13)
  expect_close(stable_structure(quick)$proportion[1:3], 0.8 * 0.2^(0:2))
})

test_that("a long row of patches has the growth and structure of a standing wave", {
  skip_on_cran_unless_sanitizing()
  x <- constant_model(ladder(2e4, 0.5, 0.25, 0.25))
  expect_close(growth_rate(x)$lambda, 0.5 + 0.5 * cos(pi / 20001), 1e-14)
  expect_close(stable_structure(x)$proportion, proportions(sin(1:2e4 * pi / 20001)), 1e-6)
  drifting <- constant_model(ladder(2e4, 0.5, 0.4, 0.1))
  expect_close(growth_rate(drifting)$lambda, 0.5 + 0.4 * cos(pi / 20001), 1e-14)
})

test_that("one good patch among many is found, wherever it lies", {
  for (at in c(100, 3001, 5900)) {
    x <- constant_model(ladder(6000, replace(rep(0.5, 6000), at, 0.8), 0.2, 0.2))
    expect_close(growth_rate(x)$lambda, 0.5 + sqrt(0.3^2 + 0.4^2), 1e-13)
    expect_close(stable_structure(x)$proportion[at + -1:1], c(1, 2, 1) / 6)
  }
})

test_that("vectors that rounding cannot fix are refused", {
  twins <- constant_model(ladder(6000, replace(rep(0.5, 6000), c(1000, 5000), 0.8), 0.2, 0.2))
  expect_close(growth_rate(twins)$lambda, 1, 1e-13)
  expect_refusal(stable_structure(twins), "convergence", "confirmed")
})

test_that("a large seasonal model's structure is carried from season to season", {
  set.seed(3)
  seasons <- replicate(3, well_mixed(6000, 6), simplify = FALSE)
  x <- periodic_model(seasons)
  numbers <- split(stable_structure(x)$abundance, rep(1:3, each = 6000))
  for (t in 1:3) {
    a <- seasons[[t]]
    after <- c(rowsum(sparse_values(a) * numbers[[t]][sparse_columns(a)], sparse_rows(a)))
    expect_close(after, growth_rate(x)$lambda * numbers[[t %% 3 + 1]], floor = 0)
  }
})

test_that("the elasticities of unlisted entries are 0, and their sensitivities unknown", {
  x <- example_model("turtle")
  found <- sensitivities(kept_sparse(x))
  expect_equal(as.matrix(found, "elasticity"), as.matrix(sensitivities(x), "elasticity"))
  expect_identical(is.na(as.matrix(found)), as.matrix(x) == 0)
  expect_true(anyNA(as.matrix(found[-2, ], "elasticity")))
})
