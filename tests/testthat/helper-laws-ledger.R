# Running a law over cases, and counting what it checked. A law is a function of a model and of its
# case from helper-generator.R. It puts each of its parts in law_part(), and its claims in
# law_holds() or law_equal().

# A standard error from 32 batches has Student's distribution. This many are exceeded by chance once
# in a million comparisons.
law_errors <- stats::qt(1 - 0.5e-6, 31)

# The relative error allowed to a figure that is called exact. Equilibria are solved to 1e-10.
law_rounding <- 1e-9

# The errors that say why a question has no answer. Any other breaks the law.
fair_refusals <- paste0("fluxpop_error_", c("unsupported", "dies_out", "not_unique", "equilibrium"))

# The warnings that withdraw a standard error or a derivative.
doubting_warnings <- paste0("fluxpop_warning_", c("mixing", "rare", "tails", "smooth", "immortal"))

law_entry <- function(outcome, detail = "") {
  entry <- list(message = outcome, outcome = outcome, detail = detail)
  signalCondition(structure(entry, class = c("law_entry", "condition")))
  invisible()
}

# `also` lists further classes of error that are fair in this part.
law_part <- function(name, code, also = NULL) {
  fair <- c(fair_refusals, paste0("fluxpop_error_", also), doubting_warnings)
  stopped <- function(condition) {
    if (inherits(condition, fair)) {
      return(law_entry("refused", sub("^fluxpop_", "", class(condition)[1])))
    }
    law_entry("broken", paste(class(condition)[1], conditionMessage(condition)))
  }
  outer <- options(fluxpop.law_part = c(getOption("fluxpop.law_part"), name))
  on.exit(options(outer))
  tryCatch(
    withCallingHandlers(suppressMessages(code), fluxpop_warning = function(warning) {
      if (!inherits(warning, fair)) invokeRestart("muffleWarning")
    }),
    error = stopped, warning = stopped
  )
}

law_holds <- function(claim, ...) {
  if (isTRUE(claim)) law_entry("held") else law_entry("broken", paste(...))
}

# `se` is the standard error of the difference, and `bias` a bound on any other error. A comparison
# is only "loose" if it would not have noticed an error of a fifth in the largest value, or in
# `scale`.
law_equal <- function(found, expected, se = 0, bias = 0, scale = 0, what = "") {
  if (length(found) != length(expected) || length(found) == 0) {
    return(law_entry("broken", paste(what, "has", length(found), "values for", length(expected))))
  }
  size <- max(scale, abs(expected[is.finite(expected)]))
  allowed <- rep_len(law_errors * se + bias + law_rounding * size, length(found))
  close <- found == expected | abs(found - expected) <= allowed | (is.na(found) & is.na(expected))
  bad <- which(!close %in% TRUE)[1]
  if (!is.na(bad)) {
    return(law_entry("broken", sprintf(
      "%s [%d] is %.10g, not %.10g within %.2g", what, bad, found[bad], expected[bad], allowed[bad]
    )))
  }
  sharp <- is.finite(expected) & allowed <= size / 5
  law_entry(if (any(sharp, na.rm = TRUE)) "held" else "loose")
}

# A row for each claim and refusal. A broken one says how to see it again.
run_law <- function(law, cases) {
  check <- get0(law, parent.frame()) %||% get(law)
  withr::local_options(fluxpop.threads = 1, fluxpop.progress = FALSE)
  rows <- list()
  for (case in cases) {
    record <- function(entry) {
      part <- paste(getOption("fluxpop.law_part")[-1], collapse = ", ")
      again <- sprintf(
        "%s (%s): %s\nFeatures: %s\nAgain: run_law(\"%s\", list(%s))\nx <- %s", law, part,
        entry$detail, toString(case$features), law, deparse1(case$origin),
        if (entry$outcome == "broken") gsub(" +", " ", deparse1(case$code))
      )
      rows[[length(rows) + 1]] <<- c(
        seed = case$seed, features = toString(case$features), part = part, outcome = entry$outcome,
        detail = if (entry$outcome == "broken") again else entry$detail
      )
    }
    withCallingHandlers(
      withr::with_seed(case$seed, law_part(law, check(case$model, case))),
      law_entry = record
    )
  }
  as.data.frame(do.call(rbind, rows))
}

# No claim is broken, and some claim held in each of the `parts` and with each of the `features`.
# Refusals and loose comparisons together are fewer than the claims that held.
expect_law <- function(law, cases, parts, features) {
  ledger <- run_law(law, cases)
  broken <- ledger$detail[ledger$outcome == "broken"]
  expect(length(broken) == 0, paste(utils::head(broken, 5), collapse = "\n\n"))
  held <- ledger[ledger$outcome == "held", ]
  listed <- function(column) unlist(strsplit(column, ", "))
  expect_equal(setdiff(parts, listed(held$part)), character())
  expect_equal(setdiff(features, listed(held$features)), character())
  expect(nrow(held) > nrow(ledger) / 2, paste("Too few claims held:", ledger_summary(ledger)))
}

ledger_summary <- function(ledger) {
  refused <- ledger$outcome == "refused"
  counts <- table(ifelse(refused, sprintf("refused (%s)", ledger$detail), ledger$outcome))
  toString(paste(counts, names(counts)))
}
