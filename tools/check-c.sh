#!/usr/bin/env bash
# Checks the format of all C code and the layout of the core. Then compiles the
# package's code with warnings as errors, and runs static analysis on it.
set -euo pipefail
cd "$(dirname "$0")/.."

find src inst -name '*.[ch]' -print0 | xargs -0 clang-format --dry-run --Werror
bash tools/check-rooms.sh

if grep -rlE --include='*.[ch]' 'SEXP|Rinternals|Rf_error' src/core; then
  echo "src/core must not use R's objects or errors." >&2
  exit 1
fi

if grep -rnE --include='*.[ch]' 'long +double\b|double +long\b|LDOUBLE|LDBL_|strtold' src; then
  echo "A long double is only a double on Apple silicon: do without it." >&2
  exit 1
fi

read -ra includes <<<"$(R CMD config --cppflags | sed 's/-I/-isystem /g')"
read -ra compiler <<<"$(R CMD config CC)"
strict=(-Wall -Wextra -Werror -pedantic -Wshadow -Wstrict-prototypes
  -Wmissing-prototypes -Wvla "${includes[@]}")
compile_with() {
  echo "Compiling with $*"
  find src -name '*.c' -print0 | xargs -0 -n 1 -P 2 "$@" "${strict[@]}" -c -o /dev/null
}
# Some of GCC's warnings need its optimiser, which is slow, so it is run for one platform only.
compile_with "${compiler[@]}" -O2 -fopenmp
compile_with clang # without OpenMP, as on macOS
compile_with x86_64-w64-mingw32-gcc -fopenmp # for Windows, but with Linux's R headers

cppcheck --quiet --error-exitcode=1 --std=c11 -j 2 --inline-suppr \
  --enable=warning,performance,portability -DFCONE= '-DF77_CALL(x)=x' src
