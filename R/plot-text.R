# Text that must fit a given room: the numbers in cells, and the names on nodes.

# A layer of text that shrinks, when it is drawn, until the largest label of `data` fits in `room`:
# a width and a height on the scales of the axes. Below `least` points it is left out. `backed` text
# hides the lines behind it.
fitted_text <- function(aes, data, room, points, least = 0, angle = 0, backed = FALSE) {
  labels <- unique(data$label)
  geom <- ggplot2::ggproto(NULL, ggplot2::GeomText, draw_panel = function(data, panel, coord) {
    share <- room / c(diff(panel$x.range), diff(panel$y.range))
    given <- list(coord$transform(data, panel), labels, share, points, least, angle, backed)
    draw <- function() do.call(fitted_grob, given)
    grid::delayGrob(draw(), list(draw = draw))
  })
  ggplot2::layer(geom, "identity", data, aes, "identity", show.legend = FALSE)
}

fitted_grob <- function(data, labels, share, points, least, angle, backed) {
  inches <- function(length, convert = grid::convertWidth) convert(length, "in", valueOnly = TRUE)
  per_point <- function(text) inches(grid::stringWidth(text)) / grid::get.gpar("fontsize")[[1]]
  room <- share * c(inches(grid::unit(1, "npc")), inches(grid::unit(1, "npc"), grid::convertHeight))
  needed <- c(max(per_point(labels)), line_count(labels) / 72)
  points <- floor(min(points, room / if (angle == 0) needed else rev(needed)))
  if (points < max(least, 1)) {
    return(grid::nullGrob())
  }
  grid::grobTree(
    if (backed) {
      grid::rectGrob(
        data$x, data$y, grid::unit(points * per_point(data$label) + 0.03, "in"),
        grid::unit(points, "pt"),
        gp = grid::gpar(col = NA, fill = "white")
      )
    },
    grid::textGrob(
      data$label, data$x, data$y,
      rot = angle, gp = grid::gpar(col = data$colour, fontsize = points, lineheight = 0.95)
    )
  )
}

line_count <- function(text) {
  max(1, lengths(strsplit(text, "\n", fixed = TRUE)))
}

# A generous guess at the width of the longest line, in inches, for laying out before drawing.
text_inches <- function(text, points) {
  longest <- vapply(strsplit(text, "\n", fixed = TRUE), function(own) max(0, nchar(own, "w")), 0)
  longest * 0.58 * points / 72
}

# So many figures, but every one of a whole number, and enough to tell a number from 1.
short_number <- function(values, digits = 3) {
  near <- ifelse(abs(values - 1) < 1e-9, 0, ceiling(-log10(abs(values - 1))))
  digits <- pmax(digits, pmin(near, 6), na.rm = TRUE)
  as.character(Map(format, values, digits = digits, scientific = 2))
}
