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

# What to tell someone who is refused because a run of environments is fatal; else NULL.
surviving_hint <- function(x) {
  if (has_random_matrices(x) && is_doomed(x) && can_last(x)) {
    "For as long as the population lasts, use `definition = \"surviving\"`."
  }
}

can_last <- function(x) {
  x <- drop_impossible(x)
  .Call(C_can_last, projection_of(x), chain_of(x))$status != "dies_out"
}

# An R0 with the wait for its sentence, if it is 0 for no other reason than a fatal run.
with_fatal_wait <- function(r0, x) {
  if (r0$r0 > 0 || is.null(surviving_hint(x))) r0 else revised(r0, wait = fatal_wait(x))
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

# Log growth while the population lasts, well enough for a sentence; NULL if it cannot be had.
rough_surviving_growth <- function(x, effort) {
  affordable <- max(2e8 / (mean(lengths(projection_of(x))) + 50), 1e4)
  steps <- min(effort$max_steps, ceiling(affordable))
  rough <- check_effort(2e-4, threads = effort$threads, max_steps = steps)
  tryCatch(
    {
      found <- quietly(
        surviving_growth(x, "auto", rough, rough_care), c("tolerance", "rare", "approximate")
      )
      if (found$log_lambda > -Inf) widened_growth(found)
    },
    fluxpop_error = function(condition) NULL, fluxpop_warning = function(condition) NULL
  )
}

# The long-run `growth` of `x`, with what its sentences need to say of the time before the limit.
with_meantime <- function(growth, x, effort) {
  if (!has_random_matrices(x)) {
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
  classes <- if (has_random_matrices(x)) class_entries(x)
  clock <- model_clock(x)
  for (entries in if (length(classes) > 1) classes) {
    group <- keep_class(x, entries)
    wait <- if (is_doomed(group)) fatal_wait(group)
    own <- if (!is.null(wait) && is_long_wait(wait$steps, clock)) {
      rough_surviving_growth(group, effort)
    }
    if (isTRUE(own$lower > max(growth$log_lambda, growth$upper, na.rm = TRUE))) {
      stages <- describe_stages(x, unlist(lapply(entries, colSums)) > 0)
      return(revised(growth, lost = lost_words(stages, own, wait, clock)))
    }
  }
  growth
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
