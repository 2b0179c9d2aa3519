# Lives in random environments, against the chain of stage and environment written out whole.

# A constant model whose stages are each environment's in turn.
whole_chain <- function(fertility, survival, transition) {
  whole <- function(part) {
    do.call(cbind, Map(function(e, a) kronecker(transition[e, ], a), seq_along(part), part))
  }
  meant(constant_model(fertility = whole(fertility), survival = whole(survival)))
}

random_parts <- function(count, size, survival, shape = 1) {
  draw <- function(total) {
    a <- matrix(stats::runif(size^2)^3, size) * shape
    a * rep(total / pmax(colSums(a), 1e-9), each = size)
  }
  list(
    fertility = replicate(count, draw(stats::rbinom(size, 1, 0.3)), FALSE),
    survival = replicate(count, draw(survival(size)), FALSE),
    transition = proportions(matrix(stats::runif(count^2)^2, count), 1)
  )
}

expect_whole_chain <- function(parts, verbs = "lifespan") {
  x <- meant(do.call(random_model, parts))
  whole <- do.call(whole_chain, parts)
  size <- nrow(parts$survival[[1]])
  initial <- seq_len(size) <= 2
  spread <- c(outer(initial, parts$transition[2, ]))
  for (verb in verbs) {
    found <- get(verb)(x, initial + 0, previous = 2)
    expected <- get(verb)(whole, spread)
    expect_equal(c(found), c(expected), tolerance = 1e-10, info = verb)
  }
  expected <- lapply(lifespan(whole, spread, at_death = TRUE)[3:4], matrix, size)
  found <- lifespan(x, initial + 0, previous = 2, at_death = TRUE)
  expect_close(found[3:4], lapply(expected, rowSums))
  each <- matrix(lifespan(whole)$mean, size)
  expect_close(lifespan(x)$mean, each %*% chain_of(x)$stationary)
}

life_verbs <- c("lifespan", "maturity", "age_schedule", "life_history", "lifetime_reproduction")

test_that("good and bad years have the reference life expectancy", {
  x <- random_model(
    fertility = mats("0 2; 0 0", "0 .4; 0 0"), survival = mats("0 0; .5 .8", "0 0; .3 .6"),
    transition = mat(".7 .3; .4 .6")
  )
  expect_close(lifespan(x)$mean, c(2.4821428571, 3.5459183673))
  expect_close(lifespan(mean(x))$mean[1], 2.45)
  expect_output(print(lifespan(x, previous = 2)), "follows environment")
  expect_refusal(lifespan(mean(x), previous = 1), "unsupported", "several environments")
})

test_that("every verb agrees with the whole chain", {
  withr::local_seed(1)
  some <- function(size) stats::runif(size, 0.2, 0.9)
  parts <- random_parts(3, 4, some)
  expect_whole_chain(parts, life_verbs)
  reducible <- lower.tri(diag(5), TRUE) | diag(5)[, c(1, 3, 2, 4, 5)]
  expect_whole_chain(random_parts(3, 5, some, reducible), life_verbs)
  parts$transition <- parts$transition[c(1, 1, 1), ]
  expect_whole_chain(parts, life_verbs)
})

test_that("a large class is summed as accurately, however long its lives", {
  skip_on_cran_unless_sanitizing()
  withr::local_seed(2)
  expect_whole_chain(random_parts(6, 70, function(size) stats::runif(size)), life_verbs[c(1, 2, 5)])
  expect_whole_chain(random_parts(6, 70, function(size) 1 - 1e-3 * stats::runif(size)))
  parts <- random_parts(6, 70, function(size) stats::runif(size, 0.8, 1))
  parts$transition <- diag(6)[c(2:6, 1), ]
  expect_whole_chain(parts)
  parts <- random_parts(6, 70, function(size) rep(1, size))
  expect_identical(unique(lifespan(meant(do.call(random_model, parts)))$mean), Inf)
})

test_that("only those who can reach immortality have it", {
  survival <- mats("0 0 0; .5 1 0; 0 0 .5", "0 0 0; 0 1 0; .5 0 .5")
  build <- function(...) {
    meant(random_model(fertility = rep(mats("0 1 1; 0 0 0; 0 0 0"), 2), survival = survival, ...))
  }
  x <- build(transition = mat(".5 .5; 1 0"))
  expect_close(lifespan(x)$mean, c(Inf, Inf, 2))
  expect_close(lifespan(x, previous = 2, at_death = TRUE)[3:4], c(0.5, 0, 0, 1, Inf, 0))
  expect_close(lifespan(build(transition = mat("0 1; .5 .5")), previous = 1)$mean, c(2, Inf, 2))
  expect_close(lifespan(build(prob = 0:1))$mean, c(2, Inf, 2))
  survival[[2]][2, 2] <- 0.5
  expect_close(lifespan(build(prob = c(0.5, 0.5)))$mean, c(2.5, 4, 2))
})

test_that("a cyclic chain gives the periodic answer, and one environment the constant one", {
  skip_on_cran()
  year <- example_model("annual_plant")
  lean <- lapply(year[c("fertility", "survival")], lapply, `*`, 0.6)
  years <- list(year, do.call(periodic_model, lean))
  cyclic <- random_model(years, transition = mat("0 1; 1 0"))
  both <- do.call(periodic_model, Map(function(a, b) unname(c(a, b)), lean, year[names(lean)]))
  otter <- example_model("otter")
  figures <- function(found) Filter(is.numeric, c(found))
  for (verb in lapply(life_verbs, get)) {
    for (start in seq_len(season_count(year))) {
      initial <- rep(1, length(model_stages(year)[[start]]))
      expect_equal(
        figures(verb(cyclic, initial, start, previous = 1)), figures(verb(both, initial, start))
      )
    }
    expect_equal(c(verb(random_model(list(otter)))), c(verb(otter)))
    expect_equal(c(verb(random_model(list(otter, otter)))), c(verb(otter)))
  }
})

varying_lives <- function(s = varying(0.6, 0.2, "beta"), f = varying(1, 0.5, "gamma"), ...) {
  vital_model(
    list("b -> a" = ~f), list("a -> b" = ~ s / 2, "b -> b" = ~s), list(f = f, s = s), ...
  )
}

test_that("the mean matrix is exact for one season, but a draw lasts through several", {
  withr::local_seed(1)
  found <- lifespan(varying_lives())
  expect_close(found[c("mean", "se", "variance_se")], c(1.75, 2.5, 0, 0, 0, 0))
  found <- lifespan(varying_lives(seasons = data.frame(unused = 1:2)), c(b = 1))
  expect_within_se(found$mean, found$se, (1 + 0.6) / (1 - 0.6^2 - 0.2^2))
  expect_gt(found$mean - 2.5, 4 * found$se)
})

test_that("sampled rates agree with the same rates as environments, within honest errors", {
  skip_on_cran()
  withr::local_seed(1)
  runs <- mat(".8 .2; .4 .6")
  build <- function(rates, environments, transition) {
    vital_model(
      list("b -> a" = ~ 2 * good * wet),
      list("a -> b" = ~ 0.2 + good / 4, "b -> b" = ~ wet * (0.3 + good / 2)),
      rates,
      seasons = data.frame(unused = 1:2), environments = environments, transition = transition
    )
  }
  wet <- c(1, 0.5)
  x <- build(list(good = varying(0.5, distribution = "bernoulli")), data.frame(wet), runs)
  exact <- build(list(), expand.grid(good = 0:1, wet = wet), kronecker(runs, matrix(0.5, 2, 2)))
  calls <- list(
    function(x, ...) lifespan(x, 1:0, ...),
    function(x, ...) lifespan(x, 1:0, at_death = TRUE, ...)[3, ],
    function(x, ...) maturity(x, 1:0, ...),
    function(x, ...) age_schedule(x, 1:0, max_age = 3, ...)[4, ],
    function(x, ...) life_history(x, 1:0, ...), function(x, ...) lifetime_reproduction(x, 1:0, ...),
    function(x, ...) lifetime_reproduction(x, 1:0, distribution = 1, ...)[2, ]
  )
  for (call in calls) {
    expected <- Filter(is.double, c(call(exact, previous = 3)))
    expected$alive <- NULL
    found <- call(x, previous = 2, replicates = 320)
    errors <- unlist(found[grep("se$", names(found))])
    expect_within_se(unlist(found[names(expected)]), errors, unlist(expected))
  }
  found <- do.call(rbind, replicate(30, lifespan(x, 1:0, replicates = 32), FALSE))
  expect_close(stats::sd(found$mean), mean(found$se), 0.35)
})

test_that("rates with a memory, and impossible draws, are refused if they matter", {
  skip_on_cran()
  withr::local_seed(1)
  x <- varying_lives(f = varying(1, 0.5, "gamma", 0.5))
  expect_close(lifespan(x)$mean, c(1.75, 2.5))
  expect_refusal(lifetime_reproduction(x), "unsupported", "independent between cycles")
  expect_refusal(lifespan(varying_lives(varying(0.6, 0.2, "beta", 0.5))), "unsupported", "\"s\"")
  expect_refusal(lifespan(varying_lives(varying(0.3, 0.2, "normal"))), "entry", "drawn by chance")
  expect_refusal(lifetime_reproduction(varying_lives(varying(0.8, 0.2, "gamma"))), "survival")
  expect_refusal(lifespan(x, replicates = 1), "argument", "replicates")
})
