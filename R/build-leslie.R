# Models with age classes, from rates by age or from a life table.

#' Describe a population by age
#'
#' `leslie_model()` puts fertilities in the first row of a matrix and survival
#' below the diagonal (Leslie 1945). `life_table_model()` first works those out
#' from a life table, for the census that you name.
#'
#' A Leslie fertility is not a birth rate: it counts the offspring that are alive
#' *at the next census*. What it includes depends on when the census is taken
#' (Caswell 2001, chapter 2):
#' * `"pre"`: just before a pulse of births. The youngest counted are aged one
#'   step, and fertility includes the survival of the newborn.
#' * `"post"`: just after a pulse. The youngest are newborn, and fertility includes
#'   the survival of the parent.
#' * `"flow"`: births are spread through the year. Survival and fecundity are
#'   averaged over neighbouring ages.
#'
#' `"pre"` and `"post"` give the same lambda, and R0 equal to the sum of
#' survivorship times fecundity. `"flow"` is an approximation, in which R0 is the
#' sum of each age class's mean survivorship times its fecundity (counting half of
#' the first class's).
#'
#' @param fertility A numeric vector: offspring for each individual of each of the
#'   k age classes. Its names label the classes. For seasons, a list of them.
#' @param survival A numeric vector: the probability of passing from each class to
#'   the next. It has length k - 1, or k if survivors of the last class stay in it.
#'   For seasons, a list of them. If only one argument is a list, the other holds in
#'   every season.
#' @param age A numeric vector of evenly spaced ages, starting at 0. Their spacing
#'   is the model's step.
#' @param survivorship A numeric vector: the number or proportion of a cohort still
#'   alive at each age.
#' @param fecundity A numeric vector: newborn (usually daughters) for each individual
#'   alive at each age. For `"flow"`, over the step that starts at that age.
#' @param census A string: `"pre"`, `"post"` or `"flow"`. There is no default.
#' @param last_survival A number from 0 to 1: survival in each step after the last
#'   age, at the last fecundity. With 0, nobody outlives the table.
#' @param step A string: the time from one age class to the next, such as `"5 years"`. Without
#'   it, a life table's results are in the unit of its ages. See [periodic_model()].
#' @return A constant or periodic model with fertility and survival. With more than 500 age classes
#'   it is sparse: see [periodic_model()].
#' @family models
#' @references
#' Caswell, H. (2001). *Matrix Population Models: Construction, Analysis, and Interpretation*, 2nd
#' edition. Sinauer, Sunderland, Massachusetts.
#'
#' Leslie, P. H. (1945). On the use of matrices in certain population mathematics. *Biometrika* 33,
#' 183-212.
#' @examples
#' leslie_model(c(pup = 0, yearling = 0.17, adult = 0.65), c(0.6, 0.6, 0.76))
#'
#' alive <- c(500, 400, 200, 50)
#' young <- c(0, 2, 3, 1)
#' life_table_model(0:3, alive, young, census = "pre")
#' r0(life_table_model(0:3, alive, young, census = "post"))
#' @export
leslie_model <- function(fertility, survival, step = NULL) {
  if (missing(fertility) || missing(survival)) {
    abort("argument", "Give both {.arg fertility} and {.arg survival}.")
  }
  given <- list(fertility = fertility, survival = survival)
  listed <- Filter(is.list, given)
  seasons <- if (length(listed) > 0) list_labels(listed, "seasons") else "1"
  if (length(seasons) == 0) {
    abort("shape", "{.arg {names(listed)[1]}} is empty: it needs at least one season.")
  }
  parts <- lapply(seq_along(seasons), function(t) {
    own <- lapply(given, function(x) if (is.list(x)) x[[t]] else x)
    args <- paste0(names(given), ifelse(names(given) %in% names(listed), sprintf("[[%d]]", t), ""))
    leslie_parts(own$fertility, own$survival, args)
  })
  part <- function(name) stats::setNames(lapply(parts, `[[`, name), seasons)
  periodic_model(fertility = part("fertility"), survival = part("survival"), step = step)
}

leslie_parts <- function(fertility, survival, args) {
  fertility <- check_amounts(fertility, args[1])
  k <- length(fertility)
  check_limit(k, "sparse stages", sprintf("`%s`", args[1]))
  if (length(survival) > 0) {
    survival <- check_amounts(survival, args[2])
  }
  if (!length(survival) %in% c(k - 1, k)) {
    abort("shape", c(
      "{.arg {args[2]}} has {length(survival)} value{?s}, but needs {k - 1} or {k}.",
      i = "Give one for each age class but the last, or one more if the last is open."
    ))
  }
  if (!is.null(names(fertility))) {
    source <- function(i) sprintf("Names of `%s`", args[i])
    agree_labels(list(names(fertility), names(survival)), source, "age classes")
  }
  labels <- names(fertility) %||% if (length(survival) == k) names(survival)
  part <- function(rows, values) {
    if (k > most_plain_stages()) {
      return(sparse_matrix(rows, seq_along(rows), values, c(k, k), list(labels, labels)))
    }
    replace(matrix(0, k, k, dimnames = list(labels, labels)), cbind(rows, seq_along(rows)), values)
  }
  list(
    fertility = part(rep(1, k), unname(fertility)),
    survival = part(pmin(seq_along(survival) + 1, k), as.double(survival))
  )
}

#' @rdname leslie_model
#' @export
life_table_model <- function(age, survivorship, fecundity, census, last_survival = 0,
                             step = NULL) {
  if (missing(age) || missing(survivorship) || missing(fecundity)) {
    abort("argument", "Give {.arg age}, {.arg survivorship} and {.arg fecundity}.")
  }
  if (missing(census)) {
    abort("argument", c(
      "Say when the population is counted, with {.arg census}.",
      i = "{.val pre} or {.val post} is just before or after a pulse of births, and
           {.val flow} is for births all year round."
    ))
  }
  check_choice(census, c("pre", "post", "flow"))
  check_proportion(last_survival)
  table <- life_table(age, survivorship, fecundity, census, last_survival > 0)
  onward <- c(table$alive[-1] / table$alive[-nrow(table)], last_survival)
  if (census == "pre" && nrow(table) == 1) {
    abort("life_table", "Nobody lives to be counted before the next pulse of births.")
  }
  rates <- switch(census,
    pre = list(fertility = onward[1] * table$fecundity[-1], survival = onward[-1]),
    post = list(fertility = onward * next_age(table$fecundity), survival = onward),
    flow = flow_rates(onward, table$fecundity)
  )
  names(rates$fertility) <- paste0(
    "age ", utils::tail(table$age, length(rates$fertility)),
    c(rep("", length(rates$fertility) - 1), if (last_survival > 0) "+" else "")
  )
  x <- leslie_model(rates$fertility, rates$survival)
  x$step <- table_step(step, if (length(age) > 1) as.double(age[[2]]) else 1)
  x
}

next_age <- function(x) {
  c(x[-1], x[length(x)])
}

# Each class holds the mean of the survivorships at its two ends.
flow_rates <- function(onward, fecundity) {
  survival <- onward * (1 + next_age(onward)) / (1 + onward)
  list(
    fertility = (1 + onward[1]) / 2 * (fecundity + survival * next_age(fecundity)) / 2,
    survival = survival
  )
}

# The checked table, up to the last age that anyone reaches.
life_table <- function(age, survivorship, fecundity, census, open) {
  columns <- list(
    age = check_amounts(age), alive = check_amounts(survivorship),
    fecundity = check_amounts(fecundity)
  )
  if (any(lengths(columns) != length(age))) {
    abort("shape", "{.arg age}, {.arg survivorship} and {.arg fecundity} must be
      equally long, not {enumerate(lengths(columns))}.")
  }
  table <- list2DF(lapply(columns, unname))
  check_ages(table$age)
  rise <- which(diff(table$alive) > 0)[1]
  if (!is.na(rise)) {
    abort("life_table", c(
      "{.arg survivorship} rises from {table$alive[rise]} at age {age[[rise]]} to
       {table$alive[rise + 1]} at age {age[[rise + 1]]}.",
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
  if (open && (min(table$alive) == 0 || nrow(table) == 1)) {
    abort("life_table", "{.arg last_survival} needs survivors at a last age above 0.")
  }
  table[table$alive > 0, ]
}

check_ages <- function(age) {
  gaps <- diff(age)
  if (age[1] != 0) {
    abort("life_table", "{.arg age} must start at 0, so that the survival of the
      newborn is known, not at {age[1]}.")
  }
  uneven <- which(gaps <= 0 | abs(gaps - gaps[1]) > 1e-6 * gaps[1])[1]
  if (!is.na(uneven)) {
    abort("life_table", "{.arg age} must rise in equal steps, but goes from
      {age[uneven]} to {age[uneven + 1]}.")
  }
}
