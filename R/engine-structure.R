# The stable structure and reproductive values of constant and periodic models.

# The stable state as in fp_eigen (src/core/cycle/cycle.h).
periodic_eigen <- function(x, gradient = FALSE) {
  checked_eigen(x, .Call(C_periodic_eigen, projection_of(x), gradient))
}

checked_eigen <- function(x, found) {
  classes <- setdiff(found$dominant, 0)
  if (length(classes) > 1) {
    groups <- vapply(utils::head(classes, 2), function(class) {
      first <- found$dominant == class & stage_columns(x)$season == model_seasons(x)[1]
      describe_stages(x, first)
    }, "")
    abort("not_unique", c(
      "The stable structure and sensitivities are not unique.",
      x = "{length(classes)} separate parts of the life cycle grow equally fast,
           such as those through {groups[1]} and through {groups[2]}.",
      i = "Analyse each part alone. {.fn growth_rate} and {.fn r0} still work."
    ))
  }
  checked(found)
}

# Checks the result of a `.Call` that needs a unique stable state. If there is none,
# periodic_eigen() gives the error that names the stages.
checked_stable <- function(x, found) {
  if (found$status == "not_unique") {
    periodic_eigen(x)
  }
  checked(found)
}

# The log of each season's total, repeated for each of its stages. It converts the scaling of
# fp_eigen to that of Bacaer (2009).
log_season_totals <- function(x, found) {
  excess <- log(found$growth) - found$log_cycle / season_count(x)
  rep(c(0, cumsum(excess))[seq_along(excess)], lengths(model_stages(x)))
}

structure_of_periodic <- function(x, effort, found = periodic_eigen(x)) {
  structure_result(x, found$right, found$left, log_season_totals(x, found))
}
