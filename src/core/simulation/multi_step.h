/* A sequence is a run of environments. With the product and the probability of
 * every sequence of some length tabulated, one draw and one matrix product
 * advance a chain by that many steps, with no approximation. */
#ifndef FP_MULTI_STEP_H
#define FP_MULTI_STEP_H

#include "../environment/random_model.h"
#include "../simd/kernel.h"

/* Sequence w takes its environments from the digits of w in base chain.count,
 * the most significant first. */
typedef struct {
  int length, count;
  fp_packed packed;
  fp_alias alias;
  double *log_scale;
  double *share;     /* long-run probability */
  int rescale_every; /* sequences that may pass between rescalings */
} fp_multi_step;

/* The longest sequences whose table fits in cache, is repaid within `steps`
 * steps, and is safe from underflow. */
int fp_sequence_length(const fp_random *model, double steps);

fp_multi_step fp_multi_step_new(fp_host *host, const fp_kernel *kernel,
                                const fp_random *model, int length);

/* Vose's method. `scaled` holds 2^bits times each probability, and is used up.
 * An impossible outcome always gives way to a possible alias. */
void fp_fill_alias(int slots, double *scaled, int *stack, uint64_t *entry);

/* The table that draws single environments. */
fp_alias fp_chain_alias(fp_host *host, const fp_chain *chain);

#endif
