/* Growth, stable state and R0 of a sparse cycle, class by class, with the
 * meanings that they have in the room `cycle`. The matrices here are unrolled
 * (see sparse.h), so growth is that of one step. */
#ifndef FP_SPARSE_GROWTH_H
#define FP_SPARSE_GROWTH_H

#include "../cycle/periodic_r0.h"
#include "euler_lotka.h"

/* Two logs of growth, or of R0, that differ by less than this are equal. */
#define FP_SPARSE_RESOLUTION 1e-12

typedef struct {
  fp_pencil whole;
  fp_classes classes;
  int *place; /* each node's position in its class */
} fp_sparse_model;

/* The pencil of growth if `fixed` is NULL, and otherwise that of R0. */
fp_sparse_model fp_sparse_model_new(fp_host *host, const fp_sparse *scaled,
                                    const fp_sparse *fixed);

/* Each class's t (see euler_lotka.h), or -Inf if it has no scaled entry. */
typedef struct {
  double *by_class;
  int best;             /* the class with the largest */
  bool tied;            /* whether another has it too */
  fp_pencil_root state; /* of that class alone, by node, if it was asked for */
} fp_sparse_roots;

/* With `vectors`: FP_DIES_OUT if every t is -Inf, and FP_NOT_UNIQUE in a tie.
 * `endless` is NULL, or flags the classes whose t is Inf: then FP_DIVERGES. */
fp_status fp_sparse_solve(fp_host *host, const fp_sparse_model *model,
                          const bool *endless, bool vectors,
                          fp_sparse_roots *roots);

/* Extends the best class's state of growth to the whole cycle. */
fp_status fp_sparse_eigen(fp_host *host, const fp_sparse_model *model,
                          const fp_cycle *shape, const fp_sparse_roots *roots,
                          fp_eigen *eigen);

/* The derivative of the best class's t in each entry of `a`, as a part of the
 * scaled matrix or else of the fixed one. */
void fp_sparse_gradient(const fp_sparse_model *model,
                        const fp_sparse_roots *roots, const fp_sparse *a,
                        bool scaled, double *gradient);

/* `model` is that of fertility and `survival`. */
fp_status fp_sparse_r0(fp_host *host, const fp_sparse_model *model,
                       const fp_sparse *survival, bool vectors,
                       fp_sparse_roots *roots, fp_r0 *r0);

/* Log growth in a step of class c with fertility divided by exp(x), and its
 * slope in x. */
fp_status fp_sparse_class_growth(fp_host *host, const fp_sparse_model *model,
                                 int c, double x, fp_point *point);

#endif
