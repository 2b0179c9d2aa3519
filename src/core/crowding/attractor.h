/* Where a density-dependent population goes in the long run. */
#ifndef FP_ATTRACTOR_H
#define FP_ATTRACTOR_H

#include "orbit.h"

enum { FP_STRETCHES = 32, FP_TAIL = 256, FP_LONGEST_ORBIT = 1024 };

typedef enum {
  FP_SETTLES,
  FP_VANISHES,
  FP_UNBOUNDED,
  FP_OUT_OF_RANGE, /* it overshot or crashed beyond what a double can hold */
  FP_UNSETTLED,    /* it had not settled when the cycles ran out */
  FP_IMPOSSIBLE    /* the map's latest step has a fault */
} fp_attractor_kind;

typedef struct {
  fp_attractor_kind kind;
  fp_orbit orbit; /* if it settles */
  /* If it does not settle, the second half of the run is cut into FP_STRETCHES
   * batches of `stretch` cycles. For each batch, these hold the mean of each
   * node and the Lyapunov exponent per cycle. */
  int stretch;
  double *mean, *expansion;
  /* FP_TAIL successive states after the last batch, stored `widest` apart. */
  double *tail;
} fp_attractor;

/* Follows `start` for about `cycles` at most. Whenever the state nearly
 * repeats, Newton's method looks for an orbit, which is accepted if it is near
 * and attracting. At the end a farther orbit is accepted too, if the population
 * approaches it at the rate that its multiplier implies. A population that is
 * still rising is unbounded only if it would grow at every greater total, and
 * one still falling vanishes only if it would decline at every smaller one.
 * `rare` is the growth in one cycle at low density. */
fp_attractor fp_find_attractor(fp_host *host, fp_crowded *map,
                               const double *start, double rare, double cycles);

#endif
