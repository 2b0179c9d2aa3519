# Checks of users' arguments. Each gives the value in a standard form, or a classed error.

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

check_choices <- function(x, choices, arg = deparse(substitute(x))) {
  if (length(x) == 0) {
    check_choice(x, choices, arg)
  }
  unique(vapply(x, check_choice, "", choices, arg, USE.NAMES = FALSE))
}

# A vector of finite numbers, none below 0. It keeps its names.
check_amounts <- function(x, arg = deparse(substitute(x))) {
  if (!is.numeric(x) || length(x) == 0 || sum(dim(x) > 1) > 1) {
    bad_argument(x, arg, "a numeric vector")
  }
  bad <- which(!is.finite(x) | x < 0)[1]
  if (!is.na(bad)) {
    abort("entry", "{.arg {arg}} is {format(x[[bad]])} at position {bad}; it
      must be finite and at least 0.")
  }
  stats::setNames(as.double(x), names(drop(x)))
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

check_proportion <- function(x, arg = deparse(substitute(x))) {
  if (!is_number(x) || x < 0 || x > 1) {
    bad_argument(x, arg, "a number from 0 to 1")
  }
  as.double(x)
}

check_string <- function(x, arg = deparse(substitute(x))) {
  if (!rlang::is_string(x) || !nzchar(x)) {
    bad_argument(x, arg, "one string")
  }
  x
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("package", c(
      "{purpose} needs the package {.pkg {package}}.",
      i = "Install it with {.code install.packages({quoted(package)})}."
    ))
  }
}

# One amount for each stage, from a vector in the model's order or with names.
stage_amounts <- function(x, stages, arg) {
  x <- check_amounts(x, arg)
  numbered <- is.null(unnumbered(stages))
  if (!is.null(names(x)) && (!numbered || any(names(x) %in% stages))) {
    at <- match_labels(names(x), stages, arg)
    if (anyDuplicated(at)) {
      abort("argument", "{.arg {arg}} names {quoted(names(x)[anyDuplicated(at)])} twice.")
    }
    return(replace(numeric(length(stages)), at, x))
  }
  if (length(x) != length(stages)) {
    abort("shape", "{.arg {arg}} has {length(x)} number{?s}, but needs one for each of
      {length(stages)} stage{?s}: {enumerate(quoted(stages))}.")
  }
  unname(x)
}

is_plain_list <- function(x) {
  is.list(x) && !is.object(x)
}
