# Warnings for a model that is valid, but can hardly be what was meant.

# Gives any warnings for a matrix model, and returns it.
warn_if_implausible <- function(x) {
  warn_of_dead_stage(x)
  if (!has_split(x) && !is_sparse(x) && any(vapply(projection_of(x), looks_like_counts, NA))) {
    warn("implausible", c(
      "Every entry is a whole number, and some are too large for a chance of survival.",
      i = "A matrix holds rates for one individual. For counts of fates, use {.fn count_model}.
           Divide percentages by 100."
    ))
  }
  warn_if_barren(x, "Check for a missing transition, and that columns are the stages of origin.")
  x
}

warn_if_barren <- function(x, advice) {
  if (has_split(x) && is_barren(average_year(x))) {
    warn_of_zero_r0(advice)
  }
}

# Whether one bare matrix would get none of these warnings. It is quicker than building the model.
is_plausible <- function(a) {
  !looks_like_counts(a) && !any(is_death_label(dimnames(a)[[1]]))
}

warn_of_dead_stage <- function(x) {
  stages <- unique(unlist(model_stages(x)))
  dead <- stages[is_death_label(stages)]
  if (length(dead) > 0) {
    warn("implausible", c(
      "The model has a stage called {quoted(dead[1])}, whose members count as population.",
      i = "Leave out its row and column: those who go to no stage have died. For counts of fates,
           use {.fn count_model}."
    ))
  }
}

# Whether there are births, but none that can lead to another.
is_barren <- function(year) {
  if (is_sparse(year)) {
    births <- lengths(lapply(fertility_of(year), sparse_values))
    return(any(births > 0) && all(sparse_breeders(year) == 0))
  }
  .Call(C_is_barren, year)$barren
}

warn_of_zero_r0 <- function(advice) {
  warn("implausible", c("No birth can lead to another, so R0 is 0.", i = "{advice}"))
}

warn_of_implausible_rates <- function(x) {
  warn_of_dead_stage(x)
  sizes <- cell_sizes(x)
  births <- rate_pattern(x, "birth", sizes) + 0
  barren_with <- function(moves) {
    is_barren(unchecked_model(list(projection = births + moves, fertility = births)))
  }
  moves <- rate_pattern(x, "loss", sizes)
  if (barren_with(moves)) {
    warn_of_zero_r0(if (barren_with(t(moves))) {
      "Check for a missing move between stages, and that columns are the parents' stages."
    } else {
      "It would with `t(loss)`: a move from stage j to stage i belongs in `loss[i, j]`."
    })
  }
}
