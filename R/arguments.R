limits <- list(
  stages = 5000, seasons = 1e5, environments = 2000, entries = 2.5e8,
  steps = 1e12, rows = 5e7
)

check_limit <- function(count, what, subject) {
  if (count > limits[[what]]) {
    abort("limit", paste(
      "{subject} would have {big_number(count)} {what};",
      "the limit is {big_number(limits[[what]])}."
    ))
  }
}

describe_value <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) == 1 && !is.object(x)) {
    if (is.character(x)) quoted(x) else format(x)
  } else {
    sprintf("of class %s and length %d", class(x)[1], length(x))
  }
}

bad_argument <- function(x, arg, wanted) {
  abort("argument", "{.arg {arg}} must be {wanted}, not {describe_value(x)}.")
}

check_choice <- function(x, choices, arg = deparse(substitute(x))) {
  if (!is.character(x) || length(x) != 1 || !x %in% choices) {
    bad_argument(x, arg, paste("one of", toString(quoted(choices))))
  }
  x
}

is_number <- function(x) {
  is.numeric(x) && length(x) == 1 && is.finite(x)
}

check_positive <- function(x, arg = deparse(substitute(x))) {
  if (!is_number(x) || x <= 0) {
    bad_argument(x, arg, "a positive number")
  }
  as.double(x)
}

check_count <- function(x, least = 1, arg = deparse(substitute(x))) {
  if (!is_number(x) || x < least || x != round(x)) {
    bad_argument(x, arg, paste("a whole number, at least", least))
  }
  as.double(x)
}

check_flag <- function(x, arg = deparse(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) {
    bad_argument(x, arg, "TRUE or FALSE")
  }
  x
}

`%||%` <- function(x, y) if (is.null(x)) y else x
