/* One population in continuous time, whose environment switches at exact random
 * times. Events come at a constant rate, and each is a switch with the chance
 * that the rates then give it (thinning). In a thread, the host is NULL. */
#ifndef FP_SWITCHING_PATH_H
#define FP_SWITCHING_PATH_H

#include "rates.h"

typedef struct {
  const fp_rates *rates;
  int level;           /* for fp_visit_pieces() */
  double weight;       /* on births */
  double event_rate;   /* fp_fastest_switch() */
  const double *start; /* the environments' probabilities at time 0 */
} fp_process;

typedef struct {
  const fp_process *process;
  uint64_t seed;
  int environment;
  double phase, wait;  /* time in the period, and until the next event */
  double *x, log_size; /* numbers are exp(log_size) x */
  double *block, *work;
  bool near_underflow; /* a stage came close to underflow */
} fp_switching_path;

fp_switching_path *fp_path_new(const fp_host *host, const fp_process *process);

/* Starts at this phase with numbers `x`, in the environment `previous` or,
 * if that is negative, a typical one. */
void fp_path_start(fp_host *host, fp_switching_path *path, uint64_t seed,
                   double phase, int previous, const double *x);

/* Moves on by `time`, or to the next event if that is sooner. Returns the time
 * taken. At an event, `block` holds the rates, and fp_path_switch() is due. */
double fp_path_advance(fp_host *host, fp_switching_path *path, double time);
void fp_path_switch(fp_switching_path *path);

/* Moves on by `time`, through any events. */
void fp_path_run(fp_host *host, fp_switching_path *path, double time);

/* Adds individuals to a stage, or takes at most those that it holds. */
void fp_path_add(fp_switching_path *path, int stage, double amount);

/* The rough cost of one advance by this time. */
double fp_path_cost(const fp_process *process, double time);

#endif
