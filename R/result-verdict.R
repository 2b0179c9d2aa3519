# Every verdict is worded here: whether a population grows, declines or dies out, and how likely it
# is to. What matters on a human time scale comes first. Beside a result's columns, the sentences
# rest on these facts, which engines leave in its about():
#   wait      From fatal_wait(), if some run of environments or of drawn rates kills everyone.
#   meantime  The same answer for the time before that run, if the columns give the limit after it.
#   lost      Words for a faster group of stages that such a run kills, while others outlast it.

# Which side of `at` a figure is on: "above", "below", "at" or, if its interval spans it, "unclear".
side_of <- function(figures, at) {
  ends <- range(figures, na.rm = TRUE) - at
  if (max(abs(ends)) < 1e-11) {
    return("at")
  }
  if (ends[1] > 0) "above" else if (ends[2] < 0) "below" else "unclear"
}

growth_side <- function(growth) {
  side_of(c(growth$log_lambda, growth$lower, growth$upper), 0)
}

trend_verbs <- c(
  above = "grows", below = "declines", at = "neither grows nor declines",
  unclear = "changes too slowly to tell in which direction at this precision"
)

# What a population does, from its `log_lambda` and the interval of that.
trend_words <- function(growth, clock) {
  side <- growth_side(growth)
  pace <- if (side %in% c("above", "below")) describe_pace(growth$log_lambda, clock)
  paste(c(trend_verbs[[side]], pace), collapse = " ")
}

#' @export
headline.fluxpop_growth <- function(x) {
  clock <- about(x)
  if (!is.null(clock$lost)) {
    return(paste0(
      clock$lost, " The figures below are for the stages that outlast it: the population then ",
      trend_words(x, clock), "."
    ))
  }
  if (!is.null(clock$wait)) {
    return(mortal_headline(x))
  }
  if (growth_side(x) == "unclear") {
    return("Growth is too close to zero to tell its sign at this precision.")
  }
  paste0(clock$subject %||% "The population", " ", trend_words(x, clock), ".")
}

# The same as a report's finding, with the time to double or halve.
describe_trend <- function(growth, crowded) {
  side <- growth_side(growth)
  if (growth$log_lambda == -Inf || !side %in% c("above", "below") || !is.null(about(growth)$lost)) {
    return(headline(growth))
  }
  spoken <- speaking_unit(about(growth))
  opening <- if (is.null(about(growth)$wait)) "In the long run" else "While it lasts,"
  sprintf(
    "%s the population %s %s %s. It %s in %s.",
    if (crowded) "While it is rare," else opening, trend_verbs[[side]],
    describe_change(growth$log_lambda * spoken$steps), with_article(spoken$unit),
    if (side == "above") "doubles" else "halves",
    duration_words(log(2) / abs(growth$log_lambda), about(growth), 2)
  )
}

# What it means when the expected population and the typical one part ways.
describe_conflict <- function(growth, expected) {
  if (is.data.frame(growth) && is.data.frame(expected) &&
    expected$log_lambda > 0 && growth$upper < 0) {
    paste(
      "The expected population grows, while almost every actual population dies out.",
      "The expectation rests on ever rarer runs of good environments, so go by the",
      "stochastic growth rate and R0."
    )
  }
}

# What an interval from uncertainty() says, if it is one of growth or R0.
describe_side <- function(x) {
  if (nrow(x) == 1 && x$statistic %in% path_measures && isTRUE(x$lower < x$upper)) {
    switch(side_of(c(x$lower, x$upper), 1),
      above = " All of it means growth.",
      below = " All of it means decline.",
      " It includes both growth and decline."
    )
  }
}

# A report's `finding`, if the interval of the data `settles` the `question`.
supported_finding <- function(finding, question, settles) {
  if (settles) finding else sprintf("These data cannot tell whether %s.", question)
}

settles_side <- function(lower, upper) {
  side_of(c(lower, upper), 1) %in% c("above", "below")
}

#' @export
headline.fluxpop_r0 <- function(x) {
  known <- about(x)
  if (is.null(known$wait)) {
    return(if (is.null(x[["type"]])) r0_words(x) else type_headline(x))
  }
  paste0(
    if (!is.null(known$meantime) && is.null(x[["type"]])) {
      paste0("While the population lasts, ", r0_words(known$meantime), " ")
    },
    "R0 is 0 only in the limit, after a fatal ", fatal_run(known$wait), " that comes ",
    when_words(known$wait, known), ". For the time before, use definition = \"surviving\"."
  )
}

r0_words <- function(x) {
  if (x$r0 == Inf) {
    return("R0 is infinite: the population persists without births.")
  }
  side <- side_of(c(x$lower, x$upper), 1)
  switch(side,
    at = "R0 is 1: each generation just replaces the last.",
    unclear = "R0 is too close to 1 to tell on which side at this precision.",
    sprintf(
      if (identical(x$definition, "expectation")) {
        "R* is %s 1: each expected generation is %s times the size of the last."
      } else {
        "R0 is %s 1: each generation is %s times the size of the last."
      },
      side, format(x$r0, digits = max(3, 2 - floor(log10(abs(x$r0 - 1)))))
    )
  )
}

# The sentence for a result of growth_rate() with a finite wait, or an unknown one.
mortal_headline <- function(x) {
  clock <- about(x)
  growth <- if (x$log_lambda > -Inf) widened_growth(x) else clock$meantime
  if (!is.null(growth) && (x$log_lambda > -Inf || lasts_long(x))) {
    return(paste0(
      "While it lasts, the population ", trend_words(growth, clock), ". ",
      fatal_words(clock$wait, clock), if (x$log_lambda == -Inf) limit_words
    ))
  }
  if (lasts_long(x)) {
    return(paste0(fatal_words(clock$wait, clock, "comes only"), limit_words))
  }
  # The wait is told beside the growth until then, or if it is not exact.
  told <- !is.null(growth) || clock$wait$kind != "exact"
  paste0(
    "The population is certain to die out",
    if (told) paste0(", ", when_words(clock$wait, clock)), ".",
    if (!is.null(growth)) paste0(" Until then it ", trend_words(growth, clock), ".", limit_words)
  )
}

limit_words <- paste(
  " The figures below are the limit after that:",
  "for the time before, use definition = \"surviving\"."
)

# When the fatal run comes; NULL if there is no `wait`.
fatal_words <- function(wait, clock, verb = "comes") {
  if (!is.null(wait)) {
    sprintf("A %s that kills everyone %s %s.", fatal_run(wait), verb, when_words(wait, clock))
  }
}

# The note on an answer for the populations that last.
lasting_words <- function(wait, clock) {
  paste("This holds while the population lasts.", fatal_words(wait, clock))
}

# The sentence for a group of `stages` with its own `growth` and `wait`.
lost_words <- function(stages, growth, wait, clock) {
  sprintf(
    "The group of %s %s, until a %s kills it %s.", stages, trend_words(growth, clock),
    fatal_run(wait), when_words(wait, clock)
  )
}

# The sentence on a long run that has no state. `gone` is the share of futures that were gone after
# so many `cycles`, if that was not all.
ending_words <- function(outcome, gone = NULL, cycles = NULL) {
  if (outcome == "unbounded") {
    return("The population grows without limit: crowding does not stop it.")
  }
  if (!isTRUE(gone < 1)) {
    return("The population dies out.")
  }
  sprintf(
    "The population dies out, if not at once: %s%% of futures were gone after %s.",
    percent_text(gone, 2), plural(cycles, "cycle")
  )
}

# The chance of falling below a threshold, and `where`, as under some scenario. If none of the
# simulated futures fell, or all did, the 95% interval says how far from that the chance may be.
risk_words <- function(threshold, steps, clock, risk, lower, upper, where = "") {
  bound <- if (risk == 0 && isTRUE(upper > 0)) {
    sprintf(" in the simulations, and below %s%%", percent_text(rounded_up(upper), 2))
  } else if (risk == 1 && isTRUE(lower < 1)) {
    least <- 100 - 100 * rounded_up(1 - lower)
    sprintf(" in the simulations, and above %s%%", format(least, digits = 15))
  }
  sprintf(
    "The chance of falling below %s within %s is %s%%%s%s.", big_number(threshold),
    duration_words(steps, clock, 7), percent_text(risk, 3), where,
    if (is.null(bound)) "" else paste(bound, "with 95% confidence")
  )
}

# Up to two significant figures, so that a bound stays one.
rounded_up <- function(share) {
  unit <- 10^(floor(log10(share)) - 1)
  ceiling(share / unit - 1e-9) * unit
}
