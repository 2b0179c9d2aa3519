#include "random_model.h"

#include <math.h>

#include "../linear/dense.h"

fp_random fp_random_new(const fp_host *host, const fp_chain *chain,
                        int stages) {
  const size_t entries = (size_t)stages * stages * chain->count;
  double *room = FP_NEW(host, double, entries + chain->count);
  return (fp_random){*chain, stages, room, room + entries, false};
}

void fp_random_normalise(const fp_random *model) {
  const size_t k = model->stages;
  for (int e = 0; e < model->chain.count; e++) {
    double *matrix = fp_random_matrix(model, e), largest = 0;
    for (size_t j = 0; j < k; j++)
      largest = fmax(largest, fp_sum(k, matrix + k * j));
    if (largest > 0) {
      fp_divide(k * k, largest, matrix);
      model->log_scale[e] += log(largest);
    }
  }
}

/* A year of one season needs no product, and no workspace. */
static fp_status set_constant(const fp_random *model, int e, double weight,
                              const double *a, const double *b) {
  const size_t entries = (size_t)model->stages * model->stages;
  double *out = fp_random_matrix(model, e);
  for (size_t i = 0; i < entries; i++)
    out[i] = weight * a[i] + (b ? b[i] : 0);
  if (!fp_all_finite(entries, out))
    return FP_RANGE;
  int exponent;
  frexp(fp_largest(entries, out), &exponent);
  exponent = exponent < 1023 ? exponent : 1023;
  fp_divide(entries, ldexp(1, exponent), out);
  model->log_scale[e] = exponent * log(2.0);
  return FP_OK;
}

static fp_status set_product(fp_host *host, fp_random *model, int e,
                             double weight, const fp_cycle *a,
                             const fp_cycle *b) {
  const size_t k = model->stages;
  const void *mark = host->mark();
  const fp_part year = fp_part_whole(host, weight, a, b);
  fp_product product;
  FP_TRY(fp_cycle_product(host, &year.cycle, 0, &product));
  memcpy(fp_random_matrix(model, e), product.matrix, k * k * sizeof(double));
  model->log_scale[e] = product.log_scale;
  model->near_underflow = model->near_underflow || product.near_underflow;
  host->release(mark);
  return FP_OK;
}

fp_status fp_random_from_years(fp_host *host, const fp_chain *chain,
                               double weight, const fp_cycle *a,
                               const fp_cycle *b, fp_random *model) {
  *model = fp_random_new(host, chain, a->size[0]);
  for (int e = 0; e < chain->count; e++) {
    FP_TRY(a->seasons == 1
               ? set_constant(model, e, weight, a[e].matrix[0],
                              b ? b[e].matrix[0] : NULL)
               : set_product(host, model, e, weight, &a[e], b ? &b[e] : NULL));
    fp_tick(host, 8.0 * model->stages * model->stages);
  }
  fp_random_normalise(model);
  return FP_OK;
}

double fp_random_relative_scale(const fp_random *model, int e) {
  double top = model->log_scale[0];
  for (int other = 1; other < model->chain.count; other++)
    top = model->log_scale[other] > top ? model->log_scale[other] : top;
  return exp(model->log_scale[e] - top);
}

void fp_random_mean(const fp_random *model, double *mean) {
  const size_t entries = (size_t)model->stages * model->stages;
  fp_fill(entries, 0, mean);
  for (int e = 0; e < model->chain.count; e++) {
    const double *matrix = fp_random_matrix(model, e);
    const double weight =
        model->chain.stationary[e] * fp_random_relative_scale(model, e);
    for (size_t i = 0; i < entries; i++)
      mean[i] += weight * matrix[i];
  }
}

fp_cycle fp_random_pattern(const fp_host *host, const fp_random *model) {
  const size_t entries = (size_t)model->stages * model->stages;
  double *sum = FP_NEW(host, double, entries);
  for (int e = 0; e < model->chain.count; e++)
    for (size_t i = 0; i < entries; i++)
      sum[i] += fp_random_matrix(model, e)[i];
  return fp_constant_cycle(host, model->stages, sum);
}
