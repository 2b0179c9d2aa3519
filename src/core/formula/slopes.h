/* Sparse derivatives of a program. A change in one slot is followed through
 * only those instructions that it can reach, so the work is in proportion to
 * the derivatives that are not always zero, and to the paths behind them. */
#ifndef FP_SLOPES_H
#define FP_SLOPES_H

#include "program.h"

/* The items that belong to slot s are item[first[s]] to item[first[s+1] - 1].
 */
typedef struct {
  int *first, *item;
} fp_slot_lists;

typedef struct {
  const fp_program *program;
  fp_slot_lists users, outputs;
  bool *seen;
  /* From fp_reach_from(): the slots and the outputs reached, each in order. */
  int slots, *slot;
  int found, *output;
} fp_reach;

/* Output i is the slot `wanted[i]`. */
fp_reach fp_reach_new(const fp_host *host, const fp_program *program,
                      int outputs, const int *wanted);

/* Finds all that depends on the slot `moved`, itself included. */
void fp_reach_from(fp_reach *reach, int moved);

/* Given a run's `value`, writes the derivatives of the outputs reached: `width`
 * numbers for each, `stride` apart. `change` has the shape of `value`, and is
 * zero before and after. */
void fp_reach_slopes(const fp_reach *reach, const int *wanted, int width,
                     const double *value, double *change, size_t stride,
                     double *slope);

#endif
