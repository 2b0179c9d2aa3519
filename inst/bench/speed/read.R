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

# A census of so many rows, in which each plant is seen in five of ten years.
counting <- function(count) {
  tag <- rep(seq_len(count / 5), each = 5)
  rows <- data.frame(
    plot = tag %% 7, tag, year = 2010 + tag %% 6 + 0:4, stage = sample(letters[1:6], count, TRUE),
    offspring = rpois(count, 0.3), height = runif(count)
  )
  seconds(suppressMessages(census_model(rows, "tag", "year", newborn = "a")), 3)
}
costs("counting 1,000,000 census rows", "100,000", counting(1e6), counting(1e5), 15)
