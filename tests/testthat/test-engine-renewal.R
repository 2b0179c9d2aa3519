test_that("a stage model's kernel gives back its generations and its waves", {
  skip_on_cran()
  leslie <- leslie_model(c(0.2, 1.5, 2), c(0.5, 0.8))
  x <- renewal_model(c(0.2, 0.75, 0.8, 0, 0))
  expect_close(unlist(eigenvalues(x)[1:3]), unlist(eigenvalues(leslie)[1:3]))
  expect_close(damping_ratio(x)$damping_ratio, damping_ratio(leslie)$damping_ratio)
  expect_identical(eigenvalues(renewal_model(c(0, 0)))$modulus, 0)
  herb <- example_model("dandelion")
  x <- renewal_model(renewal_kernel(herb))
  expect_close(as.matrix(next_generation(x)), as.matrix(next_generation(herb)), 1e-9)
  expect_identical(renewal_kernel(x, 3)$offspring, renewal_kernel(herb, 3)$offspring)
  expect_identical(renewal_kernel(renewal_model(list(1:2, 3)), 3)$offspring, c(1, 2, 0, 3, 0, 0))
})

test_that("the damping ratio is the rate at which seasonal births settle", {
  x <- renewal_model(list(c(0.1, 1.4), c(0.2, 0.9)), "week")
  # Over a cycle, (b1, b2) becomes (1.4 b1 + 0.1 b2, 0.28 b1 + 0.92 b2).
  roots <- eigen(rbind(c(1.4, 0.1), c(0.28, 0.92)))$values
  expect_close(eigenvalues(x)$real, roots)
  expect_close(damping_ratio(x)$damping_ratio, roots[1] / roots[2])
  expect_output(print(damping_ratio(x)), "weeks")
})

test_that("a season alone has the sum of its kernel for R0", {
  x <- renewal_model(list(c(0.2, 0.9), c(0.5, 0.4)))
  expect_close(r0_by_season(x)$r0_alone, c(1.1, 0.9))
  expect_close(r0_by_season(x)$r0, rep(r0(x)$r0, 2))
  expect_close(r0_by_season(x)$r0_averaged, c(1, 1))
  changing <- renewal_model(list(list(matrix(1, 1, 2)), list(matrix(1, 2, 1))))
  expect_identical(r0_by_season(changing)$r0_alone, c(NA_real_, NA_real_))
})

test_that("a kernel's diagnosis does not depend on the ages left empty", {
  holds <- function(kernel) diagnose(renewal_model(kernel))$holds
  for (more in c(0, 12)) {
    padded <- function(...) lapply(list(...), c, numeric(more))
    expect_identical(holds(padded(c(0, 1, 1))), rep(TRUE, 5))
    expect_identical(holds(rep(padded(1), 6)), rep(TRUE, 5))
    expect_identical(holds(padded(0)), rep(FALSE, 5))
    expect_identical(holds(rep(padded(c(0, 2)), 6)), c(TRUE, FALSE, FALSE, FALSE, TRUE))
    expect_identical(holds(padded(c(0, 2), 0)), c(TRUE, FALSE, FALSE, TRUE, FALSE))
    waves <- diagnose(renewal_model(rep(padded(c(0, 2)), 7)))
    expect_match(waves$message[3], "every 2 cycles")
  }
  expect_match(diagnose(renewal_model(c(0, 0, 1, 0, 0, 1)))$message[3], "every 3 steps")
})
