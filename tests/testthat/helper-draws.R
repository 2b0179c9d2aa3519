# Young and adults both breed, and the newborn must survive to be counted.
bird <- function() {
  vital_model(
    list("young -> young" = ~ sj * f1, "adult -> young" = ~ sj * fa),
    list("young -> adult" = ~sa, "adult -> adult" = ~sa),
    list(sj = 0.3, sa = 0.55, f1 = 1.3, fa = 1.8)
  )
}

bird_draws <- function() {
  data.frame(
    sj = c(0.26, 0.34, 0.28, 0.32), sa = c(0.58, 0.52, 0.56, 0.54), f1 = c(1.1, 1.5, 1.6, 1),
    fa = c(1.9, 1.7, 1.8, 1.8)
  )
}

# The otter, with three times its births in good years and none in bad ones.
boom_and_bust <- function() {
  otter <- example_model("otter")
  births <- fertility_of(otter)[[1]]
  random_model(
    fertility = list(good = 3 * births, bad = 0 * births), survival = rep(survival_of(otter), 2)
  )
}

replicates_of <- function(...) {
  c(attr(uncertainty(...), "replicates"))
}

draws_from <- function(x, ..., count = 4000) {
  draw_rates(error_source(x, ...), count)
}

# Each row of `values` has this mean and sd, as far as so many draws can tell.
expect_moments <- function(values, mean, sd) {
  values <- matrix(values, length(mean))
  expect_within_se(rowMeans(values), sd / sqrt(ncol(values)), mean)
  expect_close(apply(values, 1, stats::sd), sd, 0.06)
}
