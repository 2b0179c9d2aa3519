entropy_of_periodic <- function(x, effort) {
  found <- checked_stable(x, .Call(C_periodic_entropy, projection_of(x), FALSE))
  entropy_result(x, found$entropy, found$potential, found$log_cycle / season_count(x))
}

genealogy_of_periodic <- function(x, effort) {
  columns <- entry_columns(x)
  found <- checked_stable(x, .Call(C_genealogy, projection_of(x)))
  found$weight <- (found$left * found$right)[entry_nodes(x)$from]
  genealogy_result(x, columns, found[c("forward", "backward", "weight")])
}

genealogy_from_flows <- function(x, effort) {
  found <- ask(x, "flows", effort)
  warn_if_unpaired(x, found$steps, "the lines of descent")
  nodes <- entry_nodes(x)
  through <- function(flows, side) rowsum(flows, side)[side, , drop = FALSE]
  figures <- lapply(list(
    forward = function(flows) flows / through(flows, nodes$from),
    backward = function(flows) flows / through(flows, nodes$to),
    weight = function(flows) season_count(x) * through(flows, nodes$from)
  ), jackknife, batches = found$projection)
  genealogy_result(x, entry_columns(average_year(at_mean_rates(x))), values_and_errors(figures))
}
