# Law 8. A call suggested by a message runs, and gives the right answer. helper-laws-ledger.R says
# what a law is.
law_of_advice <- function(x, case) {
  calls <- provoking_calls(x)
  advice <- unlist(recursive = FALSE, lapply(sample(calls, length(calls) / 2), function(call) {
    lapply(advised_calls(everything_said(call, x), call), c, list(asked = call))
  }))
  for (one in advice[!duplicated(lapply(advice, `[[`, "call"))]) {
    law_part(one$name, check_advice(x, one), also = "survival")
  }
}

# Advice may lead to a population that has no answer, but never to a question that its kind refuses.
check_advice <- function(x, advice) {
  found <- tryCatch(eval(advice$call), fluxpop_error_unsupported = function(error) {
    stop(deparse1(advice$asked), " suggests ", advice$name, ": ", conditionMessage(error))
  })
  if (inherits(found, "fluxpop_model")) {
    again <- everything_said(advice$asked, found)
    return(law_holds(
      !any(grepl(deparse1(advice$call), again, fixed = TRUE)), "The advice is given again:", again
    ))
  }
  (advice_checks[[advice$name]] %||% check_any_answer)(x, found, advice$call)
}

# Questions that some kinds of model refuse, or answer with advice.
provoking_calls <- function(x) {
  start <- law_start(x)
  crowded <- is_crowded(resolve_model(x)) && !is_stochastic(resolve_model(x))
  c(
    alist(
      growth_rate(x, steps = 2000), r0(x, steps = 2000), stable_structure(x, steps = 2000),
      sensitivities(x, steps = 2000), control_effort(x, steps = 2000), eigenvalues(x),
      cyclic_matrix(x), renewal_kernel(x)
    ),
    if (!is_stochastic(resolve_model(x))) alist(frequency_sensitivities(x), trade_off(x)),
    if (!in_continuous_time(resolve_model(x))) {
      c(
        bquote(project_population(x, .(1e306 * start / 20), 60)),
        bquote(extinction_probability(x, .(start), 3, replicates = 20))
      )
    },
    if (crowded) {
      c(
        bquote(sensitivities(x, "equilibrium", steps = 2000, initial = .(start))),
        bquote(equilibrium(x, initial = .(start), steps = 100))
      )
    }
  )
}

# The text of a call's errors, warnings, messages and printed sentences.
everything_said <- function(call, x) {
  said <- character()
  hear <- function(condition) {
    said <<- c(said, conditionMessage(condition))
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  found <- tryCatch(
    withCallingHandlers(eval(call), fluxpop_warning = hear, fluxpop_message = hear),
    fluxpop_error = function(error) said <<- c(said, conditionMessage(error))
  )
  if (inherits(found, "fluxpop_result")) {
    said <- c(said, headline(found), about(found)$notes)
  }
  gsub("\\s+", " ", cli::ansi_strip(said))
}

# The advice in some text, as a `name` and a `call`: an argument to add to the call that was made,
# a whole call on `x`, or another question to ask.
advised_calls <- function(said, call) {
  found <- function(pattern) unique(unlist(regmatches(said, gregexpr(pattern, said, perl = TRUE))))
  settings <- found("\\b([Uu]se|[Gg]ive|[Tt]ry) `?\\K[a-z_]+ = (\"[a-z_]+\"|TRUE|FALSE|[0-9]+)")
  added <- lapply(settings, function(text) {
    setting <- str2lang(text)
    name <- as.character(setting[[2]])
    if (name %in% names(formals(eval(call[[1]])))) {
      list(name = text, call = replace(call, name, list(setting[[3]])))
    }
  })
  on_x <- "\\b(?!function)[a-z_0-9]+(?=\\(x[,)])(\\((?:[^()]++|(?1))*\\))"
  complete <- grep("...", found(on_x), fixed = TRUE, invert = TRUE, value = TRUE)
  whole <- lapply(complete, function(text) {
    advised <- str2lang(text)
    list(name = paste0(advised[[1]], "(x)"), call = advised)
  })
  questions <- setdiff(intersect(found("[a-z_0-9]+(?=\\(\\))"), names(verb_calls())), c(
    as.character(call[[1]]), "uncertainty"
  ))
  asked <- lapply(questions, function(name) {
    list(name = paste0(name, "()"), call = bquote(verb_calls()[[.(name)]](x)))
  })
  Filter(length, c(added, whole, asked))
}

check_any_answer <- function(x, found, call) {
  numbers <- if (is.data.frame(found)) unlist(Filter(is.numeric, c(found)))
  law_holds(length(found) > 0 && !any(is.nan(numbers)), deparse1(call), "has no answer, or NaN")
}

# What makes the answer right, by the name of the advice.
advice_checks <- list(
  `definition = "surviving"` = function(x, found, call) {
    check_any_answer(x, found, call)
    now <- law_figure(x, "r0", definition = "surviving")
    if (now[["value"]] > 0) {
      level <- update(x, component = "fertility", times = 1 / now[["value"]])
      growth <- law_figure(level, "lambda", definition = "surviving")
      # No elasticity of growth to fertility exceeds 1.
      se <- growth[["se"]] + now[["se"]] / now[["value"]]
      law_equal(growth[["value"]], 1, se, what = "Growth with births divided by R0")
    }
  },
  `by = "rate"` = function(x, found, call) check_slopes(x, "equilibrium", "rate"),
  `period = 1` = function(x, found, call) {
    if (found$outcome[1] == "settles") check_orbit(x, found) else check_any_answer(x, found, call)
  },
  `log = TRUE` = function(x, found, call) {
    model <- resolve_model(x)
    if (is_stochastic(model) || is_crowded(model)) {
      return(check_any_answer(x, found, call))
    }
    small <- project_population(x, law_start(x, 1), 60)
    law_equal(found$log_abundance, log(small$abundance) + log(1e306), what = "The log")
  }
)
