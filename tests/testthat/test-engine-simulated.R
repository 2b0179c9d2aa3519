# The stages that a warning of immortal or self-growing stages names, among `labels`.
persistent_stages <- function(x, labels) {
  warning <- expect_warning(r0(x, steps = 2000), class = "fluxpop_warning_immortal")
  labels[vapply(labels, grepl, NA, conditionMessage(warning), fixed = TRUE)]
}

test_that("every kind of model names all the stages that make R0 infinite", {
  withr::local_seed(1)
  labels <- c("resting", "spreading", "dying")
  named <- function(a) structure(a, dimnames = list(labels, labels))
  survival <- list(named(diag(c(1, 1.1, 0.5))), named(diag(c(1, 1.2, 0.4))))
  fertility <- rep(list(named(matrix(0.2, 3, 3))), 2)
  dense <- suppressWarnings(random_model(fertility = fertility, survival = survival))
  drawn <- suppressWarnings(vital_model(
    list("resting -> spreading" = 0.2, "spreading -> dying" = 0.2, "dying -> resting" = 0.2),
    list("resting -> resting" = 1, "spreading -> spreading" = ~s, "dying -> dying" = 0.5),
    list(s = varying(1.15, 0.05, "gamma"))
  ))
  switching <- continuous_model(
    list(named(diag(3)), named(2 * diag(3))), rep(list(named(diag(c(0, 0, 1)))), 2),
    switching = mat("-1 1; 1 -1")
  )
  for (x in list(dense, kept_sparse(dense), drawn, switching)) {
    expect_identical(persistent_stages(x, labels), labels[1:2])
  }
})

test_that("a stage that only lasts is not said to grow without births", {
  withr::local_seed(1)
  labels <- c("resting", "spreading", "breeding")
  named <- function(a) structure(a, dimnames = list(labels, labels))
  dense <- suppressWarnings(random_model(
    fertility = rep(list(named(diag(c(0, 0, 0.3)))), 2),
    survival = list(named(diag(c(1, 1.1, 0.5))), named(diag(c(1, 1.2, 0.4))))
  ))
  for (x in list(dense, kept_sparse(dense))) {
    expect_identical(persistent_stages(x, labels), "spreading")
  }
})

test_that("every kind of model finds R0 by bisection when asked", {
  two <- example_model("two_environments")
  for (x in list(two, kept_sparse(two), varying_pair(), wet_and_dry())) {
    by <- function(method) withr::with_seed(1, r0(x, method = method, steps = 4000))
    halved <- by("bisection")
    usual <- by("auto")
    expect_identical(c(halved$method, usual$method), c("bisection", "monte_carlo"))
    # The two searches meet the same environments, but stop at different points.
    expect_false(halved$r0 == usual$r0)
    expect_lt(abs(halved$r0 - usual$r0), usual$se)
  }
  # With one stage, R0 is the mean birth rate over the mean death rate.
  one <- continuous_model(list(3, 1), list(1, 2), switching = mat("-1 1; 1 -1"))
  found <- r0(one, method = "bisection", steps = 1000)
  expect_identical(found$method, "bisection")
  expect_close(found$r0, 4 / 3, 1e-10)
})

test_that("an R0 that is not simulated names the search that found it", {
  # With one stage, R0 is the mean birth rate over the mean death rate.
  seasonal <- continuous_model(function(t) 3 + cos(2 * pi * t), 2, period = 1)
  halved <- r0(seasonal, method = "bisection")
  expect_identical(halved$method, "bisection")
  expect_close(halved$r0, 1.5, 1e-9)
  otter <- example_model("otter")
  sparse <- r0(kept_sparse(otter), method = "bisection")
  expect_identical(sparse$method, "exact")
  expect_close(sparse$r0, r0(otter, method = "bisection")$r0)
})

test_that("every kind of model burns in until its start is forgotten to the same tolerance", {
  withr::local_seed(1)
  # Each model's departure from its stable structure shrinks by 5% a step.
  mixing <- mat(".975 .025; .025 .975")
  dense <- random_model(list(mixing, 2 * mixing))
  drawn <- vital_model(
    list("a -> b" = ~ 0.025 * f, "b -> a" = ~ 0.025 * f, "a -> a" = ~ 0.975 * f),
    list("b -> b" = ~ 0.975 * f), list(f = varying(0.5, 0.05, "beta"))
  )
  moves <- -log(0.95) / 2 * mat("1 -1; -1 1")
  switching <- continuous_model(
    list(diag(2), 2 * diag(2)), list(moves, moves),
    switching = mat("-1 1; 1 -1")
  )
  settings <- run_settings(check_effort(steps = 1000), plain = TRUE)
  setup <- varying_setup(drawn)
  # Columns with equal sums would give the sparse model's growth without a run.
  uneven <- kept_sparse(random_model(lapply(dense$projection, `*`, mat("1 2; .5 1"))))
  found <- list(
    .Call(C_random_growth, dense$projection, dense$chain, settings),
    .Call(C_sparse_random_growth, random_entries(uneven), FALSE, settings),
    .Call(C_varying_growth, setup$compiled, setup$classes, 1, settings),
    .Call(C_switching_solve, switching, environment_means(switching), 0, FALSE, settings)
  )
  left <- 0.95^vapply(found, `[[`, 0, "burn_in")
  # Twins start between 0.1 and 2 apart, and the search overshoots by at most a quarter.
  expect_true(all(left < 1e-7 & left > 1e-11))
})
