# How often the default 95% intervals cover a known value, over 400 seeds. The
# aim is 92 to 98%, or more for an answer that is exact to rounding.
#
#   Rscript inst/bench/coverage.R

library(fluxpop)
by_rows <- function(...) matrix(c(...), 2, byrow = TRUE)

study <- function(case, figure, truth, interval, seeds = 400) {
  bounds <- vapply(seq_len(seeds), function(seed) {
    set.seed(seed)
    unlist(interval())
  }, numeric(2))
  cat(sprintf(
    "| %s | %s | %.1f%% | %.1e |\n", case, figure,
    100 * mean(bounds[1, ] <= truth & truth <= bounds[2, ]),
    median(bounds[2, ] - bounds[1, ]) / 2
  ))
}
ends <- function(result) result[c("lower", "upper")]

cat("| model | figure | covered | half-width |\n| --- | --- | --- | --- |\n")
example <- example_model("two_environments")
chains <- list(
  independent = list(by_rows(0.5, 0.5, 0.5, 0.5), -0.101889719434, 0.857720563638),
  persistent = list(by_rows(0.99, 0.01, 0.02, 0.98), -0.40383103155, 0.54856443925),
  alternating = list(by_rows(0.1, 0.9, 0.8, 0.2), 0.11881392917, 1.22246791968)
)
for (name in names(chains)) {
  known <- chains[[name]]
  model <- random_model(
    example$projection, example$fertility,
    transition = known[[1]]
  )
  case <- paste("two_environments,", name)
  study(case, "r", known[[2]], function() ends(growth_rate(model)))
  study(case, "R0", known[[3]], function() ends(r0(model)))
}

catastrophe <- random_model(
  list(by_rows(0.5, 1.2, 0.4, 0.3), by_rows(5e-4, 12e-4, 2e-4, 4e-4)),
  prob = c(0.9999, 0.0001)
)
study("rare catastrophe", "r", 0.094606974255, function() {
  ends(growth_rate(catastrophe))
})
