# The files in fixtures/behaviour/ hold seeded values, columns, sentences and conditions, so that
# none changes by accident. They say what the package does; the other tests say what is right.
# After a change that is meant, renew them and read the difference:
#   FLUXPOP_RECORD=true Rscript tools/test.R behaviour && git diff tests/testthat/fixtures

for (name in names(recorded_models())) {
  test_that(paste("the", name, "model answers as recorded"), {
    skip_on_cran()
    withr::local_options(fluxpop.progress = FALSE)
    x <- recorded_models()[[name]]
    now <- lapply(recorded_questions(), recorded_answer, x)
    path <- test_path("fixtures", "behaviour", paste0(name, ".txt"))
    lines <- if (file.exists(path)) readLines(path, encoding = "UTF-8") else character()
    heading <- startsWith(lines, "## ")
    before <- split(lines[!heading], substring(lines[heading], 4)[cumsum(heading)[!heading]])
    same <- vapply(names(now), function(one) lines_agree(now[[one]], before[[one]]), NA)
    if (Sys.getenv("FLUXPOP_RECORD") == "true") {
      now[same] <- before[names(now)[same]]
      writeLines(unlist(Map(c, paste("##", names(now)), now)), path)
      before <- now
    }
    expect_setequal(names(now), names(before))
    expect_identical(now[!same], stats::setNames(before[names(now)[!same]], names(now)[!same]))
  })
}
