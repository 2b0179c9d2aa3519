/* The leading eigenvalues of a large cycle whose graph is strongly connected,
 * without forming its product. Each function is false if it could not confirm
 * an answer for less than the dense solver would cost. */
#ifndef FP_BY_PRODUCTS_H
#define FP_BY_PRODUCTS_H

#include "cycle.h"

/* Whether the cycle is large and full enough for these to pay. */
bool fp_suits_products(const fp_cycle *cycle);

/* Improves `x`, the right or left vector in season `first`. `growth` has a
 * rough growth for each season, and `log_cycle` may be NULL. */
bool fp_vector_by_products(fp_host *host, const fp_cycle *cycle, int first,
                           bool left, const double *growth, double *x,
                           double *log_cycle);

/* The second largest modulus over the largest. */
bool fp_second_by_products(fp_host *host, const fp_cycle *cycle,
                           const fp_eigen *eigen, double *share);

/* Takes the stable part out of each of a matrix's columns. Returns the largest
 * entry left, or 0 if only rounding is. */
double fp_deflate(int rows, int cols, const double *right, const double *left,
                  double *x);

#endif
