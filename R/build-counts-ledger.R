# What became of every record, individual and recruit.

# Rows of the ledger (see R/model-records.R). The `counts`, named by outcome, must make the `total`.
ledger_of <- function(unit, total, counts) {
  check_balance(unit, total, sum(counts))
  data.frame(unit = unit, outcome = names(counts), count = as.double(counts))
}

check_balance <- function(unit, total, found) {
  if (!isTRUE(abs(total - found) <= 1e-8 * max(1, total))) {
    abort("balance", c(
      "The records have {big_number(total)} {unit}, but {big_number(found)} are accounted for.",
      i = "This is a fault in fluxpop. Please report it."
    ))
  }
}

# A sentence for each of the `counts` that is not 0. They are named by their reasons.
left_out_notes <- function(counts, ...) {
  counts <- counts[counts > 0]
  sprintf("Left out %s %s.", vapply(counts, plural, "", ...), names(counts))
}

# The model with its `ledger`, once that agrees with the model's own totals, and with an account,
# which is also shown. The `notes` say what was left out or assumed, and so are cautions too.
with_account <- function(x, ledger, notes, summary = NULL) {
  tally <- records_of(x)$tally
  counted <- function(unit) sum(ledger$count[ledger$unit == unit & ledger$outcome == "counted"])
  check_balance("fates", counted("fates"), sum(tally$size))
  check_balance("offspring", counted("offspring"), sum(matrix(tally$counts, ncol = 2)[, 1]))
  x$records$ledger <- as.list(ledger)
  notes <- trimws(notes)
  if (length(c(summary, notes)) > 0) {
    account <- paste(c(summary, notes), collapse = " ")
    inform("counted", "{account}")
    x$records$account <- account
  }
  if (length(notes) > 0) {
    x$cautions <- c(cautions_of(x), stats::setNames(notes, rep("counted", length(notes))))
  }
  x
}

# The offspring in rows whose births are all known.
known_births <- function(births) {
  sum(rowSums(births), na.rm = TRUE)
}

# The offspring in rows that lack those of another sort.
partial_births <- function(births) {
  sum(births[is.na(rowSums(births)), ], na.rm = TRUE)
}
