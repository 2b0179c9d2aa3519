/* Periodic solutions of a linear recurrence with a source, in time linear in
 * the number of seasons. With survival matrices and no divisors this applies
 * the inverse of N in Bacaer (2009, eq. 8) without forming it. */
#ifndef FP_RESOLVENT_H
#define FP_RESOLVENT_H

#include "cycle.h"

typedef struct {
  fp_cycle cycle;
  const double *divisor; /* d(t), or NULL for 1 */
  int first;             /* the season at which the cycle is closed */
  double *lu;
  double *work;
} fp_resolvent;

/* FP_DIVERGES unless the cycle product of A(t) / d(t) has spectral radius
 * below 1. Seasons may have no stages. */
fp_status fp_resolvent_new(fp_host *host, const fp_cycle *cycle,
                           const double *divisor, fp_resolvent *resolvent);

/* Solves x(t + 1) = A(t) x(t) / d(t) + b(t + 1), or with `left` x(t) = x(t + 1)
 * A(t) / d(t) + b(t). Both are vectors over nodes, and may not overlap. */
void fp_resolvent_solve(const fp_resolvent *resolvent, bool left,
                        const double *b, double *x);

/* The same, for the resolvent of a part. `b` and `x` run over the nodes of
 * the whole cycle, and x is left alone outside the part. */
void fp_resolvent_solve_part(const fp_host *host, const fp_resolvent *resolvent,
                             const fp_part *part, bool left, const double *b,
                             double *x);

#endif
