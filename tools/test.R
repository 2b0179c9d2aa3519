# Installs fluxpop and runs its tests. Tests that need an optional package are
# skipped without it. An argument selects test files: Rscript tools/test.R r0

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
source(file.path(folder, "setup.R"), chdir = TRUE)
install_fluxpop()
install_missing(declared("Suggests")[c("callr", "testthat", "withr")])

Sys.setenv(NOT_CRAN = "true")
chosen <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(chosen) > 0) paste(chosen, collapse = "|"),
  package = "fluxpop", load_package = "installed",
  reporter = "summary", stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error, results$warning)
cat(sprintf(
  "%d passed, %d failed, %d skipped\n",
  sum(results$passed), failed, sum(results$skipped)
))
quit(status = as.integer(failed > 0))
