test_that("contributions are path integrals, and add up to the difference", {
  skip_on_cran()
  withr::local_seed(1)
  for (density in rep(c(1, 0.5, 0.3), 8)) {
    sizes <- sample(4, sample(3, 1), TRUE)
    pair <- replicate(2, draw_periodic(density, length(sizes), sizes), simplify = FALSE)
    for (of in c("lambda", "r0")) {
      found <- ltre(pair[[1]], pair[[2]], of)
      ends <- vapply(pair, measure_of, 0, of, NULL)
      expect_close(sum(found$contribution), ends[1] - ends[2], 1e-9, floor = 1)
    }
  }
  x <- example_model("dandelion")$projection
  reference <- lapply(x, function(a) a * runif(16, 0.5, 1.5))
  found <- ltre(x, reference)
  slope <- Vectorize(function(s) {
    literal_eq2(Map(function(a, b) s * a + (1 - s) * b, x, reference), 3)[1, 4]
  })
  by_cycle <- ltre(x, reference, "lambda_cycle")
  expect_close(by_cycle$contribution[45], found$difference[45] * integrate(slope, 0, 1)$value)
})

test_that("they add up from a dead start, and across a change of leader", {
  expect_close(
    ltre(mat("0 0 8; .5 0 0; 0 .25 0"), matrix(0, 3, 3))$contribution[c(2, 6, 7)], rep(1 / 3, 3)
  )
  expect_close(
    ltre(mat("0 0 0; .5 0 0; 0 .25 0"), mat("0 0 8; .5 0 0; 0 .25 0"))$contribution[7], -1
  )
  expect_close(ltre(diag(c(3, 1)), diag(c(1, 2)))$contribution, c(4 / 3, 0, 0, -1 / 3))
  expect_close(ltre(diag(2:1), diag(1:2))$contribution, c(0.5, 0, 0, -0.5))
  expect_identical(ltre(diag(2), diag(2))$contribution, rep(0, 4))
})

test_that("models that cannot be compared are refused", {
  otter <- example_model("otter")
  expect_refusal(ltre(otter, diag(2)), "shape", "`reference` has 2")
  expect_refusal(ltre(otter, otter$projection[[1]][3:1, 3:1]), "names")
  expect_refusal(ltre(otter, diag(3), "r0"), "split")
  expect_refusal(ltre(leslie_model(0:1, 0.5), leslie_model(0:1, c(0.5, 1)), "r0"), "diverges")
  expect_refusal(ltre(otter), "argument", "ltre_variance")
})

test_that("the midpoint form agrees with popbio", {
  skip_if_not_installed("popbio")
  years <- peer_data("hudsonia", "popbio")
  expect_close(
    ltre(years[[1]], years[[2]], method = "midpoint")$contribution,
    popbio::LTRE(years[[1]], years[[2]])
  )
})
