drawn_entries <- function(model, replicates, ...) {
  design <- if (...length() > 0) size_design(model, ...) else records_of(model)
  layout <- sample_layout(model, design)
  design <- posterior_design(design, layout, needed_entries(model, layout))
  matrix(.Call(C_resample, design, replicates, TRUE)$entries, ncol = replicates)
}

test_that("the posterior is a mixture of betas and gammas", {
  withr::local_seed(1)
  drawn <- drawn_entries(constant_model(fertility = 0.4, survival = 0.7), 2e4, 10)
  mixed <- function(cdf) integrate(cdf, 0, 1)$value
  for (at in c(0.4, 0.6, 0.9)) {
    births <- mixed(function(u) pgamma(10 * at, 4 + u))
    survival <- mixed(function(u) pbeta(at, 7 + u, 4 - u))
    expect_within_se(rowMeans(drawn < at), 0.0035, c(births, survival))
  }
})

test_that("offspring counted singly keep their clumps, and their link with fate", {
  skip_on_cran()
  withr::local_seed(1)
  rows <- data.frame(stage = 1, fate = rep(0:1, c(6, 4)), offspring = c(numeric(6), 1, 1, 3, 20))
  drawn <- drawn_entries(count_model(rows, 0, 1), 1e4)
  literal <- replicate(1e4, {
    u <- runif(1)
    weight <- rgamma(12, c(rep(1, 10), u, 1 - u))
    c(weighted.mean(c(rows$offspring, 20, 0), weight), weighted.mean(c(rows$fate, 1, 0), weight))
  })
  summary <- function(x) c(rowMeans(x), sd(x[1, ]), cor(x[1, ], x[2, ]))
  expect_within_se(summary(drawn), c(0.03, 0.002, 0.03, 0.01), summary(literal))
})

test_that("a stage without deaths gives an interval with width, and a warning", {
  skip_on_cran()
  withr::local_seed(1)
  model <- suppressWarnings(constant_model(
    fertility = rbind(c(0, 0, 1.2), 0, 0), survival = mat(".3 0 0; .2 .6 0; 0 0 1")
  ))
  expect_caution(
    found <- uncertainty(model, sizes = 10), "unseen", "No death was seen in \"3\"",
    "\"2\" to \"3\""
  )
  expect_lt(found$lower, 0.9)
  expect_gt(found$upper, 1.05)
  expect_caution(
    quietly(uncertainty(model, sizes = 10, method = "bootstrap"), "unseen"), "no_width", "posterior"
  )
  expect_match(headline(quietly(uncertainty(model, "r0", sizes = 10), "unseen")), "lies outside")
})

test_that("only the zeros that the life cycle needs are drawn", {
  withr::local_seed(1)
  possible <- function(model) which(rowSums(drawn_entries(model, 20, 10)) > 0)
  whole <- leslie_model(c(0, 0, 0, 2, 0), c(0.5, 0.5, 0.5, 0.5))
  expected <- which(entry_coordinates(whole, "r0") > 0)
  expect_identical(possible(whole), expected)
  gaps <- suppressWarnings(leslie_model(c(0, 0, 0, 2, 0), c(0, 0.5, 0, 0.5)))
  expect_identical(possible(gaps), expected)
  barren <- constant_model(fertility = diag(0, 2), survival = mat("0 0; .5 .5"))
  expect_identical(possible(barren), c(3L, 6L, 8L))
  expect_caution(uncertainty(barren, sizes = 10, replicates = 20), "unseen", "No births")
  twice <- entry_coordinates(random_model(list(whole, whole)), "r0")
  expect_identical(possible(random_model(list(whole, gaps))), which(twice > 0))
})

test_that("the imagined survivor makes the best move, wherever its stage is listed", {
  model <- constant_model(
    fertility = mat("0 3 0; 0 0 0; 0 0 0"), survival = mat(".2 0 .1; .2 .8 0; .2 .1 .3")
  )
  layout <- sample_layout(model, size_design(model, 10))
  expect_identical(layout$to[optimistic_moves(layout, layout$seen, logical(18))], c(2L, 2L, 1L))
})

test_that("intervals from ten individuals a stage cover a long-lived population", {
  skip_on_cran()
  withr::local_seed(1)
  fates <- cbind(c(0.3, 0.2, 0, 0.5), c(0, 0.6, 0.2, 0.2), c(0, 0, 0.95, 0.05))
  truth <- max(Mod(eigen(fates[1:3, ] + rbind(c(0, 0, 1.2), 0, 0))$values))
  otter <- example_model("otter")
  held <- suppressWarnings(replicate(40, {
    survivors <- apply(fates, 2, rmultinom, n = 1, size = 10)[1:3, ]
    model <- with_entries(otter, c(numeric(6), rpois(1, 12), 0, 0, survivors) / 10)
    found <- uncertainty(model, replicates = 250, sizes = 10)
    found$lower <= truth && truth <= found$upper
  }))
  expect_gte(mean(held), 0.9)
})
