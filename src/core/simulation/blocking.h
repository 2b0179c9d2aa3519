/* A large model's numbers cost more to fetch than to multiply, so its chains
 * take blocked. Under dense matrices they wait for their sequence, and each
 * fetch serves many. Under sparse ones a few run ahead while their vectors are
 * in cache. A chain meets the same sequences as under fp_group_advance(), and
 * its result does not depend on its company. */
#ifndef FP_BLOCKING_H
#define FP_BLOCKING_H

#include "chain_groups.h"

/* The most groups that take blocked together, and their chains. */
enum { FP_TASK_GROUPS = 4, FP_TASK_CHAINS = FP_TASK_GROUPS * FP_CHAINS };

/* Some chains, each with its latest sequence and its vector after that. */
typedef struct {
  int count;
  int chain[FP_TASK_CHAINS]; /* numbered through the task_groups */
  int sequence[FP_TASK_CHAINS];
  const double *x[FP_TASK_CHAINS];
} fp_chain_subset;

/* Sees each chain after every `stride` sequences. */
typedef struct {
  void (*visit)(void *data, const fp_chain_subset *subset);
  void *data;
  int stride;
  const double
      *lagged; /* by place in the stride and by sequence; may be NULL */
  double *sum; /* by chain: each sequence's lagged is taken from it */
} fp_visitor;

bool fp_blocking_pays(const fp_multi_step *sequences);

/* Whether the matrices come from main memory, so that a full task_groups pays.
 */
bool fp_exceeds_cache(const fp_multi_step *sequences);

/* Advances a task_groups of groups, which are in step, by `count` sequences.
 * `visitor` may be NULL. */
void fp_advance_blocked(const fp_sampler *sampler,
                        const fp_multi_step *sequences, fp_group *const *groups,
                        int task_groups, int64_t count, bool tally,
                        const fp_visitor *visitor);

#endif
