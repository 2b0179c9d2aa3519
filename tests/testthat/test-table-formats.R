gzipped <- function(..., envir = parent.frame()) {
  file <- withr::local_tempfile(fileext = ".csv.gz", .local_envir = envir)
  for (bytes in list(...)) {
    connection <- gzfile(file, "ab", compression = 1)
    writeBin(bytes, connection)
    close(connection)
  }
  file
}

test_that("a gzipped file reads as its text does", {
  file <- system.file("extdata", "dandelion.csv", package = "fluxpop")
  bytes <- file_bytes(file)
  expect_identical(read_matrices(gzipped(bytes)), read_matrices(file))
  expect_identical(as_model(gzipped(bytes[1:99], bytes[-(1:99)])), as_model(file))
  expect_refusal(read_matrices(gzipped(file_bytes(layout_file("embedded.xlsx")))), "file", "Unpack")
})

test_that("a gzipped file that is damaged or cut short is refused", {
  file <- gzipped(charToRaw(paste0(1:3000, ",", 3000:1, "\n", collapse = "")))
  bytes <- readBin(file, "raw", 1e6)
  size <- length(bytes)
  flipped <- replace(bytes, size - 6, !bytes[size - 6])
  for (damaged in c(lapply(c(12, 500, size - c(100, 8, 4, 1)), head, x = bytes), list(flipped))) {
    writeBin(damaged, file)
    expect_refusal(read_matrices(file), "file", "cut short")
  }
})

test_that("a gzipped file counts at its unpacked size", {
  skip_on_cran()
  member <- readBin(gzipped(charToRaw(strrep("1,1\n", 1e6))), "raw", 1e6)
  file <- withr::local_tempfile()
  writeBin(rep(member, 100), file)
  expect_refusal(read_matrices(file), "limit", "unpacks", "50,000,000 bytes")
  writeBin(member, file)
  expect_match(uploaded_model(file, "a.csv.gz")$reason, "2 MB")
})
