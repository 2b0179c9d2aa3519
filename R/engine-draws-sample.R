# Draws of the entries from a sample of individuals: the model's records, or its rates and `sizes`.

# The `design` that the core draws from, and the `layout` of the sample.
sample_source <- function(x, sizes, method) {
  need_split(x, "The sampling error")
  design <- if (is.null(sizes)) recorded_design(x) else size_design(x, sizes)
  layout <- sample_layout(x, design)
  needed <- needed_entries(x, layout)
  warn_of_unseen(x, layout, needed, method)
  if (method == "posterior") {
    design <- posterior_design(design, layout, needed)
  }
  list(kind = "sample", design = design, layout = layout, recorded = is.null(sizes))
}

resampled_entries <- function(source, count) {
  design <- source$design
  matrix(.Call(C_resample, design, count, !is.null(design[["hope"]]))$entries, ncol = count)
}

# Flags the entries that two models with the same `sizes` have in common: equal births, and the
# fates of a stage if all of them are equal.
common_entries <- function(layout, other) {
  if (length(layout$rate) != length(other$rate)) {
    return(FALSE)
  }
  same <- layout$rate == other$rate
  same & (layout$birth | !layout$column %in% layout$column[!same & !layout$birth])
}

recorded_design <- function(x) {
  if (is.null(records_of(x))) {
    abort("argument", c(
      "The model does not say how many individuals were observed.",
      i = "Give {.arg sizes}, or build it from field records with {.fn count_model}.",
      i = "For published standard errors, give {.arg se}. For draws from a Bayesian fit, give
           {.arg posterior}.",
      i = "A counted model loses its records in {.fn update}. In {.fn viability}, give the change as
           a function: {.code function(x) update(x, ...)}.",
      i = if (is_stochastic(x)) "For the error of the years alone, use {.code years = TRUE}."
    ))
  }
  records_of(x)
}

# Each column of survival is a stratum with a kind for each fate, death included. Its Poisson
# fertilities belong to a second stratum of one kind.
size_design <- function(x, sizes) {
  if (is.list(sizes) && length(sizes) != length(survival_of(x))) {
    abort(
      "shape",
      "{.arg sizes} has {length(sizes)} element{?s}, but the model has
       {plural(length(survival_of(x)), 'matrix', 'matrices')}."
    )
  }
  if (is.list(sizes) && !is.null(names(sizes))) {
    agree_labels(
      list(names(survival_of(x)), names(sizes)), function(i) c("The model", "Names of `sizes`")[i],
      "matrices"
    )
  }
  size <- unlist(Map(function(own, u) {
    if (length(own) == 1 && is.null(names(own))) {
      rep(check_count(own, arg = "sizes"), ncol(u))
    } else {
      stage_amounts(own, colnames(u), "sizes")
    }
  }, if (is.list(sizes)) sizes else list(sizes), survival_of(x)), use.names = FALSE)
  stages <- rep(stage_columns(x)$stage, year_count(x))
  bad <- which(size < 1 | size != round(size))[1]
  if (!is.na(bad)) {
    abort(
      "entry",
      "{.arg sizes} is {size[bad]} for stage {quoted(stages[bad])}; it must be a whole
       number, at least 1."
    )
  }
  deaths <- 1 - unlist(lapply(survival_of(x), colSums), use.names = FALSE)
  column <- rep(seq_along(size), unlist(lapply(survival_of(x), function(u) rep(nrow(u), ncol(u)))))
  fertility <- entry_values(fertility_of(x))
  survival <- entry_values(survival_of(x))
  born <- which(fertility > 0)
  lived <- which(survival > 0)
  stratum <- c(column[lived], which(deaths > 0), length(size) + seq_along(size))
  sorted <- order(stratum)
  kind <- order(sorted)[c(length(stratum) - length(size) + column[born], seq_along(lived))]
  design <- sample_design(
    c(size, size), stratum[sorted], c(survival[lived], deaths[deaths > 0], size)[sorted], kind,
    c(born, length(fertility) + lived), c(fertility[born], rep(1, length(lived))),
    rep(1:0, c(length(born), length(lived)))
  )
  known <- logical(2 * length(fertility))
  tally <- list(size = size, parents = size, known = known)
  c(design, list(entries = 2 * length(fertility), tally = tally))
}
