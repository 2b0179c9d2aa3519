/* Long-run means along one path, in consecutive batches. The path is followed
 * forwards for the structure w, and backwards for the reproductive values v.
 * Only checkpoints are kept, from which each stretch is simulated again, so
 * memory goes as the square root of the years. */
#ifndef FP_SPARSE_RANDOM_STATE_H
#define FP_SPARSE_RANDOM_STATE_H

#include "sparse_random.h"

enum { FP_SPARSE_BATCHES = 16 };

/* Each result is NULL, or zeroed with a column for each batch. */
typedef struct {
  /* By node: the mean proportion, its square, and v / (v w); then by season,
   * mean log growth. */
  double *structure;
  /* The derivative of a year's log growth in each of the whole model's
   * `entries`. It is NaN in an environment that was never drawn. */
  double *gradient;
  int entries;
  /* The same for the `cells` of one year, in all environments at once. */
  double *pooled;
  const fp_sparse_random *cells;
} fp_sparse_random_sums;

/* `model` and `part` are as for fp_sparse_forgetting(). A batch has `length`
 * years. */
fp_status fp_sparse_random_state(fp_host *host, const fp_sparse_random *model,
                                 const fp_sparse_random *part, int burn_in,
                                 int64_t length, uint64_t seed,
                                 const fp_sparse_random_sums *sums);

#endif
