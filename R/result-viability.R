viability_result <- function(found, scenarios, run, error) {
  labels <- names(scenarios)
  keys <- list(
    scenario = factor(rep(labels, each = length(run$thresholds)), labels),
    threshold = rep(run$thresholds, length(labels))
  )
  columns <- c(keys, found$columns, list(error = rep(error, length(keys$scenario))))
  if (length(labels) == 1) {
    columns <- columns[!startsWith(names(columns), "difference")]
  }
  timed <- startsWith(names(columns), "median")
  columns[timed] <- lapply(columns[timed], `*`, step_length(run))
  times <- step_length(run) * curve_times(run$steps)
  curves <- c(
    lapply(keys, rep, each = length(times)), list(time = rep(times, length(keys$scenario))),
    lapply(found$curves, c)
  )
  notes <- c(found$notes, if (anyNA(columns$median_time)) "A median time of NA is beyond the run.")
  new_result(
    columns, "viability", scenarios[[1]]$model, notes,
    steps = step_length(run) * run$steps, first = labels[1], draws = found$draws,
    curves = list2DF(curves), main = "risk"
  )
}

#' @export
headline.fluxpop_viability <- function(x) {
  known <- about(x)
  rows <- as.data.frame(x)[x$threshold == x$threshold[1], ]
  others <- rows[rows$scenario != known$first, ]
  paste(collapse = " ", c(
    risk_words(
      rows$threshold[1], known$steps, known, rows$risk[1], rows$lower[1], rows$upper[1],
      if (is.null(rows[["difference"]])) "" else paste(" under", quoted(rows$scenario[1]))
    ),
    if (nrow(others) > 0) difference_words(others, known$first),
    if (!is.null(known$draws)) {
      sprintf(
        "Errors and intervals are for the sampling of individuals, from %s of the rates.",
        plural(known$draws, "draw")
      )
    } else if (any(x$lower < x$upper)) {
      "Errors and intervals are for the simulation alone, and take the rates as known."
    }
  ))
}

# Only a difference whose interval leaves out 0 is claimed.
difference_words <- function(rows, first) {
  low <- sign(rows$difference_lower)
  high <- sign(rows$difference_upper)
  verdicts <- c(
    `-1 -1` = "lower", `1 1` = "higher", `-1 0` = "no higher, and perhaps lower,",
    `0 1` = "no lower, and perhaps higher,", `0 0` = "the same", `-1 1` = "not clearly different"
  )
  verdict <- factor(verdicts[paste(low, high)], verdicts)
  points <- vapply(100 * abs(rows$difference), format, "", digits = 2, scientific = FALSE)
  size <- sprintf(" (by %s percentage point%s)", points, ifelse(points == "1", "", "s"))
  named <- paste0(quoted(rows$scenario), ifelse(low * high > 0, size, ""))
  groups <- vapply(split(named, verdict, drop = TRUE), enumerate, "")
  sprintf(
    "Compared with %s, it is %s.", quoted(first),
    paste(names(groups), "under", groups, collapse = "; ")
  )
}

# The times that are kept for the plot.
curve_times <- function(steps) {
  unique(round(seq(0, steps, length.out = 201)))
}
