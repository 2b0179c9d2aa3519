# How the attributes of stages, such as size and patch, arrange a plot.

# The column of `data` that places every stage on a numeric axis, or NULL.
stage_axis <- function(x, data) {
  measures <- intersect(stage_measures, about(x)$stage_attributes)
  Find(function(name) is.numeric(data[[name]]) && !anyNA(data[[name]]), measures)
}

# The columns of `data` that part the stages into panels.
stage_panels <- function(x, data) {
  differing(data, intersect(stage_groups, about(x)$stage_attributes))
}

# Each `quantity` as a curve along the `axis`, with a panel for each group and a colour for each
# season.
curves_by_stage <- function(x, data, axis, caption) {
  seasonal <- nlevels(data$season) > 1
  groups <- stage_panels(x, data)
  new_plot(
    data,
    if (any(data$upper > data$lower)) {
      ggplot2::geom_ribbon(
        mapping(x = axis, ymin = "lower", ymax = "upper", fill = "season"),
        alpha = 0.2, show.legend = FALSE
      )
    },
    ggplot2::geom_line(mapping(x = axis, y = "amount", colour = "season"), show.legend = seasonal),
    ordered_colours(data$season, "Season"), ggplot2::expand_limits(y = 0),
    panels(c("quantity", groups), scales = "free_y", nrow = length(unique(data$quantity))),
    x = if (axis == "age") time_title(about(x), "Age") else "Size", caption = caption
  )
}
