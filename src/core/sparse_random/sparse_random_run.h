/* Log growth of one class, from a few long chains. Each is cut into batches
 * that outlast the model's memory, or is one batch if it is too short for that.
 * A sample is averaged over the next environment exactly, with reproductive
 * values of the expected population as weights: see simulation/lookahead.h. */
#ifndef FP_SPARSE_RANDOM_RUN_H
#define FP_SPARSE_RANDOM_RUN_H

#include "../simulation/estimate.h"
#include "sparse_random.h"

enum { FP_SPARSE_CHAINS = 4, FP_BATCHES_PER_CHAIN = 8 };

/* The years for a first run of one of `classes` classes. They are enough for
 * `batches` independent batches and to meet rare environments, as far as that
 * is affordable. */
double fp_sparse_random_first_years(const fp_sparse_random *part,
                                    fp_forgetting forgetting,
                                    const fp_request *request, int batches,
                                    int classes);

/* Under one seed the result is a smooth function of the entries. It is -Inf if
 * a chain could have died. */
fp_status fp_sparse_random_run(fp_host *host, const fp_sparse_random *part,
                               fp_forgetting forgetting, double years,
                               uint64_t seed, bool plain, fp_estimate *growth);

#endif
