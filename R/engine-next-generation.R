# The matrices behind a matrix model's R0: the next-generation matrix, the renewal kernel and the
# cyclic matrix. Also the R0 of each season taken alone.

next_generation_of_periodic <- function(x) {
  offspring <- checked(.Call(C_next_generation, x))$offspring
  next_generation_result(x, offspring, numeric(length(offspring)))
}

kernel_of_periodic <- function(x, max_age) {
  need_split(x, "`renewal_kernel()`")
  each_age <- sum(lengths(projection_of(x)))
  ages <- if (is.null(max_age)) last_breeding_age(x, each_age) else check_count(max_age)
  check_limit(each_age * ages, "rows", "The result")
  stages <- model_stages(x)
  count <- length(stages)
  columns <- kernel_columns(model_seasons(x), stages[seq_len(count) %% count + 1], ages)
  kernel_result(x, columns, checked(.Call(C_renewal_kernel, x, ages))$offspring)
}

last_breeding_age <- function(x, each_age) {
  found <- .Call(C_last_breeding_age, x, ceiling(limits$rows / each_age))
  if (found$status == "diverges") {
    abort("diverges", "Some individuals breed for ever, so give a {.arg max_age}.")
  }
  checked(found)$age
}

cyclic_matrix_of_periodic <- function(x) {
  nodes <- stage_columns(x)
  count <- length(nodes$stage)
  check_limit(as.double(count)^2, "entries", "The matrix")
  labels <- paste0(if (season_count(x) > 1) paste0(nodes$season, ": "), nodes$stage)
  out <- matrix(0, count, count, dimnames = list(labels, labels))
  at <- entry_nodes(x)
  out[cbind(at$to, at$from)] <- entry_values(projection_of(x))
  out
}

r0_by_season_of_matrix <- function(x, effort) {
  need_split(x, "`r0_by_season()`")
  typical <- at_mean_rates(x)
  alone <- checked(.Call(C_r0_by_season, typical))$r0
  repeats <- vapply(projection_of(typical), function(a) identical(rownames(a), colnames(a)), NA)
  alone[!repeats] <- NA
  averaged <- NA_real_
  if (all(repeats)) {
    means <- lapply(model_parts(average_year(typical)), function(part) {
      list(Reduce(`+`, part) / length(part))
    })
    averaged <- checked(.Call(C_periodic_r0, means, FALSE))$value
  }
  true <- quietly(r0_of(x, effort), "immortal")
  r0_by_season_result(x, alone, true$r0, averaged, true$se, chain_of(x)$stationary)
}
