# Work in chunks, here or through the future framework, with the same result either way.

# The value of `code`, with R's random numbers left as they were.
keeping_seed <- function(code) {
  saved <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit(if (is.null(saved)) {
    suppressWarnings(rm(".Random.seed", envir = globalenv()))
  } else {
    assign(".Random.seed", saved, globalenv())
  })
  code
}

# One chunk, on its own seed and with no progress bars of its own.
run_chunk <- function(chunk, seed, work, ...) {
  rlang::local_options(fluxpop.progress = FALSE)
  keeping_seed({
    set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
    work(chunk, ...)
  })
}

# A function that calls `work(x, ...)` with the same random numbers each time.
common_random_numbers <- function() {
  seed <- sample.int(1e9, 1)
  function(x, work, ...) run_chunk(x, seed, work, ...)
}

# The `globals` and attached `packages` that a function uses, which do not travel with it.
worker_needs <- function(f) {
  if (!is.function(f)) {
    return(list(globals = FALSE))
  }
  holder <- list2env(list(.user = f), parent = baseenv())
  found <- future::getGlobalsAndPackages(quote(.user), holder)
  global <- Filter(function(name) exists(name, globalenv()), names(found$globals))
  global <- setdiff(global, ".user")
  list(globals = mget(global, globalenv(), inherits = TRUE), packages = found$packages)
}

# `work(chunk, ...)` for each chunk. If it is `random`, seeds come from R's generator. `.user` is
# any function of the user's that the work calls.
map_chunks <- function(chunks, work, random, ..., .user = NULL) {
  seeds <- if (random) sample.int(.Machine$integer.max, length(chunks)) else rep(1L, length(chunks))
  progress <- progress_bar(environment())
  size <- 1
  apply <- Map
  planned <- isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
  if (planned && requireNamespace("future.apply", quietly = TRUE)) {
    size <- max(4 * min(future::nbrOfWorkers(), 1000), ceiling(length(chunks) / 20))
    needs <- worker_needs(.user)
    apply <- function(...) {
      future.apply::future_Map(
        ...,
        future.seed = NULL, future.globals = needs$globals, future.packages = needs$packages
      )
    }
  }
  rounds <- split(seq_along(chunks), (seq_along(chunks) - 1) %/% size)
  more <- list(work = work, ...)
  unlist(lapply(unname(rounds), function(at) {
    done <- keeping_seed(apply(run_chunk, chunks[at], seeds[at], MoreArgs = more))
    if (!is.null(progress)) {
      progress(max(at) / length(chunks))
    }
    unname(done)
  }), recursive = FALSE)
}

# The `value` of `code` (NULL after an error), and what went wrong in it, as `problems`.
attempt <- function(code) {
  problems <- NULL
  note <- function(condition) {
    problems <<- c(problems, first_sentence(condition))
    NULL
  }
  value <- withCallingHandlers(
    tryCatch(code, error = note),
    warning = function(condition) c(note(condition), invokeRestart("muffleWarning")),
    message = function(condition) invokeRestart("muffleMessage")
  )
  list(value = value, problems = problems)
}
