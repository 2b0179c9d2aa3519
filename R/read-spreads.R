# Rates that a table gives with a standard deviation. With a distribution they become varying().
# Without one they stay fixed, and a warning shows the call that lets them vary.

spread_words <- list(
  sd = c("sd", "stdev", "stddev", "standarddeviation"), distribution = c("distribution", "dist"),
  autocorrelation = "autocorrelation", lower = c("lower", "min", "minimum"),
  upper = c("upper", "max", "maximum")
)

# The numbers in the `text` of some cells, with NA for a blank.
cell_numbers <- function(text, place, what, decimal, separator) {
  type <- cell_types(cbind(as.character(text)))
  bad <- which(type %in% c("text", "bracket"))[1]
  if (!is.na(bad)) {
    abort("entry", "The {what} for {place[bad]} is {quoted(text[bad])}, not a number.")
  }
  at <- which(type == "number")
  where <- function(i) place[at[i]]
  replace(rep(NA_real_, length(text)), at, parse_numbers(text[at], decimal, separator, where))
}

names_distribution <- function(text) {
  !plain_label(text) %in% c(NA, "", "na", "none", "fixed", "constant")
}

# The named list of `rates`, in which those with a distribution vary. `cells` has the `place` of
# each, and its text for each of `spread_words`. Any sd left over is in the attribute `sd`.
with_spreads <- function(rates, cells, decimal, separator) {
  force(rates)
  drawn <- names_distribution(cells$distribution)
  numbers <- lapply(rlang::set_names(setdiff(names(spread_words), "distribution")), function(what) {
    text <- cells[[what]] %||% character(length(drawn))
    # A fixed rate has no use for the others, and its sd may be any remark.
    text[!drawn & (what != "sd" | cell_types(cbind(text)) != "number")] <- ""
    cell_numbers(text, cells$place, what, decimal, separator)
  })
  for (i in which(drawn)) {
    rates[[i]] <- withCallingHandlers(
      tabled_rate(rates[[i]], cells$distribution[i], lapply(numbers, `[`, i)),
      fluxpop_error = function(error) {
        abort("distribution", parent = error, "The rate {quoted(names(rates)[i])}, at
          {cells$place[i]}, cannot vary as the table says.")
      }
    )
  }
  idle <- which(!drawn & (numbers$sd != 0 | cell_types(cbind(cells$sd)) == "text"))
  structure(rates, sd = stats::setNames(numbers$sd[idle], names(rates)[idle]))
}

tabled_rate <- function(mean, distribution, numbers) {
  known <- names(supports)[match(plain_label(distribution), plain_label(names(supports)))]
  given <- Filter(Negate(is.na), numbers[c("sd", "autocorrelation")])
  given$mean <- as_vital_rate(mean, "mean")
  bounds <- c(numbers$lower, numbers$upper)
  # A table may repeat the range that a distribution has anyway.
  if (!all(is.na(bounds)) && !identical(bounds, if (!is.na(known)) supports[[known]])) {
    given$bounds <- bounds
  }
  if (known %in% "uniform" && isTRUE(all.equal(given$mean, sum(bounds) / 2))) {
    given$mean <- NULL
  }
  do.call(varying, c(given, distribution = if (is.na(known)) distribution else known), quote = TRUE)
}

# `sd` is named by the rates of `x` that were left fixed. The warning holds its call as `code`.
warn_of_idle_sd <- function(x, sd) {
  if (length(sd) == 0) {
    return()
  }
  vital <- vital_of(x)
  chances <- rates_behind(vital, names_used(vital$formula[vital$component == "survival"]))
  calls <- Map(function(name, sd) {
    mean <- vital$rates[[name]]
    if (all(is.numeric(mean), isTRUE(sd > 0))) {
      share <- name %in% chances && all(mean > 0, mean < 1) && sd < 0.999 * widest_sd(mean, 0:1)
      call("varying", mean, sd, if (share) "beta" else if (mean > 0) "lognormal" else "normal")
    }
  }, clean_text(names(sd)), sd)
  calls <- Filter(length, calls)
  code <- if (length(calls) > 0) {
    code_line(call("update", quote(x), rates = as.call(c(quote(list), calls))))
  }
  shown <- gsub(" ", "\u00a0", code, fixed = TRUE)
  warn("sd", code = code, c(
    "The standard deviations of {enumerate(quoted(names(sd)), 6)} were left out, since the table
     gives no distribution: these rates are fixed.",
    i = "If they are errors of estimation, give them to {.fn uncertainty} as {.arg se}.",
    i = "If they are variation between years, add a column {.field distribution}{if (length(code))
         ' or, with the model as `x`, check the distributions in this call and run it'}.",
    " " = if (length(code) > 0) "{shown}"
  ))
}

# The model `x` of a recognised table, with the spreads of its rates if it is one by stage.
with_stage_spreads <- function(x, table, grid, how, given) {
  vital <- if (table$kind == "rates") vital_of(x)
  plan <- if (!is.null(vital)) table_plan(table, grid, how, given)
  spreads <- plan$spreads
  if (NROW(spreads) == 0) {
    return(x)
  }
  data <- plan$data
  kinds <- unique(spreads$rate)
  text <- function(kind) {
    unlist(lapply(kinds, function(rate) {
      column <- spreads$column[spreads$rate == rate & spreads$kind == kind]
      if (length(column) > 0) column_cells(data[[column]]) else character(nrow(data))
    }))
  }
  names <- paste0(rep(kinds, each = nrow(data)), "_", stage_words(vital$stages))
  cells <- list(
    sd = text("sd"), distribution = text("distribution"),
    place = rep(paste("stage", quoted(vital$stages)), length(kinds))
  )
  # A stage with no offspring has no fertility to vary, and one that lasts for life no duration.
  own <- names %in% names(vital$rates)
  stray <- which(!own & cell_types(cbind(cells$sd)) == "number" & !is_zero(cells$sd))[1]
  if (!is.na(stray)) {
    warn("sd", "The standard deviation of {quoted(names[stray])} was left out, since the model has
      no such rate.")
  }
  cells <- lapply(cells, `[`, own)
  rates <- with_spreads(vital$rates[names[own]], cells, how$decimal, grid$separator)
  draws <- varying_rates(rates)
  x <- with_draws(x, draws, as_correlations(NULL, draws), "error")
  warn_of_idle_sd(x, attr(rates, "sd"))
  x
}
