# The wait for a run of environments, or of drawn rates, that kills everyone.

# A fatal run this many years off, or cycles if their length is unknown, has a chance of about 1% in
# a century.
long_wait <- 1e4

# Whether a result of growth_rate() expects no fatal run on a human time scale.
lasts_long <- function(growth) {
  is_long_wait(about(growth)$wait$steps %||% growth$waiting_time, about(growth))
}

is_long_wait <- function(steps, clock) {
  years <- real_time(steps, clock) * known_units[clock_unit(clock)] / known_units[["year"]]
  isTRUE((if (is.na(years)) steps / (clock_cycle(clock) %||% 1) else years) >= long_wait)
}

# The column `waiting_time` for a fatal_wait(), or for none.
wait_column <- function(wait) {
  if (is.null(wait)) Inf else if (wait$kind == "least") NA_real_ else wait$steps
}

# What that column leaves unsaid, if the wait is not exact.
wait_note <- function(wait) {
  switch(wait$kind %||% "exact",
    rough = sprintf(
      "The waiting time is the mean of %s simulated waits, with a standard error of about %.0f%%.",
      big_number(wait$deaths), 100 / sqrt(wait$deaths)
    ),
    least = if (isTRUE(wait$drawn)) {
      "The waiting time cannot be worked out for these rates, and is too long to simulate."
    } else {
      "The waiting time has too many sets of stages to solve, and is too long to simulate."
    }
  )
}

wait_words <- function(steps, clock, digits) {
  spoken <- speaking_unit(clock)
  count <- signif(steps / spoken$steps, digits)
  if (count < 1e9) {
    return(paste(big_number(count), if (count == 1) spoken$unit else unit_plural(spoken$unit)))
  }
  paste(sub("e[+]0?", "e", format(count, scientific = TRUE)), unit_plural(spoken$unit))
}

when_words <- function(wait, clock) {
  if (wait$steps > 1e300) {
    wait <- list(steps = 1e300, kind = "least")
  }
  paste(
    c(exact = "after", rough = "after roughly", least = "after more than about")[[wait$kind]],
    wait_words(wait$steps, clock, if (wait$kind == "exact") 3 else 1), "on average"
  )
}

# Log growth with an interval that allows for a shortcut.
widened_growth <- function(growth) {
  error <- about(growth)$shortcut %||% 0
  list(log_lambda = growth$log_lambda, lower = growth$lower - error, upper = growth$upper + error)
}

fatal_run <- function(wait) {
  if (isTRUE(wait$drawn)) "run of drawn rates" else "run of environments"
}

# A century, in steps, or a hundred cycles if that is unknown or would take many steps.
human_span <- function(clock) {
  days <- real_time(1, clock) * known_units[clock_unit(clock)]
  steps <- round(unname(known_units[["century"]] / days))
  if (isTRUE(steps <= 1200)) max(steps, 1) else 100 * (clock_cycle(clock) %||% 1)
}
