# How often the 95% intervals of uncertainty() hold the truth, over simulated field studies. The aim
# is at least 90%. The method "bootstrap" is shown for comparison.
#
#   Rscript inst/bench/coverage/sampling.R [studies] [pattern that chooses rows]

library(fluxpop)
options(fluxpop.progress = FALSE)

local({
  studies <- as.numeric(c(commandArgs(trailingOnly = TRUE), 400)[1])
  chosen <- c(commandArgs(trailingOnly = TRUE)[-1], "")[1]
  hushed <- function(code) suppressMessages(suppressWarnings(code))

  # `field()` makes one study's model. Each of the `calls` holds arguments of uncertainty(), or is a
  # function that gives them for the study's model.
  row <- function(case, truth, field, calls) {
    if (!grepl(chosen, case)) {
      return(invisible())
    }
    true <- c(lambda = growth_rate(truth)$lambda, r0 = r0(truth)$r0)
    held <- vapply(seq_len(studies), function(seed) {
      set.seed(seed)
      model <- hushed(field())
      unlist(lapply(calls, function(arguments) {
        arguments <- if (is.function(arguments)) arguments(model) else arguments
        vapply(names(true), function(of) {
          found <- tryCatch(
            hushed(do.call(uncertainty, c(list(model, of, 500), arguments))),
            fluxpop_error = function(error) NULL
          )
          isTRUE(found$lower <= true[[of]] && true[[of]] <= found$upper)
        }, NA)
      }))
    }, logical(2 * length(calls)))
    cells <- sprintf("%.0f%%", 100 * rowMeans(held))
    cat("|", paste(c(case, cells), collapse = " | "), "|\n")
  }
  both <- function(...) list(list(...), list(..., method = "bootstrap"))

  # A row for each of `size` individuals in each stage and season. Newborn enter the first stage.
  follow <- function(model, size, clumping = Inf) {
    do.call(rbind, lapply(seq_along(model$survival), function(season) {
      u <- model$survival[[season]]
      stage <- rep(seq_len(ncol(u)), each = size)
      drawn <- rep(runif(length(stage)), each = nrow(u))
      fate <- 1 + colSums(apply(u, 2, cumsum)[, stage] < drawn)
      mean <- model$fertility[[season]][1, stage]
      offspring <- rnbinom(length(stage), min(clumping, 1e9), mu = mean)
      data.frame(stage, fate = ifelse(fate > nrow(u), 0, fate), offspring, season)
    }))
  }
  counted <- function(rows, ...) count_model(rows, 0, 1, season = "season", ...)
  individuals <- function(case, model, size = 10, clumping = Inf) {
    field <- function() counted(follow(model, size, clumping))
    row(sprintf("%s, %d a stage", case, size), model, field, both())
  }
  staged <- function(births, survival) {
    constant_model(fertility = unname(rbind(births, 0 * survival[-1, ])), survival = survival)
  }

  cat("| study | lambda | R0 | lambda, bootstrap | R0, bootstrap |\n")
  cat("| --- | --- | --- | --- | --- |\n")
  otter <- example_model("otter")
  for (size in c(10, 100)) {
    individuals("otter", otter, size)
  }
  for (adult in c(0.9, 0.97)) {
    survival <- rbind(c(0.3, 0, 0), c(0.2, 0.6, 0), c(0, 0.2, adult))
    individuals(sprintf("adult survival %.2f", adult), staged(c(0, 0, 1.2), survival))
  }
  individuals("plant with 19 moves", staged(c(0, 0.1, 0.5, 1.5, 3), rbind(
    c(0.20, 0.10, 0.03, 0.00, 0.00), c(0.20, 0.35, 0.15, 0.05, 0.02),
    c(0.04, 0.20, 0.40, 0.20, 0.08), c(0.00, 0.05, 0.20, 0.40, 0.25),
    c(0.00, 0.00, 0.05, 0.25, 0.60)
  )))
  individuals("12 ages", leslie_model(c(0, 0, 0, rep(0.5, 9)), c(0.6, rep(0.88, 10))))
  individuals("4 seasons", periodic_model(
    fertility = lapply(c(1.5, 0.4, 0, 0), function(births) rbind(c(0, births), 0)),
    survival = list(
      diag(c(0.8, 0.95)), diag(c(0.7, 0.9)), diag(c(0.8, 0.95)), rbind(c(0.2, 0), c(0.4, 0.8))
    )
  ))
  clumped <- staged(c(0, 1, 4), rbind(0, c(0.2, 0, 0), c(0, 0.5, 0.6)))
  individuals("clumped offspring", clumped, clumping = 0.5)
  row("otter as rates and `sizes`, 10 a stage", otter, function() {
    model <- counted(follow(otter, 10))
    constant_model(fertility = model$fertility[[1]], survival = model$survival[[1]])
  }, both(sizes = 10))

  # Years are drawn from 200, with lognormal births and logit-normal survival that rise together.
  set.seed(1)
  pool <- lapply(qnorm(ppoints(200)), function(z) {
    survival <- otter$survival[[1]]
    survival[] <- plogis(qlogis(survival) + 0.4 * z + rnorm(9, 0, 0.3))
    constant_model(fertility = otter$fertility[[1]] * exp(0.5 * z), survival = survival)
  })
  mean_of <- function(part) Reduce(`+`, lapply(pool, function(year) year[[part]][[1]])) / 200
  pooled <- constant_model(fertility = mean_of("fertility"), survival = mean_of("survival"))
  field <- function(years) {
    one <- function(model, year) cbind(follow(model, 30), year)
    do.call(rbind, Map(one, sample(pool, years), seq_len(years)))
  }
  for (years in c(3, 4, 10)) {
    row(
      sprintf("%d years pooled, 30 a stage", years), pooled,
      function() counted(field(years), year = "year", pool = TRUE), both(years = TRUE)
    )
  }
  for (years in 3:4) {
    row(
      sprintf("%d random years, rates exact", years), random_model(pool),
      function() random_model(sample(pool, years)), both(years = TRUE)
    )
  }
  booms <- lapply(qlnorm(ppoints(200)), function(f) constant_model(fertility = f, survival = 0.3))
  row(
    "3 random years, births of log sd 1", random_model(booms),
    function() random_model(sample(booms, 3)), both(years = TRUE)
  )

  cat(
    "",
    "In the next table each study estimates two survivals from binomial counts, and a fertility",
    "from a Poisson count. It gives their standard errors as `se` by rate, or 500 draws under",
    "Jeffreys' priors as `posterior`. A study that gets no interval, as from the delta method when",
    "R0 is infinite, counts as a miss.",
    "",
    paste(
      "| study | lambda, delta | R0, delta | lambda, parametric | R0, parametric |",
      "lambda, posterior | R0, posterior |"
    ),
    "| --- | --- | --- | --- | --- | --- | --- |",
    sep = "\n"
  )
  by_rate <- function(case, size, seasons = NULL) {
    make <- function(rates) {
      vital_model(
        list("adult -> young" = if (is.null(seasons)) ~f else ~ f * breeding),
        list("young -> adult" = ~young, "adult -> adult" = ~adult), rates,
        seasons = seasons
      )
    }
    true <- c(young = 0.4, adult = 0.75, f = 0.8)
    counts <- NULL
    field <- function() {
      counts <<- c(rbinom(2, size, true[1:2]), rpois(1, size * true[3]))
      make(setNames(counts / size, names(true)))
    }
    errors <- function(method) {
      function(model) {
        variances <- counts * c(1 - counts[1:2] / size, 1) / size^2
        list(se = setNames(sqrt(variances), names(true)), method = method)
      }
    }
    posterior <- function(model) {
      chance <- function(i) rbeta(500, counts[i] + 0.5, size - counts[i] + 0.5)
      f <- rgamma(500, counts[3] + 0.5, size)
      list(posterior = cbind(young = chance(1), adult = chance(2), f))
    }
    calls <- list(errors("delta"), errors("parametric"), posterior)
    row(sprintf("%s, %d a rate", case, size), make(true), field, calls)
  }
  by_rate("two stages", 20)
  by_rate("two stages", 100)
  by_rate("one barren season of two", 50, data.frame(breeding = c(2, 0)))
})
