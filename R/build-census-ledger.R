# What became of every record and individual in a census.

# What became of the records, the fates, the individuals and their offspring: the `rows` of the
# ledger, and its sentences. The `outcome` of each of the `lives` is a place among the `outcomes`.
census_ledger <- function(census, seen, lives, mistaken) {
  outcomes <- c(
    "counted", "that vanished", "at the last census", "in uneven intervals",
    "where a site has no next census", "not seen, in a step that was left out"
  )
  tally <- function(outcome) stats::setNames(tabulate(outcome, length(outcomes)), outcomes)
  fates <- tally(lives$outcome)
  best <- order(lives$outcome != 1)
  followed <- tally(lives$outcome[best][!duplicated(lives$who[best])])
  records <- census$records
  never <- c(
    `never recorded alive` = length(setdiff(seen$who, lives$who)),
    `with no complete record of a stage` = records$individuals - length(unique(census$seen$who))
  )
  births <- function(rows, chosen) sum(rows$births[chosen, ], na.rm = TRUE)
  counted <- lives$births[lives$outcome <= 2, , drop = FALSE]
  offspring <- c(
    counted = known_births(counted), `of the last census` = births(lives, lives$outcome == 3),
    `of parents whose step was left out` = births(lives, lives$outcome > 3),
    `of the dead` = births(census$seen, census$seen$dead),
    `in records with missing values` = records$lost + partial_births(counted)
  )
  own <- !census$plan$shared
  list(
    rows = rbind(
      ledger_of("records", records$total, c(
        alive = sum(!lives$missed), dead = sum(seen$dead), `not seen` = records$blank,
        `dead, but alive later` = sum(mistaken), `with missing values` = records$broken
      )),
      ledger_of("fates", sum(!seen$dead) + sum(seen$gap[!seen$dead]), fates),
      ledger_of("individuals", records$individuals, c(followed, never)),
      if (own) ledger_of("offspring", records$offspring, offspring)
    ),
    summary = c(
      count_note(followed[[3]], "No fate is known yet for %s first seen at the last census.",
        noun = "individual"
      ),
      if (own) left_out_notes(offspring[2], "offspring", "offspring")
    ),
    notes = c(
      left_out_notes(fates[4], "fate"),
      left_out_notes(c(never, `with no counted fate` = sum(followed[-c(1, 3)])), "individual"),
      if (own) left_out_notes(offspring[c(3, 5)], "offspring", "offspring"),
      count_note(
        length(unique(census$seen$who[mistaken])),
        "Took %s recorded dead and later alive as missed in between.", "individual"
      )
    )
  )
}

# The `counts` of those first `seen` after a step that was not covered, and `notes` on them. They
# may have been there before. But a site that starts with newborns alone may have been searched.
entered_sites <- function(seen, census) {
  whole <- census$times$step[seen$census - 1]
  counts <- c(
    `first seen after an uneven interval` = sum(!whole),
    `first seen where a site has no census before` = sum(whole)
  )
  plan <- census$plan
  visit <- row_keys(seen[c("site", "census")])
  young <- which(whole & !visit %in% visit[!seen$stage %in% plan$newborn])
  if (length(young) > 0 && census$guessed_sites && plan$shared && is.null(plan$recruits)) {
    places <- vapply(seen$row[young][!duplicated(seen$site[young])], census$site_name, "")
    warn("sites", c(
      "Left out of births {plural(length(young), 'recruit')} at sites that have no census before
       them: {enumerate(places, 4)}.",
      i = "If those were searched and found empty, use {.code site = FALSE}. If not, confirm it by
           giving {.arg site}."
    ))
  }
  list(counts = counts, notes = left_out_notes(counts, "possible recruit"))
}
