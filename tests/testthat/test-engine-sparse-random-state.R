test_that("sparse and whole matrices give the same sensitivities of nonzero entries", {
  skip_on_cran_unless_sanitizing()
  set.seed(1)
  for (i in seq_len(nrow(twin_cases))) {
    x <- do.call(twin_models, twin_cases[i, ])
    of <- c("lambda", "r0", "lambda_cycle", "r0")[i %% 4 + 1]
    both <- lapply(x, function(x) {
      as.data.frame(quietly(sensitivities(x, of, steps = 1e4), "tails"))
    })
    dense <- both$dense[both$dense$value > 0, ]
    keys <- seq_len(match("value", names(dense)))
    expect_named(both$sparse, names(dense))
    expect_identical(as.list(both$sparse[keys]), as.list(dense[keys]))
    expect_twins_agree(dense, both$sparse, "sensitivity")
    expect_twins_agree(dense, both$sparse, "elasticity", "elasticity_se")
  }
})

test_that("they give the same stochastic elasticities", {
  skip_on_cran_unless_sanitizing()
  set.seed(2)
  for (i in seq_len(nrow(twin_cases))) {
    x <- do.call(twin_models, twin_cases[i, ])
    both <- lapply(x, function(x) as.data.frame(stochastic_elasticities(x, steps = 1e4)))
    key <- function(rows) paste(rows$season, rows$from, rows$to)
    dense <- both$dense[key(both$dense) %in% key(both$sparse), ]
    expect_named(both$sparse, names(dense))
    expect_equal(sum(both$sparse$elasticity), sum(dense$elasticity), tolerance = 0.01)
    for (column in c("elasticity", "elasticity_mean", "elasticity_variability")) {
      expect_twins_agree(dense, both$sparse, column, paste0(column, "_se"))
    }
  }
})

test_that("they give the same structure, or the same refusal", {
  skip_on_cran_unless_sanitizing()
  set.seed(3)
  for (i in seq_len(nrow(twin_cases))) {
    x <- do.call(twin_models, twin_cases[i, ])
    if (twin_cases$shape[i] == "imprimitive") {
      expect_error(stable_structure(x$sparse), class = "fluxpop_error_not_ergodic")
      next
    }
    both <- lapply(x, function(x) quietly(stable_structure(x, steps = 2e4), "tails"))
    expect_named(both$sparse, names(both$dense))
    expect_twins_agree(both$dense, both$sparse, "proportion")
    expect_twins_agree(both$dense, both$sparse, "abundance", "abundance_se")
    expect_twins_agree(both$dense, both$sparse, "reproductive_value", "reproductive_value_se")
    expect_equal(both$sparse$sd, both$dense$sd, tolerance = 0.05)
  }
})

test_that("ties are refused, short runs doubted, and impossible years count for nothing", {
  rlang::local_options(fluxpop.most_plain_stages = 0)
  set.seed(4)
  tied <- random_model(lapply(1:2, function(a) as_compressed(diag(a, 2))))
  expect_error(sensitivities(tied), class = "fluxpop_error_not_unique")
  late <- c(numeric(18), 1, 1)
  slow <- leslie_years(list(late, 2 * late), list(0.9, 0.95))
  expect_warning(stable_structure(slow, steps = 200), class = "fluxpop_warning_mixing")
  x <- leslie_years(list(1:2, 2:3, 3:4), list(0.5, 0.6, 0.7), prob = c(0.5, 0, 0.5))
  found <- sensitivities(x, steps = 1000)
  expect_identical(found$sensitivity == 0, found$environment == "2")
})
