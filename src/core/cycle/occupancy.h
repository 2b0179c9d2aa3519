/* Sums over a whole life, I + U + U U + ..., for any cycle of survival
 * matrices. A sum is Inf exactly where it passes through a class of stages that
 * does not decline. */
#ifndef FP_OCCUPANCY_H
#define FP_OCCUPANCY_H

#include "resolvent.h"

/* Marks as `persistent` the nodes of classes that do not decline under survival
 * alone, and as `growing` those of classes that grow. */
fp_status fp_find_persistent(fp_host *host, const fp_cycle *survival,
                             bool *persistent, bool *growing);

typedef struct {
  const fp_cycle *survival;
  bool *persistent;   /* by node; NULL if there are none */
  fp_classes classes; /* only if there are some */
  fp_part mortal;     /* the other nodes */
  fp_resolvent resolvent;
} fp_occupancy;

/* `survival` must outlive the result. */
fp_status fp_occupancy_new(fp_host *host, const fp_cycle *survival,
                           fp_occupancy *occupancy);

/* The steps spent in each node by individuals who enter as in `b`. With `left`,
 * the reward that each node's individuals will collect, at b a step. */
void fp_occupancy_solve(fp_host *host, const fp_occupancy *occupancy, bool left,
                        const double *b, double *x);

/* Sets x to Inf at the nodes reached from a positive node of `b` by way of a
 * persistent one; with `left`, against the direction of the edges. */
void fp_mark_endless(fp_host *host, const fp_cycle *cycle,
                     const fp_classes *classes, const bool *persistent,
                     bool left, const double *b, double *x);

#endif
