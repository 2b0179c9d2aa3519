test_that("seasonal indices agree with direct simulation, from any season", {
  skip_on_cran()
  withr::local_seed(1)
  for (i in 1:20) {
    matrices <- draw_periodic()$projection
    start <- sample(length(matrices), 1)
    initial <- runif(ncol(matrices[[start]]))^3
    stable <- perron_vector(literal_product(matrices, start))
    sizes <- function(from) {
      found <- project_population(matrices, proportions(from), 120, start)
      c(rowsum(found$abundance, found$time))
    }
    trends <- list(lambda = literal_lambda(matrices)^(0:120), stable = sizes(stable))
    for (trend in names(trends)) {
      size <- sizes(initial) / trends[[trend]]
      found <- transient_indices(matrices, initial, start, trend)
      expect_close(found[c(1, 2, 4, 6)], c(size[2], max(size), min(size), size[121]))
      expect_close(
        size[min(found$amplification_time, 120) + 1],
        if (found$amplification_time < Inf) max(size) else size[121]
      )
      bounds <- transient_indices(matrices, start = start, trend = trend)
      for (index in names(found)[-c(3, 5)]) {
        expect_true(all(diff(c(bounds[[index]][1], found[[index]], bounds[[index]][2])) > -1e-12))
      }
    }
    expect_close(found$keyfitz_distance, sum(abs(proportions(initial) - stable)) / 2, floor = 1e-3)
  }
})

test_that("awkward life cycles have finite indices", {
  found <- transient_indices(mat("0 0 8; .5 0 0; 0 .25 0"), c(0, 0, 1))
  expect_close(found[1:6], c(8, 8, 1, 1, 0, 13 / 3))
  expect_output(print(found), "oscillates")
  expect_close(transient_indices(mat("1 0; 1 .5"), 0:1)[1:6], c(0.5, 1, 0, 0, Inf, 0))
  expect_close(transient_indices(mat("1 0; 1 .5"), 1:0)[2:3], c(3, Inf))
  expect_refusal(transient_indices(diag(2)), "not_unique")
  expect_refusal(transient_indices(mat("1 1; 1 1"), c(0, 0)), "argument")
})

test_that("they agree with popdemo", {
  skip_if_not_installed("popdemo")
  a <- peer_data("Tort", "popdemo")
  old <- c(1, 1, 2, 3, 5, 8, 13, 21)
  found <- transient_indices(a, old)
  expect_close(
    found[c("reactivity", "max_amplification", "inertia", "keyfitz_distance")],
    c(
      popdemo::reac(a, old), popdemo::maxamp(a, old), popdemo::inertia(a, old),
      popdemo::KeyfitzD(a, old)
    )
  )
  expect_close(found$amplification_time, popdemo::maxamp(a, old, return.t = TRUE)$t)
  expect_close(transient_indices(a, rev(old))$max_attenuation, popdemo::maxatt(a, rev(old)))
  bounds <- transient_indices(a)
  ends <- function(index) c(index(a, bound = "lower"), index(a, bound = "upper"))
  expect_close(bounds[c("reactivity", "inertia")], c(ends(popdemo::reac), ends(popdemo::inertia)))
  expect_close(
    c(bounds$max_amplification[2], bounds$max_attenuation[1]),
    c(popdemo::maxamp(a), popdemo::maxatt(a))
  )
})

test_that("slowly settling life cycles agree with a long projection", {
  skip_on_cran()
  biennial <- mat(".8 0 60; .03 0 140; 0 .2 0")
  expect_close(unlist(transient_indices(biennial)[2, c(3, 7)]), c(37.90517103, 20.38150441), 1e-9)
  leslie <- function(k, births) rbind(c(numeric(k - 2), births), cbind(diag(0.95, k - 1), 0))
  cases <- list(
    biennial, leslie(4, c(1e-3, 5)), leslie(6, c(0, 5)), leslie(40, c(5, 5)),
    mat(".999 .001; .002 .997"), mat(".5 0 0 0; .4 0 9 0; 0 .2 0 0; 0 0 .7 .9")
  )
  for (a in cases) {
    step <- a / max(Mod(eigen(a)$values))
    sizes <- Reduce(function(u, i) u %*% step, 1:12000, rep(1, nrow(a)), accumulate = TRUE)
    sizes <- do.call(rbind, sizes)
    for (model in list(a, list(a, diag(nrow(a))))) {
      bounds <- transient_indices(model, trend = "stable")
      expect_close(c(bounds$max_attenuation[1], bounds$max_amplification[2]), range(sizes), 1e-8, 1)
    }
    found <- transient_indices(a, diag(nrow(a))[, 2])
    expect_close(found[c("max_attenuation", "max_amplification")], range(sizes[, 2]), 1e-8, 1)
  }
})

# The mean total after 0 to `steps` steps, over every run of environments.
enumerated_totals <- function(x, initial, steps, start = 1, previous = NULL) {
  seasons <- length(x$seasons)
  years <- rep(list(seq_along(x$environments)), ceiling((start - 1 + steps) / seasons))
  first <- if (is.null(previous)) x$chain$stationary else x$chain$transition[previous, ]
  rowSums(apply(as.matrix(expand.grid(years)), 1, function(path) {
    acting <- outer(seq_len(seasons), seasons * (path - 1), `+`)[start - 1 + seq_len(steps)]
    numbers <- Reduce(function(n, a) a %*% n, x$projection[acting], initial, accumulate = TRUE)
    first[path[1]] * prod(x$chain$transition[cbind(path[-length(path)], path[-1])]) *
      vapply(numbers, sum, 0)
  }))
}

# The same for many steps, from the mean numbers in each environment.
expected_totals <- function(x, initial, steps, start, previous) {
  seasons <- length(x$seasons)
  n <- outer(initial, if (is.null(previous)) x$chain$stationary else x$chain$transition[previous, ])
  c(sum(initial), vapply((start - 2 + seq_len(steps)) %% seasons + 1, function(t) {
    n <<- sapply(seq_len(ncol(n)), function(e) x$projection[[(e - 1) * seasons + t]] %*% n[, e])
    if (t == seasons) n <<- n %*% x$chain$transition
    sum(n)
  }, 0))
}

test_that("expected transients are those of every run of environments", {
  withr::local_seed(1)
  seasonal <- draw_years(2, c(3, 3))
  markov <- draw_random(3, 2, markov = TRUE)
  cases <- list(
    list(markov, 1, NULL), list(markov, 1, 2), list(draw_random(3, 2), 1, 1),
    list(seasonal, 1, 1), list(seasonal, 2, 2), list(draw_years(2, c(3, 3), FALSE), 2, NULL)
  )
  for (case in cases) {
    x <- case[[1]]
    sizes <- apply(diag(3), 2, expected_totals, x = x, 120, case[[2]], case[[3]])
    expect_close(sizes[1:6, 2], enumerated_totals(x, c(0, 1, 0), 5, case[[2]], case[[3]]))
    sizes <- sizes / growth_rate(x, definition = "expectation")$lambda^(0:120)
    bounds <- transient_indices(x, start = case[[2]], previous = case[[3]])
    expect_close(bounds$reactivity, range(sizes[2, ]))
    expect_close(c(bounds$max_attenuation[1], bounds$max_amplification[2]), range(sizes), 1e-7)
    one <- transient_indices(x, c(0, 2, 0), case[[2]], previous = case[[3]])
    expect_close(one$reactivity, sizes[2, 2])
    expect_close(bounds$inertia / one$inertia, range(sizes[121, ]) / sizes[121, 2], 1e-7)
  }
})

test_that("a cyclic chain has the periodic transients, and independent years the mean's", {
  withr::local_seed(1)
  seasons <- draw_periodic(1, 3, c(3, 3, 3))$projection
  cyclic <- random_model(seasons, transition = cyclic_chain(3))
  for (initial in list(NULL, c(1, 0, 4))) {
    figures <- function(x, ...) Filter(is.numeric, c(transient_indices(x, initial, ...)))
    expect_close(figures(cyclic, previous = 1), figures(seasons, start = 2))
    expect_close(figures(random_model(seasons[1])), figures(seasons[[1]]))
    expect_close(figures(random_model(seasons)), figures(Reduce(`+`, seasons) / 3))
  }
  expect_close(transient_indices(varying_pair(), 1:2), transient_indices(mat("0 1.2; .3 .6"), 1:2))
  expect_refusal(transient_indices(seasons, previous = 1), "unsupported", "several environments")
  expect_refusal(transient_indices(cyclic, previous = "wet"), "argument")
})
