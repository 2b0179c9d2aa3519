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
