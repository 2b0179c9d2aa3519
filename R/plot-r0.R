# Plots of R0.

#' @export
plot.fluxpop_r0 <- function(x, ...) {
  data <- plot_data(x, c("r0", "se", "lower", "upper"))
  model <- about(x)$source
  if (is.null(model) || data$r0 %in% c(0, Inf)) {
    return(NextMethod())
  }
  divisor <- exp(seq(log(min(data$lower, 1) / 1.5), log(max(data$upper, 1) * 1.5), length.out = 21))
  effort <- check_effort(tol = if (is_stochastic(model)) 1e-3) # the precision of a picture
  growth <- function(log_divisor) ask(model, "divided_growth", log_divisor, effort)
  curve <- data.frame(divisor, rate = keeping_seed(vapply(log(divisor), growth, 0)))
  digits <- if (data$se > 0) min(max(1 - floor(log10(data$se / data$r0)), 3), 6) else 4
  figure <- function(value) format(value, digits = digits)
  typed <- !is.null(x[["type"]])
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
      x = data$r0, y = 0, label = paste(if (typed) "Type number =" else "R0 =", figure(data$r0)),
      hjust = if (data$r0 > 1) 1.1 else -0.1, vjust = if (data$r0 > 1) 1.9 else -0.9
    ),
    ggplot2::scale_x_log10(breaks = if (max(divisor) < 5 * min(divisor)) pretty else log_breaks),
    x = "R, the number by which births are divided (log scale)",
    y = sprintf("Growth rate, r (per %s)", time_unit(x)),
    caption = c(
      "The dotted line is the model as it stands.",
      if (typed) sprintf("Only births into %s are divided.", x$type),
      if (outlasts_breeders(model, effort)) "Stages that cannot lead to a birth are left out.",
      if (data$se > 1e-6 * data$r0) {
        sprintf(
          "The computation's 95%% interval for R0 is %s to %s.", figure(data$lower),
          figure(data$upper)
        )
      }
    )
  )
}

# Whether stages that never breed set the growth rate, to the precision of a picture.
outlasts_breeders <- function(x, effort) {
  keeping_seed({
    whole <- suppressWarnings(growth_of(x, check_effort(effort$tol)))
    breeders <- ask(x, "divided_growth", 0, effort)
    whole$log_lambda - breeders > 1e-6 + 6 * whole$se + 5e-3 * is_stochastic(x)
  })
}

log_breaks <- function(ends) {
  grDevices::axisTicks(log10(ends), log = TRUE)
}

#' @export
plot.fluxpop_r0_by_season <- function(x, ...) {
  data <- plot_data(x, c("season", "r0_alone", "r0"))
  if (length(unique(data$r0)) > 1) {
    refuse_mixture()
  }
  unit <- "season"
  if (nlevels(data[["environment"]]) > 1) {
    unit <- "environment"
    cases <- row_names_from(data, differing(data, c("environment", "season")))
    data$season <- factor(cases, cases)
  }
  named <- some_breaks(13)(levels(data$season))
  colours <- c("True R0" = ink[[2]], Threshold = "grey20", "Averaged rates" = ink[[1]])
  at <- c(data$r0[1], 1, c(x[["r0_averaged"]], NA)[1])
  lines <- data.frame(at, line = as_factor(1:3, names(colours)))
  data$remark <- ifelse(
    is.na(data$r0_alone), "Undefined", ifelse(data$r0_alone == Inf, "Infinite", "")
  )
  data$r0_alone[data$remark != ""] <- 0
  new_plot(
    data,
    ggplot2::geom_col(mapping(x = "season", y = "r0_alone"), fill = ink[["sky"]], width = 0.7),
    ggplot2::geom_text(
      mapping(x = "season", y = "r0_alone", label = "remark"),
      angle = 90, hjust = -0.1, size = 3
    ),
    ggplot2::geom_hline(
      mapping(yintercept = "at", colour = "line", linetype = "line"), finite_rows(lines, "at"),
      linewidth = 0.7
    ),
    ggplot2::scale_colour_manual(name = NULL, values = colours),
    ggplot2::labs(linetype = NULL),
    ggplot2::scale_x_discrete(drop = FALSE, breaks = named, labels = wrapped),
    x = quantity_titles(unit, x),
    y = sprintf("R0 of the %s alone (offspring per individual)", unit)
  ) + x_text(named, 45)
}
