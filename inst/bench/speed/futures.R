# Futures with whole individuals, and crowded ones.

load_c("plain_futures")

plain_risk <- function(routine, ...) {
  sum(.C(routine, ..., 100L, 10000L, falls = numeric(101))$falls) / 1e4
}

expect_same_risk <- function(ours, theirs) {
  stopifnot(abs(ours$probability[101] - theirs) < 6 * ours$se[101] + 1e-3)
}

if (has("popbio")) {
  whale <- peer_data("whale", "popbio")
  births <- whale * (row(whale) == 1)
  moves <- whale - births
  whales <- constant_model(fertility = births, survival = moves)
  pod <- c(4, 37, 32, 32)
  ours <- function(replicates = 1e4, threads = 1) {
    quasi_extinction(whales, pod, 100, 100, replicates, threads = threads, individuals = TRUE)
  }
  theirs <- function() plain_risk("plain_individuals", births, moves, 4L, pod, 100)
  expect_same_risk(ours(), theirs())
  work <- "10,000 futures of 100 years, whole whales"
  time <- seconds(ours())
  faster(work, "a plain C loop on Rmath", time, seconds(theirs()), 2)
  faster(work, "popbio::multiresultm (extrapolated)", time, 1e3 * seconds(for (replicate in 1:10) {
    n <- pod
    for (year in 1:100) n <- popbio::multiresultm(n, moves, births)
  }), 500)
  faster(
    "whole whales on two threads", "one thread",
    seconds(ours(4e4, 2), 3), seconds(ours(4e4), 3), 1.7
  )
}

beetles <- function(...) {
  vital_model(
    list("A -> L" = ~ b * exp(-0.01209 * n[L] - 0.01155 * n[A])),
    list("L -> P" = 0.7945, "P -> A" = ~ exp(-0.0047 * n[A]), "A -> A" = 0.9), ...
  )
}
crowded <- function(model, threshold = 10, replicates = 1e4) {
  quasi_extinction(model, c(60, 50, 150), threshold, 100, replicates)
}
crowded_against_loop <- function(work, model, routine, b) {
  plain <- function(threshold = 10) plain_risk(routine, b, c(60, 50, 150), threshold)
  expect_same_risk(crowded(model, 259), plain(259))
  faster(
    paste("10,000 futures of crowded beetles,", work), "a plain C loop with the formulas in it",
    seconds(crowded(model)), seconds(plain()), 3
  )
}
two_years <- beetles(environments = data.frame(b = c(5, 8)))
crowded_against_loop("two kinds of year", two_years, "plain_beetles", c(5, 8))
crowded_against_loop(
  "lognormal births", beetles(rates = list(b = varying(6, 3, "lognormal"))),
  "plain_varying_beetles", c(log(6) - log(1.25) / 2, sqrt(log(1.25)))
)
invisible(crowded(two_years))
costs(
  "memory for a risk curve, 1e6 replicates", "1e4 replicates",
  peak_megabytes(crowded(two_years, replicates = 1e6)), peak_megabytes(crowded(two_years)), 1.1,
  megabytes
)

otters <- function(replicates, ...) {
  viability(example_model("otter"), c(10, 10, 20), 15, 50, replicates, individuals = TRUE, ...)
}
costs(
  "viability(), 2,000 draws of 10 futures, whole otters", "20,000 futures at known rates",
  seconds(otters(10, sizes = 60, draws = 2000)), seconds(otters(2e4)), 2
)
unsure_beetles <- beetles(rates = list(b = varying(6, 3, "lognormal")))
beetle_risk <- function(...) viability(unsure_beetles, c(60, 50, 150), 259, 100, ...)
costs(
  "viability(), 2,000 draws of 10 futures, crowded beetles", "20,000 futures at known rates",
  seconds(beetle_risk(10, se = c(b = 0.5), draws = 2000)), seconds(beetle_risk(2e4)), 2
)
