# The projection of an age model, and the conversions between its times and seasons.

# The season that starts at `start`: its name, or a time.
age_start <- function(x, start) {
  if (is.character(start) || is.factor(start)) {
    return(match_label(start, x$seasons, "start"))
  }
  if (!is_number(start)) {
    bad_argument(start, "start", "a time, or the name of a season")
  }
  seasons <- start * season_count(x) / (x$period %||% Inf)
  if (abs(seasons - round(seasons)) > 1e-8) {
    abort("argument", c(
      "{.arg start} must be the name of a season, or a time at which one starts.",
      i = "To start at time {format(start)}, give {.fn age_model} other {.arg seasons}."
    ))
  }
  round(seasons) %% season_count(x) + 1
}

# The season that is under way at each time.
age_season <- function(x, time) {
  floor(time * season_count(x) / (x$period %||% Inf) + 1e-9) %% season_count(x) + 1
}

season_time <- function(x, season) {
  (season - 1) * (x$period %||% 0) / season_count(x)
}

# The limit of values on three grids. Where a jump moves across the cells they settle unevenly, so
# the last change counts as error too.
grid_limit <- function(values) {
  found <- refine(function(i) values[[i]], 2, 0, c(1, 3), cautious = TRUE, silent = TRUE)
  changes <- pmax(abs(values[[3]] - values[[2]]), abs(values[[2]] - values[[1]]) / 4)
  list(value = found$value, error = found$error + changes)
}

project_of_age <- function(x, run) {
  refuse_options(x, run, c("by_generation", "reproductive_value", random_options))
  start <- age_start(x, run$start %||% 0)
  classes <- x$stages[[1]]
  interval <- run$interval %||% 1
  grids <- utils::tail(x$grids, 3)
  check_limit((needed_steps(run) + 1) * length(classes), "rows", "The projection")
  check_limit(
    ceiling(run$steps * interval / grids[[3]]$step), "times", "The projection", "steps of its grid"
  )
  initial <- stage_amounts(run$initial, classes, "initial")
  time <- rep(interval * (0:run$steps), each = length(classes))
  levels <- lapply(grids, function(grid) {
    checked(.Call(C_lexis_project, grid, list(
      initial = initial / max(initial, 1e-300), bounds = x$bounds / grid$step,
      first = as.integer((start - 1) * nrow(grid$fertility) / season_count(x) + 1),
      reports = run$steps + 1, interval = interval / grid$step
    )))
  })
  found <- projected_limit(x, grids, levels, time)
  logs <- found$logs + log(max(initial))
  error <- found$log_error + log(max(initial))
  columns <- list(
    time = time, season = as_factor(age_season(x, season_time(x, start) + time), x$seasons),
    stage = as_factor(rep_len(seq_along(classes), length(time)), classes)
  )
  lost <- !run$log && any(abs(logs[is.finite(logs)]) > 708)
  se <- if (run$log) ifelse(error > -Inf, exp(error - logs), 0) else exp(error)
  projection_result(
    x, run, columns, list(value = if (run$log) logs else exp(logs), lost = lost), list(se = se)
  )
}

# Extrapolates the projections on three grids, and gives the `logs` of the numbers and of their
# errors. Each grid's error in the growth rate is removed first, since it compounds.
projected_limit <- function(x, grids, levels, time) {
  rates <- lapply(grids, lexis_root, r0 = FALSE)
  rates[!is.finite(rates[[1]] + rates[[2]] + rates[[3]])] <- list(0)
  growth <- grid_limit(rates)
  late <- pmax(time - x$max_age, 0)
  logs <- Map(function(one, rate) one$numbers + (growth$value - rate) * late, levels, rates)
  top <- do.call(pmax, c(logs, -1e300))
  found <- grid_limit(lapply(logs, function(own) exp(own - top)))
  value <- ifelse(logs[[3]] > -Inf, pmax(found$value, exp(logs[[3]] - top) / 2), 0)
  generations <- 1 + time / mean_parent_age(grids[[3]], growth$value)
  noise <- (grid_noise(grids[[3]], TRUE) + 1e-12) * generations * (time > 0)
  cut_error <- exp(levels[[3]]$cut_error + (growth$value - rates[[3]]) * late - top)
  compounded <- value * expm1(growth$error * late + noise)
  error <- found$error + ifelse(value > 0, cut_error + compounded, 0)
  list(logs = log(value) + top, log_error = log(error) + top)
}
