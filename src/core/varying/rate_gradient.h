/* From the gradient of log growth in a season's entries to that in the rates.
 * These may run in a thread. */
#ifndef FP_RATE_GRADIENT_H
#define FP_RATE_GRADIENT_H

#include "populations.h"

/* A reverse sweep. `adjoint` has a row for each slot: the derivative in each
 * entry, and 0 elsewhere. It ends with the derivative in every slot. An entry
 * that was cut to zero passes on nothing. */
void fp_sweep_back(const fp_rate_stream *stream, double *adjoint);

/* The normal of a rate, given all the others past, present and future: its mean
 * has `weight` on each normal of the cycles before, at and after. */
typedef struct {
  const double *weight;
  double sd;
} fp_conditional;

/* Raising the chance of a Bernoulli rate flips it in the cycles in which its
 * normal is at the threshold. This gives the density of that, given all the
 * other normals, over its density alone: 1 for an independent rate. */
void fp_flip_density(const fp_rate_model *model, int rate, fp_conditional given,
                     const double *const normals[3], double *density);

/* log(after . A x), where A is the product of the seasons at the stream's
 * rates. `work` holds two vectors for each chain. */
void fp_cycle_log_value(const fp_setup *setup, fp_rate_stream *stream,
                        const double *x, const double *after, double *work,
                        double *log_value);

/* dot[c] = x[c] . y[c] */
void fp_dot_chains(int stages, const double *x, const double *y, double *dot);

#endif
