# The data frames and sentences of next-generation matrices, entropy, genealogy and generation time.

# The newborn of a season are in the stages of the next.
newborn_columns <- function(x) {
  stages <- stage_columns(x)$stage
  sizes <- lengths(model_stages(x))
  list(
    season = as_factor(rep(seq_along(sizes), c(sizes[-1], sizes[1])), model_seasons(x)),
    stage = stages[(seq_along(stages) + sizes[1] - 1) %% length(stages) + 1]
  )
}

next_generation_result <- function(x, offspring, se, born = newborn_columns(x)) {
  count <- length(born$stage)
  new_result(
    list(
      from_season = rep(born$season, each = count), from = rep(born$stage, each = count),
      to_season = rep(born$season, count), to = rep(born$stage, count), offspring = offspring,
      se = se
    ), "next_generation", x,
    notes = if (max(offspring) == Inf) "Inf marks parents who may breed for ever.",
    main = "offspring"
  )
}

kernel_result <- function(x, columns, offspring) {
  new_result(c(columns, list(offspring = offspring)), "renewal_kernel", x, main = "offspring")
}

entropy_result <- function(x, entropy, potential, log_lambda, se = c(0, 0, 0)) {
  new_result(
    list(
      entropy = entropy, potential = potential, log_lambda = log_lambda, se = se[1],
      potential_se = se[2], log_lambda_se = se[3]
    ),
    "entropy", x
  )
}

genealogy_result <- function(x, columns, figures, nodes = "stages") {
  figures <- lapply(figures, function(p) replace(p, is.nan(p), NA))
  new_result(
    c(columns, figures), "genealogy", x,
    notes = if (anyNA(figures, recursive = TRUE)) {
      paste(
        "NA marks", nodes, "that no lasting line of descent leaves (forward) or enters (backward)."
      )
    },
    main = "forward"
  )
}

#' @export
headline.fluxpop_generation_time <- function(x) {
  if (!is.finite(x$generation_time)) {
    return(NULL)
  }
  span <- function(steps) duration_words(steps, about(x), 4)
  interval <- about(x)$interval
  if (is.null(interval)) {
    return(sprintf("A generation takes %s.", span(x$generation_time)))
  }
  paste(collapse = " ", c(
    if (is.finite(interval)) {
      sprintf(
        "The mean generation interval, from one infection to those that it causes, is %s%s.",
        span(interval), if (x$definition != "cohort") " (definition = \"cohort\")" else ""
      )
    },
    sprintf("The figure below, %s, is %s.", span(x$generation_time), switch(x$definition,
      r0 = "the time in which cases multiply by R0",
      parent_age = "the mean time since the infectors of new cases were infected"
    ))
  ))
}
