# The data frame of stable_structure(), for every kind of model.

# Each argument has a figure for each row of stage_columns(). Abundances and reproductive values can
# leave the range of a double, so each comes with the log of a factor that is still to be applied:
# `log_total`, which is usually the log of the season's total, and `log_value`. `labels` are further
# columns that describe the rows. A simulation also gives `errors`: the standard errors of the
# `proportion`, `value` and `abundance`, before those factors, and the proportion's mean `square`.
structure_result <- function(x, proportion, value, log_total = 0, abundance = proportion,
                             log_value = -log_total, labels = NULL, errors = NULL, ...) {
  as_abundance <- function(figure) scale_by_log(figure, log_total, "abundance")
  as_value <- function(figure) scale_by_log(figure, log_value, "reproductive_value")
  figures <- list(
    proportion = proportion, abundance = as_abundance(abundance),
    reproductive_value = as_value(value)
  )
  spread <- if (!is.null(errors)) {
    list(
      sd = sqrt(pmax(errors$square - proportion^2, 0)), se = errors$proportion,
      reproductive_value_se = as_value(errors$value), abundance_se = as_abundance(errors$abundance)
    )
  }
  new_result(c(stage_columns(x), figures, labels, spread), "structure", x, ...)
}
