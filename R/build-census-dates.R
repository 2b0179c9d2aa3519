# Dates as people type them, and the days of field work that make one census.

# The ways in which all the `labels` can be read as dates, named by format. They are all different.
date_readings <- function(labels) {
  text <- sub("[ t]+[0-9]{1,2}:[0-9]{2}.*$", "", label_key(labels))
  text <- gsub("(?<=[0-9])(st|nd|rd|th)\\b|\\b(of|de)\\b", "", text, perl = TRUE)
  parts <- regmatches(text, gregexpr("[0-9]+|\\p{L}+", text, perl = TRUE))
  count <- unique(lengths(parts))
  if (length(count) != 1 || !count %in% 2:3) {
    return(list())
  }
  parts <- matrix(unlist(parts), ncol = count, byrow = TRUE)
  orders <- if (count == 3) {
    list(`day/month/year` = 3:1, `month/day/year` = c(3, 1, 2), `year/month/day` = 1:3)
  } else {
    list(`month/year` = 2:1, `year/month` = 1:2)
  }
  readings <- lapply(orders, function(at) {
    dates_from(parts[, at[1]], parts[, at[2]], if (count == 3) parts[, at[3]] else "15")
  })
  # A year of two digits comes last, unless the date is all numbers and hyphens.
  if (all(count == 3, any(nchar(parts[, 1]) < 4), !all(grepl("^[0-9-]+$", text)))) {
    readings[["year/month/day"]] <- NA
  }
  readings <- Filter(Negate(anyNA), readings)
  # A study may mix formats, so long as each date can be read in one way only.
  if (all(length(readings) == 0, length(labels) > 1, length(labels) <= 1000)) {
    each <- lapply(labels, date_readings)
    if (all(lengths(each) == 1)) readings <- list(mixed = do.call(c, lapply(each, `[[`, 1)))
  }
  readings[!duplicated(readings)]
}

dates_from <- function(year, month, day) {
  whole <- function(text, pattern) as.integer(ifelse(grepl(pattern, text), text, NA))
  year <- whole(year, "^([0-9]{2}|[12][0-9]{3})$")
  year <- year + ifelse(year < 69, 2000L, ifelse(year < 100, 1900L, 0L))
  # Months are named in English or in the user's own language, in full or by three letters or more.
  named <- function(names) pmatch(ifelse(nchar(month) > 2, month, "?"), names, duplicates.ok = TRUE)
  local <- label_key(format(ISOdate(2001, 1:12, 1), "%B"))
  number <- whole(month, "^[0-9]{1,2}$")
  for (names in list(tolower(month.name), local)) {
    number <- ifelse(is.na(number), named(names), number)
  }
  as.Date(paste(year, number, whole(day, "^[0-9]{1,2}$")), "%Y %m %d")
}

# The `time` of each sighting, with the days of one census made the same, and a `note` if any were.
# Days belong together if they are far closer than an individual's successive records usually are,
# and mostly hold different individuals.
joined_field_days <- function(time, who) {
  clock <- as.numeric(time)
  sorted <- order(who, clock)
  again <- which(diff(who[sorted]) == 0)
  gaps <- diff(clock[sorted])[again]
  if (is.factor(time) || !any(gaps > 0)) {
    return(list(time = time))
  }
  usual <- stats::median(gaps[gaps > 0])
  days <- sort(unique(clock))
  day <- match(clock, days)
  visit <- cumsum(c(TRUE, diff(days) >= usual / 4))
  own <- visit[day[sorted]]
  twice <- tabulate(own[again][own[again] == own[again + 1]], max(visit))
  first <- days[!duplicated(visit)]
  span <- days[!duplicated(visit, fromLast = TRUE)] - first
  joined <- span > 0 & span <= usual / 2 & twice < tabulate(own, max(visit)) / 4
  if (!any(joined)) {
    return(list(time = time))
  }
  middle <- days[match(seq_along(first), visit) + (tabulate(visit) - 1) %/% 2]
  taken <- ifelse(joined[visit], middle[visit], days)
  list(
    time = time[match(taken, clock)][day],
    note = sprintf(
      "Took times up to %s apart as one census.",
      if (inherits(time, "Date")) plural(max(span[joined]), "day") else format(max(span[joined]))
    )
  )
}
