# Questions about directed graphs, such as a life cycle or a chain of environments.

# The class of each node of the graph that has an edge for each positive entry.
graph_classes <- function(weights) {
  .Call(C_graph_classes, weights)$class
}

# Flags the nodes that can be reached from the flagged ones, along edges that lead `from` and `to`.
reached_nodes <- function(flags, from, to) {
  repeat {
    fresh <- to[flags[from] & !flags[to]]
    if (length(fresh) == 0) {
      return(flags)
    }
    flags[fresh] <- TRUE
  }
}
