# Lasting lines of descent: the steps that they take, and the trade-off between survival and
# fertility along them. Both follow from the elasticities of growth to each entry.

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

trade_off_from_flows <- function(x, effort) {
  need_split(x, "`trade_off()`")
  found <- ask(x, "flows", effort)
  warn_if_unpaired(x, found$steps, "each stage's trade-off")
  node <- entry_nodes(x)$from
  own <- seq_len(max(node))
  batches <- unname(rbind(rowsum(found$survival, node), rowsum(found$fertility, node)))
  survival <- function(batches) batches[own, , drop = FALSE]
  fertility <- function(batches) batches[-own, , drop = FALSE]
  ratio <- jackknife(batches, function(b) -survival(b) / fertility(b))
  overall <- jackknife(batches, function(b) -colSums(survival(b)) / colSums(fertility(b)))
  number <- function(x) rep_len(replace(x, is.nan(x), NA), max(node))
  new_result(
    c(
      stage_columns(x),
      list(
        survival_elasticity = rowMeans(survival(batches)),
        fertility_elasticity = rowMeans(fertility(batches)), trade_off = number(ratio$value),
        overall = number(overall$value)
      ),
      if (is_stochastic(x)) {
        list(
          se = number(ratio$se), overall_se = number(overall$se),
          survival_elasticity_se = jackknife(survival(batches))$se,
          fertility_elasticity_se = jackknife(fertility(batches))$se
        )
      }
    ),
    "trade_off", x,
    notes = c(
      if (-Inf %in% ratio$value) "-Inf marks stages whose fertility adds nothing to growth.",
      if (anyNA(ratio$value)) "NA marks stages that add nothing to growth at all."
    )
  )
}
