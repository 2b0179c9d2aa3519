test_that("results say what they mean and what was assumed", {
  expect_snapshot({
    growth_rate(example_model("dandelion"))
    r0(example_model("dandelion"))
    growth_rate(mat("0 0; .5 0"))
    growth_rate(list(2, 0.5))
    print(sensitivities(example_model("otter")), n = 2)
  })
})

test_that("results are ordinary data frames", {
  both <- rbind(growth_rate(2), growth_rate(scalar_example()))
  expect_identical(both$method, c("exact", "exact"))
  expect_output(print(both), "^ *lambda")
  expect_output(print(growth_rate(2)[c("lambda", "se")]), "lambda")
  file <- withr::local_tempfile()
  write.csv(both, file, row.names = FALSE)
  expect_close(read.csv(file)$lambda, both$lambda, 1e-14)
})

test_that("one season's entries go back into a matrix", {
  plant <- example_model("annual_plant")
  result <- sensitivities(plant)
  spring <- result[result$season == "spring", ]
  expect_identical(as.matrix(spring, "value"), plant$projection$spring)
  expect_identical(c(as.matrix(spring[6:1, ])), spring$sensitivity)
  expect_refusal(as.matrix(spring, "season"), "argument")
  expect_refusal(
    as.matrix(sensitivities(example_model("dandelion"))), "shape", "one season"
  )
  expect_refusal(as.matrix(result), "shape", "one season")
})

test_that("a share just short of the whole is never printed as 100%", {
  expect_output(print(control_effort(constant_model(fertility = 3000, survival = 0.5))), "99.983%")
  risk <- quasi_extinction(0.5, 8, 1, 5)
  expect_output(print(risk), "is 100%")
  expect_output(print(revised(risk, list(probability = 0.9997))), "is 99.97%")
})

# Two results of every verb, from models that differ in their numbers and in their step.
result_pairs <- function() {
  other <- function(x) with_step(divide_fertility(x, 1.7), "month")
  calls <- verb_calls()
  calls$split_projection <- calls$cyclic_matrix <- calls$diagnose <- NULL
  calls$ltre <- function(x) ltre(x, divide_fertility(x, 2))
  calls$quasi_extinction <- function(x) quasi_extinction(x, c(9, 9), 20 * r0(x)$r0, 6, 50)
  unlist(lapply(specimens()[c("periodic", "random")], function(x) {
    lapply(calls[names(calls) %in% names(answers(x))], function(f) list(f(x), f(other(x))))
  }), recursive = FALSE)
}

# What a plot's titles claim that its rows do not show.
claims <- function(x) {
  labels <- tryCatch(unlist(plot(x)$labels), fluxpop_error = function(error) NULL)
  unlist(regmatches(labels, gregexpr("\\b(steps|months?|below [0-9.]+)", gsub("\n", " ", labels))))
}

test_that("no sentence or title carries over to another result's rows", {
  skip_on_cran()
  set.seed(1)
  skip_if_not_installed("dplyr")
  for (pair in Filter(function(pair) !identical(c(pair[[1]]), c(pair[[2]])), result_pairs())) {
    second <- nrow(pair[[1]]) + seq_len(nrow(pair[[2]]))
    both <- dplyr::bind_rows(pair, .id = "site")
    mixed <- list(
      rbind(pair[[1]], pair[[2]])[second, ], dplyr::filter(both, site == 2),
      dplyr::slice_tail(both, n = 1), both, merge(pair[[1]], pair[[2]], all = TRUE),
      dplyr::mutate(pair[[1]], dplyr::across(where(is.double), ~ .x + 1)), pair[[1]][0, ]
    )
    expect_null(unlist(lapply(mixed, headline)))
    expect_length(setdiff(claims(mixed[[2]]), claims(pair[[2]])), 0)
    expect_no_error(utils::capture.output(lapply(mixed, print)))
    same <- list(dplyr::mutate(pair[[2]], site = "b"), dplyr::filter(pair[[2]], TRUE))
    expect_identical(lapply(same, headline), rep(list(headline(pair[[2]])), 2))
  }
})

test_that("a sentence on some rows is computed from them", {
  set.seed(1)
  h <- example_model("hudsonia")
  n0 <- c(4264, 3, 30, 16, 25, 5)
  risks <- list(quasi_extinction(h, n0, 100, 50), quasi_extinction(h, n0, 1000, 50))
  last <- utils::tail(do.call(rbind, risks), 1)
  expect_equal(last$threshold, 1000)
  expect_output(print(last), "^ *time")
  early <- risks[[2]][1:31, ]
  share <- signif(100 * early$probability[31], 3)
  expect_match(headline(early), paste0("below 1,000 within 30 years is ", share, "%"))
  expect_refusal(plot(rbind(risks[[1]][1:9, ], risks[[2]][40:50, ])), "argument", "mislead")
  why <- ltre(mat("0 2; .5 .5"), mat("0 1; .4 .5"))
  expect_match(headline(why[2, ]), paste("1 of the 4 .* add up to", signif(why$contribution[2], 4)))
  expect_null(headline(why[c(2, 2), ]))
})

test_that("printing leaves out the errors of exact answers, and says whose the others are", {
  set.seed(1)
  expect_output(print(growth_rate(2)), " lambda log_lambda method\n")
  found <- growth_rate(example_model("hudsonia"))
  expect_equal(c(found$lambda_lower, found$lambda_upper), exp(c(found$lower, found$upper)))
  expect_output(print(found), "lambda lambda_lower lambda_upper log_lambda +se.*computation alone")
})

test_that("models and results become numeric matrices", {
  otter <- example_model("otter")
  expect_identical(as.matrix(otter), otter$projection[[1]])
  expect_refusal(as.matrix(example_model("dandelion")), "shape", "4 matrices")
  numbers <- as.matrix(project_population(otter, c(33, 27, 78), 2))
  expect_close(numbers["2", c("pup", "yearling", "adult")], c(52.428, 33.174, 69.2448))
  expect_close(as.matrix(stable_structure(otter))["adult", "proportion"], 0.46854894188)
  futures <- project_population(scalar_example(), 1, 2, replicates = 2)
  expect_refusal(as.matrix(futures), "shape", "one replicate")
})

test_that("a decimal comma changes only how numbers look", {
  skip_on_cran()
  set.seed(1)
  file <- withr::local_tempfile()
  withr::local_options(OutDec = ",")
  expect_no_warning(utils::capture.output(
    lapply(specimens(), print), lapply(result_pairs(), print), print(summary(scalar_example()))
  ))
  expect_output(print(quasi_extinction(0.5, 1e5, 12345.5, 5)), "below 12 345,5 within")
  write_matrices(mat(".25 2; .5 0"), file)
  expect_identical(bare(read_matrices(file)), mats(".25 2; .5 0"))
  expect_equal(as_step("0,5 years")$count, 0.5)
})
