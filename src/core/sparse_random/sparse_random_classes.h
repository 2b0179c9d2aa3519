/* The classes of a sparse random model. As in environment/random_classes.h, a
 * node is a stage in a season and an environment, and each class is simulated
 * alone. */
#ifndef FP_SPARSE_RANDOM_CLASSES_H
#define FP_SPARSE_RANDOM_CLASSES_H

#include "sparse_random.h"

/* Class c has the entries entry[first[c]] up to entry[first[c + 1]]. Only
 * those with an entry in every matrix are kept. */
typedef struct {
  const fp_sparse_random *whole;
  int count;
  int *first, *entry, *period;
  int *phase;  /* by entry */
  int *number; /* workspace, by node */
} fp_sparse_random_classes;

fp_sparse_random_classes
fp_find_sparse_random_classes(fp_host *host, const fp_sparse_random *whole);

/* The model that has only some entries, given in order. If `number` is NULL,
 * the stages keep their numbers. Otherwise it is zeroed workspace by node, and
 * only the stages in use are kept. */
fp_sparse_random fp_sparse_random_subset(const fp_host *host,
                                         const fp_sparse_random *whole,
                                         int count, const int *entry,
                                         int *number);

fp_sparse_random fp_sparse_random_class(const fp_host *host,
                                        const fp_sparse_random_classes *classes,
                                        int c, bool compact);

/* Whether a run of environments was found that kills everyone. The search tries
 * each one repeated, the worst at each step, and random runs. It gives up after
 * 2e8 operations. */
bool fp_sparse_random_is_doomed(fp_host *host, const fp_sparse_random *part);

/* Bounds on log growth in a year, from the columns' sums. */
typedef struct {
  double low, high;
} fp_sparse_random_bounds;

fp_sparse_random_bounds fp_sparse_random_bound(const fp_host *host,
                                               const fp_sparse_random *part);

#endif
