outcome <- function(code) {
  tryCatch(
    {
      suppressMessages(suppressWarnings(code))
      "answer"
    },
    fluxpop_error = function(error) sub("fluxpop_error_", "", class(error)[1]),
    error = function(error) paste("unclassed:", conditionMessage(error))
  )
}

test_that("each kind answers just the verbs that the help lists for it", {
  skip_on_cran()
  set.seed(1)
  calls <- verb_calls()
  lines <- strsplit(answer_table(), "\n")[[1]]
  table <- strsplit(lines[startsWith(lines, "|")][-2], " *[|] *")
  expect_match(unlist(lapply(table[-1], `[`, -(1:2))), "^(yes|[0-9]+)$")
  verbs <- gsub("[][()]", "", vapply(table[-1], `[`, "", 2))
  expect_setequal(c(names(calls), "ltre_variance"), verbs)
  for (x in specimens()) {
    column <- match(sub("constant", "periodic", model_kind(x)), table[[1]])
    listed <- vapply(table[-1], `[`, "", column)[match(names(calls), verbs)] %in% "yes"
    expect_equal(
      vapply(calls, function(call) outcome(call(x)), ""),
      stats::setNames(ifelse(listed, "answer", "unsupported"), names(calls))
    )
  }
})

test_that("a new kind needs nothing but its four methods", {
  skip_on_cran()
  # Annuals with so many offspring each.
  methods <- list(
    is_intact = function(x) is_positive(x$offspring), traits = function(x) new_traits("toy"),
    outline = function(x) "A toy model.",
    answers = function(x) {
      list(
        growth_rate = function(x, method, effort) growth_from(x, root_numbers(log(x$offspring))),
        r0 = function(x, method, effort) r0_from(x, root_numbers(x$offspring)),
        divided_growth = function(x, log_divisor, effort) log(x$offspring) - log_divisor,
        generation_time = function(x, definition, effort) {
          generation_time_from(x, x$offspring, definition, effort)
        },
        parameter_sensitivities = linearise_any
      )
    }
  )
  for (generic in names(methods)) {
    registerS3method(generic, "fluxpop_toy", methods[[generic]], asNamespace("fluxpop"))
  }
  toy <- function(n) new_model(list(seasons = "1", stages = list("all"), offspring = n), "toy")
  expect_output(print(summary(toy(2))), "A toy model.*grows by 100%.*R0 is above 1")
  expect_close(generation_time(toy(2), "cohort")$generation_time, 1)
  expect_close(parameter_sensitivities(toy, c(n = 2))$elasticity, 1)
  expect_close(screen_models(list(toy(2)))$r0, 2)
  expect_s3_class(plot(r0(toy(2))), "ggplot")
  expect_refusal(lifespan(toy(2)), "unsupported", "`lifespan()` does not apply to toy models")
  expect_refusal(r0(toy(-1)), "model", "edited")
  skip_if_not_installed("knitr")
  expect_match(report_part(toy(2), "model"), "A toy model")
  expect_match(report_part(toy(2), "growth"), "doubles in 1")
  expect_match(report_part(toy(2), "structure"), "does not apply to toy models")
})

test_that("a kind from a later release is refused by name", {
  x <- new_model(list(seasons = "1", stages = list("all")), "future")
  expect_refusal(growth_rate(x), "model", "fluxpop_future")
  expect_refusal(print(x), "model", "update fluxpop")
})

# The places of a list's elements at every depth, but only the first of each unnamed list.
field_paths <- function(x) {
  if (!is.list(x) || length(x) == 0) {
    return(list())
  }
  at <- if (is.null(names(x)) || is.matrix(x[[1]]) && is.matrix(x[[length(x)]])) 1 else seq_along(x)
  unlist(lapply(at, function(i) c(list(i), lapply(field_paths(x[[i]]), append, i, 0))), FALSE)
}

damages <- function(value) {
  if (is.function(value) || is.null(value) || is.language(value)) {
    return(list(NULL, 1))
  }
  first <- function(new) replace(value, 1, new)
  c(
    list(NULL, value[0], value[-1], c(value, value), "a", list(1), c(value)),
    if (is.atomic(value)) list(first(NA), as.list(value)),
    if (is.numeric(value)) {
      list(first(-Inf), first(Inf), first(-1L), first(0L), first(value[1] + 7L), rev(value))
    },
    if (is.matrix(value)) list(value[-1, , drop = FALSE], value[, 0], value > 0, unname(value))
  )
}

with_field <- function(x, path, value) {
  x[path[1]] <- list(if (length(path) == 1) value else with_field(x[[path[1]]], path[-1], value))
  x
}

test_that("a damaged model is refused, or else is safe to ask anything", {
  skip_on_cran_unless_sanitizing()
  set.seed(1)
  calls <- verb_calls()
  for (x in specimens()) {
    paths <- field_paths(unclass(x))
    damaged <- unlist(lapply(paths, function(path) {
      lapply(damages(x[[path]]), with_field, x = x, path = path)
    }), recursive = FALSE)
    damaged <- Filter(function(model) identical(model$format, x$format), unique(damaged))
    sound <- vapply(damaged, is_sound, NA)
    expect_lt(mean(sound), 0.25)
    # A random yield is only many runs like that of bifurcation().
    asked <- setdiff(names(answers(x)), if (is_stochastic(x)) "sustainable_yield")
    found <- unlist(lapply(damaged[sound], function(model) {
      vapply(calls[names(calls) %in% asked], function(f) outcome(f(model)), "")
    }))
    expect_equal(unique(grep("unclassed", found, value = TRUE)), character())
  }
})

test_that("edited times and labels cannot reach the compiled code", {
  x <- specimens()$steady
  expect_refusal(growth_rate(replace(x, "times", list(c(-Inf, x$times[2])))), "model")
  expect_refusal(growth_rate(replace(x, "labels", list(character()))), "model")
  x <- specimens()$random
  x$chain <- list(transition = diag(2), stationary = c(0.5, 0.5), independent = FALSE)
  expect_refusal(growth_rate(x), "model")
})

test_that("a refusal says why, and names a question that the model does answer", {
  skip_on_cran()
  calls <- verb_calls()
  for (x in specimens()) {
    for (verb in setdiff(names(calls), names(answers(x)))) {
      why <- gap_reason(verb, model_kind(x))
      nearest <- regmatches(why, gregexpr("[a-z0-9_]+(?=[(])", why, perl = TRUE))[[1]]
      expect_true(can_answer(x, nearest[1]), label = paste(verb, model_kind(x)))
      expect_refusal(calls[[verb]](x), "unsupported", substr(why, 1, 30))
    }
  }
})
