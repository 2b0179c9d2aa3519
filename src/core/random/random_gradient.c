/* Structure w runs forwards and reproductive value v backwards, one block of
 * steps at a time, so memory does not grow with the run. Environments are drawn
 * a burn-in ahead of the block, and v starts there.
 *
 * A rare environment's mean can depend on its coming twice in a short time,
 * which a run may never see. So its own visits are not used. Instead, at each
 * step one of the rare environments, in rotation, stands in for the one drawn.
 * It is weighted by its probability given the steps on either side. */
#include "random_gradient.h"

#include <math.h>

#include "../base/parallel.h"
#include "../linear/dense.h"
#include "../simd/packed_matrices.h"
#include "chain_rule.h"
#include "gradient_tally.h"

typedef struct {
  fp_group *group;
  int *drawn;        /* [block + burn_in][FP_CHAINS] */
  double *structure; /* a group's vectors for each step of the block, and one
                        more */
  fp_tally tally;
  double *work;            /* two of a group's vectors */
  int previous[FP_CHAINS]; /* the environments just before the block */
  int stand_in;            /* the rare environment that stood in last */
} task;

typedef struct {
  const fp_long_run *long_run;
  fp_multi_step back;
  int block;
  int batches; /* in each task */
  bool folds;
  task *tasks;
  int rare_count, *rare;
  int slots;         /* one for each environment, then for each stand-in */
  double *two_steps; /* the transition matrix squared, unless independent */
} run;

static void find_rare(fp_host *host, const fp_chain *chain, run *r) {
  const int count = chain->count;
  r->rare = FP_NEW(host, int, count);
  for (int e = 0; e < count; e++)
    if (fp_chain_is_rare(chain, e))
      r->rare[r->rare_count++] = e;
  r->slots = count + r->rare_count;
  if (r->rare_count > 0 && !chain->independent) {
    r->two_steps = FP_NEW(host, double, (size_t)count *count);
    fp_multiply(host, count, count, count, chain->transition, chain->transition,
                r->two_steps);
  }
}

static int slot_of(const run *r, int e) {
  for (int i = 0; i < r->rare_count; i++)
    if (r->rare[i] == e)
      return r->slots - r->rare_count + i;
  return e;
}

/* Adds step t with a rare environment in place of the one drawn. */
static void stand_in(const run *r, task *own, int t, const double *after) {
  const fp_sampler *sampler = &r->long_run->sampler;
  const fp_chain *chain = &sampler->model->chain;
  const size_t width = sampler->width, size = FP_CHAINS * width;
  const int *drawn = own->drawn + (size_t)FP_CHAINS * t;
  const int *last = t > 0 ? drawn - FP_CHAINS : own->previous,
            *next = drawn + FP_CHAINS;
  own->stand_in = (own->stand_in + 1) % r->rare_count;
  const int e = r->rare[own->stand_in], slot = chain->count + own->stand_in;
  double *before = own->work, *weighted = own->work + size;
  int which[FP_CHAINS], slots[FP_CHAINS];
  for (int c = 0; c < FP_CHAINS; c++) {
    const double weight =
        chain->independent
            ? 1
            : fp_chance(chain, last[c], e) * fp_chance(chain, e, next[c]) /
                  r->two_steps[last[c] + (size_t)chain->count * next[c]];
    /* An impossible path might leave nobody to divide by. */
    which[c] = weight > 0 ? e : drawn[c];
    slots[c] = fp_tally_place(&own->tally, c, slot);
    own->tally.visits[slots[c]] += weight;
    for (size_t i = width * c; i < width * (c + 1); i++)
      weighted[i] = weight * after[i];
  }
  sampler->kernel->apply(&r->back.packed, which, after, before);
  sampler->kernel->outer(sampler->width, sampler->model->stages, 0, slots,
                         weighted, before, own->structure + size * t,
                         own->tally.sum);
}

static void draw_steps(const fp_long_run *long_run, task *own, int first,
                       int count) {
  for (size_t t = first; t < (size_t)first + count; t++) {
    long_run->sampler.kernel->draw(&long_run->sequences.alias,
                                   &own->group->draws);
    memcpy(own->drawn + FP_CHAINS * t, own->group->draws.drawn,
           FP_CHAINS * sizeof(int));
  }
}

static void forwards(const fp_long_run *long_run, const task *own, int steps) {
  const fp_sampler *sampler = &long_run->sampler;
  const size_t size = (size_t)FP_CHAINS * sampler->width;
  const int every = (long_run->sequences.rescale_every + 1) / 2;
  double total[FP_CHAINS];
  for (int t = 0, unscaled = every; t < steps; t++, unscaled++) {
    double *x = own->structure + size * t;
    if (unscaled == every) {
      sampler->kernel->rescale(sampler->width, x, total);
      unscaled = 0;
    }
    sampler->kernel->apply(&long_run->sequences.packed,
                           own->drawn + (size_t)FP_CHAINS * t, x, x + size);
  }
}

static void backwards(const run *r, task *own, int steps) {
  const fp_sampler *sampler = &r->long_run->sampler;
  const int k = sampler->model->stages;
  const int every = (r->back.rescale_every + 1) / 2;
  double *after = own->group->x, *before = own->group->spare, total[FP_CHAINS];
  for (int c = 0; c < FP_CHAINS; c++)
    memcpy(after + (size_t)sampler->width * c, sampler->left,
           k * sizeof(double));
  for (int t = steps + r->long_run->burn_in - 1, unscaled = 0; t >= 0;
       t--, unscaled++) {
    const int *which = own->drawn + (size_t)FP_CHAINS * t;
    if (unscaled == every) {
      sampler->kernel->rescale(sampler->width, after, total);
      unscaled = 0;
    }
    sampler->kernel->apply(&r->back.packed, which, after, before);
    if (t < steps) {
      fp_tally_step(&own->tally, t, which, after, before, own->structure);
      if (r->rare_count > 0)
        stand_in(r, own, t, after);
    }
    double *swap = after;
    after = before;
    before = swap;
  }
}

static void run_blocks(void *data, int which, int64_t first, int64_t rounds) {
  const run *r = data;
  task *own = &r->tasks[which];
  const int ahead = r->long_run->burn_in;
  const size_t size = (size_t)FP_CHAINS * r->long_run->sampler.width;
  for (int64_t round = first; round < first + rounds; round++) {
    const int64_t left = r->long_run->each - round * r->block;
    const int steps = left < r->block ? (int)left : r->block;
    draw_steps(r->long_run, own, ahead, steps);
    forwards(r->long_run, own, steps);
    backwards(r, own, steps);
    fp_tally_close_block(&own->tally, own->structure);
    memcpy(own->structure, own->structure + size * steps,
           size * sizeof(double));
    memcpy(own->previous, own->drawn + (size_t)FP_CHAINS * (steps - 1),
           sizeof own->previous);
    memmove(own->drawn, own->drawn + (size_t)FP_CHAINS * steps,
            (size_t)FP_CHAINS * ahead * sizeof(int));
  }
}

/* Every block repeats the burn-in backwards, so it is as long as memory allows.
 */
static int block_length(const fp_long_run *long_run) {
  const fp_random *model = long_run->sampler.model;
  const double size = (double)FP_CHAINS * long_run->sampler.width;
  const double entries =
      (double)model->stages * model->stages * model->chain.count;
  const double wanted = model->stages < FP_WIDE
                            ? fmax(4.0 * long_run->burn_in, 128)
                            : fmax(2.0 * long_run->burn_in, 48);
  const double room = fmax(fmax(0x1p20, entries / 2) / size, 16);
  return (int)fmin(fmin(wanted, room), (double)long_run->each);
}

static run simulate(fp_host *host, fp_long_run *long_run, uint64_t seed,
                    const fp_gradient_sums *sums, int seasons) {
  const fp_sampler *sampler = &long_run->sampler;
  const size_t size = (size_t)FP_CHAINS * sampler->width;
  run r = {
      .long_run = long_run,
      .back = fp_multi_step_new(host, sampler->kernel, &long_run->transpose, 1),
      .block = block_length(long_run),
      .batches = sums->batches / 2,
      .tasks = FP_NEW(host, task, long_run->groups)};
  find_rare(host, &sampler->model->chain, &r);
  const size_t k = sampler->model->stages;
  r.folds = sums->sets > 0 && sums->batches < FP_BATCHES && seasons == 1 &&
            k >= FP_WIDE && r.rare_count == 0 && long_run->groups == 2;
  fp_group **groups =
      fp_groups_start(host, sampler, &long_run->sequences, long_run->groups,
                      seed, long_run->burn_in);
  for (int g = 0; g < long_run->groups; g++) {
    fp_folding folding = {.sets = 0};
    if (r.folds)
      folding =
          (fp_folding){sums->sets, sums->weights, long_run->transpose.log_scale,
                       sums->batches / fp_long_run_steps(long_run),
                       sums->out + k * k * sums->sets * r.batches * g};
    r.tasks[g] = (task){
        .group = groups[g],
        .drawn = fp_allocate_lines(
            host, (size_t)FP_CHAINS * (r.block + long_run->burn_in),
            sizeof(int)),
        .structure =
            fp_allocate_lines(host, size * (r.block + 1), sizeof(double)),
        .tally =
            fp_tally_new(host, sampler, r.batches, r.slots, r.block, folding),
        .work = fp_allocate_lines(host, 2 * size, sizeof(double))};
    memcpy(r.tasks[g].previous, groups[g]->draws.state,
           sizeof r.tasks[g].previous);
    memcpy(r.tasks[g].structure, groups[g]->x, size * sizeof(double));
    draw_steps(long_run, &r.tasks[g], 0, long_run->burn_in);
  }
  const double cost = (2.0 * r.block + long_run->burn_in) *
                          fp_packed_cost(&long_run->sequences.packed) +
                      2.0 * r.block * sampler->width * sampler->model->stages;
  fp_run_tasks(host, long_run->groups, (long_run->each + r.block - 1) / r.block,
               FP_CHAINS * cost, run_blocks, &r);
  for (int g = 0; g < long_run->groups; g++) {
    memcpy(groups[g]->x, r.tasks[g].structure, size * sizeof(double));
    fp_group_rescale(sampler, groups[g], false);
    long_run->caveats |= groups[g]->near_underflow ? FP_UNDERFLOW : 0;
  }
  return r;
}

/* Adds to `total` the sums of environment e in one batch, and returns their
 * visits. The even tasks hold the first half of the batches. */
static double add_batch(const run *r, int e, int batch, double *total) {
  double visits = 0;
  for (int g = batch / r->batches; g < r->long_run->groups; g += 2)
    visits += fp_tally_add(&r->tasks[g].tally, batch % r->batches,
                           slot_of(r, e), total);
  return visits;
}

/* A batch's mean for environment e, up to a factor. The mean is a ratio of
 * sums, so a batch holds the overall ratio plus its own residual. */
static void batch_mean(const run *r, int e, int batch, const double *overall,
                       double visits, double *mean) {
  const size_t k = r->long_run->sampler.model->stages;
  fp_fill(k * k, 0, mean);
  const double lack = 0.5 / r->batches - add_batch(r, e, batch, mean) / visits;
  for (size_t i = 0; i < k * k; i++)
    mean[i] += lack * overall[i];
}

/* Adds a year's gradient, times each set of weights, to a batch. */
static void add_weighted(const fp_gradient_sums *sums, const fp_cycle *year,
                         int e, bool cohorts, double times,
                         const double *gradient, double *batch) {
  for (int w = 0; w < sums->sets; w++) {
    const double *slope = gradient;
    for (int t = 0; t < year->seasons; t++) {
      const double *weight = sums->weights[w][e].matrix[t];
      const size_t entries = fp_entries(year, t);
      for (size_t i = 0; i < entries; i++) {
        const bool joins = cohorts && year->matrix[t][i] == 0 && slope[i] != 0;
        if (weight[i] != 0)
          batch[i] += joins ? NAN : times * weight[i] * slope[i];
      }
      batch += entries;
      slope += entries;
    }
  }
}

/* The multiple of environment e's gradient that must be added to a folded
 * batch. The batch holds the sum over its own steps, but should hold the
 * overall mean plus the residual of those steps. */
static double folded_lack(const run *r, int e, int batch) {
  const fp_tally *tally = &r->tasks[batch / r->batches].tally;
  return 1 - tally->folding.share *
                 tally->visits[fp_tally_place(tally, batch, e)] /
                 r->long_run->sampler.model->chain.stationary[e];
}

int fp_gradient_batches(double entries) {
  int batches = FP_BATCHES;
  while (batches > 8 && batches * entries > 0x1p23)
    batches /= 2;
  return batches;
}

fp_status fp_random_gradient(fp_host *host, const fp_cycle *years,
                             fp_long_run *long_run, uint64_t seed,
                             fp_gradient_sums *sums) {
  const fp_chain *chain = &long_run->sampler.model->chain;
  const size_t k = years->size[0], entries = fp_all_entries(years);
  double *mean = FP_NEW(host, double, 2 * k * k), *overall = mean + k * k;
  double *gradient = FP_NEW(host, double, sums->sets > 0 ? entries : 0);
  const fp_chain_rule rule = fp_chain_rule_new(host, years);
  run r = {.long_run = NULL};
  if (k > 1) {
    r = simulate(host, long_run, seed, sums, years->seasons);
  } else { /* nothing is left to chance */
    mean[0] = 1;
    long_run->each = 0;
    long_run->caveats &= FP_UNDERFLOW;
  }
  for (int e = 0; e < chain->count; e++) {
    double visits = k == 1;
    fp_fill(k * k, 0, overall);
    for (int b = 0; k > 1 && b < sums->batches; b++)
      visits += add_batch(&r, e, b, overall);
    if (visits > 0 && !fp_all_finite(k * k, overall))
      return FP_LOST;
    sums->unmet |= !(visits > 0);
    fp_chain_rule_set(host, &rule, &years[e]);
    if (r.folds)
      fp_to_seasons(host, &rule, &years[e], chain->stationary[e], overall,
                    gradient);
    for (int b = 0; b < sums->batches; b++) {
      if (k > 1 && !r.folds)
        batch_mean(&r, e, b, overall, visits, mean);
      if (!r.folds)
        fp_to_seasons(host, &rule, &years[e], chain->stationary[e], mean,
                      sums->sets > 0
                          ? gradient
                          : sums->out + entries * (chain->count * b + e));
      add_weighted(sums, &years[e], e, long_run->sampler.cohorts.count > 1,
                   r.folds ? folded_lack(&r, e, b) : 1, gradient,
                   sums->out + entries * sums->sets * b);
      fp_tick(host, 8.0 * entries);
    }
  }
  return FP_OK;
}
