# What an age-structured model in continuous time is: its rates, its checks and its outline.

# A rate at pairs of times and ages, checked.
age_rate <- function(x, name, time, age) {
  rate <- x$rates[[name]]
  if (!is.function(rate) && !is_number(rate)) {
    bad_argument(rate, name, "a function of time and age, or a number")
  }
  values <- if (is.function(rate)) rate(time, age) else rate
  if (!(is.numeric(values) || is.logical(values)) || !length(values) %in% c(1, length(age))) {
    abort("shape", "{.arg {name}} must return a number for each of the {length(age)} ages it is
      given, but its result is {describe_value(values)}.")
  }
  bad <- which(!is.finite(values) | values < 0)[1]
  if (!is.na(bad)) {
    abort("entry", "{.arg {name}} is {format(values[[bad]])} at time {format(time[bad])} and age
      {format(age[bad])}; it must be finite and at least 0.")
  }
  rep_len(as.double(values), length(age))
}

#' @export
is_intact.fluxpop_age <- function(x) {
  sound <- function(grid, level) {
    shape <- grid_shape(x, level)
    .Call(C_first_bad_matrix, grid[c("fertility", "mortality")]) == 0 && all(
      c(dim(grid$fertility), dim(grid$mortality)) == c(shape$times, shape$ages),
      identical(grid$step, shape$step), is_number(grid$noise), grid$noise >= 0
    )
  }
  bounds <- x[["bounds"]]
  all(
    is_positive(x[["max_age"]]), is_positive(x[["widest"]]), is.null(x[["environments"]]),
    is.double(bounds), diff(bounds) > 0, bounds[1] == 0,
    abs(bounds[length(bounds)] / x$max_age - 1) < 1e-12,
    lengths(x[["stages"]]) == length(bounds) - 1, length(x[["grids"]]) >= 3,
    is_positive(x[["tol"]] %||% 1)
  ) && all(mapply(sound, x$grids, seq_along(x$grids) - 1))
}

#' @export
traits.fluxpop_age <- function(x) {
  new_traits("age", continuous = TRUE, stage = "age class", panelled = FALSE)
}

#' @export
outline.fluxpop_age <- function(x) {
  c(
    sprintf(
      "An age-structured model in continuous time, up to age %s, with %s.", format(x$max_age),
      if (is.null(x$period)) "constant rates" else paste("a period of", format(x$period))
    ),
    label_line("Seasons", x$seasons)
  )
}
