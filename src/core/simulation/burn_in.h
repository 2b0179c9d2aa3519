/* The burn-in: the steps that a population takes to forget its starting
 * structure. It is measured on twins, which start apart and then meet the same
 * environments. Every kind of model uses the same rule. */
#ifndef FP_BURN_IN_H
#define FP_BURN_IN_H

#include "estimate.h"

/* Twins should agree to the first tolerance. The second is enough once the
 * search has proved costly. */
#define FP_FORGOTTEN 1e-8
#define FP_NEARLY_FORGOTTEN 1e-4

typedef struct {
  /* Advances the twins, and returns the relative gap between them. */
  double (*advance)(void *data, int rounds);
  void *data;
  int length;  /* the steps in a round */
  double cost; /* of a round, as fp_packed_cost() counts */
  double most; /* the steps after which the search is given up */
  /* Whether the run starts from the mean matrix's exact stable structure. */
  bool typical_start;
} fp_twins;

typedef struct {
  int steps;
  double gap; /* between the twins, after those steps */
  bool slow;  /* the search was given up while they were still far apart */
} fp_burn_in;

/* Under a budget, the search accepts the looser tolerance after 1000 steps, or
 * fewer if a step is costly. */
fp_burn_in fp_find_burn_in(const fp_request *request, fp_twins twins);

/* The burn-in of a run that needs at least `needed`. Paired runs of equal steps
 * and seed count the same random numbers only if they share a burn-in, so
 * theirs is at least a quarter of a chain, doubled until it is enough. That
 * also keeps a run to FP_PAIRED_CHAINS chains. */
int fp_shared_burn_in(const fp_request *request, int needed);

#endif
