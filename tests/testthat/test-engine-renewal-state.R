# Many seasons and few ages are solved as recent births, the others as generations.
kernel_shapes <- list(c(9, 2), c(2, 3), c(1, 3))

test_that("stable births and their values are those of a long projection", {
  withr::local_seed(1)
  for (shape in c(kernel_shapes, list(c(20, 2)))) {
    x <- renewal_model(random_kernel(shape[1], shape[2]))
    found <- stable_structure(x)
    late <- function(start, initial) {
      run <- project_population(x, initial, 361 + shape[1] - start, start = start)
      run$abundance <- run$abundance / growth_rate(x)$lambda^run$time
      run[run$time + start - 1 >= 360 & run$time < max(run$time), ]
    }
    first <- found$season == found$season[1]
    births <- late(1, rep(1, sum(first)))$abundance
    expect_close(found$abundance, births / sum(births[first]))
    expect_close(found$proportion, births / ave(births, found$season, FUN = sum))
    heirs <- vapply(seq_len(nrow(found)), function(i) {
      own <- which(found$season == found$season[i])
      late(as.integer(found$season[i]), as.double(own == i))$abundance[1]
    }, 0)
    expect_close(found$reproductive_value, heirs / sum(heirs * found$abundance) * shape[1])
  }
})

test_that("sensitivities to the kernel match finite differences", {
  skip_on_cran()
  withr::local_seed(2)
  measures <- list(
    lambda = function(x) growth_rate(x)$lambda, r0 = function(x) r0(x)$r0,
    lambda_cycle = function(x) growth_rate(x)$lambda_cycle,
    entropy = function(x) evolutionary_entropy(x)$entropy
  )
  for (shape in kernel_shapes) {
    x <- renewal_model(random_kernel(shape[1], shape[2]))
    entries <- as.data.frame(x)
    change <- entries$offspring * rnorm(nrow(entries))
    moved <- function(by) renewal_model(transform(entries, offspring = offspring + by * change))
    for (of in names(measures)) {
      found <- sensitivities(x, of)
      slope <- (measures[[of]](moved(1e-5)) - measures[[of]](moved(-1e-5))) / 2e-5
      expect_close(sum(found$sensitivity * change), slope, 1e-6)
      expect_close(found$elasticity, found$sensitivity * found$value / measures[[of]](x))
    }
    expect_close(sum(sensitivities(x, "r0")$elasticity), 1)
    expect_close(with(sensitivities(x), sum(elasticity * age)), 1)
  }
})

test_that("a constant kernel has the answers of its Leslie model", {
  fertility <- c(0, 1.5, 0, 2)
  alive <- cumprod(c(1, 0.5, 0.8, 0.6))
  leslie <- leslie_model(replace(fertility, 1, 0.1), alive[-1] / alive[-4])
  x <- renewal_model(replace(fertility, 1, 0.1) * alive)
  births <- as.matrix(sensitivities(leslie))[1, ]
  expect_close(sensitivities(x)$sensitivity, unname(births) / alive)
  expect_close(evolutionary_entropy(x)$entropy, evolutionary_entropy(leslie)$entropy)
  expect_close(genealogy(x)$backward, unname(as.matrix(genealogy(leslie), "backward")[1, ]))
  expect_close(unlist(stable_structure(x)[3:5]), c(1, 1, 1))
  late <- renewal_model(c(rep(0, 2999), 1e-200))
  expect_close(sensitivities(late)$elasticity[3000], 1 / 3000)
  expect_identical(evolutionary_entropy(late)$entropy, 0)
})

test_that("lines of descent are Markov chains, whose entropy is part of growth", {
  withr::local_seed(3)
  for (shape in kernel_shapes) {
    x <- renewal_model(random_kernel(shape[1], shape[2]))
    lines <- genealogy(x)
    parent <- paste((as.integer(lines$season) - lines$age) %% shape[1], lines$from)
    expect_close(range(rowsum(lines$forward, parent)), c(1, 1))
    expect_close(range(rowsum(lines$backward, paste(lines$season, lines$to))), c(1, 1))
    expect_close(lines$weight * lines$forward, sensitivities(x, "lambda_cycle")$elasticity)
    expect_close(with(evolutionary_entropy(x), entropy + potential), growth_rate(x)$log_lambda)
  }
})

test_that("a season may have no births, but there must be one lasting line", {
  x <- renewal_model(list(dry = 0, wet = c(0, 4)))
  found <- stable_structure(x)
  expect_close(c(found$proportion, found$abundance, found$reproductive_value), c(0, 1, 0, 1, 0, 2))
  expect_identical(is.na(genealogy(x)$forward), c(FALSE, TRUE, TRUE, FALSE))
  expect_refusal(stable_structure(renewal_model(list(1, 0))), "dies_out")
  expect_refusal(sensitivities(renewal_model(0), "r0"), "dies_out", "R0 is 0")
  expect_refusal(sensitivities(renewal_model(list(c(0, 2), c(0, 2)))), "not_unique")
})

test_that("results by the parent's age are drawn against it", {
  x <- specimens()$renewal
  for (found in list(sensitivities(x), sensitivities(x, "entropy"), genealogy(x))) {
    expect_match(plot(found)$labels$x, "Age of the parent")
  }
  expect_match(levels(plot(stable_structure(x))$data$quantity)[1], "Births")
})
