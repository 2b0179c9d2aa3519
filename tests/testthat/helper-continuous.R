vector_births <- function(t) matrix(c(0, 9, 10 * (1 + 0.8 * cos(2 * pi * t)), 0), 2)

vector_disease <- function(...) continuous_model(vector_births, diag(c(6, 12)), 1, ...)

wet_and_dry <- function(switching = mat("-1 1; 2 -2"), ...) {
  continuous_model(
    mats("0 3; 0 0", "0 .2; 0 0"), mats("1.2 0; -.3 .5", ".8 0; -.7 .4"),
    switching = switching, ...
  )
}

resonant_ages <- function(swing, ...) {
  births <- function(t, age) 1.5 * (1 + swing * cos(2 * pi * t)) * dgamma(age, 100, 100)
  age_model(births, function(t, age) 0.3, 3, 1, ...)
}

literal_expm <- function(a) {
  halvings <- max(0, ceiling(log2(sum(abs(a)))) + 4)
  out <- term <- diag(nrow(a))
  for (n in 1:12) {
    term <- term %*% a / (n * 2^halvings)
    out <- out + term
  }
  for (i in seq_len(halvings)) out <- out %*% out
  out
}

# The solution of dX/dt = rates(t) X from the identity, by Runge-Kutta.
literal_flow <- function(rates, from, to, steps = 1000) {
  h <- (to - from) / steps
  x <- diag(nrow(rates(from)))
  for (t in from + h * (seq_len(steps) - 1)) {
    middle <- rates(t + h / 2)
    k1 <- rates(t) %*% x
    k2 <- middle %*% (x + h / 2 * k1)
    k3 <- middle %*% (x + h / 2 * k2)
    x <- x + h / 6 * (k1 + 2 * k2 + 2 * k3 + rates(t + h) %*% (x + h * k3))
  }
  x
}

literal_table_growth <- function(birth, loss, lengths) {
  steps <- Map(function(b, l, h) literal_expm(h * (b - l)), birth, loss, lengths)
  log(spectral_radius(literal_product(steps))) / sum(lengths)
}
