# Simulated studies of marked individuals, and the ways in which people write them down.

made_up_words <- function(count) {
  syllables <- c(outer(c("b", "g", "k", "l", "r", "v", "z"), c("a", "e", "i", "o", "u"), paste0))
  words <- replicate(3 * count, paste(sample(syllables, 4), collapse = ""))
  unique(words)[seq_len(count)]
}

# The `stages` and `births` of each individual (row) at each census (column). A stage of 0 is the
# census at which it was found dead. Offspring enter the first stage.
simulated_study <- function() {
  count <- sample(2:4, 1)
  censuses <- sample(3:5, 1)
  moves <- matrix(runif(count^2), count) * (row(diag(count)) > 1 | runif(1) < 0.5)
  moves <- t(t(moves) / colSums(moves) * runif(count, 0.5, 0.9))
  fertility <- c(0, runif(count - 1, 0.1, 0.7))
  stages <- matrix(NA, sample(40:80, 1), censuses)
  stages[, 1] <- rep_len(seq_len(count), nrow(stages))
  births <- array(NA, dim(stages))
  for (now in seq_len(censuses - 1)) {
    alive <- which(stages[, now] > 0)
    stages[alive, now + 1] <- vapply(stages[alive, now], function(from) {
      sample(0:count, 1, prob = c(1 - sum(moves[, from]), moves[, from]))
    }, 0)
    births[alive, now] <- rpois(length(alive), fertility[stages[alive, now]])
    recruits <- matrix(NA, sum(births[alive, now]), censuses)
    births <- rbind(births, recruits)
    recruits[, now + 1] <- 1
    stages <- rbind(stages, recruits)
  }
  list(stages = stages, births = births, labels = made_up_words(count))
}

# The projection matrix, by counting.
study_matrix <- function(study) {
  count <- length(study$labels)
  last <- ncol(study$stages)
  a <- matrix(0, count, count, dimnames = list(study$labels, study$labels))
  for (from in seq_len(count)) {
    own <- which(study$stages[, -last] == from)
    a[, from] <- tabulate(study$stages[, -1][own], count) / length(own)
    a[1, from] <- a[1, from] + mean(study$births[own])
  }
  a
}

random_layout <- function() {
  deaths <- c("label", "repeated", "vanishing", "flag", "dead flag", "words", "foretold")
  list(
    shape = sample(c("long", "long", "wide", "fates", "groups"), 1),
    death = sample(deaths, 1),
    time = sample(c("years", "numbers", "dates"), 1), newest_first = runif(1) < 0.3,
    shuffled = runif(1) < 0.5,
    extras = sample(c("height", "observer", "note", "age", "coin"), sample(0:2, 1))
  )
}

# The study as a data `frame`, with the names of its columns of `offspring` and of any `count`.
written_study <- function(study, layout) {
  words <- made_up_words(20)
  stages <- study$stages
  dead <- !is.na(stages) & stages == 0
  flagged <- layout$death %in% c("flag", "dead flag", "words")
  paired <- layout$shape %in% c("fates", "groups")
  text <- array(c(words[1], study$labels)[stages + 1], dim(stages))
  if (all(flagged, !paired)) {
    text[dead] <- text[which(dead) - nrow(text)]
  } else if (any(flagged, layout$death %in% c("vanishing", "foretold"))) {
    text[dead] <- NA
  } else if (all(layout$death == "repeated", !paired)) {
    text[t(apply(dead, 1, cumsum)) > 0] <- words[1]
  }
  marks <- switch(layout$death, flag = 1:0, `dead flag` = 0:1, words = words[2:3])
  fields <- list(stage = text, offspring = study$births)
  fields$flag <- if (flagged) array(marks[1 + (stages == 0)], dim(stages))
  if (layout$death == "foretold") {
    fields$flag <- if (paired) sign(stages) else cbind(sign(stages[, -1]), NA)
  }
  years <- seq_len(ncol(text)) + if (layout$time == "numbers") 0 else 2010
  frame <- switch(layout$shape,
    long = long_study(fields, if (layout$time == "dates") paste0(years, "-06-15") else years),
    wide = wide_study(fields, years),
    paired_study(fields, stages, layout$shape == "groups")
  )
  rows <- nrow(frame)
  census <- as.integer(factor(frame$time))
  extras <- list(
    height = round(runif(rows, 2, 60), 1), observer = sample(words[4:6], rows, TRUE),
    note = ifelse(runif(rows) < 0.1, words[7], NA), coin = rbinom(rows, 1, 0.5),
    age = if (is.null(frame$time)) rpois(rows, 4) else census + frame$id %% 3
  )
  frame[layout$extras] <- extras[layout$extras]
  if (layout$newest_first) {
    frame <- if (layout$shape == "wide") rev(frame) else frame[rev(seq_len(rows)), ]
  }
  if (layout$shuffled) {
    frame <- frame[sample(rows), sample(ncol(frame))]
  }
  roles <- sub("_.*", "", names(frame))
  names(frame) <- paste0(words[7 + match(roles, unique(roles))], sub("^[a-z]+", "", names(frame)))
  list(
    frame = frame, offspring = sort(names(frame)[roles == "offspring"]),
    count = names(frame)[roles == "count"]
  )
}

long_study <- function(fields, times) {
  text <- fields$stage
  frame <- data.frame(id = c(row(text)), time = times[col(text)], lapply(fields, c))
  frame[!is.na(text), ]
}

wide_study <- function(fields, years) {
  fields$offspring <- fields$offspring[, -length(years)]
  frames <- lapply(names(fields), function(name) {
    own <- as.data.frame(fields[[name]])
    stats::setNames(own, paste0(name, "_", years[seq_along(own)]))
  })
  do.call(cbind, c(list(id = seq_len(nrow(fields$stage))), frames))
}

paired_study <- function(fields, stages, grouped) {
  begun <- which(stages[, -ncol(stages)] > 0)
  frame <- data.frame(stage = fields$stage[begun], fate = fields$stage[begun + nrow(stages)])
  frame$flag <- fields$flag[begun + nrow(stages)]
  offspring <- fields$offspring[begun]
  if (!grouped) {
    return(cbind(frame, offspring))
  }
  group <- match(paste(frame$stage, frame$fate), unique(paste(frame$stage, frame$fate)))
  offspring <- c(rowsum(offspring, group))
  cbind(frame[!duplicated(group), ], count = tabulate(group), offspring)
}

# "right", "warned" (another model, with a classed warning), "refused" (a classed error) or "wrong".
study_outcome <- function(code, expected) {
  warned <- FALSE
  model <- tryCatch(
    withCallingHandlers(suppressMessages(code), fluxpop_warning = function(warning) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }),
    fluxpop_error = function(error) NULL
  )
  if (is.null(model)) {
    return("refused")
  }
  found <- projection_of(model)
  labels <- rownames(expected)
  right <- length(found) == 1 && setequal(rownames(found[[1]]), labels) &&
    max(abs(found[[1]][labels, labels] - expected)) < 1e-12
  if (right) "right" else if (warned) "warned" else "wrong"
}

# The outcome for a study in a random layout, from its file `alone`, and when `told` of its births
# and then, if it asks, of the sizes of groups.
layout_outcomes <- function(seed) {
  withr::local_seed(seed)
  study <- simulated_study()
  layout <- random_layout()
  written <- written_study(study, layout)
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(written$frame, file, row.names = FALSE, na = sample(c("", "NA"), 1))
  expected <- study_matrix(study)
  told <- function(...) {
    births <- list(newborn = study$labels[1], offspring = written$offspring)
    study_outcome(do.call(as_model, c(file, births, list(...))), expected)
  }
  outcome <- told()
  if (outcome == "refused" && layout$shape == "groups") {
    outcome <- told(count = written$count)
  }
  alone <- study_outcome(as_model(file), expected)
  data.frame(seed, layout[c("shape", "death")], alone, told = outcome)
}
