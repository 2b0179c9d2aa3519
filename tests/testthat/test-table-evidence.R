both <- mats("0 3; .2 .3", "0 2; .4 .5")

test_that("each sample reads as it should, and in silence", {
  sample <- function(name) expect_silent(read_matrices(layout_file(name)))
  cycle <- function(name) max(Mod(eigen(Reduce(`%*%`, rev(sample(name))))$values))
  expect_close(cycle("quoted-whole-edge.csv"), 2.0052231375, 1e-9)
  expect_close(cycle("numbered-ids.csv"), 3.65)
  expect_close(cycle("quoted-stacked.csv"), 2.58)
  expect_named(sample("quoted-stacked.csv"), c("wet", "dry"))
  expect_identical(bare(sample("side-by-side-write-csv.csv")), both)
  expect_named(sample("side-by-side-write-csv.csv"), c("y1", "y2"))
  expect_identical(sample("row-per-matrix.csv"), list(upper = both[[1]], lower = both[[2]]))
  expect_identical(bare(sample("counts-with-dead.csv")), mats("30 4 0; 12 40 0; 18 6 0"))
  skip_if_not_installed("readxl")
  expect_close(cycle("numbered-header.xlsx"), 1.1103804279, 1e-9)
  expect_identical(colnames(sample("numbered-header.xlsx")[[1]]), c("1", "2", "3"))
})

test_that("lists, arrays and bound matrices come back from write.csv()", {
  skip_on_cran()
  stages <- c("young", "small adult")
  named <- lapply(list(wet = both[[1]], dry = both[[2]]), `dimnames<-`, list(stages, stages))
  stacked <- data.frame(season = rep(names(named), each = 2), stage = stages, rbind(
    both[[1]], both[[2]]
  ))
  names(stacked)[3:4] <- stages
  file <- withr::local_tempfile()
  through <- function(x, ...) {
    utils::write.csv(x, file, ...)
    expect_silent(read_matrices(file))
  }
  for (x in list(named, simplify2array(named), stacked, stacked[4:1], stacked[c(1, 3, 2, 4), ])) {
    found <- lapply(through(x), function(a) a[stages, stages])
    expect_identical(found, named)
  }
  frames <- lapply(named, data.frame)
  for (x in list(
    unname(named), both, lapply(named, unname), do.call(cbind, named), do.call(rbind, frames),
    do.call(rbind, unname(frames))
  )) {
    expect_identical(bare(through(x)), both)
  }
  expect_identical(bare(through(named, row.names = FALSE)), both)
  expect_named(through(stats::setNames(named, 2001:2002)), c("2001", "2002"))
  melted <- as.data.frame.table(named$wet, responseName = "value")
  expect_identical(through(melted)[[1]], named$wet)
})

test_that("matrices may touch, take turns, or have numbers for labels", {
  skip_on_cran()
  same <- function(..., expected = both) {
    expect_identical(bare(expect_silent(read_text(c(...)))), expected, info = c(...))
  }
  same("stage,y,o,stage,y,o", "y,0,3,y,0,2", "o,.2,.3,o,.4,.5")
  same(",y.2001,y.2002,o.2001,o.2002", "y,0,0,3,2", "o,.2,.4,.3,.5")
  same("dose,V1,V2", ".5,0,3", ".5,.2,.3", "1.5,0,2", "1.5,.4,.5")
  same("wet", "1,2", "0,3", ".2,.3", "", "dry", "1,2", "0,2", ".4,.5")
  spanned <- read_text(c(",wet,,dry,", ",y,o,y,o", "y,0,3,0,2", "o,.2,.3,.4,.5"))
  expect_named(spanned, c("wet", "dry"))
  one <- function(...) same(..., expected = both[1])
  one("1,0,3", "2,.2,.3")
  one("No,y,o", "1,0,3", "2,.2,.3")
  one("2001,1,2", "1,0,3", "2,.2,.3")
  one(",Sdl,Ad", "seedling,0,3", "adult,.2,.3")
  one(",U1,U2", "seedling,0,3", "adult,.2,.3")
  one(",y,o", ",(n=20),(n=12)", "o,.2,.3", "y,0,3")
  one(",y,o", ",-,-", "y,0,3", "o,.2,.3")
  one(",0,5", "1,0,3", "2,.2,.3")
  same("1,2001,0,3", "2,2001,.2,.3", "3,2002,0,2", "4,2002,.4,.5")
  same(",g,stage,y,o", "1,1,.5,0,3", "2,1,1.5,.2,.3", "3,2,.5,0,2", "4,2,1.5,.4,.5")
  one(utils::capture.output(both[[1]]))
  expect_identical(rownames(read_text(c("row,0,1", "1,0,3", "2,.2,.3"))[[1]]), c("0", "1"))
  # Seasons that fit together as they stand keep their first column.
  same("1,0,3", "2,.2,.3", "", "1,2", ".5,0", "0,.5", expected = mats(
    "1 0 3; 2 .2 .3", "1 2; .5 0; 0 .5"
  ))
})

test_that("a square table is not a matrix for being square", {
  tables <- list(
    readLines(layout_file("rate-table.csv")), c("surv,fec", ".3,0", ".8,1.5"),
    c(",juvenile,adult", "survival,.3,.8", "fecundity,0,1.5"), c("age,P,F", "1,.3,0", "2,.8,1.5")
  )
  for (lines in tables) {
    expect_error(read_text(lines), class = "fluxpop_error")
  }
  expect_identical(bare(read_text(tables[[2]], layout = "matrix")), mats(".3 0; .8 1.5"))
  expect_message(
    found <- read_text(c(",Yng,Old", "juvenile,0,3", "adult,.2,.3")), "unlike",
    class = "fluxpop_message_assumed"
  )
  expect_identical(bare(found), both[1])
})

test_that("two readings are both shown, and the argument settles them", {
  skip_on_cran()
  refused <- function(lines, ...) expect_refusal(read_text(lines), "ambiguous", ...)
  counting <- c("0,1,2", "1,0,3", "2,.2,.3")
  refused(counting, "ids = 0", "ids = 1")
  expect_identical(bare(read_text(counting, ids = 1)), both[1])
  expect_identical(bare(read_text(counting, ids = 0)), mats("0 1 2; 1 0 3; 2 .2 .3"))
  dotted <- c(",y1.1,y1.2,y2.1,y2.2", "1,0,3,0,2", "2,.2,.3,.4,.5")
  refused(dotted, "ids = 1", "column = \"y\"")
  expect_identical(bare(read_text(dotted, ids = 1)), both)
  expect_identical(bare(read_text(dotted, column = "y")), mats("0 3; 0 2", ".2 .3; .4 .5"))
  bound <- c(",V1,V2", "1,0,3", "2,.2,.3", "3,0,2", "4,.4,.5")
  refused(bound, "stacked")
  expect_identical(bare(read_text(bound, layout = "stacked")), both)
  refused(c(",Juv,Ad", "adult,.2,.3", "juvenile,0,3"), "another order")
  refused(c(",To,", ",y,o", "y,0,.2", "o,3,.3"), "transpose")
})

test_that("a stray full stop is traced to its cell", {
  stacked <- c("site,stage,y,o", "wet,y,0,3", "wet.,o,.2,.3", "dry,y,0,2", "dry,o,.4,.5")
  expect_refusal(read_text(stacked), "ambiguous", "\"wet.\"", "cell A3")
  expect_refusal(read_text(sub("wet.,o", "wwt,o", stacked)), "ambiguous", "labelled \"wet\"")
  long <- c("season,from,to,value", "wet,a,b,1", "wet.,b,a,2", "wet,b,b,.5")
  expect_caution(read_text(long), "names", "cell A3")
})

test_that("one message names the numbers that were left out", {
  left_out <- function(lines, words) {
    said <- capture_messages(found <- read_text(lines))
    expect_length(said, 1)
    expect_match(said, words, fixed = TRUE)
    expect_identical(bare(found), both[1])
  }
  left_out(
    c(",y,o,,n", "y,0,3,,20", "o,.2,.3,,10", "", "lambda,0.94"),
    "row 5 (\"lambda\") and column E (\"n\")"
  )
  left_out(c("size,stage,y,o", "2.5,y,0,3", "1.2,o,.2,.3"), "column A (\"size\")")
  left_out(c("from,to,value,se", "y,o,.2,.01", "o,y,3,.4", "o,o,.3,.1"), "column D (\"se\")")
  left_out(c("year,a11,a12,a21,a22,r", "2001,0,3,.2,.3,-0.06"), "column F")
  expect_caution(
    read_text(c("Site A", "0,3", ".2,.3", "", "Elasticities", "0,.4", ".4,.2")), "summary",
    "\"Elasticities\""
  )
})

test_that("a model that is saved again reads the same, or not in silence", {
  skip_on_cran()
  withr::local_seed(11)
  file <- withr::local_tempfile(fileext = ".csv")
  layouts <- c("blocks", "plain", "stacked", "indexed", "long", "flat", "brackets", "sides")
  for (layout in rep(layouts, 2)) {
    matrices <- random_matrices(sample(1:3, 1), sample(2:4, 1))
    cells <- layout_cells(matrices, layout, as.character)
    for (way in names(resavings)) {
      resavings[[way]](cells, file)
      info <- paste(c(layout, way, readLines(file)), collapse = "\n")
      outcome <- reading_outcome(read_matrices(file), matrices)
      ordinary <- way %in% c("as is", "quoted", "padded") || !layout %in% c("blocks", "plain")
      expect_true(outcome %in% c("same", if (!ordinary) "told"), info = paste(outcome, info))
      if (way %in% c("numbered", "write.csv")) {
        ordinary <- ordinary && rownames(matrices[[1]])[1] != "<5" # read.csv() makes that X.5
        outcome <- reading_outcome(as_model(utils::read.csv(file), "periodic")$projection, matrices)
        expect_true(outcome %in% c("same", if (!ordinary) "told"), info = paste(outcome, info))
      }
    }
  }
})
