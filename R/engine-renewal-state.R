# Stable births of a renewal model, and what follows from them. With b the births and v a newborn's
# value, every answer is a sum of terms v(t) K(t, x) b(t - x) / lambda^x (Bacaer 2009, eq. 21).

# For each entry of the kernel, its `age` and the rows of stage_columns() that it leads `from` and
# `to`.
kernel_nodes <- function(x) {
  nodes <- split(seq_len(sum(lengths(x$stages))), stage_columns(x)$season)
  columns <- kernel_columns(x$seasons, unname(nodes), length(x$kernel[[1]]))
  list(age = columns$age, from = as.integer(columns$from), to = as.integer(columns$to))
}

discounted_kernel <- function(x, log_lambda, divisor = 1) {
  x$kernel <- lapply(x$kernel, function(ages) {
    Map(function(k, age) exp(log(k) - log_lambda * age - log(divisor)), ages, seq_along(ages))
  })
  if (max(entry_values(x$kernel)) == Inf) {
    checked(list(status = "range"))
  }
  x
}

# The matrix model whose stages are the births of the last few steps, the latest first.
recent_births <- function(x) {
  widths <- vapply(x$kernel, function(ages) sum(vapply(ages, ncol, 0)), 0)
  check_limit(max(widths), "stages", "The matrix of recent births")
  check_limit(sum(widths^2), "entries", "The matrix of recent births")
  projection <- Map(function(ages, rows) {
    births <- do.call(cbind, ages)
    shift <- diag(1, rows - nrow(births), ncol(births))
    `dimnames<-`(rbind(births, shift), list(seq_len(rows), seq_len(ncol(births))))
  }, x$kernel, c(widths[-1], widths[1]))
  periodic_from(list(projection = projection, step = x[["step"]]), x$seasons)
}

# The smaller of two cycles of `matrices` that have the kernel's lines of descent: that of recent
# births, or that of generations. Each kind of newborn in each season has its `node` in it.
renewal_cycle <- function(x) {
  sizes <- lengths(x$stages)
  if (.Call(C_renewal_entries, x$kernel) >= sum(sizes)^2) {
    return(list(matrices = list(renewal_generation(x)), node = seq_len(sum(sizes))))
  }
  matrices <- projection_of(recent_births(x))
  ends <- cumsum(vapply(matrices, ncol, 0L))
  list(matrices = matrices, node = sequence(sizes, ends %% max(ends) + 1))
}

# The `log_lambda` and `r0` that make the kernel stationary, one of which is left neutral, and the
# logs of `births` and of a newborn's `value`. Their product is the share of lines of descent that
# pass through that birth. By entry, `effect` is the log of v(t) b(t - x) / (r0 lambda^x), and
# `flow` the same times the entry.
renewal_state <- function(x, r0 = FALSE) {
  root <- solve_renewal(x$kernel, r0)
  if (r0) {
    check_r0_is_finite(root, "sensitivities")
  } else if (root == -Inf) {
    checked(list(status = "dies_out"))
  }
  state <- if (r0) list(log_lambda = 0, r0 = root) else list(log_lambda = root, r0 = 1)
  cycle <- renewal_cycle(discounted_kernel(x, state$log_lambda, state$r0))
  found <- checked(.Call(C_periodic_eigen, cycle$matrices, FALSE))
  totals <- cumsum(log(found$growth) - mean(log(found$growth)))
  totals <- rep(rep_len(totals, season_count(x)), lengths(x$stages))
  births <- log(found$right[cycle$node]) + totals
  value <- log(found$left[cycle$node]) - totals
  at <- kernel_nodes(x)
  effect <- value[at$to] + births[at$from] - state$log_lambda * at$age - log(state$r0)
  flow <- exp(effect + log(entry_values(x$kernel)))
  # Each step of a line lies between two births.
  scale <- sum(flow * at$age) / season_count(x)
  c(state, at, list(
    births = births, value = value - log(scale), effect = effect - log(scale), flow = flow / scale
  ))
}

structure_of_renewal <- function(x, effort) {
  state <- renewal_state(x)
  columns <- stage_columns(x)
  top <- pmax(stats::ave(state$births, columns$season, FUN = max), -1e300)
  share <- exp(state$births - top)
  total <- stats::ave(share, columns$season, FUN = sum)
  first <- (top + log(total))[total > 0][1]
  worth <- log(sum(state$flow) / season_count(x))
  structure_result(
    x, share / pmax(total, 1),
    abundance = as.double(state$births > -Inf), log_total = state$births - first,
    value = as.double(state$value > -Inf), log_value = state$value + first - worth,
    notes = "These are births in each season, and the value of a newborn.", births = TRUE
  )
}

sensitivities_of_renewal <- function(x, of, effort) {
  columns <- entries_of_renewal(x)
  names(columns)[names(columns) == "offspring"] <- "value"
  found <- if (of == "entropy") kernel_entropy_gradient(x) else kernel_gradient(x, of)
  sensitivity_result(x, of, columns, found[c("sensitivity", "elasticity")], found$notes)
}

kernel_gradient <- function(x, of) {
  state <- renewal_state(x, of == "r0")
  steps <- if (of == "lambda") 1 else season_count(x)
  share <- if (of == "r0") 1 / sum(state$flow) else steps / season_count(x)
  logs <- state$effect + log(share) + log(state$r0) + steps * state$log_lambda
  list(
    sensitivity = scale_by_log(as.double(logs > -Inf), logs, "sensitivity"),
    elasticity = share * state$flow
  )
}

# Ageing is certain and so adds no entropy. The model of recent births therefore has the kernel's
# own.
kernel_entropy_gradient <- function(x) {
  renewal_state(x)
  model <- recent_births(x)
  found <- entropy_gradient(model)
  births <- unlist(Map(function(a, born) row(a) <= born, projection_of(model), lengths(x$stages)))
  relative <- rep_len(found$relative, length(births))[births]
  list(
    sensitivity = found$gradient[births], elasticity = entry_values(x$kernel) * relative,
    notes = found$notes
  )
}

entropy_of_renewal <- function(x, effort) {
  state <- renewal_state(x)
  used <- state$flow > 0
  flow <- state$flow[used] / season_count(x)
  chance <- state$flow[used] / stats::ave(state$flow[used], state$from[used], FUN = sum)
  entropy_result(
    x, abs(sum(flow * log(chance))), sum(flow * log(entry_values(x$kernel)[used])), state$log_lambda
  )
}

genealogy_of_renewal <- function(x, effort) {
  state <- renewal_state(x)
  columns <- entries_of_renewal(x)
  step <- log(columns$offspring) - state$log_lambda * state$age
  chain <- function(logs, given, other) {
    replace(exp(step + logs[other] - logs[given]), logs[given] == -Inf, NA)
  }
  genealogy_result(x, columns[names(columns) != "offspring"], nodes = "births", list(
    forward = chain(state$value, state$from, state$to),
    backward = chain(state$births, state$to, state$from),
    weight = exp(state$births + state$value)[state$from]
  ))
}

solve_renewal <- function(kernel, r0) {
  checked(.Call(C_renewal_solve, kernel, r0))$value
}
