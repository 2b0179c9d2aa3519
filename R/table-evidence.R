# What counts as evidence for a reading. Being square is not enough, and quoting says nothing.
#
# 1. Words are labels, and so is whatever stands to their left.
# 2. A header says what its column is: blank or "year" for labels, "survival" for a rate.
# 3. Numbers are labels if the rows' and the columns' labels agree,
# 4. or if they repeat in blocks that make square matrices,
# 5. or if they count upwards.
# 6. Labels that come round again, as in "wet.young" and "dry.young", belong to several matrices.
#
# R/table-blocks.R and R/table-stacks.R apply these rules. They take a `second_look`, with rules 5
# and 6, only if the first gives shapes that do not fit. R/table-checks.R judges the result, and
# R/table-skipped.R says what it left out.

plain_label <- function(text) {
  gsub("[^\\p{L}\\p{N}]", "", tolower(text), perl = TRUE)
}

# Headers of columns that identify matrices, or their rows, or that hold remarks or totals.
matrix_names <- c(
  "year", "yr", "ano", "season", "month", "period", "time", "date", "census", "site", "plot",
  "patch", "population", "pop", "treatment", "species", "environment", "matrix", "matrixid",
  "replicate", "component"
)
row_names <- c("row", "index", "stage", "class", "age", "to")
id_names <- c(matrix_names, row_names, "id")
remark_names <- "(note|comment|remark|source|ref|description|type|process|unit|method|param)"
total_names <- c("total", "totals", "soma")

# Whether a header is what R or pandas calls a column that had none.
is_default_name <- function(header) {
  grepl("^(X(\\.[0-9]+)?|\\.\\.\\.[0-9]+|Unnamed[:.]+ ?[0-9]+|rn|[Rr]ow\\.?names?)$", header)
}

# Labels of things that are measured, which no stage is called.
is_measure <- function(labels) {
  vital <- "surviv(al|orship)|sobrev|superviv|(fecund|fertil|mortal)i[td]"
  other <- paste0(
    "^(surv|fec|fert|growth|stasis|[lmpqfsdn]x|mean|sd|se|lambda|count|abundance|weight|mass|",
    "length|height|value|estimate|prob|probability|rate|min|max)$"
  )
  plain <- plain_label(labels)
  word <- regmatches(plain, regexpr(vital, plain))
  shared <- length(word) == length(labels) && all(word == word[1])
  symbols <- all(plain %in% c("p", "g", "s", "f"), "f" %in% plain, length(plain) > 1)
  symbols | grepl(other, plain) | (grepl(vital, plain) & !shared)
}

is_year <- function(text) {
  grepl("^[12][0-9]{3}$", text)
}

whole_numbers <- function(text) {
  as.numeric(replace(text, !grepl("^[0-9]+$", text), NA))
}

is_rising <- function(text) {
  isTRUE(all(diff(c(-1, whole_numbers(text))) > 0))
}

# Whole numbers that go up by one.
is_run <- function(text, from = whole_numbers(text[1])) {
  length(text) > 1 && isTRUE(all(whole_numbers(text) == from + seq_along(text) - 1))
}

# Whether numbers look like labels by themselves. 0, 2, 5 could well be fertilities.
counts_upwards <- function(text) {
  even <- length(unique(diff(whole_numbers(text)))) == 1
  is_run(text, 1) || (length(text) > 2 && is_rising(text) && (even || text[1] != "0"))
}

# Labels that only number their stages, such as V1, V2 or age0, age1, and so agree with any others.
is_serial <- function(labels) {
  numbers <- sub("^[^0-9]*([0-9]+).*$", "\\1", sub("^[.]", "0.", labels))
  is_rising(numbers) || identical(toupper(labels), LETTERS[seq_along(labels)])
}

# A label without its case and punctuation, or the X that read.csv() puts before a number.
stage_key <- function(labels) {
  plain_label(sub("^X(?=[0-9.])", "", labels, perl = TRUE))
}

# The order of `rows` that matches `cols`, if they differ only in order or spelling.
matching_order <- function(rows, cols) {
  if (length(rows) == 0 || length(rows) != length(cols)) {
    return(NULL)
  }
  one_to_one <- function(order) if (!anyNA(order) && !anyDuplicated(order)) order
  one_to_one(match(cols, rows)) %||% one_to_one(match(cols, make.names(rows, unique = TRUE))) %||%
    one_to_one(match(stage_key(cols), stage_key(rows)))
}

# For each pair, whether one label shortens the other, as "Juv", "Sdl" and "adult.t" do.
are_akin <- function(a, b) {
  a <- stage_key(a)
  b <- stage_key(b)
  short <- ifelse(nchar(a) <= nchar(b), a, b)
  long <- ifelse(nchar(a) <= nchar(b), b, a)
  spread <- paste0("^", gsub("(.)", "\\1.*?", substr(short, 1, 5)))
  abbreviated <- nchar(short) <= 5 & mapply(grepl, spread, long, perl = TRUE, USE.NAMES = FALSE)
  nzchar(short) & (abbreviated | startsWith(long, short) | endsWith(long, short))
}

# Each label in its commonest spelling, where only case or spacing differs.
unify_spelling <- function(labels) {
  if (!anyDuplicated(label_key(unique(labels)))) {
    return(labels)
  }
  unified <- unify_labels(list(labels))[[1]]
  ifelse(is.na(unified), labels, unified)
}

# A sentence on the first label that differs from a commoner one only by a full stop.
# `place` words a label's cell, given its position.
stray_label <- function(labels, place) {
  distinct <- unique(labels)
  plain <- sub("[.]+$", "", distinct)
  twins <- distinct[plain %in% plain[anyDuplicated(plain)]]
  if (length(twins) == 0) {
    return(NULL)
  }
  twins <- twins[order(tabulate(match(labels, twins)), -nchar(twins))]
  sprintf(
    "The label %s at %s differs from %s.",
    quoted(twins[1]), place(match(twins[1], labels)), quoted(twins[length(twins)])
  )
}
