/* The growth of a crowded population that is held at a given total. */
#ifndef FP_HELD_GROWTH_H
#define FP_HELD_GROWTH_H

#include "orbit.h"

/* Solves F(x) = g x with sum(x) = `total`, where F is the map over one cycle,
 * and returns g. So g is 1 at a fixed point, and is the same at every total if
 * the entries depend only on proportions. The search starts from the structure
 * of x, and leaves the solution there. It returns NaN if it fails, or if an
 * entry is impossible. */
double fp_held_growth(fp_host *host, fp_crowded *map, double total, double *x);

#endif
