/* New estimates of a model's entries, as from another sample of the same size.
 * It draws from R's generator, so it must run on the main thread. */
#ifndef FP_RESAMPLE_H
#define FP_RESAMPLE_H

#include "../base/host.h"

/* A "stratum" is the individuals that began a step in one stage. A "kind" is
 * those of a stratum who had the same fate and offspring. A "term" says that
 * each individual of one kind adds `amount` to one entry of the model, divided
 * by the size of the stratum. */
typedef struct {
  int strata, kinds, terms;
  const double *size; /* by stratum */
  const int *stratum; /* by kind, ascending */
  /* By kind, its chance given that no earlier kind of its stratum was drawn. */
  const double *share;
  const int *kind, *entry; /* by term */
  const double *amount;    /* by term */
  const double *poisson; /* by term: nonzero if the amount is a Poisson mean */
} fp_sample;

/* Adds one replicate to `entries`. `drawn` has room for each kind. */
void fp_resample(const fp_sample *sample, double *drawn, double *entries);

/* A weak prior, given as extra kinds of individual whose `count` is 0. The
 * favourable ones survive or breed, and the unfavourable ones die without
 * offspring. For one uniform u, a kind's weight is drawn from Gamma(count +
 * favourable u + unfavourable (1 - u)). */
typedef struct {
  const double *count, *favourable, *unfavourable; /* by kind */
  /* By term, the prior's count of Poisson offspring, which is multiplied by
   * u. */
  const double *extra;
} fp_prior;

/* Adds one draw from the posterior to `entries`. A plain term adds its amount
 * times its kind's share of the stratum's weight. A Poisson term adds
 * Gamma(count amount + extra u) / count, times its share of the weight of the
 * observed kinds. `share` and `size` are not read. `work` has room for each
 * kind, and twice for each stratum. */
void fp_draw_posterior(const fp_sample *sample, const fp_prior *prior,
                       double *work, double *entries);

#endif
