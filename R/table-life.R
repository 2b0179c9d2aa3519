# The plans (see R/table-advice.R) for life tables, and for tables of rates by age or stage.

# `given` holds the user's arguments, which may name columns. The plan also has the columns that are
# `used`, and the `spreads` of a table by stage (see spread_columns()).
rates_table_plan <- function(table, raw, separator, decimal, given) {
  names <- named_roles(lapply(table$columns, function(cols) names(raw)[cols]), raw, given)
  data <- raw
  if (!is.null(names[["age"]])) {
    data <- tidy_life_table(raw, names, decimal, separator)
    names <- judged_columns(names, data, given)
  }
  cohort <- !is.null(names[["survivorship"]]) || !is.null(names[["years_lived"]])
  plan <- if (cohort) life_table_plan(names, data) else rates_plan(names, data)
  several <- names(which(lengths(names[names(plan$args)]) > 1))
  absent <- Filter(function(code) !all(columns_in(code) %in% names(data)), plan$args)
  plan$unsure <- c(several, names(absent))
  for (role in several) {
    plan$open[role] <- sprintf("`%s` could be %s.", role, enumerate(quoted(names[[role]])))
  }
  if (plan$fun == "life_table_model" && !is.null(given[["survivorship"]])) {
    plan$open <- plan$open[names(plan$open) != "rates"]
  }
  chosen <- unlist(Filter(is_path, given))
  own <- plan$args[!names(plan$args) %in% names(given)]
  plan$used <- intersect(names(data), c(chosen, unlist(lapply(own, columns_in))))
  if (plan$fun == "stage_model") {
    plan$spreads <- spread_columns(names(data), lapply(own, columns_in))
  }
  c(plan, list(data = data, tidied = !identical(data, raw)))
}

unused_in_call <- function(plan) {
  unused <- if (!is.null(plan$used)) setdiff(names(plan$data), plan$used)
  if (length(unused) > 0) {
    sprintf("The call does not use %s.", enumerate(quoted(unused), Inf))
  }
}

# The names of the columns that some code picks.
columns_in <- function(code) {
  if (is.call(code)) {
    if (identical(code[[1]], quote(`[[`))) code[[3]] else unlist(lapply(code, columns_in))
  }
}

# The table without its totals, and with numbers for its ages and rates. An age such as "20+" at the
# end is kept in the attribute `open`.
tidy_life_table <- function(data, names, decimal, separator) {
  age <- names$age[1]
  alive <- c(unlist(names[cohort_roles]), age)[[1]]
  data <- without_totals(data, age, alive)
  ages <- trimws(data[[age]])
  if (!is.numeric(data[[age]])) {
    data[[age]] <- age_starts(ages)
  }
  for (name in unlist(names[c("age", cohort_roles, "fecundity")])) {
    data[[name]] <- column_numbers(data[[name]], name, decimal, separator)
  }
  data[names[["fecundity"]]] <- lapply(data[names[["fecundity"]]], blanks_as_zero)
  last <- ages[length(ages)]
  if (is.numeric(data[[age]]) && grepl(open_age, last)) {
    attr(data, "open") <- last
  }
  data
}

# A column of text as numbers, if it has nothing else but blanks and dashes.
column_numbers <- function(column, name, decimal, separator) {
  text <- trimws(column)
  type <- cell_types(cbind(text))
  if (is.numeric(column) || any(type %in% c("text", "bracket"))) {
    return(column)
  }
  at <- which(type == "number")
  where <- function(i) sprintf("row %d of the column %s", at[i], quoted(name))
  replace(rep(NA_real_, length(text)), at, parse_numbers(text[at], decimal, separator, where))
}

# Blanks stand for no births if the newborn have one, and no age has a 0.
blanks_as_zero <- function(fecundity) {
  blank <- is.na(fecundity)
  if (!all(is.numeric(fecundity), blank[1], !0 %in% fecundity)) {
    return(fecundity)
  }
  tell_of_blanks(sum(blank), TRUE)
  replace(fecundity, blank, 0)
}

# Rows at the end are totals if they say so, or have no age and cannot continue the cohort.
without_totals <- function(data, age, alive) {
  label <- plain_label(data[[age]])
  falls <- c(NA, diff(suppressWarnings(as.numeric(as.character(data[[alive]]))))) <= 0
  total <- label %in% c(total_names, "sum", "r0", "ro") | (label %in% c("", NA) & !falls %in% TRUE)
  kept <- seq_len(max(which(!total), 1))
  if (length(kept) == nrow(data)) {
    return(data)
  }
  tell_of_skipped(paste(plural(nrow(data) - length(kept), "row"), "of totals, after the last age"))
  data[kept, , drop = FALSE]
}

open_age <- "^(>=?|\u2265) ?| ?([+]|(and|or) (over|older|more))$"

# The age at which each class starts, if those such as "5-9" meet, and the last is no wider.
age_starts <- function(ages) {
  last <- length(ages)
  ages[last] <- gsub(open_age, "", ages[last])
  ages[1] <- sub("^(<|[Uu]nder) ?1$", "0", ages[1])
  span <- "^([0-9]+) ?(-|\u2013|to) ?([0-9]+)$"
  spans <- grep(span, ages)
  starts <- sub(span, "\\1", ages)
  numbers <- suppressWarnings(as.numeric(starts))
  following <- c(numbers[-1], 2 * numbers[last] - numbers[max(last - 1, 1)])
  short <- following[spans] - as.numeric(sub(span, "\\3", ages[spans]))
  if (length(unique(short)) == 1 && short[1] %in% 0:1) starts else ages
}

# The column that `code` picks must hold a number in every row.
check_numbers <- function(data, code) {
  values <- if (identical(code[[1]], quote(`[[`))) data[[code[[3]]]]
  bad <- which(is.na(suppressWarnings(as.numeric(as.character(values)))))[1]
  if (!is.na(bad)) {
    abort("entry", c(
      "The column {quoted(code[[3]])} has {quoted(values[bad])} in its row {bad}, not a number.",
      i = "Write 0 for none, and for an age class the age at which it starts."
    ))
  }
}

# `onward` is the survival of the last age, if the table gives it.
life_table_plan <- function(names, data, onward = NA) {
  roles <- c("age", "survivorship", "fecundity")
  last <- attr(data, "open")
  open <- !is.null(last) && !0 %in% data[[c(names[["survivorship"]], "")[1]]]
  plan <- list(
    fun = "life_table_model", what = "a life table",
    args = c(
      lapply(stats::setNames(nm = roles), role_code, names = names), census = "post",
      last_survival = if (open) max(onward, 0, na.rm = TRUE)
    ),
    open = c(
      census = paste(
        "Set `census` to \"pre\" or \"post\" for a count just before or after a pulse of births,",
        "or to \"flow\" for births all year round."
      ),
      # By convention an open class has qx = 1, however long its members live.
      last_survival = if (open && !isTRUE(onward > 0)) {
        sprintf("Set `last_survival` to the survival in each step at age %s.", quoted(last))
      },
      lacking_column(setdiff(roles, names(names)))
    )
  )
  width <- last_width(names, data)
  header <- c(names[["fecundity"]], "")[1]
  if (isTRUE(width != 1) && grepl("annual|yearly|peryear", plain_label(header))) {
    plan$args[c("census", "fecundity_per")] <- list("flow", "unit")
    plan$open["fecundity_per"] <- sprintf(
      "Ages rise by %s, but %s is a yearly rate. If ages are in years, set `fecundity_per` to %s.",
      format(width), quoted(header), "\"unit\""
    )
  }
  if (is.null(names[["years_lived"]])) plan else with_years_lived_plan(plan, names, data, width)
}

last_width <- function(names, data) {
  age <- data[[c(names[["age"]], "")[1]]]
  if (is.numeric(age) && length(age) > 1) diff(utils::tail(age, 2)) else NA
}

# Years lived are published for a cohort whose size is a power of ten. An open last class holds all
# later ages, T(x), and the share that survives a step in it is T(x) / T(x - n).
with_years_lived_plan <- function(plan, names, data, width) {
  column <- names$years_lived[1]
  plan$args[c("census", "years_lived")] <- list("flow", column_code(column))
  check_numbers(data, plan$args$years_lived)
  lived <- data[[column]]
  age <- data[[c(names[["age"]], "")[1]]]
  if (is.na(width) || !is.numeric(lived)) {
    return(plan)
  }
  if (is.null(names[["survivorship"]])) {
    first <- lived[1] / (age[2] - age[1])
    plan$args$survivorship <- born <- 10^ceiling(log10(first))
    plan$open <- plan$open[names(plan$open) != "survivorship"]
    if (!isTRUE(first > 0.7 * born) || plain_label(column) == "lx") {
      plan$open["survivorship"] <- sprintf(
        "If %s is the years lived in each class, set `survivorship` to the number born. %s",
        quoted(column), "If it is the survivors, set `survivorship` to its name."
      )
    }
  }
  ends <- utils::tail(lived, 2)
  if (ends[2] > 0 && (!is.null(attr(data, "open")) || ends[2] > ends[1])) {
    plan$args$last_survival <- ends[2] / sum(ends)
    plan$open <- plan$open[names(plan$open) != "last_survival"]
  }
  plan
}

rates_plan <- function(names, data) {
  if (!is.null(names[["hazard"]])) {
    return(hazard_plan(names, data))
  }
  survival <- role_code(names, "survival")
  dying <- is.null(names[["survival"]]) && !is.null(names[["mortality"]])
  if (dying) {
    survival <- bquote(1 - .(role_code(names, "mortality")))
  }
  column <- c(names[["survival"]], names[["mortality"]], "survival")[1]
  values <- data[[column]]
  lacking <- lacking_column(setdiff(c(if (!dying) "survival", "fecundity"), names(names)))
  if (!is.null(names[["age"]]) && isTRUE(data[[names$age[1]]][1] == 0)) {
    plan <- age_rates_plan(names, data, column, survival, dying)
    plan$open <- c(plan$open[!names(plan$open) %in% c("survivorship", "fecundity")], lacking)
    return(plan)
  }
  if (!is.null(names[["duration"]])) {
    return(stage_plan(names, data, survival, lacking))
  }
  if (anyNA(utils::tail(values, 1))) {
    survival <- bquote(head(.(survival), -1))
  }
  list(
    fun = "leslie_model", what = "a table of rates by stage",
    args = list(fertility = role_code(names, "fecundity"), survival = survival),
    open = c(lacking, rates = paste(
      "The call is right only if every stage but the last lasts one step, and fertility counts",
      "the offspring alive at the next census. If stages last longer, add a column `duration` for",
      "stage_model(). Otherwise, write out the matrix."
    ))
  )
}

# Eggs or seeds need not be alive at the next census, and a duration may be in other units.
stage_plan <- function(names, data, survival, lacking) {
  duration <- role_code(names, "duration")
  column <- names$duration[1]
  check_numbers(data, duration)
  if (!is.numeric(data[[column]])) {
    duration <- bquote(as.numeric(paste(.(duration))))
  }
  labels <- c(names[["stage"]], names(Filter(Negate(is.numeric), data[names(data) != column])))
  if (length(labels) > 0) {
    duration <- bquote(stats::setNames(.(duration), .(column_code(labels[1]))))
  }
  plain <- plain_label(c(column, names[["fecundity"]], "")[1:2])
  list(
    fun = "stage_model", what = "a table of rates by stage",
    args = list(
      survival = survival, duration = duration, fertility = role_code(names, "fecundity")
    ),
    open = c(
      lacking[names(lacking) == "survival"],
      fertility = if (!grepl("fertil", plain[2])) {
        "Set `fertility` to the column of offspring that are alive at the next census."
      },
      duration = if (grepl("day|week|month", plain[1])) {
        "Check that `duration` counts the steps to which survival refers."
      }
    )
  )
}

# A life table with survival in place of survivorship. Only px or qx, beside mx, needs no check by
# the user.
age_rates_plan <- function(names, data, column, survival, dying) {
  values <- data[[column]]
  rates <- if (!is.numeric(values)) NA else if (dying) 1 - values else values
  cohort <- !dying && isTRUE(rates[1] >= 1)
  onward <- if (cohort) NA else rates[length(rates)]
  plan <- life_table_plan(names, data, onward)
  chained <- bquote(cumprod(c(1, utils::head(.(survival), -1))))
  plan$args$survivorship <- if (cohort) survival else chained
  standard <- all(plain_label(c(column, names[["fecundity"]])) %in% c("px", "qx", "mx", "bx")) ||
    grepl(interval_header("[pq]"), plain_label(column))
  if (!all(standard, !cohort, is.numeric(values))) {
    plan$open["rates"] <- sprintf(
      "The call takes survival as running from %s. Check that it does.",
      if (cohort) "birth" else "each age to the next"
    )
  }
  with_last_survivors(plan, onward)
}

# Death rates are for each unit of age. They are constant within a class, unless a column gives the
# mean time that those who die have lived in it.
hazard_plan <- function(names, data) {
  rate <- role_code(names, "hazard")
  check_numbers(data, rate)
  onward <- exp(-last_width(names, data) * utils::tail(data[[names$hazard[1]]], 1))
  plan <- life_table_plan(names, data, onward)
  plan$open <- plan$open[names(plan$open) != "survivorship"]
  width <- bquote(diff(.(role_code(names, "age"))))
  rate <- bquote(utils::head(.(rate), -1))
  survival <- if (is.null(names[["time_to_death"]])) {
    bquote(exp(-.(width) * .(rate)))
  } else {
    lived <- bquote(utils::head(.(role_code(names, "time_to_death")), -1))
    bquote((1 - .(lived) * .(rate)) / (1 + (.(width) - .(lived)) * .(rate)))
  }
  plan$args$survivorship <- bquote(cumprod(c(1, .(survival))))
  with_last_survivors(plan, onward)
}

with_last_survivors <- function(plan, onward) {
  if (isTRUE(onward > 0) && is.null(plan$args$last_survival)) {
    plan$open["last_survival"] <- sprintf(
      "Some outlive the last age. Set `last_survival` to %s if they go on alike, or to 0.",
      signif(onward, 7)
    )
  }
  plan
}
