/* For any positive weights v(e), growth is the long-run mean of the expected
 * rate of change of log v(e) . x, which events sample without bias.
 * Reproductive values as weights make it depend little on the structure x. Its
 * value at a typical x is subtracted, and the known mean of that is added back.
 */
#include "switching.h"

#include <math.h>

#include "../base/parallel.h"
#include "../base/rng.h"
#include "../base/root.h"
#include "../linear/dense.h"
#include "../linear/perron.h"

enum { PATHS = 64, TWINS = 8 };

typedef struct {
  fp_host *host;
  fp_process process;
  const double *share, *means;
  const fp_request *request;
  bool r0;
  double *value, *typical; /* by environment */
  fp_switching_path *path[PATHS];
  double sum[PATHS];
  /* What runs on common random numbers share. */
  double steps;
  uint64_t seed;
  int burn_in;
  bool slow;
  fp_estimate growth; /* from the last run */
  fp_root root;
} problem;

/* The eigenvectors of the expected population's mean rates. */
static void choose_weights(problem *p) {
  const fp_rates *rates = p->process.rates;
  const size_t k = rates->stages, count = rates->environments, n = k * count;
  const void *mark = p->host->mark();
  double *whole = FP_NEW(p->host, double, n *n),
         *own = FP_NEW(p->host, double, k *k), shift = 0, root;
  for (size_t e = 0; e < count; e++) {
    const double *block = p->means + fp_block_size(rates) * e;
    fp_net_rates(rates, block, p->process.weight, own);
    for (size_t j = 0; j < k; j++) {
      double *column = whole + n * (k * e + j);
      memcpy(column + k * e, own + k * j, k * sizeof(double));
      for (size_t to = 0; to < count; to++)
        column[k * to + j] += fp_switching(rates, block)[to];
      fp_divide(n, p->share[e], column);
      shift = fmax(shift, -column[k * e + j]);
    }
  }
  for (size_t i = 0; i < n; i++)
    whole[i + n * i] += shift;
  const bool found =
      fp_perron(p->host, (int)n, whole, &root, p->typical, p->value) == FP_OK;
  for (size_t i = 0; i < n; i++) {
    p->typical[i] = found ? fmax(p->typical[i], 1e-60) : 1;
    p->value[i] = found && !p->request->plain ? fmax(p->value[i], 1e-60) : 1;
  }
  p->host->release(mark);
}

static double drift(const problem *p, int e, const double *block,
                    const double *x) {
  const fp_rates *rates = p->process.rates;
  const size_t k = rates->stages;
  const double *v = p->value + k * e, *switching = fp_switching(rates, block),
               now = fp_dot(k, v, x);
  double change = 0;
  for (size_t j = 0; j < k; j++)
    change += x[j] * (p->process.weight * fp_dot(k, v, block + k * j) -
                      fp_dot(k, v, block + k * (k + j)));
  change /= now;
  for (int to = 0; to < rates->environments; to++)
    if (to != e && switching[to] > 0)
      change += switching[to] * log(fp_dot(k, p->value + k * to, x) / now);
  return change;
}

static double control(const problem *p, int e, const double *block) {
  return p->request->plain
             ? 0
             : drift(p, e, block,
                     p->typical + (size_t)p->process.rates->stages * e);
}

static void follow(fp_host *host, problem *p, int task, int64_t first,
                   int64_t rounds) {
  fp_switching_path *path = p->path[task];
  double sum = 0;
  for (int64_t event = first; event < first + rounds; event++) {
    fp_path_advance(host, path, INFINITY);
    if (event >= p->burn_in)
      sum += drift(p, path->environment, path->block, path->x) -
             control(p, path->environment, path->block);
    fp_path_switch(path);
  }
  p->sum[task] += sum;
}

static void follow_in_thread(void *data, int task, int64_t first,
                             int64_t rounds) {
  follow(NULL, data, task, first, rounds);
}

/* A thread cannot be interrupted between two events, so events that may take
 * seconds stay out of threads. Stiff rates make the cost cubic in the stages.
 */
static void run_events(problem *p, int paths, int64_t events, double cost) {
  const double worst = cost * (1 + p->process.rates->stages / 3.0);
  if (worst < 4e9) {
    fp_run_tasks(p->host, paths, events, worst, follow_in_thread, p);
    return;
  }
  for (int i = 0; i < paths; i++) {
    for (int64_t event = 0; event < events; event++) {
      follow(p->host, p, i, event, 1);
      p->host->poll(p->host, (i + (event + 1.0) / (double)events) / paths);
    }
  }
}

static void start_path(const problem *p, int which, uint64_t stream,
                       const double *x) {
  uint64_t seed = fp_substream(p->seed, stream);
  const double phase = fp_random_unit(&seed) * fp_period(p->process.rates);
  fp_path_start(p->host, p->path[which], fp_random_bits(&seed), phase, -1, x);
}

/* The events after which twins under the same switches agree to 1e-8. */
static void fit_burn_in(problem *p, double cost) {
  const int k = p->process.rates->stages;
  double *other = FP_NEW(p->host, double, k), gap = 1;
  uint64_t seed = p->seed;
  for (int twin = 0; twin < TWINS; twin++) {
    for (int i = 0; i < k; i++)
      other[i] = p->typical[i] * (0.05 + fp_random_unit(&seed));
    start_path(p, 2 * twin, PATHS + twin, p->typical);
    start_path(p, 2 * twin + 1, PATHS + twin, other);
  }
  for (p->burn_in = 0;
       gap > 1e-8 && (p->burn_in < 200 || p->burn_in * cost < 1e9);) {
    const int more = 2 + p->burn_in / 4;
    p->burn_in += more;
    run_events(p, 2 * TWINS, more, cost);
    gap = 0;
    for (int twin = 0; twin < TWINS; twin++) {
      const double *x = p->path[2 * twin]->x, *y = p->path[2 * twin + 1]->x;
      for (int i = 0; i < k; i++)
        gap += fabs(x[i] - y[i]) / (x[i] + y[i] + 1e-200) / TWINS;
    }
  }
  p->slow = gap > 1e-4;
  if (p->steps == p->request->steps) /* not for a first guess at R0 */
    p->burn_in = fp_shared_burn_in(p->request, p->burn_in);
}

/* Growth with births divided by exp(x). */
static fp_status simulate(void *data, double x, fp_point *point) {
  problem *p = data;
  const fp_rates *rates = p->process.rates;
  const double cost = fp_path_cost(&p->process, 1 / p->process.event_rate);
  p->process.weight = exp(-x);
  choose_weights(p);
  if (p->burn_in == 0)
    fit_burn_in(p, cost);
  for (int i = 0; i < PATHS; i++) {
    start_path(p, i, i, p->typical);
    p->sum[i] = 0;
  }
  const double each = ceil(p->steps / PATHS);
  run_events(p, PATHS, p->burn_in + (int64_t)each, cost);
  fp_divide(PATHS, each, p->sum);
  p->growth = fp_estimate_of(PATHS, p->sum, each * PATHS);
  p->growth.se = fmax(p->growth.se, FP_LEAST_SE);
  p->growth.cost = cost;
  p->growth.burn_in = p->burn_in;
  p->growth.caveats = p->slow ? FP_SLOW_START : 0;
  for (int e = 0; e < rates->environments; e++)
    p->growth.value += control(p, e, p->means + fp_block_size(rates) * e);
  for (int i = 0; i < PATHS; i++)
    p->growth.caveats |= p->path[i]->near_underflow ? FP_UNDERFLOW : 0;
  *point = (fp_point){p->growth.value, NAN, 0.03 * p->growth.se};
  return isfinite(point->value) ? FP_OK : FP_RANGE;
}

static void plan_run(problem *p, double steps) {
  p->steps = steps;
  p->seed = fp_substream(p->seed, 2 * PATHS);
  p->burn_in = 0;
}

static fp_status estimate_with(void *data, int candidate, double steps,
                               fp_estimate *estimate) {
  problem *p = data;
  (void)candidate;
  if (!p->r0) {
    fp_point point;
    plan_run(p, steps);
    FP_TRY(simulate(p, 0, &point));
    *estimate = p->growth;
    return FP_OK;
  }
  if (estimate->steps == 0) {
    plan_run(p, fmin(steps / 16, 1e5));
    FP_TRY(fp_find_root(simulate, p, false, &p->root));
  }
  plan_run(p, steps);
  FP_TRY(fp_find_root(simulate, p, false, &p->root));
  *estimate = p->growth;
  estimate->value = exp(p->root.x);
  estimate->se = estimate->value * p->growth.se / -p->root.slope;
  return FP_OK;
}

fp_status fp_switching_solve(fp_host *host, const fp_process *process,
                             const double *share, const double *means,
                             const fp_request *request, bool r0,
                             fp_estimate *estimate) {
  const fp_rates *rates = process->rates;
  const size_t n = (size_t)rates->stages * rates->environments;
  problem p = {.host = host,
               .process = *process,
               .share = share,
               .means = means,
               .request = request,
               .r0 = r0,
               .value = FP_NEW(host, double, n),
               .typical = FP_NEW(host, double, n),
               .seed = request->seed,
               .root = {0, NAN}};
  for (int i = 0; i < PATHS; i++)
    p.path[i] = fp_path_new(host, &p.process);
  double events_per_spell = 1; /* of the environment that begins least often */
  for (int e = 0; e < rates->environments; e++)
    events_per_spell =
        fmax(events_per_spell,
             process->event_rate /
                 -fp_switching(rates, means + fp_block_size(rates) * e)[e]);
  const double first =
      fmin(fmax(16384, fmin(400 * events_per_spell, 1e7)), request->max_steps);
  int which;
  FP_TRY(fp_estimate_largest(host, request,
                             request->steps > 0 ? request->steps : first, 1,
                             estimate_with, &p, estimate, &which));
  estimate->caveats |= estimate->steps < 10 * events_per_spell ? FP_UNSEEN : 0;
  return FP_OK;
}
