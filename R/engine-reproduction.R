reproduction_of_matrix <- function(x, run) {
  variances <- branching_variances(x, run$offspring, "`lifetime_reproduction()`")
  lives <- lives_of(x, run, "`lifetime_reproduction()`", linear = FALSE)
  if (isTRUE(lives$varying)) {
    check_drawn_survival(x, apply(matrix(lives$sums, lives$nodes), 1, max))
  }
  lives$kept <- 1 / pmax(lives$sums, 1)
  places <- length(lives$sums)
  # The `labels` of each row, and its three moments and `terms` chances as `values`.
  solve <- function(lives, terms) {
    check_limit(terms * places, "rows", "The distribution")
    found <- checked(.Call(
      C_lifetime_offspring, lives, lives$births, rep_len(variances, places), terms
    ))
    values <- split(c(found$moments, found$chances), gl(terms + 3, places))
    rows <- life_rows(x, run, lives, values)
    list(
      labels = rows[setdiff(names(rows), names(values))],
      values = unname(do.call(cbind, rows[names(values)]))
    )
  }
  answer <- if (isFALSE(run$distribution)) offspring_moments else offspring_chances
  answer(x, run, lives, solve)
}

offspring_moments <- function(x, run, lives, solve) {
  found <- solve(lives, 1)
  columns <- central_moments(found$values)
  errors <- life_errors(lives, columns, function(lives) central_moments(solve(lives, 1)$values))
  new_result(c(found$labels, columns, errors), "reproduction", x, notes = c(
    if (Inf %in% columns$mean) "Inf marks those who may live and breed for ever.",
    if (anyNA(columns$skewness)) "Skewness is NA where the number of offspring is certain.",
    life_notes(x, run, lives)
  ))
}

central_moments <- function(raw) {
  mean <- raw[, 1]
  variance <- raw[, 2] - mean^2
  variance[which(variance < 1e-13 * raw[, 2])] <- 0
  third <- raw[, 3] - 3 * mean * variance - mean^3
  skewness <- ifelse(variance > 0, third / variance^1.5, NA_real_)
  endless <- mean == Inf
  list(
    mean = mean, variance = replace(variance, endless, Inf),
    skewness = replace(skewness, endless, Inf), none = raw[, 4]
  )
}

offspring_chances <- function(x, run, lives, solve) {
  last <- run$distribution
  terms <- if (isTRUE(last)) 64 else last + 1
  repeat {
    found <- solve(lives, terms)
    left <- apply(chance_columns(found, terms)$more, 1, max)
    if (!isTRUE(last) || left[terms] < 1e-10 || terms > 1e4) {
      break
    }
    terms <- min(4 * terms, 1e4 + 1)
  }
  kept <- if (isTRUE(last)) min(which(left < 1e-10), terms) else terms
  chances <- lapply(chance_columns(found, kept), c)
  columns <- c(
    lapply(found$labels, rep, each = kept),
    list(offspring = rep(seq_len(kept) - 1L, nrow(found$values))), chances,
    life_errors(lives, chances, function(lives) chance_columns(solve(lives, kept), kept))
  )
  new_result(columns, "offspring_distribution", x, notes = life_notes(x, run, lives))
}

# Matrices with a row for each of the first `terms` numbers of offspring.
chance_columns <- function(found, terms) {
  chances <- t(found$values[, 3 + seq_len(terms), drop = FALSE])
  list(probability = chances, more = pmax(1 - matrix(apply(chances, 2, cumsum), terms), 0))
}
