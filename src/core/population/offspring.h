/* The distribution of a "brood": one parent's total offspring in one step. Each
 * offspring's stage is multinomial, and births are independent of the parent's
 * fate. */
#ifndef FP_OFFSPRING_H
#define FP_OFFSPRING_H

#include <math.h>

/* A mixture of two distributions with the same mean. A share `regular` of
 * parents have one of the two whole numbers either side of the mean. The others
 * have a negative binomial number, with variance mean * (1 + overdispersion),
 * which is Poisson if that is 0. */
typedef struct {
  double mean, regular, overdispersion;
} fp_brood;

/* A `variance` of NaN means Poisson. One below the least that whole numbers
 * allow counts as the least, so 0 means Bernoulli for a mean of at most 1. */
static inline fp_brood fp_brood_of(double mean, double variance) {
  fp_brood brood = {mean, 0, 0};
  if (isnan(variance) || !(mean > 0))
    return brood;
  const double part = mean - floor(mean), least = part * (1 - part);
  if (variance <= least)
    brood.regular = 1;
  else if (variance < mean)
    brood.regular = (mean - variance) / (mean - least);
  else
    brood.overdispersion = variance / mean - 1;
  return brood;
}

#endif
