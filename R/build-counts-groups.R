# A model for each species or site.

# The model that `build` makes of the `data` and `plan`, or a named list of one for each group.
models_by <- function(data, by, plan, build) {
  if (is.null(by)) {
    return(keeping_cautions(build(data, plan)))
  }
  by <- check_choices(by, names(data), "by")
  keys <- lapply(stats::setNames(nm = by), label_column, data = data, arg = "by")
  Map(refuse_missing, lapply(keys, is.na), by, list(plan))
  # A bad number is reported by its row in the whole table.
  lapply(plan$offspring, amount_column, data = data, arg = "offspring")
  lapply(plan$share, amount_column, data = data, arg = "share")
  placed <- which(!Reduce(`|`, lapply(keys, is.na)))
  if (length(placed) == 0) {
    abort("entry", "No row of {.arg data} has a group in {.arg by}.")
  }
  groups <- split(placed, row_keys(keys)[placed])
  labels <- list2DF(take_rows(keys, vapply(groups, `[`, 0L, 1)))
  names(groups) <- row_names_from(labels, by)
  totals <- plan$recruits
  if (!is.null(totals) && !(is.list(totals) && setequal(names(totals), names(groups)))) {
    abort("argument", "With {.arg by}, {.arg recruits} must be a list with the totals of each group:
      {enumerate(quoted(names(groups)))}.")
  }
  plan$by <- by
  Map(function(rows, name) {
    plan[c("rows", "recruits")] <- list(rows, totals[[name]])
    naming_group(name, keeping_cautions({
      if (length(placed) < nrow(data)) {
        note_caution("counted", "Left out {plural(nrow(data) - length(placed), 'row')} of the table
          with no group.")
      }
      build(data[rows, , drop = FALSE], plan)
    }))
  }, groups, names(groups))
}

# The value of `code`, with the name of the group before whatever it says.
naming_group <- function(name, code) {
  named <- function(condition) {
    condition$message[1] <- paste0(quoted(name), ": ", condition$message[1])
    condition
  }
  withCallingHandlers(
    code,
    fluxpop_error = function(condition) stop(named(condition)),
    fluxpop_warning = function(condition) {
      warning(named(condition))
      invokeRestart("muffleWarning")
    },
    fluxpop_message = function(condition) {
      rlang::inform(named(condition)$message, class = grep("^flux", class(condition), value = TRUE))
      invokeRestart("muffleMessage")
    }
  )
}

# The numbers that rows of one group have in the whole table.
row_number <- function(rows, plan) {
  if (is.null(plan[["rows"]])) rows else plan[["rows"]][rows]
}
