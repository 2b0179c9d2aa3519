# Settings that the vignettes share.

knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 6.5, fig.height = 4, dpi = 96, out.width = "100%",
  out.extra = "style=\"border: none\""
)
options(width = 88)
set.seed(1)

figure <- function(x, digits = 3) format(signif(x, digits), big.mark = ",", scientific = FALSE)
percent <- function(x, digits = 2) paste0(figure(100 * x, digits), "%")
