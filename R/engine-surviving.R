# Answers for as long as the population lasts, and the words for its wait.

# The model that a verb's `definition` asks about.
defined_model <- function(x, definition) {
  check_choice(definition, c("stochastic", "surviving"))
  if (definition == "surviving") surviving_model(x) else x
}

# A `result` for the model `x`, with a note if that is one of survivors.
on_its_terms <- function(result, x) {
  wait <- surviving_wait(x)
  if (is.null(wait)) {
    return(result)
  }
  notes <- c(lasting_words(wait, model_clock(x)), shortcut_note(x), about(result)$notes)
  revised(result, notes = notes)
}

shortcut_note <- function(x) {
  if (surviving_error(x) > 1e-8) {
    paste(
      "There are too many ways to die out to follow them all, which may add an error of about",
      format(surviving_error(x), digits = 1), "to log growth."
    )
  }
}

# Whether a fatal run is certain to come, although some runs never end a population.
lasts_a_while <- function(x) {
  has_known_runs(x) && is_doomed(x) && can_last(x)
}

can_last <- function(x) {
  x <- drop_impossible(zeros_of(x))
  .Call(C_can_last, projection_of(x), chain_of(x))$status != "dies_out"
}

# The wait for a fatal run that is too far off to matter on a human time scale; else NULL.
remote_wait <- function(x) {
  wait <- if (lasts_a_while(x)) fatal_wait(x)
  if (!is.null(wait) && is_long_wait(wait$steps, model_clock(x))) wait
}

# The `definition` that answers for a human time scale.
telling_definition <- function(x) {
  if (is.null(remote_wait(x))) "stochastic" else "surviving"
}

lasting_model <- function(x) {
  defined_model(x, telling_definition(x))
}

# What `answer(x)` gives, for a question that has no `definition` and no use for the limit after a
# fatal run. If that run is remote, the answer is for the time before. A note says when it comes.
while_it_lasts <- function(x, answer) {
  lasting <- lasting_model(x)
  result <- answer(lasting)
  if (!lasts_a_while(x)) {
    return(result)
  }
  words <- if (is.null(surviving_wait(lasting))) fatal_words else lasting_words
  notes <- c(about(result)$notes, words(fatal_wait(x), model_clock(x)), shortcut_note(lasting))
  revised(result, notes = notes)
}

# A `result` that is the limit after any fatal run, with a note if that run is remote.
with_limit_note <- function(result, x) {
  wait <- remote_wait(x)
  if (is.null(wait)) {
    return(result)
  }
  notes <- c(remote_limit_words(wait, model_clock(x)), about(result)$notes)
  revised(result, notes = notes, remote = TRUE)
}

# Refuses to give `what`, which a population that is certain to die out does not have. The `reason`
# leads unless the fatal run is remote.
refuse_doomed <- function(x, what, reason = NULL) {
  wait <- remote_wait(x)
  lead <- if (is.null(wait)) reason else remote_refusal_words(what, wait, model_clock(x))
  abort("dies_out", c(
    "{lead}",
    i = "{describe_fatal(x) %||% 'Every lineage ends.'}",
    i = if (lasts_a_while(x)) {
      "For as long as the population lasts, use {.code definition = \"surviving\"} in the functions
       that {.code ?growth_rate} lists under \"Fatal runs\"."
    }
  ))
}

# An R0 with the facts for its sentence, if it is 0 for no other reason than a fatal run.
with_fatal_wait <- function(r0, x, effort) {
  if (r0$r0 > 0) {
    return(r0)
  }
  partly <- !lasts_a_while(x)
  lost <- if (partly) lost_group(x, -Inf, effort)$model else x
  meantime <- if (!is.null(lost) && !is.null(remote_wait(lost))) {
    roughly(x, effort, 1e-3, function(rough) r0_of(surviving_model(lost, rough_care), rough))
  }
  meantime <- if (isTRUE(meantime$r0 > 0)) c(meantime)[c("r0", "lower", "upper")]
  if (partly && is.null(meantime)) {
    return(r0)
  }
  revised(r0, wait = fatal_wait(lost), meantime = meantime, partly = partly)
}

surviving_growth <- function(x, method, effort, care = full_care) {
  lasting <- surviving_model(x, care)
  found <- ask(lasting, "growth_rate", method, effort)
  wait <- surviving_wait(lasting)
  if (is.null(wait)) {
    return(found)
  }
  revised(
    found, list(waiting_time = wait_column(wait)),
    wait = wait, notes = c(wait_note(wait), shortcut_note(lasting), about(found)$notes),
    shortcut = surviving_error(lasting)
  )
}

# What `answer()` gives for an effort that is enough for a sentence; NULL if it cannot be had.
roughly <- function(x, effort, tol, answer) {
  affordable <- max(2e8 / (mean(lengths(projection_of(zeros_of(x)))) + 50), 1e4)
  steps <- min(effort$max_steps, ceiling(affordable))
  rough <- check_effort(tol, threads = effort$threads, max_steps = steps)
  tryCatch(
    quietly(answer(rough), c("tolerance", "rare", "approximate")),
    fluxpop_error = function(condition) NULL, fluxpop_warning = function(condition) NULL
  )
}

# Log growth while the population lasts, well enough for a sentence, or NULL.
rough_surviving_growth <- function(x, effort) {
  found <- roughly(x, effort, 2e-4, function(rough) surviving_growth(x, "auto", rough, rough_care))
  if (isTRUE(found$log_lambda > -Inf)) widened_growth(found)
}

# The long-run `growth` of `x`, with what its sentences need to say of the time before the limit.
with_meantime <- function(growth, x, effort) {
  if (!has_known_runs(x)) {
    return(growth)
  }
  if (growth$log_lambda == -Inf) {
    return(revised(
      growth,
      meantime = rough_surviving_growth(x, effort),
      notes = c(about(growth)$notes, wait_note(about(growth)$wait))
    ))
  }
  with_lost_group(growth, x, effort)
}

# Where the limit is that of slower stages, which outlast a group that lasts long itself, says so.
with_lost_group <- function(growth, x, effort) {
  group <- lost_group(x, max(growth$log_lambda, growth$upper, na.rm = TRUE), effort)
  if (is.null(group)) {
    return(growth)
  }
  revised(growth, lost = lost_words(group$stages, group$growth, group$wait, model_clock(x)))
}

# A group of `stages`, and its `model`, whose `growth` is above `least` until a fatal run that comes
# after a long `wait`.
lost_group <- function(x, least, effort) {
  classes <- if (has_known_runs(x)) class_entries(x)
  for (entries in if (length(classes) > 1) classes) {
    wait <- if (is_doomed(keep_class(zeros_of(x), entries))) remote_wait(keep_class(x, entries))
    own <- if (!is.null(wait)) rough_surviving_growth(keep_class(x, entries), effort)
    if (isTRUE(own$lower > least)) {
      stages <- describe_stages(x, unlist(lapply(entries, colSums)) > 0)
      return(list(stages = stages, model = keep_class(x, entries), growth = own, wait = wait))
    }
  }
}

# Adds up the `batches` of copies of an environment, which have the same `rows`. The copies that a
# run met stand in for those too rare to meet.
sum_copies <- function(batches, rows, x) {
  if (!anyDuplicated(rows)) {
    return(batches)
  }
  shares <- copy_frequencies(x)
  shares <- rep(shares, each = length(rows) / length(shares))
  total <- function(values) rowsum(values, rows, reorder = FALSE, na.rm = TRUE)
  met <- total(shares * !is.na(batches[, 1]))[, 1]
  total(batches) * ifelse(met > 0, total(shares)[, 1] / met, NA)
}
