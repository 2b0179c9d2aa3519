# From 128 stages, the leading eigenvalues come from products.

moduli <- function(a) sort(Mod(eigen(a, only.values = TRUE)$values), decreasing = TRUE)
whole <- function(parts) parts$fertility + parts$survival
plain_model <- function(...) suppressWarnings(periodic_model(projection = list(...)))

# Each component must satisfy its own equation, however small it is.
expect_stable <- function(a, lambda, least = 1e-200) {
  found <- stable_structure(plain_model(a))
  sides <- list(list(a, found$proportion), list(t(a), found$reproductive_value))
  for (side in sides) {
    x <- side[[2]]
    kept <- x > least * max(x)
    expect_lt(max(abs(c(side[[1]] %*% x)[kept] / x[kept] / lambda - 1)), 1e-12)
  }
}

# Groups of stages in a ring, with `leak` everywhere else.
ring_of_groups <- function(k, period, leak) {
  group <- sample(rep_len(seq_len(period), k))
  matrix(runif(k^2), k) * ifelse(outer(group, group %% period + 1, `==`), 1, leak) / k
}

test_that("the Soay sheep kernel has its growth rate and R0", {
  sheep <- suppressWarnings(do.call(constant_model, soay_kernel(100)))
  expect_equal(growth_rate(sheep)$lambda, 1.0202608061, tolerance = 1e-10)
  expect_equal(r0(sheep)$r0, 1.2640123211, tolerance = 1e-10)

  parts <- soay_kernel(150)
  finer <- suppressWarnings(do.call(constant_model, parts))
  expect_equal(growth_rate(finer)$lambda, moduli(whole(parts))[1], tolerance = 1e-13)
  generations <- parts$fertility %*% solve(diag(150) - parts$survival)
  expect_equal(r0(finer)$r0, moduli(generations)[1], tolerance = 1e-12)
})

test_that("kernels agree with eigen(), however thin their tails", {
  for (sd in c(0.5, 0.1, 0.03)) {
    a <- whole(size_kernel(160, sd))
    size <- moduli(a)
    expect_equal(growth_rate(plain_model(a))$lambda, size[1], tolerance = 1e-13)
    expect_equal(damping_ratio(plain_model(a))$damping_ratio, size[1] / size[2], tolerance = 1e-10)
    expect_stable(a, size[1])
  }
})

test_that("imprimitive, nearly imprimitive and reducible matrices agree with eigen()", {
  skip_on_cran_unless_sanitizing()
  set.seed(1)
  for (period in c(1, 2, 3, 7, 40)) {
    for (leak in c(0, 1e-9, 1e-3)) {
      a <- ring_of_groups(130, period, leak)
      size <- moduli(a)
      expect_equal(growth_rate(plain_model(a))$lambda, size[1], tolerance = 1e-13)
      expect_equal(damping_ratio(plain_model(a))[[1]], size[1] / size[2], tolerance = 1e-10)
      expect_stable(a, size[1])
    }
  }
  main <- whole(size_kernel(130))
  for (factor in c(0.2, 0.999, 1.5)) {
    a <- rbind(cbind(main, 0 * main), cbind(diag(130) / 10, factor * t(main)))
    size <- sort(c(1, factor) %o% moduli(main), decreasing = TRUE)
    expect_equal(growth_rate(plain_model(a))$lambda, size[1], tolerance = 1e-13)
    expect_equal(damping_ratio(plain_model(a))[[1]], size[1] / size[2], tolerance = 1e-10)
    expect_stable(a, size[1])
  }
})

test_that("patches that barely exchange are told apart", {
  patch <- whole(size_kernel(70))
  for (gap in c(1e-2, 1e-6)) {
    a <- matrix(c(1, 1e-8, 1e-8, 1 - gap), 2)
    size <- moduli(a) * moduli(patch)[1]
    x <- plain_model(a %x% patch)
    expect_equal(growth_rate(x)$lambda, size[1], tolerance = 1e-13)
    expect_equal(damping_ratio(x)[[1]], size[1] / size[2], tolerance = 1e-12)
    expect_stable(a %x% patch, size[1])
  }
})

test_that("units of any size, and a matrix of rank one, do no harm", {
  a <- whole(size_kernel(130))
  size <- moduli(a)
  unit <- 10^seq(-100, 100, length.out = 130)
  skewed <- plain_model(a * outer(unit, unit, `/`))
  expect_equal(growth_rate(skewed)$lambda, size[1], tolerance = 1e-13)
  for (factor in c(1e-200, 1e200)) {
    expect_equal(growth_rate(plain_model(a * factor))$lambda / factor, size[1], tolerance = 1e-12)
  }
  expect_identical(damping_ratio(plain_model(matrix(1 / 128, 128, 128)))[[1]], Inf)
})

test_that("large seasons of different sizes agree with their product", {
  set.seed(2)
  kernel <- whole(size_kernel(150, 0.2))
  seasons <- list(kernel[1:140, ], whole(size_kernel(150, births = 3))[, 1:140], kernel)
  product <- seasons[[3]] %*% seasons[[2]] %*% seasons[[1]]
  size <- moduli(product)
  x <- do.call(plain_model, seasons)
  expect_equal(growth_rate(x)$lambda_cycle, size[1], tolerance = 1e-13)
  expect_equal(damping_ratio(x)[[1]], size[1] / size[2], tolerance = 1e-10)
  right <- Re(eigen(product)$vectors[, 1])
  left <- Re(eigen(t(product))$vectors[, 1])
  expect_equal(
    sort(sensitivities(x, "lambda_cycle")$sensitivity[seq_len(140 * 150)]),
    sort(c(left %*% seasons[[3]] %*% seasons[[2]]) %o% right / sum(left * right)),
    tolerance = 1e-10
  )
})

test_that("a large model's lifespan and contributions match their formulas", {
  parts <- size_kernel(130)
  x <- do.call(constant_model, parts)
  expect_equal(lifespan(x)$mean, colSums(solve(diag(130) - parts$survival)), tolerance = 1e-12)
  other <- size_kernel(130, 0.4, 2)
  expect_equal(
    sum(ltre(do.call(constant_model, other), x)$contribution),
    moduli(whole(other))[1] - moduli(whole(parts))[1],
    tolerance = 1e-10
  )
})

test_that("slow growers, and sizes that nobody reaches, agree with eigen()", {
  z <- (seq_len(200) - 0.5) / 20
  slow <- outer(z, z, function(y, x) 0.98 * dnorm(y, x + 0.03, 0.08) + x / 50 * dnorm(y, 0.5, 0.2))
  wide <- outer(4 * z, 4 * z, function(y, x) dnorm(y, 1 + 0.7 * x, 0.3) + x / 5 * dnorm(y, 1, 0.4))
  for (a in list(slow / 20, wide / 5)) {
    size <- moduli(a)
    expect_equal(growth_rate(plain_model(a))$lambda, size[1], tolerance = 1e-13)
    expect_equal(damping_ratio(plain_model(a))[[1]], size[1] / size[2], tolerance = 1e-10)
    expect_stable(a, size[1])
  }
})
