#' @export
headline.fluxpop_life_history <- function(x) {
  if (is.finite(x$life_expectancy[1]) && is.finite(x$longevity[1])) {
    sprintf(
      "Lives that start%s last %s on average, and under %s%% are left after %s.",
      if (nzchar(start_words(x, 1, about(x)))) start_words(x, 1, about(x)) else " in this cohort",
      duration_words(x$life_expectancy[1], about(x)), percent_text(x$alive[1], 3),
      duration_words(x$longevity[1], about(x))
    )
  }
}

#' @export
headline.fluxpop_stage_at_death <- function(x) {
  row <- which.max(x$deaths)
  if (length(row) == 1 && x$deaths[row] > 0 && !anyNA(about(x)$columns$deaths)) {
    sprintf(
      "Of the cohort, %s%% die in stage %s%s.", percent_text(x$deaths[row], 3),
      quoted(x$stage[row]), start_words(x, row, about(x))
    )
  }
}

#' @export
headline.fluxpop_reproduction <- function(x) {
  sprintf(
    "An individual %s%s leaves %s offspring on average, and none with a chance of %s%%.",
    if (is.null(x[["stage"]])) "of this mixture" else paste("in stage", quoted(x$stage[1])),
    start_words(x, 1, about(x)), format(x$mean[1], digits = 3), percent_text(x$none[1], 3)
  )
}
