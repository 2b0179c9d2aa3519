test_that("overwriting keeps permissions, and refuses a read-only file", {
  file <- withr::local_tempfile(lines = "old")
  if (.Platform$OS.type == "unix") {
    for (mode in c("600", "664", "755")) {
      Sys.chmod(file, mode, use_umask = FALSE)
      write_matrices(diag(2), file, overwrite = TRUE)
      expect_identical(format(file.mode(file)), mode)
    }
  }
  writeLines("old", file)
  Sys.chmod(file, "444")
  withr::defer(Sys.chmod(file, "644"))
  expect_refusal(write_matrices(diag(2), file, overwrite = TRUE), "file", "read-only")
  expect_identical(readLines(file), "old")
})

test_that("links are followed, even to a file that is not there yet", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  path <- function(...) file.path(folder, c(...))
  dir.create(path("data"))
  file.symlink(c("data/real.csv", path("near.csv")), path("near.csv", "far.csv"))
  for (size in 2:3) {
    write_matrices(diag(size), path("far.csv"), overwrite = TRUE)
    expect_identical(bare(read_matrices(path("data/real.csv"))), list(diag(size)))
    links <- Sys.readlink(path("near.csv", "far.csv"))
    expect_identical(links, c("data/real.csv", path("near.csv")))
  }
  expect_length(list.files(folder, recursive = TRUE), 3)
  Sys.chmod(path("data/real.csv"), "444")
  expect_refusal(write_matrices(1, path("far.csv"), overwrite = TRUE), "file", "read-only")
  file.symlink(c("a", "b"), path("b", "a"))
  expect_refusal(write_matrices(1, path("a"), overwrite = TRUE), "file", "circle")
})

test_that("a pipe is neither replaced nor read", {
  skip_on_os("windows")
  file <- withr::local_tempfile()
  close(fifo(file, "w+"))
  expect_refusal(write_matrices(1, file, overwrite = TRUE), "file", "pipe")
  expect_refusal(read_matrices(file), "file")
})

test_that("a folder's name is no pattern", {
  folder <- file.path(withr::local_tempdir(), "plots [1]")
  dir.create(folder)
  write_matrices(diag(2), file.path(folder, "a.csv"))
  expect_identical(list.files(folder), "a.csv")
})

test_that("a write that fails is an error, and leaves the old file and nothing else", {
  skip_on_cran()
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  reports <- rlang::is_installed("rmarkdown") && rmarkdown::pandoc_available("2.0")
  files <- file.path(folder, c("old.csv", "old.html"[reports], "old.docx"[reports]))
  for (file in files) writeLines("old", file)
  said <- in_new_session(before = "trap '' XFSZ; ulimit -f 8;", bquote({
    attempt <- function(code) tryCatch(code, error = function(error) writeLines(class(error)[1]))
    attempt(write_matrices(matrix(1 / 3, 60, 60), .(files[1]), overwrite = TRUE))
    attempt(write_matrices(matrix(1 / 3, 60, 60), file.path(.(folder), "new.csv")))
    for (file in .(files[-1])) attempt(report_model(2, file, overwrite = TRUE))
  }))
  expect_identical(said, rep("fluxpop_error_file", length(files) + 1))
  expect_setequal(list.files(folder, all.files = TRUE, no.. = TRUE), basename(files))
  for (file in files) expect_identical(readLines(file), "old")
})

test_that("a report is made whatever the temporary folder is called", {
  skip_on_cran()
  skip_if(inherits(try(report_format("a.pdf"), silent = TRUE), "try-error"))
  folder <- file.path(withr::local_tempdir(), "R&D_5%d#{1}")
  params <- list(model = constant_model(2), title = "Otter", seed = 1, subject = "population")
  expect_identical(knit_report(folder, "pdf", params)[1:4], charToRaw("%PDF"))
})
