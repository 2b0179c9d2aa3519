/* The long-run state under random switching. Along a history, the structure w
 * is followed forwards and the reproductive value v backwards. The gradient of
 * growth in birth - loss is the mean over time of v w' / v . w. */
#ifndef FP_SWITCHING_STATE_H
#define FP_SWITCHING_STATE_H

#include "../simulation/estimate.h"
#include "switching_history.h"

enum { FP_SWITCHING_BATCHES = 64 };

typedef enum { FP_OF_STRUCTURE, FP_OF_GRADIENT, FP_OF_GAP } fp_state_kind;

typedef struct {
  const fp_time_grid *grid;
  fp_state_kind kind;
  const double *start; /* the environments' probabilities at time 0 */
  const double *mix;   /* by season: their shares of it */
  /* 1 for the stages that the fastest class leads to, and that lead to it. */
  const double *right, *left;
  double switches, spells; /* in a unit of time: all, and of the rarest kind */
} fp_switching_state;

typedef struct {
  double steps, burn_in; /* expected numbers of segments */
  double time;           /* in all batches together */
  double memory;         /* the relative effect left of the starting vectors */
  int caveats;
} fp_state_run;

/* The sums for one season in one environment. For the gradient: the time, the
 * gradient, and that times births, times -losses, and times the `mix` of
 * birth - loss. For the structure: the time and log growth; then the weight of
 * the samples, and the weighted w, its square, and v / v . w. For the gap: the
 * time and the fading of fp_segment_fading(). */
static inline size_t fp_state_sums(const fp_switching_state *state) {
  const size_t k = state->grid->rates->stages;
  return state->kind == FP_OF_GRADIENT    ? 1 + 4 * k * k
         : state->kind == FP_OF_STRUCTURE ? 3 + 3 * k
                                          : 2;
}

/* Fills zeroed `batches` with those sums for a unit of time: by batch, then
 * environment, then season. Without a number of steps, the run is short. */
fp_status fp_switching_batches(fp_host *host, const fp_switching_state *state,
                               const fp_request *request, double *batches,
                               fp_state_run *run);

#endif
