# What a report is about. The package's sentences speak of populations, and a report on an
# infection puts them into an epidemiologist's words.

# The subject that was given, or else the model's own, or else NULL.
stated_subject <- function(x, subject) {
  check_subject(subject) %||% model_subject(x)
}

# A sentence for a model that does not say what it counts, and may well count infections.
subject_question <- function(x) {
  stages <- unique(unlist(model_stages(x)))
  clues <- "infect|expos|latent|incubat|symptom|contagi|carrier|vector|\\bhosts?\\b|\\bcases?\\b"
  if (model_kind(x) %in% c("continuous", "switching", "renewal") ||
    any(grepl(clues, stages, ignore.case = TRUE)) || all(c("E", "I") %in% stages)) {
    paste(
      "The model is described as a population. If it counts infections, give",
      "subject = \"infection\"; if not, subject = \"population\"."
    )
  }
}

# Until the calling function ends, text is about this subject. The model's names stay as they are.
local_subject <- function(x, subject, frame = parent.frame()) {
  names <- if (identical(subject, "infection")) {
    all <- unique(c(
      unlist(model_stages(x)), model_seasons(x), model_environments(x), model_step(x)$unit,
      if (!is.null(vital_of(x))) shown_rates(vital_of(x))
    ))
    grep(glossary_pattern(), all, ignore.case = TRUE, perl = TRUE, value = TRUE)
  }
  rlang::local_options(fluxpop.infection = names, .frame = frame)
}

about_infection <- function() {
  !is.null(getOption("fluxpop.infection"))
}

# The longest phrase that fits is taken.
infection_glossary <- c(
  "the population grows" = "the number of cases grows",
  "the population declines" = "the number of cases declines",
  "of the population" = "of the cases", "the population" = "the outbreak",
  "a rare population" = "a rare infection", "the population is rare" = "the infection is rare",
  "the population persists" = "the infection persists",
  population = "outbreak", populations = "outbreaks",
  "an individual" = "a case", individual = "case", individuals = "cases",
  "individuals observed" = "individuals observed", "which individuals" = "which individuals",
  "how many individuals" = "how many individuals", "individual born" = "case",
  "life cycle" = "cycle of infection", lineage = "chain of transmission",
  fertility = "transmission", fertilities = "transmission",
  birth = "transmission", births = "new cases", "(birth - loss)" = "(F - V)",
  "from birth" = "from a new infection", "a birth" = "a new case", born = "infected",
  offspring = "secondary cases", newborn = "new case", newborns = "new cases",
  "the newborn" = "the new cases", "age of the parent" = "time since infection",
  parent = "infector", breed = "transmit", breeds = "transmits", breeding = "transmitting",
  "post-reproductive or doomed" = "no longer infectious", founders = "first cases",
  survival = "staying infected", "survival sums" = "the chance of staying infected sums",
  "survival is" = "the chance of staying infected is",
  death = "recovery or death", deaths = "recoveries and deaths", dead = "recovered or dead",
  "death or recovery" = "recovery or death",
  "death rate of" = "rate of recovery or death in", mortality = "recovery or death",
  immortal = "infected for ever", "kills everyone" = "ends every infection",
  "every stage dies out" = "every stage empties", "each generation" = "each generation of cases"
)

glossary_pattern <- function() {
  phrases <- names(infection_glossary)[order(-nchar(names(infection_glossary)))]
  phrases <- gsub(" ", "\\E\\s\\Q", phrases, fixed = TRUE)
  sprintf("(?<!\\w)(?:%s)(?!\\w)", paste0("\\Q", phrases, "\\E", collapse = "|"))
}

# Whatever is in quotes, and the model's own names, are passed over.
in_subject_words <- function(text) {
  if (!about_infection() || length(text) == 0) {
    return(text)
  }
  text <- as.character(text)
  names <- getOption("fluxpop.infection")
  names <- gsub("([[:punct:]])", "\\\\\\1", names[order(-nchar(names))], perl = TRUE)
  names <- sprintf("(?<!\\w)%s(?!\\w)", gsub(" ", "\\s", names, fixed = TRUE))
  kept <- paste(c("\"(?:[^\"\\\\]|\\\\.)*\"", names), collapse = "|")
  known <- !is.na(text)
  pattern <- sprintf("(?:%s)(*SKIP)(*FAIL)|(?i)%s", kept, glossary_pattern())
  found <- gregexpr(pattern, text[known], perl = TRUE)
  regmatches(text[known], found) <- lapply(regmatches(text[known], found), function(old) {
    new <- unname(infection_glossary[tolower(gsub("\\s", " ", old))])
    as.character(ifelse(grepl("^[A-Z]", old), sub("^(.)", "\\U\\1", new, perl = TRUE), new))
  })
  text
}

# The same for a new plot's titles, legends and strips.
plot_in_subject_words <- function(plot) {
  if (!about_infection()) {
    return(plot)
  }
  words <- function(text) if (is.character(text)) in_subject_words(text) else text
  titles <- Filter(is.character, as.list(plot$labels))
  titles$caption <- if (!is.null(titles$caption)) wrapped(words(titles$caption), 90)
  others <- names(titles) != "caption"
  titles[others] <- lapply(titles[others], words)
  after <- function(label) {
    force(label)
    function(...) rapply(list(label(...)), words, how = "replace")[[1]]
  }
  for (scale in plot$scales$scales) {
    scale$name <- words(scale$name)
    if (scale$is_discrete() && inherits(scale$labels, "waiver")) {
      scale$labels <- words
    } else if (is.character(scale$labels)) {
      scale$labels[] <- words(scale$labels)
    }
  }
  facet <- plot$facet
  if (is.function(facet$params$labeller)) {
    facet$params$labeller <- after(facet$params$labeller)
  }
  plot + do.call(ggplot2::labs, titles)
}
