#include "populations.h"

#include <math.h>

#include "../base/parallel.h"
#include "../base/rng.h"
#include "../linear/dense.h"

void fp_scale_chains(int stages, double *restrict x, double *restrict total) {
  double inverse[FP_CHAINS];
  for (int c = 0; c < FP_CHAINS; c++)
    total[c] = 0;
  for (size_t i = 0; i < (size_t)stages; i++)
    for (int c = 0; c < FP_CHAINS; c++)
      total[c] += x[FP_CHAINS * i + c];
  /* The small terms keep zero at zero, and flush what would be subnormal. */
  for (int c = 0; c < FP_CHAINS; c++)
    inverse[c] = 1 / (total[c] + 1e-307);
  for (size_t i = 0; i < (size_t)stages; i++)
    for (int c = 0; c < FP_CHAINS; c++) {
      const double raised = x[FP_CHAINS * i + c] * inverse[c] + 1e-250;
      x[FP_CHAINS * i + c] = raised - 1e-250;
    }
}

void fp_keep_class(const fp_setup *setup, double *x) {
  for (size_t i = 0; !setup->whole && i < (size_t)setup->model->stages; i++)
    if (!setup->part.member[i])
      fp_fill(FP_CHAINS, 0, x + FP_CHAINS * i);
}

/* Moves a population through the season that `stream` last worked out. */
static void move(const fp_setup *setup, fp_rate_stream *stream, int t,
                 fp_populations *group) {
  double *next = group->spare;
  fp_rate_stream_apply(stream, setup->birth_weight, group->x, next);
  group->spare = group->x;
  group->x = next;
  if (t == setup->model->seasons - 1)
    fp_keep_class(setup, next);
  fp_scale_chains(setup->model->stages, next, group->total);
  for (int c = 0; c < FP_CHAINS; c++) {
    const double factor = group->factor[c] * group->total[c];
    if (factor > 1e-100 && factor < 1e100) {
      group->factor[c] = factor;
      continue;
    }
    group->growth[c] += log(group->factor[c]) + log(group->total[c]);
    group->factor[c] = 1;
    group->lost |= !(group->total[c] > 1e-290 && group->total[c] < INFINITY);
  }
}

void fp_advance_season(const fp_setup *setup, fp_populations *group, int t) {
  fp_rate_stream_season(group->stream, t);
  move(setup, group->stream, t, group);
}

void fp_advance(const fp_setup *setup, fp_populations *group) {
  fp_rate_stream_cycle(group->stream);
  for (int t = 0; t < setup->model->seasons; t++)
    fp_advance_season(setup, group, t);
}

static double weighted_total(const fp_setup *setup, const double *x, int c) {
  double sum = 0;
  for (size_t i = 0; i < (size_t)setup->model->stages; i++)
    sum += setup->weights[i] * x[FP_CHAINS * i + c];
  return sum;
}

void fp_take_growth(const fp_setup *setup, fp_populations *group,
                    double *growth) {
  for (int c = 0; c < FP_CHAINS; c++) {
    const double total = weighted_total(setup, group->x, c);
    growth[c] = group->growth[c] + log(group->factor[c] * total);
    group->growth[c] = 0;
    group->factor[c] = 1 / total;
  }
}

/* Cohorts grow alike, but their sum follows whichever is ahead, which biases a
 * finite run. So there a chain starts from one stage, chosen at random. */
static void start_chain(const fp_setup *setup, fp_populations *group, int c) {
  const int stages = setup->model->stages;
  int only = -1;
  while (setup->part.cohorts && (only < 0 || !setup->part.member[only]))
    only = fp_random_index(&group->seed, stages);
  for (int i = 0; i < stages; i++)
    group->x[FP_CHAINS * (size_t)i + c] =
        only < 0 ? setup->start[i] : i == only;
  group->factor[c] = 1;
  group->growth[c] = 0;
}

fp_populations *fp_populations_new(const fp_host *host, const fp_setup *setup,
                                   uint64_t seed) {
  const size_t size = FP_CHAINS * (size_t)setup->model->stages;
  fp_populations *group = fp_allocate_lines(host, 1, sizeof *group);
  group->stream = fp_rate_stream_new(host, setup->model);
  fp_rate_stream_start(group->stream, seed, -1);
  group->x = fp_allocate_lines(host, 2 * size, sizeof(double));
  group->spare = group->x + size;
  group->seed = fp_substream(seed, UINT64_MAX);
  for (int c = 0; c < FP_CHAINS; c++)
    start_chain(setup, group, c);
  return group;
}

/* A chain that started from one stage can die out by chance during the burn-in,
 * and is then started again. */
static void advance_or_restart(const fp_setup *setup, fp_populations *group) {
  fp_advance(setup, group);
  if (!group->lost || !setup->part.cohorts)
    return;
  group->lost = false;
  for (int c = 0; c < FP_CHAINS; c++) {
    if (group->total[c] == 0)
      start_chain(setup, group, c);
  }
}

typedef struct {
  const fp_setup *setup;
  fp_populations **groups;
} settling;

static void settle_group(void *data, int task, int64_t first, int64_t rounds) {
  const settling *s = data;
  (void)first;
  for (int64_t n = 0; n < rounds; n++)
    advance_or_restart(s->setup, s->groups[task]);
}

void fp_settle(fp_host *host, const fp_setup *setup, fp_populations **groups,
               int count) {
  settling s = {setup, groups};
  fp_run_tasks(host, count, setup->burn_in,
               FP_CHAINS * fp_cycle_cost(setup->model), settle_group, &s);
  double ignored[FP_CHAINS];
  for (int g = 0; g < count; g++)
    fp_take_growth(setup, groups[g], ignored);
}

typedef struct {
  fp_host *host;
  const fp_setup *setup;
  fp_populations *one, *other;
} twins;

/* Returns the mean distance between the twins, unweighted and weighted. */
static double advance_twins(void *data, int cycles) {
  const twins *pair = data;
  const fp_setup *setup = pair->setup;
  for (; cycles > 0; cycles--) {
    fp_rate_stream_cycle(pair->one->stream);
    for (int t = 0; t < setup->model->seasons; t++) {
      fp_advance_season(setup, pair->one, t);
      move(setup, pair->one->stream, t, pair->other);
    }
    fp_tick(pair->host, 2 * FP_CHAINS * fp_cycle_cost(setup->model));
  }
  const double *x = pair->one->x, *y = pair->other->x;
  double sum = 0;
  for (int c = 0; c < FP_CHAINS; c++) {
    const double one = weighted_total(setup, x, c),
                 other = weighted_total(setup, y, c);
    for (size_t i = 0; i < (size_t)setup->model->stages; i++) {
      const double a = x[FP_CHAINS * i + c], b = y[FP_CHAINS * i + c];
      sum += fabs(a - b) + setup->weights[i] * fabs(a / one - b / other);
    }
  }
  return sum / FP_CHAINS;
}

void fp_time_burn_in(fp_host *host, fp_setup *setup, const fp_request *request,
                     uint64_t seed) {
  const fp_rate_model *model = setup->model;
  const void *mark = host->mark();
  fp_populations *one = fp_populations_new(host, setup, seed);
  fp_populations *other = fp_populations_new(host, setup, seed);
  const int founding = setup->part.cohorts ? 64 + 4 * model->stages : 0;
  setup->burn_in = founding;
  if (founding > 0)
    fp_settle(host, setup, &one, 1);
  for (size_t i = 0; i < FP_CHAINS * (size_t)model->stages; i++)
    other->x[i] = one->x[i] * exp(4 * fp_random_unit(&other->seed));
  const double cost = fp_cycle_cost(model);
  const fp_burn_in found = fp_find_burn_in(
      request, (fp_twins){advance_twins, &(twins){host, setup, one, other}, 1,
                          cost, fmax(256, fmin(1e5, 2e7 / cost)), false});
  setup->burn_in = founding + found.steps;
  setup->slow_start = found.slow;
  host->release(mark);
}

fp_status fp_gather_faults(fp_populations *const *groups, int count,
                           fp_rate_stream *faults) {
  bool lost = false;
  for (int g = 0; g < count; g++) {
    const fp_rate_stream *own = groups[g]->stream;
    faults->draws += own->draws;
    faults->cuts += own->cuts;
    faults->excesses += own->excesses;
    if (own->fault.entry >= 0 && faults->fault.entry < 0) {
      double *rate = faults->fault.rate;
      faults->fault = own->fault;
      faults->fault.rate =
          memcpy(rate, own->fault.rate, own->model->rates * sizeof(double));
    }
    lost |= groups[g]->lost;
  }
  return lost || faults->fault.entry >= 0 ? FP_LOST : FP_OK;
}
