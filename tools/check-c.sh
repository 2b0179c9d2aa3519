#!/usr/bin/env bash
# Checks the format of all C code, then compiles the package's with warnings as
# errors (with and without OpenMP) and runs static analysis on it.
set -euo pipefail
cd "$(dirname "$0")/.."

find src inst -name '*.[ch]' -print0 | xargs -0 clang-format --dry-run --Werror

read -ra includes <<<"$(R CMD config --cppflags | sed 's/-I/-isystem /g')"
read -ra compiler <<<"$(R CMD config CC)"
strict=(-O2 -Wall -Wextra -Werror -pedantic -Wshadow -Wstrict-prototypes
  -Wmissing-prototypes -Wvla "${includes[@]}")
find src -name '*.c' -print0 |
  xargs -0 -n 1 -P 2 "${compiler[@]}" "${strict[@]}" -fopenmp -c -o /dev/null
"${compiler[@]}" "${strict[@]}" -fsyntax-only src/core/parallel.c

if grep -rlE 'SEXP|Rinternals|Rf_error' src/core; then
  echo "src/core must not use R's objects or errors." >&2
  exit 1
fi

cppcheck --quiet --error-exitcode=1 --std=c11 -j 2 --inline-suppr \
  --enable=warning,performance,portability -DFCONE= '-DF77_CALL(x)=x' src
