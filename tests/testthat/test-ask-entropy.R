test_that("reference entropies are reproduced", {
  entropy <- function(name) evolutionary_entropy(example_model(name))
  expect_close(entropy("otter")[1:2], c(0.41931817094, -0.40627470216))
  expect_close(entropy("dandelion")[1:2], c(0.76607556689, -0.78322059039))
  expect_close(entropy("annual_plant")$entropy, 0.163717356148)
  expect_identical(evolutionary_entropy(mat("0 0 8; .5 0 0; 0 .25 0"))$entropy, 0)
  expect_close(evolutionary_entropy(rep(mats("2 1; 1 2"), 2000))$entropy, log(3) - 2 / 3 * log(2))
  expect_refusal(evolutionary_entropy(diag(2)), "not_unique")
  expect_refusal(genealogy(mat("0 0; .5 0")), "dies_out")
})

test_that("log lambda is H + Phi, and the chains are eqs. 25 and 26", {
  withr::local_seed(1)
  for (density in rep(c(1, 0.5), 15)) {
    matrices <- draw_periodic(density)$projection
    if (literal_lambda(matrices) == 0) {
      next
    }
    found <- evolutionary_entropy(matrices)
    expect_close(found$entropy + found$potential, log(literal_lambda(matrices)))
    expect_close(found$entropy, literal_entropy(matrices), floor = 1)
    chain <- genealogy(matrices)
    flow <- ifelse(chain$weight > 0, chain$weight * chain$forward, 0)
    expect_close(flow, sensitivities(matrices, "lambda_cycle")$elasticity)
    arriving <- ave(flow, chain$season, chain$to, FUN = sum)
    expect_close(chain$backward[flow > 0], (flow / arriving)[flow > 0])
    totals <- na.omit(ave(chain$forward, chain$season, chain$from, FUN = sum))
    expect_close(totals, rep(1, length(totals)))
  }
})

test_that("entropy's sensitivities match finite differences", {
  skip_on_cran()
  found <- sensitivities(example_model("dandelion"), "entropy")
  expect_close(round(as.matrix(found[found$season == "spring", ])[1, 4], 6), -0.012030)
  expect_output(print(found), "infinite rate")
  expect_false(anyNA(found))
  withr::local_seed(2)
  for (density in rep(c(1, 0.6), 10)) {
    matrices <- draw_periodic(density, sizes = sample(2:4, 2, TRUE), seasons = 2)$projection
    if (literal_lambda(matrices) == 0) {
      next
    }
    found <- sensitivities(matrices, "entropy")
    expected <- finite_differences(matrices, literal_entropy, 1e-7)
    finite <- is.finite(found$sensitivity)
    expect_close(found$sensitivity[finite], expected[finite], 1e-5, floor = 1)
    opens <- found$value == 0 & sensitivities(matrices)$sensitivity > 0
    expect_identical(!finite, opens)
  }
})

test_that("lines of descent in random years move as often as the elasticities say", {
  withr::local_seed(1)
  matrices <- mats("1 1.2; .8 .9", ".5 .7; .4 .6")
  growth <- function(own) enumerated_growth(random_model(own), 10)
  slopes <- finite_differences(matrices, growth, 1e-5)
  flows <- matrix(rowSums(matrix(slopes * unlist(matrices), 4)), 2)
  found <- genealogy(random_model(matrices), steps = 1e5)
  expect_within_se(found$forward, found$forward_se, c(proportions(flows, 2)), 1e-6)
  expect_within_se(found$backward, found$backward_se, c(proportions(flows, 1)), 1e-6)
  expect_within_se(found$weight, found$weight_se, rep(colSums(flows), each = 2), 1e-6)
})
