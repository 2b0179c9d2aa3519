/* Averages over the long-run state when rates vary. Structure runs forwards and
 * reproductive value backwards, so each window of cycles is run once, leaving
 * checkpoints, and then again span by span from its end. Memory goes as the
 * root of the burn-in, whatever the steps. */
#ifndef FP_VARYING_STATE_H
#define FP_VARYING_STATE_H

#include "state_sums.h"

enum { FP_STATE_GROUPS = 2, FP_STATE_CHAINS = FP_STATE_GROUPS * FP_CHAINS };

/* Fills mean[kind][chain + FP_STATE_CHAINS * row] with each chain's means over
 * a cycle. Gives the `steps` counted and the caveats in `run`. */
fp_status fp_varying_state(fp_host *host, fp_setup *setup,
                           const fp_wanted *wanted, const fp_request *request,
                           fp_rate_stream *faults, double *const *mean,
                           fp_estimate *run);

#endif
