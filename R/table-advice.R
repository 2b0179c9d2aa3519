# From a recognised table (see R/table-recognise.R) to the call of its constructor.
#
# A plan has the constructor `fun`, its `args` (code in terms of `data`), what is still `open` for
# the user to settle (sentences, named by argument), and `what` the table is. Its `data` may have
# been `tidied`, and so differ from what reading the source gives. No call is shown while an
# argument that is `unsure` is open, nor if the plan is `uncalled` because its rows or values are
# not the file's. A plan of records (R/table-records.R) says what was `taken` for what, and whether
# any of that was `inferred` from structure.

refuse_other_tables <- function(grid, how) {
  table <- recognise_table(grid, how)
  if (!is.null(table)) {
    show_plan(table_plan(table, grid, how), grid, table)
  }
}

# `given` holds the user's own arguments for the constructor.
table_model <- function(table, grid, how, given, which = NULL) {
  plan <- table_plan(table, grid, how, given, which)
  data <- plan$data
  given[plan$absorbed] <- NULL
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
  if (!is.null(plan$taken)) {
    (if (plan$inferred) note_caution else inform)("roles", "{plan$taken}")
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

table_plan <- function(table, grid, how, given = list(), which = NULL) {
  raw <- grid_frame(grid, table$header, how)
  if (table$kind %in% record_kinds) {
    return(records_plan(table, raw, given, which))
  }
  rates_table_plan(table, raw, grid$separator, how$decimal, given)
}

lacking_column <- function(role) {
  stats::setNames(sprintf("No column was recognised as `%s`: add or name it.", role), role)
}

# Code for the column in a role, or for one with the role's own name.
role_code <- function(names, role) {
  column_code(c(names[[role]], role)[1])
}

# The error has the lines of `code` that it shows. Their spaces do not break, so they can be copied.
show_plan <- function(plan, grid, table) {
  if (any(names(plan$open) %in% plan$unsure, plan$uncalled)) {
    ask_for_arguments(plan, grid)
  }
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

# Says what was seen and what must be settled, where any call would be a guess.
ask_for_arguments <- function(plan, grid) {
  notes <- c(plan$taken, plan$open)
  where <- if (is.null(grid$sheet)) "This" else paste("Sheet", quoted(grid$sheet))
  abort(c("table", "ambiguous"), c(
    "{where} is {plan$what}, not a matrix. {.fn as_model} reads it, and passes further arguments to
     {.fn {plan$fun}}.",
    rlang::set_names(sprintf("{notes[[%d]]}", seq_along(notes)), "i")
  ))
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
