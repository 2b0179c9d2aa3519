census <- function(rows, id = "tag", ...) {
  census_model(rows, id, "year", newborn = "small", ...)
}

rates <- function(...) {
  hushed(census(...))[c("fertility", "survival")]
}

test_that("the last census gives fates and has none", {
  rows <- record_file("census-records")
  expect_account(
    model <- census(rows, "plant", step = "year"), "135 fates", "37 died", "43 recruits"
  )
  expect_close(growth_rate(model)$lambda, 1.033759254)
  expect_output(print(model), "135 fates")
  expect_identical(model_step(model), as_step("year"))
  backwards <- rows[rev(seq_len(nrow(rows))), ]
  expect_close(growth_rate(hushed(census(backwards, "plant")))$lambda, 1.033759254)
  years <- hushed(census(rows, "plant", pool = FALSE))
  expect_identical(model_environments(years), c("2020", "2021", "2022"))
  kept <- records_of(model)$years
  expect_identical(kept$size, cbind(`2020` = c(20, 20), `2021` = c(29, 21), `2022` = c(21, 24)))
  expect_identical(rowSums(kept$counts), records_of(model)$tally$counts)
  expect_close(years$fertility[[2]][1, 2], kept$counts[3, 2] / 21)
  for (field in list("account", "years", c("years", "counts"), c("tally", "size"))) {
    damaged <- model
    damaged$records[[field]] <- -1
    expect_refusal(growth_rate(damaged), "model")
  }
})

test_that("a column for each census reads as a row for each does", {
  rows <- record_file("census-records")
  wide <- reshape(rows, direction = "wide", idvar = "plant", timevar = "year")
  model <- hushed(census_model(
    wide,
    stage = paste0("stage.", 2020:2023), offspring = paste0("offspring.", 2020:2022),
    newborn = "small"
  ))
  expect_close(growth_rate(model)$lambda, 1.033759254)
  expect_identical(colnames(records_of(model)$years$size), c("2020", "2021", "2022"))
  coded <- data.frame(a = c(1, 1, 2, 0), b = c(2, 0, 2, 1), c = c(2, 0, 0, 1))
  read <- function(...) hushed(census_model(coded, stage = names(coded), newborn = 1, ...))
  expect_caution(meant(read(breeding = 2, recruits = c(1, 0))), "names", "\"0\"")
  expect_refusal(read(breeding = 2, death = 0), "entry", "row 4", "dead at 1")
})

test_that("deaths may be recorded, or follow from vanishing", {
  rows <- sightings("sll", "sdd", "s..", "lld", "ll.", ".ss")
  expect_close(rates(rows), list(mat("0 1; 0 0"), rbind(c(1 / 4, 0), c(1 / 4, 3 / 5))))
  expect_account(census(rows), "4 died", "2 individuals that vanished")
  expect_close(rates(rows, vanished = "unknown")$survival, rbind(c(1 / 3, 0), c(1 / 3, 3 / 4)))
  coded <- transform(rows, stage = sub("dead", "X", stage))
  expect_identical(rates(coded, death = "X"), rates(rows))
  expect_caution(rates(coded), "names", "\"X\"", "`death`")
})

test_that("one that is missed and seen again is alive, and no recruit", {
  rows <- sightings("s..l", "sl..", "llll", "s...")
  expect_caution(model <- hushed(census(rows)), "missed", "29%")
  expect_close(model$survival, rbind(c(2 / 5, 0), c(2 / 5, 3 / 4)))
  expect_identical(records_of(model)$tally$parents, c(3, 4))
  expect_match(records_of(model)$account, "0 recruits .* 1 individual missed")
  expect_close(
    rates(rows, dormant = "dormant")$survival,
    rbind(0, c(1 / 3, 3 / 4, 1 / 2), c(1 / 3, 0, 1 / 2))
  )
})

test_that("sites may start, end and be skipped apart, and tags may repeat across them", {
  rows <- rbind(
    cbind(plot = "a", sightings("slll", "ss..", "..sl")),
    cbind(plot = "b", sightings("sl..", "l...", "ll..")),
    cbind(plot = "c", sightings("l.ll", "s...", "..s."))
  )
  expected <- rbind(c(1 / 6, 0), c(3 / 6, 4 / 5))
  expect_account(
    model <- census(rows, c("plot", "tag"), site = "plot"), "Left out 4 fates", "1 recruit appeared"
  )
  expect_close(model$survival, expected)
  expect_caution(found <- rates(rows, c("tag", "plot")), "sites", "plot \"b\" at 2003")
  expect_close(found$survival, expected)
  names(rows)[1] <- "bed"
  expect_caution(found <- rates(rows, c("bed", "tag")), "sites", "bed \"c\" at 2002")
  expect_close(found$survival, expected)
  expect_close(
    quietly(rates(rows, c("bed", "tag"), site = FALSE), "missed")$survival,
    rbind(c(1 / 7, 0), c(3 / 7, 6 / 9))
  )
  expect_refusal(census(rows), "entry", "tag \"1\"", "twice at 2001", "rows 1 and 9")
})

test_that("a group that vanishes at once may be a site by another name", {
  rows <- sightings(rep(c("sll", "lls", "sl."), c(3, 3, 5)))
  rows$meadow <- ifelse(rows$tag > 6, "east", "west")
  expect_caution(rates(rows), "sites", "All 5", "meadow \"east\"", "2003")
  expect_close(meant(rates(rows, site = "meadow"))$survival, rbind(c(0, 1 / 3), c(1, 2 / 3)))
  expect_no_warning(rates(rows, site = FALSE))
})

test_that("uneven intervals are left out aloud", {
  histories <- c("sll.", "ss..", "llll", "l...", "..ss")
  expect_caution(
    found <- rates(sightings(histories, years = c(2001, 2002, 2004, 2005))), "intervals",
    "2002 to 2004"
  )
  expect_close(found$survival, rbind(c(2 / 3, 0), c(1 / 3, 2 / 4)))
  dates <- c("2001-06-01", "2002-06-20", "2003-06-05", "2004-06-01")
  expect_account(dated <- census(sightings(histories, years = dates)), "350 to 384 days")
  expect_identical(dated$survival, rates(sightings(histories))$survival)
  words <- c("one", "two", "three", "four")
  expect_refusal(census(sightings(histories, years = words)), "entry", "order")
  expect_identical(rates(sightings(histories, years = factor(words, words)))[[2]], dated$survival)
})

test_that("seasons follow each other across years, from any start", {
  rows <- sightings("slll", "ss..", "l...", ".sll", ".l..", years = 1:4)
  rows$season <- c("wet", "dry")[rows$year %% 2 + 1]
  rows$year <- 2000 + rows$year %/% 2
  model <- hushed(census(rows, season = "season"))
  expect_identical(model_seasons(model), c("wet", "dry"))
  expect_close(model$survival$wet, c(0, 1 / 2, 0, 1 / 2))
  expect_close(model$survival$dry, c(1 / 2, 1 / 2, 0, 2 / 3))
})

test_that("recruits are shared among the parents of their own step", {
  skip_on_cran()
  rows <- sightings("sll", "lll", "ss.", ".s.", ".ss", "..s", "..l")
  rows$fruits <- c(1, 2, 0, 3, 2, 0, numeric(7))
  expect_account(
    model <- census(rows, share = "fruits"), "Shared 3 recruits", "1 individual first seen"
  )
  expect_close(model$fertility, rbind(c(0.5 / 5, (1.5 + 1) / 3), 0))
  births <- function(x) x$fertility[[1]][3]
  withr::local_seed(1)
  found <- quietly(uncertainty(model, births, 1000, method = "bootstrap"), "unseen")
  expect_within_se(found$se, sqrt(2.5 / 1500) / 3, sqrt(2.5) / 3)
  expect_close(rates(rows, breeding = "large")$fertility, mat("0 1; 0 0"))
  given <- rates(rows, share = "fruits", recruits = c(`2002` = 6, `2001` = 8))
  expect_close(given$fertility, rbind(c(2 / 5, 12 / 3), 0))
  expect_refusal(census(rows, share = "fruits", recruits = 1), "shape", "2 steps")
  expect_refusal(census(rows, share = "fruits", recruits = c(a = 1, b = 2)), "names", "\"2001\"")
  rows$fruits[2] <- NA
  expect_refusal(census(rows, share = "fruits"), "entry", "\"fruits\"", "row 2")
  expect_close(rates(rows, share = "fruits", omit_missing = TRUE)$fertility, model$fertility)
  rows$fruits[c(2, 5)] <- 0
  expect_caution(rates(rows, share = "fruits"), "recruits", "1 recruit", "\"2002\"")
})

test_that("faulty censuses are refused by individual and row", {
  skip_on_cran()
  expect_refusal(census(sightings("sll", "sdl")), "entry", "tag \"2\"", "(row 5)", "(row 6)")
  rows <- sightings("sll", "ls.")
  expect_refusal(census(rows[rows$year == 2001, ]), "entry", "only one census")
  expect_refusal(census(rows[1:3]), "argument", "`share`")
  expect_refusal(census(transform(rows, tag = c(1, NA, 1, 2, 2))), "entry", "\"tag\"", "row 2")
  expect_refusal(census(transform(rows, year = c(1, 2, NA, 1, 2))), "entry", "\"year\"", "row 3")
  expect_refusal(census(transform(rows, stage = replace(stage, 2, ""))), "entry", "Row 2")
  expect_refusal(census(rows, offspring = "offspring", breeding = "large"), "argument", "not both")
  expect_caution(meant(rates(transform(rows, tag = 1:5))), "missed", "seen twice")
})

test_that("a simulated population gives back its rates", {
  withr::local_seed(1)
  fates <- mat(".3 .1; .3 .7; .4 .2")
  now <- data.frame(tag = 1:2000, stage = 1:2)
  rows <- NULL
  for (year in 1:5) {
    now$offspring <- rpois(nrow(now), c(0.1, 0.6)[now$stage])
    rows <- rbind(rows, cbind(now, year))
    now$stage <- 1 + colSums(apply(fates, 2, cumsum)[, now$stage] < rep(runif(nrow(now)), each = 3))
    born <- data.frame(tag = max(rows$tag) + seq_len(sum(now$offspring)), stage = 1)
    now <- rbind(now[now$stage < 3, 1:2], born)
  }
  entries <- function(x) c(x$fertility[[1]][1, ], x$survival[[1]])
  model <- hushed(census_model(rows, "tag", "year", newborn = 1))
  found <- uncertainty(model, entries, 200)
  expect_within_se(found$estimate, found$se, c(0.1, 0.6, fates[1:2, ]))
  shared <- hushed(census_model(rows, "tag", "year", newborn = 1, share = "offspring"))
  expect_close(shared$projection, model$projection)
})

test_that("popbio's censuses agree with its own fates and matrices", {
  skip_if_not_installed("popbio")
  plants <- peer_data("test.census", "popbio")
  model <- hushed(
    census_model(plants, "plant", "year", newborn = "seedling", share = "fruits", pool = FALSE)
  )
  pairs <- merge(plants[plants$year == 2001, ], plants[plants$year == 2002, ], by = "plant")
  pairs$born <- 5 * pairs$fruits.x / sum(pairs$fruits.x)
  stages <- c("seedling", "vegetative", "reproductive")
  expect_close(
    model$projection[[1]][stages, stages],
    popbio::projection.matrix(pairs, "stage.x", "stage.y", "born", stages)
  )

  plants <- peer_data("aq.census", "popbio")
  expect_caution(
    hushed(quietly(census_model(
      plants, c("plot", "plant"), "year", "status",
      newborn = c("recruit0", "recruit1"), share = "fruits"
    ), "missed")),
    "recruits", "4 recruits"
  )
  # The census has no size classes, so the living take theirs from the table of fates.
  fates <- peer_data("aq.trans", "popbio")
  first <- fates[fates$year == 1996, ]
  classes <- rbind(transform(first, year = 1997, stage = fate), first)[1:4]
  plants <- merge(plants[plants$year <= 1997, ], classes, all.x = TRUE)
  plants$stage[plants$status == "dead"] <- "dead"
  recruits <- sum(fates$year == 1997 & fates$stage == "recruit")
  germination <- recruits / (10000 + 120 * sum(first$fruits))
  plants <- transform(plants, seeds = 120 * fruits * 0.126, seedlings = 120 * fruits * germination)
  model <- hushed(census_model(
    plants[!is.na(plants$stage), ], c("plot", "plant"), "year", "stage", c("seeds", "seedlings"),
    c("seed", "recruit"),
    known = list(survival = c("seed -> seed" = 0.126, "seed -> recruit" = germination))
  ))
  expect_close(model$projection, popbio::aq.matrix(first, recruits)$A)
})

test_that("a dash is no stage, and deaths in another column are not passed over", {
  stage <- c("S", "S", "L", "L", "-", "?", "L", "dead", "L", "L", "S", ".")
  plants <- data.frame(id = 1:6, year = rep(1:2, each = 6), stage = stage)
  fit <- function(data) {
    suppressMessages(census_model(data, "id", "year", newborn = "S", breeding = "L"))
  }
  expect_close(growth_rate(fit(plants))$lambda, spectral_radius(rbind(c(0, 0.5), c(0.5, 1))))
  expect_silent(fit(cbind(plants, alive = stage != "dead", fate = "dead")))
  plants$stage[8] <- "S"
  for (marks in list(list(status = stage), list(alive = 1 * (stage != "dead")))) {
    expect_caution(
      expect_caution(fit(cbind(plants, marks)), "implausible", "row 8"),
      "implausible", "No individual died"
    )
  }
})
