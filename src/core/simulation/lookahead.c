#include "lookahead.h"

#include <math.h>

#include "../linear/dense.h"
#include "../simd/packed_matrices.h"

/* ahead(e) = v(e) A(e) */
static void look_back(const fp_random *model, const double *v, double *ahead) {
  const size_t k = model->stages;
  for (int e = 0; e < model->chain.count; e++)
    fp_vector_times(model->stages, model->stages, fp_random_matrix(model, e),
                    v + k * fp_state_after(&model->chain, e), ahead + k * e);
}

/* Moves each state's weights from the mean matrix's reproductive values towards
 * their expectation one step on. Each term is scaled to a typical population,
 * since r averages logarithms and one very good year should not dominate. */
static void refine_weights(fp_host *host, const fp_sampler *sampler, double *v,
                           double *ahead) {
  const fp_chain *chain = &sampler->model->chain;
  const size_t k = sampler->model->stages;
  const double cost = (double)chain->count * k * (k + chain->count);
  for (int sweep = 0; sweep < 32 && sweep * cost < 3e6; sweep++) {
    look_back(sampler->model, v, ahead);
    for (int e = 0; e < chain->count; e++)
      fp_divide(k, fmax(fp_dot(k, ahead + k * e, sampler->right), 1e-200),
                ahead + k * e);
    for (int s = 0; s < chain->count; s++) {
      double *own = v + k * s;
      fp_divide(k, 2 * fp_dot(k, own, sampler->right), own);
      for (int e = 0; e < chain->count; e++)
        for (size_t i = 0; i < k; i++)
          own[i] += fp_chance(chain, s, e) * ahead[k * e + i];
      fp_normalise(k, own);
    }
    fp_tick(host, cost);
  }
}

static void measure(const fp_lookahead *look, const fp_kernel *kernel,
                    const int *state, const double *x, double *work,
                    double *sum) {
  static const int only[FP_CHAINS] = {0};
  kernel->apply(&look->forms, only, x, work);
  kernel->weighted_log(FP_CHAINS, look->forms.height, look->weight, state, work,
                       sum);
}

static double *typical_vectors(const fp_host *host, const fp_sampler *sampler) {
  double *typical = fp_group_vectors(host, sampler->width);
  for (int c = 0; c < FP_CHAINS; c++)
    memcpy(typical + (size_t)sampler->width * c, sampler->right,
           sampler->model->stages * sizeof(double));
  return typical;
}

static void fill_control(fp_host *host, const fp_sampler *sampler,
                         const fp_multi_step *sequences, fp_lookahead *look) {
  const fp_chain *chain = &sampler->model->chain;
  const double *typical = typical_vectors(host, sampler);
  double *after = fp_group_vectors(host, sampler->width);
  double *work = fp_group_vectors(host, look->forms.height);
  for (int next = 0; next < sequences->count;) {
    int sequence[FP_CHAINS], state[FP_CHAINS], count = 0;
    for (; next < sequences->count && count < FP_CHAINS; next++)
      if (sequences->share[next] > 0)
        sequence[count++] = next;
    if (count == 0)
      break;
    for (int c = 0; c < FP_CHAINS; c++) {
      sequence[c] = sequence[c < count ? c : 0];
      state[c] = fp_state_after(chain, sequence[c] % chain->count);
    }
    double value[FP_CHAINS] = {0};
    sampler->kernel->apply(&sequences->packed, sequence, typical, after);
    measure(look, sampler->kernel, state, after, work, value);
    for (int c = 0; c < count; c++) {
      look->control[sequence[c]] = value[c];
      look->mean += sequences->share[sequence[c]] * value[c];
    }
    fp_tick(host, FP_CHAINS * (fp_packed_cost(&sequences->packed) +
                               fp_lookahead_cost(look)));
  }
}

fp_lookahead fp_lookahead_new(fp_host *host, const fp_sampler *sampler,
                              const fp_multi_step *sequences) {
  const fp_random *model = sampler->model;
  const fp_chain *chain = &model->chain;
  const int k = model->stages, states = fp_states(chain);
  const int rows = chain->count + states;
  double *ahead = FP_NEW(host, double, (size_t)k *rows);
  double *v = ahead + (size_t)k * chain->count;
  for (int s = 0; s < states; s++)
    memcpy(v + (size_t)k * s, sampler->left, k * sizeof(double));
  if (!chain->independent)
    refine_weights(host, sampler, v, ahead);
  look_back(model, v, ahead);
  double *forms = FP_NEW(host, double, (size_t)k *rows);
  fp_transpose(k, rows, ahead, forms);

  fp_lookahead look = {
      .forms = fp_packed_new(host, sampler->kernel, 1, rows, k, forms),
      .control = FP_NEW(host, double, sequences->count),
      .mean = fp_dot(chain->count, chain->stationary, model->log_scale)};
  const size_t height = look.forms.height;
  look.weight = fp_allocate_lines(host, height * states, sizeof(double));
  for (int s = 0; s < states; s++) {
    for (int e = 0; e < chain->count; e++)
      look.weight[height * s + e] = fp_chance(chain, s, e);
    look.weight[height * s + chain->count + s] = -1;
  }
  /* A typical population holds all cohorts, so it is a poor control for a chain
   * that follows only one. */
  if (sampler->cohorts.count == 1)
    fill_control(host, sampler, sequences, &look);
  return look;
}

/* Follows a typical population through a sequence and then through mean years.
 * The later lags are tapered, so that an oscillation that outlasts them is not
 * cut off at its peak. */
static void add_lagged_effects(fp_host *host, const fp_lookahead *look,
                               const fp_sampler *sampler,
                               const fp_multi_step *sequences,
                               const fp_packed *mean, int first, int lags,
                               int stride, double *lagged) {
  static const int only[FP_CHAINS] = {0};
  const int count = (int)fmin(FP_CHAINS, sequences->count - first);
  double *spare = typical_vectors(host, sampler);
  double *x = fp_group_vectors(host, sampler->width), total[FP_CHAINS];
  double *work = fp_group_vectors(host, look->forms.height);
  int sequence[FP_CHAINS];
  for (int c = 0; c < FP_CHAINS; c++)
    sequence[c] = first + c % count;
  sampler->kernel->apply(&sequences->packed, sequence, spare, x);
  for (int lag = 1; lag < lags; lag++) {
    for (int step = 0; step < sequences->length; step++) {
      double *next = spare;
      sampler->kernel->apply(mean, only, x, next);
      spare = x;
      x = next;
    }
    sampler->kernel->rescale(sampler->width, x, total);
    double value[FP_CHAINS] = {0};
    measure(look, sampler->kernel, only, x, work, value);
    double *to =
        lagged + (size_t)sequences->count * (stride - 1 - lag % stride);
    for (int c = 0; c < count; c++)
      to[first + c] += fmin(1, 2 - 2.0 * lag / lags) * value[c];
    fp_tick(host, FP_CHAINS * (sequences->length * fp_packed_cost(mean) +
                               fp_lookahead_cost(look)));
  }
}

double *fp_lagged_controls(fp_host *host, const fp_lookahead *look,
                           const fp_sampler *sampler,
                           const fp_multi_step *sequences, int lags,
                           int stride) {
  const int k = sampler->model->stages, count = sequences->count;
  double *lagged = FP_NEW(host, double, (size_t)stride *count);
  const void *mark = host->mark();
  double *matrix = FP_NEW(host, double, (size_t)k *k);
  fp_random_mean(sampler->model, matrix);
  const fp_packed mean = fp_packed_new(host, sampler->kernel, 1, k, k, matrix);
  for (int first = 0; first < count; first += FP_CHAINS)
    add_lagged_effects(host, look, sampler, sequences, &mean, first, lags,
                       stride, lagged);
  host->release(mark);
  for (double *row = lagged; row < lagged + (size_t)stride * count;
       row += count) {
    const double centre = fp_dot(count, sequences->share, row);
    for (int w = 0; w < count; w++)
      row[w] = isfinite(centre) ? row[w] - centre : 0;
  }
  return lagged;
}

void fp_lookahead_sample(const fp_lookahead *look, const fp_sampler *sampler,
                         const fp_group *group, double *work, double *sum) {
  for (int c = 0; c < FP_CHAINS; c++)
    sum[c] -= look->control[group->draws.drawn[c]];
  measure(look, sampler->kernel, group->draws.state, group->x, work, sum);
}

void fp_lookahead_sample_subset(const fp_lookahead *look,
                                const fp_sampler *sampler,
                                const fp_chain_subset *subset, double *work,
                                double *sum) {
  const fp_chain *chain = &sampler->model->chain;
  double *forms[FP_TASK_CHAINS], value[FP_TASK_CHAINS];
  int state[FP_TASK_CHAINS];
  for (int n = 0; n < subset->count; n++) {
    const int sequence = subset->sequence[n];
    forms[n] = work + (size_t)look->forms.height * n;
    value[n] = -look->control[sequence];
    state[n] = fp_state_after(chain, sequence % chain->count);
  }
  sampler->kernel->share(&look->forms, 0, subset->count, subset->x, forms);
  sampler->kernel->weighted_log(subset->count, look->forms.height, look->weight,
                                state, work, value);
  for (int n = 0; n < subset->count; n++)
    sum[subset->chain[n]] += value[n];
}

double fp_lookahead_cost(const fp_lookahead *look) {
  return fp_packed_cost(&look->forms) + 25.0 * look->forms.rows;
}
