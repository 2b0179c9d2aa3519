# What belongs to the R process: its caches, and how many threads it may use.

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  forked <- isNamespaceLoaded("parallel") &&
    isTRUE(get0("isChild", asNamespace("parallel"), ifnotfound = list)())
  process$id <- if (forked) NA else Sys.getpid()
}

# The one place that decides thread counts. OpenMP can hang after a fork.
thread_count <- function(threads) {
  threads <- if (is.null(threads)) {
    check_count(getOption("fluxpop.threads", 2), arg = "fluxpop.threads")
  } else {
    check_count(threads)
  }
  if (identical(process$id, Sys.getpid())) as.integer(min(threads, 1024)) else 1L
}

# The value of `code`, which is kept under a `name` for as long as its `inputs` stay the same.
remembered <- function(name, inputs, code) {
  if (!identical(process[[name]]$inputs, inputs)) {
    process[[name]] <- list(inputs = inputs, value = code)
  }
  process[[name]]$value
}
