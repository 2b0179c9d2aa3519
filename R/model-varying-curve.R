# Each draw of a varying rate is its quantile at a standard normal variable. These tables give that
# curve to src/core/formula/rate_curve.h.

curve_reach <- 8.5
curve_tolerance <- 1e-9

# Chebyshev's points in a cell, and the places between where the error peaks.
curve_nodes <- (1 - cos(pi * (1:6 - 0.5) / 6)) / 2
curve_checks <- (1 - cos(pi * c(0, 2, 3, 4, 6) / 6)) / 2

# The scale on which a rate is smooth in its normal. A very narrow one is normal within rounding.
natural_link <- function(rate) {
  if (rate$distribution == "normal" || rate$sd <= 1e-6 * min(abs(rate$mean - rate$bounds))) {
    return("identity")
  }
  if (is.finite(rate$bounds[2])) "logit" else "log"
}

# The rate at the normals z, on the log or logit scale.
linked_quantile <- function(rate, z, link) {
  if (link == "logit") {
    shapes <- abs(rate$mean - rate$bounds) / diff(rate$bounds) *
      ((widest_sd(rate$mean, rate$bounds) / rate$sd)^2 - 1)
    low <- z < stats::qnorm(stats::pbeta(0.5, shapes[1], shapes[2]))
    z[low] <- beta_logit(z[low], shapes[1], shapes[2])
    z[!low] <- -beta_logit(-z[!low], shapes[2], shapes[1])
    return(z)
  }
  spread <- (rate$sd / rate$mean)^2
  log(rate$mean) + if (rate$distribution == "lognormal") {
    sqrt(log1p(spread)) * z - log1p(spread) / 2
  } else {
    log(spread) + log_quantile(z, 1 / spread, lgamma(1 + 1 / spread), gamma_functions)
  }
}

beta_logit <- function(z, a, b) {
  log_x <- log_quantile(z, a, log(a) + lbeta(a, b), beta_functions, b)
  log_x - log1p(-exp(log_x))
}

gamma_functions <- function() list(q = stats::qgamma, p = stats::pgamma, d = stats::dgamma)

beta_functions <- function() list(q = stats::qbeta, p = stats::pbeta, d = stats::dbeta)

# Near 0 the distribution function is x^shape / exp(constant), which serves where x underflows.
# Elsewhere a step of Newton's method mends R's quantiles, which lose digits in the far tails.
log_quantile <- function(z, shape, constant, family, ...) {
  found <- (stats::pnorm(z, log.p = TRUE) + constant) / shape
  for (lower in c(TRUE, FALSE)) {
    own <- found > -60 & (z < 0) == lower
    wanted <- stats::pnorm(-abs(z[own]), log.p = TRUE)
    x <- suppressWarnings(family()$q(exp(wanted), shape, ..., lower.tail = lower))
    got <- family()$p(x, shape, ..., lower.tail = lower, log.p = TRUE)
    step <- (wanted - got) * exp(got - family()$d(x, shape, ..., log = TRUE)) / x
    found[own] <- log(x) + if (lower) step else -step
  }
  found
}

cell_places <- function(within, cells) {
  curve_reach * (2 * outer(within, seq_len(cells) - 1, `+`) / cells - 1)
}

# A column of coefficients for each cell.
fit_cells <- function(values) {
  solve(outer(curve_nodes, 0:5, `^`), values)
}

unlinked <- function(y, link, bounds) {
  switch(link,
    log = exp(y),
    logit = bounds[1] + diff(bounds) * stats::plogis(y)
  )
}

# With `slopes`, the derivatives in the mean and the sd too. `error` is the greatest that was found,
# relative to the rate's distance from its bounds.
rate_curve_table <- function(rate, name, slopes = FALSE) {
  if (rate$distribution == "bernoulli") {
    return(list(link = "step", threshold = stats::qnorm(rate$mean, lower.tail = FALSE), error = 0))
  }
  if (rate$distribution == "uniform") {
    return(uniform_curve(rate))
  }
  link <- natural_link(rate)
  if (link == "identity") {
    line <- function(level, slope) cbind(c(level, 0, 0, 0, 0, 0) + slope * c(-1, 2, 0, 0, 0, 0))
    return(list(
      link = link, reach = 1, y = line(rate$mean, rate$sd), by_mean = line(1, 0),
      by_sd = line(0, 1), error = 0
    ))
  }
  for (cells in 2^(5:16)) {
    table <- fitted_curve(rate, link, cells)
    if (isTRUE(table$error <= curve_tolerance)) {
      return(c(table, if (slopes) curve_slopes(rate, link, table$link, cells)))
    }
  }
  abort("distribution", c(
    "The distribution of the rate {quoted(name)} is too extreme to draw accurately.",
    i = "Lower its {.arg sd}. For all or nothing, use a {.val bernoulli} rate."
  ))
}

# Each cell holds the way from the nearer end of the range, so that no draw can pass that end.
uniform_curve <- function(rate, cells = 512) {
  upper <- seq_len(cells) > cells / 2
  from_end <- function(within) {
    z <- cell_places(within, cells)
    stats::pnorm(-abs(z)) * ifelse(upper[col(z)], -1, 1)
  }
  share <- fit_cells(from_end(curve_nodes))
  between <- function(ends) diff(ends) * share + rbind(ends[1 + upper], matrix(0, 5, cells))
  list(
    link = "identity", reach = curve_reach, y = between(rate_range(rate)),
    by_mean = between(c(1, 1)), by_sd = between(c(-1, 1) * sqrt(3)),
    error = max(abs(outer(curve_checks, 0:5, `^`) %*% share / from_end(curve_checks) - 1))
  )
}

# The rate itself is tabulated where that is accurate, which spares an exp() in each draw.
fitted_curve <- function(rate, link, cells) {
  y <- linked_quantile(rate, cell_places(curve_nodes, cells), link)
  exact <- linked_quantile(rate, cell_places(curve_checks, cells), link)
  powers <- outer(curve_checks, 0:5, `^`)
  table <- list(reach = curve_reach, lower = rate$bounds[1], width = diff(rate$bounds))
  plain <- fit_cells(unlinked(y, link, rate$bounds))
  value <- unlinked(exact, link, rate$bounds)
  room <- pmin(value - rate$bounds[1], rate$bounds[2] - value)
  error <- max(abs(powers %*% plain - value) / room)
  if (isTRUE(error <= curve_tolerance)) {
    return(c(table, list(link = "identity", y = plain, error = error)))
  }
  y <- fit_cells(y)
  # Beyond 750 on these scales, a rate is at its bound in double precision.
  error <- abs(powers %*% y - exact) / ifelse(abs(exact) > 750, 1e6 * abs(exact), 1)
  c(table, list(link = link, y = y, error = max(error)))
}

# Central differences, in steps that are small beside the way to an impossible distribution.
curve_slopes <- function(rate, link, tabulated, cells) {
  z <- cell_places(curve_nodes, cells)
  slack <- 3e-5 * (1 - (rate$sd / widest_sd(rate$mean, rate$bounds))^2)
  slope <- function(field, by) {
    ends <- lapply(rate[[field]] + c(-by, by), function(value) {
      y <- linked_quantile(replace(rate, field, value), z, link)
      if (tabulated == link) y else unlinked(y, link, rate$bounds)
    })
    fit_cells((ends[[2]] - ends[[1]]) / (2 * by))
  }
  list(
    by_mean = slope("mean", slack * min(abs(rate$mean - rate$bounds))),
    by_sd = slope("sd", slack * rate$sd)
  )
}
