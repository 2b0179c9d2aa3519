history_names <- c(
  "life_expectancy", "longevity", "keyfitz_entropy", "survival_shape", "fertility_shape"
)

# From formulas for survivorship and fecundity, which are smooth between `ends`.
literal_history <- function(alive, fecundity, ends, from = 0) {
  area <- function(f, until = max(ends)) {
    cuts <- c(ends[ends < until], until)
    part <- function(a, b) integrate(f, a, b, rel.tol = 1e-11)$value
    sum(mapply(part, utils::head(cuts, -1), cuts[-1]))
  }
  last <- uniroot(function(a) alive(a) - 0.01, range(ends), tol = 1e-13)$root
  c(
    area(alive), last, area(function(a) -alive(a) * log(alive(a))) / area(alive),
    0.5 - area(function(a) log(alive(a)), last) / log(0.01) / last,
    area(function(a) (last - a) * fecundity(a), last) / area(fecundity, last) / (last - from) - 0.5
  )
}

test_that("a constant hazard has entropy 1 and no shape", {
  for (x in list(continuous_model(2, 0.5), continuous_model(2, 0.5, period = 0.3, seasons = 2))) {
    expect_close(life_history(x)[history_names], c(2, 2 * log(100), 1, 0, 0), 1e-9)
  }
})

test_that("Erlang lifetimes follow the gamma distribution", {
  x <- continuous_model(mat("0 0 5; 0 0 0; 0 0 0"), mat("2 0 0; -2 2 0; 0 -2 2"))
  alive <- function(a) pgamma(a, 3, 2, lower.tail = FALSE)
  exact <- literal_history(alive, function(a) 5 * dpois(2, 2 * a) / alive(a), 0:30)
  expect_close(life_history(x)[history_names], exact, 1e-9)
})

test_that("seasonal lives are within their errors of integrals", {
  birth <- function(t) (t %% 1 < 0.25) * (3 + sin(2 * pi * t))
  x <- continuous_model(birth, function(t) 1 + 0.9 * cos(2 * pi * t), 1, seasons = 2)
  alive <- function(a) exp(0.45 * sin(2 * pi * a) / pi - a)
  exact <- literal_history(alive, function(a) birth(a + 0.5), 0:160 / 4, 0.5)
  found <- life_history(x, 1, start = 2)
  errors <- unlist(found[c("se", paste0(history_names[-1], "_se"))])
  expect_true(all(abs(unlist(found[history_names]) - exact) <= errors + 1e-11))
  expect_lt(max(errors), 1e-6)
})

test_that("switching mixes the lives of all runs of environments", {
  switching <- mat("-1 1; 2 -2")
  x <- continuous_model(list(3, 1), list(0.5, 2), switching = switching)
  modes <- eigen(t(switching) - diag(c(0.5, 2)))
  for (previous in list(NULL, 2)) {
    weights <- solve(modes$vectors, if (is.null(previous)) c(2, 1) / 3 else 0:1)
    places <- function(a) modes$vectors %*% (weights * exp(outer(modes$values, a)))
    alive <- function(a) colSums(places(a))
    exact <- literal_history(alive, function(a) colSums(c(3, 1) * places(a)) / alive(a), 0:50)
    expect_close(life_history(x, previous = previous)[history_names], exact, 1e-8)
  }
})

test_that("the immortal and the barren leave figures without a value", {
  x <- continuous_model(mat("0 1; 0 0"), mat("1 0; -.1 0"))
  found <- life_history(x)
  expect_identical(unname(unlist(found[history_names])), c(Inf, Inf, NA, NA, NA))
  expect_equal(life_history(x, alive = 0.55)$longevity, log(2))
  barren <- life_history(continuous_model(mat("1 0; 1 0"), diag(2)), c(0, 1))
  expect_identical(barren$fertility_shape, NA_real_)
})
