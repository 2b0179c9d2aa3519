/* Exponentials of matrices with no negative entry off the diagonal. A shift of
 * the diagonal makes every term of the series non-negative, so nothing cancels,
 * however stiff the rates. In a thread, the host is NULL. */
#ifndef FP_EXPONENTIAL_H
#define FP_EXPONENTIAL_H

#include "../base/host.h"

/* The doubles of workspace that either function needs. */
static inline size_t fp_exponential_room(int n) {
  return 3 * (size_t)n * (n + 1);
}

/* Returns s and fills `out`, so that exp(h A) = exp(s) out. A is
 * overwritten. */
double fp_exponential(fp_host *host, int n, double *a, double h, double *out,
                      double *work);

/* x <- exp(h A) x, scaled to sum to 1 unless it is 0. Returns the log of the
 * factor taken out. A is overwritten. */
double fp_exponential_apply(fp_host *host, int n, double *a, double h,
                            double *x, double *work);

#endif
