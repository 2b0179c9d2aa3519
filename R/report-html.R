# Pieces of HTML. All text passes through html_text(), so none of it can be markup or code.

# Everything but letters, digits and plain punctuation becomes a character reference.
html_text <- function(text) {
  safe <- c(48:57, 65:90, 97:122, utf8ToInt(" .,;:%()-=?"))
  vapply(enc2utf8(as.character(text)), function(one) {
    codes <- utf8ToInt(iconv(if (is.na(one)) "NA" else one, "UTF-8", "UTF-8", sub = "?"))
    paste(
      ifelse(codes %in% safe, intToUtf8(codes, TRUE), sprintf("&#%d;", pmax(codes, 32))),
      collapse = ""
    )
  }, "", USE.NAMES = FALSE)
}

html_paragraph <- function(text, class = "plain") {
  sprintf("<p class=\"%s\">%s</p>", class, html_text(text))
}

# Four figures, or more if they are needed to tell the number from 1.
figure_text <- function(value) {
  format(value, digits = min(max(4, 2 - floor(log10(abs(value - 1))), na.rm = TRUE), 10))
}

# `columns` is a named list. Only the first `most` rows are shown.
html_table <- function(columns, most = 40) {
  count <- length(columns[[1]])
  kind <- ifelse(vapply(columns, is.numeric, NA), "number", "text")
  cells <- Map(function(values, kind) {
    values <- utils::head(values, most)
    text <- if (kind == "number") vapply(values, figure_text, "") else values
    sprintf("<td class=\"%s\">%s</td>", kind, html_text(text))
  }, columns, kind)
  c(
    "<div class=\"table\"><table>",
    paste0(
      "<tr>",
      paste(sprintf("<th class=\"%s\">%s</th>", kind, html_text(names(columns))), collapse = ""),
      "</tr>"
    ),
    paste0("<tr>", do.call(paste0, unname(cells)), "</tr>"), "</table></div>",
    if (count > most) {
      html_paragraph(sprintf("The first %d of %s are shown.", most, plural(count, "row")), "absent")
    }
  )
}

html_figure <- function(plot, description, height = 4.2) {
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  ggplot2::ggsave(file, plot, width = 7.5, height = height, dpi = 130)
  sprintf("<img src=\"%s\" alt=\"%s\">", knitr::image_uri(file), html_text(description))
}
