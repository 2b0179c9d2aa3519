# Paragraphs, tables and figures: as HTML or, for Word and LaTeX, as pandoc's Markdown. All text
# passes through plain_text(), so none of it can be markup or code.

# What knitr is making: "latex", "office" or "html".
report_target <- function() {
  to <- c(knitr::pandoc_to(), "")[1]
  if (to %in% c("latex", "beamer")) "latex" else if (to %in% c("docx", "odt")) "office" else "html"
}

# Everything but letters, digits and harmless punctuation becomes a character reference.
plain_text <- function(text, target = report_target()) {
  safe <- c(48:57, 65:90, 97:122, utf8ToInt(if (target == "html") " .,;:%()-=?" else " ,;="))
  vapply(enc2utf8(as.character(text)), function(one) {
    codes <- pmax(utf8ToInt(iconv(if (is.na(one)) "NA" else one, "UTF-8", "UTF-8", sub = "?")), 32)
    pieces <- ifelse(codes %in% safe, intToUtf8(codes, TRUE), sprintf("&#%d;", codes))
    if (target == "html") {
      return(paste(pieces, collapse = ""))
    }
    # Pandoc would curl these even as references.
    pieces[codes == 39] <- "\\'"
    if (target == "latex") {
      pieces <- latex_pieces(pieces, codes)
    } else {
      pieces[codes == 34] <- "\\\""
    }
    trimws(paste(pieces, collapse = ""))
  }, "", USE.NAMES = FALSE)
}

greek_letters <- stats::setNames(
  c(945:958, 960:969, 915, 916, 920, 923, 926, 928, 931, 934, 936, 937),
  c(
    "alpha", "beta", "gamma", "delta", "varepsilon", "zeta", "eta", "theta", "iota", "kappa",
    "lambda", "mu", "nu", "xi", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "varphi", "chi",
    "psi", "omega", "Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"
  )
)

# LaTeX's usual font has no Greek, so that falls back on mathematics. It also joins some pairs of
# marks into others, and never breaks a long name.
latex_pieces <- function(pieces, codes) {
  raw <- function(code) paste0("`", code, "`{=latex}")
  greek <- match(codes, greek_letters)
  at <- which(!is.na(greek))
  pieces[at] <- raw(sprintf(
    "{\\ifdefined\\Umathcode\\iffontchar\\font%1$d \\char%1$d\\else$\\%2$s$\\fi\\else$\\%2$s$\\fi}",
    codes[at], names(greek_letters)[greek[at]]
  ))
  pieces[codes == 34] <- raw("\\textquotedbl{}")
  word <- cumsum(codes == 32)
  place <- sequence(rle(word)$lengths)
  breaks <- tabulate(word + 1)[word + 1] > 14 & place > 3 & (codes == 95 | place %% 4 == 0)
  pieces[breaks] <- paste0(pieces[breaks], raw("\\penalty9000{}"))
  pairs <- codes %in% utf8ToInt(",<>") & codes == c(codes[-1], 0)
  pieces[pairs] <- paste0(pieces[pairs], raw("\\kern0pt{}"))
  gsub("`{=latex}`", "", paste(pieces, collapse = ""), fixed = TRUE)
}

# `text` is the package's own, with users' names in quotes, unless it is `literal`.
paragraph <- function(text, class = "plain", literal = FALSE) {
  text <- plain_text(if (literal) text else in_subject_words(text))
  if (report_target() == "html") {
    return(sprintf("<p class=\"%s\">%s</p>", class, text))
  }
  sprintf("\n%1$s%2$s%1$s\n", switch(class, finding = "**", caution = , absent = "*", ""), text)
}

# Four figures, or more if they are needed to tell the number from 1.
figure_text <- function(value) {
  format(value, digits = min(max(4, 2 - floor(log10(abs(value - 1))), na.rm = TRUE), 10))
}

# `columns` is a named list, of which those at `own` hold the package's words and not users' names.
# Only the first `most` rows are shown.
report_table <- function(columns, most = 40, own = NULL) {
  count <- length(columns[[1]])
  numeric <- vapply(columns, is.numeric, NA)
  columns[own] <- lapply(columns[own], in_subject_words)
  cells <- Map(function(values, title) {
    values <- utils::head(values, most)
    c(title, if (is.numeric(values)) vapply(values, figure_text, "") else as.character(values))
  }, columns, in_subject_words(names(columns)))
  c(
    (if (report_target() == "html") html_table else markdown_table)(unname(cells), numeric),
    if (count > most) {
      paragraph(sprintf("The first %d of %s are shown.", most, plural(count, "row")), "absent")
    }
  )
}

html_table <- function(cells, numeric) {
  tag <- c("th", rep("td", length(cells[[1]]) - 1))
  cells <- Map(function(text, kind) {
    sprintf("<%1$s class=\"%2$s\">%3$s</%1$s>", tag, kind, plain_text(text))
  }, cells, ifelse(numeric, "number", "text"))
  c(
    "<div class=\"table\"><table>", paste0("<tr>", do.call(paste0, cells), "</tr>"),
    "</table></div>"
  )
}

# Each column's share of a page of so many `letters`, or NULL if `whole` words do not fit. Numbers
# are never broken.
column_widths <- function(cells, numeric, letters, whole = FALSE) {
  longest <- function(text) max(nchar(text, "width"), 1, na.rm = TRUE)
  least <- pmin(vapply(cells, function(text) longest(unlist(strsplit(text, " "))), 0), 14) + 2
  spare <- letters - sum(least)
  if (spare < 0) {
    return(if (!whole) pmax(least + spare * least * (!numeric) / sum(least[!numeric]), 4))
  }
  more <- vapply(cells, longest, 0) + 3 - least
  least + more * min(spare / sum(more), 1)
}

# The dashes under the titles give the widths. A short table that is too wide is turned over.
markdown_table <- function(cells, numeric) {
  letters <- if (report_target() == "latex") 80 else 60
  if (length(cells[[1]]) < length(cells) && is.null(column_widths(cells, numeric, letters, TRUE))) {
    cells <- lapply(seq_along(cells[[1]]), function(row) vapply(cells, `[`, "", row))
    numeric <- logical(length(cells))
  }
  widths <- column_widths(cells, numeric, letters)
  dashes <- strrep("-", round(200 * widths / sum(widths)))
  rule <- ifelse(numeric, paste0(dashes, ":"), paste0(":", dashes))
  cells <- lapply(cells, plain_text)
  if (report_target() == "latex") {
    # A star would be taken as part of the last row's end.
    cells[[1]] <- sub("^&#42;", "`{}`{=latex}&#42;", cells[[1]])
  }
  rows <- do.call(paste, c(cells, sep = " | "))
  c("", paste("|", append(rows, paste(rule, collapse = " | "), 1), "|"), "")
}

# A figure that cannot be drawn says why, and leaves the rest of its part alone.
report_figure <- function(plot, description, height = 4.2) {
  guarded({
    web <- report_target() == "html"
    folder <- normalizePath(knitr::opts_knit$get("output.dir") %||% tempdir(), "/")
    file <- if (web) tempfile(fileext = ".png") else figure_file(folder)
    plot <- plot_in_subject_words(plot)
    save_figure(plot, file, height, dpi = if (web) 130 else 200)
    description <- plain_text(in_subject_words(description))
    if (web) {
      image <- knitr::image_uri(file)
      file.remove(file)
      sprintf("<img src=\"%s\" alt=\"%s\">", image, description)
    } else {
      # LaTeX cannot take every character that the path of the document's folder may have.
      inside <- !is.null(knitr::opts_knit$get("output.dir")) &&
        startsWith(file, paste0(folder, "/"))
      link <- if (inside) substring(file, nchar(folder) + 2) else file
      # The comment keeps the figure in its place: alone in a paragraph, it would float.
      sprintf("\n![%s](<%s>){width=%d%%}<!-- -->\n", description, link, min(99, 850 %/% height))
    }
  })
}

# A new file among the figures of the document that is being knitted in a `folder`.
figure_file <- function(folder) {
  old <- setwd(folder)
  on.exit(setwd(old))
  file <- paste0(knitr::opts_chunk$get("fig.path"), basename(tempfile("fluxpop-")), ".png")
  dir.create(dirname(file), showWarnings = FALSE, recursive = TRUE)
  file.path(normalizePath(dirname(file), "/"), basename(file))
}

# A graphics device would take a percent sign in the folder's path for the number of the page, and
# does not always tell of a write that fails.
save_figure <- function(plot, file, height, dpi) {
  old <- setwd(dirname(file))
  on.exit(setwd(old))
  ggplot2::ggsave(basename(file), plot, width = 7.5, height = height, dpi = dpi)
  whole_file(basename(file), "IEND")
}
