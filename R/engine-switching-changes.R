# Under random switching: the effects of variation and of each environment's frequency, and damping.

# An entry is a birth rate less a loss rate. Only those within the fastest class have any effect.
elasticities_of_switching <- function(x, effort) {
  lead <- leading_class(x, effort)$model
  summarise <- function(batches, plan) {
    part <- function(name) over_environments(gradient_part(lead, batches, plan, name))
    total <- part("birth") + part("loss")
    varying <- total - part("mean")
    lapply(list(
      elasticity = total, elasticity_mean = total - varying, elasticity_variability = varying,
      variation = rbind(colSums(varying)), flows = rbind(part("birth"), part("loss"))
    ), jackknife)
  }
  found <- switching_figures(lead, "gradient", effort, summarise, function(figures) {
    share_of_flows(figures$flows$value, unlist(lapply(figures[1:3], `[[`, "se")))
  })
  entries <- ask(x, "as.data.frame")[c("season", "from", "to")]
  columns <- lapply(entries, utils::head, length(x$labels)^2 * season_count(x))
  used <- which(columns$from %in% lead$labels & columns$to %in% lead$labels)
  elasticity_result(x, columns, found[1:3], found$variation, used)
}

# An environment is made more frequent by raising the rates of switching into it, and lowering the
# rates out of it in the same proportion.
frequency_effects_of_switching <- function(x, of, effort) {
  count <- year_count(x)
  rows <- cell_rows(x, "switching")
  share <- environment_means(x)$share
  exact <- all(lengths(lapply(class_models(x), `[[`, "labels")) == 1)
  effects <- warning_once(vapply(seq_len(count), function(e) {
    direction <- c(outer(seq_len(count) == e, seq_len(count) == e, `-`))
    moved <- function(by) {
      change_cells(x, function(series) {
        added <- series[rows, , drop = FALSE] * by * direction
        added[diag(count) == 1, ] <- -rowsum(added, rep(seq_len(count), each = count))
        series[rows, ] <- series[rows, ] + added
        series
      })
    }
    frequency <- function(by) {
      shares <- environment_means(moved(by))$share
      if (share[e] < 0.5) shares[e] else -sum(shares[-e])
    }
    shift <- sum(c(-1, 8, -8, 1) * vapply(c(2, 1, -1, -2) * 1e-3, frequency, 0)) / 12e-3
    if (shift <= 1e-7 * min(share[e], sum(share[-e]))) {
      return(c(NA_real_, NA_real_))
    }
    slope_along(function(by) moved(by / shift), shift, exact, of, effort)
  }, numeric(2)))
  frequency_result(x, share, effects, of)
}

# The damping ratio follows from the gap between the two largest Lyapunov exponents. The second
# belongs either to the fastest class or to another class.
damping_of_switching <- function(x, effort) {
  span <- cycle_length(x)
  lead <- tryCatch(leading_class(x, effort), fluxpop_error_not_unique = function(error) NULL)
  if (is.null(lead)) {
    return(damping_result(x, 1, notes = "Separate groups of stages seem to grow equally fast."))
  }
  gaps <- list(if (length(lead$model$labels) > 1) inner_gap(lead$model, effort))
  if (length(lead$others) > 0) {
    first <- class_answer(lead$model, FALSE, "auto", effort)
    second <- largest_answer(lapply(lead$others, class_answer, FALSE, "auto", effort))
    gaps[[2]] <- list(value = first$value - second$value, se = sqrt(first$se^2 + second$se^2))
  }
  gaps <- lapply(Filter(length, gaps), function(gap) list(value = -gap$value, se = gap$se))
  if (length(gaps) == 0) {
    return(damping_result(x, Inf))
  }
  least <- largest_answer(gaps)
  ratio <- exp(max(-span * least$value, 0))
  damping_result(x, ratio, finite_size(ratio) * span * least$se)
}

inner_gap <- function(x, effort) {
  summarise <- function(batches, plan) {
    list(gap = jackknife(rbind(colSums(known_means(x, batches, 2, 1, plan$share), dims = 3))))
  }
  error <- function(figures) figures$gap$se / max(figures$gap$value, 1 / cycle_length(x))
  switching_figures(x, "gap", effort, summarise, error)$gap
}
