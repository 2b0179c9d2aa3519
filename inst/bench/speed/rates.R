# Models of many formulas, each with a rate of its own.

many_formulas <- function(count) {
  size <- ceiling(sqrt(count))
  cell <- seq_len(count) - 1
  names <- paste0("move", seq_len(count))
  moves <- lapply(sprintf("~ s * plogis(%s)", names), stats::as.formula)
  names(moves) <- paste(cell %% size + 1, "->", cell %/% size + 1)
  list(
    fertility = stats::setNames(list(~f), paste(size, "-> 1")), survival = moves,
    rates = c(f = 5, s = 1 / size, stats::setNames(rnorm(count), names))
  )
}

arguments <- lapply(c(few = 1000, many = 10000), many_formulas)
models <- lapply(arguments, do.call, what = vital_model)
# The last model to be checked and compiled is remembered, so another is asked about in between.
other <- vital_model(list("a -> a" = ~f), list(), c(f = 1))
by_rate <- function(x) {
  growth_rate(other)
  sensitivities(x, by = "rate")
}
built <- function(given) {
  do.call(vital_model, list(list("a -> a" = ~f), list(), c(f = 1)))
  do.call(vital_model, given)
}
costs(
  "sensitivities by rate, 10,000 formulas", "1,000 formulas",
  seconds(by_rate(models$many)), seconds(by_rate(models$few)), 15
)
costs(
  "memory for sensitivities by rate, 10,000 formulas", "1,000 formulas",
  peak_megabytes(by_rate(models$many)), peak_megabytes(by_rate(models$few)), 15, megabytes
)
costs(
  "building a model, 10,000 formulas", "1,000 formulas",
  seconds(built(arguments$many)), seconds(built(arguments$few)), 15
)
