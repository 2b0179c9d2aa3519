# The results of sustainable_yield() and bifurcation(), and the sentences on a long run.

#' @export
headline.fluxpop_equilibrium <- function(x) {
  total <- format(about(x)$mean, digits = 5, big.mark = big_mark())
  exponent <- sprintf(
    "Its Lyapunov exponent is %s per step (se %s), and these are its mean numbers.",
    format(x$lyapunov[1], digits = 3), format(x$lyapunov_se[1], digits = 2)
  )
  switch(x$outcome[1],
    settles = orbit_sentence(x, total),
    `dies out` = ,
    unbounded = ending_words(x$outcome[1]),
    chaotic = paste("The population never settles: it is chaotic.", exponent),
    `quasi-periodic` = paste(
      "The population never settles: it swings without repeating, but shows no chaos.", exponent
    ),
    undecided = if (anyNA(x$abundance)) {
      paste(ending_words("undecided"), "Give `period = 1` for the fixed point.")
    } else {
      paste(
        "The population had not settled when the steps ran out, and these are its mean numbers so",
        "far. Raise `steps`, or give `period = 1` for the fixed point."
      )
    }
  )
}

orbit_sentence <- function(x, total) {
  steps <- length(about(x)$totals)
  orbit <- if (steps == 1) {
    paste("equilibrium with a total of", total)
  } else {
    sprintf(
      "%s of %s, with a mean total of %s", if (about(x)$period == 1) "seasonal orbit" else "cycle",
      duration_words(steps, about(x)), total
    )
  }
  kind <- if (x$stable[1]) "a stable" else "an unstable"
  sprintf(
    "The population has %s %s.", if (abs(x$multiplier[1] - 1) <= 1e-9) "a neutral" else kind, orbit
  )
}

# The rows in order of share. If there is a `peak`, it comes first in the `columns`. Some shares
# may leave the population `unbounded`, and some may be `unsolved`.
yield_result <- function(x, columns, peak, unbounded, unsolved = FALSE) {
  kept <- which(!duplicated(columns$harvest))
  kept <- kept[order(columns$harvest[kept])]
  columns <- c(lapply(columns, `[`, kept), list(greatest = peak & kept == 1))
  new_result(columns, "yield", x, seasons = season_count(x), notes = c(
    if (unbounded) {
      "With a light harvest the population grows without limit, so no yield is the greatest."
    },
    if (unsolved) {
      "At some shares no equilibrium was found. Their yields are NA, and might be the greatest."
    }
  ))
}

#' @export
headline.fluxpop_yield <- function(x) {
  best <- x[x$greatest, ]
  random <- !is.null(x[["outcome"]])
  if (nrow(best) == 1) {
    paste(c(
      sprintf(
        "The greatest %s is %s every %s, from taking %s%% at each harvest.",
        if (random) "mean yield" else "yield",
        format(best$yield, digits = 5 - 2 * random, big.mark = big_mark()),
        sub("^1 ", "", duration_words(about(x)$seasons, about(x))),
        percent_text(best$harvest, 4 - random)
      ),
      if (isFALSE(best[["stable"]])) "That equilibrium is not stable, so the mean yield may differ."
    ), collapse = " ")
  }
}

# Among the `columns`, `season` holds the seasons' numbers.
bifurcation_result <- function(x, columns, rate) {
  columns$season <- as_factor(columns$season, model_seasons(x))
  new_result(columns, "bifurcation", x, rate = rate)
}

#' @export
headline.fluxpop_bifurcation <- function(x) {
  own <- !duplicated(x$value)
  kinds <- c(
    `dies out` = "dies out", unbounded = "grows without limit", chaotic = "is chaotic",
    `quasi-periodic` = "swings without repeating", undecided = "has not yet settled",
    fluctuates = "fluctuates"
  )[x$outcome[own]]
  kinds[x$outcome[own] == "undecided" & is.na(x$total[own])] <- "crashes too low to be followed"
  periods <- c(x)[["period"]][own]
  kinds[is.na(kinds)] <- ifelse(periods[is.na(kinds)] > 1, "cycles", "has an equilibrium")
  counts <- table(factor(kinds, unique(kinds)))
  sprintf(
    "Over %s of %s, the population %s.", plural(sum(own), "value"), quoted(about(x)$rate),
    enumerate(paste(names(counts), "for", counts, "of them"), 7)
  )
}
