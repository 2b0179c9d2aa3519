# Growth, R0, generation time, structure, sensitivities and diagnosis of age models. Each is solved
# on grids over time and age, and extrapolated to an infinitely fine grid.

# The growth rate, or the log of R0.
lexis_root <- function(grid, r0, guess = NA) {
  checked(.Call(C_lexis_solve, grid, r0, guess, FALSE))$root
}

# Extrapolates `solve(grid)` to an infinitely fine grid. The model's three finest grids are used,
# unless the effort has a `tol` that they do not reach, or a `level` to match.
refine_ages <- function(x, solve, effort, size = function(value) max(abs(value)), ...) {
  top <- effort$level %||% (length(x$grids) - 1)
  fixed <- is.null(effort$tol) || !is.null(effort$level)
  refine(
    function(level) solve(age_grid(x, level)), 2, effort$tol %||% 0,
    c(top - 2, if (fixed) top else finest_level(x)), size,
    cautious = TRUE, silent = fixed, ...
  )
}

# The error that sampling the rates on a grid may leave in log R0, or in the growth rate.
grid_noise <- function(grid, r0, growth = 0) {
  (grid$noise + pulse_error(grid)) / ifelse(r0, 1, mean_parent_age(grid, growth))
}

# The error of a growth rate near zero is judged against 0.1 divided by the mean age of parents.
growth_size <- function(x) {
  at_least(0.1 / mean_parent_age(x$grids[[1]]))
}

age_answer <- function(x, r0, effort, log_divisor = 0) {
  guess <- NA
  noise <- 0
  found <- refine_ages(x, function(grid) {
    grid$fertility <- grid$fertility / exp(log_divisor)
    guess <<- lexis_root(grid, r0, guess)
    noise <<- grid_noise(grid, r0, if (r0) 0 else guess)
    guess
  }, effort, if (r0) function(log_r0) 1 else growth_size(x), noise = function() noise)
  value <- if (r0) exp(found$value) else found$value
  se <- (found$error + 1e-10) * if (r0) value else is.finite(value)
  root_numbers(value, "numerical", se)
}

growth_of_age <- function(x, method, effort) {
  growth_from(x, age_answer(x, FALSE, effort))
}

r0_of_age <- function(x, method, effort) {
  r0_from(x, age_answer(x, TRUE, effort))
}

divided_growth_age <- function(x, log_divisor, effort) {
  age_answer(x, FALSE, effort, log_divisor)$value
}

# It is found on each grid, since the errors of R0 and of growth largely cancel there.
generation_time_of_age <- function(x, definition, effort) {
  noise <- 0
  found <- refine_ages(x, function(grid) {
    guess <- NA
    growth <- function(log_divisor) {
      grid$fertility <- grid$fertility / exp(log_divisor)
      guess <<- lexis_root(grid, FALSE, guess)
      list(value = guess, se = 1e-11 / mean_parent_age(grid, guess))
    }
    r0 <- exp(lexis_root(grid, TRUE))
    time <- generation_time_from(x, r0, definition, effort, growth, 1e-11 * r0)
    noise <<- time$se + 2 * grid_noise(grid, TRUE) * time$value
    time$value
  }, effort, noise = function() noise)
  list(value = found$value, se = found$error)
}

# As linearise_any(). Slopes are taken on each of three grids, and then extrapolated.
linearise_age <- function(x, of, effort) {
  top <- length(x$grids) - 1
  linear <- linearise_any(x, of, list(level = top))
  span <- function(model) if (of == "lambda_cycle") cycle_length(model) else 1
  share <- linear$effect(1)[2]
  noise <- span(x) * grid_noise(
    replace(x$grids[[top + 1]], "noise", x$grids[[top + 1]]$noise + 1e-11), of == "r0",
    if (of == "r0") 0 else log(linear$value) / span(x)
  )
  utils::modifyList(linear, list(
    step = 5e-3, error = function(found) max(found$error) + found$gain * noise,
    coordinates = function(model) {
      root <- function(level) lexis_root(age_grid(model, level), of == "r0")
      span(model) * vapply(top - 2:0, root, 0)
    },
    # Where a parameter moves a jump across the cells, the slopes settle slowly and unevenly.
    effect = function(slopes) {
      found <- refine(function(i) slopes[i], 2, 0, c(1, 3), cautious = TRUE, silent = TRUE)
      c(found$value, found$error + abs(diff(slopes[2:3])) + share * abs(found$value))
    }
  ))
}

# The share of each column of cells that lies in each age class. A cell's ages are
# spread in a triangle, one step to either side.
class_shares <- function(x, grid) {
  lag <- seq_len(ncol(grid$fertility)) - 1
  z <- pmin(pmax(outer(-lag, x$bounds / grid$step, `+`), -1), 1)
  below <- z - z * abs(z) / 2
  below[, -1, drop = FALSE] - below[, -ncol(below), drop = FALSE]
}

# Sums over the cells of each age class and season, in the order of stage_columns().
# Values that are already means over a whole cell are `spread` over its ages in range.
class_sums <- function(x, grid, values, spread = FALSE) {
  shares <- class_shares(x, grid)
  if (spread) {
    shares <- shares / pmax(rowSums(shares), 1e-300)
  }
  season <- rep(seq_along(x$seasons), each = nrow(values) / length(x$seasons))
  c(t(rowsum(values, season) %*% shares))
}

lexis_state <- function(grid, r0) {
  found <- checked(.Call(C_lexis_solve, grid, r0, NA, TRUE))
  cells <- lapply(found[c("density", "value")], matrix, nrow(grid$fertility))
  c(cells, found[c("root", "newborn")])
}

age_columns <- function(x) {
  columns <- stage_columns(x)
  c(columns, list(
    time = (x$period %||% 0) * (as.integer(columns$season) - 1) / length(x$seasons),
    age = (x$bounds[-1] - diff(x$bounds) / 2)[columns$stage]
  ))
}

structure_of_age <- function(x, effort) {
  columns <- age_columns(x)
  by_season <- function(values) stats::ave(values, columns$season, FUN = sum)
  solve <- function(grid) {
    state <- lexis_state(grid, FALSE)
    times <- nrow(grid$fertility)
    first <- seq(1, times, by = times / length(x$seasons))
    at_start <- function(cells) {
      class_sums(
        x, grid, cells[first, , drop = FALSE] + cells[(first - 2) %% times + 1, , drop = FALSE]
      )
    }
    numbers <- at_start(state$density)
    worth <- at_start(state$density * state$value)
    each <- ifelse(
      numbers > 0, worth / numbers, at_start(state$value) / at_start(1 + 0 * state$value)
    )
    total <- by_season(numbers)[1]
    c(numbers / total, each * total / by_season(worth))
  }
  found <- matrix(pmax(refine_ages(x, solve, effort, by_part(2))$value, 0), ncol = 2)
  structure_result(
    x, found[, 1] / by_season(found[, 1]), found[, 2] / by_season(found[, 1] * found[, 2]),
    abundance = found[, 1], labels = columns[c("time", "age")]
  )
}

# Each rate's mean over each season and age class: fertility, then mortality.
entries_of_age <- function(x) {
  grid <- x$grids[[length(x$grids)]]
  mean_of <- function(rate) class_sums(x, grid, rate, TRUE) / class_sums(x, grid, 1 + 0 * rate)
  columns <- lapply(age_columns(x), rep, 2)
  c(columns, list(
    component = as_factor(rep(1:2, each = length(columns$age) / 2), c("fertility", "mortality")),
    value = c(mean_of(grid$fertility), mean_of(grid$mortality))
  ))
}

sensitivities_of_age <- function(x, of, effort) {
  found <- age_effects(x, of, effort)
  refined_sensitivities(x, ask(x, "as.data.frame"), found, measure_with_error(x, of, effort), of)
}

# The relative effects of a constant added to each row, and then of adding `change(grid)`.
age_effects <- function(x, of, effort, change = identity) {
  solve <- function(grid) {
    state <- lexis_state(grid, of == "r0")
    by_birth <- state$newborn * state$density / if (of == "r0") exp(state$root) else 1
    by_death <- -state$value * state$density
    flow <- colSums(by_birth * grid$fertility)
    total <- if (of == "r0") sum(flow) else sum(flow * (seq_along(flow) - 1) * grid$step)
    sums <- function(weight) {
      c(
        class_sums(x, grid, weight * by_birth), class_sums(x, grid, weight * by_death),
        class_sums(x, grid, weight * by_birth * change(grid)$fertility, TRUE),
        class_sums(x, grid, weight * by_death * change(grid)$mortality, TRUE)
      ) / total * if (of == "lambda_cycle") cycle_length(x) else 1
    }
    noise <<- abs(sums(burst_error(grid)))
    sums(1)
  }
  noise <- 0
  refine_ages(x, solve, effort, by_part(4), noise = function() noise)
}

diagnosis_of_age <- function(x) {
  rates <- list2DF(ask(x, "as.data.frame"))
  births <- rates[rates$component == "fertility" & rates$value > 0, ]
  nodes <- stage_columns(x)
  list(
    persistent = finding(
      age_answer(x, TRUE, list())$value > 0,
      "The life cycle closes: some of the newborn go on to breed.",
      "No birth leads to another: every lineage ends."
    ),
    reproductive = stage_finding(
      x, as.integer(nodes$stage) > max(as.integer(births$stage), 0),
      "Every age class can go on to breed.",
      "Post-reproductive, with no way to breed: %s."
    )
  )
}
