# The exact answers of sparse constant and periodic models. See src/core/sparse.

# Makes an answer that tries `sparse` first. If its eigenvalue cannot be confirmed and plain
# matrices would fit in memory, `dense` answers instead.
confirmed <- function(sparse, dense) {
  function(x, ...) {
    if (!could_be_dense(x)) {
      return(sparse(x, ...))
    }
    tryCatch(sparse(x, ...), fluxpop_error_convergence = function(error) dense(as_dense(x), ...))
  }
}

confirmed_call <- function(found) {
  if (found$status == "convergence") {
    abort("convergence", c(
      "The leading eigenvalue or its vectors could not be confirmed for this sparse model.",
      i = "Parts of it may mix too slowly, or grow almost equally fast while all but apart. If so,
           analyse each part alone."
    ))
  }
  found
}

sparse_eigen <- function(x, wanted) {
  checked_eigen(x, confirmed_call(.Call(C_sparse_growth, projection_of(x), wanted)))
}

growth_of_sparse <- function(x, method, effort) {
  growth_from(x, root_numbers(sparse_eigen(x, "value")$log_cycle / season_count(x)))
}

structure_of_sparse <- function(x, effort) {
  structure_of_periodic(x, effort, sparse_eigen(x, "state"))
}

# The sparse core has one way to find the root, whichever `method` is asked for.
r0_of_sparse <- function(x, method, effort) {
  found <- checked(confirmed_call(.Call(C_sparse_r0, x, FALSE)))
  warn_of_persistence(x, found)
  r0_from(x, root_numbers(found$value))
}

generation_time_of_sparse <- function(x, definition, effort) {
  checked_generation_time(x, confirmed_call(.Call(C_sparse_generation_time, x, definition)))
}

sensitivities_of_sparse <- function(x, of, effort) {
  columns <- measured_columns(x, of)
  if (of == "r0") {
    found <- confirmed_call(.Call(C_sparse_r0, x, TRUE))
    check_r0_is_regular(found$status, "sensitivities")
    relative <- checked(found)$gradient
    log_value <- log(found$value)
  } else {
    found <- sparse_eigen(x, "gradient")
    steps <- if (of == "lambda") 1 else season_count(x)
    relative <- steps * found$gradient
    log_value <- steps * found$log_cycle / season_count(x)
  }
  effects <- list(
    sensitivity = scale_by_log(relative, log_value, "sensitivity"),
    elasticity = columns$value * relative
  )
  note <- "The model is sparse, so only its nonzero entries are listed."
  sensitivity_result(x, of, columns, effects, note)
}

# Whether a sparse periodic model is irreducible, and whether it is primitive.
sparse_linkage <- function(x) {
  found <- .Call(C_sparse_life_cycle, projection_of(x))
  max(found$class) == 1 & c(found$period > 0, found$period == 1)
}

# As periodic_eigen(), for any constant or periodic model.
stable_state <- function(x) {
  sparse_state <- function(x) sparse_eigen(x, "state")
  if (is_sparse(x)) confirmed(sparse_state, periodic_eigen)(x) else periodic_eigen(x)
}
