parts_in <- function(...) {
  file <- withr::local_tempfile(lines = c(...))
  how <- reading_options()
  grid_parts(read_grids(file, NULL, NULL, how), how)
}

test_that("fertility and survival stay apart, however the file tells them apart", {
  files <- list(
    c("id,matU,matF", "x,[0 0; .1 .2],[0 4; 0 0]"),
    c("id,matA,matU,matF,matC", "x,[0 4; .1 .2],[0 0; .1 .2],[0 4; 0 0],[0 0; 0 0]"),
    c("f11,f12,f21,f22,u11,u12,u21,u22", "0,4,0,0,0,0,.1,.2"),
    c("from,to,fecundity,survival", "1,2,0,.1", "2,2,0,.2", "2,1,4,0"),
    c("component,from,to,value", "survival,1,2,.1", "survival,2,2,.2", "fertility,2,1,4"),
    c("Fertility matrix", "0,4", "0,0", "", "Survival matrix", "0,0", ".1,.2"),
    c("part,stage,y,o", "F,y,0,4", "F,o,0,0", "U,y,0,0", "U,o,.1,.2")
  )
  for (lines in files) {
    parts <- lapply(parts_in(lines)[c("projection", "fertility", "survival")], bare)
    expect_identical(unname(unlist(parts, FALSE)), mats("0 4; .1 .2", "0 4; 0 0", "0 0; .1 .2"))
  }
  fenced <- parts_in("plot,stage,y,o", "F,y,0,4", "F,o,.3,0", "U,y,0,2", "U,o,.1,.2")
  expect_named(fenced, c("projection", "ids"))
})

test_that("titled parts pair up by the rest of their titles, and are listed as they came", {
  lines <- c(
    "F 2001", "0,4", "0,0", "F 2002", "0,3", "0,0", "U 2002", "0,0", ".3,.4", "U 2001", "0,0",
    ".1,.2"
  )
  lines <- sub("^([FU])", "\n\\1", lines)
  expect_identical(
    parts_in(lines)$projection, list(`2001` = mat("0 4; .1 .2"), `2002` = mat("0 3; .3 .4"))
  )
  expect_message(found <- read_text(lines), class = "fluxpop_message_parts")
  expect_named(found, c("F 2001", "F 2002", "U 2002", "U 2001"))
})

test_that("identifiers keep their headers, and the list carries its parts quietly", {
  ids <- parts_in("Year,Season,a11,a12,a21,a22", "1,wet,0,4,1,0", "1,dry,0,2,1,0")$ids
  expect_identical(ids, data.frame(Year = "1", Season = c("wet", "dry")))
  file <- system.file("extdata", "dandelion.csv", package = "fluxpop")
  found <- read_matrices(file)
  expect_identical(attr(found, "parts")$survival, read_matrices(file, column = "survival"))
  expect_identical(utils::tail(capture.output(found), 1), "<fertility, survival>")
})
