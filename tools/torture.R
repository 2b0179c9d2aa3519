# Calls every compiled routine with a garbage collection at each allocation, and compares the result
# with an ordinary call's. The argument names a file from tools/record-calls.R. Only the compiled
# code is loaded, since each collection takes longer the more that R holds.

recorded <- readRDS(commandArgs(trailingOnly = TRUE))
library <- system.file("libs", paste0("fluxpop", .Platform$dynlib.ext), package = "fluxpop")
routines <- getDLLRegisteredRoutines(dyn.load(library))$.Call
for (name in names(routines)) {
  call <- as.call(c(list(quote(.Call), routines[[name]]), lapply(recorded[[name]], enquote)))
  set.seed(1)
  expected <- eval(call)
  set.seed(1)
  gctorture(TRUE)
  tortured <- eval(call)
  gctorture(FALSE)
  if (!identical(tortured, expected)) {
    stop(name, " gives another result under gctorture()")
  }
}
cat(length(routines), "routines agree under gctorture()\n")
