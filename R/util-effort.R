# What every simulating verb shares: effort, threads, seeds, progress, caveats.

check_steps <- function(steps, least, arg = deparse(substitute(steps))) {
  count <- check_count(steps, least, arg)
  check_limit(count, "steps", "The run")
  count
}

# The effort arguments of a verb, checked whether or not it comes to simulate.
check_effort <- function(tol = NULL, steps = NULL, threads = NULL,
                         max_steps = 1e9) {
  list(
    tol = if (!is.null(tol)) check_positive(tol),
    steps = if (!is.null(steps)) check_steps(steps, 100),
    threads = if (!is.null(threads)) check_count(threads),
    max_steps = check_steps(max_steps, 100)
  )
}

# With no `tol`, the standard errors sought in growth and R0, and in figures derived from
# them. For a figure above 1 they are shares of it.
default_tol <- 1e-4
derived_tol <- 5e-4

# With no `tol`, the cost at which a run settles for the standard error that it has, in
# the units of fp_packed_cost(). It is counted and never timed, so a seed fixes the result.
default_budget <- 4e8

# The effort for a part of an answer, whose error must be `share` times that of the whole.
tighter <- function(effort, share) {
  if (is.null(effort$tol)) {
    effort$share <- share * (effort$share %||% 1)
  } else {
    effort$tol <- share * effort$tol
  }
  effort
}

# The effort for a figure whose default error may be some `times` the usual.
rough <- function(effort, times = 5) {
  if (is.null(effort$tol)) tighter(effort, times) else effort
}

# The standard error sought in a figure of some `size`.
se_sought <- function(effort, default = default_tol, size = 1) {
  effort$tol %||% (default * (effort$share %||% 1) * pmax(abs(size), 1))
}

# A function of the share of work done, which draws a bar once a run proves
# long. The bar closes when `frame` ends.
progress_bar <- function(frame) {
  if (isFALSE(getOption("fluxpop.progress", !isTRUE(getOption("knitr.in.progress"))))) {
    return(NULL)
  }
  bar <- NULL
  function(done) {
    if (is.null(bar)) {
      bar <<- cli::cli_progress_bar(
        "Working",
        total = 1000, auto_terminate = FALSE, current = FALSE, .envir = frame
      )
    }
    cli::cli_progress_update(set = floor(999 * done), id = bar, .envir = frame)
  }
}

draw_seed <- function() {
  floor(stats::runif(2) * 2^32)
}

# Settings for the compiled code, which counts in draws of the environment.
# `tol_scale` converts the user's tolerance to the scale of its estimate. By default a
# `ratio`, such as R0, gets three digits however small it is.
run_settings <- function(effort, seasons = 1, plain = FALSE, tol_scale = 1,
                         frame = parent.frame(), ratio = FALSE) {
  kernel <- getOption("fluxpop.kernel", "avx512")
  draws <- function(steps) max(64, ceiling(steps / seasons))
  tol <- se_sought(effort)
  by_default <- is.null(effort$tol)
  list(
    steps = if (is.null(effort$steps)) 0 else draws(effort$steps),
    tol = tol * tol_scale,
    relative = by_default * tol,
    coarsest = by_default * ratio * 10 * tol,
    budget = if (by_default && is.null(effort$steps)) default_budget else 0,
    max_steps = draws(effort$max_steps),
    seed = draw_seed(),
    plain = plain,
    paired = effort$paired %||% 0,
    threads = thread_count(effort$threads),
    kernel = check_choice(kernel, c("baseline", "avx2", "avx512"), "fluxpop.kernel"),
    progress = progress_bar(frame)
  )
}

# Half the width of a 95% interval.
margin_of <- function(se, freedom) {
  if (freedom > 0) stats::qt(0.975, freedom) * se else 0 * se
}

warn_of_caveats <- function(caveats, se, effort) {
  if ("slow_start" %in% caveats) {
    warn("mixing", c(
      "The population forgets its starting structure too slowly to simulate.",
      i = "The result may be biased by more than its standard error. Look for
           groups of stages that almost never exchange individuals."
    ))
  }
  if ("underflow" %in% caveats) {
    warn("range", c(
      "Some stages fell to less than 1e-190 of the population.",
      i = "If they vanished by underflow and would later have recovered, growth
           is underestimated."
    ))
  }
  if ("unseen" %in% caveats) {
    warn("rare", c(
      "The run was too short to meet every environment often enough.",
      i = "The standard error may be too small. Give more {.arg steps}."
    ))
  }
  if ("capped" %in% caveats) {
    sought <- if (is.null(effort$tol)) "default" else paste("tolerance of", format(effort$tol))
    warn("tolerance", c(
      "The standard error is {format(se, digits = 2)} after
       {big_number(effort$max_steps)} steps, above the {sought}.",
      i = "Raise {.arg max_steps} or {.arg tol}."
    ))
  }
}
