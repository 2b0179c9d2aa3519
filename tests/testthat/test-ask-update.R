test_that("entries are scaled, added to and set, in chosen seasons and environments", {
  x <- example_model("dandelion")
  found <- update(x, component = "fertility", seasons = "spring", times = 2)
  expect_equal(found$fertility, replace(x$fertility, 3, list(2 * x$fertility[[3]])))
  expect_equal(found[c("survival", "step")], x[c("survival", "step")])
  found <- update(x, from = "large", to = "medium", plus = 0.01, seasons = 3:4)
  expect_equal(unname(sapply(found$survival, `[`, 3, 4)), c(0, 0, 0.02967, 0.2481))
  h <- example_model("hudsonia")
  found <- update(h, from = "large", to = "large", environments = "1987", value = 0.1)
  expect_equal(unname(sapply(found$projection, `[`, 6, 6)), c(0.6, 0.9994, 0.1, 0.9))
  expect_equal(as.matrix(update(constant_model(2), times = 3, plus = 1))[[1]], 7)
  expect_null(records_of(update(specimens()$counted, times = 0.5)))
})

test_that("mistakes are refused, and survival above 1 gets a warning", {
  skip_on_cran()
  x <- example_model("otter")
  expect_refusal(update(x, from = 1, to = 3, plus = 0.1), "argument", "`component`")
  expect_refusal(update(x, from = 3, to = 3, plus = -1), "entry", "negative")
  expect_caution(update(x, from = 3, to = 3, times = 2), "survival")
  expect_refusal(update(x), "argument", "one of the three")
  expect_refusal(update(x, times = 2, value = 1), "argument", "one of the three")
  expect_refusal(update(x, survival_pup = 2), "argument", "\"survival_pup\"", "list")
  expect_refusal(update(x, list(survival_pups = 0.5)), "argument", "\"survival_pup\"")
  expect_refusal(update(x, times = 2, environments = 1), "unsupported")
  expect_refusal(update(specimens()$renewal, list(a = 1)), "unsupported", "`rates`")
})

test_that("a vital model keeps its formulas, and agrees with its matrices changed alike", {
  x <- vital_model(
    list("b -> a" = ~ f * rain), list("a -> b" = ~s, "b -> b" = ~ s / 2), list(f = 2, s = ~ f / 5),
    seasons = data.frame(season = c("x", "y")), environments = data.frame(rain = 1:2)
  )
  plain <- replace(x, "vital", NULL)
  changes <- list(
    list(times = 1.1),
    list(from = "a", to = "a", component = "survival", plus = 0.1, seasons = "y"),
    list(from = "b", to = "a", value = 3, environments = 2)
  )
  for (change in changes) {
    found <- do.call(update, c(list(x), change))
    expect_equal(found[components], do.call(update, c(list(plain), change))[components])
    expect_identical(shown_rates(vital_of(found)), c("f", "s", "rain"))
  }
  entry <- function(model, part, i) unname(sapply(model[[part]], `[`, i))
  expect_equal(entry(update(x, c(f = 1)), "survival", 2), rep(0.2, 4))
  expect_equal(entry(update(x, "f", seasons = "y", times = 2), "fertility", 3), c(2, 4, 4, 8))
  expect_equal(entry(update(x, list(s = 0.9), environments = 1), "survival", 2), c(.9, .9, .4, .4))
  expect_equal(entry(update(x, list(rain = ~ 2 * f), seasons = 1), "fertility", 3), c(8, 2, 8, 4))
  expect_equal(entry(update(x, list(rain = 3)), "fertility", 3), rep(6, 4))
  expect_refusal(update(x, list(f = ~ s + 1)), "formula", "circle")
})

test_that("several rates change together, though one alone could not", {
  x <- vital_model(list("a -> a" = 1), list("a -> a" = ~ p - q), c(p = 0.5, q = 0.4))
  expect_equal(update(x, c(q = 0.7, p = 0.9))$survival[[1]][[1]], 0.2)
  otter <- update(example_model("otter"), c(survival_adult = 0.5, fertility_adult = 1))
  expect_equal(as.matrix(otter)[, "adult"], c(pup = 1, yearling = 0, adult = 0.5))
})

test_that("other kinds of model change as if they had been built so", {
  flu <- function(a) renewal_model(list(winter = c(0.5, 1), summer = a * c(0.2, 0.3)), "week")
  expect_equal(update(flu(1), seasons = "summer", times = 2), flu(2))
  disease <- function(bites = 1, death = 0.9, move = 0.3) {
    birth <- function(t) rbind(c(0, (3 + cos(2 * pi * t)) * if (t %% 1 < 0.5) bites else 1), 0)
    continuous_model(birth, rbind(c(death + move, 0), c(-move, 0.5)), period = 1, seasons = 2)
  }
  x <- disease()
  expect_close(r0(update(x, seasons = 1, times = 0.5))$r0, r0(disease(bites = 0.5))$r0, 1e-8)
  found <- update(x, from = 1, component = "death", plus = 0.2)
  expect_close(r0(found)$r0, r0(disease(death = 1.1))$r0, 1e-8)
  found <- update(x, from = 1, to = 2, component = "move", value = 2)
  expect_close(r0(found)$r0, r0(disease(move = 2))$r0, 1e-8)
  expect_refusal(update(x, from = 2, to = 1, plus = -2.5), "entry", "birth rate")
  old <- update(age_model(1, 0.5, 4, ages = 2), from = 2, value = 0)
  expect_close(r0(old)$r0, 2 * (1 - exp(-1)), 1e-4)
})

test_that("the mean model weights environments by their long-run frequencies", {
  x <- scalar_example()
  expect_close(mean(x)[c("fertility", "survival")], c(6 + 0.7, 3 + 7 * 0.58) / 13)
  expect_s3_class(mean(x), "fluxpop_constant")
  expect_identical(mean(example_model("otter")), example_model("otter"))
  spells <- continuous_model(list(3, 0.6), list(1, 2.5), switching = mat("-1 1; 2 -2"))
  expect_close(r0(mean(spells))$r0, (2 * 3 + 0.6) / (2 * 1 + 2.5))
})

test_that("a plain model's rates change together, in any order", {
  x <- constant_model(fertility = rbind(c(0, 2, 3), 0, 0), survival = cbind(c(0, 0.5, 0.3), 0, 0))
  found <- update(x, c(move_1_to_3 = 0.9, survival_1 = 0.5))
  expect_close(found$survival[[1]][, 1], c(0, 0.05, 0.45))
  expect_identical(found, update(x, c(survival_1 = 0.5, move_1_to_3 = 0.9)))
  expect_equal(sum(update(x, c(survival_1 = 0, move_1_to_3 = 0.9))$survival[[1]]), 0)
  expect_named(found, names(x))
})

test_that("a change that reaches less than was asked says so", {
  x <- periodic_model(fertility = list(wet = 2, dry = 0), survival = list(0.5, 0.5))
  expect_signal(expect_message, update(x, c(fertility_1 = 1)), "message", "absent", "\"dry\"")
  expect_silent(update(x, "fertility_1", times = 2))
  expect_caution(update(x, component = "fertility", seasons = 2, times = 2), "unused", "all zero")
  expect_refusal(update(x, c("survival_1", "survival_1"), times = 0.5), "argument", "only once")
  expect_refusal(update(x, character(), times = 0.5), "argument", "at least one")
})

test_that("an entry can be changed season after season", {
  x <- vital_model(
    list("a -> a" = ~f), list("a -> a" = 0.5), c(f = 2),
    seasons = data.frame(season = month.abb)
  )
  for (i in 1:12) {
    x <- update(x, component = "fertility", seasons = i, times = i, plus = 1)
  }
  expect_close(x$fertility, 2 * (1:12) + 1)
})

test_that("an age model keeps its tolerance, and is refused if its functions have changed", {
  level <- 1
  x <- age_model(function(t, age) level * age, 0.5, 4, ages = 2, tol = 1e-6)
  found <- update(unserialize(serialize(x, NULL)), times = 2)
  expect_identical(found$tol, 1e-6)
  expect_close(r0(found)$r0, 8 * (1 - 3 * exp(-2)), 1e-6)
  level <- 2
  expect_refusal(update(x, times = 2), "model", "no longer give the same rates")
})

test_that("a new transition gives the model that would be built with it", {
  x <- example_model("two_environments")
  runs <- two_state_transition(0.3, 0.6)
  built <- random_model(fertility = x$fertility, survival = x$survival, transition = runs)
  expect_equal(update(x, transition = runs), built)
  drawn <- update(specimens()$varying, transition = runs)
  expect_equal(unname(chain_of(resolve_model(drawn))$stationary), c(0.3, 0.7))
  expect_error(update(x, transition = runs, times = 2), class = "fluxpop_error_argument")
  expect_error(update(x, transition = diag(3)), class = "fluxpop_error")
  for (other in specimens()[c("periodic", "switching", "age")]) {
    expect_error(update(other, transition = runs), class = "fluxpop_error_unsupported")
  }
})
