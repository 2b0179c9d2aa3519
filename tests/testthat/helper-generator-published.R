# Published models as cases for the laws, from those of Rcompadre, popbio and popdemo that are
# installed.
published_calls <- function() {
  c(
    if (requireNamespace("popbio", quietly = TRUE)) popbio_calls(),
    if (requireNamespace("popdemo", quietly = TRUE)) popdemo_calls(),
    if (requireNamespace("Rcompadre", quietly = TRUE)) {
      c(compadre_calls("Compadre"), compadre_calls("Comadre"))
    }
  )
}

# Every third has a limit on its numbers.
published_case <- function(seed, calls = published_calls()) {
  call <- calls[[seed]]
  if (seed %% 3 == 0) {
    call <- limited(call, c("ceiling", "ricker", "beverton_holt")[seed %/% 3 %% 3 + 1])
  }
  origin <- bquote(published_case(.(as.double(seed))))
  law_case(call, origin, seed, c("published", if (seed %% 3 == 0) "limit"))
}

# Births are the entries in some `rows`, off the diagonal.
births_in_rows <- function(matrices, rows = 1) {
  matrices <- lapply(if (is.list(matrices)) matrices else list(matrices), as.matrix)
  births <- lapply(matrices, function(a) a * (row(a) %in% rows & col(a) > max(rows)))
  survival <- Map(`-`, matrices, births)
  if (length(matrices) == 1) {
    return(constant_model(fertility = births[[1]], survival = survival[[1]]))
  }
  random_model(fertility = births, survival = survival)
}

popbio_calls <- function() {
  c(
    quote(births_in_rows(peer_data("whale", "popbio"))),
    quote(births_in_rows(peer_data("hudsonia", "popbio"), 1:2)),
    quote(births_in_rows(peer_data("tortoise", "popbio"))),
    quote(births_in_rows(peer_data("teasel", "popbio"), 1:5)),
    lapply(1:4, function(i) bquote(births_in_rows(peer_data("hudsonia", "popbio")[[.(i)]], 1:2))),
    lapply(1:4, function(i) bquote(births_in_rows(peer_data("tortoise", "popbio")[[.(i)]]))),
    lapply(0:3, function(i) bquote(births_in_rows(peer_data("calathea", "popbio")[.(4 * i) + 1:4])))
  )
}

popdemo_calls <- function() {
  c(
    quote(births_in_rows(peer_data("Tort", "popdemo"))),
    quote(births_in_rows(peer_data("Pbear", "popdemo"))),
    lapply(1:5, function(i) bquote(births_in_rows(peer_data("Pbear", "popdemo")[[.(i)]])))
  )
}

# Each record that has all its parts, and some births.
compadre_calls <- function(name) {
  records <- peer_data(name, "Rcompadre")@data$mat
  whole <- vapply(records, function(m) !anyNA(c(m@matU, m@matF, m@matC)) && any(m@matF > 0), NA)
  lapply(records[whole], function(m) {
    bquote(constant_model(fertility = .(unname(m@matF + m@matC)), survival = .(unname(m@matU))))
  })
}
