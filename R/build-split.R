# split_projection(): telling the births in a projection matrix from survival.

#' Split projection matrices into fertility and survival
#'
#' Says which entries are births, so that [r0()] and its relatives can be used
#' on a model that was published as whole matrices.
#'
#' Every entry from a `breeding` stage to a `newborn` stage counts as fertility,
#' and every other entry as survival. If one entry holds both, as when adults
#' both shrink into the smallest stage and breed into it, build the model from
#' its two parts instead.
#'
#' @param x A constant, periodic or random model, or a bare matrix or list of them.
#' @param breeding,newborn Character or numeric vectors: the names or positions
#'   of the stages that reproduce, and of those that their offspring enter.
#' @param seasons A character or numeric vector: the seasons with births. `NULL`
#'   means all.
#' @return The model, with fertility and survival.
#' @family models
#' @examples
#' otter <- rbind(c(0, 0.17, 0.65), c(0.6, 0, 0), c(0, 0.6, 0.76))
#' r0(split_projection(otter, breeding = 2:3, newborn = 1))
#' @export
split_projection <- function(x, breeding, newborn, seasons = NULL) {
  if (missing(breeding) || missing(newborn) || is.null(breeding) || is.null(newborn)) {
    abort("argument", "Give both {.arg breeding} and {.arg newborn}.")
  }
  ask(resolve_model(x), "split_projection", breeding, newborn, seasons)
}
