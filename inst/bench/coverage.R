# How often the default 95% intervals cover a known value, over 400 seeds. The
# aim is 92 to 98%, or more for an answer that is exact to rounding.
#
#   Rscript inst/bench/coverage.R > inst/bench/coverage.md
#
# That file holds the tables in vignette("methods").

library(fluxpop)
options(fluxpop.progress = FALSE)
by_rows <- function(...) matrix(c(...), 2, byrow = TRUE)

study <- function(case, figure, truth, interval, seeds = 400) {
  bounds <- vapply(seq_len(seeds), function(seed) {
    set.seed(seed)
    unlist(interval(seed))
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
  study(case, "r", known[[2]], function(seed) ends(growth_rate(model)))
  study(case, "R0", known[[3]], function(seed) ends(r0(model)))
}

catastrophe <- random_model(
  list(by_rows(0.5, 1.2, 0.4, 0.3), by_rows(5e-4, 12e-4, 2e-4, 4e-4)),
  prob = c(0.9999, 0.0001)
)
study("rare catastrophe", "r", 0.094606974255, function(seed) {
  ends(growth_rate(catastrophe))
})

known <- list(
  elasticity = c(0.3219547, 0.3390227, 0.3390227),
  elasticity_mean = c(0.4854990, 0.6365708, 0.2942952),
  elasticity_variability = c(-0.1635443, -0.2975482, 0.0447275)
)
found <- lapply(seq_len(400), function(seed) {
  set.seed(seed)
  stochastic_elasticities(example)
})
for (column in names(known)) {
  for (row in 1:3) {
    entry <- sprintf("%s [%s]", column, c("1, 1", "2, 1", "1, 2")[row])
    study("two_environments, independent", entry, known[[column]][row], function(seed) {
      found[[seed]][row, column] + c(-1.96, 1.96) * found[[seed]][row, paste0(column, "_se")]
    })
  }
}

# The bootstrap, on new samples of individuals from the otter's rates.
otter <- example_model("otter")
for (size in c(10, 30, 100, 300)) {
  study(sprintf(
    "otter, %d in each stage", size
  ), "lambda (bootstrap)", 1.01312890587, function(seed) {
    stage <- rep(1:3, each = size)
    fate <- ifelse(runif(3 * size) < c(0.6, 0.6, 0.76)[stage], pmin(stage + 1, 3), 0)
    offspring <- rpois(3 * size, otter$fertility[[1]][1, stage])
    ends(uncertainty(count_model(data.frame(stage, fate, offspring), death = 0, newborn = 1)))
  })
}

# The bias of r0(method = "generations"), against the known R0.
cat("\n| generations | bias | se |\n| --- | --- | --- |\n")
set.seed(1)
for (generations in c(10, 100, 1000)) {
  one <- r0(example, method = "generations", generations = generations, replicates = 4000)
  cat(sprintf("| %d | %+.4f | %.4f |\n", generations, one$r0 - chains$independent[[3]], one$se))
}
