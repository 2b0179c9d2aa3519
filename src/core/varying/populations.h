/* A group of FP_CHAINS populations, each with its own run of drawn rates. Their
 * vectors lie as x[stage * FP_CHAINS + c], and each sums to 1. */
#ifndef FP_POPULATIONS_H
#define FP_POPULATIONS_H

#include "run_setup.h"

typedef struct {
  fp_rate_stream *stream;
  double *x, *spare;
  double total[FP_CHAINS]; /* the factor of the last season */
  /* Growth not yet taken is growth + log(factor). */
  double growth[FP_CHAINS], factor[FP_CHAINS];
  uint64_t seed;
  bool lost; /* a population vanished or overflowed */
} fp_populations;

/* Sets the burn-in: the cycles until two populations that start apart and meet
 * the same rates agree. */
void fp_time_burn_in(fp_host *host, fp_setup *setup, const fp_request *request,
                     uint64_t seed);

static inline double *fp_row(double *x, size_t i) { return x + FP_CHAINS * i; }

fp_populations *fp_populations_new(const fp_host *host, const fp_setup *setup,
                                   uint64_t seed);

/* Runs the burn-in, whose growth does not count. */
void fp_settle(fp_host *host, const fp_setup *setup, fp_populations **groups,
               int count);

/* Adds the groups' counts and first fault to `faults`, a stream that outlives
 * them. FP_LOST if there is a fault, or if a population vanished. */
fp_status fp_gather_faults(fp_populations *const *groups, int count,
                           fp_rate_stream *faults);

/* The rest may run in a thread. */

/* Scales each vector to sum to 1, and gives what it summed to. */
void fp_scale_chains(int stages, double *x, double *total);

/* Empties the stages that the setup leaves out at the start of a cycle. */
void fp_keep_class(const fp_setup *setup, double *x);

/* Season t of the cycle that was last drawn. */
void fp_advance_season(const fp_setup *setup, fp_populations *group, int t);

/* Draws a cycle, and goes through it. */
void fp_advance(const fp_setup *setup, fp_populations *group);

/* Each weighted total's log growth since this was last called. */
void fp_take_growth(const fp_setup *setup, fp_populations *group,
                    double *growth);

#endif
