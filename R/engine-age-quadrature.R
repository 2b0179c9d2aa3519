# The quadrature along one life in an age model. It integrates the rates themselves, on panels that
# end at every jump, so it does not depend on the model's grids.

# The mesh of a rate. If the model has none, one is fitted along the life that has this `age` at
# this `time`.
life_mesh <- function(x, name, meshes, time, age) {
  meshes[[name]] %||% list(error = 1e-9, age = fit_rates(function(ages) {
    rbind(age_rate(x, name, (time + ages - age) %% (x$period %||% 1), ages))
  }, c(0, x$max_age), 4000))
}

# A pole is a point at which a rate is infinite. The points in its panel are moved to the one at
# which the rate takes its mean over the panel.
off_poles <- function(points, mesh) {
  if (length(mesh$poles) == 0) {
    return(points)
  }
  pole <- match(findInterval(points, mesh$breaks, all.inside = TRUE), mesh$poles["panel", ])
  ifelse(is.na(pole), points, mesh$poles["node", pole])
}

# The ages at which one life meets a break in either rate, an age class or a season.
life_breaks <- function(x, meshes, time, age, until) {
  breaks <- c(x$bounds, unlist(lapply(meshes, function(mesh) mesh$age$breaks)))
  if (!is.null(x$period)) {
    times <- unlist(lapply(meshes, function(mesh) mesh$time$breaks))
    times <- unique(c(times, season_time(x, seq_along(x$seasons))) - time) %% x$period
    breaks <- c(breaks, age + outer(times, x$period * (0:((until - age) / x$period)), `+`))
  }
  breaks <- sort(unname(breaks[breaks > age & breaks < until - 1e-14 * x$max_age]))
  c(age, breaks[diff(c(age, breaks)) > 1e-14 * x$max_age], until)
}

# A Gauss rule whose `running` matrix gives the integrals from 0 to each node.
running_rule <- function(count) {
  rule <- gauss_rule(count)
  z <- 2 * rule$node - 1
  integrals <- outer(z, seq_len(count), function(z, k) (z^k - (-1)^k) / (2 * k))
  c(rule, list(running = integrals %*% solve(outer(z, seq_len(count) - 1, `^`))))
}

# Follows one life from a `time` and `age`. For each node of the Gauss `rule` on each panel it gives
# the `age`, `time` and `weight`, the two rates, the cumulative `hazard` and `births`, the age
# `from` which the panel runs, and the node's share of all deaths, `death`. A last node with no
# weight stands at the end. Panels are split wherever survival, or the chance of fewer than `brood`
# offspring, falls steeply. If given, `worth(time)` weights the births.
life_quadrature <- function(x, meshes, rule, time, age, until = x$max_age, brood = 0,
                            worth = NULL) {
  meshes <- sapply(names(x$rates), life_mesh, x = x, meshes, time, age, simplify = FALSE)
  breaks <- life_breaks(x, meshes, time, age, until)
  count <- length(rule$node)
  for (round in 1:40) {
    from <- breaks[-length(breaks)]
    width <- diff(breaks)
    ages <- rep(from, each = count) + c(outer(rule$node, width))
    times <- (time + (ages - age)) %% (x$period %||% 1) * !is.null(x$period)
    along <- Map(function(name, mesh) {
      rate <- age_rate(x, name, off_poles(times, mesh$time), off_poles(ages, mesh$age))
      if (name == "fertility" && !is.null(worth)) {
        rate <- rate * worth(times)
      }
      amounts <- matrix(rate * rep(width, each = count), count)
      gain <- c(rule$weight %*% amounts)
      before <- cumsum(c(0, gain))[seq_along(gain)]
      so_far <- pmax(rep(before, each = count) + c(rule$running %*% amounts), 0)
      list(rate = c(rate, 0), gain = gain, before = before, so_far = c(so_far, sum(gain)))
    }, names(meshes), meshes)
    births <- along$fertility
    steep <- along$mortality$before < 45 & width > 1e-13 * x$max_age & (along$mortality$gain > 2 |
      births$before < brood & births$gain > 2 + sqrt(births$before))
    if (!any(steep)) {
      break
    }
    breaks <- sort(c(breaks, from[steep] + outer(width[steep], 1:3 / 4)))
  }
  weight <- c(outer(rule$weight, width), 0)
  hazard <- along$mortality$so_far
  list(
    age = c(ages, until), time = c(times, times[which.max(ages)]), weight = weight,
    fertility = births$rate, mortality = along$mortality$rate, hazard = hazard,
    births = births$so_far, from = rep(from, each = count),
    death = proportions(replace(weight * along$mortality$rate, length(weight), 1) * exp(-hazard))
  )
}
