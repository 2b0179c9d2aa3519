# Transition matrices for environments, from a record of years or from two figures.

#' Transition matrices for environments
#'
#' Two ways to get the `transition` of [random_model()]: from a record of past
#' environments, or from how common and how persistent one of two environments is.
#'
#' `estimate_transition()` counts how often each environment follows each other
#' one, and divides by the row totals. That is the maximum-likelihood estimate
#' (Anderson & Goodman 1957). In a short record some changes are never seen, and so
#' count as impossible; `prior` softens that.
#'
#' @param sequence A character, factor or numeric vector: the environments in time
#'   order, with `NA` for a gap in the record. Or a list of them, for several sites.
#' @param environments A character vector: the labels, in the order of the model's
#'   matrices. `NULL` takes a factor's levels, numbers from the lowest, and text in
#'   order of appearance.
#' @param prior A number, at least 0: added to every count.
#' @param frequency A number between 0 and 1: the long-run share of the first
#'   environment.
#' @param autocorrelation A number below 1: the correlation between one step's
#'   environment and the next. 0 means independent, positive values give runs, and
#'   negative ones alternation.
#' @return A square matrix of probabilities, from rows to columns.
#' @family models
#' @references Anderson, T. W. & Goodman, L. A. (1957). Statistical inference about
#'   Markov chains. *The Annals of Mathematical Statistics* 28, 89-110.
#' @examples
#' estimate_transition(c("wet", "wet", "dry", "wet", "dry", "dry", "dry", "wet"))
#' two_state_transition(0.2, autocorrelation = 0.5, c("drought", "normal"))
#' @export
estimate_transition <- function(sequence, environments = NULL, prior = 0) {
  records <- as_records(if (!missing(sequence)) sequence)
  if (!is_number(prior) || prior < 0) {
    bad_argument(prior, "prior", "a number, at least 0")
  }
  environments <- check_labels(environments %||% observed_labels(records), "environments")
  check_limit(length(environments), "environments", "`sequence`")
  seen <- unlist(lapply(records, function(record) c(as.character(record), NA)))
  known <- !is.na(seen)
  seen <- as_factor(
    replace(rep(NA, length(seen)), known, match_labels(seen[known], environments, "sequence")),
    environments
  )
  counts <- unclass(table(seen[-length(seen)], seen[-1])) + prior
  dimnames(counts) <- list(environments, environments)
  unknown <- environments[rowSums(counts) == 0]
  if (length(unknown) > 0) {
    abort("chain", c(
      "{.arg sequence} never shows what follows {enumerate(quoted(unknown))}.",
      i = "Give a longer record, or a small {.arg prior} such as 0.5."
    ))
  }
  counts / rowSums(counts)
}

as_records <- function(sequence) {
  records <- if (is.list(sequence)) unname(as.list(sequence)) else list(sequence)
  if (!all(vapply(records, is_plain_column, NA)) || all(is.na(unlist(records)))) {
    bad_argument(sequence, "sequence", "a vector of environments in time order")
  }
  unify_labels(records)
}

observed_labels <- function(records) {
  if (all(vapply(records, is.numeric, NA))) {
    return(as.character(sort(unique(unlist(records)))))
  }
  setdiff(unlist(lapply(records, function(x) levels(x) %||% as.character(x))), NA)
}

#' @rdname estimate_transition
#' @export
two_state_transition <- function(frequency, autocorrelation = 0, environments = NULL) {
  if (missing(frequency) || check_proportion(frequency) %in% 0:1) {
    abort("argument", "{.arg frequency} must be a number above 0 and below 1.")
  }
  shares <- c(frequency, 1 - frequency)
  least <- -min(shares) / max(shares)
  if (!is_number(autocorrelation) || autocorrelation >= 1 || autocorrelation < least - 1e-12) {
    wanted <- sprintf("below 1 and, at this frequency, at least %s", format(least, digits = 4))
    bad_argument(autocorrelation, "autocorrelation", wanted)
  }
  if (!is.null(environments) && length(check_labels(environments, "environments")) != 2) {
    bad_argument(environments, "environments", "two labels")
  }
  transition <- (1 - autocorrelation) * rep(shares, each = 2) + diag(autocorrelation, 2)
  transition[transition < 1e-15 * abs(autocorrelation)] <- 0
  structure(transition / rowSums(transition), dimnames = list(environments, environments))
}
