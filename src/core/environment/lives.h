/* An individual's life as a Markov chain on its node and the kind of year.
 *
 * A "place" is a node in a kind of year, and vectors over places are indexed
 * [node + nodes * year]. When a year ends, the next state of the environment
 * is drawn by `transition`, and then a year of that state by `weight`.
 * Independent years share one state; in a Markov chain each has its own. */
#ifndef FP_LIVES_H
#define FP_LIVES_H

#include "switched_sum.h"

typedef struct {
  int years, states;
  const fp_cycle *survival; /* by year */
  const int *state;         /* by year */
  const double *weight;     /* by year; those of a state sum to 1 */
  const double *transition; /* [from + states * to] */
  double *work;
} fp_lives;

static inline size_t fp_places(const fp_lives *lives) {
  return (size_t)fp_nodes(lives->survival) * lives->years;
}

fp_lives fp_lives_new(const fp_host *host, int years, const fp_cycle *survival,
                      const int *state, const double *weight, int states,
                      const double *transition);

/* A copy in which survival from each place is multiplied by `kept`. */
fp_lives fp_lives_thinned(const fp_host *host, const fp_lives *lives,
                          const double *kept);

/* For each place, the expectation of x a step later, with 0 for the dead. */
void fp_lives_ahead(const fp_lives *lives, const double *x, double *y);

/* Follows those in x, who are all in season `first`, for at most `ages` ages
 * and returns how many. For each age it writes 1 + count numbers: the log of
 * the number alive, and their mean of each of `count` vectors of `values`. It
 * stops after the age at which their total of the first is below `least`, or
 * before the one at which all are dead. It changes x. */
int fp_follow_lives(fp_host *host, const fp_lives *lives, int first, double *x,
                    int count, const double *values, int ages, double least,
                    double *table);

/* Sums over whole lives, as in occupancy.h. */
typedef struct {
  const fp_lives *lives;
  fp_occupancy single; /* with one kind of year */
  fp_switched_sum
      yearly; /* otherwise, from the start of one year to the next */
} fp_life_sums;

fp_status fp_life_sums_new(fp_host *host, const fp_lives *lives,
                           fp_life_sums *sums);

/* The steps spent in each place by individuals who enter as in `b`. With
 * `left`, what each place's individuals will collect, at b a step. */
fp_status fp_life_sums_solve(fp_host *host, const fp_life_sums *sums, bool left,
                             const double *b, double *x);

#endif
