# Renewal models, which count births alone: their constructor, checks and entries.

#' Describe a population by its births alone
#'
#' A renewal model says how many offspring are born in each season to a parent of
#' each age, with no stages in between: the births \eqn{n(t)} in step \eqn{t} follow
#' \deqn{n(t) = \sum_{x \ge 1} K(t, x)\, n(t - x),}{n(t) = sum over x of K(t, x) n(t - x),}
#' where \eqn{K} is the `kernel` and \eqn{x} the parent's age in steps (Bacaër 2009, eqs. 20 and
#' 21). It suits
#' an epidemic described by infectiousness against time since infection.
#'
#' @section What the answers mean:
#' [fluxpop] lists the questions that apply. In their results a `stage` is a kind of newborn, and a
#' `season` that of the offspring's birth.
#' * [stable_structure()] gives the stable births. `abundance` is their number with the trend taken
#'   out, for a total of 1 in the first season that has any, and `proportion` each kind's share
#'   (0 in a season without births). `reproductive_value` is a newborn's, scaled so that a season's
#'   births are worth 1 on average over the cycle.
#' * [sensitivities()] and [genealogy()] have a row for each entry of the kernel, with the parent's
#'   `age`. Elasticities of `"r0"` sum to 1, and so do those of `"lambda"` when each is multiplied
#'   by its age. A line of descent goes from birth to birth, and `weight` is the share of lines that
#'   pass through the parent's birth.
#' * [evolutionary_entropy()] is that of the parent's age and the offspring's kind, for each step. A
#'   stage model with the same kernel has more if several paths lead to the same birth.
#' * [r0_by_season()] repeats one season's kernel for ever, which gives an epidemic's instantaneous
#'   reproduction number.
#' * [eigenvalues()] and [damping_ratio()] describe the waves in births. Zero eigenvalues are left
#'   out, unless all are zero.
#'
#' @param kernel A list with an element for each season, in time order.
#'   `kernel[[t]][[x]]` is \eqn{K(t, x)}: the offspring born in season `t` for each
#'   individual born `x` steps before, survival included. With one kind of newborn,
#'   each season is a numeric vector over ages. With several, it is a list of
#'   matrices `K[offspring, parent]`. Ages left off the end count as zero. A
#'   numeric vector alone is a constant kernel, and a data frame from
#'   [renewal_kernel()] is accepted too.
#' @inheritParams periodic_model
#' @inheritParams continuous_model
#' @return A model: a plain list that [saveRDS()] can keep.
#' @family models
#' @inherit fluxpop-package references
#' @examples
#' profile <- c(0.1, 0.5, 0.3, 0.1)
#' flu <- renewal_model(list(winter = 1.8 * profile, summer = 0.6 * profile), subject = "infection")
#' r0(flu)
#' growth_rate(flu)
#' project_population(flu, initial = 10, steps = 4)
#' @export
renewal_model <- function(kernel, step = NULL, subject = NULL) {
  kernel <- as_kernel_list(if (!missing(kernel)) kernel)
  seasons <- model_labels(names(kernel), length(kernel))
  args <- sprintf("kernel[[%d]]", seq_along(kernel))
  kernel <- Map(as_matrices, kernel, args, "age")
  stages <- lapply(unname(kernel), function(ages) {
    source <- function(i) paste("Rows at age", i)
    agree_labels(lapply(ages, rownames), source, "newborn") %||%
      tidy_labels(NULL, nrow(ages[[1]]))
  })
  ages <- max(lengths(kernel))
  check_limit(ages * max(lengths(stages)) * sum(lengths(stages)), "entries", "`kernel`")
  kernel <- lapply(seq_along(kernel), function(t) {
    lapply(seq_len(ages), function(age) {
      given <- if (age <= length(kernel[[t]])) kernel[[t]][[age]]
      parents <- stages[[(t - age - 1) %% length(stages) + 1]]
      kernel_matrix(given, stages[[t]], parents, sprintf("kernel[[%d]][[%d]]", t, age))
    })
  })
  check_limit(.Call(C_renewal_entries, kernel), "entries", "The model's operator")
  fields <- list(kernel = stats::setNames(kernel, seasons), seasons = seasons, stages = stages)
  with_subject(with_step(new_model(fields, "renewal"), step), subject)
}

as_kernel_list <- function(kernel) {
  if (is.data.frame(kernel)) {
    return(kernel_from_frame(kernel))
  }
  if (!is_sequence(kernel) || length(kernel) == 0) {
    bad_argument(kernel, "kernel", "a list with an element for each season")
  }
  if (is.numeric(kernel)) {
    return(list(kernel))
  }
  check_limit(length(kernel), "seasons", "`kernel`")
  if (any(vapply(kernel, is_one_matrix, NA))) {
    abort("shape", c(
      "Each element of {.arg kernel} must list one season's ages, not be a matrix.",
      i = "For a constant kernel with a matrix for each age, use {.code list(kernel)}."
    ))
  }
  kernel
}

kernel_from_frame <- function(frame) {
  wanted <- c("season", "age", "from", "to", "offspring")
  if (!all(wanted %in% names(frame)) || !all(frame$age %in% seq_len(nrow(frame)))) {
    abort("argument", "A data frame given as {.arg kernel} needs the columns
      {.field {wanted}}, with ages 1, 2 and so on.")
  }
  frame <- list2DF(as.list(frame)[wanted])
  season <- factor(frame$season, unique(frame$season))
  lapply(split(frame, season), function(rows) {
    if (!all(seq_len(max(rows$age)) %in% rows$age)) {
      abort("shape", "Season {quoted(rows$season[1])} of {.arg kernel} skips an age.")
    }
    unname(lapply(split(rows, rows$age), function(one) {
      sides <- lapply(unname(c(one)[c("to", "from")]), function(x) factor(x, unique(x)))
      if (anyDuplicated(row_keys(sides))) {
        abort("shape", "Season {quoted(one$season[1])} of {.arg kernel} lists an entry twice.")
      }
      tapply(one$offspring, sides, c)
    }))
  })
}

kernel_matrix <- function(given, newborn, parents, arg) {
  size <- c(length(newborn), length(parents))
  if (!is.null(given) && any(dim(given) != size)) {
    abort("shape", c(
      "{.arg {arg}} must be {size[1]} by {size[2]}, not {nrow(given)} by {ncol(given)}.",
      i = "It needs a row for each kind of newborn in its own season, and a column
           for each kind in the season of the parent's birth."
    ))
  }
  if (!is.null(colnames(given))) {
    source <- function(i) c("Rows of the parent's season", sprintf("Columns of `%s`", arg))[i]
    agree_labels(list(parents, colnames(given)), source, "newborn")
  }
  matrix(given %||% 0, size[1], size[2], dimnames = list(newborn, parents))
}

#' @export
is_intact.fluxpop_renewal <- function(x) {
  sizes <- lengths(x$stages)
  ages <- length(x$kernel[[1]])
  matrices <- unlist(x$kernel, recursive = FALSE, use.names = FALSE)
  season <- rep(seq_along(sizes), each = ages)
  shapes <- rbind(sizes[season], sizes[(season - seq_len(ages) - 1) %% length(sizes) + 1])
  is.list(matrices) && all(vapply(x$kernel, is.list, NA), lengths(x$kernel) == ages) &&
    .Call(C_first_bad_matrix, matrices) == 0 &&
    identical(unlist(lapply(matrices, dim)), c(shapes)) &&
    .Call(C_renewal_entries, x$kernel) <= limits$entries
}

#' @export
outline.fluxpop_renewal <- function(x) {
  counts <- c(
    if (length(x$seasons) > 1) plural(length(x$seasons), "season"),
    plural(length(x$kernel[[1]]), "age"),
    plural(max(lengths(x$stages)), "kind of newborn", "kinds of newborn")
  )
  c(
    sprintf("A renewal model with %s.", enumerate(counts)),
    label_line("Seasons", x$seasons), label_line("Newborn", unique(unlist(x$stages)))
  )
}

entries_of_renewal <- function(x) {
  c(
    kernel_columns(x$seasons, x$stages, length(x$kernel[[1]])),
    list(offspring = entry_values(x$kernel))
  )
}

#' @export
traits.fluxpop_renewal <- function(x) {
  new_traits("renewal")
}

# A row for each entry of each K(t, x). `newborn` holds each season's labels.
kernel_columns <- function(seasons, newborn, ages) {
  sizes <- lengths(newborn)
  start <- cumsum(sizes) - sizes + 1L
  labels <- factor(unlist(newborn), unique(unlist(newborn)))
  season <- rep(seq_along(sizes), each = ages)
  age <- rep(seq_len(ages), length(sizes))
  born <- (season - age - 1L) %% length(sizes) + 1L
  entries <- as.double(sizes[season]) * sizes[born]
  check_limit(sum(entries), "rows", "The result")
  rows <- rep(sizes[season], sizes[born])
  list(
    season = as_factor(rep(season, entries), seasons), age = rep(age, entries),
    from = labels[rep(sequence(sizes[born], start[born]), rows)],
    to = labels[sequence(rows, rep(start[season], sizes[born]))]
  )
}
