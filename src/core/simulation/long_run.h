/* The long-run state of a random model, ready to be sampled. Its fastest class
 * sets the growth rate, fills the stages that descend from it, and gives a
 * reproductive value to those that lead to it. */
#ifndef FP_LONG_RUN_H
#define FP_LONG_RUN_H

#include "chain_groups.h"
#include "estimate.h"

/* Estimates come as this many independent batches, each the mean of some
 * chains. */
enum { FP_BATCHES = 2 * FP_CHAINS };

typedef struct {
  fp_sampler sampler; /* `right` and `left` are positive only where they will
                         stay so */
  fp_multi_step sequences; /* of single steps */
  fp_random transpose;     /* under the chain run backwards */
  int burn_in;  /* steps to forget a first structure or a last value */
  int groups;   /* an even number */
  int64_t each; /* steps to count in each chain */
  int caveats;
  /* Whether a class before the fastest, or after it, can outgrow it for a
   * while. Its reproductive values, or its numbers, may then have an infinite
   * mean. */
  bool outgrown_upstream, outgrown_downstream;
} fp_long_run;

/* FP_DIES_OUT if extinction is certain, and FP_NOT_UNIQUE if simulation cannot
 * tell which class is fastest. `model` must outlive the result. Without a
 * number of steps, the request gets a short first run. */
fp_status fp_long_run_new(fp_host *host, const fp_random *model,
                          const fp_request *request, fp_long_run *long_run);

static inline double fp_long_run_steps(const fp_long_run *long_run) {
  return (double)long_run->each * FP_CHAINS * long_run->groups;
}

#endif
