/* From formulas in postfix order to a program. A part that occurs twice is
 * computed once, and the time is linear in the number of terms. */
#ifndef FP_COMPILE_H
#define FP_COMPILE_H

#include "program.h"

/* A term with a `count` of 0 stands for the value at `source`: an input, or
 * the result of named formula `source - inputs`. Any other applies `op` to the
 * last `count` values, which are `swapped` for > and >=. A sum, min or max may
 * have more than two. */
typedef struct {
  int count, source;
  fp_op op;
  bool swapped;
} fp_formula_term;

/* Formula i has `size[i]` terms. Each of the first `named` is copied to a slot
 * of its own, so that a derivative can be taken in it alone, and may be used by
 * those that follow. */
typedef struct {
  int inputs, count, named;
  const int *size;
  const fp_formula_term *term;
} fp_formulas;

/* Gives the `slot` of each formula. False if the terms are not well formed. */
bool fp_compile(fp_host *host, const fp_formulas *formulas, fp_program *program,
                int *slot);

#endif
