# Plots of results other than heat maps.

#' @rdname plot.fluxpop_model
#' @export
plot.fluxpop_result <- function(x, column = NULL, ...) {
  data <- plot_data(x, NULL)
  usual <- usual_columns(x)
  chosen <- if (is.null(column)) {
    usual
  } else {
    check_choice(column, names(data)[estimate_columns(data)])
  }
  keys <- names(data)[vapply(data, function(values) is.character(values) || is.factor(values), NA)]
  keys <- varying(data, setdiff(keys, c("problem", "method")))
  rows <- row_names_from(data, keys)
  data$row <- factor(rows, rev(rows))
  data[c("lower", "upper")] <- usual_interval(x, usual[1])
  ranged <- identical(chosen, usual) && any(data$upper > data$lower, na.rm = TRUE)
  data <- stacked(data, stats::setNames(quantity_titles(chosen, x), chosen))
  new_plot(
    data[is.finite(data$amount), ],
    if (ranged) {
      ggplot2::geom_linerange(
        mapping(y = "row", xmin = "lower", xmax = "upper"),
        colour = ink[[1]], na.rm = TRUE
      )
    },
    ggplot2::geom_point(mapping(y = "row", x = "amount"), colour = ink[[1]], size = 2),
    ggplot2::scale_y_discrete(
      labels = axis_labels(length(rows)),
      breaks = if (length(keys) > 0 || length(rows) %in% 2:40) ggplot2::waiver()
    ),
    panels(varying(data, "quantity"), scales = "free_x"),
    y = if (length(keys) > 0) toString(quantity_titles(keys, x)),
    x = if (length(chosen) == 1) levels(data$quantity) else "Relative to the trend (no units)",
    caption = if (!all(is.finite(data$amount))) "Infinite and undefined values are left out."
  )
}

# What to draw of a result if the user does not say. Its intervals are for this column.
usual_columns <- function(x) {
  numbers <- names(x)[estimate_columns(as.data.frame(x))]
  if (length(numbers) == 0) {
    abort("unsupported", "This result has no numbers to plot. Print it instead.")
  }
  if (inherits(x, "fluxpop_transients")) {
    return(numbers[!endsWith(numbers, "_time")])
  }
  main <- c(
    "estimate", "sensitivity", "trade_off", "mean",
    if (inherits(x, "fluxpop_growth")) "log_lambda"
  )
  c(intersect(main, numbers), numbers)[1]
}

usual_interval <- function(x, column) {
  if (all(c("lower", "upper") %in% names(x))) {
    return(list(x$lower, x$upper))
  }
  # A screening's standard error is that of log lambda.
  se <- (x[["se"]] %||% 0) * if (inherits(x, "fluxpop_screen")) x[[column]] else 1
  list(x[[column]] - 1.96 * se, x[[column]] + 1.96 * se)
}

row_names_from <- function(data, keys) {
  if (length(keys) == 0) {
    return(tidy_labels(NULL, nrow(data)))
  }
  make.unique(do.call(paste, c(data[keys], sep = ", ")))
}

quantity_titles <- function(columns, x) {
  unit <- time_unit(x)
  known <- c(
    log_lambda = paste("Growth rate, log lambda (per", paste0(unit, ")")),
    lambda = sprintf("Lambda (factor per %s)", unit),
    mean = "Mean lifespan (steps)",
    generation_time = sprintf("Generation time (%s)", sub("(^\\w+)", "\\1s", unit)),
    entropy = "Entropy (nats per step)", mean_age = "Mean age at maturity (steps)",
    probability = "Probability of reaching maturity",
    sensitivity = sprintf("Sensitivity of %s (per unit)", measure_name(about(x)$of %||% "lambda")),
    r0 = "R0 (offspring per individual)"
  )
  words <- sub("^(.)", "\\U\\1", gsub("_", " ", columns), perl = TRUE)
  unname(ifelse(columns %in% names(known), known[columns], words))
}

#' @export
plot.fluxpop_r0 <- function(x, ...) {
  data <- plot_data(x, c("r0", "lower", "upper"))
  model <- about(x)$source
  if (nrow(data) > 1 || is.null(model) || data$r0 %in% c(0, Inf)) {
    return(NextMethod())
  }
  divisor <- exp(seq(log(min(data$lower, 1) / 1.5), log(max(data$upper, 1) * 1.5), length.out = 21))
  curve <- data.frame(divisor, rate = keeping_seed(vapply(divisor, divided_growth, 0, model)))
  digits <- if (data$se > 0) min(max(1 - floor(log10(data$se / data$r0)), 3), 6) else 4
  figure <- function(value) format(value, digits = digits)
  new_plot(
    curve, ggplot2::geom_hline(yintercept = 0, colour = "grey50"),
    ggplot2::geom_vline(xintercept = 1, colour = "grey50", linetype = "dotted"),
    ggplot2::annotate(
      "rect",
      xmin = data$lower, xmax = data$upper, ymin = -Inf, ymax = Inf, fill = ink[[2]],
      alpha = 0.2
    ),
    ggplot2::geom_line(mapping(x = "divisor", y = "rate"), colour = ink[[1]], linewidth = 0.8),
    ggplot2::annotate(
      "pointrange",
      x = data$r0, xmin = data$lower, xmax = data$upper, y = 0, colour = ink[[2]]
    ),
    ggplot2::annotate(
      "text",
      x = data$r0, y = 0, label = paste("R0 =", figure(data$r0)), hjust = -0.1,
      vjust = -0.9
    ),
    ggplot2::scale_x_log10(breaks = if (max(divisor) < 5 * min(divisor)) pretty else log_breaks),
    x = "Divisor of fertility, R (no units, log scale)",
    y = sprintf("Growth rate, r (per %s)", time_unit(x)),
    caption = c(
      "The dotted line is the model as it stands.",
      if (data$se > 1e-6 * data$r0) {
        sprintf("R0's 95%% interval is %s to %s.", figure(data$lower), figure(data$upper))
      }
    )
  )
}

log_breaks <- function(ends) {
  grDevices::axisTicks(log10(ends), log = TRUE)
}

# Log growth with every birth divided by `divisor`, to the precision of a picture.
divided_growth <- function(divisor, x) {
  effort <- check_effort(tol = if (is_stochastic(x)) 1e-3)
  switch(model_kind(x),
    renewal = solve_renewal(lapply(x$kernel, lapply, `/`, divisor), r0 = FALSE),
    age = age_answer(x, FALSE, effort, log(divisor))$value,
    continuous = continuous_growth(scale_births(x, 1 / divisor), effort, breeding = TRUE)$value,
    growth_of(divide_fertility(breeding_part(x), divisor), "stochastic", "auto", effort)$log_lambda
  )
}

#' @export
plot.fluxpop_structure <- function(x, ...) {
  titles <- c(
    proportion = "Proportion of the population",
    reproductive_value = "Reproductive value (relative)"
  )
  data <- stacked(plot_data(x, c("season", "stage", names(titles))), titles)
  if (!is.null(data[["age"]])) {
    return(age_plot(data, "amount", NULL, "quantity"))
  }
  spread <- (data[["sd"]] %||% 0) * (data$quantity == titles[1])
  data[c("lower", "upper")] <- list(pmax(data$amount - spread, 0), data$amount + spread)
  caption <- if (any(spread > 0)) "Lines show one standard deviation between years."
  if (nlevels(data$season) == 1) {
    data$stage <- factor(data$stage, rev(levels(data$stage)))
    return(new_plot(
      data, ggplot2::geom_col(mapping(y = "stage", x = "amount"), fill = ink[[1]], width = 0.7),
      ggplot2::geom_linerange(
        mapping(y = "stage", xmin = "lower", xmax = "upper"), data[spread > 0, ]
      ),
      ggplot2::scale_y_discrete(labels = axis_labels(nlevels(data$stage))),
      panels("quantity", scales = "free_x", strip.position = "bottom"),
      y = "Stage", caption = caption
    ) + strips_as_titles())
  }
  seasons <- levels(data$season)
  ticks <- unique(round(seq(1, length(seasons), length.out = min(length(seasons), 13))))
  data$place <- as.integer(data$season)
  look <- mapping(x = "place", y = "amount", colour = "stage")
  new_plot(
    data, if (anyDuplicated(data[c("stage", "quantity")])) ggplot2::geom_line(look),
    if (length(seasons) <= 24) ggplot2::geom_point(look),
    ggplot2::geom_linerange(
      mapping(x = "place", ymin = "lower", ymax = "upper", colour = "stage"),
      data[spread > 0, ],
      show.legend = FALSE
    ),
    ggplot2::scale_x_continuous(
      breaks = ticks, labels = wrapped(seasons[ticks]), expand = ggplot2::expansion(add = 0.4)
    ),
    ordered_colours(data$stage, "Stage"),
    panels("quantity", scales = "free_y", ncol = 1, strip.position = "left", width = 20),
    ggplot2::expand_limits(y = 0),
    x = "Start of the season", caption = caption
  ) + x_text(seasons[ticks]) + strips_as_titles()
}

#' @export
plot.fluxpop_projection <- function(x, ...) {
  logged <- "log_abundance" %in% names(x)
  data <- plot_data(x, c("time", "stage", if (logged) "log_abundance" else "abundance"))
  data$amount <- data[[if (logged) "log_abundance" else "abundance"]]
  title <- if (logged) "Individuals (natural log)" else "Individuals"
  if (length(varying(data, "replicate")) > 0) {
    return(fan_plot(totals(data, c("time", "replicate"), logged), logged, time_title(x)))
  }
  key <- c(intersect("generation", names(data)), "stage")[1]
  data <- totals(data, c("time", key), logged)
  data[[key]] <- as.factor(data[[key]])
  look <- mapping(x = "time", y = "amount", colour = key)
  new_plot(
    data[is.finite(data$amount), ], if (anyDuplicated(data[[key]])) ggplot2::geom_line(look),
    if (length(unique(data$time)) <= 25) ggplot2::geom_point(look, size = 1.2),
    ordered_colours(data[[key]], quantity_titles(key, x)),
    x = time_title(x), y = title
  )
}

# Sums of `amount` over all but the `keys`, on the scale that they are on.
totals <- function(data, keys, logged) {
  group <- row_keys(data[keys])
  top <- if (logged) pmax(stats::ave(data$amount, group, FUN = max), -1e300)
  sums <- c(rowsum(if (logged) exp(data$amount - top) else data$amount, group))
  first <- !duplicated(group)
  cbind(data[first, keys], amount = if (logged) log(sums) + top[first] else sums)
}

fan_plot <- function(data, logged, time) {
  levels <- c(low = 0.025, lower = 0.25, middle = 0.5, upper = 0.75, high = 0.975)
  bands <- do.call(
    rbind,
    tapply(
      data$amount, data$time, stats::quantile, levels,
      names = FALSE, type = 1, simplify = FALSE
    )
  )
  bands <- stats::setNames(data.frame(sort(unique(data$time)), bands), c("time", names(levels)))
  positive <- !logged && min(data$amount) > 0
  new_plot(
    bands,
    ggplot2::geom_ribbon(
      mapping(x = "time", ymin = "low", ymax = "high"),
      fill = ink[[1]], alpha = 0.15
    ),
    ggplot2::geom_ribbon(
      mapping(x = "time", ymin = "lower", ymax = "upper"),
      fill = ink[[1]], alpha = 0.3
    ),
    ggplot2::geom_line(
      mapping(x = "time", y = "amount", group = "replicate"),
      data[data$replicate %in% unique(data$replicate)[1:5], ],
      colour = "grey35",
      linewidth = 0.2
    ),
    ggplot2::geom_line(mapping(x = "time", y = "middle"), colour = ink[[1]], linewidth = 1),
    if (positive) {
      ggplot2::scale_y_log10(
        labels = function(y) vapply(y, format, "", big.mark = ",", scientific = 3)
      )
    },
    x = time,
    y = paste0(
      "Individuals in all", if (logged) " (natural log)" else if (positive) " (log scale)"
    ),
    caption = sprintf(
      "The median, the middle 50%% and 95%%, and a few of the %s.",
      plural(length(unique(data$replicate)), "replicate")
    )
  )
}

#' @export
plot.fluxpop_quasi_extinction <- function(x, ...) {
  new_plot(
    plot_data(x, c("time", "probability", "lower", "upper")),
    ggplot2::geom_ribbon(
      mapping(x = "time", ymin = "lower", ymax = "upper"),
      fill = ink[[1]], alpha = 0.25
    ),
    ggplot2::geom_line(mapping(x = "time", y = "probability"), colour = ink[[1]]),
    ggplot2::expand_limits(y = 0),
    x = time_title(x),
    y = paste("Probability of having fallen below", big_number(about(x)$threshold)),
    caption = "The band is the 95% interval for simulation error."
  )
}

#' @export
plot.fluxpop_eigenvalues <- function(x, ...) {
  data <- plot_data(x, c("real", "imaginary", "modulus"))
  angle <- seq(0, 2 * pi, length.out = 201)
  circle <- function(radius, ...) {
    ggplot2::annotate("path", x = radius * cos(angle), y = radius * sin(angle), ...)
  }
  new_plot(
    data, ggplot2::geom_hline(yintercept = 0, colour = "grey75"),
    ggplot2::geom_vline(xintercept = 0, colour = "grey75"),
    circle(1, colour = "grey40", linetype = "dashed"), circle(max(data$modulus), colour = ink[[2]]),
    ggplot2::geom_point(mapping(x = "real", y = "imaginary"), colour = ink[[1]], size = 2.2),
    ggplot2::coord_equal(),
    x = "Real part (factor per cycle)", y = "Imaginary part (factor per cycle)",
    caption = "The solid circle has the largest modulus, and the dashed one modulus 1."
  )
}

#' @export
plot.fluxpop_r0_by_season <- function(x, ...) {
  data <- plot_data(x, c("season", "r0_alone", "r0"))
  lines <- data.frame(at = c(data$r0[1], 1), line = as_factor(1:2, c("True R0", "Threshold")))
  new_plot(
    data[is.finite(data$r0_alone), ],
    ggplot2::geom_col(mapping(x = "season", y = "r0_alone"), fill = ink[["sky"]], width = 0.7),
    ggplot2::geom_hline(
      mapping(yintercept = "at", colour = "line", linetype = "line"), lines,
      linewidth = 0.7
    ),
    ggplot2::scale_colour_manual(name = NULL, values = c(ink[[2]], "grey20")),
    ggplot2::labs(linetype = NULL),
    ggplot2::scale_x_discrete(drop = FALSE, labels = wrapped),
    x = "Season", y = "R0 of the season alone (offspring per individual)"
  ) + x_text(data$season)
}

#' @export
plot.fluxpop_perturbation <- function(x, ...) {
  data <- stacked(
    plot_data(x, c("change", "exact", "linear")),
    c(exact = "Exact", linear = "Linear prediction")
  )
  beyond <- data$change[data[["feasible"]] %in% FALSE]
  new_plot(
    data[is.finite(data$amount), ],
    if (length(beyond) > 0) {
      ggplot2::annotate(
        "rect",
        xmin = min(beyond), xmax = Inf, ymin = -Inf, ymax = Inf, fill = "grey90",
        alpha = 0.7
      )
    },
    ggplot2::geom_hline(yintercept = 1, colour = "grey60"),
    ggplot2::geom_line(
      mapping(x = "change", y = "amount", colour = "quantity", linetype = "quantity"),
      linewidth = 0.8
    ),
    ordered_colours(data$quantity, NULL), ggplot2::labs(linetype = NULL),
    x = sprintf("Change in the chosen entries (%s)", about(x)$type),
    y = quantity_titles(about(x)$of, x),
    caption = if (length(beyond) > 0) "In the grey area, survival would be above 1."
  )
}

#' @export
plot.fluxpop_age_schedule <- function(x, ...) {
  titles <- c(
    survivorship = "Survivorship (share still alive)",
    fecundity = "Fecundity (offspring per step)"
  )
  new_plot(
    stacked(plot_data(x, c("age", names(titles))), titles),
    ggplot2::geom_line(mapping(x = "age", y = "amount"), colour = ink[[1]]),
    ggplot2::expand_limits(y = 0),
    panels("quantity", scales = "free_y", ncol = 1, strip.position = "left", width = 20),
    x = "Age (steps)"
  ) + strips_as_titles()
}

#' @export
plot.fluxpop_renewal_kernel <- function(x, ...) {
  kernel_plot(plot_data(x, c("season", "age", "from", "to", "offspring")))
}
