# What a builder may leave with a model of any kind, beside its matrices or rates. Each is optional
# plain data, so that saveRDS() keeps it and older models, which lack it, are still sound.
#
#   vital        The named rates, and the formulas that give the entries: see vital_of().
#   records      The sample from which the model was counted: see R/model-records.R.
#   errors       What else is known of the errors of the rates: see errors_of().
#   stage_table  The attributes of the stages: see stage_table().
#   cautions     What was assumed, left out or doubted when the model was built.

# NULL, or a list of `rates`, which are standard errors named by rate, and perhaps their
# `correlation`. It stands for the argument `se` of uncertainty() and viability().
errors_of <- function(x) {
  .subset2(x, "errors")
}

with_errors <- function(x, errors) {
  x$errors <- errors
  x
}

# The records and the errors describe the rates as they were estimated, and no others.
without_errors <- function(x) {
  x[c("records", "errors")] <- NULL
  x
}

errors_are_intact <- function(errors) {
  se <- errors[["rates"]]
  correlation <- errors[["correlation"]] %||% diag(length(se))
  all(
    is.double(se), rlang::is_named(se), is.finite(se), se >= 0, is.double(correlation),
    identical(dim(correlation), rep(length(se), 2)), abs(correlation) <= 1
  )
}

# NULL, or a data frame with the label of each `stage` and some of these attributes. The numeric
# ones are NA for a stage that has none, such as a seed bank among sizes.
stage_table <- function(x) {
  .subset2(x, "stage_table")
}

stage_measures <- c("size", "age")
stage_groups <- c("patch", "group", "sex")

with_stage_table <- function(x, table) {
  x$stage_table <- table
  x
}

stage_table_is_intact <- function(table, x) {
  all(
    is.data.frame(table), identical(table[["stage"]], unique(unlist(model_stages(x)))),
    names(table) %in% c("stage", stage_measures, stage_groups),
    vapply(table[names(table) %in% stage_measures], is.numeric, NA),
    vapply(table[names(table) %in% stage_groups], is.factor, NA)
  )
}

# NULL, or sentences named by the kind of warning that first gave them.
cautions_of <- function(x) {
  .subset2(x, "cautions")
}

# The model that `code` builds, keeping the warnings that the user is given meanwhile. That on
# survival is not kept, since diagnose() checks survival afresh.
keeping_cautions <- function(code) {
  heard <- NULL
  x <- withCallingHandlers(code, fluxpop_warning = function(warning) {
    kind <- sub("^fluxpop_warning_", "", class(warning)[1])
    if (kind != "survival") {
      heard <<- c(heard, stats::setNames(first_sentence(warning), kind))
    }
  })
  if (is.null(heard) || !is_model(x)) {
    return(x)
  }
  cautions <- c(cautions_of(x), heard)
  x$cautions <- cautions[!duplicated(cautions)]
  x
}

# A model `derived` from `x`, with the same stages, and with what still holds of `x`.
carried_over <- function(derived, x) {
  for (field in c("step", "subject", "stage_table", "cautions")) {
    derived[[field]] <- .subset2(x, field)
  }
  derived
}
