#' Describe a population in a random environment
#'
#' At each step one of several environments occurs, and its matrix acts.
#' Environments are drawn independently (`prob`), or each depends on the one
#' before (`transition`).
#'
#' Give `projection` alone, or any two of `projection`, `fertility` and
#' `survival`. Labels and checks are as for [periodic_model()].
#'
#' @param projection A list of square numeric matrices `A[to, from]`, one for
#'   each environment, in any form that [periodic_model()] takes.
#' @param fertility,survival Lists like `projection`: its newborn and its
#'   survivors.
#' @param transition A square numeric matrix: `transition[i, j]` is the
#'   probability that environment `j` follows environment `i`. Each **row** must
#'   sum to 1 (within 1e-6), and every environment must be able to lead to every
#'   other.
#' @param prob A numeric vector that sums to 1: the probability of each
#'   environment, whatever came before. Without `prob` or `transition`, all are
#'   equally likely.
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
#' @export
random_model <- function(projection = NULL, fertility = NULL, survival = NULL,
                         transition = NULL, prob = NULL) {
  parts <- given_parts(projection, fertility, survival, "environment")
  count <- length(list_labels(parts, "environments"))
  chain <- new_chain(transition, prob, count, lapply(parts, names))
  environments <- names(chain$stationary)
  place <- place_in("environment", environments)
  fields <- complete_parts(parts, environments, 1L, place)
  new_model(
    c(fields, list(seasons = "1", environments = environments, chain = chain)),
    c("random", "matrix")
  )
}

# The model with only the environments at these positions, in this order.
keep_environments <- function(x, kept) {
  seasons <- length(x$seasons)
  at <- rep((kept - 1) * seasons, each = seasons) + seq_len(seasons)
  for (part in c("projection", "fertility", "survival")) {
    x[part] <- list(x[[part]][at])
  }
  x$environments <- x$environments[kept]
  x$chain$transition <- x$chain$transition[kept, kept, drop = FALSE]
  x$chain$stationary <- x$chain$stationary[kept]
  x
}

# The compiled code expects every environment to occur.
drop_impossible <- function(x) {
  possible <- x$chain$stationary > 0
  if (all(possible)) x else keep_environments(x, which(possible))
}

# If environments follow in a fixed order, the same population as a periodic
# model; otherwise NULL.
as_fixed_cycle <- function(x) {
  x <- drop_impossible(x)
  possible <- x$chain$transition > 0
  if (sum(possible) > nrow(possible)) {
    return(NULL)
  }
  following <- max.col(possible, ties.method = "first")
  order <- rep(1L, length(following))
  for (i in seq_along(order)[-1]) {
    order[i] <- following[order[i - 1]]
  }
  fields <- keep_environments(x, order)[c("projection", "fertility", "survival")]
  fields$seasons <- make.unique(names(fields$projection))
  new_model(fields, c("periodic", "matrix"))
}
