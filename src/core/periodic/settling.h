/* Bounds on all the future sizes of a population as it settles to its stable
 * state.
 *
 * Each step is divided by the stable population's growth, so that the stable
 * structure w maps to itself. A population x then tends to a limit L, which
 * repeats after each "round" of `period` cycles. The matrices have no negative
 * entry, so if -a w <= x - L <= b w holds now for some a and b, it holds for
 * ever. Stages that are empty in w have a bound of their own. */
#ifndef FP_SETTLING_H
#define FP_SETTLING_H

#include "../cycle/cycle_perron.h"

typedef struct {
  double low, high;
} fp_range;

static inline void fp_range_include(fp_range *range, double value) {
  range->low = value < range->low ? value : range->low;
  range->high = value > range->high ? value : range->high;
}

typedef struct {
  int to, from;
  double rate;
} fp_entry;

typedef struct {
  fp_host *host;
  const fp_cycle *cycle;
  int first, k;
  int64_t steps;              /* in a round */
  const double *right, *left; /* in season `first` */
  fp_entry *entries;          /* those above zero, season after season */
  size_t *start;              /* by season: its first entry */
  double *trend; /* by step of a cycle: the stable size over the trend */
  /* For each stage that is empty in w, the most that one individual in it can
   * add to a later size. It is 0 for the other stages. */
  double *most_added;
  double *limit; /* maps x to L, or NULL if the period is 1 */
  double *x, *next, *target, *before;
  fp_range *sizes; /* of L, by step of a round */
  bool each;       /* with one season: every stage of x counts as a size */
} fp_settling;

/* For populations that start in season `first`. The trend is lambda or, with
 * `seasonal`, the stable population's own growth in each season. */
fp_status fp_settling_new(fp_host *host, const fp_cycle *cycle,
                          const fp_eigen *eigen, int period, int first,
                          bool seasonal, fp_settling *run);

/* Takes x through a step of the round, and gives its size over the trend. */
fp_range fp_settling_step(const fp_settling *run, int64_t step, double *x);

/* Sets the target to the L of the run's x, and gives the range of its sizes. */
fp_range fp_settling_limit(const fp_settling *run);

/* Bounds on every later size of the run's x, which has just ended a round. */
fp_range fp_settling_bounds(const fp_settling *run);

#endif
