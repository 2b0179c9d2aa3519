# Which column of a life table, or of a table of rates by stage, is which. Headers suggest the roles
# (see R/table-recognise.R), and the numbers decide between those that share a symbol.

# The columns from which survivorship can be had, best first.
cohort_roles <- c("survivorship", "survival", "mortality", "years_lived", "hazard")

# Demographers write the width of a class before a symbol, as in nLx or 5qx.
interval_header <- function(letter) {
  sprintf("^(n|x?[0-9]+)%sx$", letter)
}

# `names` has the headers that could fill each role. Those that the user names win.
named_roles <- function(names, data, given) {
  headers <- names(data)
  names <- Filter(length, lapply(names, setdiff, headers[!is.na(spread_kind(headers))]))
  chosen <- Filter(function(x) is_path(x) && x %in% headers, given)
  chosen <- chosen[names(chosen) %in% c("age", cohort_roles, "fecundity", "duration")]
  names <- Filter(length, lapply(names, setdiff, unlist(chosen)))
  names[names(chosen)] <- chosen
  first <- data[[1]]
  ages <- is.numeric(first) && isTRUE(first[1] == 0 && all(diff(first) > 0))
  if (ages && !headers[1] %in% unlist(names) && is.null(c(names[["age"]], names[["duration"]]))) {
    names$age <- headers[1]
  }
  names
}

# The roles in a table by age, with one source of survivorship.
judged_columns <- function(names, data, given) {
  names <- with_survivors_judged(names, data, given)
  if (is.null(given[["fecundity"]])) {
    names <- with_mx_judged(names, data)
  }
  best <- intersect(cohort_roles, names(names))[1]
  asked <- if (!is.null(given[["years_lived"]])) c("survivorship", "years_lived")
  names[setdiff(cohort_roles, c(best, asked))] <- NULL
  names$time_to_death <- Find(function(name) {
    grepl("^(n|x?[0-9]+)?ax$", plain_label(name)) && is.numeric(data[[name]])
  }, names(data))
  names
}

with_survivors_judged <- function(names, data, given) {
  first <- function(role) {
    values <- data[[c(names[[role]], "")[1]]]
    if (is.numeric(values)) values[1] else NA
  }
  # No chance of survival is above 100, even as a percentage.
  if (is.null(names[["survivorship"]]) && isTRUE(first("survival") > 100)) {
    names[c("survivorship", "survival")] <- list(names$survival, NULL)
  }
  # Some write Lx for lx.
  lived <- all(
    identical(given[["census"]], "flow"), !is_path(given[["survivorship"]]),
    length(names[["survivorship"]]) == 1, grepl("^L[^X]*$", names[["survivorship"]]),
    plain_label(names[["survivorship"]]) == "lx",
    may_be_years_lived(first("survivorship"), data[[names$age[1]]])
  )
  if (lived) {
    names[c("years_lived", "survivorship")] <- list(names$survivorship, NULL)
  }
  Filter(length, names)
}

# The `first` class of years lived holds most of a cohort whose size is a power of ten. With single
# ages, a small whole number is more likely a count of survivors.
may_be_years_lived <- function(first, age) {
  is.numeric(age) && isTRUE(log10(first / (age[2] - age[1])) %% 1 > log10(7)) &&
    isTRUE(any(diff(age) != 1, first %% 1 > 0, first > 1e4))
}

# To an ecologist mx is births, and to a demographer deaths. It is deaths if it gives the table's
# own survival, or if nothing else does and another column has the births.
with_mx_judged <- function(names, data) {
  mx <- names[["fecundity"]]
  if (!identical(plain_label(mx), "mx") || !is.numeric(data[[mx]])) {
    return(names)
  }
  others <- births_beside(mx, names, data)
  hazards <- table_hazards(names, data)
  ratios <- data[[mx]][seq_along(hazards)] / hazards
  # Births at age 0 are rare, and deaths are not. A first value may also be missing.
  early <- isTRUE(data[[mx]][1] > 0)
  ratios <- ratios[is.finite(ratios) & (early | seq_along(ratios) > 1)]
  deaths <- if (is.null(hazards)) {
    all(early, length(others) > 0)
  } else {
    length(ratios) > 1 && mean(abs(ratios - 1) < 0.1) > 0.75
  }
  if (!early && !(deaths && length(others) > 0)) {
    return(names)
  }
  names$fecundity <- c(if (!deaths) mx, others)
  names$hazard <- c(if (deaths) mx, names[["hazard"]])
  Filter(length, names)
}

# The other columns that could be births. Those of the whole cohort, lx times mx, are not.
births_beside <- function(mx, names, data) {
  rest <- setdiff(names(data)[is.na(spread_kind(names(data)))], mx)
  alive <- data[[c(names[["survivorship"]], "")[1]]]
  totals <- function(name) {
    is.numeric(alive) && isTRUE(all.equal(data[[name]], alive * data[[mx]], tolerance = 0.02))
  }
  Filter(Negate(totals), rest[header_roles(rest)[["fecundity"]]])
}

# The death rate in each class but the last, from the survivors or their chances; or NULL.
table_hazards <- function(names, data) {
  role <- intersect(cohort_roles[1:4], names(names))[1]
  age <- data[[names$age[1]]]
  values <- if (!is.na(role)) data[[names[[role]][1]]]
  if (!is.numeric(values) || !is.numeric(age)) {
    return(NULL)
  }
  last <- length(values)
  survival <- switch(role,
    survival = values[-last],
    mortality = 1 - values[-last],
    values[-1] / values[-last]
  )
  -log(pmax(survival, 0)) / diff(age)
}

spread_patterns <- c(
  sd = "s[.]?d|st(d|andard)?[ ._]*dev(iation)?", distribution = "dist(ribution)?"
)

spread_pattern <- function(kind) {
  sprintf("(?i)(?<![a-z])(%s)(?![a-z])", spread_patterns[[kind]])
}

# For each header, "sd", "distribution" or NA.
spread_kind <- function(headers) {
  kinds <- rep(NA_character_, length(headers))
  for (kind in names(spread_patterns)) {
    kinds[grepl(spread_pattern(kind), headers, perl = TRUE)] <- kind
  }
  kinds
}

# The `column`, `kind` and `rate` of each sd and distribution. It belongs to the rate that its
# header names, or else to the column before it. `used` lists the columns that give each rate. If
# two claim one rate, neither is taken.
spread_columns <- function(headers, used) {
  kinds <- spread_kind(headers)
  owners <- vapply(used[intersect(c("survival", "duration", "fertility"), names(used))], `[`, "", 1)
  role <- function(header) intersect(names(header_roles(header)), header_roles_of_stages)[1]
  at <- which(!is.na(kinds))
  rate <- vapply(at, function(i) {
    rest <- gsub(spread_pattern(kinds[i]), "", headers[i], perl = TRUE)
    before <- headers[utils::tail(c(NA, which(is.na(kinds[seq_len(i)]))), 1)]
    own <- if (grepl("\\p{L}", rest, perl = TRUE)) {
      match(role(rest), vapply(owners, role, ""), incomparables = NA)
    } else {
      match(before, owners)
    }
    names(owners)[own]
  }, "")
  keys <- paste(rate, kinds[at])
  sure <- !is.na(rate) & !keys %in% keys[duplicated(keys)]
  list2DF(list(column = headers[at][sure], kind = kinds[at][sure], rate = rate[sure]))
}

header_roles_of_stages <- c("survival", "mortality", "duration", "fecundity")
