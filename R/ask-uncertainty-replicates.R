# The statistic of uncertainty() at each draw of the rates.

# The draws are made a chunk at a time, so that those of a large model need not all be held.
drawn_replicates <- function(task, source, replicates) {
  source <- ready_to_draw(source)
  rows <- if (source$kind == "posterior") posterior_rows(source, replicates)
  task$steps <- if (is_simulated(task) && source$method != "bootstrap") pilot_steps(task, source)
  most <- if (source$kind != "sample" && is_solved_at_once(task)) 1e4 else 250
  found <- values_in_chunks(replicates, drawn_chunk, task, source, rows, most = most)
  warn_of_restraint(found$restrained, replicates)
  found
}

drawn_chunk <- function(chunk, task, source, rows = NULL) {
  draws <- draws_of_source(source, length(chunk), rows[chunk])
  found <- if (is.null(draws$entries) || is.function(task$statistic)) {
    values_of_variants(rbind(seq_along(chunk)), task, function(x, i) drawn_model(draws, i))
  } else {
    values_at_entries(draws$entries, task)
  }
  c(found, list(restrained = draws$restrained))
}

# Enough steps that simulation adds about a hundredth to the variance of the replicates.
pilot_steps <- function(task, source) {
  task$steps <- 2000 * season_count(task$x)
  runs <- 12
  noise <- stats::sd(values_of_variants(matrix(0, 1, runs), task, function(x, ...) x)$values)
  spread <- stats::mad(drawn_chunk(seq_len(runs), task, source)$values, na.rm = TRUE)
  ceiling(task$steps * min(max(1, (10 * noise / spread)^2, na.rm = TRUE), 1000))
}
