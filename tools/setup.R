# Shared by the scripts in tools/: installs what is missing, then the package.

checkout <- dirname(getwd()) # this file is sourced with chdir = TRUE

use_writable_library <- function() {
  trial <- tempfile("trial", .libPaths()[1])
  on.exit(unlink(trial))
  if (!file.create(trial, showWarnings = FALSE)) {
    own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
    dir.create(own, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(own, .libPaths()))
  }
}

# The packages in these fields of DESCRIPTION: least versions, named by package.
declared <- function(fields) {
  entries <- trimws(unlist(strsplit(read.dcf("DESCRIPTION", fields), ",")))
  versioned <- grepl(">=", entries)
  stats::setNames(
    ifelse(versioned, gsub(".*>=|[ )]", "", entries), "0.0"),
    sub("[ (].*", "", entries)
  )
}

lacking <- function(needed) {
  present <- vapply(names(needed), function(name) {
    nzchar(system.file(package = name)) &&
      utils::packageVersion(name) >= needed[[name]]
  }, NA)
  names(needed)[!present]
}

install_missing <- function(needed, required = TRUE) {
  if (length(lacking(needed)) == 0) {
    return(invisible())
  }
  repositories <- getOption("repos")
  if (length(repositories) == 0 || "@CRAN@" %in% repositories) {
    utils::chooseCRANmirror(ind = 1)
  }
  # From source, fs (for testthat) needs libuv's headers, or CMake to build its own copy.
  if (nzchar(Sys.which("cmake")) && !nzchar(Sys.getenv("USE_BUNDLED_LIBUV"))) {
    Sys.setenv(USE_BUNDLED_LIBUV = "1")
  }
  utils::install.packages(lacking(needed), Ncpus = 2)
  if (length(lacking(needed)) > 0) {
    complain <- if (required) stop else message
    complain("Could not install: ", toString(lacking(needed)))
  }
}

# R's version, and a checksum of each file that an installation is made from.
source_checksums <- function() {
  files <- list.files(c("R", "src", "inst", "man"), recursive = TRUE, full.names = TRUE)
  files <- c("DESCRIPTION", "NAMESPACE", files[!grepl("[.](o|so|dll)$", files)])
  c(R.version.string, sort(paste(tools::md5sum(files), files), method = "radix"))
}

# Does nothing if the library already holds what these sources would install.
install_fluxpop <- function() {
  setwd(checkout)
  use_writable_library()
  install_missing(declared("Imports"))
  checksums <- source_checksums()
  record <- file.path(.libPaths()[1], "fluxpop", "source-checksums")
  if (file.exists(record) && identical(readLines(record), checksums)) {
    return(invisible())
  }
  library <- paste0("--library=", shQuote(.libPaths()[1]))
  if (tools::Rcmd(c("INSTALL", "--preclean", "--clean", library, ".")) != 0) {
    stop("fluxpop did not install. It needs a C compiler, BLAS and LAPACK.")
  }
  writeLines(checksums, record)
}

# What the tests cannot run without. Every other suggested package is optional.
test_packages <- c("callr", "testthat", "withr")

# The test files by the names that testthat's filters match.
test_files <- function() {
  files <- list.files(file.path(checkout, "tests", "testthat"), "^test-.*[.]R$", full.names = TRUE)
  stats::setNames(files, sub("^test-(.*)[.]R$", "\\1", basename(files)))
}

# A filter for each test file in which one of these patterns occurs. There must be some.
tests_that_mention <- function(patterns) {
  pattern <- paste(patterns, collapse = "|")
  found <- Filter(function(file) any(grepl(pattern, readLines(file))), test_files())
  if (length(found) == 0) {
    stop("No test file mentions ", pattern)
  }
  paste0("^", names(found), "$")
}

# Runs the installed package's test files that match any filter, and returns the counts.
run_test_files <- function(filters, reporter = "summary") {
  unmatched <- Filter(function(filter) !any(grepl(filter, names(test_files()))), filters)
  if (length(unmatched) > 0) {
    stop("No test file matches ", toString(unmatched))
  }
  results <- as.data.frame(testthat::test_dir(
    file.path(checkout, "tests", "testthat"),
    filter = if (length(filters) > 0) paste(filters, collapse = "|"),
    package = "fluxpop", load_package = "installed", reporter = reporter, stop_on_failure = FALSE
  ))
  c(
    passed = sum(results$passed), failed = sum(results$failed, results$error, results$warning),
    skipped = sum(results$skipped)
  )
}
