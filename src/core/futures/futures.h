/* A "future" is one simulated trajectory of a model in discrete time, with or
 * without density dependence, and with expected numbers or whole individuals.
 * Replicate futures advance in groups of FP_CHAINS, on threads. An observer
 * keeps only what is wanted, so that memory need not grow with the number of
 * replicates.
 *
 * Environments, varying rates and individuals' fates have separate random
 * streams, keyed by the seed and the replicate. So under one seed a replicate
 * meets the same years whatever its population does, on any number of
 * threads. */
#ifndef FP_FUTURES_H
#define FP_FUTURES_H

#include "group.h"

/* Each function may run in a thread, and a task's calls come in order. */
typedef struct {
  /* Called at each time from 0. Returning false ends the group's run. */
  bool (*observe)(void *data, fp_future_group *group);
  /* NULL, or a step that takes the place of the group's own. */
  void (*advance)(void *data, const fp_future_group *group);
  void *data;
  int tasks;
  double cost; /* for one replicate at one time */
} fp_observer;

typedef struct {
  fp_future_fault fault;        /* that of the earliest group to have one */
  bool overflow;                /* a step's result was not finite */
  bool near_underflow;          /* a counted stage came close to underflow */
  bool crashed;                 /* see fp_future_note_crash() */
  double draws, cuts, excesses; /* as in fp_rate_stream */
} fp_future_outcome;

fp_future_outcome fp_run_futures(fp_host *host, const fp_futures *run,
                                 const fp_observer *observer);

/* The environments that such a run would meet, for each replicate in turn. */
void fp_draw_futures(fp_host *host, const fp_chain *chain, int previous,
                     int64_t replicates, uint64_t seed, int cycles,
                     int *environment);

static inline int64_t fp_future_groups(const fp_futures *run) {
  return (run->skipped % FP_CHAINS + run->replicates + FP_CHAINS - 1) /
         FP_CHAINS;
}

/* How many tasks can be kept busy, for an observer whose result does not depend
 * on their number. */
static inline int fp_future_tasks(const fp_host *host, const fp_futures *run) {
  return (int)fmin(host->threads, fmin(16, (double)fp_future_groups(run)));
}

/* Cycles that have begun by time `steps`, the one that begins then included. */
static inline int fp_future_cycles(const fp_futures *run) {
  return (run->first_season + run->steps) / run->model->shape->seasons + 1;
}

#endif
