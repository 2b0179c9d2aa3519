# count_model(): a model from counts of fates, and the arguments that it shares with census_model().

#' Make a model from field counts
#'
#' Estimates survival and fertility from a table of individuals that were followed from one
#' census to the next. The model keeps the records, so [uncertainty()] can bootstrap it. If the
#' fates are yet to be worked out, use [census_model()].
#'
#' Survival from a stage is the share of its individuals that met each fate, and fertility their
#' mean number of offspring. With a season column, the model is periodic, and a season has the
#' stages that are seen in it. With a year column, it is random, with equally likely years. Every
#' stage that is entered must be observed in each season and year, or have `known` rates.
#'
#' A row with a living fate but no stage is a recruit: it did not begin the step, so it counts
#' towards no survival. Its season and year are those in which the step began. Recruits are the
#' offspring only if `share` or `breeding` is given.
#'
#' @section What is checked:
#' Every column that holds anything is used, or named as unused. Every individual and offspring is
#' counted, or reported as left out with the reason. Printing the model shows its table of stages by
#' fates. What was left out, assumed or doubted stays with it, and [diagnose()] repeats that.
#'
#' These signs of misread records give a warning, whatever the language of the labels:
#'
#' * No individual dies.
#' * No individual leaves, dies in or breeds in some stage.
#' * An unused column of two values marks the dead: one value comes only at an individual's last
#'   record, or only where the fate is missing.
#' * An unused column puts the individuals in a few groups, such as species.
#' * A label is seen once, and is one letter from another.
#'
#' @section Offspring known only as a total:
#' Often recruits can be counted but their parents are unknown. Each step's recruits in a
#' `newborn` stage are then shared among those that began the step: in proportion to the column
#' `share`, or equally among the `breeding` stages. This assumes that they come from the last
#' step's parents, and not from a seed bank or from outside. Recruits that have no possible parent
#' are left out, with a warning. [uncertainty()] draws the shared totals as Poisson.
#'
#' @section Rates known from elsewhere:
#' `known` adds rates that were not counted, such as those of a seed bank:
#' `list(survival = c("seed -> seed" = 0.13, "seed -> recruit" = 0.02))`. The list may also have
#' `fertility`. For rates that differ by season or year, give a data frame with the columns `from`,
#' `to`, `value` and `component` (`"survival"` or `"fertility"`), and `season` or `year`. A known
#' rate replaces a counted one, and stays fixed in [uncertainty()]. The other rates of a stage that
#' was never observed are 0.
#'
#' @param data A data frame with a row for each individual, or each group of them, in each step.
#'   Or a matrix or table of counts, with stages in named columns, fates in named rows, and a row
#'   for death; it may come straight from [read_matrices()].
#' @param death A character or numeric vector: the fates that mean death.
#' @param newborn A character or numeric vector: the stage that offspring enter, one for each
#'   column in `offspring`.
#' @param stage,fate Strings: the columns with the stage at the start and at the end of the step.
#'   A factor's levels set the order of stages; otherwise it is that of their numbers, or of
#'   appearance.
#' @param offspring A character vector: the columns with the offspring that are alive at the
#'   end of the step. For a group, give the total of all its members. With a table of counts, a
#'   numeric vector: the total of each stage. `NULL` if none were counted.
#' @param count,season,year Strings: the columns with the size of each group, its season (in time
#'   order, or a factor) and its year. A column of the default name is used if there is one.
#'   `NULL` ignores it.
#' @param share A string: the column, such as a count of fruits, by which recruits are shared among
#'   parents. It takes the place of `offspring`.
#' @param breeding A character or numeric vector: the stages among which recruits are shared. It
#'   takes the place of `offspring`.
#' @param recruits A numeric vector: the total to share in each step, if not the recruits in `data`.
#'   It is in time order, or named by the time at which each step starts. For several `newborn`
#'   stages, a matrix with a column for each.
#' @param known A list or a data frame: rates known from elsewhere, as below.
#' @param pool `TRUE` or `FALSE`: whether to pool the years, or to make them random environments.
#' @param omit_missing `TRUE` or `FALSE`: whether to leave out missing values, and say how many,
#'   or to stop at the first. A row that lacks only its offspring still gives its fate, and the
#'   reverse. A missing `share` is taken as the mean of its stage.
#' @param step A string: the time from one census to the next, such as `"month"` or `"5 years"`.
#' @param survived A string: the column that is 1 or `TRUE` for those alive at the end of the step,
#'   and 0 or `FALSE` for the dead, whatever their fate. `death` is then not needed.
#' @param by A character vector: the columns, such as species or site, whose groups each get a model
#'   of their own. `recruits` is then a list, named by group.
#' @param breaks A numeric vector: the increasing bounds of size classes, if `stage` and `fate` hold
#'   measured sizes, such as `c(small = 0, large = 10, Inf)`. A class includes its lower bound and
#'   takes its name, or else is called as in `"0 to 10"`. `newborn` is by default the smallest
#'   class.
#' @return A constant, periodic or random model with fertility and survival. With `by`, a named list
#'   of them, which [screen_models()] takes.
#' @family models
#' @examples
#' plants <- data.frame(
#'   stage = c("small", "small", "small", "large", "large"),
#'   fate = c("small", "large", "dead", "large", "dead"),
#'   count = c(30, 12, 18, 20, 5), offspring = c(0, 0, 0, 14, 2)
#' )
#' model <- count_model(plants, death = "dead", newborn = "small")
#' model
#'
#' set.seed(1)
#' uncertainty(model)
#'
#' # The offspring enter a seed bank, which was studied apart.
#' bank <- list(survival = c("seed -> seed" = 0.3, "seed -> small" = 0.4))
#' count_model(plants, "dead", "seed", known = bank)
#'
#' # The same fates as a table.
#' fates <- xtabs(count ~ fate + stage, plants)
#' count_model(fates, "dead", "small", offspring = c(large = 16))
#' @export
count_model <- function(data, death, newborn, stage = "stage", fate = "fate",
                        offspring = "offspring",
                        count = "count", season = "season", year = "year",
                        share = NULL, breeding = NULL, recruits = NULL, known = NULL,
                        pool = FALSE, omit_missing = FALSE, step = NULL,
                        survived = NULL, by = NULL, breaks = NULL) {
  tabled <- !missing(data) && is_fate_table(data, stage)
  if (any(missing(data), missing(death) & !tabled & is.null(survived))) {
    abort("argument", "Give {.arg data}, and the fate that means {.arg death}.")
  }
  if (!is.data.frame(data) || tabled) {
    for (arg in names(Filter(length, list(survived = survived, by = by, breaks = breaks)))) {
      abort("argument", "{.arg {arg}} needs a data frame with a row for each individual or group.")
    }
  }
  if (missing(offspring) && any(tabled, !is.null(c(share, breeding)))) {
    offspring <- NULL
  }
  plan <- record_plan(
    if (!missing(death)) death, if (!missing(newborn)) newborn, offspring, share, breeding,
    recruits, known, pool, omit_missing, breaks
  )
  models_by(data, by, plan, function(data, plan) {
    found <- if (tabled) {
      table_rows(data, plan)
    } else {
      fate_rows(data, plan, stage, fate, count, season, year, survived)
    }
    x <- model_from_records(found$rows, found$plan)
    with_step(with_account(x, found$ledger, c(plan$notes, found$notes)), step)
  })
}

# The arguments that name stages or fates, as text. Only death may be NA.
plan_labels <- function(labels) {
  for (arg in names(Filter(Negate(is.null), labels))) {
    if (!is.atomic(labels[[arg]]) || (arg != "death" && anyNA(clean_labels(labels[[arg]])))) {
      bad_argument(labels[[arg]], arg, "a vector of labels")
    }
  }
  lapply(labels, as.character)
}

# The arguments that say how records become rates.
record_plan <- function(death, newborn, offspring, share, breeding, recruits, known, pool, omit,
                        breaks) {
  shared <- !is.null(c(share, breeding))
  classes <- size_classes(breaks)
  notes <- NULL
  if (!is.null(classes) && is.null(newborn) && any(shared, !is.null(offspring))) {
    newborn <- classes$labels[1]
    notes <- sprintf("Took offspring to enter the smallest class, %s.", quoted(newborn))
  }
  check_birth_arguments(newborn, offspring, shared, recruits)
  c(plan_labels(list(death = death, newborn = newborn, breeding = breeding)), list(
    offspring = offspring, share = share, shared = shared, recruits = recruits,
    classes = classes, notes = notes,
    known = known_rates(known), pool = check_flag(pool), omit = check_flag(omit, "omit_missing")
  ))
}

check_birth_arguments <- function(newborn, offspring, shared, recruits) {
  if (shared && !is.null(offspring)) {
    abort("argument", "Give {.arg offspring} if each parent's were counted, or else {.arg share} or
      {.arg breeding}, but not both.")
  }
  if (!shared && !is.null(recruits)) {
    abort("argument", "{.arg recruits} needs {.arg share} or {.arg breeding}, to find parents.")
  }
  if (length(newborn) == 0 && any(shared, !is.null(offspring))) {
    abort("argument", "Give the {.arg newborn} stage, which offspring enter.")
  }
  if (shared && anyDuplicated(newborn)) {
    bad_argument(newborn, "newborn", "different stages")
  }
}

# The `columns` of stages and the `plan`, with every label spelt one way.
unify_stages <- function(columns, plan) {
  columns <- lapply(columns, function(x) if (is.factor(x)) x else as.character(x))
  named <- c("death", "newborn", "breeding")
  clean <- unify_labels(c(columns, plan[named], plan$known[c("from", "to")]))
  plan[named] <- clean[named]
  plan$known[c("from", "to")] <- clean[c("from", "to")]
  list(columns = clean[names(columns)], plan = plan)
}
