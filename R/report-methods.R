# The methods section of a report.

report_sources <- list(
  periodic = paste(
    "Baca\u00ebr, N. (2009). Periodic matrix population models: growth rate, basic",
    "reproduction number, and entropy. Bulletin of Mathematical Biology 71, 1781-1792."
  ),
  random = paste(
    "Baca\u00ebr, N. & Khaladi, M. (2013). On the basic reproduction number in a",
    "random environment. Journal of Mathematical Biology 67, 1729-1739."
  ),
  matrices = "Caswell, H. (2001). Matrix Population Models, 2nd edition. Sinauer.",
  elasticities = paste(
    "Tuljapurkar, S., Horvitz, C. C. & Pascarella, J. B. (2003). The many growth",
    "rates and elasticities of populations in random environments. The American",
    "Naturalist 162, 489-502."
  )
)

# How this kind of model is solved. A word in brackets names one of the sources above.
method_text <- function(x) {
  switch(model_kind(x),
    random = paste(
      "The growth rate is that of almost every actual population, and R0 is the divisor of",
      "fertility that makes it zero [random]. Unless marked exact, both come from independent",
      "simulated runs, whose spread gives the standard error. Elasticities are those of that",
      "growth rate [elasticities]."
    ),
    continuous = paste(
      "Numbers follow dp/dt = (birth - loss) p, and R0 is the divisor of births that stops growth",
      "[random]. Rates that vary smoothly are solved on ever finer grids, and random switches are",
      "simulated at their exact times."
    ),
    age = paste(
      "The McKendrick-von Foerster model [periodic] is solved on ever finer grids of time and age.",
      "The standard error is an estimate of the numerical error."
    ),
    renewal = paste(
      "R0 is the spectral radius of the renewal operator [periodic], and the growth rate the",
      "discount that brings it to 1."
    ),
    paste(
      "Growth is the largest eigenvalue of the product of the seasons' matrices, and R0 that of",
      "the next-generation matrix [periodic]. Structure, reproductive values and elasticities come",
      "from the eigenvectors [matrices]."
    )
  )
}

report_methods <- function(x, cycle) {
  text <- method_text(x)
  marks <- gregexpr("\\[[a-z]+\\]", text)
  cited <- gsub("[][]", "", regmatches(text, marks)[[1]])
  regmatches(text, marks) <- list(sprintf("[%d]", seq_along(cited)))
  c(
    html_paragraph(c(
      text,
      paste(
        "The model has no density dependence, and takes its rates as known. Intervals allow for",
        "simulation or numerical error, not for sampling error in the rates."
      ),
      sprintf("Computed with fluxpop %s on R %s.", utils::packageVersion("fluxpop"), getRversion())
    )),
    html_paragraph(sprintf("[%d] %s", seq_along(cited), unlist(report_sources[cited])), "source")
  )
}
