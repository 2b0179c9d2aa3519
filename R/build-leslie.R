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
#' @section Demographers' life tables:
#' * **Yearly birth rates with five-year ages** need `fecundity_per = "unit"`. If ages rise by more
#'   than 1 and `fecundity_per` is not given, fecundity is taken to cover the whole class. A warning
#'   says so for `"flow"`, and whenever the other reading would bring R0 nearer to 1. Rates must be
#'   daughters for each woman: convert births of both sexes, or for each thousand, first.
#' * **Abridged ages**, such as 0, 1, 5, 10, divide the first class. Its parts are joined, so they
#'   must have no births. For `"flow"`, the time lived in each part is counted separately.
#' * **Years lived**, \eqn{{}_nL_x}{nLx}, go in `years_lived`. Survival is then the ratio of
#'   successive values (Preston, Heuveline & Guillot 2001). With `last_survival`, the last value
#'   covers all later ages.
#' * [as_model()] also works survivorship out from a column `nqx` or `nMx`.
#'
#' @param fertility A numeric vector: offspring for each individual of each of the
#'   k age classes. Its names label the classes. For seasons, a list of them.
#' @param survival A numeric vector: the probability of passing from each class to
#'   the next. It has length k - 1, or k if survivors of the last class stay in it.
#'   For seasons, a list of them. If only one argument is a list, the other holds in
#'   every season.
#' @param age A numeric vector of evenly spaced ages, starting at 0. Their spacing
#'   is the model's step. The first class alone may be divided.
#' @param survivorship A numeric vector: the number or proportion of a cohort still
#'   alive at each age. With `years_lived`, the number born is enough.
#' @param fecundity A numeric vector: newborn (usually daughters) for each individual
#'   alive at each age. For `"flow"`, over the step that starts at that age.
#' @param census A string: `"pre"`, `"post"` or `"flow"`. There is no default.
#' @param last_survival A number from 0 to 1: survival in each step after the last
#'   age, at the last fecundity. With 0, nobody outlives the table.
#' @param step A string: the time from one age class to the next, such as `"5 years"`. Without
#'   it, a life table's results are in the unit of its ages. See [periodic_model()].
#' @param fecundity_per A string: `"class"` if `fecundity` covers a whole age class, or `"unit"` if
#'   it is a rate for each unit of `age`, such as a year, and must be multiplied by the step.
#' @param years_lived A numeric vector, for `"flow"`: the time that the cohort lives in each age
#'   class, in the unit of `age`. `NULL` takes deaths to be spread evenly through each class.
#' @return A constant or periodic model with fertility and survival. With more than 500 age classes
#'   it is sparse: see [periodic_model()].
#' @family models
#' @references
#' Caswell, H. (2001). *Matrix Population Models: Construction, Analysis, and Interpretation*, 2nd
#' edition. Sinauer, Sunderland, Massachusetts.
#'
#' Leslie, P. H. (1945). On the use of matrices in certain population mathematics. *Biometrika* 33,
#' 183-212.
#'
#' Preston, S. H., Heuveline, P. & Guillot, M. (2001). *Demography: Measuring and Modeling
#' Population Processes*. Blackwell, Oxford.
#' @examples
#' leslie_model(c(pup = 0, yearling = 0.17, adult = 0.65), c(0.6, 0.6, 0.76))
#'
#' alive <- c(500, 400, 200, 50)
#' young <- c(0, 2, 3, 1)
#' life_table_model(0:3, alive, young, census = "pre")
#' r0(life_table_model(0:3, alive, young, census = "post"))
#'
#' # Abridged ages, and daughters a year
#' women <- life_table_model(
#'   c(0, 1, 5 * 1:9), c(1000, 950, 935, 930, 926, 920, 912, 903, 892, 880, 865),
#'   c(0, 0, 0, 0, 0.02, 0.08, 0.09, 0.06, 0.03, 0.01, 0),
#'   census = "flow", step = "5 years", fecundity_per = "unit"
#' )
#' growth_rate(women)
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
                             step = NULL, fecundity_per = NULL, years_lived = NULL) {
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
  if (!is.null(fecundity_per)) {
    check_choice(fecundity_per, c("class", "unit"))
  }
  table <- life_table(age, survivorship, fecundity, census, last_survival, years_lived)
  width <- class_width(as.double(age))
  if (identical(unname(fecundity_per), "unit")) {
    table$fecundity <- width * table$fecundity
  }
  onward <- c(table$alive[-1] / table$alive[-nrow(table)], last_survival)
  if (census == "pre" && nrow(table) == 1) {
    abort("life_table", "Nobody lives to be counted before the next pulse of births.")
  }
  rates <- switch(census,
    pre = list(fertility = onward[1] * table$fecundity[-1], survival = onward[-1]),
    post = list(fertility = onward * next_age(table$fecundity), survival = onward),
    flow = flow_rates(onward, table$fecundity, table$share)
  )
  names(rates$fertility) <- paste0(
    "age ", utils::tail(table$age, length(rates$fertility)),
    c(rep("", length(rates$fertility) - 1), if (last_survival > 0) "+" else "")
  )
  x <- leslie_model(rates$fertility, rates$survival)
  x$step <- table_step(step, width)
  keeping_cautions({
    if (is.null(fecundity_per)) {
      warn_of_fecundity_unit(rates, width, census)
    }
    x
  })
}

# Demographers give yearly rates for classes of five years. Births in pulses are seldom given so,
# and are doubted only if the other reading brings R0 nearer to 1.
warn_of_fecundity_unit <- function(rates, width, census) {
  last <- length(rates$survival)
  visits <- cumprod(c(1, rates$survival[-last]))
  visits[last] <- visits[last] / (1 - rates$survival[last])
  r0 <- sum(visits * rates$fertility)
  if (width > 1 && isTRUE(r0 > 0) && (census == "flow" || r0^2 * width < 1)) {
    warn("fecundity_unit", c(
      "Ages rise by {format(width)}, and fecundity was taken to cover a whole class, which gives an
       R0 of {signif(r0, 4)}.",
      i = "If it is a rate for each year, or other unit of age, R0 is {signif(width * r0, 4)}: give
           {.code fecundity_per = \"unit\"}. If not, give {.code fecundity_per = \"class\"}."
    ))
  }
}

next_age <- function(x) {
  c(x[-1], x[length(x)])
}

# `share` is the mean number alive in each class, over the number that enter it. Where it is NA, the
# class holds the mean of the survivorships at its two ends.
flow_rates <- function(onward, fecundity, share) {
  share <- ifelse(is.na(share), (1 + onward) / 2, share)
  survival <- onward * next_age(share) / share
  list(
    fertility = share[1] * (fecundity + survival * next_age(fecundity)) / 2,
    survival = survival
  )
}
