#' @export
headline.fluxpop_uncertainty <- function(x) {
  years <- sprintf("which %s were studied", plural(about(x)$years, "year"))
  paste0(
    sprintf(
      "%s%% %s for %s", format(100 * x$level[1]), if (nrow(x) == 1) "interval" else "intervals",
      switch(x$error[1],
        sample = "the sampling of individuals",
        years = years,
        paste("the sampling of individuals and", years)
      )
    ),
    if (is.null(about(x)$replicates)) {
      ", by the delta method."
    } else {
      sprintf(", from %s.", plural(about(x)$replicates, "replicate"))
    },
    describe_side(x), describe_outside(x)
  )
}

describe_outside <- function(x) {
  slack <- ifelse(is.finite(x$estimate), 1e-9 * abs(x$estimate), 0)
  if (any(x$estimate + slack < x$lower | x$estimate - slack > x$upper, na.rm = TRUE)) {
    paste(
      " An estimate lies outside its interval: it is at an extreme of what the data allow, as when",
      "it takes a transition that was never seen as impossible."
    )
  }
}
