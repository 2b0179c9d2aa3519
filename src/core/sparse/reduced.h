/* The reduced matrix S, among the nodes that elimination leaves. It is split as
 * L + B, where L has the edges that lead to a later node and B the rest. The
 * nodes that B leads to are called "cuts", since every closed path passes
 * through one.
 *
 * The triangular part is solved exactly, so that only K = B (I - L)^-1 is
 * iterated, on the cuts. Its spectral radius is on the same side of 1 as that
 * of S. Seasons and ages run forward, so one product with K follows a whole
 * year or life. */
#ifndef FP_REDUCED_H
#define FP_REDUCED_H

#include "../base/wide_number.h"
#include "../linear/leading.h"
#include "elimination.h"

typedef struct {
  int from, to;
  double value;
} fp_arc;

typedef struct {
  int size, *node;   /* the nodes left, ascending */
  int cuts, *cut;    /* the positions among them that B leads to */
  int forward, arcs; /* L's arcs by ascending `from`, then B's, which lead to a
                        position in `cut` */
  fp_arc *arc;
  int *edge;      /* by arc */
  double *z[2];   /* K's latest right and left vectors */
  double *x;      /* workspace, by position */
  double divisor; /* of B, so that K's radius is near 1 */
  int products;   /* the most for one radius */
} fp_reduced;

fp_reduced fp_reduced_new(const fp_host *host, const fp_elimination *plan);

/* The log of K's spectral radius to within `tol`, given each edge's `value`. It
 * is infinite if it is out of range. Otherwise, unless `x` is NULL, the
 * remaining nodes in `x` get the right or left vector of S, if that radius
 * is 1. */
fp_status fp_reduced_radius(fp_host *host, fp_reduced *reduced,
                            const fp_wide *value, bool left, double tol,
                            double *log_radius, fp_wide *x);

/* x <- (I - S)^-1 x on the remaining nodes, or the same from the left. */
fp_status fp_reduced_solve(fp_host *host, fp_reduced *reduced,
                           const fp_wide *value, bool left, fp_wide *x);

#endif
