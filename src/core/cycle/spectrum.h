/* All the eigenvalues of a matrix, or of a cycle's product. */
#ifndef FP_SPECTRUM_H
#define FP_SPECTRUM_H

#include "periodic_eigen.h"

/* The eigenvalues of any real n by n matrix, which is overwritten. */
fp_status fp_eigenvalues(fp_host *host, int n, double *a, double *real,
                         double *imaginary);

/* Eigenvalue i is exp(log_scale[i]) (real[i] + i imaginary[i]). */
typedef struct {
  double *real, *imaginary, *log_scale;
} fp_spectrum;

/* The size[0] eigenvalues of the product from the first season, in no order.
 * They are found class by class, so those of stages on no closed path are
 * exactly 0. */
fp_status fp_cycle_spectrum(fp_host *host, const fp_cycle *cycle,
                            const fp_growth *growth, fp_spectrum *spectrum);

/* The largest eigenvalue over the modulus of the next. Exactly 1 if classes tie
 * or the fastest is imprimitive, and Inf if all the others are 0. */
fp_status fp_damping_ratio(fp_host *host, const fp_cycle *cycle,
                           const fp_growth *growth, double *ratio);

/* The n + 1 coefficients of det(x I - A), from the constant upwards. `a` is
 * overwritten. */
void fp_characteristic_polynomial(fp_host *host, int n, double *a,
                                  double *coefficient);

#endif
