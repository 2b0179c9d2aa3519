plants <- data.frame(
  stage = c("small", "small", "small", "large", "large"),
  fate = c("small", "large", "dead", "large", "dead"),
  count = c(30, 12, 18, 20, 5), offspring = c(0, 0, 0, 14, 2)
)

test_that("counts give shares and means, for groups or individuals", {
  model <- count_model(plants, "dead", "small")
  expect_close(model[c("fertility", "survival")], mats("0 .64; 0 0", ".5 0; .2 .8"))
  singly <- plants[rep(1:5, plants$count), c("stage", "fate")]
  singly$offspring <- rep(c(0, 2, 0), c(70, 8, 7))
  singly$fate[singly$fate == "dead"] <- NA
  expect_equal(count_model(singly, NA, "small")[1:5], model[1:5])
})

test_that("seasons may have their own stages, within years", {
  rows <- data.frame(
    season = c("wet", "wet", "dry", "dry", "dry"),
    stage = c("seed", "seed", "plant", "herb", "herb"),
    fate = c("plant", "herb", "dead", "seed", "gone"), count = c(1, 3, 2, 1, 1),
    offspring = c(0, 0, 10, 1, 2)
  )
  model <- count_model(rows, c("dead", "gone"), "seed")
  expect_identical(bare(model$projection), mats(".25; .75", "5 2"))
  both <- rbind(
    cbind(rows, year = 2001), cbind(transform(rows, offspring = 2 * offspring), year = 2000)
  )
  model <- count_model(both, c("dead", "gone"), "seed")
  expect_identical(bare(model$projection), mats(".25; .75", "10 3.5", ".25; .75", "5 2"))
  expect_identical(
    bare(count_model(both, c("dead", "gone"), "seed", year = NULL)$fertility)[[2]],
    mat("7.5 2.25")
  )
  expect_refusal(
    count_model(both[-3, ], c("dead", "gone"), "seed"), "entry", "\"plant\"", "\"dry\"",
    "\"2001\""
  )
  found <- withr::with_seed(1, quietly(uncertainty(model, replicates = 5), "unseen"))
  expect_identical(found$failed, 0L)
})

test_that("faulty records are refused by name", {
  skip_on_cran()
  expect_refusal(
    count_model(plants[1:3, ], "dead", "small"), "entry", "Stage \"large\" has no observations"
  )
  expect_refusal(meant(count_model(plants, "died", "small")), "entry", "\"dead\"", "`death`")
  expect_refusal(count_model(plants, "dead", "seed"), "entry", "\"seed\"")
  expect_refusal(
    count_model(transform(plants, count = count / 4), "dead", "small"), "entry", "Row 1"
  )
  expect_refusal(count_model(transform(plants, fate = NA), "dead", "small"), "entry", "row 1")
  expect_refusal(count_model(plants, "dead", "small", count = "n"), "argument", "`count`")
  expect_refusal(count_model(plants[-2], "dead", "small"), "argument", "census_model")
  expect_refusal(uncertainty(example_model("otter")), "argument", "sizes")
})

test_that("counts and their bootstrap agree with popbio", {
  skip_on_cran()
  skip_if_not_installed("popbio")
  withr::local_seed(1)
  rows <- subset(peer_data("aq.trans", "popbio"), year == 1998 & stage != "seed")
  rows <- data.frame(stage = droplevels(rows$stage), fate = rows$fate, recruit = rows$fruits * 0.8)
  model <- count_model(rows, "dead", "recruit", offspring = "recruit")
  expect_close(model$projection, popbio::projection.matrix(rows))
  peer <- popbio::boot.transitions(rows, 300, by.stage.counts = TRUE)$lambda
  expect_within_se(sd(peer), sd(peer) / sqrt(600), uncertainty(model, replicates = 1e4)$se)
})

test_that("stray spaces and capitals make no stages", {
  rows <- record_file("fates-trailing-space")
  model <- count_model(rows, "dead", "small")
  expect_close(model$projection, rbind(c(10, 5 + 20), c(10, 20)) / 40)
  expect_close(growth_rate(model)$lambda, 0.789578, 1e-6)
  rows$fate[2] <- "Dead"
  expect_message(same <- count_model(rows, "dead", " small"), class = "fluxpop_message_spelling")
  expect_identical(same$projection, model$projection)
})

test_that("a row with no stage is a recruit", {
  rows <- record_file("fates-recruit-rows")
  expect_account(model <- count_model(rows, "dead", "small"), "5 recruits")
  expect_close(model$projection, mat("0 .5; .4 .7"))
  expect_close(growth_rate(model)$lambda, 0.9178908346)
  rows$offspring[5] <- 0
  expect_identical(hushed(count_model(rows, "dead", "small"))$projection, model$projection)
  shared <- hushed(count_model(rows, "dead", "small", breeding = "large"))
  expect_close(shared$projection, mat("0 .25; .4 .7"))
  rows$stage[5] <- 0
  expect_caution(count_model(rows, "dead", "small"), "names", "\"0\"")
  rows[5, c("stage", "fate")] <- c("", "dead")
  expect_refusal(count_model(rows, "dead", "small"), "entry", "\"stage\"", "row 5")
})

test_that("a level that nothing enters or leaves is no stage", {
  rows <- transform(plants, stage = factor(stage, c("small", "mid", "large")))
  expect_account(model <- count_model(rows, "dead", "small"), "\"mid\"")
  expect_close(model$projection, mat(".5 .64; .2 .8"))
})

test_that("missing values are left out on request, and cost only what is missing", {
  rows <- rbind(plants, data.frame(
    stage = c("large", "large", NA), fate = c("dead", NA, "dead"), count = c(15, 7, 3),
    offspring = c(NA, 8, 0)
  ))
  expect_refusal(count_model(rows[1:6, ], "dead", "small"), "entry", "row 6", "omit_missing")
  expect_account(
    model <- count_model(rows, "dead", "small", omit_missing = TRUE),
    "1 row with missing values", "fates of 1 row", "offspring of 1 row"
  )
  expect_close(model$projection, rbind(c(0.5, 24 / 32), c(0.2, 20 / 40)))
  expect_identical(
    records_of(model)$tally,
    list(
      size = c(60, 40), parents = c(60, 32), counts = c(0, 0, 24, 0, 30, 12, 0, 20),
      known = logical(8)
    )
  )
  found <- withr::with_seed(1, uncertainty(model, function(x) x$survival[[1]][4], 1000))
  expect_within_se(found$se, sqrt(0.25 / 40 / 2000), sqrt(0.25 / 40))
  rows$offspring[4:7] <- NA
  expect_refusal(count_model(rows, "dead", "small", omit_missing = TRUE), "entry", "all missing")
})

test_that("known rates enter the model and stay fixed", {
  known <- list(
    survival = c("seed -> seed" = 0.3, "seed->small" = 0.4, "large -> large" = 0.9),
    fertility = c("small -> seed" = 0.1)
  )
  model <- count_model(plants, "dead", "seed", known = known)
  expect_close(model$fertility, mat("0 .1 .64; 0 0 0; 0 0 0"))
  expect_close(model$survival, mat(".3 0 0; .4 .5 0; 0 .2 .9"))
  fixed <- records_of(model)$tally$known
  expect_identical(which(fixed), c(4L, 10L, 11L, 18L))
  entries <- function(x) unname(unlist(x[c("fertility", "survival")]))
  found <- withr::with_seed(1, uncertainty(model, entries, 50))
  expect_identical(attr(found, "replicates")[fixed, ], matrix(c(0.1, 0.3, 0.4, 0.9), 4, 50))
  expect_identical(which(found$se > 1e-9), c(7L, 14L, 15L))
  years <- rbind(cbind(plants, year = 1), cbind(plants, year = 2))
  table <- data.frame(
    from = "seed", to = c("seed", "small", "small"), value = 1:3 / 10, component = "survival",
    year = c(NA, 2, 1)
  )
  model <- count_model(years, "dead", "seed", known = table)
  expect_close(lapply(model$survival, `[`, 1:2), c(0.1, 0.3, 0.1, 0.2))
  refused <- function(known, ...) {
    expect_refusal(count_model(plants, "dead", "seed", known = known), ...)
  }
  refused(table, "argument", "year \"2\"")
  refused(table[-5], "argument", "twice")
  refused(c("seed -> seed" = 0.1), "argument", "`known`")
  refused(list(survival = c(seed = 0.1)), "argument", "seed -> small")
  refused(list(survival = c("seed -> smal" = 0.1)), "entry", "\"smal\"")
  excess <- list(survival = c("small -> small" = 0.9))
  expect_caution(count_model(plants, "dead", "small", known = excess), "survival")
})

test_that("a table of counts is taken in any of its forms", {
  frame <- record_file("counts-with-dead")
  counts <- as.matrix(data.frame(frame, row.names = 1))
  path <- test_path("fixtures", "records", "counts-with-dead.csv")
  read <- suppressWarnings(hushed(read_matrices(path)))
  for (data in list(frame, counts, as.table(counts), counts[, 1:2], read)) {
    model <- count_model(data, "dead", "small", offspring = c(large = 20))
    expect_close(model[c("fertility", "survival")], mats("0 .4; 0 0", ".5 .08; .2 .8"))
  }
  found <- withr::with_seed(1, uncertainty(model, function(x) x$fertility[[1]][3], 1000))
  expect_within_se(found$se, sqrt(20 / 2000) / 50, sqrt(20) / 50)
  expect_account(model <- count_model(counts), "fertility is 0")
  expect_close(model$projection, mat(".5 .08; .2 .8"))
  expect_refusal(count_model(t(counts)), "entry", "`t()`")
  expect_refusal(count_model(counts[1:2, 1:2]), "entry", "no row for `death`")
  expect_refusal(count_model(counts / 7), "entry", "whole number")
  expect_refusal(count_model(addmargins(as.table(counts))), "entry", "totals")
})

test_that("Aquilegia and its seed bank agree with popbio's worked example", {
  skip_if_not_installed("popbio")
  all <- peer_data("aq.trans", "popbio")
  rows <- all[all$year == 1996, ]
  recruits <- sum(all$year == 1997 & all$stage == "recruit")
  germination <- recruits / (10000 + 120 * sum(rows$fruits))
  model <- count_model(
    transform(rows, seeds = 120 * fruits * 0.126, seedlings = 120 * fruits * germination),
    "dead", c("seed", "recruit"),
    offspring = c("seeds", "seedlings"), pool = TRUE,
    known = list(survival = c("seed -> seed" = 0.126, "seed -> recruit" = germination))
  )
  peer <- popbio::aq.matrix(rows, recruits)
  expect_close(model$projection, peer$A)
  expect_close(growth_rate(model)$lambda, peer$lambda)
  pooled <- hushed(count_model(all, "dead", "recruit", offspring = "fruits", pool = TRUE))
  expect_close(pooled$survival, prop.table(table(all$fate, all$stage), 2)[2:5, 2:5])
  expect_equal(records_of(pooled)$years$size, table(all$stage, all$year)[-1, ], ignore_attr = TRUE)
})

test_that("woodpeckers counted by group give each year's survival", {
  skip_if_not_installed("popbio")
  birds <- peer_data("woodpecker", "popbio")
  rows <- with(birds, data.frame(
    stage = as.character(rate), year, fate = rep(c("adult", "dead"), each = length(rate)),
    count = c(surv, start - surv)
  ))
  known <- list(fertility = c("adult -> juv" = 0.8))
  model <- count_model(rows, "dead", offspring = NULL, known = known)
  expect_close(t(sapply(model$survival, colSums)), t(t(birds$surv / birds$start)))
})
