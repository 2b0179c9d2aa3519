#include "multi_step.h"

#include <math.h>

#include "../linear/dense.h"
#include "../simd/packed_matrices.h"

/* A total may shrink by this many nats, about 1e-100, before it is rescaled. */
#define HEADROOM 230.0

/* The most nats that one step can take from a lineage that lives on. No step
 * adds any, since column sums are at most 1. */
static double worst_step(const fp_random *model) {
  const size_t k = model->stages, columns = k * model->chain.count;
  double least_sum = 1, least_entry = 1;
  for (size_t c = 0; c < columns; c++) {
    double sum = 0;
    for (size_t i = k * c; i < k * (c + 1); i++) {
      const double entry = model->matrix[i];
      sum += entry;
      least_entry = entry > 0 && entry < least_entry ? entry : least_entry;
    }
    least_sum = sum < least_sum ? sum : least_sum;
  }
  return 1e-3 - log(least_sum > 0 ? least_sum : least_entry);
}

int fp_sequence_length(const fp_random *model, double steps) {
  const double k = model->stages, safe = HEADROOM / worst_step(model);
  const double bytes = 8 * (k * 8 * ceil(k / 8) + fp_states(&model->chain));
  int length = 1;
  for (double count = model->chain.count; length < 8; length++) {
    count *= model->chain.count;
    if (count > 256 || count * bytes > 200e3 || 16 * count * k > steps ||
        length + 1 > safe)
      break;
  }
  return length;
}

void fp_fill_alias(int slots, double *scaled, int *stack, uint64_t *entry) {
  int small = 0, large = slots, likeliest = 0;
  for (int w = 0; w < slots; w++) {
    stack[scaled[w] < 1 ? small++ : --large] = w;
    likeliest = scaled[w] > scaled[likeliest] ? w : likeliest;
  }
  for (int w = 0; w < slots; w++)
    entry[w] = scaled[w] > 0 ? w : likeliest;
  while (small > 0 && large < slots) {
    const int w = stack[--small], alias = stack[large];
    const uint64_t threshold =
        (uint64_t)(scaled[w] * (double)(UINT64_C(1) << (64 - FP_ALIAS_BITS)));
    entry[w] = threshold << FP_ALIAS_BITS | (uint64_t)alias;
    scaled[alias] = (scaled[alias] + scaled[w]) - 1;
    if (scaled[alias] < 1)
      stack[small++] = stack[large++];
  }
}

/* `within` is each sequence's probability given its first environment. */
static fp_alias alias_new(fp_host *host, const fp_chain *chain, int count,
                          const double *within) {
  fp_alias alias = {.bits = 1};
  while (1 << alias.bits < count)
    alias.bits++;
  const int slots = 1 << alias.bits, states = fp_states(chain);
  alias.entry = FP_NEW(host, uint64_t, (size_t)slots * states);
  double *scaled = FP_NEW(host, double, slots);
  int *stack = FP_NEW(host, int, slots);
  for (int state = 0; state < states; state++) {
    fp_fill(slots, 0, scaled);
    for (int w = 0; w < count; w++)
      scaled[w] = slots * within[w] *
                  fp_chance(chain, state, w / (count / chain->count));
    fp_fill_alias(slots, scaled, stack, alias.entry + (size_t)slots * state);
    fp_tick(host, 20.0 * slots);
  }
  if (!chain->independent) {
    for (int w = 0; w < count; w++)
      stack[w] = w % chain->count;
    alias.state_after = stack;
  }
  return alias;
}

fp_alias fp_chain_alias(fp_host *host, const fp_chain *chain) {
  double *certain = FP_NEW(host, double, chain->count);
  fp_fill(chain->count, 1, certain);
  return alias_new(host, chain, chain->count, certain);
}

fp_multi_step fp_multi_step_new(fp_host *host, const fp_kernel *kernel,
                                const fp_random *model, int length) {
  const fp_chain *chain = &model->chain;
  const int k = model->stages, base = chain->count;
  const size_t entries = (size_t)k * k;
  fp_multi_step sequences = {.length = length,
                             .count = (int)lround(pow(base, length))};
  sequences.log_scale = FP_NEW(host, double, sequences.count);
  sequences.share = FP_NEW(host, double, sequences.count);
  memcpy(sequences.log_scale, model->log_scale, base * sizeof(double));
  fp_fill(base, 1, sequences.share);
  const double *shorter = model->matrix;
  for (int done = 1, count = base; done < length; done++) {
    count *= base;
    double *product = FP_NEW(host, double, entries *count);
    for (int w = count - 1; w >= 0; w--) { /* downwards, to extend in place */
      const int head = w / base, last = w % base;
      fp_multiply_plainly(k, k, k, fp_random_matrix(model, last),
                          shorter + entries * head, product + entries * w);
      sequences.log_scale[w] =
          sequences.log_scale[head] + model->log_scale[last];
      sequences.share[w] =
          sequences.share[head] * fp_chance(chain, head % base, last);
    }
    shorter = product;
  }
  sequences.packed =
      fp_packed_new(host, kernel, sequences.count, k, k, shorter);
  sequences.alias = alias_new(host, chain, sequences.count, sequences.share);
  for (int w = 0; w < sequences.count; w++)
    sequences.share[w] *= chain->stationary[w / (sequences.count / base)];
  sequences.rescale_every =
      (int)fmax(1, fmin(256, HEADROOM / (length * worst_step(model))));
  return sequences;
}
