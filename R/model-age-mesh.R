# Integrating an age model's rate over the cells of a grid. A mesh cuts the ages, and the period,
# into panels on which the rate is smooth, so that no jump, pulse or pole depends on the grid.

# The mesh of each rate that has one, by the rate's name.
rate_meshes <- function(x) {
  Filter(Negate(is.null), lapply(rlang::set_names(names(x$rates)), rate_mesh, x = x))
}

# The meshes for `age` and `time`, and the relative `error` of integrals on them. NULL if the rate's
# rough places move with the seasons.
rate_mesh <- function(x, name) {
  spans <- c(age = x$max_age, time = x$period)
  # The rate along one axis, in a row for each of some `lines` across the other.
  along <- function(axis, lines) {
    function(points) rate_table(x, name, axis, lines, points)
  }
  mesh_of <- function(axis, lines) {
    probes <- if (!is.function(x$rates[[name]])) 1 else if (is.null(x$period)) 5e4 else 4000
    fit <- fit_rates(along(axis, lines), c(0, spans[[axis]]), probes)
    fit[c("breaks", "poles")]
  }
  if (is.null(x$period)) {
    return(list(age = mesh_of("age", 0), error = 1e-10))
  }
  points <- lapply(c(age = 0.7548776662466927, time = 0.5698402909980532), function(stride) {
    (seq_len(5e4) * stride) %% 1
  })
  values <- age_rate(x, name, x$period * points$time, x$max_age * points$age)
  lines <- function(axis) {
    spans[[axis]] * points[[axis]][c(1:10, which.max(values), which.min(values))]
  }
  mesh <- list(age = mesh_of("age", lines("time")))
  mesh$time <- mesh_of("time", c(lines("age"), within_panels(mesh$age, 0.45, 30)))
  if (length(mesh$time$breaks) > 5) {
    mesh$age <- mesh_of("age", c(lines("time"), within_panels(mesh$time, 0.45, 30)))
  }
  # The mesh is tested on other lines, where splitting its panels must leave the integrals as they
  # are.
  mesh$error <- 1e-8 + sum(mapply(function(axis, other) {
    rate <- along(axis, c(spans[[other]] * scattered(40), within_panels(mesh[[other]], 0.7, 60)))
    sums <- lapply(list(NULL, within_panels(mesh[[axis]], 0.4, Inf)), function(cuts) {
      rule <- mesh_rule(mesh[[axis]], cuts)
      rate(rule$node) %*% rule$weight
    })
    sum(abs(sums[[1]] - sums[[2]])) / max(sum(sums[[1]]), 1e-300)
  }, names(spans), rev(names(spans))))
  if (mesh$error < 1e-6) {
    return(mesh)
  }
  if (length(c(mesh$age$poles, mesh$time$poles)) > 0) {
    warn("tolerance", c(
      "{.arg {name}} is infinite somewhere, and changes abruptly at an age that moves with time.",
      i = "The numerical error may be larger than {.field se} says. Cap the rate with {.fn pmin}."
    ))
  }
  NULL
}

# A row for each of `lines`, and a column for each of the `points` on an axis.
rate_table <- function(x, name, axis, lines, points) {
  across <- rep(lines, length(points))
  points <- rep(points, each = length(lines))
  matrix(
    if (axis == "age") age_rate(x, name, across, points) else age_rate(x, name, points, across),
    length(lines)
  )
}

# A point in each panel that is not tiny, up to `most` of them.
within_panels <- function(mesh, share, most) {
  widths <- diff(mesh$breaks)
  points <- (mesh$breaks[-1] - share * widths)[widths > 1e-5 * sum(widths)]
  points[round(seq(1, length(points), length.out = min(most, length(points))))]
}

# Gauss-Legendre nodes and weights on (0, 1), from the eigenvectors of the Jacobi matrix.
gauss_rule <- function(count) {
  k <- seq_len(count - 1)
  jacobi <- diag(0, count)
  jacobi[cbind(k + 1, k)] <- k / sqrt(4 * k^2 - 1)
  found <- eigen(jacobi, symmetric = TRUE)
  list(node = (1 + found$values) / 2, weight = found$vectors[1, ]^2)
}

# The `node`s and `weight`s of a mesh whose panels are also split at `cuts`. A piece that is a
# small part of its panel needs few, and a panel at a pole has its own.
mesh_rule <- function(mesh, cuts) {
  ends <- sort(unique(c(mesh$breaks, cuts[cuts < max(mesh$breaks)])))
  from <- ends[-length(ends)]
  width <- diff(ends)
  panel <- findInterval(from, mesh$breaks)
  pole <- match(panel, mesh$poles["panel", ])
  share <- width / diff(mesh$breaks)[panel]
  count <- ifelse(is.na(pole), c(2, 4, 8)[1 + (share > 1 / 32) + (share > 1 / 3)], 0)
  node <- mesh$poles["node", pole[count == 0]]
  weight <- width[count == 0]
  for (n in setdiff(count, 0)) {
    rule <- gauss_rule(n)
    node <- c(node, rep(from[count == n], each = n) + outer(rule$node, width[count == n]))
    weight <- c(weight, outer(rule$weight, width[count == n]))
  }
  list(node = pmin(node, max(mesh$breaks) * (1 - 2e-16)), weight = weight)
}

# A cell's mean is over its time step, and over ages spread in a triangle one step to either side.
mesh_means <- function(x, name, mesh, shape) {
  ages <- mesh_rule(mesh$age, shape$step * seq_len(shape$ages))
  times <- list(node = 0, weight = shape$step)
  if (!is.null(mesh$time)) {
    times <- mesh_rule(mesh$time, shape$step * seq_len(shape$times - 1))
  }
  lag <- pmin(floor(ages$node / shape$step), shape$ages - 2)
  older <- pmin(ages$node / shape$step - lag, 1)
  row <- pmin(floor(times$node / shape$step), shape$times - 1)
  means <- matrix(0, shape$ages, shape$times)
  for (part in split(seq_along(lag), (seq_along(lag) * as.double(length(row))) %/% 5e5)) {
    rates <- rate_table(x, name, "age", times$node, ages$node[part])
    sums <- t(rowsum(rates * times$weight, row)) * ages$weight[part] / shape$step^2
    at <- unique(lag[part]) + 1
    means[at, ] <- means[at, ] + rowsum(sums * (1 - older[part]), lag[part], FALSE)
    means[at + 1, ] <- means[at + 1, ] + rowsum(sums * older[part], lag[part], FALSE)
  }
  t(means)
}

# What the errors of a mesh may leave in log R0. Deaths at a pole count for the births after it.
mesh_noise <- function(x, name, mesh, grid) {
  hazard <- mean_hazard(grid)
  births <- grid$step * colMeans(grid$fertility) * exp(-hazard)
  total <- max(sum(births), 1e-300)
  poles <- mesh$age$poles
  cell <- pmin(round(poles["node", ] / grid$step) + 1, length(births))
  in_time <- sum(mesh$time$poles["error", ]) / cycle_length(x)
  if (name == "fertility") {
    lived <- sum(poles["error", ] * exp(-hazard[cell])) + in_time * grid$step * sum(exp(-hazard))
    return(mesh$error + lived / total)
  }
  later <- rev(cumsum(rev(births)))[cell] * (poles["node", ] < (1 - 1e-6) * x$max_age)
  (mesh$error * sum(births * hazard) + sum(pmin(poles["error", ], 1) * later)) / total +
    in_time * mean_parent_age(grid)
}
