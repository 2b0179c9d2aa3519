# The plot of viability(): each scenario's risk through time, in a panel for each threshold.

#' @export
plot.fluxpop_viability <- function(x, ...) {
  rows <- plot_data(x, c("scenario", "threshold", "risk"))
  curves <- about(x)$curves %||% refuse_mixture()
  case <- function(data) paste(match(data$threshold, rows$threshold), data$scenario)
  data <- in_real_time(droplevels(curves[case(curves) %in% case(rows), ]), about(x))
  thresholds <- unique(data$threshold)
  below <- make.unique(paste("below", vapply(thresholds, big_number, "")))
  data$below <- as_factor(match(data$threshold, thresholds), sub("b", "B", below))
  several <- !is.null(rows[["difference"]])
  trace <- if (about(x)$steps > 0) ggplot2::geom_line else ggplot2::geom_point
  new_plot(
    data,
    ggplot2::geom_ribbon(
      mapping(x = "time", ymin = "lower", ymax = "upper", fill = "scenario"),
      alpha = 0.15, show.legend = FALSE
    ),
    trace(
      mapping(x = "time", y = "risk", colour = "scenario"),
      show.legend = several, na.rm = TRUE
    ),
    ordered_colours(data$scenario, "Scenario"),
    panels(differing(data, "below")),
    ggplot2::expand_limits(y = c(0, 0.05)),
    x = time_title(about(x)),
    y = paste("Probability of having fallen", if (length(below) == 1) below else "below"),
    caption = if (any(data$lower < data$upper)) {
      c(
        "Bands are 95% intervals for",
        if (is.null(about(x)$draws)) "simulation error." else "the sampling error of the rates.",
        if (!is.null(about(x)$years)) "They allow for which years were studied.",
        if (nlevels(data$scenario) > 1) "Scenarios whose bands overlap may still clearly differ."
      )
    }
  )
}
