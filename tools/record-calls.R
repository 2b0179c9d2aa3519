# Saves, in the file that the argument names, the arguments of the first call that the help pages'
# examples make to each compiled routine, for tools/torture.R.

library(fluxpop)
options(fluxpop.progress = FALSE)
routines <- getDLLRegisteredRoutines("fluxpop")$.Call
recorded <- new.env()

# A copy of the package's R code, in which `.Call` also records its arguments.
record <- function(routine, ...) {
  if (!exists(routine$name, recorded, inherits = FALSE)) {
    assign(routine$name, list(...), recorded)
  }
  base::.Call(routine, ...)
}
copy <- list2env(list(.Call = record), parent = asNamespace("fluxpop"), hash = TRUE)
for (file in list.files("R", full.names = TRUE)) {
  sys.source(file, copy, keep.source = FALSE, toplevel.env = copy)
}
invisible(copy$.onLoad())
for (page in list.files("man", "[.]Rd$", full.names = TRUE)) {
  script <- tempfile()
  tools::Rd2ex(page, script)
  if (file.exists(script)) {
    grDevices::pdf(NULL)
    utils::capture.output(suppressMessages(
      source(script, local = new.env(parent = copy), encoding = "UTF-8")
    ))
    grDevices::dev.off()
  }
}

# Routines that only the tests call, with their arguments.
for_tests <- list(C_sample = list("binomial", c(5, 500), c(0.2, 0.7), list(seed = c(1, 2))))
list2env(for_tests, recorded)

missed <- setdiff(names(routines), ls(recorded))
if (length(missed) > 0) {
  stop("No example reaches: ", toString(missed))
}
saveRDS(as.list(recorded), commandArgs(trailingOnly = TRUE))
