#include "resample.h"

#include <Rmath.h>
#include <math.h>

void fp_resample(const fp_sample *sample, double *drawn, double *entries) {
  double left = 0;
  for (int kind = 0; kind < sample->kinds; kind++) {
    if (kind == 0 || sample->stratum[kind] != sample->stratum[kind - 1])
      left = sample->size[sample->stratum[kind]];
    drawn[kind] = rbinom(left, sample->share[kind]);
    left -= drawn[kind];
  }
  for (int term = 0; term < sample->terms; term++) {
    const int kind = sample->kind[term];
    const double total = drawn[kind] * sample->amount[term];
    entries[sample->entry[term]] +=
        (sample->poisson[term] != 0 ? rpois(total) : total) /
        sample->size[sample->stratum[kind]];
  }
}

/* A tiny shape can give 1e-300 of an individual, which would take a model out
 * of the range of doubles. That counts as none. */
static double draw_gamma(double shape) {
  const double drawn = shape == 1 ? -log(unif_rand()) : rgamma(shape, 1);
  return drawn < 1e-30 ? 0 : drawn;
}

void fp_draw_posterior(const fp_sample *sample, const fp_prior *prior,
                       double *work, double *entries) {
  double *weight = work, *all = work + sample->kinds,
         *observed = all + sample->strata;
  const double u = unif_rand();
  for (int stratum = 0; stratum < sample->strata; stratum++)
    all[stratum] = observed[stratum] = 0;
  for (int kind = 0; kind < sample->kinds; kind++) {
    weight[kind] = draw_gamma(prior->count[kind] + prior->favourable[kind] * u +
                              prior->unfavourable[kind] * (1 - u));
    all[sample->stratum[kind]] += weight[kind];
    if (prior->count[kind] > 0)
      observed[sample->stratum[kind]] += weight[kind];
  }
  for (int term = 0; term < sample->terms; term++) {
    const int kind = sample->kind[term], stratum = sample->stratum[kind];
    const double count = prior->count[kind], amount = sample->amount[term];
    if (weight[kind] == 0)
      continue;
    entries[sample->entry[term]] +=
        sample->poisson[term] != 0
            ? weight[kind] / observed[stratum] *
                  draw_gamma(count * amount + prior->extra[term] * u) / count
            : weight[kind] / all[stratum] * amount;
  }
}
