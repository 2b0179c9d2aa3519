# "by 6.6%", or as a factor when a percentage would be hard to read.
describe_change <- function(log_factor) {
  if (abs(log_factor) > 690) {
    return(sprintf("by a factor of 1e%.0f", abs(log_factor) / log(10)))
  }
  if (abs(log_factor) > log(10)) {
    return(paste("by a factor of", format(exp(abs(log_factor)), digits = 3)))
  }
  paste0("by ", format(100 * abs(expm1(log_factor)), digits = 2), "%")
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
  trend <- trend_words(x, clock)
  if (trend == unclear_trend) {
    return("Growth is too close to zero to tell its sign at this precision.")
  }
  paste0(clock$subject %||% "The population", " ", trend, ".")
}

unclear_trend <- "changes too slowly to tell in which direction at this precision"

# What a population does, from its `log_lambda` and the interval of that.
trend_words <- function(growth, clock) {
  rate <- growth$log_lambda
  ends <- range(rate, growth$lower, growth$upper, na.rm = TRUE)
  if (max(abs(ends)) < 1e-11) {
    return("neither grows nor declines")
  }
  if (ends[1] <= 0 && ends[2] >= 0) {
    return(unclear_trend)
  }
  paste(if (rate > 0) "grows" else "declines", describe_pace(rate, clock))
}

describe_pace <- function(rate, clock) {
  unit <- 1 / real_time(1, clock)
  cycle <- clock_cycle(clock) %||% 1
  spoken <- speaking_unit(clock)
  whole <- if (spoken$steps == cycle) {
    with_article(spoken$unit)
  } else if (!is.null(clock$step)) {
    paste("in", duration_words(cycle, clock, 4))
  } else if (clock$continuous) {
    "over the period"
  } else {
    sprintf("over the cycle of %d seasons", cycle)
  }
  paste0(
    describe_change(rate * unit), if (clock_unit(clock) == "unit of time") " in", " ",
    with_article(clock_unit(clock)),
    if (abs(cycle / unit - 1) > 1e-9) sprintf(", or %s %s", describe_change(rate * cycle), whole)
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
