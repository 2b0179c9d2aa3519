editable <- function(...) {
  vital_model(
    list("b -> a" = ~ f * rain), list("a -> b" = ~s, "b -> b" = ~ 0.9 * s),
    list(f = 2, s = ~ plogis(z), ...),
    seasons = data.frame(rain = c(1, 0.5))
  )
}

test_that("a model whose formulas and matrices disagree is refused, whichever was edited", {
  skip_on_cran()
  edits <- expression(
    x$vital$rates$f <- 0.1, x$vital$rates$f <- 2 + 1e-11, x$vital$rates$z <- NaN,
    x$vital$rates$s <- quote(plogis(-z)), x$vital$rates$f <- NULL, x$vital$table[2, 1] <- 0,
    x$vital$formula[[3]] <- quote(s), x$vital$formula <- rev(x$vital$formula),
    x$vital$from[1] <- 1L, x$vital$to[2] <- 1L, x$vital$component[3] <- "fertility",
    names(x$vital$rates)[c(1, 3)] <- c("z", "f"),
    x$vital[c("from", "to", "component", "formula")] <-
      lapply(x$vital[c("from", "to", "component", "formula")], `[`, c(1:3, 3)),
    x$vital[c("from", "to", "component", "formula")] <-
      lapply(x$vital[c("from", "to", "component", "formula")], `[`, 1:2),
    x$fertility[[2]][1, 2] <- x$projection[[2]][1, 2] <- 3,
    x$survival[[1]][1, 1] <- x$projection[[1]][1, 1] <- 1e-30,
    x[c("fertility", "survival")] <- x[c("survival", "fertility")],
    x[c("fertility", "survival")] <- list(NULL)
  )
  sound <- editable(z = 0.3)
  for (edit in edits) {
    x <- resolve_model(sound)
    eval(edit)
    expect_refusal(growth_rate(x), "model", "edited", "update")
    expect_refusal(sensitivities(x, by = "rate"), "model")
  }
})

test_that("a model that keeps no matrices honours an edit", {
  x <- editable(z = varying(0.3, 0.2, "normal"))
  expected <- update(x, list(f = 0.1))
  x$vital$rates$f <- 0.1
  growth <- function(x) withr::with_seed(1, growth_rate(x, steps = 1000)$lambda)
  expect_identical(growth(x), growth(expected))
})

test_that("matrices that another processor rounded differently are accepted", {
  elsewhere <- function(x, value) {
    x$fertility[[1]][] <- value
    x$projection[[1]][] <- value + x$survival[[1]]
    x
  }
  one <- function(formula, z) vital_model(list("a -> a" = formula), list("a -> a" = 0.5), c(z = z))
  # One unit in the last place of plogis() is a twenty-millionth of this entry.
  x <- one(~ 1e9 * (1 - plogis(z)), 20)
  expect_true(is_sound(elsewhere(x, 1e9 * (1 - stats::plogis(20) - 2^-53))))
  expect_false(is_sound(elsewhere(x, 1e9 * (1 - stats::plogis(20.001)))))
  expect_true(is_sound(elsewhere(one(~ 1 - z - 0.1, 0.9), 3e-17)))
  tied <- one(~ ifelse(cos(pi / z) > 0.5, 2, 1), 3)
  expect_true(all(is_sound(elsewhere(tied, 1)), is_sound(elsewhere(tied, 2))))
  expect_false(is_sound(elsewhere(one(~ ifelse(z > 3, 2, 1), 3), 2)))
})
