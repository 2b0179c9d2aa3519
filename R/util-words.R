# Lists, counts and percentages as words for messages.

quoted <- function(text) {
  encodeString(as.character(text), quote = "\"")
}

# "a, b and c", shortened if long.
enumerate <- function(text, most = 6) {
  if (length(text) > most) {
    text <- c(text[seq_len(most - 1)], paste(length(text) - most + 1, "more"))
  }
  if (length(text) < 2) {
    return(paste(text, collapse = ""))
  }
  paste(paste(text[-length(text)], collapse = ", "), "and", text[length(text)])
}

plural <- function(count, noun, nouns = paste0(noun, "s")) {
  paste(big_number(count), if (count == 1) noun else nouns)
}

big_number <- function(x) {
  format(x, big.mark = big_mark(), scientific = any(x >= 1e15), trim = TRUE)
}

big_mark <- function() {
  if (identical(getOption("OutDec"), ",")) " " else ","
}

# A share as a percentage, with enough figures that a near whole is not taken for all.
percent_text <- function(share, digits) {
  needed <- ceiling(-log10(abs(1 - share))) + 1
  format(100 * share, digits = min(max(digits, needed), 15))
}

say <- function(sentences) {
  if (length(sentences) > 0) {
    writeLines(strwrap(sentences, getOption("width")))
  }
}

# Lists labels, unless they are mere numbering.
label_line <- function(title, labels) {
  if (!is.null(unnumbered(labels))) {
    paste0(title, ": ", enumerate(labels, 12))
  }
}
