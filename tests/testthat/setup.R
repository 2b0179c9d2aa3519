# A test that takes more than a third of a second starts with skip_on_cran(), which also keeps it
# out of the memory check. If it takes the C code where no quick test does, as large, sparse or
# damaged models and threads do, it starts with this instead.
skip_on_cran_unless_sanitizing <- function() {
  if (Sys.getenv("FLUXPOP_SANITIZING") != "true") skip_on_cran()
}
