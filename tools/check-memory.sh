#!/usr/bin/env bash
# Runs tests with the C code under AddressSanitizer and UBSan, then calls every
# compiled routine under gctorture(). Needs GCC on Linux. Arguments choose test
# files by name. Without any, all files run but those of plots, reports and the
# explorer. tests/testthat/setup.R says which slow tests run; NOT_CRAN=true runs all.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mkdir "$scratch/fluxpop" "$scratch/library"
cp -r DESCRIPTION NAMESPACE R src inst "$scratch/fluxpop"
cat >"$scratch/Makevars" <<'FLAGS'
CFLAGS = -O1 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined \
  -fno-sanitize-recover=all -DFP_GUARD_ALLOCATIONS
LDFLAGS += -fsanitize=address,undefined
FLAGS
export R_LIBS="$scratch/library${R_LIBS:+:$R_LIBS}"
# R allocates so often that recording where is costly. A bad access still shows its own stack.
export ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0
# Most R functions run too few times here to repay compiling them.
export R_ENABLE_JIT=0
runtime=$(gcc -print-file-name=libasan.so)

if ! R_MAKEVARS_USER="$scratch/Makevars" MAKEFLAGS=-j2 R CMD INSTALL \
  --preclean --no-docs --no-byte-compile --no-test-load --library="$scratch/library" \
  "$scratch/fluxpop" >"$scratch/log" 2>&1; then
  cat "$scratch/log"
  exit 1
fi

echo "Built after $SECONDS s"

# The programs that R starts are spared the runtime, which LaTeX cannot bear.
FLUXPOP_SANITIZING=true LD_PRELOAD=$runtime Rscript -e 'source("tools/setup.R", chdir = TRUE)
  invisible(Sys.unsetenv("LD_PRELOAD"))
  files <- grep("^(plot|report|explore)", names(test_files()), invert = TRUE, value = TRUE)
  chosen <- if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE) else paste0("^", files, "$")
  quit(status = as.integer(run_test_files(chosen, "check")[["failed"]] > 0))' "$@"
echo "Tested after $SECONDS s"
LD_PRELOAD=$runtime Rscript tools/record-calls.R "$scratch/calls.rds"
LD_PRELOAD=$runtime Rscript --default-packages=NULL tools/torture.R "$scratch/calls.rds"
