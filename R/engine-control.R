control_of_matrix <- function(x, component, from, to, seasons, environments, effort) {
  need_split(x, "`control_effort()`")
  component <- check_choices(component, c("fertility", "survival"))
  chosen <- choose_entries(x, from, to, seasons, environments)
  parts <- model_parts(x)
  kept <- replace(parts, component, lapply(parts[component], drop_entries, chosen))
  rest <- with_parts(x, kept$fertility, kept$survival)
  target <- keep_entries(parts[[if (length(component) > 1) "projection" else component]], chosen)
  r0_with <- function(model) r0_of(model, effort)
  now <- r0_with(x)$r0
  full <- quietly(r0_with(rest)$r0, "immortal")

  # The multiplier that stops growth is one over the R0 of the model in which
  # the chosen entries are the births. Stages that do not breed take no part.
  main <- main_entries(x)
  roles <- with_parts(x, keep_entries(target, main), keep_entries(projection_of(rest), main))
  divisor <- quietly(r0_with(roles), "immortal")
  overflows <- "survival" %in% component && divisor$r0 > 0 &&
    survival_overflows(x, keep_entries(survival_of(x), chosen), 1 / divisor$r0)
  control_result(x, now, full, divisor, overflows)
}

survival_overflows <- function(x, chosen, multiplier) {
  before <- unlist(lapply(survival_of(x), colSums))
  after <- before + (multiplier - 1) * unlist(lapply(chosen, colSums))
  any(after > pmax(before, 1) + 1e-9)
}
