# R0 of periodic and random models, and the way from any kind's numbers to its result.

r0_from <- function(x, found) {
  r0_result(x, found, if (can_answer(x, "portable")) ask(x, "portable") else x)
}

# Log growth of the stages that breed, with births divided by exp(log_divisor). It is 0 at log R0.
divided_growth_matrix <- function(x, log_divisor, effort) {
  divided <- divide_fertility(breeding_part(x), exp(log_divisor))
  growth_of(divided, effort)$log_lambda
}

warn_of_persistence <- function(x, found) {
  if (any(found$immortal)) {
    warn("immortal", c(
      "R0 is infinite: the population persists without births in
       {describe_stages(x, found$immortal)}.",
      i = "Survival there makes individuals immortal, so no fall in fertility
           causes a decline. Check for
           {if (in_continuous_time(x)) 'a missing death rate' else 'a survival rounded up to 1'}."
    ))
  } else if (any(found$self_growing)) {
    warn("immortal", c(
      "The population grows without births in
       {describe_stages(x, found$self_growing)}, so R0 below 1 would not mean
       decline.",
      i = "If that is clonal growth, count it as fertility."
    ))
  }
}

# Words the failures of a routine that needs one class with a finite, positive R0.
check_r0_is_regular <- function(status, what) {
  switch(status,
    dies_out = abort(status, c(
      "The model has no {what}: R0 is 0.",
      i = "No newborn can go on to breed. See {.fn diagnose}."
    )),
    diverges = abort(status, c(
      "The model has no {what}: R0 is infinite.",
      i = "The population persists without births. See {.fn diagnose}."
    )),
    not_unique = abort(status, c(
      "The model has no unique {what}: separate parts of the life cycle tie.",
      i = "Analyse each part alone. {.fn growth_rate} and {.fn r0} still work."
    ))
  )
}

# With the model `x`, the error can tell a fatal run from a lack of breeders.
check_r0_is_finite <- function(r0, what, x = NULL) {
  if (r0 == 0 && !is.null(x) && lasts_a_while(x)) {
    refuse_doomed(x, what, sprintf("The model has no %s: R0 is 0.", what))
  }
  check_r0_is_regular(if (r0 == 0) "dies_out" else if (r0 == Inf) "diverges" else "ok", what)
}

periodic_r0 <- function(x, bisect = FALSE) {
  found <- checked(.Call(C_periodic_r0, x, bisect))
  warn_of_persistence(x, found)
  found$value
}

r0_of_periodic <- function(x, method, effort) {
  bisect <- method == "bisection"
  r0_from(x, root_numbers(periodic_r0(x, bisect), if (bisect) method else "exact"))
}

r0_of_random <- function(x, method, effort) {
  cycle <- if (method != "simulation") as_fixed_cycle(x)
  if (!is.null(cycle)) {
    return(r0_of_periodic(cycle, method, effort))
  }
  x <- drop_impossible(x)
  check_products(x)
  run <- function(settings) checked(.Call(C_random_r0, x, settings))
  r0_from(x, simulated_r0(x, run, season_count(x), method, effort))
}

# R0 by following generations along independent runs of environments.
generations_r0 <- function(x, effort) {
  rough <- r0_of(x, check_effort(tol = 1e6, threads = effort$threads))
  if (rough$r0 %in% c(0, Inf)) {
    return(rough)
  }
  replicates <- if (is_stochastic(x)) effort$replicates else 1
  model <- drop_impossible(as_random(breeding_part(x)))
  found <- .Call(C_follow_generations, model, effort$generations, replicates, run_settings(effort))
  if (found$status == "convergence") {
    abort("limit", c(
      "A generation's births would spread over too many steps to hold.",
      i = "Use fewer {.arg generations}, or the default {.arg method}."
    ))
  }
  each <- exp(checked(found)$log_r0[seq_len(replicates)])
  se <- if (replicates > 1) stats::sd(each) / sqrt(replicates) else 0
  found <- root_numbers(mean(each), "generations", se, margin_of(se, replicates - 1), found$steps)
  found$notes <- paste0(
    "This is the growth over ", plural(effort$generations, "generation"),
    ". Its bias, which the interval leaves out, falls as their number to the power ",
    if (is_stochastic(x)) "-2/3 and is upwards in the end." else "-1."
  )
  r0_from(x, found)
}
