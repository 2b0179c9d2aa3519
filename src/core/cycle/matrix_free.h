/* The leading eigenvalues of a large cycle whose graph is strongly connected,
 * from matrix-vector products alone. A solver returns false if it could not
 * confirm an answer for less than the dense solver would cost. */
#ifndef FP_MATRIX_FREE_H
#define FP_MATRIX_FREE_H

#include "cycle.h"

/* Whether the cycle is large and full enough for these solvers to be faster. */
bool fp_suits_matrix_free(const fp_cycle *cycle);

/* Improves `x`, the right or left vector in season `first`. `growth` has a
 * rough growth for each season, and `log_cycle` may be NULL. */
bool fp_matrix_free_vector(fp_host *host, const fp_cycle *cycle, int first,
                           bool left, const double *growth, double *x,
                           double *log_cycle);

/* The second largest modulus over the largest. */
bool fp_matrix_free_second(fp_host *host, const fp_cycle *cycle,
                           const fp_eigen *eigen, double *share);

/* Takes the stable part out of each of a matrix's columns. Returns the largest
 * entry left, or 0 if only rounding is. */
double fp_deflate(int rows, int cols, const double *right, const double *left,
                  double *x);

#endif
