# When the censuses were, and which intervals between them are one step.

# The one number in each label, as in "y2020", if the labels differ in nothing else; or NULL.
label_numbers <- function(labels) {
  pattern <- "^([^0-9]*)([0-9]+([.][0-9]+)?)([^0-9]*)$"
  if (all(grepl(pattern, labels)) && length(unique(sub(pattern, "\\1 \\4", labels))) == 1) {
    digits <- sub(pattern, "\\2", labels)
    numbers <- as.numeric(digits)
    # Years of two digits may pass the end of a century.
    if (all(c("99", "00") %in% digits)) numbers + ifelse(numbers < 50, 2000, 1900) else numbers
  }
}

# Times as numbers, dates, or a factor in time order.
time_values <- function(x) {
  if (inherits(x, "POSIXt")) {
    return(as.Date(format(x, "%Y-%m-%d")))
  }
  if (is.null(x) || is.numeric(x) || inherits(x, "Date")) {
    return(replace(x, !is.finite(x), NA))
  }
  worded_times(unify_labels(list(x))[[1]])
}

worded_times <- function(x) {
  labels <- setdiff(as.character(x), NA)
  values <- suppressWarnings(as.numeric(labels))
  if (anyNA(values)) {
    values <- label_numbers(labels)
  }
  readings <- if (is.null(values)) date_readings(labels) else list(values)
  if (is.factor(x) && is.null(values) && !all(grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}$", labels))) {
    # Levels in time order number the censuses, unless some are days of the same one.
    spaced <- function(dates) {
      gaps <- as.numeric(diff(dates[order(match(labels, levels(x)))]))
      all(gaps > max(gaps, 0) / 20)
    }
    if (length(readings) == 0 || any(vapply(readings, spaced, NA))) {
      return(x)
    }
  }
  if (length(readings) > 1) {
    i <- which(readings[[1]] != readings[[2]])[1]
    ways <- paste0(names(readings), " (", vapply(readings, function(own) format(own[i]), ""), ")")
    abort("entry", c(
      "{.arg time} has dates such as {quoted(labels[i])}, which could be
       {paste(ways, collapse = ' or ')}.",
      i = "Convert the column with {.fn as.Date} and its {.arg format}, or name the months."
    ))
  }
  if (length(readings) == 0) {
    abort("entry", c(
      "{.arg time} has {enumerate(quoted(labels), 4)}, whose order is not clear.",
      i = "Use numbers; dates such as 2021-06-15, 15/06/2021 or 15 June 2021; or a factor with its
           levels in time order."
    ))
  }
  readings[[1]][match(as.character(x), labels)]
}

# The `census` of each sighting; and for each census in time order its `label`, `year` and `season`,
# and whether a `step` starts at it. `note` gives the length of a step, unless it is 1.
census_times <- function(time, season) {
  years <- sort(unique(time))
  year <- match(time, years)
  clock <- as.numeric(years)
  seasons <- if (!is.null(season)) season_order(season, year) else "1"
  count <- length(seasons)
  code <- (year - 1) * count + if (is.null(season)) 1 else position_in(season, seasons)
  codes <- sort(unique(code))
  if (length(codes) < 2) {
    abort("entry", "There is only one census, so no fate is known.")
  }
  year <- (codes - 1) %/% count + 1
  within <- (codes - 1) %% count + 1
  labels <- as.character(years)
  label <- if (count > 1) paste(labels[year], seasons[within]) else labels[year]
  usual <- usual_gap(diff(clock))
  span <- diff(clock[year]) / usual * count + diff(within)
  step <- abs(span - 1) <= 0.2 + 1e-9
  unit <- if (inherits(time, "Date")) " days" else " units of `time`"
  if (!all(step)) {
    odd <- paste(label[-length(label)], "to", label[-1])[!step]
    warn("intervals", c(
      "The censuses are not evenly spaced. Left out the fates and recruits of {enumerate(odd, 4)}.",
      i = "One step was taken as {format(usual / count)}{unit}.
           If every interval is one step, number the censuses 1, 2, 3 in {.arg time}."
    ))
  }
  spans <- range(span[step], 1) * usual
  list(
    census = match(code, codes), label = label, step = c(step, FALSE),
    year = as_factor(year, labels), season = as_factor(within, seasons),
    note = if (any(spans != 1)) {
      sprintf("One step is %s%s.", paste(unique(signif(spans, 4)), collapse = " to "), unit)
    }
  )
}

# The interval that most others are within a fifth of; of several, the middle one of the shortest.
usual_gap <- function(gaps) {
  if (length(gaps) == 0) {
    return(1)
  }
  gaps <- sort(gaps)
  near <- findInterval(1.2 * gaps, gaps) - findInterval(0.8 * gaps, gaps, left.open = TRUE)
  best <- gaps[which.max(near)]
  stats::median(gaps[gaps >= 0.8 * best & gaps <= 1.2 * best])
}

# A study may start in any season, so words are ordered as in the first year that has the most.
season_order <- function(season, year) {
  first <- !duplicated(row_keys(list(season, year)))
  fullest <- which.max(tabulate(year[first]))
  label_order(c(season[first & year == fullest], season[first]))
}
