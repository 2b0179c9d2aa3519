layout_file <- function(name) test_path("fixtures", "layouts", name)

read_text <- function(lines, ..., end = "\n", encoding = "UTF-8") {
  file <- withr::local_tempfile()
  writeBin(iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  read_matrices(file, ...)
}

bare <- function(matrices) unname(lapply(matrices, unname))

# Matrices as a grid of text in one layout. `number` formats their entries.
layout_cells <- function(matrices, layout, number) {
  text <- lapply(matrices, function(a) array(number(a), dim(a), dimnames(a)))
  each <- function(f) unlist(Map(f, text, names(text)), recursive = FALSE)
  rows <- function(cells) asplit(unname(cells), 1)
  labelled <- function(a) rows(rbind(c("", colnames(a)), cbind(rownames(a), a)))
  stages <- colnames(text[[1]])
  switch(layout,
    blocks = each(function(a, name) c(list(name), labelled(a), list(""))),
    plain = each(function(a, name) c(list(name), rows(a), list(""))),
    stacked = c(
      list(c("Site", "Year", "stage", stages)),
      each(function(a, name) rows(cbind("north", name, rownames(a), a)))
    ),
    indexed = c(
      list(c("YEAR", "Row", stages)), each(function(a, name) rows(cbind(name, seq_len(nrow(a)), a)))
    ),
    long = c(
      list(c("Season", "FROM", "to", "Value")),
      each(function(a, name) rows(cbind(name, colnames(a)[col(a)], rownames(a)[row(a)], c(a))))
    ),
    flat = c(
      list(c("year", paste0("A", t(row(text[[1]])), t(col(text[[1]]))))),
      each(function(a, name) list(c(name, t(a))))
    ),
    brackets = c(list(c("year", "matA")), each(function(a, name) {
      list(c(name, paste0("[", paste(apply(a, 1, paste, collapse = " "), collapse = "; "), "]")))
    }))
  )
}
