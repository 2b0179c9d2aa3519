#include "controls.h"

#include <math.h>

#include "../linear/dense.h"

enum { MOST_TERMS = 512, SPANS_PER_TERM = 30, LEAST_SPANS = 1024 };

static void add_deviation(const double *restrict value, double mean,
                          double *restrict sum) {
  for (int c = 0; c < FP_CHAINS; c++)
    sum[c] += value[c] - mean;
}

static void add_hermite(const double *restrict z, double *restrict first,
                        double *restrict second) {
  for (int c = 0; c < FP_CHAINS; c++) {
    first[c] += z[c];
    second[c] += z[c] * z[c] - 1;
  }
}

void fp_add_controls(const fp_controls *controls, const fp_rate_model *model,
                     const fp_rate_stream *stream, double *sum) {
  for (int e = 0; e < controls->environments; e++, sum += FP_CHAINS)
    for (int c = 0; c < FP_CHAINS; c++)
      sum[c] += (stream->environment[c] == e) - model->chain.stationary[e];
  for (int k = 0; controls->terms > 0 && k < model->rates;
       k++, sum += FP_CHAINS * controls->terms) {
    /* A confined rate no longer has its known mean. */
    if (fp_rate_is_confined(model, k))
      continue;
    const size_t slot = model->rate_slot[k];
    add_deviation(stream->value + FP_CHAINS * slot, model->fixed[slot], sum);
    if (controls->terms == 3)
      add_hermite(stream->normal + FP_CHAINS * (size_t)k, sum + FP_CHAINS,
                  sum + 2 * FP_CHAINS);
  }
}

/* `products` is the lower triangle, by row, of the sums of products of n
 * variables. Regresses the last on the others by Cholesky's method, leaving out
 * any that those before it nearly determine. */
static void regress(fp_host *host, size_t n, double *products,
                    double *coefficient) {
  for (size_t i = 0; i < n; i++) {
    double *row = products + n * i;
    for (size_t j = 0; j < i; j++) {
      const double *other = products + n * j;
      row[j] = other[j] > 0 ? (row[j] - fp_dot(j, row, other)) / other[j] : 0;
    }
    const double left = row[i] - fp_dot(i, row, row);
    row[i] = left > 1e-6 * row[i] ? sqrt(left) : 0;
    fp_tick(host, (double)i * i);
  }
  for (size_t j = n - 1; j-- > 0;) {
    double rest = products[n * (n - 1) + j];
    for (size_t i = j + 1; i < n - 1; i++)
      rest -= products[n * i + j] * coefficient[i];
    const double pivot = products[n * j + j];
    coefficient[j] = pivot > 0 ? rest / pivot : 0;
  }
}

static void add_products(size_t n, const double *sum, double *products) {
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++)
      products[n * i + j] +=
          fp_dot(FP_CHAINS, sum + FP_CHAINS * i, sum + FP_CHAINS * j);
}

fp_controls fp_fit_controls(fp_host *host, const fp_setup *setup,
                            uint64_t seed) {
  const fp_rate_model *model = setup->model;
  const int years = model->chain.count;
  fp_controls controls = {
      .terms = model->rates <= 40 ? 3 : model->rates <= MOST_TERMS,
      .environments = years <= 64 ? years - 1 : 0};
  controls.count = controls.environments + controls.terms * model->rates;
  /* The variables are a constant, the terms, and growth. */
  const size_t n = controls.count + 2;
  double *coefficient = FP_NEW(host, double, n);
  controls.coefficient = coefficient + 1;
  const void *mark = host->mark();
  double *sum = FP_NEW(host, double, FP_CHAINS *n);
  double *products = FP_NEW(host, double, n *n);
  fp_populations *group = fp_populations_new(host, setup, seed);
  fp_settle(host, setup, &group, 1);
  const double spans = fmax(SPANS_PER_TERM * (double)n, LEAST_SPANS);
  const int span = setup->burn_in > 64 ? 16 : 8;
  for (int done = 0; done < spans; done += FP_CHAINS) {
    fp_fill(FP_CHAINS * n, 0, sum);
    fp_fill(FP_CHAINS, 1, sum);
    for (int cycle = 0; cycle < span; cycle++) {
      fp_advance(setup, group);
      fp_add_controls(&controls, model, group->stream, sum + FP_CHAINS);
      fp_tick(host, FP_CHAINS * fp_cycle_cost(model));
    }
    fp_take_growth(setup, group, sum + FP_CHAINS * (n - 1));
    add_products(n, sum, products);
    fp_tick(host, FP_CHAINS * (double)n * n);
  }
  regress(host, n, products, coefficient);
  if (!fp_all_finite(n, coefficient))
    fp_fill(n, 0, coefficient);
  host->release(mark);
  return controls;
}
