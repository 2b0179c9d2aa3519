# The parts of a model: lists of projection, fertility and survival matrices.
# A random model's lists hold each environment's seasons in turn.

given_parts <- function(projection, fertility, survival, unit) {
  parts <- list(
    projection = projection, fertility = fertility, survival = survival
  )
  parts <- parts[!vapply(parts, is.null, NA)]
  if (identical(names(parts), "projection")) {
    parts <- remembered_parts(projection) %||% parts
  }
  if (is.null(projection) && length(parts) < 2) {
    abort("argument", "Give {.arg projection} alone, or any two of
      {.arg projection}, {.arg fertility} and {.arg survival}.")
  }
  as_parts(parts, unit)
}

# The matrices with the fertility that read_matrices() found for them, if they are unchanged.
remembered_parts <- function(matrices) {
  parts <- if (is.list(matrices)) attr(matrices, "parts", exact = TRUE)
  if (is.null(parts$fertility) || is.null(parts$survival)) {
    return(NULL)
  }
  fertility <- Map(`+`, parts$fertility, parts$clonal %||% list(0))
  whole <- Map(`+`, fertility, parts$survival)
  if (isTRUE(all.equal(unname(whole), unname(c(matrices)), tolerance = 1e-14, countEQ = FALSE))) {
    lapply(list(fertility = fertility, survival = parts$survival), stats::setNames, names(matrices))
  }
}

# The labels of the seasons or environments, from the names of the lists.
list_labels <- function(parts, what) {
  counts <- lengths(parts)
  other <- which(counts != counts[1])[1]
  if (!is.na(other)) {
    abort("shape", c(
      "{.arg {names(parts)[1]}} has {counts[1]} matri{?x/ces}, but
       {.arg {names(parts)[other]}} has {counts[other]}.",
      i = "Give one for each of the {what}. {.code rep(list(m), n)} repeats a
           matrix."
    ))
  }
  source <- function(i) sprintf("Names of `%s`", names(parts)[i])
  agree_labels(lapply(parts, names), source, what) %||%
    tidy_labels(NULL, counts[1])
}

# The number of stages at the start of each season.
check_shapes <- function(parts, seasons, place) {
  sizes <- lapply(parts, vapply, dim_of, integer(2), USE.NAMES = FALSE)
  shape <- function(part, i) paste(sizes[[part]][, i], collapse = " by ")
  first <- names(parts)[1]
  for (part in names(parts)) {
    i <- (which(sizes[[part]] != c(sizes[[1]][, seq_len(seasons)]))[1] + 1) %/% 2
    if (!is.na(i)) {
      t <- (i - 1) %% seasons + 1
      abort("shape", c(
        "{place(part, i)} is {shape(part, i)}, but {place(first, t)} is
         {shape(first, t)}.",
        i = "They must have the same stages."
      ))
    }
  }
  stages <- sizes[[1]][2, seq_len(seasons)]
  t <- which(sizes[[1]][1, seq_len(seasons)] != c(stages[-1], stages[1]))[1]
  if (!is.na(t) && seasons == 1) {
    abort("shape", "{place(first, 1)} must be square, not {shape(first, 1)}.")
  }
  if (!is.na(t)) {
    following <- t %% seasons + 1
    abort("shape", c(
      "{place(first, t)} has {sizes[[1]][1, t]} row{?s}, but
       {place(first, following)} has {stages[following]} column{?s}.",
      i = "A season's rows are the next season's columns, and the first season
           follows the last."
    ))
  }
  stages
}

# The whole less one part. What is left by rounding alone counts as zero, since
# a spurious entry would change the life cycle.
other_part <- function(parts, arg, place) {
  Map(function(whole, part, i) {
    rest <- whole - part
    rest[abs(rest) <= 1e-14 * whole] <- 0
    at <- which(rest < 0)[1]
    if (!is.na(at)) {
      abort_excess(place(arg, i), describe_cell(whole, at), part[at], whole[at])
    }
    rest
  }, parts$projection, parts[[arg]], seq_along(parts$projection))
}

abort_excess <- function(where, cell, part, whole) {
  abort("split", c(
    "{where} is larger than {.arg projection} at {cell}: {format(part, digits = 15)} against
     {format(whole, digits = 15)}.",
    i = "Fertility and survival must add up to the projection matrix."
  ))
}

check_sum <- function(parts, place) {
  i <- .Call(
    C_first_bad_sum, parts$projection, parts$fertility, parts$survival, 1e-8
  )
  if (i > 0) {
    whole <- parts$projection[[i]]
    total <- parts$fertility[[i]] + parts$survival[[i]]
    at <- which(abs(total - whole) > 1e-8 * whole)[1]
    abort_sum(place("projection", i), describe_cell(whole, at), whole[at], total[at])
  }
}

abort_sum <- function(where, cell, whole, total) {
  abort("split", c(
    "{where} is not fertility plus survival at {cell}: {format(whole, digits = 10)} against
     {format(total, digits = 10)}.",
    i = "Give only the two that are right."
  ))
}

warn_of_survival <- function(survival, place) {
  sums <- lapply(survival, column_sums)
  over <- vapply(sums, function(sum) sum(sum > 1 + 1e-6), 0L)
  if (any(over > 0)) {
    i <- which(over > 0)[1]
    j <- which(sums[[i]] > 1 + 1e-6)[1]
    warn("survival", c(
      "{place('survival', i)} sums to {format(sums[[i]][j])}, more than 1, in
       the column of stage {quoted(column_labels(survival[[i]])[j])}.",
      i = if (sum(over) > 1) "{sum(over)} columns do so in all.",
      i = "The model is analysed as given. If the excess is clonal growth,
           consider counting it as fertility."
    ))
  }
}

# All three parts, checked and labelled. `labels` names the matrices.
complete_parts <- function(parts, labels, seasons, place) {
  stages <- stage_labels(parts, check_shapes(parts, seasons, place), place)
  if (are_sparse(parts[[1]])) {
    return(complete_sparse_parts(parts, labels, stages, place))
  }
  for (part in names(parts)) {
    matrices <- parts[[part]]
    for (i in seq_along(matrices)) {
      attributes(matrices[[i]]) <- list(
        dim = dim(matrices[[i]]),
        dimnames = stages[c(i %% seasons, (i - 1) %% seasons) + 1]
      )
    }
    attributes(matrices) <- list(names = labels)
    parts[[part]] <- matrices
  }
  if (length(parts) == 1) {
    return(list(projection = parts[[1]], fertility = NULL, survival = NULL))
  }
  if (length(parts) == 3) {
    check_sum(parts, place)
  }
  fertility <- parts$fertility %||% other_part(parts, "survival", place)
  survival <- parts$survival %||% other_part(parts, "fertility", place)
  given <- length(parts) == 2 && !is.null(parts$projection)
  projection <- if (given) parts$projection else Map(`+`, fertility, survival)
  check_entries(projection, "fertility + survival", place)
  warn_of_survival(survival, place)
  list(projection = projection, fertility = fertility, survival = survival)
}

# The labels of the stages at the start of each season. `parts` holds a list of
# matrices for each argument, in which the seasons repeat.
stage_labels <- function(parts, sizes, place) {
  matrices <- unlist(parts, recursive = FALSE, use.names = FALSE)
  named <- lapply(matrices, dimnames_of)
  seasons <- length(sizes)
  distinct <- unique(unlist(named, recursive = FALSE, use.names = FALSE))
  distinct <- distinct[lengths(distinct) > 0]
  if (length(distinct) == 0) {
    return(lapply(sizes, tidy_labels, labels = NULL))
  }
  if (length(distinct) == 1 && all(sizes == sizes[1])) {
    return(rep(list(model_labels(distinct[[1]])), seasons))
  }
  season <- rep_len(seq_len(seasons), length(matrices))
  following <- season %% seasons + 1L
  rows <- lapply(named, `[[`, 1)
  columns <- lapply(named, `[[`, 2)
  square <- sizes[season] == sizes[following]
  implied_by <- function(from, to) {
    replace(from, !square | lengths(to) > 0, list(NULL))
  }
  claims <- c(columns, rows, implied_by(rows, columns), implied_by(columns, rows))
  side <- rep(c("Columns", "Rows", "Rows", "Columns"), each = length(matrices))
  source <- function(claim) {
    at <- (claim - 1) %% length(matrices)
    each <- length(parts[[1]])
    paste(side[claim], "of", place(names(parts)[at %/% each + 1], at %% each + 1))
  }
  sets <- split(seq_along(claims), rep(c(season, following), 2))
  labels <- lapply(unname(sets), function(set) {
    agree_labels(
      claims[set], function(i) source(set[i]), "stages",
      implied = set > 2 * length(matrices)
    )
  })
  inherit_labels(labels, sizes)
}

# An unnamed season takes the names of the one before, if their sizes agree.
inherit_labels <- function(labels, sizes) {
  seasons <- length(sizes)
  for (t in rep(which(lengths(labels) == 0), 2)) {
    before <- (t - 2) %% seasons + 1
    if (is.null(labels[[t]]) && sizes[before] == sizes[t]) {
      labels[t] <- labels[before]
    }
  }
  Map(tidy_labels, labels, sizes)
}
