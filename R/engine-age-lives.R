# What an age model implies for an individual's life.

# The columns from `figures(follow)`, where `follow` is life_course() from its fourth argument on.
# The `errors` of those that are numbers compare two rules, and allow for the meshes' own.
life_figures <- function(x, figures) {
  meshes <- own_meshes(x)
  slack <- 1e-9 + sum(vapply(meshes, function(mesh) {
    early <- mesh$age$poles["node", ] < (1 - 1e-6) * x$max_age
    mesh$error + sum(mesh$age$poles["error", early]) +
      sum(mesh$time$poles["error", ]) * (1 + x$max_age / cycle_length(x))
  }, 0))
  found <- lapply(c(fine = 12, rough = 7), function(count) {
    rule <- running_rule(count)
    figures(function(...) life_course(x, meshes, rule, ...))
  })
  numbers <- vapply(found$fine, is.double, NA)
  errors <- Map(
    function(rough, fine) abs(fine - rough) + slack * abs(fine),
    found$rough[numbers], found$fine[numbers]
  )
  names(errors) <- c("se", paste0(names(errors), "_se")[-1])
  list(columns = found$fine, errors = errors)
}

# As starting_rows(), for the named expectations that `values(life, age)` gives of each life.
age_life_rows <- function(x, run, follow, values, ...) {
  nodes <- lapply(stage_columns(x), as.integer)
  start <- if (!is.null(run$start) || !is.null(run$initial)) age_start(x, run$start %||% 0)
  wanted <- which(nodes$season %in% (start %||% nodes$season))
  needed <- wanted
  if (!is.null(run$initial)) {
    needed <- wanted[stage_shares(run$initial, x$stages[[1]]) > 0]
  }
  found <- do.call(rbind, lapply(needed, function(node) {
    age <- x$bounds[nodes$stage[node]]
    values(follow(season_time(x, nodes$season[node]), age, ...), age)
  }))
  found <- found[match(seq_along(nodes$stage), needed), , drop = FALSE]
  starting_rows(x, run$initial, start, stats::setNames(split(found, col(found)), colnames(found)))
}

age_life_note <- function(x) {
  sprintf("Each life starts at the youngest age of its class, and ends by age %s.", x$max_age)
}

lifespan_of_age <- function(x, run) {
  found <- life_figures(x, function(follow) {
    rows <- age_life_rows(x, run, follow, function(life, age) {
      c(mean = sum(life$death * (life$age - age)), square = sum(life$death * (life$age - age)^2))
    })
    c(rows[names(rows) != "square"], list(variance = pmax(rows$square - rows$mean^2, 0)))
  })
  found$errors$variance_se <- found$errors$variance_se + 1e-14 * found$columns$mean^2
  columns <- c(found$columns, unit_column(found$columns$mean, x), found$errors)
  new_result(columns, "lifespan", x, notes = age_life_note(x))
}

# The time at which a cohort is born.
cohort_birth <- function(x, run) {
  if (!is.null(run$initial)) {
    unsupported(x, "`initial`", why = paste(
      "The cohort starts at birth, since ages are known.",
      "`lifespan()` gives the life left at any age."
    ))
  }
  season_time(x, age_start(x, run$start %||% 0))
}

schedule_of_age <- function(x, run) {
  born <- cohort_birth(x, run)
  classes <- which(utils::head(x$bounds, -1) <= (run$max_age %||% Inf))
  ages <- x$bounds[classes]
  found <- life_figures(x, function(follow) {
    rows <- vapply(classes, function(class) {
      life <- follow(born + ages[class], ages[class])
      span <- life$weight * (life$age < x$bounds[class + 1])
      lived <- span * exp(min(life$hazard) - life$hazard)
      c(
        sum(span * life$mortality), sum(lived * life$fertility) / sum(lived),
        sum(life$death * (life$age - ages[class]))
      )
    }, numeric(3))
    alive <- exp(-cumsum(c(0, rows[1, ])))[classes]
    mortality <- ifelse(classes == length(x$bounds) - 1, 1, -expm1(-rows[1, ]))
    list(
      survivorship = alive, fecundity = rows[2, ], deaths = alive * mortality,
      mortality = mortality, hazard = rows[1, ] / diff(x$bounds)[classes],
      life_expectancy = rows[3, ]
    )
  })
  columns <- c(
    list(age = ages, season = as_factor(age_season(x, born + ages), x$seasons)),
    found$columns[1:2], unit_column(ages, x), found$columns[-(1:2)], found$errors
  )
  new_result(columns, "age_schedule", x, notes = c(
    cohort_note(x, born), "Each row covers the age class that starts at its age."
  ))
}

deaths_of_age <- function(x, run) {
  born <- cohort_birth(x, run)
  nodes <- stage_columns(x)
  found <- life_figures(x, function(follow) {
    life <- follow(born, 0)
    node <- findInterval(life$age, x$bounds, all.inside = TRUE) +
      length(x$stages[[1]]) * (age_season(x, life$time) - 1)
    sums <- function(values) {
      replace(numeric(length(nodes$stage)), unique(node), rowsum(values, node, FALSE))
    }
    list(deaths = sums(life$death), time_spent = sums(life$weight * exp(-life$hazard)))
  })
  columns <- c(nodes, found$columns, unit_column(found$columns$time_spent, x), found$errors)
  new_result(columns, "stage_at_death", x, notes = cohort_note(x, born))
}

cohort_note <- function(x, born) {
  sprintf(
    "The cohort is born%s, and its lives end by age %s.",
    if (is.null(x$period)) "" else paste(" at time", format(born)), format(x$max_age)
  )
}

history_of_age <- function(x, run) {
  born <- cohort_birth(x, run)
  found <- life_figures(x, function(follow) {
    life <- follow(born, 0)
    excess <- function(age) {
      log(run$alive) + if (age > 0) utils::tail(follow(born, 0, age)$hazard, 1) else 0
    }
    longevity <- x$max_age
    if (excess(longevity) > 0) {
      longevity <- stats::uniroot(excess, c(0, longevity), tol = 1e-13 * longevity)$root
    }
    early <- follow(born, 0, longevity)
    expectancy <- sum(life$death * life$age)
    list(
      life_expectancy = expectancy, longevity = longevity,
      keyfitz_entropy = sum(life$weight * exp(-life$hazard) * life$hazard) / expectancy,
      survival_shape = -rate_shape(early, early$mortality, 0),
      fertility_shape = rate_shape(early, early$fertility, first_breeding(early))
    )
  })
  columns <- c(
    list(season = as_factor(age_season(x, born), x$seasons)), found$columns,
    list(alive = run$alive), unit_column(found$columns$life_expectancy, x), found$errors
  )
  new_result(columns, "life_history", x, notes = c(
    cohort_note(x, born),
    if (anyNA(found$columns)) "A shape is NA if its rate is 0 at all ages before the longevity."
  ))
}

# The start of the first panel with births.
first_breeding <- function(life) {
  life$from[which(life$fertility > 0)[1]]
}

# The area between the diagonal and the integral of a rate, scaled to end at 1.
rate_shape <- function(life, rate, from) {
  if (all(rate == 0)) {
    return(NA_real_)
  }
  until <- max(life$age)
  round(0.5 - (stats::weighted.mean(life$age, life$weight * rate) - from) / (until - from), 13)
}

# Given its age at death, an individual's offspring are Poisson.
reproduction_of_age <- function(x, run) {
  refuse_offspring(x, run)
  answer <- if (isFALSE(run$distribution)) offspring_moments else offspring_chances
  found <- life_figures(x, function(follow) {
    result <- answer(x, run, NULL, function(lives, terms) {
      check_limit(terms * length(stage_columns(x)$stage), "rows", "The distribution")
      rows <- age_life_rows(x, run, follow, brood = 50 + 2 * terms, function(life, age) {
        mean <- life$births
        moments <- life$death %*% cbind(mean, mean + mean^2, mean + 3 * mean^2 + mean^3)
        chances <- vapply(1:terms - 1, function(k) sum(life$death * stats::dpois(k, mean)), 0)
        stats::setNames(c(moments, chances), paste0("v", seq_len(terms + 3)))
      })
      labels <- vapply(rows, is.factor, NA)
      list(labels = rows[labels], values = unname(do.call(cbind, rows[!labels])))
    })
    # Both rules must give the same rows.
    run$distribution <<- max(result[["offspring"]], 0)
    c(result)
  })
  new_result(
    c(found$columns, found$errors),
    if (is.null(found$columns[["offspring"]])) "reproduction" else "offspring_distribution", x,
    notes = c(
      age_life_note(x),
      if (anyNA(found$columns$skewness)) "Skewness is NA where no offspring are born."
    )
  )
}
