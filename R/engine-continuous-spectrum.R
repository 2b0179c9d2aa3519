# Floquet multipliers: the eigenvalues of what a period does to the numbers in each stage. They are
# found as exponents, so that none is too small to hold.

# Each class's exponents: complex logs of the multipliers for cycle_length(), from the largest down.
# Those lost in rounding are -Inf. `rounding` bounds its effect on the first two.
floquet_exponents <- function(classes, level) {
  found <- lapply(classes, function(x) {
    if (!is_steady(x)) {
      return(periodic_exponents(x, level))
    }
    cells <- x$pieces[[1]][, 1]
    a <- matrix(cells[cell_rows(x, "birth")] - cells[cell_rows(x, "loss")], length(x$labels))
    values <- rate_spectrum(a)
    list(values = values * cycle_length(x), rounding = 1e-15 * sum(abs(a)) * cycle_length(x))
  })
  values <- unlist(lapply(found, `[[`, "values"))
  list(values = values[order(-Re(values))], rounding = max(vapply(found, `[[`, 0, "rounding")))
}

# Where individuals drift through many stages, eigen() misses even the first eigenvalue. The core
# does not, but it needs the diagonal shifted, which costs slow rates their precision beside fast
# ones. So its answer is used only where the two disagree.
rate_spectrum <- function(a) {
  values <- eigen(a, only.values = TRUE)$values + 0i
  shift <- max(-diag(a), 0)
  found <- checked(.Call(C_cycle_spectrum, list(pmax(a + diag(shift, nrow(a)), 0))))
  shifted <- complex(real = found$real, imaginary = found$imaginary) * exp(found$log_scale) - shift
  if (abs(max(Re(values)) - max(Re(shifted))) > 1e-11 * sum(abs(a))) shifted else values
}

# Rescales the stages, as the core does, so that rounding does not decide the spectrum.
balanced_steps <- function(steps, stable) {
  unit <- matrix(sqrt(stable$right) / sqrt(stable$left), ncol = length(steps))
  overlap <- colSums(matrix(stable$right * stable$left, ncol = length(steps)))
  if (max(stable$left) > 1e6 * min(overlap) && all(is.finite(log(unit)))) {
    steps <- lapply(seq_along(steps), function(n) {
      steps[[n]] * outer(1 / unit[, n %% length(steps) + 1], unit[, n])
    })
    stable$right <- stable$right / c(unit)
    stable$left <- stable$left * c(unit)
  }
  list(steps = steps, right = stable$right, left = stable$left)
}

is_steady <- function(x) {
  all(vapply(x$pieces, identical, NA, x$pieces[[1]][, 1, drop = FALSE]))
}

# The exponents of one class with periodic rates. The stable structure is projected out after each
# short span, before rounding can swamp the other directions.
periodic_exponents <- function(x, level) {
  size <- length(x$labels)
  times <- if (size > 1) short_spans(x) else range(x$times)
  spans <- seq_along(times[-1])
  found <- propagate(x, level, matrix(diag(size), size, size * length(spans)), times)
  scales <- matrix(found$log_scale, size)
  top <- apply(scales, 2, max)
  steps <- lapply(spans, function(n) {
    own <- found$value[, size * (n - 1) + seq_len(size), drop = FALSE]
    own * rep(exp(scales[, n] - top[n]), each = size)
  })
  stable <- checked(.Call(C_periodic_eigen, steps, FALSE))
  first <- stable$log_cycle + sum(top)
  rounding <- 1e-14 * (length(spans) * 2^level + mean_rate_scale(x) * time_span(x))
  if (size == 1) {
    return(list(values = first + 0i, rounding = rounding))
  }
  stable <- balanced_steps(steps, stable)
  without_stable <- function(product, n) {
    own <- size * (n %% length(spans)) + seq_len(size)
    left <- stable$left[own] / sum(stable$left[own] * stable$right[own])
    product - stable$right[own] %o% c(left %*% product)
  }
  rest <- without_stable(diag(size), 0)
  shrink <- numeric(length(spans))
  for (n in spans) {
    rest <- without_stable(stable$steps[[n]] %*% rest, n)
    shrink[n] <- max(abs(rest), 1e-300)
    rest <- rest / shrink[n]
  }
  values <- eigen(rest, only.values = TRUE)$values[-size] + 0i
  logs <- log(Mod(values)) + sum(log(shrink)) + sum(top)
  list(
    values = c(first, complex(
      real = replace(logs, Mod(values) < 1e-11 | min(shrink) < 1e-13, -Inf), imaginary = Arg(values)
    )),
    rounding = rounding + 1e-15 * (sum(1 / shrink) + 1 / Mod(values[1]))
  )
}

# Times that cut the period into spans that are short, and over which the rates add up to little.
short_spans <- function(x) {
  sizes <- vapply(x$pieces, function(series) max(rowSums(abs(series))), 0) * diff(x$breaks)
  count <- min(ceiling(sum(sizes) / 2), 96)
  busy <- c(0, cumsum(sizes / sum(sizes) + 1e-9))
  cuts <- stats::approx(busy / max(busy), x$breaks, seq_len(count - 1) / count)$y
  merge_breaks(c(cuts, time_span(x) * (0:count) / count))
}

# The exponents on the finest grid that the first two need, and the `gap` between those two.
refined_exponents <- function(x, tol) {
  classes <- class_models(x)
  last <- NULL
  found <- refine_rates(x, function(level) {
    last <<- floquet_exponents(classes, level)
    c(Re(last$values), -Inf)[1:2]
  }, tol, function(value) 1 + 1e8 * min(last$rounding, 1))
  scale <- mean_rate_scale(x) * cycle_length(x)
  error <- sum(found$error, na.rm = TRUE) + 2 * length(x$labels) * x$misfit * scale
  c(last, list(gap = -diff(found$value), error = error))
}

damping_of_continuous <- function(x, effort) {
  found <- refined_exponents(x, effort$tol)
  error <- found$error + found$rounding
  ratio <- if (found$gap <= min(error, 1e-6)) 1 else exp(found$gap)
  exact <- ratio == Inf || (found$error == 0 && found$rounding < 1e-10)
  damping_result(x, ratio, if (exact) 0 else ratio * error, notes = c(
    if (ratio == Inf && is.finite(found$gap)) {
      sprintf("The ratio is too large to hold: its log is %s.", format(found$gap, digits = 6))
    }
  ))
}

eigenvalues_of_continuous <- function(x) {
  values <- refined_exponents(x, 1e-9)$values
  lost <- Re(values) == -Inf
  angle <- replace(Im(values), lost, 0)
  spectrum_result(x, list(
    real = cos(angle) * !lost, imaginary = sin(angle) * (abs(angle) != pi),
    log_scale = replace(Re(values), lost, 0), angle = angle
  ))
}
