test_that("a study in any layout and language gives its own model, a warning or an error", {
  skip_on_cran()
  count <- as.integer(Sys.getenv("FLUXPOP_LAYOUTS", "40"))
  found <- do.call(rbind, lapply(seq_len(count), layout_outcomes))
  expect_equal(found$seed[found$alone == "wrong" | found$told == "wrong"], integer())
  # Fates alone do not say which stage is the newborn, nor which column holds the size of a group.
  censuses <- found$shape %in% c("long", "wide")
  expect_gt(mean(found$alone[censuses] == "right"), 0.75)
  expect_gt(mean(found$told == "right"), 0.7)
  expect_setequal(found$shape[found$told == "right"], found$shape)
})
