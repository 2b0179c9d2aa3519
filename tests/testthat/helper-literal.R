# The papers' formulas, written out with dense matrices. Equation numbers are
# those of Bacaer (2009).

spectral_radius <- function(x) max(Mod(eigen(x, only.values = TRUE)$values))

# The positions of each season's stages among all of them.
season_blocks <- function(matrices) {
  sizes <- vapply(matrices, ncol, 0L)
  unname(split(seq_len(sum(sizes)), rep(seq_along(sizes), sizes)))
}

# Eq. 5.
literal_c <- function(matrices) {
  blocks <- season_blocks(matrices)
  out <- matrix(0, sum(lengths(blocks)), sum(lengths(blocks)))
  for (t in seq_along(matrices)) {
    out[blocks[[t %% length(blocks) + 1]], blocks[[t]]] <- matrices[[t]]
  }
  out
}

# The product of `count` seasons' matrices, starting with season `first`.
literal_product <- function(matrices, first = 1, count = length(matrices)) {
  season <- function(t) matrices[[(t - 1) %% length(matrices) + 1]]
  product <- diag(ncol(season(first)))
  for (t in first - 1 + seq_len(count)) {
    product <- season(t) %*% product
  }
  unname(product)
}

literal_lambda <- function(matrices) {
  spectral_radius(literal_product(matrices))^(1 / length(matrices))
}

perron_vector <- function(x) {
  found <- eigen(x)
  vector <- Re(found$vectors[, which.max(Re(found$values))])
  vector / sum(vector)
}

# Eq. 2 (Caswell & Trevisan) and eq. 4 (Lesnoff et al.), for season t.
literal_eq2 <- function(matrices, t) {
  cycle <- literal_product(matrices, t)
  v <- perron_vector(t(cycle))
  w <- perron_vector(cycle)
  t(literal_product(matrices, t + 1, length(matrices) - 1)) %*%
    outer(v, w) / sum(v * w)
}

literal_eq4 <- function(matrices, t) {
  cycle <- literal_product(matrices)
  v <- perron_vector(t(cycle))
  w <- perron_vector(cycle)
  t(literal_product(matrices, t + 1, length(matrices) - t)) %*%
    (outer(v, w) / sum(v * w)) %*% t(literal_product(matrices, 1, t - 1))
}

# Eq. 8. Block row and column t hold the newborn of season t.
literal_eq8 <- function(model) {
  columns <- season_blocks(model$projection)
  rows <- season_blocks(lapply(model$projection, t))
  births <- losses <- matrix(0, sum(lengths(rows)), sum(lengths(rows)))
  for (t in seq_along(rows)) {
    following <- columns[[t %% length(rows) + 1]]
    births[rows[[t]], columns[[t]]] <- model$fertility[[t]]
    losses[rows[[t]], columns[[t]]] <- -model$survival[[t]]
    losses[rows[[t]], following] <-
      losses[rows[[t]], following] + diag(length(following))
  }
  births %*% solve(losses)
}

# The derivative of `measure` in every entry of a list of matrices, by a
# second-order difference that never makes an entry negative.
finite_differences <- function(matrices, measure, h = 1e-6) {
  here <- measure(matrices)
  unlist(lapply(seq_along(matrices), function(t) {
    vapply(seq_along(matrices[[t]]), function(at) {
      moved <- function(by) {
        matrices[[t]][at] <- matrices[[t]][at] + by
        measure(matrices)
      }
      (4 * moved(h) - moved(2 * h) - 3 * here) / (2 * h)
    }, 0)
  }))
}

# The stochastic growth rate as the expected log growth in step `depth` + 1,
# summed over every run of environments. It converges as structure is forgotten.
enumerated_growth <- function(model, depth) {
  matrices <- model$projection
  x <- matrix(1, ncol(matrices[[1]]), length(matrices))
  last <- seq_along(matrices)
  chance <- model$chain$stationary
  for (step in 0:depth) {
    x <- proportions(x, 2)
    x <- do.call(cbind, lapply(matrices, function(a) a %*% x))
    chance <- c(chance * model$chain$transition[last, , drop = FALSE])
    last <- rep(seq_along(matrices), each = length(last))
  }
  sum(chance * log(colSums(x)))
}

literal_environments <- function(model, steps) {
  count <- length(model$environments)
  path <- rep(sample.int(count, 1, prob = model$chain$stationary), steps)
  for (t in seq_len(steps)[-1]) {
    path[t] <- sample.int(count, 1, prob = model$chain$transition[path[t - 1], ])
  }
  path
}

# One chain, with each stage's numbers held as a logarithm so that none is lost.
literal_markov_growth <- function(model, steps) {
  logs <- lapply(model$projection, function(a) t(log(unname(a))))
  x <- numeric(ncol(logs[[1]]))
  for (environment in literal_environments(model, steps)) {
    terms <- logs[[environment]] + x
    top <- pmax(terms[cbind(max.col(t(terms), "first"), seq_along(x))], -1e300)
    x <- top + log(colSums(exp(terms - rep(top, each = length(x)))))
  }
  max(x) / steps
}

# Eq. 27, through C, whose chain spends 1 / m of its time in each season.
literal_entropy <- function(matrices) {
  whole <- literal_c(matrices)
  lambda <- literal_lambda(matrices)
  flow <- whole * outer(perron_vector(t(whole)), perron_vector(whole))
  flow <- flow / sum(flow)
  log(lambda) - sum((flow * log(whole))[whole > 0])
}

literal_r0 <- function(fertility, survival) {
  projection <- Map(`+`, fertility, survival)
  spectral_radius(literal_eq8(mget(c("projection", "fertility", "survival"))))
}
