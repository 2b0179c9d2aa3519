ledger_counts <- function(x, unit) {
  ledger <- records_of(x)$ledger
  own <- ledger$unit == unit & ledger$count > 0
  stats::setNames(ledger$count[own], ledger$outcome[own])
}

test_that("every record, individual and offspring of a ragged study is accounted for", {
  skip_on_cran()
  withr::local_seed(1)
  for (i in 1:10) {
    rows <- expand.grid(tag = 1:40, plot = 1:3, year = c(1:4, 6:7))
    rows$stage <- sample(c("small", "large", "dead", NA), nrow(rows), TRUE, c(4, 4, 1, 4))
    rows$offspring <- rpois(nrow(rows), 1) * !is.na(rows$stage)
    rows <- rows[rows$plot != 2 | rows$year != sample(4, 1), ]
    rows$tag[sample(nrow(rows), 5)] <- NA
    rows$offspring[sample(nrow(rows), 5)] <- NA
    model <- suppressWarnings(hushed(census_model(
      rows, c("plot", "tag"), "year",
      newborn = "small", omit_missing = TRUE, revived = "alive",
      vanished = c("dead", "unknown")[i %% 2 + 1]
    )))
    seen <- rows[!is.na(rows$tag) & !is.na(rows$stage), ]
    alive <- seen[seen$stage != "dead", ]
    first <- tapply(alive$year, paste(alive$plot, alive$tag), min)
    units <- c("records", "individuals", "recruits", "offspring")
    expect_equal(
      vapply(units, function(unit) sum(ledger_counts(model, unit)), 0, USE.NAMES = FALSE),
      c(
        nrow(rows), nrow(unique(rows[!is.na(rows$tag), 1:2])), sum(first > 1),
        sum(rows$offspring, na.rm = TRUE)
      )
    )
    totals <- fate_tables(model)[[1]]["(total)", ]
    expect_equal(ledger_counts(model, "fates")[["counted"]], sum(totals))
  }
  expect_refusal(ledger_of("fates", 3, c(counted = 2)), "balance", "3 fates")
})

test_that("recruits in new plots are reported, and kept as a caution", {
  rows <- rbind(
    cbind(plot = "a", sightings("sll", "lld", "sd.", ".ss")),
    cbind(plot = "b", sightings(".sl", ".sd"))
  )[1:4]
  count <- function(...) {
    hushed(census_model(rows, c("plot", "tag"), "year", newborn = "small", breeding = "large", ...))
  }
  expect_caution(count(), "sites", "2 recruits", "plot \"b\"")
  expect_no_warning(model <- count(site = "plot"))
  expect_identical(unname(ledger_counts(model, "recruits")), c(1, 2))
  expect_match(diagnose(model)$message, "Left out 2 possible recruits", all = FALSE)
  expect_close(count(site = FALSE)$fertility, mat("0 1; 0 0"))
})

test_that("printing shows the fates of each stage, also without a ledger or a tally", {
  rows <- sightings("sll", "sd.", "lld", "ssl")
  model <- hushed(census_model(rows, "tag", "year", newborn = "small", pool = FALSE))
  expect_equal(unname(fate_tables(model)[[1]]), mat("1 0; 2 2; 1 1; 4 3; 0 3"))
  expect_output(print(model), "\\(died\\) +1 +1")
  model$records$ledger <- NULL
  expect_output(print(model), "\\(total\\) +4 +3")
  model$records$tally <- NULL
  expect_output(print(model), "2 stages")
  seasonal <- data.frame(
    season = c("wet", "wet", "dry", "dry"), stage = c("seed", "seed", "herb", "herb"),
    fate = c("herb", "dead", "dead", "seed"), count = 1:4, offspring = c(0, 0, 9, 0)
  )
  tables <- fate_tables(count_model(seasonal, "dead", "seed"))
  expect_equal(lapply(tables, c), list(wet = c(1, 2, 3, 0), dry = c(4, 3, 7, 9)))
})
