/* Growth and R0 of a model: the largest over its classes. */
#ifndef FP_SPARSE_RANDOM_GROWTH_H
#define FP_SPARSE_RANDOM_GROWTH_H

#include "sparse_random_classes.h"
#include "sparse_random_run.h"

typedef struct {
  fp_estimate estimate;
  int leading; /* the class, or -1 if none lasts */
  bool tied;   /* another could not be told from it */
  bool doomed; /* a class was left out for a fatal run of environments */
} fp_sparse_random_answer;

/* With `lasting`, a fatal run counts only if a chain comes close to it. */
fp_status fp_sparse_random_growth(fp_host *host,
                                  const fp_sparse_random_classes *classes,
                                  const fp_request *request, bool lasting,
                                  fp_sparse_random_answer *answer);

/* `birth` flags entries. So do the results `immortal` and `self_growing`, which
 * are as in random/random_r0.h. */
fp_status fp_sparse_random_r0(fp_host *host,
                              const fp_sparse_random_classes *classes,
                              const int *birth, const fp_request *request,
                              bool bisect, fp_sparse_random_answer *answer,
                              bool *immortal, bool *self_growing);

#endif
