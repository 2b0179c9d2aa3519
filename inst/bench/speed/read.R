# Reading a file, as it grows.

reading <- function(count) {
  file <- tempfile(fileext = ".csv")
  stages <- paste0("stage", 1:5)
  values <- matrix(round(runif(25 * count), 4), ncol = 5, dimnames = list(NULL, stages))
  write.csv(
    data.frame(year = rep(seq_len(count), each = 5), stage = stages, values), file,
    row.names = FALSE
  )
  seconds(read_matrices(file), 3)
}
costs("reading 20,000 stacked matrices", "2,000", reading(2e4), reading(2e3), 13)
