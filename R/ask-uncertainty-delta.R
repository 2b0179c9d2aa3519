# The delta method, from published standard errors.
#
# `errors` describes some coordinates: their `value`, `se` and `correlation` (NULL if independent).
# `vary(x, value)` is the model at other values, and `gradient(x, of)` the derivatives of one of the
# measures of sensitivities().

# With `replicates`, also so many draws from the distribution that the interval stands for.
delta_interval <- function(task, errors, level, replicates = NULL) {
  exact <- is.character(task$statistic) && task$statistic %in% measures &&
    !(is_stochastic(task$x) && task$statistic == "entropy")
  gradient <- if (exact) {
    rbind(errors$gradient(task$x, task$statistic))
  } else {
    difference_gradient(task, errors)
  }
  effects <- gradient * rep(errors$se, each = nrow(gradient))
  linked <- if (is.null(errors$correlation)) effects else effects %*% errors$correlation
  se <- sqrt(pmax(rowSums(effects * linked), 0))
  at <- function(z) {
    estimate <- task$estimate
    ifelse(estimate > 0, estimate * exp(z * se / estimate), estimate + z * se)
  }
  if (!is.null(replicates)) {
    return(list(values = matrix(vapply(stats::rnorm(replicates), at, se), length(se))))
  }
  z <- stats::qnorm((1 + level) / 2)
  list(se = se, lower = at(-z), upper = at(z), failed = integer(length(se)))
}

# Central differences. A simulated statistic gets one seed throughout, and steps long enough to
# stand out from its noise.
difference_gradient <- function(task, errors) {
  step <- pmin(errors$se, abs(errors$value)) * if (is_stochastic(task$x)) 0.25 else 1e-4
  seed <- if (is_stochastic(task$x)) sample.int(.Machine$integer.max, 1) else 1L
  at <- function(i, by) {
    value <- cbind(replace(errors$value, i, errors$value[i] + by))
    found <- run_chunk(value, seed, values_of_variants, task, errors$vary)
    if (length(found$problems) > 0) {
      abort("argument", c(
        "{.arg statistic} fails when a rate changes a little, so it has no derivative.",
        x = "{found$problems}"
      ))
    }
    c(found$values)
  }
  slope <- function(i) (at(i, step[i]) - at(i, -step[i])) / (2 * step[i])
  matrix(vapply(seq_along(step), slope, task$estimate), length(task$estimate))
}

# The `errors` of delta_interval() for entries with standard errors. A change in an entry of a
# projection matrix changes its fertility and survival in proportion.
entry_errors <- function(x, se) {
  given <- given_errors(x, se)
  size <- sum(lengths(projection_of(x)))
  whole <- length(given$se) == size
  values <- entry_coordinates(x, if (whole) "lambda" else "r0")
  at <- which(given$se > 0)
  check_errors_have_rates(x, at[values[at] == 0], size)
  scaled <- function(value) replace(rep(1, length(values)), at, value / values[at])
  parts <- if (has_split(x)) entry_coordinates(x, "r0") else values
  list(
    value = values[at], se = given$se[at],
    correlation = checked_correlation(given$correlation, at, length(values)),
    vary = function(x, value) with_entries(x, parts * scaled(value)),
    gradient = function(x, of) {
      slopes <- sensitivities(x, of)$sensitivity
      if (whole && of == "r0") {
        both <- ifelse(parts > 0, slopes * parts, 0)
        return((both[at] + both[size + at]) / values[at])
      }
      rep_len(slopes, length(values))[at]
    }
  )
}

# `se` for every entry of the projection matrices or of both parts, and any `correlation`.
given_errors <- function(x, se) {
  fields <- c(components, "correlation", "covariance")
  if (!is.list(se) || is.data.frame(se) || !any(names(se) %in% fields)) {
    se <- list(projection = se)
  }
  forms <- list("projection", "fertility", "survival", c("fertility", "survival"))
  forms <- c(forms, lapply(forms, c, "correlation"), "covariance")
  if (anyDuplicated(names(se)) || !any(vapply(forms, setequal, NA, names(se)))) {
    abort("argument", c(
      "{.arg se} cannot hold {enumerate(quoted(names(se)))}.",
      i = "Give {.field projection}, or {.field fertility} and {.field survival}, with any
           {.field correlation}. Or give {.field covariance} alone."
    ))
  }
  if ("covariance" %in% names(se)) {
    return(covariance_errors(x, se$covariance))
  }
  parts <- if ("projection" %in% names(se)) "projection" else c("fertility", "survival")
  if (length(parts) == 2) {
    need_split(x, "`se` for fertility or survival")
  }
  errors <- lapply(parts, function(part) {
    if (part %in% names(se)) error_entries(x, se[[part]]) else 0 * entry_values(projection_of(x))
  })
  list(se = unlist(errors), correlation = se[["correlation"]])
}

error_entries <- function(x, se) {
  own <- projection_of(x)
  given <- as_matrices(se, "se", if (is_stochastic(x)) "environment" else "season")
  if (length(given) != length(own)) {
    abort("shape", "{.arg se} has {plural(length(given), 'matrix', 'matrices')}, but the model has
      {length(own)}.")
  }
  source <- function(i) c("The model", "`se`")[i]
  if (length(own) > 1) {
    agree_labels(list(unnumbered(names(own)), names(given)), source, "matrices")
  }
  for (i in seq_along(own)) {
    if (!identical(dim(given[[i]]), dim(own[[i]]))) {
      abort("shape", "Matrix {i} of {.arg se} is {nrow(given[[i]])} by {ncol(given[[i]])}, but the
        model's is {nrow(own[[i]])} by {ncol(own[[i]])}.")
    }
    for (side in 1:2) {
      labels <- list(unnumbered(dimnames(own[[i]])[[side]]), dimnames(given[[i]])[[side]])
      agree_labels(labels, source, "stages")
    }
  }
  entry_values(given)
}

covariance_errors <- function(x, covariance) {
  sizes <- sum(lengths(projection_of(x))) * seq_len(1 + has_split(x))
  check_symmetric(covariance, sizes, "covariance")
  se <- sqrt(pmax(diag(covariance), 0))
  if (any(covariance[se == 0, ] != 0)) {
    abort("entry", "The covariance in {.arg se} is impossible: an entry has a variance below 0, or
      a covariance without a variance.")
  }
  list(se = se, correlation = (covariance / outer(se, se))[se > 0, se > 0, drop = FALSE])
}

check_symmetric <- function(x, sizes, what) {
  if (!is.matrix(x) || !is.numeric(x) || !nrow(x) %in% sizes || nrow(x) != ncol(x)) {
    abort("shape", "The {what} in {.arg se} must be a square numeric matrix with
      {paste(unique(sizes), collapse = ' or ')} rows.")
  }
  if (!all(is.finite(x)) || !isSymmetric(unname(x), tol = 1e-8)) {
    abort("entry", "The {what} in {.arg se} must be finite and symmetric.")
  }
}

# The correlation among the entries `at`, out of `count`.
checked_correlation <- function(correlation, at, count) {
  if (is.null(correlation) || length(at) == 0) {
    return(NULL)
  }
  check_symmetric(correlation, c(length(at), count), "correlation")
  if (nrow(correlation) == count) {
    correlation <- correlation[at, at, drop = FALSE]
  }
  if (any(abs(diag(correlation) - 1) > 1e-8) || least_eigenvalue(correlation) < -1e-6) {
    abort("entry", "The correlations in {.arg se} are impossible: they need ones on the diagonal,
      and no negative eigenvalue.")
  }
  correlation
}

check_errors_have_rates <- function(x, empty, size) {
  if (length(empty) > 0) {
    entry <- take_rows(valued_columns(x), (empty[1] - 1) %% size + 1)
    abort("entry", c(
      "{.arg se} gives an error to a rate of 0, from {quoted(entry$from)} to {quoted(entry$to)}.",
      i = "Like the model's, its columns must be the stages of origin."
    ))
  }
}

# The coordinates of delta_interval() for rates with published errors. Each is an amount added to a
# rate, in every season and environment.
rate_errors <- function(x, se) {
  given <- if (is.list(se)) se else list(rates = se)
  se <- check_amounts(given$rates, "se")
  typical <- at_mean_rates(x)
  system <- rate_system(typical)
  rates <- vapply(rlang::names2(se), match_rate, "", unique(system$rate), USE.NAMES = FALSE)
  if (anyDuplicated(rates) || !all(names(given) %in% c("rates", "correlation"))) {
    abort("argument", "{.arg se} must name each rate once, and may add a {.field correlation}.")
  }
  if (!is.null(given$correlation)) {
    source <- function(i) c("Names of `se`", "Rows of its correlation")[i]
    agree_labels(list(rates, rownames(given$correlation)), source, "rates")
  }
  centre <- c(tapply(mean_rates(typical, system), system$rate, mean)[rates])
  centre <- unname(ifelse(centre == 0, se, centre))
  list(
    value = centre, se = unname(se),
    correlation = checked_correlation(given$correlation, seq_along(se), length(se)),
    vary = function(x, value) {
      moved <- which(value != centre)
      for (i in moved) {
        change <- list(plus = value[[i]] - centre[[i]])
        x <- with_trial_rate(x, rates[i], chosen_cases(x, NULL, NULL), change, i < max(moved))
      }
      x
    },
    gradient = function(x, of) {
      found <- sensitivities(x, of, by = "rate")
      own <- (found[["parameter"]] %||% "mean") == "mean"
      unname(c(tapply(found$sensitivity[own], found$rate[own], sum)[rates]))
    }
  )
}

# Whether `se` gives errors by rate. Named numbers do, unless the names are those of the matrices of
# a model with one stage.
names_rates <- function(se, x) {
  if (is.list(se)) {
    return("rates" %in% names(se))
  }
  is.null(dim(se)) && rlang::is_named(se) && !all(names(se) %in% names(projection_of(x)))
}
