# stage_model(): a model from the survival, duration and fertility of each stage.

#' Describe a population by survival and the time spent in each stage
#'
#' Builds a [vital_model()] in which individuals pass through the stages in order, and stay in each
#' for a fixed time if they live (Crouse, Crowder & Caswell 1987).
#'
#' With survival \eqn{s} and duration \eqn{d}, the share that moves on in a step is
#' \deqn{\frac{s^d (1 - s)}{1 - s^d},}{s^d (1 - s) / (1 - s^d),}
#' and the other survivors stay. Those who move on from the last stage die. This takes the ages
#' within a stage to be those of a population that neither grows nor declines.
#'
#' The rates are named `survival_<stage>`, `duration_<stage>` and `fertility_<stage>`, with `_` for
#' a space. A stage with no offspring has no fertility, and one that lasts for life no duration.
#'
#' @param survival A numeric vector: the chance of surviving one step in each stage. Its names label
#'   the stages.
#' @param duration A numeric vector: the steps spent in each stage, at least 1. The last may be
#'   `Inf`.
#' @param fertility A numeric vector: the offspring of each stage that are alive at the next census,
#'   for each individual. They enter the first stage.
#' @inheritParams periodic_model
#' @return A constant model with named rates.
#' @family models
#' @references
#' Crouse, D. T., Crowder, L. B. & Caswell, H. (1987). A stage-based population model for
#' loggerhead sea turtles and implications for conservation. *Ecology* 68, 1412-1423.
#' @examples
#' bird <- stage_model(c(chick = 0.4, immature = 0.8, adult = 0.9), c(1, 3, Inf), c(0, 0, 0.8))
#' sensitivities(bird, by = "rate")
#' @export
stage_model <- function(survival, duration, fertility, step = NULL) {
  if (missing(survival) || missing(duration) || missing(fertility)) {
    abort("argument", "Give {.arg survival}, {.arg duration} and {.arg fertility}.")
  }
  lifelong <- seq_along(duration) == length(duration) & duration %in% Inf
  if (any(lifelong)) {
    duration[lifelong] <- 1
  }
  given <- list(
    survival = check_amounts(survival),
    duration = check_amounts(duration),
    fertility = check_amounts(fertility)
  )
  stages <- check_stage_rates(given)
  symbols <- lapply(stats::setNames(nm = names(given)), function(kind) {
    paste0(kind, "_", stage_words(stages))
  })
  used <- c(rep(TRUE, length(stages)), !lifelong, given$fertility > 0)
  s <- lapply(symbols$survival, as.name)
  onward <- Map(onward_share, s, lapply(symbols$duration, as.name))
  staying <- Map(function(all, gone) bquote(.(all) - .(gone)), s, onward)
  staying[lifelong] <- s[lifelong]
  entries <- function(from, to, formula) {
    list2DF(list(from = stages[from], to = stages[rep_len(to, length(from))], formula = formula))
  }
  each <- seq_along(stages)
  breeding <- which(given$fertility > 0)
  vital_model(
    entries(breeding, 1, lapply(symbols$fertility[breeding], as.name)),
    entries(c(each, each[-1] - 1), c(each, each[-1]), c(staying, onward[each[-1] - 1])),
    stats::setNames(unlist(given), unlist(symbols))[used], stages,
    step = step
  )
}

# The formula for the share that moves on from a stage with survival s and duration d: s^d (1 - s) /
# (1 - s^d). Near s = 1 that is 0 / 0, so its series in log s stands in.
onward_share <- function(s, d) {
  bquote(ifelse(
    (1 - .(s))^2 * .(d)^2 > 1e-7,
    .(s)^.(d) * ((1 - .(s)) / (1 - .(s)^.(d))),
    .(s)^((.(d) + 1) / 2) / .(d) * (1 - (.(d)^2 - 1) * log(.(s))^2 / 24)
  ))
}

# The stages' labels.
check_stage_rates <- function(given) {
  if (any(lengths(given) != length(given$survival))) {
    abort("shape", "{.arg survival}, {.arg duration} and {.arg fertility} must be equally long, not
      {enumerate(lengths(given))}.")
  }
  source <- function(i) sprintf("Names of `%s`", names(given)[i])
  stages <- agree_labels(lapply(given, names), source, "stages") %||%
    tidy_labels(NULL, length(given$survival))
  bad <- which(given$survival > 1 | given$duration < 1)[1]
  if (!is.na(bad)) {
    abort("entry", "Stage {quoted(stages[bad])} has survival {given$survival[[bad]]} and duration
      {given$duration[[bad]]}. Survival is at most 1, and a duration at least 1 step.")
  }
  stages
}
