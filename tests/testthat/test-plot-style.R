test_that("plots draw with 2 and 30 long, accented stages", {
  skip_on_cran()
  skip_if_not(capabilities("png") && l10n_info()$`UTF-8`)
  set.seed(1)
  for (stages in c(2, 30)) {
    x <- named_leslie(stages)
    results <- list(
      x, sensitivities(x), stable_structure(x), project_population(x, rep(1, stages), 20),
      next_generation(x),
      sensitivities(continuous_model(x$fertility, diag(stages) - x$survival[[1]], period = 1))
    )
    for (result in results) expect_draws(result)
  }
})

test_that("every other kind of model and result draws", {
  skip_on_cran()
  skip_if_not(capabilities("png"))
  set.seed(1)
  plant <- example_model("annual_plant")
  otter <- example_model("otter")
  herb <- example_model("dandelion")
  random <- example_model("two_environments")
  rates <- continuous_model(function(t) 2 + cos(2 * pi * t), 1, period = 1)
  vectors <- continuous_model(function(t) rbind(c(0, 2 + cos(2 * pi * t)), 1:0), diag(2), 1)
  ages <- age_model(function(t, age) 1 + cos(2 * pi * t) + 0 * age, 0.3, 3, 1, tol = 1e-2)
  results <- list(
    eigenvalues(herb), r0(herb), ltre(otter, otter$projection[[1]] * 0.9),
    plant, random, rates, ages, example_model("soft_coral"), renewal_model(list(list(0, 1, 0.5))),
    constant_model(0), sensitivities(plant, "r0"), sensitivities(herb, "entropy"),
    sensitivities(random, tol = 1e-2), sensitivities(rates), report_effects(vectors),
    sensitivities(ages),
    stable_structure(plant), stable_structure(random), stable_structure(rates),
    stable_structure(ages), growth_rate(otter), growth_rate(random), generation_time(herb),
    damping_ratio(herb), evolutionary_entropy(herb), genealogy(herb), renewal_kernel(herb),
    renewal_kernel(plant),
    r0_by_season(herb), second_derivatives(otter), trade_off(otter), lifespan(herb),
    life_history(otter), lifespan(herb, at_death = TRUE),
    maturity(otter), age_schedule(otter), transient_indices(otter), perturbation_curve(otter, 3, 3),
    quasi_extinction(random, c(50, 50), 10, 20), frequency_sensitivities(random),
    project_population(rates, 1, 3), screen_models(list(otter, herb)),
    ltre_variance(list(otter$projection[[1]], otter$projection[[1]] * 0.9)),
    r0(constant_model(fertility = 0, survival = 0.5))
  )
  for (result in results) expect_draws(result)
})

test_that("part of a result can be plotted, but not nothing", {
  found <- sensitivities(example_model("dandelion"))
  expect_equal(nrow(drawn(plot(found[found$season == "spring", ]), "GeomTile")), 16)
  expect_error(plot(found[0, ]), class = "fluxpop_error_argument")
  expect_error(plot(found, column = "colour"), class = "fluxpop_error_argument")
  expect_error(plot(diagnose(example_model("otter"))), class = "fluxpop_error_unsupported")
})

test_that("a subset keeps its labels", {
  otter <- example_model("otter")
  found <- sensitivities(otter, "r0")
  expect_match(plot(subset(found, elasticity > 0.05))$scales$get_scales("fill")$name, "of\\sR0")
  expect_error(plot(found[names(found) != "value"]), class = "fluxpop_error_argument")
  set.seed(1)
  risk <- quasi_extinction(example_model("two_environments"), c(50, 50), 12, 20, 100)
  expect_match(plot(subset(risk, time > 3))$labels$y, "below\\s12")
  expect_output(print(subset(r0(otter), select = r0)), "^ +r0\n")
})

test_that("combined results are never summed, overprinted or given another's curve", {
  otter <- example_model("otter")
  for (one in list(project_population(otter, 1:3, 5), sensitivities(otter))) {
    expect_error(plot(rbind(one, one)), "not one result", class = "fluxpop_error_argument")
  }
  both <- rbind(r0(otter), r0(example_model("dandelion")))
  expect_equal(drawn(plot(both), "GeomPoint")$x, c(1.077, 0.93012103558))
  expect_null(plot(both[2, ])$data$divisor)
})

test_that("infinite and undefined values are marked or refused", {
  model <- periodic_model(fertility = list(0.2, 0.1, 0), survival = list(0.5, 1, 0.9))
  expect_equal(drawn(plot(r0_by_season(model)), "GeomText")$label, c("", "Infinite", ""))
  plant <- example_model("annual_plant")
  expect_setequal(drawn(plot(r0_by_season(plant)), "GeomText")$label, "Undefined")
  expect_error(plot(damping_ratio(plant)), "no finite", class = "fluxpop_error_argument")
})

test_that("a stage is not drawn through seasons in which it does not exist", {
  plot <- plot(project_population(example_model("annual_plant"), c(10, 10), 40))
  expect_false(any(vapply(plot$layers, function(layer) inherits(layer$geom, "GeomLine"), NA)))
  expect_equal(nrow(drawn(plot, "GeomPoint")), 10 * 8 + 2)
})

test_that("labels stay distinct", {
  names <- paste("Vegetative rosette class", 1:9, "(north slope)")
  expect_equal(axis_labels(9)(names), names)
  expect_equal(cell_labels(c(0.0152, 0.0191, 0), 0.0191), c("0.015", "0.019", ""))
  expect_equal(cell_labels(c(0.00152, 0.00191), 0.00191), c("1.5e-3", "1.9e-3"))
})

test_that("keys and axes name only as many stages and seasons as fit", {
  skip_on_cran()
  x <- sized_model(60, 1)
  expect_legible(plot(stable_structure(x)))
  expect_legible(plot(project_population(x, rep(1, 60), 3)))
  found <- lifespan(sized_model(3, 52))
  expect_equal(plot(found)$data$amount, found$mean)
  expect_equal(levels(plot(found)$data$curve), paste("size class", 1:3))
})
