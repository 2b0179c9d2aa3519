/* One Monte Carlo run for the log growth rate of one class. */
#ifndef FP_GROWTH_RUN_H
#define FP_GROWTH_RUN_H

#include "../environment/cohorts.h"
#include "estimate.h"

/* A run fills in the zero fields. Runs with the same filled-in plan meet the
 * same environments, so their results vary smoothly with the matrices. */
typedef struct {
  const fp_request *request;
  double steps;
  uint64_t seed;
  int sequence_length;
  int burn_in;
  bool slow_start;
  enum { FP_UNDECIDED, FP_BLENDED, FP_LOOKAHEAD_ALONE } average;
} fp_plan;

/* The result is exact for one stage, unless the request is plain. Under a
 * budget, a slow burn-in is shortened, and the run is lengthened to repay it.
 */
fp_status fp_simulate(fp_host *host, const fp_random *model, fp_cohorts cohorts,
                      fp_plan *plan, fp_estimate *estimate);

#endif
