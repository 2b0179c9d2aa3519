# What each row of a panel is (see R/table-blocks.R).

# "empty", "title", "header" or "data" for each row. A result such as lambda counts as empty.
row_kinds <- function(grid) {
  count <- function(...) rowSums(array(grid$type %in% c(...), dim(grid$type)))
  filled <- ncol(grid$type) - count("empty")
  values <- count("number", "dash", "missing")
  kind <- ifelse(values > 0, "data", "header")
  kind[is_year(grid$text[, 1]) & values == 1 & filled > 2] <- "header"
  kind[is_title(grid, filled, values)] <- "title"
  kind[filled == 0] <- "empty"
  corner <- rowSums(array(is_corner(grid$text), dim(grid$text))) > 0
  if (any(corner)) {
    return(replace(kind, corner, "header"))
  }
  result <- grepl("^(lambda|\u03bb|r0|growthrate)$", plain_label(grid$text[, 1]))
  kind[result & filled == 2 & values == 1 & ncol(grid$text) > 2] <- "empty"
  # Dashes between a header and labelled rows are a rule, or units.
  under <- c("", kind[-length(kind)]) == "header" & c(grid$type[-1, 1], "") == "text"
  kind[under & count("dash") == filled] <- "empty"
  kind[numbered_headers(grid, kind)] <- "header"
  replace(kind, prose_rows(grid, kind, count("text")), "title")
}

# A title is a lone cell of words, a year, or a whole number that opens a block; or else two cells
# such as "Year" and "2001". Each row has so many cells `filled`, and so many with `values`.
is_title <- function(grid, filled, values) {
  first <- grid$text[, 1]
  opens <- c(0, filled[-length(filled)]) == 0 & c(filled[-1], 0) > 1
  numbers <- ncol(grid$text) > 1 & (is_year(first) | (opens & !is.na(whole_numbers(first))))
  years <- rowSums(array(is_year(grid$text), dim(grid$text)))
  (filled == 1 & grid$type[, 1] != "empty" & (values == 0 | numbers)) |
    (filled == 2 & years == 1 & plain_label(first) %in% matrix_names)
}

# Sentences with a number in them, before or after all the data.
prose_rows <- function(grid, kind, words) {
  data <- which(kind == "data")
  extra <- words[data] - stats::median(words[data])
  ends <- rowSums(!is.na(grid$text[data, , drop = FALSE]))
  prose <- extra >= 2 | (extra >= 1 & ends != stats::median(ends))
  footnoted <- grid$type[data, , drop = FALSE] == "text" & grepl("^[<~.]?[0-9]", grid$text[data, ])
  prose <- prose & grid$type[data, 1] == "text" &
    (rowSums(footnoted) == 0 | ends != stats::median(ends))
  data[cumsum(!prose) == 0 | rev(cumsum(rev(!prose))) == 0]
}

# Rows of numbers that label columns, such as ages. They rise, and either come again down the column
# before them, or open a block and are whole, beside a corner that is empty or names an identifier.
numbered_headers <- function(grid, kind) {
  rows <- which(kind != "empty")
  text <- grid$text[rows, , drop = FALSE]
  digits <- array(grepl("^[<>]?[0-9]", text), dim(text))
  start <- max.col(digits, "first")
  beside <- pmax(start - 1, 1)
  below <- c(text[cbind(seq_along(rows)[-1], beside[-length(rows)])], NA)
  opens <- c(TRUE, diff(rows) > 1 | kind[rows[-length(rows)]] == "title")
  corner <- plain_label(text[cbind(seq_along(rows), beside)])
  may_label <- opens & start > 1 & corner %in% c("", id_names) & !below %in% c("", NA)
  is_header <- function(i) {
    own <- seq_len(ncol(text)) >= start[i] & grid$type[rows[i], ] != "empty"
    if (!all(digits[i, own])) {
      return(FALSE)
    }
    labels <- text[i, own]
    lead <- as.numeric(sub("^[<>]?([0-9]+([.][0-9]+)?).*", "\\1", labels))
    after <- text[i + seq_len(min(length(labels), length(rows) - i)), beside[i]]
    again <- length(labels) > 1 && identical(labels, after)
    all(diff(lead) > 0) && (again || all(may_label[i], lead == round(lead)))
  }
  repeated <- (below == text[cbind(seq_along(rows), start)]) %in% TRUE
  rows[Filter(is_header, which(kind[rows] == "data" & (may_label | repeated)))]
}

# A row of words alone is a row of blanks if the header above names its stage, or if it is one of
# just so many rows under the header as make a square.
claim_rows <- function(grid, kind) {
  filled <- grid$type != "empty"
  label <- plain_label(grid$text[cbind(seq_along(kind), max.col(filled, "last"))])
  first <- plain_label(grid$text[, 1])
  opens <- kind == "title" & c(kind[-1], "empty") == "header"
  labels <- NULL
  for (row in which(kind %in% c("title", "header") & !opens)) {
    reach <- sum(filled[row, ]) < length(labels)
    if (any(c(first[row], label[row][reach]) %in% labels)) {
      kind[row] <- "data"
    } else if (kind[row] == "header") {
      labels <- setdiff(plain_label(grid$text[row, -1]), c(NA, "", first[row]))
      under <- row + seq_along(labels)
      square <- all(
        kind[under] %in% c("title", "data"), !opens[under],
        grid$type[pmin(under, length(kind)), 1] == "text"
      )
      if (isTRUE(square) && !kind[max(row, under) + 1] %in% "data") {
        kind[under] <- "data"
      }
    }
  }
  kind
}
