/* Cache blocking for large models, whose entries cost more to fetch than to
 * multiply. A block of sequences is drawn in advance for every chain, and the
 * products are then reordered.
 *
 * With dense matrices, the chains that need the same matrix next are multiplied
 * together, so one fetch serves them all. With sparse matrices, a few chains
 * run through the whole block while their vectors are in cache. Either way,
 * each chain meets the same sequences as under fp_group_advance(). */
#ifndef FP_BLOCKING_H
#define FP_BLOCKING_H

#include "chain_groups.h"

/* The most groups that one task advances together, and their chains. */
enum { FP_TASK_GROUPS = 4, FP_TASK_CHAINS = FP_TASK_GROUPS * FP_CHAINS };

/* Some chains, each with its latest sequence and its vector after that. */
typedef struct {
  int count;
  int chain[FP_TASK_CHAINS]; /* numbered across the task's groups */
  int sequence[FP_TASK_CHAINS];
  const double *x[FP_TASK_CHAINS];
} fp_chain_subset;

/* A callback that sees each chain after every `stride` sequences. If `lagged`
 * is not NULL, it is the table from fp_lagged_controls(), and the entry for
 * each sequence that a chain meets is subtracted from that chain's `sum`. */
typedef struct {
  void (*visit)(void *data, const fp_chain_subset *subset);
  void *data;
  int stride;
  const double *lagged;
  double *sum;
} fp_visitor;

/* Whether the model is large enough for blocking to be faster. */
bool fp_blocking_pays(const fp_multi_step *sequences);

/* Whether the matrices must come from main memory, so that a task should
 * advance as many groups as it can. */
bool fp_exceeds_cache(const fp_multi_step *sequences);

/* Advances `task_groups` groups, which must be in step, by `count` sequences.
 * `visitor` may be NULL. */
void fp_advance_blocked(const fp_sampler *sampler,
                        const fp_multi_step *sequences, fp_group *const *groups,
                        int task_groups, int64_t count, bool tally,
                        const fp_visitor *visitor);

#endif
