# Plots of extinction and of lifetime reproduction.

# As plot_data(), for a result whose rows are told apart by `keys` of its own.
keyed_data <- function(x, keys, values) {
  plot_data(x[seq_len(min(nrow(x), 1)), ], values)
  data <- plot_data(x, character())
  if (anyDuplicated(row_keys(data[intersect(keys, names(data))]))) {
    refuse_mixture()
  }
  data
}

#' @export
plot.fluxpop_extinction <- function(x, ...) {
  keys <- c("founders", if (is.null(x[["start"]])) "season" else "start", "time")
  data <- keyed_data(x, keys, c(keys, "probability", "se"))
  clock <- about(x)
  data <- in_real_time(finite_rows(data, "probability"), clock, "start")
  titles <- stats::setNames(c(
    "Founders", if (keys[2] == "start") time_title(clock, "Start") else "Starting season",
    time_title(clock, "Time ahead")
  ), keys)
  keys <- unique(c(differing(data, keys), keys))
  if (keys[1] != "time" || any(data$time == Inf)) {
    times <- sort(unique(data$time))
    data$time <- factor(data$time, times, ifelse(times == Inf, "ever", as.character(times)))
  }
  if (nrow(data) == 1) {
    data$founders <- factor(data$founders)
  }
  data$line <- as.factor(data[[keys[2]]])
  data$panel <- factor(paste0(titles[[keys[3]]], ": ", data[[keys[3]]]))
  data$lower <- pmax(data$probability - 1.96 * data$se, 0)
  data$upper <- pmin(data$probability + 1.96 * data$se, 1)
  sampled <- any(data$se > 1e-4)
  aes <- mapping(x = keys[1], y = "probability", colour = "line", group = "line")
  new_plot(
    data, if (length(differing(data, keys[1])) > 0) ggplot2::geom_line(aes),
    ggplot2::geom_point(aes, size = 1.4),
    if (sampled) {
      ggplot2::geom_linerange(mapping(x = keys[1], ymin = "lower", ymax = "upper", colour = "line"))
    },
    ordered_colours(data$line, titles[[keys[2]]]), ggplot2::expand_limits(y = 0),
    if (nlevels(data$line) == 1) ggplot2::guides(colour = "none"), panels(differing(data, "panel")),
    if (is.factor(data[[keys[1]]])) x_text(data[[keys[1]]]),
    x = titles[[keys[1]]], y = "Probability of dying out",
    caption = c(
      if (sampled) "Bars are 95% intervals for simulation error.",
      if (anyNA(x$probability)) "Founders above the threshold of the Allee effect are left out."
    )
  )
}

#' @export
plot.fluxpop_offspring_distribution <- function(x, ...) {
  data <- keyed_data(x, c("season", "stage", "offspring"), c("offspring", "probability", "more"))
  start <- row_keys(data[intersect(c("season", "stage"), names(data))])
  data <- data[start <= 12, ]
  last <- max(data$offspring[data$probability + data$more >= 1e-3], min(data$offspring))
  new_plot(
    data[data$offspring <= last, ],
    ggplot2::geom_col(mapping(x = "offspring", y = "probability"), fill = ink[[1]]),
    panels(differing(data, c("season", "stage"))),
    x = "Offspring in the rest of a life", y = "Probability",
    caption = c(
      if (max(start) > 12) sprintf("The first 12 of %d starts are shown.", max(start)),
      if (last < max(data$offspring)) "Fewer than 1 in 1,000 have more than is shown."
    )
  )
}
