/* Groups of independent chains, each a population vector under its own run of
 * environments, brought to their long-run state. */
#ifndef FP_CHAIN_GROUPS_H
#define FP_CHAIN_GROUPS_H

#include "../environment/cohorts.h"
#include "burn_in.h"
#include "multi_step.h"

typedef struct {
  const fp_kernel *kernel;
  const fp_random *model;
  fp_cohorts cohorts;
  int width;            /* stages, padded */
  double *right, *left; /* the mean matrix's eigenvectors, kept positive */
} fp_sampler;

typedef struct {
  fp_draws draws;
  double *x, *spare;
  int unscaled;             /* sequences since x was last rescaled */
  double growth[FP_CHAINS]; /* log of what rescaling took out, if tallied */
  bool near_underflow;      /* a stage came close to underflow */
} fp_group;

fp_sampler fp_sampler_new(fp_host *host, const fp_random *model,
                          fp_cohorts cohorts);

/* Whether chains return to a phase at fixed intervals, so that a sample taken
 * every few steps could miss some phases for ever. */
bool fp_sampler_has_phases(fp_host *host, const fp_sampler *sampler);

/* Independent streams for a group, and states from the long-run frequencies. */
void fp_draws_start(fp_draws *draws, const fp_chain *chain, uint64_t seed);

/* The same after a known environment, unless `previous` is negative. */
void fp_draws_start_after(fp_draws *draws, const fp_chain *chain, int previous,
                          uint64_t seed);

/* `count` groups, after `burn_in` steps or a few more. */
fp_group **fp_groups_start(fp_host *host, const fp_sampler *sampler,
                           const fp_multi_step *sequences, int count,
                           uint64_t seed, int burn_in);

/* How many groups should share `steps` steps. It never depends on threads. */
int fp_group_count(const fp_multi_step *sequences, double steps, int burn_in);

void fp_group_advance(const fp_sampler *sampler, const fp_multi_step *sequences,
                      fp_group *group, int64_t count, bool tally);
void fp_group_rescale(const fp_sampler *sampler, fp_group *group, bool tally);

/* Measures the burn-in on one group of twins, as fp_find_burn_in() does. */
fp_burn_in fp_group_burn_in(fp_host *host, const fp_sampler *sampler,
                            const fp_multi_step *sequences,
                            const fp_request *request, uint64_t seed,
                            bool typical_start);

#endif
