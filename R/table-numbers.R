# Telling numbers from text, and reading them with either decimal mark.

# The numbers in `found` matrices (see find_matrices()), with all their cells checked.
parse_matrices <- function(found, decimal, separator) {
  field <- function(name) unlist(lapply(found, `[[`, name), use.names = FALSE)
  text <- field("text")
  owner <- rep(seq_along(found), vapply(found, function(one) length(one$text), 0L))
  where <- function(i) {
    one <- found[[owner[i]]]
    at <- i - match(owner[i], owner) + 1
    labels <- c(rownames(one$text)[row(one$text)[at]], colnames(one$text)[col(one$text)[at]])
    paste0(
      describe_place(one$sheet, one$row[at], one$col[at]),
      if (length(labels) == 2) sprintf(", to %s from %s,", quoted(labels[1]), quoted(labels[2]))
    )
  }
  type <- cell_types(cbind(text))
  # A data frame has NA for a blank. Whoever wrote a 0 anywhere did not leave blanks to mean it.
  lost <- is.na(text) & (is.null(separator) && !any(is_zero(text)))
  blank <- type %in% c("empty", "dash") & (!is.na(text) | lost) & field("zero")[owner]
  bad <- which(!blank & !type %in% c("number", "missing"))[1]
  if (!is.na(bad)) {
    refuse_cell(text[bad], type[bad], where(bad), is.null(separator))
  }
  values <- ifelse(blank, 0, NA_real_)
  numbers <- which(type == "number")
  values[numbers] <- parse_numbers(text[numbers], decimal, separator, function(i) where(numbers[i]))
  if (any(blank)) {
    tell_of_blanks(sum(blank), any(lost))
  }
  if (anyNA(values)) {
    warn("missing", c(
      "The file has {plural(sum(is.na(values)), 'missing value')}, kept as NA.",
      i = "The first is at {sub(',$', '', where(which(is.na(values))[1]))}."
    ))
  }
  Map(function(one, own) array(own, dim(one$text), dimnames(one$text)), found, split(values, owner))
}

is_zero <- function(text) {
  grepl("^(0+[.,]?|[.,]0)0* ?%?$", text)
}

tell_of_blanks <- function(count, lost) {
  inform("blank", c(
    "Read {plural(count, 'blank cell or dash', 'blank cells or dashes')} as zero.",
    i = if (lost) "NA was taken for a blank, since no entry is 0. Fill in any that is unknown."
  ))
}

refuse_cell <- function(text, type, where, framed) {
  if (is.na(text) && framed) {
    abort("entry", c(
      "The data frame has a missing entry at {where} counting its header as a row.",
      i = "NA may have been a blank, an unknown value or an error. It is taken for a blank only in
           a labelled matrix with no 0. Write 0 where nothing happens, or give the file's path."
    ))
  }
  if (is.na(text)) {
    abort(
      "layout",
      c("The cell at {where} is missing: its line ends too soon.", i = "Write 0 for no transition.")
    )
  }
  if (type %in% c("empty", "dash")) {
    abort(
      "entry",
      c("The cell at {where} is blank.", i = "Blanks mean zero only in a labelled matrix. Write 0.")
    )
  }
  abort("entry", c(
    "The cell at {where} holds {quoted(strtrim(text, 60))}, which is not a number.",
    i = "Correct it, or leave it out with {.arg range}."
  ))
}

# The numbers in some text. Only one like 1.234 or 1,234 could be read in two ways, and the rest of
# the file settles which.
parse_numbers <- function(text, decimal, separator, where) {
  text <- gsub("\u2212", "-", text, fixed = TRUE)
  percent <- endsWith(text, "%")
  text[percent] <- sub("\\h?%$", "", text[percent], perl = TRUE)
  mark <- sub("^.*([.,])[^.,]*$|^.*$", "\\1", text, perl = TRUE)
  unclear <- grepl("^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$", text, perl = TRUE)
  grouping <- grepl("([.,]).*\\1[0-9]{3}$", text, perl = TRUE)
  seen <- decimal %||% setdiff(mark[!unclear & !grouping], "")
  if (length(seen) == 0) {
    seen <- if (identical(separator, ";")) "," else "."
  }
  unsettled <- which(unclear & (length(seen) > 1 | mark != seen[1]))[1]
  if (is.null(decimal) && !is.na(unsettled)) {
    one <- text[unsettled]
    ambiguous(
      sprintf(
        "The number %s at %s could be read in two ways.", quoted(one),
        sub(",$", "", where(unsettled))
      ),
      c(sub(",", ".", one), sub("[.,]", "", one)),
      "Give the decimal mark, as `decimal = \".\"` or `decimal = \",\"`."
    )
  }
  whole <- grouping | (unclear & mark != seen[1])
  text[whole] <- gsub("[.,]", "", text[whole])
  text <- chartr(",", ".", gsub("[.,](?=.*[.,])", "", text, perl = TRUE))
  text[percent] <- paste0(text[percent], "%")
  read_numbers(text)
}

# The double nearest to each text. The last digit of as.numeric() depends on the platform.
read_numbers <- function(text) {
  .Call(C_read_numbers, text)
}

# The shortest decimals that read_numbers() reads back as the very same numbers.
number_text <- function(x) {
  .Call(C_write_numbers, as.double(x))
}

# Numbers as cells of a grid. An exponent keeps 1.234 from looking like a thousand.
number_cells <- function(x) {
  sub("^(-?[1-9][0-9]{0,2}[.][0-9]{3})$", "\\1e0", number_text(x))
}
