#include "sparse_random_state.h"

#include <math.h>

typedef struct {
  const fp_sparse_random *model;
  const fp_sparse_random_sums *sums;
  size_t nodes;
  int64_t length;
  double *v, *u;
  double *visits; /* by batch, then environment */
  /* A stretch of years: each one's environment, structures and growth. */
  int *environment;
  double *w, *growth;
} path;

static void add_entries(const fp_sparse_random *model, int m,
                        const double *restrict v, const double *restrict w,
                        double weight, double *restrict sum) {
  for (int n = model->first[m], end = model->first[m + 1]; n < end; n++)
    sum[fp_sparse_random_origin(model, n)] +=
        weight * v[model->to[n]] * w[model->from[n]];
}

/* Steps back through year i of the stretch, which counts if in a batch. */
static fp_status step_back(path *p, size_t i, int64_t batch) {
  const fp_sparse_random *model = p->model;
  const fp_sparse_random_sums *sums = p->sums;
  const double share = 1.0 / p->length;
  size_t node = p->nodes;
  for (int t = model->seasons - 1; t >= 0; t--) {
    const int m = t + model->seasons * p->environment[i], k = model->size[t];
    double *v = p->v, *u = p->u;
    const double *w = p->w + p->nodes * i + (node -= k);
    const double scale = fp_sparse_backward(model, m, v, u);
    const double mean = fp_unrolled_dot(k, u, w);
    p->v = u;
    p->u = v;
    if (!(scale * mean > 1e-290))
      return FP_RANGE;
    if (batch >= FP_SPARSE_BATCHES)
      continue;
    if (sums->gradient)
      add_entries(model, m, v, w, 1 / (scale * mean),
                  sums->gradient + (size_t)sums->entries * batch);
    if (sums->pooled)
      add_entries(sums->cells, t, v, w, share / (scale * mean),
                  sums->pooled +
                      (size_t)fp_sparse_random_entries(sums->cells) * batch);
    if (!sums->structure)
      continue;
    double *out = sums->structure + (3 * p->nodes + model->seasons) * batch;
    out[3 * p->nodes + t] += share * p->growth[t + model->seasons * i];
    for (int j = 0; j < k; j++) {
      out[node + j] += share * w[j];
      out[p->nodes + node + j] += share * w[j] * w[j];
      out[2 * p->nodes + node + j] += share / mean * u[j];
    }
  }
  if (batch < FP_SPARSE_BATCHES)
    p->visits[batch + FP_SPARSE_BATCHES * p->environment[i]]++;
  return FP_OK;
}

static void repeat_stretch(fp_host *host, path *p, fp_sparse_chain *from,
                           int years) {
  const fp_sparse_random *model = p->model;
  double *w = memcpy(p->w, from->x, model->size[0] * sizeof(double));
  for (int i = 0; i < years; i++) {
    const int e = p->environment[i] = fp_sparse_chain_draw(model, from);
    for (int t = 0; t < model->seasons; w += model->size[t++])
      p->growth[t + (size_t)model->seasons * i] = log(fp_sparse_forward(
          model, t + model->seasons * e, w, w + model->size[t]));
    fp_tick(host, 4 * fp_sparse_random_cost(model));
  }
}

/* Each environment's mean is weighted by its known frequency. A batch then
 * differs from the whole only by what its own visits do not explain. */
static void weigh_environments(const path *p) {
  const fp_sparse_random *model = p->model;
  const size_t rows = p->sums->entries;
  for (int e = 0; e < model->chain.count; e++) {
    const double *visits = p->visits + FP_SPARSE_BATCHES * e;
    const double share = model->chain.stationary[e];
    double all = 0;
    for (int b = 0; b < FP_SPARSE_BATCHES; b++)
      all += visits[b];
    const int *first = model->first + model->seasons * e;
    for (int n = first[0]; n < first[model->seasons]; n++) {
      double *sum = p->sums->gradient + fp_sparse_random_origin(model, n),
             mean = 0;
      for (int b = 0; b < FP_SPARSE_BATCHES; b++)
        mean += sum[rows * b];
      mean /= all;
      for (int b = 0; b < FP_SPARSE_BATCHES; b++)
        sum[rows * b] = share * (mean + (sum[rows * b] - mean * visits[b]) *
                                            (FP_SPARSE_BATCHES / all));
    }
  }
}

static fp_status advance_years(fp_host *host, const fp_sparse_random *model,
                               fp_sparse_chain *population, int years) {
  for (; years > 0; years--) {
    const double growth = fp_sparse_chain_year(model, population);
    if (!isfinite(growth))
      return growth < 0 ? FP_DIES_OUT : FP_RANGE;
    fp_tick(host, 4 * fp_sparse_random_cost(model));
  }
  return FP_OK;
}

fp_status fp_sparse_random_state(fp_host *host, const fp_sparse_random *model,
                                 const fp_sparse_random *part, int burn_in,
                                 int64_t length, uint64_t seed,
                                 const fp_sparse_random_sums *sums) {
  const size_t k = model->size[0], nodes = fp_sparse_random_nodes(model);
  const double years = (double)FP_SPARSE_BATCHES * length + burn_in;
  const int stretch = (int)ceil(sqrt(years * k / nodes));
  const int stretches = (int)ceil(years / stretch);
  path p = {.model = model,
            .sums = sums,
            .nodes = nodes,
            .length = length,
            .v = FP_NEW(host, double, model->widest),
            .u = FP_NEW(host, double, model->widest),
            .visits =
                FP_NEW(host, double, FP_SPARSE_BATCHES * model->chain.count),
            .environment = FP_NEW(host, int, stretch),
            .w = FP_NEW(host, double, nodes *stretch + k),
            .growth = FP_NEW(host, double, (size_t)model->seasons *stretch)};
  fp_sparse_chain population = fp_sparse_chain_new(host, part, seed);
  fp_sparse_chain *kept = FP_NEW(host, fp_sparse_chain, stretches);
  FP_TRY(advance_years(host, model, &population, burn_in));
  for (int s = 0; s < stretches; s++) {
    kept[s] = population;
    kept[s].x =
        memcpy(FP_NEW(host, double, k), population.x, k * sizeof(double));
    FP_TRY(advance_years(host, model, &population, stretch));
  }
  /* Other cohorts get no reproductive value, since theirs could swamp this
   * one's. */
  for (size_t i = 0; i < k; i++)
    p.v[i] = population.x[i] > 0;
  for (int s = stretches - 1; s >= 0; s--) {
    repeat_stretch(host, &p, &kept[s], stretch);
    for (int i = stretch - 1; i >= 0; i--) {
      FP_TRY(step_back(&p, i, ((int64_t)s * stretch + i) / length));
      fp_tick(host, 8 * fp_sparse_random_cost(model));
    }
  }
  if (sums->gradient)
    weigh_environments(&p);
  return FP_OK;
}
