# [0 f; s .6], with a correlation between the normals of f and s.
varying_pair <- function(correlation = 0, ...) {
  vital_model(
    list("b -> a" = ~f), list("a -> b" = ~s, "b -> b" = 0.6),
    list(s = varying(0.3, 0.1, "beta"), f = varying(1.2, 0.6, "lognormal")),
    correlation = pair_matrix(correlation), ...
  )
}

pair_matrix <- function(correlation, names = c("s", "f")) {
  matrix(c(1, correlation, correlation, 1), 2, dimnames = list(names, names))
}

hudsonia_names <- function(labels) {
  gsub("[>,]", "", labels)
}

# Mountain golden heather (Morris & Doak 2002). A survivor of class j reaches at least class i with
# chance gij. Growth and survival are beta, and the fertilities lognormal.
hudsonia_rates <- function(negative = "zero", ...) {
  testthat::skip_if_not_installed("popbio")
  table <- popbio::hudvrs
  rates <- Map(varying, table$mean, sqrt(table$var), rep(c("beta", "lognormal"), c(13, 11)))
  births <- sprintf("f%d%d", rep(1:2, each = 4), 3:6)
  vital_model(
    data.frame(from = 3:6, to = rep(1:2, each = 4), formula = births),
    list(
      "1 -> 1" = ~f11, "1 -> 2" = ~f21, "2 -> 3" = ~f32,
      "3 -> 3" = ~ s3 * (1 - g43), "3 -> 4" = ~ s3 * g43,
      "4 -> 3" = ~ s4 * (1 - g44), "4 -> 4" = ~ s4 * (g44 - g54),
      "4 -> 5" = ~ s4 * (g54 - g64), "4 -> 6" = ~ s4 * g64,
      "5 -> 3" = ~ s5 * (1 - g45), "5 -> 4" = ~ s5 * (g45 - g55),
      "5 -> 5" = ~ s5 * (g55 - g65), "5 -> 6" = ~ s5 * g65,
      "6 -> 4" = ~ s6 * (1 - g56), "6 -> 5" = ~ s6 * (g56 - g66), "6 -> 6" = ~ s6 * g66
    ),
    stats::setNames(rates, hudsonia_names(rownames(table))),
    negative = negative, ...
  )
}

# Rates that vary as asked, in two seasons of two Markov environments.
weathered <- function(sd) {
  vital_model(
    list("b -> a" = ~ f * wet * breeding), list("a -> b" = ~s, "b -> b" = ~ 0.6 + 0.1 * wet),
    list(f = if (is.null(sd)) 2 else varying(2, sd, "gamma"), s = 0.4),
    seasons = data.frame(breeding = c(1, 0.1)), environments = data.frame(wet = c(1, 0.2)),
    transition = mat(".8 .2; .4 .6")
  )
}
