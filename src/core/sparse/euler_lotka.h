/* The Euler-Lotka equation in general form: the t at which the irreducible
 * matrix pencil M(t) = exp(-t) P + Q has spectral radius 1. With Q = 0 that is
 * log growth, and with births for P and survival for Q it is log R0.
 *
 * Eliminating nodes gives a smaller matrix (reduced.h) whose radius is 1 at the
 * same t. That needs only sums and products of non-negative wide numbers. */
#ifndef FP_EULER_LOTKA_H
#define FP_EULER_LOTKA_H

#include "reduced.h"

typedef struct {
  fp_sparse scaled;    /* P, with a place for every entry of Q too */
  const double *fixed; /* Q in the same places, or NULL */
} fp_pencil;

typedef struct {
  double t;
  fp_wide *right, *left; /* of M(t), in no particular scale */
} fp_pencil_root;

/* FP_OK means that every ratio (M x)[i] / x[i] of the right vector was found
 * to be 1, up to rounding: they enclose the radius (Collatz-Wielandt). With
 * `both`, so were those of the left vector, and the vectors are well defined.
 */
fp_status fp_find_pencil_root(fp_host *host, const fp_pencil *m, bool both,
                              fp_pencil_root *found);

/* x <- (I - M(t))^-1 x, or the same from the left, for a radius below 1. */
fp_status fp_pencil_solve(fp_host *host, const fp_pencil *m, double t,
                          bool left, fp_wide *x);

/* left A right, for the matrix with these `values` in the places of `a`. */
fp_wide fp_pencil_flow(const fp_pencil_root *state, const fp_sparse *a,
                       const double *values);

#endif
