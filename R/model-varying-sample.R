# Samples of a varying model's rates and entries, and the model of its mean.

# The varying `rates` and their `normals`: a column each, with 32 rows for each cycle in turn.
drawn_rates <- function(x, cycles, seed = draw_seed()) {
  found <- .Call(C_draw_rates, compiled_rates(x), cycles, list(seed = seed))
  lapply(found[c("rates", "normals")], matrix, 32 * cycles, dimnames = list(NULL, names(x$draws)))
}

# From a fixed sample of draws, each tried in every season and environment that occurs: which are
# `impossible`, the `most_survival` from each stage of each season, and a random `model` whose
# years stand for the patterns of zeros seen.
sampled_entries <- function(x) {
  vital <- vital_of(x)
  inputs <- vital_inputs(vital)
  program <- vital_program(vital)
  cycles <- ceiling(min(128, 2e5 / nrow(inputs) / length(vital$from)))
  rates <- drawn_rates(x, cycles, c(1, 1))$rates
  chain <- chain_of(x) %||% new_chain(NULL, NULL, 1, list())
  years <- which(chain$stationary > 0)
  cases <- which(rep(chain$stationary > 0, each = season_count(x)))
  values <- lapply(cases, function(case) {
    own <- inputs[rep(case, nrow(rates)), , drop = FALSE]
    own[, colnames(rates)] <- rates
    run_program(program, own)$values
  })
  impossible <- Reduce(`|`, lapply(values, function(v) rowSums(!is.finite(v) | v < -1e-14) > 0))
  values <- lapply(values, function(v) replace(v, !is.finite(v) | v < 0, 0))
  leaving <- outer(vital$from, seq_along(vital$stages), `==`) & vital$component == "survival"
  most <- unlist(lapply(values, function(v) apply(v %*% leaving, 2, max)))
  list(
    impossible = impossible, most_survival = apply(matrix(most, ncol = length(years)), 1, max),
    model = pattern_model(vital, values, chain$transition[years, years, drop = FALSE])
  )
}

# The kinds of draw are the mean of all, and those few with the most zeros that differ in where.
pattern_model <- function(vital, values, transition) {
  zeros <- do.call(cbind, values) == 0
  distinct <- which(!duplicated(row_keys(asplit(zeros, 2))))
  room <- min(8, limits$environments %/% nrow(transition) - 1)
  sparse <- utils::head(distinct[order(-rowSums(zeros)[distinct])], room)
  kinds <- c(lapply(values, colMeans), unlist(lapply(sparse, function(draw) {
    lapply(values, function(v) v[draw, ])
  }), recursive = FALSE))
  count <- length(sparse) + 1
  transition <- kronecker(matrix(1 / count, count, count), transition)
  chain <- new_chain(transition, NULL, nrow(transition), list())
  vital$environments <- names(chain$stationary)
  quietly(filled_vital(vital, do.call(rbind, kinds), chain), "survival")
}

mean_of_varying <- function(x) {
  if (cuts_negatives(x) || !is_multilinear(compiled_rates(x), correlations_of(x)$within != 0)) {
    inform("mean", c(
      "This is the model at the mean rates, whose entries are not the mean entries.",
      i = "Some formulas are not linear in a varying rate, multiply correlated ones, or may be
           set to zero."
    ))
  }
  mean(at_mean_rates(x))
}
