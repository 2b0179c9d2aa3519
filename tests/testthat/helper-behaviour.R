# The record of behaviour: what each specimen answers to each question under one seed, as text.

# The specimens, with the models that take other paths through the package.
recorded_models <- function() {
  models <- specimens()
  c(models, list(
    otter = example_model("otter"),
    independent = example_model("two_environments"),
    sparse_constant = kept_sparse(example_model("otter")),
    sparse_periodic = kept_sparse(models$periodic),
    sparse_random = kept_sparse(models$random),
    years = withr::with_seed(1, draw_years()),
    fatal = barren_years(3, 0.7, prob = c(0.9, 0.1)),
    pair = varying_pair(),
    crowded = flour_beetle()
  ))
}

# Every exported question, and then the arguments that choose another method.
recorded_questions <- function() {
  start <- function(x) rep(20, length(model_stages(resolve_model(x, sparse = TRUE))[[1]]))
  simulated <- function(question, ...) function(x) question(x, ..., steps = 2000)
  c(verb_calls(), list(
    print = identity,
    as.data.frame = as.data.frame,
    update = function(x) as.data.frame(update(x, times = 0.9)),
    mean = function(x) as.data.frame(mean(x)),
    `growth by default` = function(x) growth_rate(x, tol = 1e-2),
    `growth by simulation` = simulated(growth_rate, method = "simulation"),
    `growth by small noise` = function(x) growth_rate(x, method = "small_noise"),
    `growth expected` = simulated(growth_rate, "expectation"),
    `growth surviving` = simulated(growth_rate, "surviving"),
    `growth variances` = simulated(growth_rate, variances = TRUE),
    `r0 by bisection` = simulated(r0, method = "bisection"),
    `r0 by simulation` = simulated(r0, method = "simulation"),
    `r0 by generations` = simulated(r0, method = "generations", generations = 20, replicates = 4),
    `r0 expected` = simulated(r0, "expectation"),
    `r0 of a cycle` = simulated(r0, "cycle"),
    `r0 surviving` = simulated(r0, "surviving"),
    `r0 of a type` = simulated(r0, type = 1),
    `parent age` = simulated(generation_time, "parent_age"),
    `cohort generation` = simulated(generation_time, "cohort"),
    `sensitivities of r0` = simulated(sensitivities, "r0"),
    `sensitivities of entropy` = simulated(sensitivities, "entropy"),
    `sensitivities by rate` = simulated(sensitivities, by = "rate"),
    `stage at death` = function(x) lifespan(x, at_death = TRUE),
    `whole individuals` = function(x) {
      quasi_extinction(x, start(x), 30, 5, 20, individuals = TRUE)
    },
    `ltre of a change` = function(x) {
      ltre(update(x, times = 0.9, component = "fertility"), x, steps = 2000)
    }
  ))
}

# A long column is recorded by its first values and two sums.
recorded_column <- function(column) {
  if (is.numeric(column) && length(column) > 6) {
    finite <- replace(column, !is.finite(column), 0)
    column <- c(column[1:3], sum(abs(finite)), sum(abs(finite) * seq_along(finite)))
  }
  text <- if (is.numeric(column)) sprintf("%.9g", column) else unique(as.character(column))
  paste(utils::head(text, 6), collapse = " ")
}

recorded_answer <- function(question, x) {
  conditions <- character()
  keep <- function(condition) {
    text <- gsub("\\s+", " ", conditionMessage(condition))
    conditions <<- c(conditions, paste0("! ", class(condition)[1], ": ", text))
    tryInvokeRestart("muffleWarning")
    tryInvokeRestart("muffleMessage")
  }
  set.seed(1)
  found <- withCallingHandlers(
    tryCatch(question(x), fluxpop_error = function(error) invisible(keep(error))),
    warning = keep, message = keep
  )
  if (!is.data.frame(found)) {
    return(c(conditions, if (!is.null(found)) utils::capture.output(print(found))))
  }
  c(
    conditions, paste(class(found)[1], "of", nrow(found), "rows"),
    if (inherits(found, "fluxpop_result")) c(headline(found), about(found)$notes),
    paste(vapply(names(found), function(name) {
      paste0(name, ": ", recorded_column(found[[name]]))
    }, ""), collapse = "; ")
  )
}

# Lines agree if their words are the same, and their numbers are but for rounding, which differs
# between processors.
lines_agree <- function(now, before) {
  number <- "-?[0-9]+[.]?[0-9]*(e[-+][0-9]+)?"
  numbers <- function(text) as.numeric(unlist(regmatches(text, gregexpr(number, text))))
  identical(gsub(number, "#", now), gsub(number, "#", before)) &&
    all(abs(numbers(now) - numbers(before)) <= 1e-6 * abs(numbers(before)) + 1e-9)
}
