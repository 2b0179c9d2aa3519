# Checks the layers of R/ from the graph of calls: no name is used from a later layer, and no circle
# of files that call one another is large. Run from the top of the checkout.

layers <- c(
  "util", "formula", "table", "model", "result", "engine", "build", "read", "write", "ask", "plot",
  "report", "explore", "fluxpop"
)
largest_circle <- 15

definitions_in <- function(path) {
  is_definition <- function(code) is.call(code) && identical(code[[1]], quote(`<-`))
  lapply(Filter(is_definition, as.list(parse(path, keep.source = FALSE))), function(code) {
    list(
      name = as.character(code[[2]]), file = basename(path),
      uses = suppressWarnings(codetools::findGlobals(as.function(list(code[[3]]))))
    )
  })
}

definitions <- unlist(lapply(list.files("R", full.names = TRUE), definitions_in), recursive = FALSE)
defined <- vapply(definitions, `[[`, "", "name")
file_of <- stats::setNames(vapply(definitions, `[[`, "", "file"), defined)
uses <- lapply(definitions, function(one) intersect(one$uses, defined))
calls <- cbind(from = rep(defined, lengths(uses)), to = unlist(uses))
layer_of <- function(names) match(sub("-.*", "", file_of[names]), layers)
placed <- function(names) sprintf("%s (%s)", names, file_of[names])

# A generic calls its methods, so a method in a later layer would be a call that goes up unseen.
# Within a layer that dispatch is how a kind of model plugs in, and it counts in no circle.
generics <- defined[vapply(definitions, function(one) "UseMethod" %in% one$uses, NA)]
methods <- defined[sub("[.].*", "", defined) %in% generics]
all_calls <- rbind(calls, cbind(sub("[.].*", "", methods), methods))
upward <- all_calls[which(layer_of(all_calls[, 2]) > layer_of(all_calls[, 1])), , drop = FALSE]

files <- unique(file_of)
reaches <- outer(stats::setNames(nm = files), stats::setNames(nm = files), `==`)
reaches[matrix(file_of[calls], ncol = 2)] <- TRUE
for (i in seq_len(ceiling(log2(length(files))))) {
  reaches <- reaches %*% reaches > 0
}
circles <- unique(lapply(files, function(file) files[reaches[file, ] & reaches[, file]]))

problems <- c(
  sprintf("%s is defined twice, and one hides the other", unique(defined[duplicated(defined)])),
  sprintf("%s has none of the layers' prefixes", unique(file_of[is.na(layer_of(defined))])),
  sprintf("%s calls up to %s", placed(upward[, 1]), placed(upward[, 2])),
  vapply(circles[lengths(circles) > largest_circle], function(circle) {
    sprintf("%d files call one another in a circle: %s", length(circle), toString(circle))
  }, "")
)
writeLines(c(problems, sprintf(
  "%d files in %d layers; the largest circle has %d.",
  length(files), length(layers), max(lengths(circles))
)))
quit(status = as.integer(length(problems) > 0))
