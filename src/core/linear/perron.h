#ifndef FP_PERRON_H
#define FP_PERRON_H

#include "../base/host.h"

/* The spectral radius of an irreducible non-negative n by n matrix, primitive
 * or not. Unless `right` is NULL, also its right and left eigenvectors, each
 * summing to 1. */
fp_status fp_perron(fp_host *host, int n, const double *p, double *root,
                    double *right, double *left);

/* How many products to spend on one eigenvector of P before turning to
 * elimination: 0 if P is small, or has little below its diagonal, as a Leslie
 * matrix has. P may be NULL for a full matrix. */
int fp_product_budget(int n, const double *p);

/* The least and greatest of y[i] / x[i]. With y = P x they enclose the spectral
 * radius (Collatz-Wielandt). False if a component is too small to trust. */
bool fp_ratio_bounds(int n, const double *y, const double *x, double *least,
                     double *greatest);

#endif
