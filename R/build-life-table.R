# Checking the columns of life_table_model(), and making its age classes equally wide.

# The `age`, number `alive`, `fecundity` and `share` (see flow_rates()) of each class, up to the
# last that anyone reaches.
life_table <- function(age, survivorship, fecundity, census, last_survival, years_lived) {
  if (!is.null(years_lived) && length(survivorship) == 1) {
    survivorship <- rep(survivorship, length(age))
  }
  columns <- list(
    age = check_amounts(age), alive = check_amounts(survivorship),
    fecundity = check_amounts(fecundity)
  )
  if (any(lengths(columns) != length(age))) {
    abort("shape", "{.arg age}, {.arg survivorship} and {.arg fecundity} must be
      equally long, not {enumerate(lengths(columns))}.")
  }
  table <- list2DF(lapply(columns, unname))
  width <- class_width(table$age)
  check_cohort(table, census)
  table$share <- NA_real_
  if (!is.null(years_lived)) {
    table <- with_years_lived(table, check_amounts(years_lived), width, census, last_survival)
  }
  table <- with_first_class_joined(table, width)
  if (last_survival > 0 && (min(table$alive) == 0 || nrow(table) == 1)) {
    abort("life_table", "{.arg last_survival} needs survivors at a last age above 0.")
  }
  table[table$alive > 0, ]
}

check_cohort <- function(table, census) {
  rise <- which(diff(table$alive) > 0)[1]
  if (!is.na(rise)) {
    abort("life_table", c(
      "{.arg survivorship} rises from {table$alive[rise]} at age {table$age[rise]} to
       {table$alive[rise + 1]} at age {table$age[rise + 1]}.",
      i = "It is the part of a cohort still alive, so it can only fall. For survival
           from one age to the next, use {.code cumprod(c(1, survival))}."
    ))
  }
  if (table$alive[1] == 0) {
    abort("life_table", "{.arg survivorship} is 0 at birth.")
  }
  if (census != "flow" && table$fecundity[1] > 0) {
    abort("life_table", c(
      "{.arg fecundity} is {table$fecundity[1]} at age 0, but the newborn cannot
       breed in the pulse in which they are born.",
      i = "If they breed at their first birthday, that is the next age. For births
           all year round, use {.code census = \"flow\"}."
    ))
  }
}

# The width of the classes. An abridged table divides its first class, as in 0, 1, 5, 10.
class_width <- function(age) {
  if (age[1] != 0) {
    abort("life_table", "{.arg age} must start at 0, so that the survival of the
      newborn is known, not at {age[1]}.")
  }
  gaps <- diff(age)
  differs <- function(x, width) abs(x - width) > 1e-6 * width
  whole <- which(!differs(age, gaps[length(gaps)]))[1]
  if (!is.na(whole) && all(gaps > 0, !differs(gaps[-seq_len(whole - 1)], age[whole]))) {
    return(age[whole])
  }
  if (length(gaps) == 0) {
    return(1)
  }
  # The fault in an abridged table lies beyond its first class.
  first <- if (identical(age[2:4], c(1, 5, 10))) 3 else 1
  uneven <- which(gaps <= 0 | (differs(gaps, gaps[first]) & seq_along(gaps) > first))[1]
  if (is.na(uneven)) {
    return(gaps[1])
  }
  abort("life_table", c(
    "{.arg age} must rise in equal steps, but goes from {age[uneven]} to {age[uneven + 1]}.",
    i = "Only the first class may be divided, as in 0, 1, 5, 10. Join or divide the others."
  ))
}

# The table in which `alive` times `share` is the mean number alive in each class.
with_years_lived <- function(table, lived, width, census, last_survival) {
  last <- nrow(table)
  if (census != "flow") {
    abort("life_table", "Years lived describe births all year round, and need
      {.code census = \"flow\"}. A pulse of births needs the survivors at each exact age.")
  }
  if (length(lived) != last) {
    abort("shape", "{.arg years_lived} has {length(lived)} value{?s}, but there are {last} ages.")
  }
  lived[last] <- lived[last] * (1 - last_survival)
  mean_alive <- unname(lived) / c(diff(table$age), width)
  most <- pmin(c(Inf, mean_alive[-last]), c(table$alive[-last], if (last > 1) Inf else table$alive))
  # Published columns are rounded.
  bad <- which(mean_alive > most * (1 + 1e-4) | mean_alive[1] == 0)[1]
  if (!is.na(bad)) {
    abort("life_table", c(
      "{.arg years_lived} implies that {signif(mean_alive[bad], 6)} are alive in the class from age
       {table$age[bad]}, but {signif(most[bad], 6)} were before it.",
      i = "It must be on the scale of {.arg survivorship}. An open last class needs
           {.arg last_survival}."
    ))
  }
  mean_alive <- cummin(mean_alive)
  table$alive[-1] <- mean_alive[-1]
  table$share <- c(mean_alive[1] / table$alive[1], rep(1, last - 1))
  table
}

with_first_class_joined <- function(table, width) {
  parts <- which(table$age < width * (1 - 1e-6))
  if (length(parts) == 1) {
    return(table)
  }
  breeding <- parts[table$fecundity[parts] > 0][1]
  if (!is.na(breeding)) {
    abort("life_table", "The ages below {width} must be joined to make equal steps, but there are
      births at age {table$age[breeding]}. Give ages that rise in equal steps.")
  }
  ends <- (table$alive[parts] + table$alive[parts + 1]) / 2
  mean_alive <- ifelse(is.na(table$share[parts]), ends, (table$alive * table$share)[parts])
  table$share[1] <- sum(mean_alive * diff(table$age)[parts]) / (width * table$alive[1])
  table[-parts[-1], ]
}
