/* A random model: one square matrix for each environment of a chain. Where an
 * environment is a year of seasons, its matrix is their product. */
#ifndef FP_RANDOM_MODEL_H
#define FP_RANDOM_MODEL_H

#include "../cycle/cycle.h"
#include "markov_chain.h"

/* Environment e multiplies by exp(log_scale[e]) times a matrix whose largest
 * column sum is 1 (or that is zero). */
typedef struct {
  fp_chain chain;
  int stages;
  double *matrix;
  double *log_scale;
  bool near_underflow; /* a product of seasons came close to underflow */
} fp_random;

static inline double *fp_random_matrix(const fp_random *model, int e) {
  return model->matrix + (size_t)model->stages * model->stages * e;
}

/* A model whose entries are all zero. */
fp_random fp_random_new(const fp_host *host, const fp_chain *chain, int stages);

/* Moves each matrix's largest column sum into its log_scale. */
void fp_random_normalise(const fp_random *model);

/* The model whose environment e is the cycle weight * a[e] + b[e]. `b` may be
 * NULL. */
fp_status fp_random_from_years(fp_host *host, const fp_chain *chain,
                               double weight, const fp_cycle *a,
                               const fp_cycle *b, fp_random *model);

/* The sum of the environments' matrices, without their scales: a cycle with an
 * entry wherever some environment has one. */
fp_cycle fp_random_pattern(const fp_host *host, const fp_random *model);

/* The mean matrix, divided by a common scale. */
void fp_random_mean(const fp_random *model, double *mean);

/* The factor by which environment e enters that mean. */
double fp_random_relative_scale(const fp_random *model, int e);

#endif
