/* Growth and R0 of a sparse random model. Each leaves its result in the
 * driver's answer. */
#ifndef FP_SPARSE_RANDOM_GROWTH_H
#define FP_SPARSE_RANDOM_GROWTH_H

#include "../simulation/driver.h"
#include "sparse_random_classes.h"
#include "sparse_random_run.h"

/* With `lasting`, a fatal run of environments counts only if a simulated chain
 * comes close to it. */
fp_status fp_sparse_random_growth(fp_driver *driver,
                                  const fp_sparse_random *model, bool lasting);

/* `birth` says of each entry whether it is a birth. */
fp_status fp_sparse_random_r0(fp_driver *driver, const fp_sparse_random *model,
                              const int *birth);

#endif
