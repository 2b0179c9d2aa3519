/* Orbits of a crowded map: states that return after `period` whole cycles. A
 * state is that of the first season, with room for the widest. */
#ifndef FP_ORBIT_H
#define FP_ORBIT_H

#include "crowded_map.h"

typedef struct {
  double *state;
  int period;
  double multiplier; /* the largest modulus of the return map's eigenvalues */
  double error;      /* an estimate, as a share of the total */
} fp_orbit;

/* Moves x on by some cycles. False if an entry was impossible on the way. */
bool fp_run_cycles(fp_host *host, fp_crowded *map, int cycles, double *x);

/* The sum of |a - b|, over the sum of b. */
double fp_distance(int n, const double *a, const double *b);

/* The `image` of x after some cycles, and its Jacobian. False unless finite. */
bool fp_linearise(fp_host *host, fp_crowded *map, const double *x, int cycles,
                  double *image, double *jacobian);

/* Overwrites b with the solution of A x = b, and A with its factors. */
bool fp_solve_in_place(fp_host *host, int n, double *a, double *b);

/* Newton's method from `guess`, on (F(x) - x) / sum(x), so that the empty
 * population is no root. The orbit's period becomes the least that it has. */
bool fp_solve_orbit(fp_host *host, fp_crowded *map, const double *guess,
                    int period, fp_orbit *orbit);

/* The derivatives of sum(weight * grown) around an orbit, which moves in
 * response, where `weight` is by node of arrival. Each output has a vector over
 * nodes for each cycle, in which a step fills the nodes where it arrives: the
 * numbers `grown`, and the derivatives in a lasting addition `before` the
 * ceiling and `after` the harvest. FP_NOT_UNIQUE if a multiplier is 1. */
typedef struct {
  double *grown, *before, *after;
} fp_orbit_effects;

fp_status fp_orbit_gradient(fp_host *host, fp_crowded *map,
                            const fp_orbit *orbit, const double *weight,
                            const fp_orbit_effects *effects);

#endif
