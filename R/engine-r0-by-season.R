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
