# From a recognised table (see R/table-recognise.R) to the call of its constructor.
#
# A plan has the constructor `fun`, its `args` (code in terms of `data`), what is still `open` for
# the user to settle (sentences, named by argument), and `what` the table is. Its `data` may have
# been `tidied`, and so differ from what reading the source gives.

refuse_other_tables <- function(grid, how) {
  table <- recognise_table(grid, how)
  if (!is.null(table)) {
    show_plan(table_plan(table, grid, how), grid, table)
  }
}

# `given` holds the user's own arguments for the constructor.
table_model <- function(table, grid, how, given) {
  plan <- table_plan(table, grid, how, given)
  data <- plan$data
  unknown <- setdiff(names(given), names(formals(plan$fun)))
  if (length(unknown) > 0) {
    abort("argument", "The table is {plan$what}, and {.fn {plan$fun}} has no {.arg {unknown[1]}}.")
  }
  # Columns of a life table may be chosen by name, as those of records are.
  named <- vapply(given, function(x) is_path(x) && x %in% names(data), NA)
  coded <- named & names(given) %in% names(Filter(is.call, plan$args))
  given[coded] <- lapply(given[coded], column_code)
  settled <- c(names(given), if (any(names(given) %in% birth_sources)) birth_sources)
  plan$args <- c(plan$args[!names(plan$args) %in% settled], given)
  plan$open <- plan$open[!names(plan$open) %in% settled]
  if (length(plan$open) > 0) {
    show_plan(plan, grid, table)
  }
  lapply(Filter(is.call, plan$args), function(code) check_numbers(data, code))
  if (!is.null(plan$used)) {
    report_unused(data, c(plan$used, plan$spreads$column))
  }
  # The user's text is in the call only as strings.
  eval(as.call(c(as.name(plan$fun), plan$args)), list(data = data), topenv())
}

birth_sources <- c("offspring", "share", "breeding")

column_code <- function(name) {
  call("[[", quote(data), name)
}

table_plan <- function(table, grid, how, given = list()) {
  raw <- grid_frame(grid, table$header, how)
  if (table$kind %in% c("life_table", "rates")) {
    return(rates_table_plan(table, raw, grid$separator, how$decimal, given))
  }
  names <- lapply(table$columns, function(cols) names(raw)[cols])
  data <- raw
  plan <- switch(table$kind,
    fates = fates_plan(names, data),
    census = census_plan(names, data),
    wide_census = wide_census_plan(names, data)
  )
  several <- names(which(lengths(names[names(plan$args)]) > 1))
  for (role in if (table$kind != "wide_census") several) {
    plan$open[role] <- sprintf("`%s` could be %s.", role, enumerate(quoted(names[[role]])))
  }
  c(plan, list(data = data, tidied = !identical(data, raw)))
}

lacking_column <- function(role) {
  stats::setNames(sprintf("No column was recognised as `%s`: add or name it.", role), role)
}

# Code for the column in a role, or for one with the role's own name.
role_code <- function(names, role) {
  column_code(c(names[[role]], role)[1])
}

fates_plan <- function(names, data) {
  stage <- clean_labels(data[[names$stage[1]]])
  fate <- clean_labels(data[[names$fate[1]]])
  ends <- unique(fate[!label_key(fate) %in% label_key(stage) & !is.na(fate)])
  death <- unique(fate[is_death_label(fate)])
  births <- births_plan(names, stage, fate[is.na(stage)])
  optional <- lapply(names[intersect(c("count", "season", "year"), names(names))], `[`, 1)
  list(
    fun = "count_model", what = "a record of fates",
    args = c(
      list(
        data = quote(data), death = if (length(death) > 0) death else c(ends, NA)[1],
        stage = names$stage[1], fate = names$fate[1]
      ),
      births$args, optional
    ),
    open = c(if (length(death) == 0) c(death = "Set `death` to the fate of the dead."), births$open)
  )
}

# The newborn stage is known if every one of the `recruits` was first seen in it. Fruits and seeds
# are not offspring, but can share the recruits among their parents.
births_plan <- function(names, stages, recruits) {
  living <- function(labels) labels[!is.na(labels) & !is_death_label(labels)]
  recruits <- living(recruits)
  stages <- unique(living(stages))
  sources <- list(
    offspring = names[["offspring"]][[1]], share = names[["output"]][[1]],
    breeding = stages[length(stages)]
  )
  source <- utils::head(Filter(length, sources), 1)
  questions <- c(
    share = "Births are the recruits, divided among parents in proportion to `share`.",
    breeding = "Set `breeding` to the stages that breed, or `offspring` to a column of births."
  )
  if (length(recruits) == 0) {
    lacking <- "No recruit is recorded, so `recruits` must say how many there were."
    questions[] <- paste(questions, lacking)
  }
  list(
    args = c(list(newborn = c(names(sort(-table(recruits))), stages)[1]), source),
    open = c(
      if (length(unique(label_key(recruits))) != 1) {
        c(newborn = "Set `newborn` to the stage that offspring enter.")
      },
      questions[intersect(names(source), names(questions))]
    )
  )
}

census_plan <- function(names, data) {
  stage <- clean_labels(data[[names$stage[1]]])
  time <- data[[names$time[1]]]
  time <- match(as.character(time), label_order(time))
  seen <- order(time)[!is.na(stage[order(time)])]
  # Tags that come twice in a census are numbered within sites.
  reused <- anyDuplicated(row_keys(list(data[[names$id[1]]], time))) > 0
  id <- c(if (reused) names[["site"]], names$id[1])
  first <- seen[!duplicated(row_keys(data[id])[seen])]
  births <- births_plan(names, stage, stage[first[time[first] > 1]])
  list(
    fun = "census_model", what = "a record of censuses", open = births$open,
    args = c(
      list(data = quote(data), id = id, time = names$time[1], stage = names$stage[1]), births$args
    )
  )
}

wide_census_plan <- function(names, data) {
  stages <- vapply(data[names$censuses], clean_labels, character(nrow(data)))
  stages <- matrix(stages, nrow(data))
  first <- max.col(!is.na(stages), "first")
  stem <- sub("[0-9]+", "", plain_label(names(data)))
  found <- lapply(header_patterns[c("offspring", "output")], function(pattern) {
    list(names(data)[grepl(pattern, stem)])
  })
  births <- births_plan(found, c(stages), stages[cbind(seq_along(first), first)][first > 1])
  list(
    fun = "census_model", what = "a record of censuses, with a column for each", open = births$open,
    args = c(list(data = quote(data), stage = names$censuses), births$args)
  )
}

# The error has the lines of `code` that it shows. Their spaces do not break, so they can be copied.
show_plan <- function(plan, grid, table) {
  reading <- reading_code(grid, table$header)
  call <- as.call(c(as.name(plan$fun), plan$args))
  names(call)[names(call) == "data"] <- ""
  if (plan$tidied) {
    reading <- quote(data)
    call <- with_values(call, plan$data)
  } else if (is.name(reading)) {
    call <- do.call(substitute, list(call, list(data = reading)))
  }
  code <- vapply(c(if (is.call(reading)) call("<-", quote(data), reading), call), code_line, "")
  shown <- gsub(" ", "\u00a0", code, fixed = TRUE)
  notes <- c(
    if (is.null(reading)) "There, `data` is the table with its headers as column names.",
    plan$open, unused_in_call(plan),
    if (!is.null(grid$sheet)) "For matrices elsewhere in the workbook, give `sheet` or `range`."
  )
  where <- if (is.null(grid$sheet)) "This" else paste("Sheet", quoted(grid$sheet))
  abort(
    c("table", "ambiguous"),
    c(
      "{where} is {plan$what}, not a matrix. The call below takes it.",
      rlang::set_names(sprintf("{notes[[%d]]}", seq_along(notes)), "i")
    ),
    code = code, footer = rlang::set_names(shown, " ")
  )
}

# The code with the columns of `data` written out.
with_values <- function(code, data) {
  if (!is.call(code)) {
    return(code)
  }
  if (identical(code[[1]], quote(`[[`))) {
    return(as.vector(data[[code[[3]]]]) %||% code)
  }
  as.call(lapply(code, with_values, data))
}

# Spaces that a message would change are escaped.
code_line <- function(code) {
  line <- paste(trimws(deparse(code, 500L)), collapse = " ")
  gsub("\u00a0", "\\u00a0", gsub("  ", " \\u0020", line, fixed = TRUE), fixed = TRUE)
}

# Questions and constructors take matrices. For a path or another table, this says what reads it.
refuse_source <- function(x, arg) {
  if (is_path(x) && !are_numbers(x)) {
    abort("argument", c(
      "{.arg {arg}} must be a numeric matrix, or a list of them, not {describe_value(x)}.",
      i = "To read a file, use {.code as_model({quoted(x)})}."
    ))
  }
  if (is.data.frame(x) && all(dim(x) > 0) && !is_plain_square(x)) {
    refuse_frame(x, arg)
  }
}

# Columns of text are left for as_double_matrix(), which names the cell.
refuse_frame <- function(x, arg) {
  advice <- "Use {.fn as_model} to make a model of it, or {.fn screen_models} for each of many."
  if (!all(vapply(x, is.atomic, NA))) {
    abort("entry", c("{.arg {arg}} is a table of records, not a matrix.", i = advice))
  }
  if (!all(vapply(x, function(column) is.numeric(column) || all(is.na(column)), NA))) {
    return()
  }
  if (nrow(x) != ncol(x)) {
    abort("shape", c("{.arg {arg}} is {nrow(x)} by {ncol(x)}, and so not square.", i = advice))
  }
  if (names_entries(plain_label(names(x)))) {
    abort("shape", c("{.arg {arg}} is a table of entries, not a matrix.", i = advice))
  }
  if (length(header_roles(names(x))) > 0) {
    refuse_other_tables(frame_grid(x, name = NULL), list())
  }
}
