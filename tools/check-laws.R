# Tests the laws of tests/testthat/helper-laws*.R at length, on the installed package.
# Run from the top of the checkout: Rscript tools/check-laws.R [sets] [published] [pattern] [first]
#   sets       How many sets of generated models each law meets. The tests use set 0 alone.
#   published  How many models of Rcompadre, popbio and popdemo it meets too, evenly spaced.
#   pattern    Chooses laws by name.
#   first      The number of the first set.

given <- commandArgs(trailingOnly = TRUE)
given <- replace(c("10", "Inf", "law", "1"), seq_along(given), given)
library(fluxpop)
library(testthat)
helpers <- new.env(parent = asNamespace("fluxpop"))
invisible(source_test_helpers("tests/testthat", helpers))

calls <- if (as.numeric(given[2]) > 0) helpers$published_calls()
chosen <- round(seq(1, length(calls), length.out = min(as.numeric(given[2]), length(calls))))
published <- lapply(chosen, helpers$published_case, calls)
cat(length(published), "of", length(calls), "published models\n")
sets <- as.integer(given[4]) - 1 + seq_len(as.integer(given[1]))

broken <- 0
for (law in grep(given[3], names(helpers$all_laws), value = TRUE)) {
  cases <- c(unlist(lapply(sets, helpers$cases_for, law = law), recursive = FALSE), published)
  seconds <- system.time(ledger <- helpers$run_law(law, cases))[["user.self"]]
  writeLines(sprintf("%s\n", ledger$detail[ledger$outcome == "broken"]))
  cat(sprintf(
    "%s, %d models in %.0f s: %s\n", law, length(cases), seconds, helpers$ledger_summary(ledger)
  ))
  broken <- broken + sum(ledger$outcome == "broken")
}
quit(status = as.integer(broken > 0))
