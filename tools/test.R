# Installs fluxpop and runs its tests. Tests that need an optional package are
# skipped without it. An argument selects test files: Rscript tools/test.R r0
# With NOT_CRAN=false the slow tests are skipped, as they are by R CMD check.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
source(file.path(folder, "setup.R"), chdir = TRUE)
install_fluxpop()
install_missing(declared("Suggests")[test_packages])

Sys.setenv(NOT_CRAN = Sys.getenv("NOT_CRAN", "true"))
counts <- run_test_files(commandArgs(trailingOnly = TRUE))
writeLines(paste(counts, names(counts), collapse = ", "))
quit(status = as.integer(counts[["failed"]] > 0))
