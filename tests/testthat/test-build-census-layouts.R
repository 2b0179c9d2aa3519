# Small to small 1/8, small to large 4/8, large to large 6/10, and one offspring for each large.
histories <- c(
  "sll", "sld", "ssl", "sd.", "sd.", "lll", "lld", "lll", "ld.", "ld.", ".sd", ".sl", "..s"
)
study <- sightings(histories)
truth <- rbind(c(1 / 8, 1), c(4 / 8, 6 / 10))
wide <- reshape(study, direction = "wide", idvar = "tag", timevar = "year", sep = "_")
stages <- paste0("stage_", 2001:2003)

counted <- function(rows, ...) hushed(census_model(rows, "tag", "year", newborn = "small", ...))
counted_wide <- function(rows, ..., newborn = "small") {
  hushed(census_model(rows, "tag", stage = stages, newborn = newborn, ...))
}

test_that("sizes are cut into classes", {
  rows <- transform(study, height = c(small = 9.9, large = 10)[stage])
  breaks <- c(small = 0, large = 10, Inf)
  expect_close(counted(rows, size = "height", breaks = breaks, stage = "stage")$projection, truth)
  rows$height[rows$stage == "dead"] <- "dead"
  model <- hushed(census_model(rows[-3], "tag", "year", size = "height", breaks = c(0, 10, 20)))
  expect_close(model$projection, truth)
  expect_identical(model_stages(model)[[1]], c("0 to 10", "10 to 20"))
  expect_refusal(counted(rows, size = "height", breaks = c(0, 5)), "entry", "9.9 in row 1")
  expect_refusal(counted(rows, size = "height", breaks = 2:1), "argument", "`breaks`")
  expect_refusal(counted(rows, size = "height"), "argument", "`breaks`")
  rows$height[2] <- "10,5"
  expect_refusal(counted(rows, size = "height", breaks = breaks), "entry", "row 2")
  pairs <- data.frame(stage = c(1, 2, 12, 15), fate = c(11, NA, 14, 3), offspring = c(0, 0, 1, 2))
  expect_close(hushed(count_model(pairs, NA, breaks = breaks))$projection, mat("0 2; .5 .5"))
})

test_that("a column of survival marks the dead, or is warned of", {
  skip_on_cran()
  dead <- study$stage == "dead"
  rows <- transform(study, stage = replace(stage, dead, stage[which(dead) - 1]), vivo = 1 - dead)
  expect_no_warning(model <- counted(rows, survived = "vivo"))
  expect_close(model$projection, truth)
  expect_caution(counted(rows), "implausible", "\"vivo\"", "7 records")
  expect_refusal(counted(cbind(study, vivo = 1), survived = "vivo"), "entry", "Row 6")
  expect_refusal(counted(cbind(study, vivo = 2), survived = "vivo"), "entry", "\"2\" in row 1")
  ahead <- cbind(study, vivo = 1 - c(dead[-1], FALSE))[!dead, ]
  expect_no_warning(counted(ahead))
  ahead$offspring <- ahead$vivo
  expect_caution(counted(ahead, survived = "vivo"), "implausible", "next")
  flags <- reshape(rows, direction = "wide", idvar = "tag", timevar = "year", sep = "_")
  born <- paste0("offspring_", 2001:2002)
  expect_caution(counted_wide(flags, offspring = born), "implausible", "vivo_2001")
  model <- counted_wide(flags, offspring = born, survived = paste0("vivo_", 2003:2002))
  expect_close(model$projection, truth)
  pairs <- data.frame(stage = "a", fate = c("a", NA, NA), vivo = c(1, 0, 0), offspring = 1)
  expect_close(count_model(pairs, newborn = "a", survived = "vivo")$survival, 1 / 3)
  expect_refusal(hushed(count_model(pairs, "dead", "a")), "entry", "death = NA")
  omitted <- function() hushed(count_model(pairs, "dead", "a", omit_missing = TRUE))
  expect_caution(expect_caution(omitted(), "implausible", "vivo"), "implausible", "No individual")
})

test_that("groups get a model each, or a warning that they were pooled", {
  skip_on_cran()
  other <- transform(study, tag = tag + 20, offspring = 2 * offspring)
  rows <- rbind(cbind(study, especie = "{a}"), cbind(other, especie = "b"))
  expect_caution(model <- counted(rows), "groups", "\"especie\"", "2 groups")
  expect_named(cautions_of(model), c("unused", "groups"))
  models <- counted(rows, by = "especie")
  expect_named(models, c("{a}", "b"))
  doubled <- truth + mat("0 1; 0 0")
  expect_close(screen_models(models)$lambda, c(spectral_radius(truth), spectral_radius(doubled)))
  rows$offspring[38] <- NA
  expect_refusal(counted(rows, by = "especie"), "entry", "\"b\": ", "row 38")
  pairs <- data.frame(kind = rep(c("x", "y"), 2:3), stage = "a", fate = c("a", NA, "a", "a", NA))
  expect_caution(hushed(count_model(pairs, NA, offspring = NULL)), "groups", "\"kind\"")
  models <- hushed(
    count_model(pairs, NA, "a", breeding = "a", recruits = list(y = 6, x = 1), by = "kind")
  )
  expect_close(lapply(models, `[[`, "projection"), c(1, 8 / 3))
})

test_that("a stage that nobody leaves and a slip in a label are warned of", {
  rows <- sightings(histories, "sdd")
  rows$stage[nrow(rows) - 0:1] <- "perdido"
  expect_caution(counted(rows), "names", "leaves, dies in or breeds in stage \"perdido\"")
  for (slip in c("lagre", "larg", "larje")) {
    expect_caution(counted(transform(study, stage = replace(stage, 2, slip))), "names", slip)
  }
  for (meant in c("large2", "largeF", "xlarge")) {
    expect_no_warning(counted(transform(study, stage = replace(stage, 2, meant))))
  }
})

test_that("wide columns are matched by their year", {
  skip_on_cran()
  expect_close(counted_wide(wide, offspring = paste0("offspring_", 2003:2001))$projection, truth)
  later <- counted_wide(wide, offspring = paste0("offspring_", 2002:2003))
  expect_close(later$projection, truth)
  expect_match(cautions_of(later), "named for 2001", all = FALSE)
  rows <- transform(wide, b.02 = 3 * offspring_2002, b.01 = 3 * offspring_2001, b.09 = 0)
  model <- counted_wide(
    rows,
    offspring = c("b.02", "offspring_2001", "offspring_2002", "b.01"),
    newborn = c("seed", "small"), known = list(survival = c("seed -> small" = 0.1))
  )
  expect_close(model$fertility, mat("0 0 3; 0 0 1; 0 0 0"))
  expect_refusal(counted_wide(rows, offspring = c("b.01", "b.09")), "argument", "b.09", "no census")
  rows$gone_2002 <- 1 * (rows$stage_2002 %in% "dead")
  expect_no_warning(counted_wide(rows, breeding = "large"))
})

test_that("a year with nobody dormant takes the other years' rates", {
  rows <- sightings("s.ll", "l.sl", "ls.s", "sldd", "llld", "ssd.")
  model <- counted(rows, dormant = "dormant", pool = FALSE)
  expect_close(lapply(model$survival, `[`, 7:9), c(2 / 3, 1 / 3, 0, 1 / 2, 1 / 2, 0, 1, 0, 0))
  expect_match(cautions_of(model)[["dormant"]], "in 2001")
})

test_that("the dead that live again are all listed, or taken as missed", {
  rows <- sightings(histories, "ldl", "sdl")
  expect_refusal(counted(rows), "entry", "2 individuals", "tag \"14\"", "tag \"15\"", "revived")
  missed <- quietly(counted(sightings(histories, "l.l", "s.l")), "missed")
  revived <- quietly(counted(rows, revived = "alive"), "missed")
  expect_identical(revived$projection, missed$projection)
})

test_that("dates are read as they are typed, and the days of one visit are one census", {
  skip_on_cran()
  dated <- function(form, day = 14 + study$tag %% 3) {
    counted(transform(study, year = sprintf(form, day, year)))
  }
  for (form in c("%d/06/%d", "6/%d/%d", "%d June %d", "Sept. %dth, %d", "%2$d/6/%1$d 10:30")) {
    expect_no_warning(model <- dated(form))
    expect_close(model$projection, truth)
    expect_match(records_of(model)$account, "One step is 365 days")
  }
  expect_refusal(dated("%d/06/%d", 5), "entry", "day/month/year (2001-06-05)", "month/day/year")
  expect_refusal(dated("%d/13/%d"), "entry", "15 June 2021")
  expect_identical(date_readings("15-Jun-99")[[1]], as.Date("1999-06-15"))
})

test_that("popbio's records raise no false alarm", {
  skip_on_cran()
  skip_if_not_installed("popbio")
  fates <- transform(peer_data("aq.trans", "popbio"), plant = paste(plot, plant))
  expect_no_warning(
    hushed(count_model(fates, "dead", "recruit", offspring = "fruits", pool = TRUE))
  )
  plants <- peer_data("test.census", "popbio")
  expect_no_warning(
    hushed(census_model(plants, "plant", "year", newborn = "seedling", share = "fruits"))
  )
})
