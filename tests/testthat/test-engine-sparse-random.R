test_that("sparse and whole matrices give the same growth and R0", {
  skip_on_cran_unless_sanitizing()
  set.seed(1)
  for (i in seq_len(nrow(twin_cases))) {
    x <- do.call(twin_models, twin_cases[i, ])
    expect_true(is_sparse(x$sparse))
    for (method in c("auto", "simulation")) {
      both <- lapply(x, growth_rate, method = method, steps = 2e4)
      expect_named(both$sparse, names(both$dense))
      expect_twins_agree(both$dense, both$sparse, "log_lambda")
    }
    both <- lapply(x, r0, method = if (i == 1) "bisection" else "auto", steps = 1e4)
    expect_named(both$sparse, names(both$dense))
    expect_twins_agree(both$dense, both$sparse, "r0")
  }
})

test_that("a seed fixes the result on any number of threads", {
  set.seed(2)
  x <- twin_models(markov = TRUE)$sparse
  runs <- lapply(1:2, function(threads) {
    set.seed(3)
    growth_rate(x, steps = 1e5, threads = threads)$log_lambda
  })
  expect_identical(runs[[1]], runs[[2]])
})

test_that("standard errors match the spread over seeds", {
  set.seed(4)
  x <- twin_models(markov = TRUE)$sparse
  runs <- replicate(40, unlist(growth_rate(x, steps = 4000)[c("log_lambda", "se")]))
  expect_lt(abs(log(stats::sd(runs[1, ]) / mean(runs[2, ]))), 0.4)
})

test_that("years that differ by a factor have a known growth, however many the stages", {
  set.seed(5)
  k <- 6000
  a <- sparse_matrix(c(2:k, 1, sample(k), sample(k)), rep(1:k, 3), runif(3 * k), c(k, k))
  # A similar matrix has the same growth: that of columns that sum to 1.
  size <- runif(k, 1, 3)
  divisor <- (sparse_column_sums(a) * size)[sparse_columns(a)] / size[sparse_rows(a)]
  years <- lapply(c(0.7, 1.5), function(by) divide_matrix(a, divisor / by))
  found <- growth_rate(random_model(years, prob = c(0.4, 0.6)))
  expect_equal(found$log_lambda, 0.4 * log(0.7) + 0.6 * log(1.5), tolerance = 1e-6)
})

test_that("the best of many separate stages is found exactly", {
  set.seed(6)
  k <- 6000
  rates <- replicate(2, runif(k), FALSE)
  x <- random_model(lapply(rates, function(rate) sparse_matrix(1:k, 1:k, rate, c(k, k))))
  found <- growth_rate(x)
  expect_equal(found$log_lambda, max(log(rates[[1]] * rates[[2]])) / 2)
  expect_identical(found$method, "exact")
})

test_that("a fatal run is found, and growth until then is noted", {
  skip_on_cran_unless_sanitizing()
  set.seed(7)
  k <- 6000
  x <- leslie_years(list(rep(1, k), rep(0, k)), list(0.5, 0.5), prob = c(0.9, 0.1))
  found <- growth_rate(x)
  expect_identical(found$log_lambda, -Inf)
  expect_match(about(found)$notes, "nobody survives.*until then log growth is")
  expect_output(print(found), "nobody survives")
  expect_identical(r0(x)$r0, 0)
  expect_error(sensitivities(x), class = "fluxpop_error_dies_out")
  expect_error(r0(x, "surviving"), class = "fluxpop_error_limit")
})

test_that("survivors are followed with whole matrices, and only if there is a fatal run", {
  rlang::local_options(fluxpop.most_plain_stages = 0)
  set.seed(9)
  x <- leslie_years(list(rep(1, 5), rep(0, 5)), list(0.5, 0.5), prob = c(0.9, 0.1))
  both <- lapply(list(x, resolve_model(x)), growth_rate, "surviving", steps = 1e4)
  expect_twins_agree(both[[1]], both[[2]], "log_lambda")
  expect_identical(growth_rate(x)$waiting_time, both[[2]]$waiting_time)
  lasting <- leslie_years(list(rep(1, 6000), rep(2, 6000)), list(0.5, 0.5))
  expect_twins_agree(growth_rate(lasting, "surviving"), growth_rate(lasting), "log_lambda")
})

test_that("immortal stages make R0 infinite", {
  rlang::local_options(fluxpop.most_plain_stages = 0)
  x <- random_model(
    fertility = lapply(1:2, function(f) as_compressed(rbind(c(0, f), 0))),
    survival = rep(list(as_compressed(rbind(0, c(0.5, 1)))), 2)
  )
  expect_warning(found <- r0(x), "stage \"2\"", class = "fluxpop_warning_immortal")
  expect_identical(found$r0, Inf)
})

test_that("a life cycle that hardly mixes gets a warning", {
  rlang::local_options(fluxpop.most_plain_stages = 0)
  set.seed(8)
  late <- c(numeric(28), 1e-6, 1)
  x <- leslie_years(list(late, 2 * late), list(0.9, 0.95))
  expect_warning(growth_rate(x, steps = 1000), class = "fluxpop_warning_mixing")
})
