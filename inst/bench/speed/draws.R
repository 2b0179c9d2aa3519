# Draws of the rates.

model <- vital_model(
  list("young -> young" = ~ sj * f1, "adult -> young" = ~ sj * fa),
  list("young -> adult" = ~sa, "adult -> adult" = ~sa),
  list(sj = 0.3, sa = 0.55, f1 = 1.3, fa = 1.8)
)
posterior <- cbind(
  sj = rbeta(4000, 30, 70), sa = rbeta(4000, 55, 45), f1 = rgamma(4000, 65, 50),
  fa = rgamma(4000, 90, 50)
)

# The loop that users write. `...` goes to eigen().
by_hand <- function(...) {
  lambda <- numeric(nrow(posterior))
  for (i in seq_along(lambda)) {
    p <- posterior[i, ]
    a <- matrix(c(p[["sj"]] * p[["f1"]], p[["sa"]], p[["sj"]] * p[["fa"]], p[["sa"]]), 2)
    lambda[i] <- Re(eigen(a, ...)$values[1])
  }
  lambda
}

stopifnot(all.equal(c(attr(uncertainty(model, posterior = posterior), "replicates")), by_hand()))
ours <- seconds(uncertainty(model, posterior = posterior))
work <- "lambda for 4,000 posterior draws of 2 stages"
faster(work, "a loop of eigen()", ours, seconds(by_hand(), 3), 10)
faster(
  work, "a loop of eigen(symmetric = FALSE, only.values = TRUE)", ours,
  seconds(by_hand(symmetric = FALSE, only.values = TRUE), 3)
)
