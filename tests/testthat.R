library(testthat)
library(fluxpop)

test_check("fluxpop")
