/* A history of switches that is stored, so that it can be followed backwards
 * too. It is a list of segments. A segment is a span of time in one environment
 * and within one piece of the time grid, so the rates are constant over it. */
#ifndef FP_SWITCHING_HISTORY_H
#define FP_SWITCHING_HISTORY_H

#include "floquet.h"

/* Structure is sampled where a segment with a positive `weight` starts: at the
 * start of each season or, if no rate ever changes, anywhere in each spell. */
typedef struct {
  int piece, environment, season;
  double length, weight;
} fp_segment;

typedef struct {
  fp_host *host;
  const fp_time_grid *grid;
  const double *start; /* the environments' probabilities at time 0 */
  bool sampled;        /* whether weights are wanted */
  uint64_t seed;
  int environment;
  fp_segment *segment;
  size_t count, room;
  double *norm;     /* by piece and environment: of the shifted rates */
  double *a, *work; /* for one segment */
} fp_history;

fp_history fp_history_new(fp_host *host, const fp_time_grid *grid,
                          const double *start, bool sampled, uint64_t seed);

static inline bool fp_rates_are_constant(const fp_time_grid *grid) {
  return grid->count == 1;
}

/* The least time from `time` up that a history can be extended by. */
double fp_whole_periods(const fp_time_grid *grid, double time);

/* Empties the history, and draws the environment at time 0. */
void fp_history_restart(fp_history *history);
void fp_history_extend(fp_history *history, double time);

const double *fp_segment_block(const fp_history *history, int piece, int e);

/* Moves numbers forwards over a segment, or reproductive values backwards, and
 * scales them to sum to 1. Returns the log of the factor taken out. */
double fp_segment_move(const fp_history *history, const fp_segment *segment,
                       bool backwards, double *x);

/* The integral over a segment of v(t) w(t)' / v(t) . w(t), from the numbers w
 * at its start and the values v at its end. Moves v back to the start. */
void fp_segment_gradient(const fp_history *history, size_t segment,
                         const double *w, double *v, double *gradient);

#endif
