# The columns of a table that did not enter a model.

# Names the columns of `data` that are not `used`, which holds names or positions, and keeps that as
# a caution. A column with nothing in it is passed over. Returns the names.
report_unused <- function(data, used) {
  at <- if (is.numeric(used)) used else match(used, names(data))
  unused <- setdiff(seq_along(data), at)
  blank <- function(x) is.atomic(x) && all(is.na(x) | (is.character(x) && all(x %in% c("", NA))))
  unused <- unused[!vapply(as.list(data)[unused], blank, NA)]
  names <- names(data)[unused]
  if (length(names) > 0) {
    columns <- if (length(names) == 1) "column" else "columns"
    note_caution("unused", "Did not use the {columns} {enumerate(quoted(names), Inf)}.")
  }
  invisible(names)
}
