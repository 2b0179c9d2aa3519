test_that("constant rates give birth times the inverse of loss", {
  birth <- mat("0 .5 3; .1 0 0; 0 0 0")
  loss <- mat("1.2 0 -.1; -.3 .5 0; 0 -.4 7")
  found <- next_generation(continuous_model(birth, loss))
  expect_equal(unname(as.matrix(found)), birth %*% solve(loss), tolerance = 1e-13)
  expect_identical(found$se, rep(0, 9))
  cut <- next_generation(continuous_model(birth, loss, period = 2, seasons = 3))
  total <- tapply(cut$offspring, cut[c("to", "from")], sum) / 3
  expect_equal(unname(total), birth %*% solve(loss), tolerance = 1e-12)
})

test_that("the spectral radius is R0, however few the seasons", {
  pulse <- function(t) rbind(c(0, 200 * (abs(t %% 1 - 0.31) < 0.02)), c(9, 0))
  models <- list(
    vector_disease(seasons = 1), vector_disease(seasons = c(0, 0.1, 0.7)),
    continuous_model(pulse, diag(c(6, 12)), 1, seasons = 4),
    continuous_model(mats("0 3; 0 0", "0 0; 0 0"), mats("1.2 0; -.3 .5", ".8 0; -.7 .4"), 5),
    continuous_model(mats("1 0; 1 4", "2 0; 0 0"), diag(2), 3)
  )
  for (x in models) {
    found <- expect_silent(next_generation(x))
    expect_equal(spectral_radius(as.matrix(found)), r0(x, tol = 1e-10)$r0, tolerance = 1e-8)
  }
})

test_that("each entry is within its error of a double integral", {
  # With one stage and constant deaths, numbers at the threshold have a closed form.
  cases <- list(
    smooth = list(function(t) 3 + 2 * cos(2 * pi * t), function(t) 3 * t + sin(2 * pi * t) / pi),
    jump = list(function(t) 1 + 4 * (t %% 1 < 0.3), function(t) t + 4 * pmin(t, 0.3))
  )
  area <- function(f, from, to) {
    ends <- unique(c(from, min(max(0.3, from), to), to))
    parts <- seq_along(ends)[-1]
    sum(vapply(parts, function(i) integrate(f, ends[i - 1], ends[i], rel.tol = 1e-13)$value, 0))
  }
  for (case in cases) {
    birth <- case[[1]]
    born <- function(t) birth(t) * exp(2 * (case[[2]](t) / case[[2]](1) - t))
    entry <- function(to, from) {
      young <- Vectorize(function(t) {
        rate <- function(u) birth(u) * exp(-2 * (u - t))
        area(rate, to, to + 0.5) / expm1(2) +
          if (t < to + 0.5) area(rate, max(t, to), to + 0.5) else 0
      })
      area(function(t) born(t) * young(t), from, from + 0.5) / area(born, from, from + 0.5)
    }
    found <- next_generation(continuous_model(birth, 2, 1, seasons = 2))
    error <- abs(found$offspring - mapply(entry, c(0, 0.5, 0, 0.5), c(0, 0, 0.5, 0.5)))
    expect_true(all(error <= found$se + 1e-13))
    expect_lt(max(found$se), 1e-7)
  }
})

test_that("only those who can reach an immortal breeder have endless offspring", {
  loss <- mat("2 0 0 0; -1 0 0 0; 0 0 2 0; 0 0 -1 0")
  found <- next_generation(continuous_model(mat("0 1 3 0; 0 0 0 0; 1 0 0 0; 0 0 0 0"), loss))
  expect_equal(found$offspring, c(Inf, 0, 0.5, 0, Inf, 0, 0, 0, 1.5, rep(0, 7)))
})

test_that("seasons alone and averaged rates stand beside the true R0", {
  found <- r0_by_season(vector_disease(seasons = c(0, 0.25)))
  bites <- 10 + 8 / (2 * pi) / c(0.25, -0.75)
  expect_equal(found$r0_alone, sqrt(bites * 9 / 72), tolerance = 1e-9)
  expect_equal(found$r0_averaged, rep(sqrt(90 / 72), 2), tolerance = 1e-9)
  expect_lte(abs(found$r0[1] - r0(vector_disease(), tol = 1e-12)$r0), found$se[1])
  expect_output(print(found), "rates give\\s1.118")
  steps <- r0_by_season(periodic_model(fertility = list(1, 2), survival = list(0.2, 0.6)))
  expect_equal(steps$r0_averaged, c(2.5, 2.5))
  expect_identical(names(steps), names(found))
})
