# The distribution behind an interval of uncertainty().

#' @export
plot.fluxpop_uncertainty <- function(x, column = NULL, ...) {
  data <- plot_data(x, NULL)
  if (is.null(about(x)$columns) || !is.null(column)) {
    return(NextMethod())
  }
  if (length(differing(data, "statistic")) > 0) {
    return(interval_panels(x, data))
  }
  shape <- if (nrow(x) == 1 && isTRUE(data$lower < data$upper)) {
    if (is.null(about(x)$replicates)) delta_curve(data) else replicate_bars(x)
  }
  if (is.null(shape)) NextMethod() else distribution_plot(x, data, shape)
}

distribution_plot <- function(x, data, shape) {
  level <- steady_level(data$statistic)
  marks <- c(
    sprintf("Estimate, %s", short_number(data$estimate)),
    if (!is.null(level)) sprintf("No growth, %d", level)
  )
  inside <- sprintf(
    "%s%% interval, %s to %s", format(100 * data$level), short_number(data$lower),
    short_number(data$upper)
  )
  lines <- data.frame(at = c(data$estimate, level), mark = factor(marks, marks))
  lines <- lines[is.finite(lines$at), ]
  new_plot(
    shape$data,
    ggplot2::geom_rect(
      mapping(xmin = "lower", xmax = "upper", fill = "inside"), cbind(data, inside),
      ymin = -Inf, ymax = Inf
    ),
    shape$layer,
    ggplot2::geom_vline(
      mapping(xintercept = "at", colour = "mark", linetype = "mark"), lines,
      linewidth = 0.8
    ),
    ggplot2::scale_fill_manual(name = NULL, values = "#DCEDF8"),
    ggplot2::scale_colour_manual(name = NULL, values = c("black", ink[["vermilion"]])),
    ggplot2::scale_linetype_manual(name = NULL, values = c("solid", "42")),
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(c(0, 0.05)), limits = c(0, NA)),
    x = statistic_title(as.character(data$statistic), x), y = shape$title,
    caption = c(headline(x), shape$caption)
  ) + ggplot2::theme(legend.position = "top")
}

# Each statistic on a scale of its own.
interval_panels <- function(x, data) {
  keys <- differing(data, setdiff(row_columns(x), "statistic"))
  rows <- do.call(paste, c(unname(c(data)[keys]), sep = ", "))
  data$row <- if (length(keys) > 0) factor(rows, rev(unique(rows))) else factor("")
  statistics <- unique(as.character(data$statistic))
  titles <- make.unique(vapply(statistics, statistic_title, "", x))
  data$quantity <- factor(data$statistic, statistics, titles)
  marks <- data[!duplicated(data$quantity), ]
  marks$level <- vapply(statistics, function(name) steady_level(name) %||% NA_real_, 0)
  new_plot(
    finite_rows(data, "estimate"),
    ggplot2::geom_vline(
      mapping(xintercept = "level"), marks[!is.na(marks$level), ],
      colour = "grey50", linetype = 2
    ),
    ggplot2::geom_linerange(
      mapping(y = "row", xmin = "lower", xmax = "upper"),
      colour = ink[[1]], na.rm = TRUE
    ),
    ggplot2::geom_point(mapping(y = "row", x = "estimate"), colour = ink[[1]], size = 2),
    ggplot2::scale_x_continuous(n.breaks = 4),
    ggplot2::scale_y_discrete(
      labels = axis_labels(nlevels(data$row)), breaks = some_breaks(24 / ceiling(nrow(marks) / 3))
    ),
    panels("quantity", scales = "free_x", width = 22, ncol = 3),
    x = "Estimate", y = if (length(keys) > 0) toString(quantity_titles(keys, x)),
    caption = headline(x)
  ) + spaced_panels()
}

# The value of these statistics at which numbers neither grow nor fall, if they have one.
steady_level <- function(statistic) {
  if (length(statistic) == 0) {
    return(NULL)
  }
  if (all(statistic %in% path_measures)) 1 else if (all(statistic == "log_lambda")) 0
}

# Times are in steps here, as they are in the result.
statistic_title <- function(statistic, x) {
  timed <- statistic %in% duration_columns
  if (statistic == "lambda_cycle") {
    "Lambda (factor per cycle)"
  } else if (timed && real_time(1, about(x)) != 1) {
    sprintf("%s (steps)", sub(" [(].*", "", quantity_titles(statistic, x)))
  } else if (statistic %in% c("mean", "probability", "sensitivity", "value")) {
    paste("Estimate of", statistic) # their titles elsewhere depend on the function
  } else {
    quantity_titles(statistic, x)
  }
}

# The normal curve of the delta method, which is of the logarithm of a positive figure.
delta_curve <- function(data) {
  z <- seq(-3.5, 3.5, length.out = 201)
  spread <- data$se / data$estimate
  logged <- data$estimate > 0
  value <- if (logged) data$estimate * exp(z * spread) else data$estimate + z * data$se
  density <- stats::dnorm(z) / if (logged) value * spread else data$se
  if (all(is.finite(c(value, density)))) {
    list(
      data = data.frame(value, density), title = "Probability density",
      layer = ggplot2::geom_area(
        mapping(x = "value", y = "density"),
        stat = "identity", fill = ink[[1]], colour = ink[[1]], alpha = 0.6
      ),
      caption = if (logged) "The curve is normal in the logarithm."
    )
  }
}

# A histogram of the row's replicates, less far outliers, which would leave it one bar.
replicate_bars <- function(x) {
  first <- about(x)$columns
  row <- which(Reduce(`&`, Map(`%in%`, first, c(x)[names(first)])))[1]
  values <- as.numeric(attr(x, "replicates")[row, ])
  values <- values[!is.na(values)]
  finite <- values[is.finite(values)]
  middle <- stats::quantile(finite, c(0.025, 0.975), names = FALSE)
  kept <- finite[abs(finite - mean(middle)) <= 1.5 * diff(middle)]
  if (length(unique(kept)) < 2) {
    return(NULL)
  }
  ends <- pretty(kept, min(40, 2 * sqrt(length(kept))))
  count <- tabulate(findInterval(kept, ends, all.inside = TRUE), length(ends) - 1)
  level <- steady_level(x$statistic)
  list(
    data = data.frame(from = ends[-length(ends)], to = ends[-1], count), title = "Replicates",
    layer = ggplot2::geom_rect(
      mapping(xmin = "from", xmax = "to", ymax = "count"),
      ymin = 0, fill = ink[[1]], colour = "white", linewidth = 0.2, alpha = 0.8
    ),
    caption = c(
      if (!is.null(level)) {
        sprintf("%s%% of replicates are below %d.", percent_text(mean(values < level), 2), level)
      },
      if (length(kept) < length(values)) {
        sprintf("The bars leave out %s.", plural(length(values) - length(kept), "far outlier"))
      }
    )
  )
}
