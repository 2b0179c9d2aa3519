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
    sides = rows(rbind(
      c("", paste(rep(month.name[seq_along(text)], each = length(stages)), stages, sep = ".")),
      cbind(stages, do.call(cbind, text))
    )),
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

# Named matrices with labels of some usual kind. Many have a first row of whole numbers.
random_matrices <- function(count, size) {
  stages <- sample(list(
    c("seed", "small plant", "large plant", "flowering"), 1:4, 0:3, paste0("age", 1:4),
    c("<5", "5-10", "10-20", "20+")
  ), 1)[[1]][seq_len(size)]
  matrices <- replicate(count, simplify = FALSE, {
    a <- matrix(sample(99, size^2, TRUE) / 100 * (runif(size^2) < 0.7), size)
    a[1, ] <- sample(0:5, size, TRUE) / sample(c(1, 4), 1)
    a[2, 1] <- sample(c(0.25, 1), 1)
    `dimnames<-`(a, list(stages, stages))
  })
  names <- sample(list(2001:2003, c("wet", "dry", "cold"), 1:3), 1)[[1]]
  stats::setNames(matrices, names[seq_len(count)])
}

# Ways to save rows of cells in a file.
resavings <- local({
  save <- function(cells, file) writeLines(vapply(cells, paste, "", collapse = ","), file)
  pad <- function(cells, more = 0) {
    lapply(cells, function(row) c(row, character(max(lengths(cells)) + more - length(row))))
  }
  through_r <- function(times, ...) {
    function(cells, file) {
      save(pad(cells), file)
      for (time in seq_len(times)) utils::write.csv(utils::read.csv(file), file, ...)
    }
  }
  list(
    `as is` = save,
    quoted = function(cells, file) save(lapply(cells, sprintf, fmt = "\"%s\""), file),
    padded = function(cells, file) {
      save(pad(c("", lapply(cells, function(row) c("", sprintf(" %s ", row))), ""), 2), file)
    },
    numbered = function(cells, file) save(Map(c, c("n", seq_along(cells[-1])), pad(cells)), file),
    `write.csv` = through_r(1),
    `write.csv twice` = through_r(2),
    `write.csv without numbers` = through_r(1, row.names = FALSE)
  )
})

# "same" if `reading` gives the `matrices`. If not, "told" if it gives a classed condition, and
# otherwise "wrong".
reading_outcome <- function(reading, matrices) {
  told <- FALSE
  hear <- function(restart) {
    function(condition) {
      told <<- TRUE
      invokeRestart(restart)
    }
  }
  found <- withCallingHandlers(
    tryCatch(reading, fluxpop_error = function(e) told <<- TRUE),
    fluxpop_message = hear("muffleMessage"), fluxpop_warning = hear("muffleWarning")
  )
  if (identical(bare(found), bare(matrices))) "same" else if (told) "told" else "wrong"
}

# What `code` prints in another R, which a Unix shell starts with `before` ahead of its command.
in_new_session <- function(code, before) {
  script <- withr::local_tempfile(lines = c("library(fluxpop)", deparse(code)))
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"), R_TESTS = "")
  command <- paste(before, shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script))
  system(command, intern = TRUE, ignore.stderr = TRUE)
}
