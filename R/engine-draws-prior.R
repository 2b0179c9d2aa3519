# Transitions that a sample may have missed, and the weak prior that allows for them.

# Where the sample's entries lie. A node is a stage in a season, and a column a node in a year.
#   By column: its `node`, and the individuals with a known fate (`size`) and offspring (`parents`).
#   By entry, of fertility and then survival: its `column`; the nodes `from` and `to`; whether it is
#   a `birth`; whether it is `free`, not known; its `rate` over the number of years; and whether it
#   was `seen` in any year.
sample_layout <- function(x, design) {
  stages <- lengths(model_stages(x))
  years <- year_count(x)
  following <- seq_along(stages) %% length(stages) + 1
  heights <- rep(stages[following], stages)
  to <- sequence(heights) + rep(rep((cumsum(stages) - stages)[following], stages), heights)
  node <- rep(seq_len(sum(stages)), years)
  column <- rep(rep(seq_along(node), rep(heights, years)), 2)
  # Records without a tally have one stratum for each column, and no known rates.
  size <- design$size[seq_along(node)]
  tally <- design[["tally"]] %||% list(size = size, parents = size, known = FALSE)
  birth <- seq_along(column) <= length(column) / 2
  any_year <- function(part) rep(rowSums(matrix(entry_values(part), ncol = years)) > 0, years)
  list(
    node = node, size = tally$size, parents = tally$parents, column = column, from = node[column],
    to = rep(to, 2 * years), birth = birth,
    free = !tally$known & ifelse(birth, tally$parents[column], tally$size[column]) > 0,
    rate = entry_coordinates(x, "r0") / years,
    seen = c(any_year(fertility_of(x)), any_year(survival_of(x)))
  )
}

# Flags the unseen entries without which there are no births, or newborn cannot reach a breeder.
needed_entries <- function(x, layout) {
  nodes <- seq_len(max(layout$node))
  needed <- logical(length(layout$seen))
  if (!any(layout$seen & layout$birth)) {
    needed <- layout$birth & layout$free & layout$from == max(nodes) & layout$to == 1
  }
  births <- layout$birth & (layout$seen | needed)
  newborn <- nodes %in% layout$to[births]
  breeding <- nodes %in% layout$from[births]
  onward <- NULL
  repeat {
    moves <- !layout$birth & (layout$seen | needed)
    reached <- reached_nodes(newborn, layout$from[moves], layout$to[moves])
    if (all(reached[breeding])) {
      return(needed)
    }
    onward <- onward %||% onward_entries(x, layout)
    open <- onward[reached[layout$from[onward]] & !reached[layout$to[onward]]]
    if (length(open) == 0) {
      return(needed)
    }
    useful <- reached_nodes(breeding & !reached, layout$to[moves], layout$from[moves])
    best <- open[which.max(useful[layout$to[open]])]
    alike <- layout$from[open] == layout$from[best] & layout$to[open] == layout$to[best]
    needed[open[alike]] <- TRUE
  }
}

# The moves that may be supposed, likeliest first: to the same stage in the next season, to the
# stage after it, and to any stage from one that the next season lacks.
onward_entries <- function(x, layout) {
  stages <- model_stages(x)
  following <- c(stages[-1], stages[1])
  own <- unlist(Map(match, stages, following))
  ahead <- sequence(lengths(stages))[layout$to] - own[layout$from]
  rank <- match(ahead, c(0, 1, NA))
  at <- which(!layout$birth & layout$free & !is.na(rank))
  at[order(rank[at])]
}

warn_of_unseen <- function(x, layout, needed, method) {
  stage <- unlist(model_stages(x))
  counted <- sum_by(c(layout$free & !layout$birth) + 0, layout$column, length(layout$node)) > 0
  dying <- unlist(lapply(survival_of(x), colSums)) < 1 - 1e-9
  deathless <- setdiff(stage[layout$node[counted]], stage[layout$node[dying]])
  routes <- function(at) {
    enumerate(unique(paste(quoted(stage[layout$from[at]]), "to", quoted(stage[layout$to[at]]))))
  }
  moves <- needed & !layout$birth
  births <- needed & layout$birth
  if (length(deathless) > 0 || any(needed)) {
    warn("unseen", c(
      "The sample lacks a transition that the life cycle needs.",
      x = if (length(deathless) > 0) "No death was seen in {enumerate(quoted(deathless))}.",
      x = if (any(moves)) "No way on to breeding was seen, such as from {routes(moves)}.",
      x = if (any(births)) "No births were seen, such as from {routes(births)}.",
      i = if (method == "bootstrap") {
        "The bootstrap takes that as impossible, so its interval is too narrow."
      } else {
        "The estimate takes that as impossible. The interval allows for it, by assumption."
      }
    ))
  }
}

# The moves that the prior favours: the needed ones, and from each column the possible move to the
# node with most descendants in the next 20 steps. Reproductive value would not exist for every
# sample.
optimistic_moves <- function(layout, possible, needed) {
  moves <- which(possible & !layout$birth)
  if (!anyDuplicated(layout$column[moves])) {
    return(moves)
  }
  used <- which(layout$rate > 0 | needed)
  rate <- ifelse(needed, 0.1, layout$rate)[used]
  descendants <- rep(1, max(layout$node))
  for (step in 1:20) {
    onward <- sum_by(rate * descendants[layout$to[used]], layout$from[used], length(descendants))
    descendants <- descendants / 2 + onward
    descendants <- descendants / max(descendants)
  }
  moves <- moves[order(-descendants[layout$to[moves]])]
  sort(moves[!duplicated(layout$column[moves]) | needed[moves]])
}

# The design with the fields of fp_prior (src/core/population/resample.h). The prior is worth one
# individual in each stratum of fates, or of offspring counted singly. That individual is split at
# random between a pessimistic kind, flagged by `fear`, which dies without offspring, and optimistic
# kinds, flagged by `hope`. There is one of those for each of optimistic_moves(), with as many
# offspring as any parent had. Other births gain a Poisson term.
posterior_design <- function(design, layout, needed) {
  strata <- length(design$size)
  share <- design$weight / sum_by(design$weight, design$stratum, strata)[design$stratum]
  possible <- layout$free & (layout$seen | needed)
  term_stratum <- design$stratum[design$kind]
  plain <- layout$free[design$entry] & design$poisson == 0
  singly <- which(plain & layout$birth[design$entry])
  singly <- singly[order(-design$amount[singly])]
  singly <- singly[!duplicated(design$entry[singly])]

  # A column whose members all died has no term to show its stratum, so it gets another.
  moves <- optimistic_moves(layout, possible, needed)
  lived <- which(plain & !layout$birth[design$entry])
  stratum_of <- term_stratum[lived][match(layout$column[moves], layout$column[design$entry[lived]])]
  lost <- unique(layout$column[moves][is.na(stratum_of)])
  stratum_of[is.na(stratum_of)] <- strata + match(layout$column[moves][is.na(stratum_of)], lost)
  births <- setdiff(which(possible & layout$birth), design$entry[singly])
  mothers <- layout$column[births]
  added <- c(layout$size[lost], layout$parents[mothers])

  optimistic <- c(stratum_of, setdiff(term_stratum[singly], stratum_of))
  pessimistic <- unique(optimistic)
  real <- length(share) + length(added)
  receivers <- split(seq_along(optimistic), optimistic)[as.character(term_stratum[singly])]
  copied <- rep(singly, lengths(receivers))
  unseen <- length(optimistic) + length(pessimistic)
  spans <- c(length(moves) + length(copied), length(births))
  list(
    size = c(design$size, added), entries = design$entries,
    stratum = as.integer(c(design$stratum, strata + seq_along(added), optimistic, pessimistic)),
    share = numeric(real + unseen),
    count = c(design$size[design$stratum] * share, added, numeric(unseen)),
    hope = rep(c(0, 1, 0), c(real, length(optimistic), length(pessimistic))),
    fear = rep(c(0, 1), c(real + length(optimistic), length(pessimistic))),
    kind = as.integer(c(
      design$kind, real + c(seq_along(moves), unlist(receivers)),
      length(share) + length(lost) + seq_along(births)
    )),
    entry = as.integer(c(design$entry, moves, design$entry[copied], births)),
    amount = c(design$amount, rep(1, length(moves)), design$amount[copied], 0 * births),
    poisson = c(design$poisson, rep(c(0, 1), spans)),
    extra = c(numeric(length(design$kind) + spans[1]), 1 / tabulate(mothers)[mothers])
  )
}
