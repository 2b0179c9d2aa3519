#include "sparse_random.h"

#include <math.h>

#define SEARCH_COST 1e9 /* the most that is spent on finding a burn-in */
#define MOST_YEARS 2e5
#define BATCH_GAP                                                              \
  1e-5 /* a batch outlasts the years that twins take to reach it */

int fp_sparse_random_nodes(const fp_sparse_random *model) {
  int nodes = 0;
  for (int t = 0; t < model->seasons; t++)
    nodes += model->size[t];
  return nodes;
}

double fp_sparse_random_cost(const fp_sparse_random *model) {
  return (double)fp_sparse_random_entries(model) / model->chain.count +
         fp_sparse_random_nodes(model) + 40.0 * model->seasons +
         model->chain.count;
}

double fp_unrolled_dot(int n, const double *a, const double *b) {
  double part[8] = {0}, sum = 0;
  int i = 0;
  for (; i + 8 <= n; i += 8)
    _Pragma("GCC unroll 8") for (int c = 0; c < 8; c++) part[c] +=
        a[i + c] * b[i + c];
  for (; i < n; i++)
    sum += a[i] * b[i];
  for (int c = 0; c < 8; c++)
    sum += part[c];
  return sum;
}

double fp_unrolled_normalise(int n, double *x) {
  double part[8] = {0}, sum = 0;
  int i = 0;
  for (; i + 8 <= n; i += 8)
    _Pragma("GCC unroll 8") for (int c = 0; c < 8; c++) part[c] += x[i + c];
  for (; i < n; i++)
    sum += x[i];
  for (int c = 0; c < 8; c++)
    sum += part[c];
  if (sum < 1e-300)
    return 0;
  /* Subnormal numbers are slow, and would never decay to 0. */
  const double scale = 1 / sum, least = 1e-280 * sum;
  for (i = 0; i < n; i++)
    x[i] = x[i] > least ? x[i] * scale : 0;
  return sum;
}

static double scatter(const fp_sparse_random *model, int m,
                      const int *restrict from, const int *restrict to,
                      const double *restrict x, int size, double *restrict y) {
  const double *restrict value = model->value;
  const int end = model->first[m + 1];
  memset(y, 0, size * sizeof(double));
  _Pragma("GCC unroll 4") for (int n = model->first[m]; n < end; n++)
      y[to[n]] += value[n] * x[from[n]];
  return fp_unrolled_normalise(size, y);
}

double fp_sparse_forward(const fp_sparse_random *model, int m, const double *x,
                         double *y) {
  return scatter(model, m, model->from, model->to, x,
                 model->size[m % model->seasons + 1], y);
}

double fp_sparse_backward(const fp_sparse_random *model, int m, const double *v,
                          double *u) {
  return scatter(model, m, model->to, model->from, v,
                 model->size[m % model->seasons], u);
}

fp_sparse_chain fp_sparse_chain_new(const fp_host *host,
                                    const fp_sparse_random *part,
                                    uint64_t seed) {
  fp_sparse_chain population = {
      .bits = seed,
      .x = fp_allocate_lines(host, part->widest, sizeof(double)),
      .spare = fp_allocate_lines(host, part->widest, sizeof(double))};
  population.coming =
      fp_chain_draw_state(&part->chain, fp_random_unit(&population.bits));
  fp_sparse_chain_draw(part, &population);
  const int *first = part->first + part->seasons * population.coming;
  const int chosen =
      first[0] + fp_random_index(&population.bits, first[1] - first[0]);
  for (int n = first[0]; n < first[1]; n++)
    if (part->phase[part->origin[n]] == part->phase[part->origin[chosen]])
      population.x[part->from[n]] = 1;
  fp_unrolled_normalise(part->size[0], population.x);
  return population;
}

double fp_sparse_chain_year(const fp_sparse_random *model,
                            fp_sparse_chain *population) {
  const int e = fp_sparse_chain_draw(model, population);
  double growth = 0;
  for (int t = 0; t < model->seasons; t++) {
    double *next = population->spare;
    growth += log(
        fp_sparse_forward(model, t + model->seasons * e, population->x, next));
    population->spare = population->x;
    population->x = next;
  }
  return growth;
}

/* The years in which the chain forgets its state. Standing still half the time
 * keeps a periodic chain from remembering for ever. */
static int chain_memory(fp_host *host, const fp_chain *chain, double most) {
  const int count = chain->count;
  double *now = FP_NEW(host, double, 2 * count), *next = now + count;
  for (int e = 0; e < count; e++)
    now[e] = e + (e == 0 ? -count : 0);
  int years = 0;
  for (double spread = count;
       !chain->independent && years < most && spread > 0.02 * count; years++) {
    double low = INFINITY, high = -INFINITY;
    for (int e = 0; e < count; e++) {
      next[e] = now[e] / 2;
      for (int to = 0; to < count; to++)
        next[e] += fp_chance(chain, e, to) * now[to] / 2;
      low = fmin(low, next[e]);
      high = fmax(high, next[e]);
    }
    memcpy(now, next, count * sizeof(double));
    spread = high - low;
    fp_tick(host, (double)count * count);
  }
  return years;
}

/* The largest relative gap in any stage, so that a scarce patch counts as much
 * as a common one. The search stops at the first gap above `enough`. */
static double largest_gap(int n, const double *a, const double *b,
                          double enough) {
  double largest = 0;
  for (int i = 0; i < n && largest <= enough; i++) {
    const double gap = fabs(a[i] - b[i]) - 1e-14, size = a[i] + 1e-200;
    largest = gap > largest * size ? gap / size : largest;
  }
  return largest;
}

typedef struct {
  fp_host *host;
  const fp_sparse_random *model;
  fp_sparse_chain one, other;
  int years_apart; /* until they agreed to BATCH_GAP */
  bool agreed;
} twins;

static double advance_twins(void *data, int years) {
  twins *pair = data;
  const int k = pair->model->size[0];
  for (; years > 0; years--) {
    fp_sparse_chain_year(pair->model, &pair->one);
    fp_sparse_chain_year(pair->model, &pair->other);
    fp_tick(pair->host, 2 * fp_sparse_random_cost(pair->model));
    pair->years_apart += !pair->agreed;
    pair->agreed = pair->agreed || largest_gap(k, pair->one.x, pair->other.x,
                                               BATCH_GAP) <= BATCH_GAP;
  }
  return largest_gap(k, pair->one.x, pair->other.x, INFINITY);
}

fp_forgetting fp_sparse_forgetting(fp_host *host, const fp_sparse_random *model,
                                   const fp_sparse_random *part,
                                   const fp_request *request, uint64_t seed) {
  const void *mark = host->mark();
  const int k = model->size[0];
  const double cost = 2 * fp_sparse_random_cost(model);
  const double most = fmax(256, fmin(SEARCH_COST / cost, MOST_YEARS));
  twins pair = {.host = host,
                .model = model,
                .one = fp_sparse_chain_new(host, part, seed),
                .other = fp_sparse_chain_new(host, part, seed)};
  /* Noise alone would average out within each large group of stages. */
  for (int i = 0; i < k; i++)
    pair.other.x[i] =
        (pair.other.x[i] + (model != part && part->period == 1) / (double)k) *
        exp(2 * fp_random_unit(&seed) + 2.0 * i / k);
  /* A sparse operation takes about as long as four dense ones. */
  fp_burn_in burn_in = fp_find_burn_in(
      request, (fp_twins){advance_twins, &pair, 1,
                          4 * fp_sparse_random_cost(model), most, false});
  const double memory =
      fmax(chain_memory(host, &model->chain, most), fmin(part->period, most));
  host->release(mark);
  burn_in.slow |= memory >= most;
  return (fp_forgetting){burn_in,
                         (int)fmax(1.25 * pair.years_apart + 2, memory)};
}
