#include "run_setup.h"

#include <math.h>

#include "../linear/dense.h"
#include "../linear/perron.h"

bool fp_keeps_others(const fp_setup *setup) {
  for (int i = 0; setup->whole && i < setup->model->stages; i++)
    if (!setup->part.member[i])
      return true;
  return false;
}

/* The product of the seasons' mean matrices, up to a factor. */
static double *mean_cycle(fp_host *host, const fp_setup *setup, uint64_t seed) {
  enum { CYCLES = 16 };
  const fp_rate_model *model = setup->model;
  const size_t n = model->stages, entries = model->entries;
  double *mean = FP_NEW(host, double, entries * model->seasons);
  fp_rate_stream *stream = fp_rate_stream_new(host, model);
  fp_rate_stream_start(stream, seed, -1);
  for (int cycle = 0; cycle < CYCLES; cycle++) {
    fp_rate_stream_cycle(stream);
    for (int t = 0; t < model->seasons; t++) {
      fp_rate_stream_season(stream, t);
      for (size_t i = 0; i < entries; i++)
        mean[i + entries * t] += fp_sum(
            FP_CHAINS, stream->value + FP_CHAINS * (size_t)model->slot[i]);
    }
    fp_tick(host, FP_CHAINS * fp_cycle_cost(model));
  }
  double *product = FP_NEW(host, double, n *n),
         *next = FP_NEW(host, double, n *n);
  for (size_t i = 0; i < n; i++)
    product[i + n * i] = 1;
  for (int t = 0; t < model->seasons; t++) {
    fp_fill(n * n, 0, next);
    for (size_t i = 0; i < entries; i++) {
      const double entry = mean[i + entries * t] *
                           (model->is_birth[i] ? setup->birth_weight : 1);
      for (size_t j = 0; j < n; j++)
        next[model->to[i] + n * j] += entry * product[model->from[i] + n * j];
    }
    fp_normalise(n * n, next);
    memcpy(product, next, n * n * sizeof(double));
    fp_tick(host, (double)n * (entries + n));
  }
  return product;
}

static void use_mean_vectors(fp_host *host, fp_setup *setup, uint64_t seed) {
  const size_t n = setup->model->stages;
  const bool *member = setup->part.member;
  double *mean = mean_cycle(host, setup, seed), root;
  size_t size = 0, cells = 0;
  for (size_t j = 0; j < n; j++) {
    size += member[j];
    for (size_t i = 0; member[j] && i < n; i++)
      if (member[i])
        mean[cells++] = mean[i + n * j];
  }
  double *right = FP_NEW(host, double, 2 * size), *left = right + size;
  if (!fp_all_finite(cells, mean) ||
      fp_perron(host, (int)size, mean, &root, right, left) != FP_OK ||
      !fp_all_finite(2 * size, right))
    return;
  for (size_t i = 0, at = 0; i < n; i++)
    if (member[i]) {
      setup->start[i] = fmax(right[at], 1e-12);
      setup->weights[i] = fmax(left[at++], 1e-12);
    }
}

fp_setup fp_setup_new(fp_host *host, const fp_rate_model *model,
                      fp_stage_class part, bool whole, double birth_weight,
                      uint64_t seed) {
  fp_setup setup = {.model = model,
                    .birth_weight = birth_weight,
                    .part = part,
                    .whole = whole,
                    .start = FP_NEW(host, double, model->stages),
                    .weights = FP_NEW(host, double, model->stages)};
  for (int i = 0; i < model->stages; i++)
    setup.start[i] = setup.weights[i] = whole || part.member[i];
  const void *mark = host->mark();
  if (!fp_keeps_others(&setup))
    use_mean_vectors(host, &setup, seed);
  host->release(mark);
  fp_normalise(model->stages, setup.start);
  return setup;
}

/* How often a cycle has the rarest outcome of a Bernoulli rate, or 1. */
static double rarest_outcome(const fp_rate_model *model) {
  double rarest = 1;
  for (int k = 0; k < model->rates; k++) {
    const double mean = model->fixed[model->rate_slot[k]];
    if (model->curve[k].link == FP_LINK_STEP && mean > 0 && mean < 1 &&
        !fp_rate_is_confined(model, k))
      rarest = fmin(rarest, fmin(mean, 1 - mean));
  }
  return rarest;
}

double fp_cycles_to_meet(const fp_rate_model *model, double times) {
  double rarest = rarest_outcome(model);
  for (int e = 0; e < model->chain.count; e++) {
    const double rate = fp_chain_entry_rate(&model->chain, e);
    rarest = rate > 0 ? fmin(rarest, rate) : rarest;
  }
  return ceil(fmin(times / rarest, 4e9 / fp_cycle_cost(model)));
}

double fp_first_cycles(const fp_rate_model *model, const fp_request *request) {
  if (request->steps > 0)
    return request->steps;
  const double usual = fmax(4096, fmin(65536, 1e7 / fp_cycle_cost(model)));
  return fmin(fmax(ceil(usual), fp_cycles_to_meet(model, 400)),
              request->max_steps);
}

int fp_setup_caveats(const fp_setup *setup, double steps) {
  const double rarest = rarest_outcome(setup->model);
  const bool unseen = fp_unseen_share(&setup->model->chain, steps) > 0 ||
                      steps * rarest < (rarest < 0.05 ? 100 : 10);
  return (setup->slow_start ? FP_SLOW_START : 0) | (unseen ? FP_UNSEEN : 0);
}
