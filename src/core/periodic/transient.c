#include "transient.h"

#include <math.h>

#include "../linear/dense.h"
#include "settling.h"

#define CLOSE 1e-10

/* The extremes so far, and those that they replaced. */
typedef struct {
  fp_transient now;
  fp_range earlier;
} record;

static void note(record *seen, fp_range size, double time) {
  fp_transient *found = &seen->now;
  found->first_step = time == 1 ? size.high : found->first_step;
  if (size.high > found->largest * (1 + 1e-13)) {
    seen->earlier.high = found->largest;
    found->largest = size.high;
    found->largest_time = time;
  }
  /* A size that underflows has not reached 0. */
  if (size.low < found->least * (1 - 1e-13) && found->least > 1e-200) {
    seen->earlier.low = found->least;
    found->least = size.low;
    found->least_time = time;
  }
}

/* If an extreme goes no further than the limit, it is reported as that limit,
 * at an infinite time. The exception is a population that jumped to the limit
 * in one step. `side` is 1 for a maximum and -1 for a minimum. */
static void note_limit(double limit, double side, double earlier,
                       double *extreme, double *time) {
  const double gap = fabs(*extreme - limit);
  const bool jumped =
      gap <= 1e-12 * limit && fabs(earlier - limit) > 1e-7 * limit;
  if (side * (*extreme - limit) <= 1e-9 * limit && side * (limit - 1) > 1e-9 &&
      !jumped) {
    *extreme = limit;
    *time = INFINITY;
  }
}

/* Follows the run's x until no later size can pass its extremes, or those
 * already `known`, which it widens. */
static fp_status follow(const fp_settling *run, fp_range *known,
                        fp_transient *found) {
  const fp_cycle *cycle = run->cycle;
  const size_t k = run->k;
  const double cost = (double)(run->steps / cycle->seasons) *
                      ((double)run->start[cycle->seasons] +
                       4.0 * fp_nodes(cycle) + 30),
               total_value = fp_dot(k, run->left, run->x);
  const fp_range limit = fp_settling_limit(run);
  record seen = {{1, 1, 0, 1, 0}, {1, 1}};
  bool ended = false;
  for (int64_t round = 0; (double)round * cost < 2e10; round++) {
    memcpy(run->before, run->x, k * sizeof(double));
    for (int64_t step = 0; step < run->steps; step++)
      note(&seen, fp_settling_step(run, step, run->x),
           (double)(round * run->steps + step + 1));
    *found = seen.now;
    if (!isfinite(found->largest) || !isfinite(limit.high))
      return FP_RANGE;
    fp_range_include(known, found->least);
    fp_range_include(known, found->largest);
    /* One more round shows whether the limit itself was reached. */
    if (ended) {
      note_limit(limit.high, 1, seen.earlier.high, &found->largest,
                 &found->largest_time);
      note_limit(limit.low, -1, seen.earlier.low, &found->least,
                 &found->least_time);
      return FP_OK;
    }
    /* A population that dies out does so before it has passed every stage. */
    if ((limit.low == 0 && found->least > 0 && round < (int64_t)k) ||
        (round > 64 && round % 16 > 0))
      continue;
    /* Total reproductive value should be constant, so any drift in it comes
     * from the rounding of lambda, and is removed. */
    const double drift =
        total_value > 0 ? fp_dot(k, run->left, run->x) / total_value : 1;
    if (drift > 0)
      fp_divide(k, drift, run->x);
    const fp_range future = fp_settling_bounds(run);
    ended = (future.high <= fmax(known->high, limit.high) * (1 + CLOSE) &&
             future.low >= fmin(known->low, limit.low) * (1 - CLOSE)) ||
            memcmp(run->before, run->x, k * sizeof(double)) == 0;
  }
  return FP_NO_CONVERGENCE;
}

/* With one season, the row of ones times the matrix's powers holds the sizes
 * from every stage at once. */
static fp_status follow_all_stages(fp_host *host, const fp_cycle *cycle,
                                   const fp_eigen *eigen, int period,
                                   fp_transient *found) {
  const size_t k = cycle->size[0];
  const fp_part back = fp_part_new(host, cycle, NULL, (int)k);
  fp_transpose((int)k, (int)k, cycle->matrix[0], back.entries[0]);
  const fp_eigen swapped = {eigen->log_cycle, eigen->growth, eigen->left,
                            eigen->right};
  fp_settling run;
  FP_TRY(fp_settling_new(host, &back.cycle, &swapped, period, 0, true, &run));
  run.each = true;
  fp_fill(k, 1, run.x);
  FP_TRY(follow(&run, &(fp_range){1, 1}, found));
  for (size_t j = 0; j < k; j++) {
    found[j] = found[0];
    found[j].first_step =
        fp_sum(k, cycle->matrix[0] + k * j) / eigen->growth[0];
  }
  return FP_OK;
}

fp_status fp_follow_transients(fp_host *host, const fp_cycle *cycle,
                               const fp_eigen *eigen, int period, int first,
                               bool seasonal, const double *initial, int count,
                               fp_transient *found) {
  if (!initial && cycle->seasons == 1)
    return follow_all_stages(host, cycle, eigen, period, found);
  fp_settling run;
  FP_TRY(fp_settling_new(host, cycle, eigen, period, first, seasonal, &run));
  fp_range known = {1, 1};
  for (int j = 0; j < count; j++) {
    for (int i = 0; i < run.k; i++)
      run.x[i] = initial ? initial[i + (size_t)run.k * j] : i == j;
    FP_TRY(follow(&run, &known, found + j));
  }
  return FP_OK;
}
