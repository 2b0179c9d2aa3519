# Growth and R0 of sparse random models. See src/core/sparse_random.

# The nonzero entries of each matrix in turn, as the core reads them. With `split`, a matrix's
# births come first and then its survival.
random_entries <- function(x, split = FALSE) {
  matrices <- projection_of(x)
  if (split) {
    matrices <- unlist(Map(list, fertility_of(x), survival_of(x)), recursive = FALSE)
  }
  values <- lapply(unname(matrices), sparse_values)
  sizes <- vapply(unname(projection_of(x)[seq_len(season_count(x))]), dim_of, integer(2))[2, ]
  list(
    chain = chain_of(as_random(x)), sizes = c(sizes, sizes[1]), value = unlist(values),
    first = c(0L, cumsum(lengths(values))[c(if (split) FALSE, TRUE)]),
    from = entry_values(lapply(matrices, sparse_columns)),
    to = entry_values(lapply(matrices, sparse_rows)),
    birth = if (split) rep(rep_len(c(TRUE, FALSE), length(values)), lengths(values))
  )
}

# The estimate of log growth in a step, and the `leading` class.
sparse_random_growth <- function(x, effort, method = "auto", lasting = FALSE,
                                 entries = random_entries(x)) {
  run <- function(settings) checked(.Call(C_sparse_random_growth, entries, lasting, settings))
  simulated_growth(run, season_count(x), method, effort, quiet = TRUE)
}

could_be_dense <- function(x) {
  fits_dense(vapply(projection_of(x), dim_of, integer(2)))
}

# Following the survivors of a fatal run needs whole matrices.
dense_if_doomed <- function(x) {
  doomed <- is_sparse(x) && is_stochastic(x) &&
    sparse_random_growth(drop_impossible(x), check_effort(steps = 100))$leading == 0
  if (doomed) as_dense(x, "`definition = \"surviving\"`") else x
}

growth_of_sparse_random <- function(x, method, effort) {
  x <- drop_impossible(x)
  if (method == "small_noise") {
    return(small_noise_growth(as_dense(x, "`method = \"small_noise\"`")))
  }
  cycle <- if (method != "simulation") as_fixed_cycle(x)
  if (!is.null(cycle)) {
    return(growth_from(x, root_numbers(growth_of(cycle, effort)$log_lambda)))
  }
  found <- sparse_random_growth(x, effort, method)
  # Only whole matrices give the wait for a fatal run.
  if (found$doomed && could_be_dense(x)) {
    x <- as_dense(x)
    return(with_meantime(growth_of_random(x, method, effort), x, effort))
  }
  warn_of_caveats(found$caveats, found$se, effort)
  growth_from(x, found, notes = if (found$doomed) lasting_note(x, effort, found$value))
}

lasting_note <- function(x, effort, limit) {
  before <- sparse_random_growth(x, effort, lasting = TRUE)
  gain <- before$value > limit + 4 * before$se && length(before$caveats) == 0
  paste0(
    "Sooner or later comes a run of environments that ",
    if (limit == -Inf) "nobody survives." else "ends some group of stages.",
    if (gain) {
      sprintf(
        " No simulated run met one, and until then log growth is %s (se %s).",
        format(before$value, digits = 5), format(before$se, digits = 2)
      )
    }
  )
}

r0_of_sparse_random <- function(x, method, effort) {
  cycle <- if (method != "simulation") as_fixed_cycle(x)
  if (!is.null(cycle)) {
    return(ask(cycle, "r0", method, effort))
  }
  x <- drop_impossible(x)
  entries <- random_entries(x, split = TRUE)
  run <- function(settings) checked(.Call(C_sparse_random_r0, entries, settings))
  r0_from(x, simulated_r0(x, run, season_count(x), method, effort))
}
