#include "chain_groups.h"

#include <math.h>

#include "../base/parallel.h"
#include "../base/rng.h"
#include "../cycle/cycle_perron.h"
#include "../cycle/matrix_free.h"
#include "../linear/dense.h"
#include "../linear/perron.h"
#include "../simd/packed_matrices.h"

/* The right and left eigenvectors, each summing to 1. */
static bool mean_vectors(fp_host *host, int k, const double *mean,
                         double *right, double *left) {
  const fp_cycle cycle = fp_constant_cycle(host, k, mean);
  double root;
  if (!fp_suits_matrix_free(&cycle))
    return fp_perron(host, k, mean, &root, right, left) == FP_OK;
  fp_eigen eigen = {.growth = &root, .right = right, .left = left};
  return fp_cycle_perron(host, &cycle, true, &eigen) == FP_OK &&
         fp_normalise(k, left) > 0 && fp_all_finite(k, left);
}

fp_sampler fp_sampler_new(fp_host *host, const fp_random *model,
                          fp_cohorts cohorts) {
  const int k = model->stages;
  const fp_kernel *kernel = fp_choose_kernel(host, k);
  const fp_sampler sampler = {kernel,
                              model,
                              cohorts,
                              fp_padded(kernel, k),
                              FP_NEW(host, double, k),
                              FP_NEW(host, double, k)};
  const void *mark = host->mark();
  double *mean = FP_NEW(host, double, (size_t)k *k);
  fp_random_mean(model, mean);
  /* These vectors only speed things up: any positive ones will do. */
  const bool found = mean_vectors(host, k, mean, sampler.right, sampler.left);
  for (int i = 0; i < k; i++) {
    sampler.right[i] = found ? fmax(sampler.right[i], 1e-60) : 1.0 / k;
    sampler.left[i] = found ? fmax(sampler.left[i], 1e-60) : 1.0 / k;
  }
  host->release(mark);
  return sampler;
}

bool fp_sampler_has_phases(fp_host *host, const fp_sampler *sampler) {
  return sampler->cohorts.count > 1 ||
         fp_chain_period(host, &sampler->model->chain) > 1;
}

void fp_draws_start(fp_draws *draws, const fp_chain *chain, uint64_t seed) {
  for (int c = 0; c < FP_CHAINS; c++) {
    for (int i = 0; i < 4; i++)
      draws->stream[i][c] = fp_random_bits(&seed);
    draws->state[c] = fp_chain_draw_state(chain, fp_random_unit(&seed));
  }
}

void fp_draws_start_after(fp_draws *draws, const fp_chain *chain, int previous,
                          uint64_t seed) {
  fp_draws_start(draws, chain, seed);
  for (int c = 0; previous >= 0 && c < FP_CHAINS; c++)
    draws->state[c] = fp_state_after(chain, previous);
}

static fp_group *group_new(const fp_host *host, const fp_sampler *sampler,
                           uint64_t seed) {
  const int k = sampler->model->stages;
  fp_group *group = fp_allocate_lines(host, 1, sizeof(fp_group));
  group->x = fp_group_vectors(host, sampler->width);
  group->spare = fp_group_vectors(host, sampler->width);
  fp_draws_start(&group->draws, &sampler->model->chain, fp_random_bits(&seed));
  for (int c = 0; c < FP_CHAINS; c++) {
    const int *of = sampler->cohorts.of;
    const int cohort = fp_random_index(&seed, sampler->cohorts.count);
    for (int i = 0; i < k; i++)
      if (!of || of[i + (size_t)k * group->draws.state[c]] == cohort)
        group->x[i + (size_t)sampler->width * c] = sampler->right[i];
  }
  fp_group_rescale(sampler, group, false);
  return group;
}

void fp_group_rescale(const fp_sampler *sampler, fp_group *group, bool tally) {
  double total[FP_CHAINS];
  sampler->kernel->rescale(sampler->width, group->x, total);
  for (int c = 0; tally && c < FP_CHAINS; c++)
    group->growth[c] += log(total[c]);
  group->unscaled = 0;
  /* It is enough to watch one chain, since all have the same distribution. */
  for (int i = 0; i < sampler->model->stages; i++)
    group->near_underflow |= group->x[i] > 0 && group->x[i] < 1e-190;
}

void fp_group_advance(const fp_sampler *sampler, const fp_multi_step *sequences,
                      fp_group *group, int64_t count, bool tally) {
  for (int64_t n = 0; n < count; n++) {
    if (group->unscaled++ >= sequences->rescale_every) {
      fp_group_rescale(sampler, group, tally);
      group->unscaled = 1;
    }
    double *next = group->spare;
    sampler->kernel->draw(&sequences->alias, &group->draws);
    sampler->kernel->apply(&sequences->packed, group->draws.drawn, group->x,
                           next);
    group->spare = group->x;
    group->x = next;
    for (int c = 0; tally && c < FP_CHAINS; c++)
      group->growth[c] += sequences->log_scale[group->draws.drawn[c]];
  }
}

typedef struct {
  fp_host *host;
  const fp_sampler *sampler;
  const fp_multi_step *sequences;
  fp_group **groups;
} burning;

static void burn(void *data, int task, int64_t first, int64_t rounds) {
  const burning *b = data;
  (void)first;
  fp_group_advance(b->sampler, b->sequences, b->groups[task], rounds, false);
}

static void burn_groups(burning *b, int count, int sequences) {
  fp_run_tasks(b->host, count, sequences,
               FP_CHAINS * fp_packed_cost(&b->sequences->packed), burn, b);
  for (int g = 0; g < count; g++)
    fp_group_rescale(b->sampler, b->groups[g], false);
}

fp_group **fp_groups_start(fp_host *host, const fp_sampler *sampler,
                           const fp_multi_step *sequences, int count,
                           uint64_t seed, int burn_in) {
  burning b = {host, sampler, sequences, FP_NEW(host, fp_group *, count)};
  for (int g = 0; g < count; g++)
    b.groups[g] = group_new(host, sampler, fp_substream(seed, g + 1));
  burn_groups(&b, count, (burn_in + sequences->length - 1) / sequences->length);
  return b.groups;
}

int fp_group_count(const fp_multi_step *sequences, double steps, int burn_in) {
  const double long_chain = fmax(50.0 * burn_in, 16384);
  int count = 2;
  while (count < 32 && 2 * count * FP_CHAINS * long_chain <= steps &&
         2 * count * FP_CHAINS * fp_packed_cost(&sequences->packed) < 1e8)
    count *= 2;
  return count;
}

enum { TWINS = FP_CHAINS / 2 };

/* Returns the mean over twins of the largest relative difference in any stage.
 */
static double advance_twins(void *data, int rounds) {
  burning *b = data;
  burn_groups(b, 1, rounds);
  const fp_sampler *sampler = b->sampler;
  const double *x = b->groups[0]->x, *y = x + (size_t)TWINS * sampler->width;
  double sum = 0;
  for (int c = 0; c < TWINS; c++, x += sampler->width, y += sampler->width) {
    double largest = 0;
    for (int i = 0; i < sampler->model->stages; i++) {
      const double gap = fabs(x[i] - y[i]), size = x[i] + y[i] + 1e-200;
      largest = gap > largest * size ? gap / size : largest;
    }
    sum += largest;
  }
  return sum / TWINS;
}

fp_burn_in fp_group_burn_in(fp_host *host, const fp_sampler *sampler,
                            const fp_multi_step *sequences,
                            const fp_request *request, uint64_t seed,
                            bool typical_start) {
  const void *mark = host->mark();
  uint64_t own = fp_substream(seed, 0);
  /* The second half of the group meets the same environments as the first. */
  fp_group *twins = group_new(host, sampler, own);
  const size_t half = (size_t)TWINS * sampler->width;
  for (int c = 0; c < TWINS; c++) {
    for (int i = 0; i < 4; i++)
      twins->draws.stream[i][TWINS + c] = twins->draws.stream[i][c];
    twins->draws.state[TWINS + c] = twins->draws.state[c];
  }
  for (size_t i = 0; i < half; i++)
    twins->x[half + i] = twins->x[i] * (0.05 + fp_random_unit(&own));
  burning b = {host, sampler, sequences, &twins};
  const double cost = fp_packed_cost(&sequences->packed);
  const fp_burn_in found = fp_find_burn_in(
      request, (fp_twins){advance_twins, &b, sequences->length, cost,
                          fmax(200, fmin(1e6, 1e9 / cost)), typical_start});
  host->release(mark);
  return found;
}
