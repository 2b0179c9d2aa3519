# The mean yield of a harvest in a random environment. Every share meets the same years.

yield_of_random <- function(x, stages, seasons, harvest, initial, effort) {
  run <- shared_run(x, initial, "`sustainable_yield()`")
  taken <- harvested_nodes(x, stages, seasons)
  # Even a complete harvest leaves a tiny share, from which the catch can be worked out.
  taking <- function(share) replace(run, "kept", list(pmax(1 - share * taken, 1e-30)))
  at <- function(share) random_yield_at(x, taking(share), taken, share, effort)
  unharvested <- at(0)
  if (unharvested$outcome == "dies out") {
    refuse_any_yield(x, initial)
  }
  most <- if (run$given && has_crowded_formulas(x)) {
    collapsing_share(function(share) at(share)$outcome != "dies out", 8)
  } else {
    model <- future_model(x)
    collapsing_share(function(share) rare_futures_trend(x, taking(share), effort, model) >= 0, 12)
  }
  shares <- seq(0, most, length.out = if (is.null(harvest)) 21 else 6)
  grid <- c(list(unharvested), map_cases(shares[-1], at))
  best <- greatest_mean_yield(at, grid)
  rows <- c(if (!is.null(best)) list(best), if (is.null(harvest)) grid else map_cases(harvest, at))
  names <- c("harvest", "yield", "se", "total", "total_se", "harvest_se", "outcome")
  columns <- lapply(rlang::set_names(names), function(name) unlist(lapply(rows, `[[`, name)))
  lacking <- vapply(Filter(function(case) is.na(case$yield), c(grid, rows)), `[[`, "", "outcome")
  result <- yield_result(
    x, columns, !is.null(best), "unbounded" %in% lacking, "undecided" %in% lacking
  )
  warn_of_cases(x, result$outcome, effort)
  result
}

random_yield_at <- function(x, run, taken, share, effort) {
  found <- long_run_case(x, run, effort)
  caught <- colSums(share * taken / run$kept * found$means[seq_along(taken), , drop = FALSE])
  total <- mean_totals(x, found)
  list(
    harvest = share, yield = mean(caught), se = batch_se(caught), total = mean(total),
    total_se = batch_se(total), harvest_se = 0, outcome = found$outcome, batches = caught
  )
}

# Finds the greatest yield near the best point of the `grid`. The error of that harvest is the error
# of the yield's slope, divided by its curvature.
greatest_mean_yield <- function(at, grid) {
  field <- function(cases, name) vapply(cases, `[[`, 0, name)
  shares <- field(grid, "harvest")
  if (anyNA(field(grid, "yield"))) {
    return(NULL)
  }
  top <- which.max(field(grid, "yield"))
  best <- grid[[top]]
  if (best$harvest == 1 && at(0.999)$yield <= best$yield) {
    return(best)
  }
  tol <- 1e-3 * max(shares)
  stats::optimize(function(share) {
    found <- at(share)
    best <<- if (isTRUE(found$yield > best$yield)) found else best
    -found$yield
  }, shares[c(max(top - 1, 1), min(top + 1, length(grid)))], tol = tol)
  reach <- min(max(shares) / 20, best$harvest, 1 - best$harvest)
  sides <- lapply(best$harvest + c(-reach, reach), at)
  curvature <- 2 * best$yield - sum(field(sides, "yield"))
  shift <- reach / 2 * batch_se(sides[[2]]$batches - sides[[1]]$batches) / curvature
  replace(best, "harvest_se", sqrt((tol / 3)^2 + if (isTRUE(curvature > 0)) shift^2 else reach^2))
}
