# random_model(): a model from the matrices, or the periodic models, of several kinds of year.

#' Describe a population in a random environment
#'
#' At each step one of several environments occurs, and its matrix acts.
#' Environments are drawn independently (`prob`), or each depends on the one
#' before (`transition`).
#'
#' Numbers follow \eqn{n(t + 1) = A(e_t)\, n(t)}{n(t + 1) = A(e[t]) n(t)}, where \eqn{n(t)} holds
#' the numbers in each stage after \eqn{t} steps, and \eqn{A(e_t)}{A(e[t])} is the matrix of the
#' environment at that time.
#'
#' Give `projection` alone, or any two of `projection`, `fertility` and
#' `survival`. Labels and checks are as for [periodic_model()].
#'
#' @param projection A list of square numeric matrices `A[to, from]`, one for
#'   each environment, in any form that [periodic_model()] takes. Or a list of
#'   periodic models with the same seasons and stages, one for each type of year.
#'   An environment is then drawn once a year, and a step is one season.
#' @param fertility,survival Lists like `projection`: its newborn and its
#'   survivors.
#' @param transition A square numeric matrix: `transition[i, j]` is the
#'   probability that environment `j` follows environment `i`. Each **row** must
#'   sum to 1 (within 1e-6), and every environment must be able to lead to every
#'   other.
#' @param prob A numeric vector that sums to 1: the probability of each
#'   environment, whatever came before. Without `prob` or `transition`, all are
#'   equally likely.
#' @inheritParams periodic_model
#' @return A model, as from [periodic_model()].
#' @family models
#' @inherit fluxpop-package references
#' @examples
#' good <- rbind(c(0.1, 2), c(0.6, 0.5))
#' bad <- rbind(c(0, 0.3), c(0.2, 0.4))
#' random_model(list(good = good, bad = bad), prob = c(0.7, 0.3))
#'
#' # Bad years come in runs
#' runs <- rbind(c(0.9, 0.1), c(0.25, 0.75))
#' random_model(list(good = good, bad = bad), transition = runs)
#'
#' # Seasons within random years
#' usual <- example_model("annual_plant")
#' drought <- periodic_model(
#'   fertility = lapply(usual$fertility, `*`, 0.3), survival = usual$survival
#' )
#' growth_rate(random_model(list(usual = usual, drought = drought), prob = c(0.8, 0.2)))
#' @export
random_model <- function(projection = NULL, fertility = NULL, survival = NULL,
                         transition = NULL, prob = NULL, step = NULL) {
  if (!isS4(projection) && is_sequence(projection) && any(vapply(projection, is_model, NA))) {
    if (!is.null(fertility) || !is.null(survival)) {
      abort("argument", "The models in {.arg projection} hold their own fertility and survival.")
    }
    return(wrap_sparse(with_step(random_years(projection, transition, prob), step)))
  }
  parts <- given_parts(projection, fertility, survival, "environment")
  count <- length(list_labels(parts, "environments"))
  chain <- new_chain(transition, prob, count, lapply(parts, names))
  environments <- names(chain$stationary)
  place <- place_in("environment", environments)
  x <- new_random(complete_parts(parts, environments, 1L, place), "1", chain)
  wrap_sparse(keeping_cautions(warn_if_implausible(with_step(x, step))))
}

# A random model whose environments are whole years, each a periodic model.
random_years <- function(years, transition, prob) {
  check_limit(length(years), "environments", "`projection`")
  chain <- new_chain(transition, prob, length(years), list(projection = names(years)))
  environments <- names(chain$stationary)
  named <- function(e) paste("environment", quoted(environments[e]))
  other <- which(!vapply(years, is_periodic, NA))[1]
  if (!is.na(other)) {
    abort("argument", "Like the others, {named(other)} must be a constant or periodic model.")
  }
  years <- lapply(unname(years), resolve_model, sparse = TRUE)
  sparse <- any(vapply(years, is_sparse, NA))
  seasons <- year_seasons(years, named)
  split <- !vapply(years, function(year) is.null(year$fertility), NA)
  if (any(split) && !all(split)) {
    abort("split", "Fertility and survival are given separately in {named(which(split)[1])}, but
      not in {named(which(!split)[1])}.")
  }
  wanted <- if (all(split)) c("fertility", "survival") else "projection"
  parts <- lapply(stats::setNames(nm = wanted), function(part) {
    lapply(unlist(lapply(years, `[[`, part), recursive = FALSE), function(a) {
      if (isS4(a)) a else structure(a, dimnames = lapply(dimnames(a), unnumbered))
    })
  })
  if (sparse) {
    parts <- Map(as_sparse_matrices, parts, wanted, "environment")
  } else {
    check_limit(sum(lengths(parts[[1]])), "entries", "`projection`")
  }
  labels <- year_labels(environments, seasons)
  place <- place_in("environment", labels)
  fields <- quietly(complete_parts(parts, labels, length(seasons), place), "survival")
  fields$step <- shared_step(years, named)
  new_random(fields, seasons, chain)
}

year_seasons <- function(years, named) {
  seasons <- lapply(years, `[[`, "seasons")
  counts <- lengths(seasons)
  other <- which(counts != counts[1])[1]
  if (!is.na(other)) {
    abort("shape", "Every year needs the same seasons, but {named(1)} has
      {plural(counts[1], 'season')} and {named(other)} has {counts[other]}.")
  }
  source <- function(e) paste("Seasons of", named(e))
  agree_labels(lapply(seasons, unnumbered), source, "seasons") %||% seasons[[1]]
}
