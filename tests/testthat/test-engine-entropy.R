# The entropy of the chain of descent in the middle step of each column of `paths`, averaged with
# some weights. Structure and value are worked out from the two ends.
path_entropy <- function(matrices, paths, weights) {
  middle <- (nrow(paths) + 1) / 2
  through <- function(steps, product) {
    x <- matrix(1, ncol(matrices[[1]]), ncol(paths))
    for (t in steps) {
      for (e in seq_along(matrices)) {
        x[, paths[t, ] == e] <- product(matrices[[e]], x[, paths[t, ] == e])
      }
    }
    x
  }
  w <- through(seq_len(middle - 1), `%*%`)
  v <- through(nrow(paths):(middle + 1), crossprod)
  sum(vapply(seq_along(matrices), function(e) {
    own <- paths[middle, ] == e
    a <- matrices[[e]]
    before <- crossprod(a, v[, own])
    terms <- v[row(a), own] * c(a)
    flows <- proportions(terms * w[col(a), own], 2)
    -sum(weights[own] * colSums(flows * log(terms / before[col(a), ]), na.rm = TRUE))
  }, 0))
}

test_that("entropy's sensitivities are the slopes of its sum over every run of environments", {
  skip_on_cran()
  withr::local_seed(1)
  matrices <- mats(".5 1.2; .8 .9", ".5 .4; .3 .6")
  transition <- mat(".7 .3; .6 .4")
  x <- random_model(matrices, transition = transition)
  paths <- t(as.matrix(expand.grid(rep(list(1:2), 13))))
  moves <- matrix(transition[cbind(c(paths[-13, ]), c(paths[-1, ]))], 12)
  weights <- x$chain$stationary[paths[1, ]] * exp(colSums(log(moves)))
  expected <- finite_differences(matrices, function(a) path_entropy(a, paths, weights), 1e-5)
  found <- sensitivities(x, "entropy", steps = 1e5)
  expect_within_se(found$sensitivity, found$se, expected, 1e-5)
  elasticity <- found$value * expected / path_entropy(matrices, paths, weights)
  expect_within_se(found$elasticity, found$elasticity_se, elasticity, 1e-5)
  # Multiplying a whole matrix changes no line of descent.
  expect_close(tapply(found$elasticity, found$environment, sum), c(0, 0), 1e-8, floor = 1)
})

test_that("cyclic chains and equal years have the periodic sensitivities of entropy", {
  withr::local_seed(1)
  seasons <- mats("0 1.2; .8 .9", ".5 .4; .3 .6", ".1 2; .3 0")
  expected <- sensitivities(seasons, "entropy")
  found <- sensitivities(random_model(seasons, transition = cyclic_chain(3)), "entropy")
  expect_close(found[c("sensitivity", "elasticity")], expected[c("sensitivity", "elasticity")])
  for (year in list(periodic_model(seasons), draw_periodic(1, 3, c(2, 3, 1)))) {
    found <- sensitivities(random_model(list(year, year)), "entropy", steps = 1e5)
    expected <- rep(sensitivities(year, "entropy")$sensitivity / 2, 2)
    expect_identical(found$sensitivity == Inf, expected == Inf)
    finite <- expected < Inf
    expect_within_se(found$sensitivity[finite], found$se[finite], expected[finite], 1e-7)
  }
})

test_that("a life cycle with one line of descent has no elasticities of entropy", {
  withr::local_seed(1)
  for (x in list(random_model(list(2, 0.4)), random_model(mats("0 4; .3 0", "0 2; .4 0")))) {
    found <- sensitivities(x, "entropy", steps = 1e4)
    own <- found$value > 0
    expect_close(found$sensitivity[own], numeric(sum(own)), 1e-8, floor = 1)
    expect_true(all(is.na(found$elasticity[own])))
    expect_match(about(found)$notes, "told from 0", all = FALSE)
  }
})

test_that("a Bernoulli rate gives the entropy and sensitivities of two environments", {
  skip_on_cran()
  withr::local_seed(1)
  build <- function(rates, ...) {
    vital_model(
      list("b -> a" = ~ f * wet, "b -> b" = ~ clones * (1 + wet)),
      list("a -> b" = ~s, "a -> a" = 0.2, "b -> b" = ~ s + 0.2),
      c(list(f = 3, clones = 0.2), rates), seasons = data.frame(s = c(0.3, 0.6)), ...
    )
  }
  drawn <- function(p) build(list(wet = varying(p, distribution = "bernoulli")))
  listed <- function(p) build(list(), environments = data.frame(wet = 0:1), prob = c(1 - p, p))
  one <- evolutionary_entropy(drawn(0.6), steps = 1e5)
  other <- evolutionary_entropy(listed(0.6), steps = 1e6)
  expect_within_se(one$entropy, one$se, other$entropy, other$se)
  one <- sensitivities(drawn(0.6), "entropy", steps = 1e5)
  other <- sensitivities(listed(0.6), "entropy", steps = 1e6, by = "rate")
  fixed <- lapply(list(one, other), function(found) found[found$rate != "wet", ])
  for (name in c("sensitivity", "elasticity")) {
    se <- lapply(fixed, `[[`, if (name == "elasticity") "elasticity_se" else "se")
    expect_within_se(fixed[[1]][[name]], se[[1]], fixed[[2]][[name]], se[[2]])
  }
  ends <- sapply(c(0.55, 0.65), function(p) unlist(evolutionary_entropy(listed(p), steps = 4e6)))
  own <- one[one$rate == "wet", ]
  expect_within_se(own$sensitivity, own$se, diff(ends["entropy", ]) / 0.1, 15 * ends["se", 1])
})

test_that("entropy's sensitivity to a varying rate is its slope on common draws", {
  skip_on_cran()
  entropy <- function(mean, sd) {
    x <- update(varying_pair(), rates = list(f = varying(mean, sd, "lognormal")))
    withr::with_seed(1, evolutionary_entropy(x, steps = 1e5))$entropy
  }
  slopes <- c(entropy(1.22, 0.6) - entropy(1.18, 0.6), entropy(1.2, 0.62) - entropy(1.2, 0.58))
  found <- withr::with_seed(2, sensitivities(varying_pair(), "entropy", steps = 1e5))
  own <- found[found$rate == "f", ]
  expect_within_se(own$sensitivity, own$se, slopes / 0.04, 5e-4)
})

test_that("a parameter's effect on entropy is that of its entry, and never that on growth", {
  withr::local_seed(1)
  build <- function(f) random_model(list(rbind(c(0.5, f), c(0.8, 0.9)), mat(".5 .4; .3 .6")))
  found <- parameter_sensitivities(build, c(f = 1.2), "entropy", steps = 1e4)
  entry <- sensitivities(build(1.2), "entropy", steps = 1e5)[3, ]
  expect_within_se(found$sensitivity, found$se, entry$sensitivity, entry$se)
  annual <- parameter_sensitivities(function(f) random_model(list(f, 0.4)), c(f = 2), "entropy")
  expect_identical(c(annual$sensitivity, annual$elasticity), c(0, NA))
  for (x in list(varying_pair(), renewal_model(list(c(0.2, 0.9), c(0.5, 0.4))))) {
    same <- function(f) x
    expect_refusal(parameter_sensitivities(same, c(f = 1), "entropy"), "unsupported", "Use")
  }
})
