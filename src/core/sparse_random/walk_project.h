/* Numbers through time, along given runs of environments. */
#ifndef FP_WALK_PROJECT_H
#define FP_WALK_PROJECT_H

#include "../base/wide_number.h"
#include "sparse_random.h"

typedef struct {
  const fp_sparse_random *walk;
  int first_season, steps, replicates, years;
  const int *path; /* by year begun, then replicate */
  const double *initial;
  /* Additions and removals, in order of time. They come before that time's
   * count, and no stage goes below 0. */
  int events;
  const int *time, *stage;
  const double *amount;
} fp_walk_futures;

/* Writes each stage at each time of each replicate. It takes no events. */
void fp_walk_stages(fp_host *host, const fp_walk_futures *run, fp_output *out);

/* The log of the total, weighted by node, by time and replicate. FP_RANGE if
 * the counted stages came close to underflow. */
fp_status fp_walk_totals(fp_host *host, const fp_walk_futures *run,
                         const double *weight, double *log_total);

#endif
