#' @export
headline.fluxpop_rate_sensitivities <- function(x) {
  top <- x[which.max(abs(x$elasticity)), ]
  if (nrow(top) == 1 && is.finite(top$elasticity) && top$elasticity != 0) {
    sprintf(
      "Of these, %s matters most: raising it by 1%% would %s %s by about %s%%.", rate_words(top),
      if (top$elasticity > 0) "raise" else "lower", measure_name(about(x)$of),
      format(abs(top$elasticity), digits = 2)
    )
  }
}

rate_words <- function(row, noun = NULL) {
  paste(c(
    if (isTRUE(row[["parameter"]] == "sd")) "sd of" else noun, quoted(row$rate),
    if (isTRUE(row[["season"]] != "all")) paste("in season", quoted(row$season))
  ), collapse = " ")
}

#' @export
headline.fluxpop_stochastic_elasticities <- function(x) {
  total <- about(x)$variation
  if (nrow(x) == about(x)$rows && !is.na(total$value)) {
    sprintf(
      "The total effect of variation, the sum of all variability elasticities, is %s (se %s).",
      format(total$value, digits = 4), format(total$se, digits = 2)
    )
  }
}

second_derivative_result <- function(x, pairs, value, se = 0 * value, notes = NULL) {
  new_result(
    c(
      paired_columns(entry_columns(average_year(x)), pairs$first, pairs$second),
      list(second_derivative = value, se = se)
    ),
    "second_derivatives", x,
    notes = notes, main = "second_derivative"
  )
}
