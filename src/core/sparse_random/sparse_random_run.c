#include "sparse_random_run.h"

#include <math.h>

#include "../base/parallel.h"

#define FIRST_COST 2e9 /* the most that a first run spends */
#define OPERATIONS 5   /* to one unit of fp_request's budget */

typedef struct {
  fp_sparse_chain population;
  int state;
  double sum[FP_BATCHES_PER_CHAIN];
  double *low, *high; /* each stage's extreme shares */
} chain_run;

typedef struct {
  const fp_sparse_random *part;
  int64_t burn_in, length;
  /* NULL, or v(s) for each state, and v(e) A(e) / exp(scale[e]) for each e. */
  double *value, *ahead, *scale;
  chain_run *chains[FP_SPARSE_CHAINS];
} run;

static void look_ahead(const run *r, double *work) {
  const fp_sparse_random *part = r->part;
  const size_t k = part->size[0];
  for (int e = 0; e < part->chain.count; e++) {
    const double *v = r->value + k * fp_state_after(&part->chain, e);
    r->scale[e] = 0;
    for (int t = part->seasons - 1; t >= 0; t--) {
      double *u = t == 0 ? r->ahead + k * e : work + part->widest * (t % 2);
      r->scale[e] += log(fp_sparse_backward(part, t + part->seasons * e, v, u));
      v = u;
    }
  }
}

/* Any positive weights give the right mean, so these need not converge. Keeping
 * some of the old ones damps a cycle. */
static void fit_weights(fp_host *host, run *r, int rounds) {
  const fp_chain *chain = &r->part->chain;
  const size_t k = r->part->size[0], all = k * fp_states(chain);
  double *work = FP_NEW(host, double, 2 * (size_t)r->part->widest);
  double *next = FP_NEW(host, double, all);
  r->value = FP_NEW(host, double, all);
  r->ahead = FP_NEW(host, double, k * chain->count);
  r->scale = FP_NEW(host, double, chain->count);
  for (size_t i = 0; i < all; i++)
    r->value[i] = 1.0 / all;
  for (look_ahead(r, work); rounds-- > 0; look_ahead(r, work)) {
    double top = -INFINITY;
    for (int e = 0; e < chain->count; e++)
      top = fmax(top, r->scale[e]);
    memset(next, 0, all * sizeof(double));
    for (int s = 0; s < fp_states(chain); s++)
      for (int e = 0; e < chain->count; e++) {
        const double weight = fp_chance(chain, s, e) * exp(r->scale[e] - top);
        for (size_t i = 0; weight > 0 && i < k; i++)
          next[i + k * s] += weight * r->ahead[i + k * e];
      }
    fp_unrolled_normalise((int)all, next);
    for (size_t i = 0; i < all; i++)
      r->value[i] = 0.9 * next[i] + 0.1 * r->value[i] + 1e-30;
    fp_tick(host, chain->count * (fp_sparse_random_cost(r->part) + all));
  }
}

static double expected_growth(const run *r, const chain_run *c) {
  const fp_chain *chain = &r->part->chain;
  const size_t k = r->part->size[0];
  const double *x = c->population.x;
  double growth = -log(fp_unrolled_dot((int)k, r->value + k * c->state, x));
  for (int e = 0; e < chain->count; e++)
    if (fp_chance(chain, c->state, e) > 0)
      growth +=
          fp_chance(chain, c->state, e) *
          (r->scale[e] + log(fp_unrolled_dot((int)k, r->ahead + k * e, x)));
  return growth;
}

static void note_extremes(int k, chain_run *c) {
  for (int i = 0; i < k; i++) {
    const double x = c->population.x[i];
    c->low[i] = x > 0 && (x < c->low[i] || c->low[i] == 0) ? x : c->low[i];
    c->high[i] = x > c->high[i] ? x : c->high[i];
  }
}

static void advance(void *data, int task, int64_t first, int64_t rounds) {
  const run *r = data;
  chain_run *c = r->chains[task];
  for (int64_t year = first - r->burn_in; rounds-- > 0; year++) {
    c->state = fp_state_after(&r->part->chain, c->population.coming);
    const double growth = fp_sparse_chain_year(r->part, &c->population);
    if (!isfinite(growth)) {
      c->sum[0] = growth;
      return;
    }
    if (year < 0)
      continue;
    c->sum[year / r->length] += r->value ? expected_growth(r, c) : growth;
    if (year % 17 == 0)
      note_extremes(r->part->size[0], c);
  }
}

/* The oldest ages are always scarce, which does no harm. A stage that is scarce
 * only at times might have been lost when it would have recovered. */
static bool nears_underflow(const run *r) {
  for (int w = 0; w < FP_SPARSE_CHAINS; w++)
    for (int i = 0; i < r->part->size[0]; i++)
      if (r->chains[w]->low[i] < 1e-190 && r->chains[w]->high[i] > 1e-10)
        return true;
  return false;
}

double fp_sparse_random_first_years(const fp_sparse_random *part,
                                    fp_forgetting forgetting,
                                    const fp_request *request, int batches,
                                    int classes) {
  if (request->steps > 0)
    return request->steps;
  const double cost = fp_sparse_random_cost(part);
  double years =
      fmax(batches * fmax(forgetting.memory, 16), 1e6 / cost / classes);
  for (int e = 0; e < part->chain.count; e++) {
    const double visits = fp_chain_is_rare(&part->chain, e) ? 400 : 40;
    if (!part->chain.independent || part->chain.stationary[e] < 0.5)
      years = fmax(years, visits / fp_chain_entry_rate(&part->chain, e));
  }
  return ceil(
      fmin(fmin(years, fmax(512, FIRST_COST / cost)), request->max_steps));
}

fp_status fp_sparse_random_run(fp_host *host, const fp_sparse_random *part,
                               fp_forgetting forgetting, double years,
                               uint64_t seed, bool plain, fp_estimate *growth) {
  const void *mark = host->mark();
  const double each = ceil(years / FP_SPARSE_CHAINS),
               step = fp_sparse_random_cost(part);
  const int batches =
      (int)fmax(1, fmin(FP_BATCHES_PER_CHAIN, each / forgetting.memory));
  const double period = part->period <= each ? part->period : 1;
  run r = {.part = part,
           .burn_in = forgetting.burn_in.steps,
           .length = (int64_t)(period * ceil(each / batches / period))};
  if (!plain)
    fit_weights(
        host, &r,
        (int)fmin(forgetting.memory, 8 + years / part->chain.count / 4));
  for (int w = 0; w < FP_SPARSE_CHAINS; w++) {
    chain_run *c = r.chains[w] = fp_allocate_lines(host, 1, sizeof(chain_run));
    c->population = fp_sparse_chain_new(host, part, fp_substream(seed, w));
    c->low = FP_NEW(host, double, 2 * (size_t)part->size[0]);
    c->high = c->low + part->size[0];
  }
  const double cost =
      step + !plain * part->chain.count * (20 + part->size[0] / 4.0);
  fp_run_tasks(host, FP_SPARSE_CHAINS, r.burn_in + batches * r.length, 4 * cost,
               advance, &r);
  double means[FP_SPARSE_CHAINS * FP_BATCHES_PER_CHAIN], total = 0;
  const int count = FP_SPARSE_CHAINS * batches;
  for (int b = 0; b < count; b++)
    total += means[b] = r.chains[b / batches]->sum[b % batches] / r.length;
  *growth = (fp_estimate){.value = total};
  if (isfinite(total)) {
    *growth = fp_estimate_of(count, means, (double)count * r.length);
    /* What is left of the start is the same in every chain. */
    const double left =
        fmin(fmax(forgetting.burn_in.gap, FP_FORGOTTEN), FP_NEARLY_FORGOTTEN);
    growth->se = hypot(growth->se, left / each);
    growth->cost = cost / OPERATIONS;
    growth->burn_in = forgetting.burn_in.steps;
    growth->caveats = forgetting.burn_in.slow * FP_SLOW_START |
                      nears_underflow(&r) * FP_UNDERFLOW;
  }
  host->release(mark);
  return total < INFINITY ? FP_OK : FP_RANGE;
}
