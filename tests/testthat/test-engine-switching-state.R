test_that("two stages match their exact distribution, in fast and slow switching", {
  skip_on_cran()
  withr::local_seed(1)
  expect_close(exact_pair(spell_rates(), 1:2)[["growth"]], 0.17001045103, 1e-6)
  for (speed in c(1, 40)) {
    model <- wet_and_dry(speed * mat("-1 1; 2 -2"))
    exact <- exact_pair(spell_rates(), speed * 1:2)
    found <- stable_structure(model, steps = 4e4)
    expect_near(found$proportion[1], found$se[1], exact[["mean"]])
    expect_close(found$sd[1], sqrt(exact[["square"]] - exact[["mean"]]^2), 0.05)
    gradient <- exact_gradient(spell_rates(), speed * 1:2)
    expect_near(
      found$reproductive_value, found$reproductive_value_se, rowSums(matrix(gradient, 2)), 1e-5
    )
    found <- sensitivities(model, steps = 4e4)
    gradient <- exp(exact[["growth"]]) * gradient
    expect_near(found$sensitivity, found$se, c(gradient, -gradient), 1e-5)
  }

  # In spells that all but never end, each environment has its own state.
  found <- sensitivities(wet_and_dry(mat("-1 1; 2 -2") / 1e6), steps = 2000)
  own <- Map(continuous_model, mats("0 3; 0 0", "0 .2; 0 0"), mats("1.2 0; -.3 .5", ".8 0; -.7 .4"))
  for (e in 1:2) {
    expected <- sensitivities(own[[e]])$elasticity * (3 - e) / 3
    expect_close(found$elasticity[found$environment == e], expected, 1e-4)
  }
})

test_that("R0 and generation times match the exact distribution", {
  skip_on_cran()
  withr::local_seed(2)
  r0 <- 1.61068870585
  births <- c(0, 0, 3, 0, 0, 0, 0.2, 0)
  critical <- Map(function(a, b) replace(a, 3, b / r0), spell_rates(), c(3, 0.2))
  gradient <- exact_gradient(critical, 1:2)
  turnover <- sum(gradient * births) / r0
  found <- sensitivities(wet_and_dry(), "r0", steps = 4e4)
  expect_near(found$sensitivity, found$se, c(gradient, -r0 * gradient) / turnover, 1e-5)
  expect_close(sum(found$elasticity[found$component == "birth"]), 1)
  expected <- c(
    r0 = log(r0) / 0.17001045103, cohort = 1 / turnover,
    parent_age = 1 / sum(exact_gradient(spell_rates(), 1:2) * births)
  )
  for (definition in names(expected)) {
    found <- generation_time(wet_and_dry(), definition, steps = 2e4)
    expect_near(found$generation_time, found$se, expected[[definition]])
  }
})

test_that("one stage has closed forms, whenever the switches come", {
  skip_on_cran()
  withr::local_seed(3)
  scalar <- continuous_model(c(3, 0.5), 1:2, 1, rainy_season, seasons = 2)
  # Growth is 2 in the first environment and -1.5 in the second.
  share <- (-0.22801068777 + 1.5) / 3.5
  found <- sensitivities(scalar, steps = 2000)
  expect_near(
    rowsum(found$elasticity, paste(found$component, found$environment)), 1e-5,
    c(3, 0.5, -1, -2) * c(share, 1 - share)
  )
  found <- generation_time(scalar, "parent_age", steps = 2000)
  expect_near(found$generation_time, found$se, 1 / (0.5 + 2.5 * share))
  constant <- continuous_model(c(3, 0.5), 1:2, switching = mat("-4 4; 2 -2"))
  expect_close(sensitivities(constant, "r0")$sensitivity, c(1, 2, -0.8, -1.6) / 5)
  expect_close(generation_time(constant, "cohort")$generation_time, 3 / 5)
  expect_close(stable_structure(constant)[c("proportion", "reproductive_value", "sd")], c(1, 1, 0))
})

test_that("identical environments give the answers of one", {
  skip_on_cran()
  withr::local_seed(4)
  same <- continuous_model(vector_births, diag(c(6, 12)), 1, rainy_season, seasons = 3)
  one <- vector_disease(seasons = 3)
  found <- stable_structure(same, steps = 2e4)
  expected <- stable_structure(one)
  expect_near(found$proportion, found$se, expected$proportion)
  expect_near(found$abundance, found$abundance_se, expected$abundance)
  expect_near(found$reproductive_value, found$reproductive_value_se, expected$reproductive_value)
  for (of in c("lambda", "r0")) {
    found <- sensitivities(same, of, steps = 2e4)
    expected <- sensitivities(one, of)
    expect_near(over_spells(found, "sensitivity"), over_spells(found, "se"), expected$sensitivity)
    expect_near(
      over_spells(found, "elasticity"), over_spells(found, "elasticity_se"), expected$elasticity
    )
  }
})

test_that("seasonal rates and switches match differences between projections", {
  skip_on_cran()
  withr::local_seed(8)
  build <- function(by = 0) {
    wet <- list(mat("0 3; 0 0"), mat("0 1; 0 0") + c(0, 0, by, 0))
    dry <- list(mat("0 .2; 0 0"), mat("0 2; 0 0"))
    continuous_model(list(wet, dry), mats("1.2 0; -.3 .5", ".8 0; -.7 .4"), 1, rainy_season)
  }
  ends <- function(by) {
    withr::local_seed(1)
    runs <- project_population(build(by), 1:2, 2, interval = 20, replicates = 200)
    list(first = runs$abundance[runs$stage == 1], all = colSums(matrix(runs$abundance, 2)))
  }
  less <- ends(-1e-4)
  change <- matrix(log(ends(1e-4)$all / less$all), 3) / 2e-4
  slopes <- (change[3, ] - change[2, ]) / 20
  found <- sensitivities(build(), steps = 4e4)
  found <- found[found$environment == 1 & found$season == 2 & found$value == 1, ]
  expect_near(found$elasticity, found$elasticity_se, mean(slopes), sd(slopes) / sqrt(200))
  shares <- matrix(less$first / less$all, 3)[-1, ]
  found <- stable_structure(build(), steps = 4e4)
  expect_near(found$proportion[1], found$se[1], mean(shares), sd(shares) / 20)
})

test_that("stiff rates and stages outside the loop of births are followed", {
  withr::local_seed(5)
  # A source, a loop with a fleeting stage, and a stage past breeding
  births <- mat("0 0 0 0; 0 0 2 0; 0 0 0 0; 0 0 0 0")
  loss <- mat("3 0 0 0; -1 1e5 0 0; 0 -6e4 .9 0; 0 0 -.4 1")
  same <- continuous_model(births, loss, switching = mat("-1 1; 2 -2"))
  one <- continuous_model(births, loss)
  columns <- c("proportion", "reproductive_value")
  expect_close(
    stable_structure(same, steps = 500)[columns], unlist(stable_structure(one)[columns]), 1e-6
  )
  for (of in c("lambda", "r0")) {
    found <- sensitivities(same, of, steps = 500)
    expect_close(over_spells(found, "sensitivity"), sensitivities(one, of)$sensitivity, 1e-5)
  }
})

test_that("ties, heavy tails, immortal stages and unmet environments are reported", {
  withr::local_seed(6)
  switching <- mat("-1 1; 1 -1")
  tied <- continuous_model(list(diag(c(3, 1)), diag(c(1, 3))), diag(2), switching = switching)
  expect_refusal(stable_structure(tied), "not_unique")
  linked <- continuous_model(list(diag(c(3, 2)), diag(c(1, 5))), mat("1 0; -.5 1"), NULL, switching)
  expect_caution(stable_structure(linked, steps = 2000), "tails")

  loss <- mat("1 0; -.5 0")
  found <- sensitivities(continuous_model(diag(c(2, 0)), loss, switching = switching), "r0")
  expected <- sensitivities(continuous_model(diag(c(2, 0)), loss), "r0")$sensitivity
  expect_equal(over_spells(found, "sensitivity"), expected, tolerance = 1e-6)

  expect_refusal(stable_structure(wet_and_dry(1e8 * switching, period = 1)), "limit", "switches")
  rare <- wet_and_dry(mat("-1e-7 1e-7; 1 -1"), period = 1, seasons = 2)
  found <- quietly(sensitivities(rare, steps = 1000), "rare")
  expect_caution(stable_structure(rare, steps = 1000), "rare")
  expect_identical(is.na(found$sensitivity), found$environment == 2)
})

test_that("standard errors match the spread over seeds", {
  skip_on_cran()
  withr::local_seed(7)
  model <- wet_and_dry(rainy_season(0.3), period = 1, seasons = 2)
  runs <- replicate(30, simplify = "array", {
    state <- stable_structure(model, steps = 2000)
    effects <- sensitivities(model, steps = 2000)
    cbind(
      c(state$abundance, state$reproductive_value, effects$sensitivity),
      c(state$abundance_se, state$reproductive_value_se, effects$se)
    )
  })
  ratio <- apply(runs[, 1, ], 1, sd) / rowMeans(runs[, 2, ])
  expect_gt(min(ratio), 0.6)
  expect_lt(max(ratio), 1.4)
})
