/* Control variates for growth. Each has a known mean of zero: a drawn rate less
 * its mean, the first two Hermite polynomials of its normal, and whether an
 * environment came less its frequency. Their coefficients are fitted to a run
 * of their own, so they bring no bias. */
#ifndef FP_CONTROLS_H
#define FP_CONTROLS_H

#include "populations.h"

typedef struct {
  int terms;        /* for each rate: 3, or fewer if there are many */
  int environments; /* those with a term */
  int count;
  double *coefficient;
} fp_controls;

/* Least squares on the growth over short spans. */
fp_controls fp_fit_controls(fp_host *host, const fp_setup *setup,
                            uint64_t seed);

/* Adds the last cycle's terms to sum[term * FP_CHAINS + c]. */
void fp_add_controls(const fp_controls *controls, const fp_rate_model *model,
                     const fp_rate_stream *stream, double *sum);

#endif
