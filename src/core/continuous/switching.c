/* For any positive weights v(e), growth is the long-run mean of the expected
 * rate of change of log v(e) . x, and the times of events sample that without
 * bias. With reproductive values as weights, the rate depends little on the
 * structure x. Its value at a typical x is a control variate: it is subtracted,
 * and its known mean is added back. */
#include "switching.h"

#include <limits.h>
#include <math.h>

#include "../base/parallel.h"

#include "../linear/dense.h"
#include "../linear/perron.h"

enum { PATHS = 64, TWINS = 8 };

typedef struct {
  fp_host *host;
  fp_process process;
  const double *share, *means;
  const fp_request *request;
  double events_per_spell; /* of the environment that begins least often */
  double *value, *typical; /* by environment */
  fp_switching_path *path[PATHS];
  double sum[PATHS];
  /* What runs on common random numbers share. */
  double steps;
  uint64_t seed;
  int burn_in;
  bool slow;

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

static double event_cost(const problem *p) {
  return fp_path_cost(&p->process, 1 / p->process.event_rate);
}

/* A thread cannot be interrupted between two events, so events that may take
 * seconds stay out of threads. Stiff rates make the cost cubic in the stages.
 */
static void run_events(problem *p, int paths, int64_t events) {
  const double worst = event_cost(p) * (1 + p->process.rates->stages / 3.0);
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

/* Returns the mean over twins of their summed relative differences. */
static double advance_twins(void *data, int events) {
  problem *p = data;
  run_events(p, 2 * TWINS, events);
  double gap = 0;
  for (int twin = 0; twin < TWINS; twin++) {
    const double *x = p->path[2 * twin]->x, *y = p->path[2 * twin + 1]->x;
    for (int i = 0; i < p->process.rates->stages; i++)
      gap += fabs(x[i] - y[i]) / (x[i] + y[i] + 1e-200) / TWINS;
  }
  return gap;
}

static void fit_burn_in(problem *p) {
  const int k = p->process.rates->stages;
  double *other = FP_NEW(p->host, double, k);
  uint64_t seed = p->seed;
  for (int twin = 0; twin < TWINS; twin++) {
    for (int i = 0; i < k; i++)
      other[i] = p->typical[i] * (0.05 + fp_random_unit(&seed));
    start_path(p, 2 * twin, PATHS + twin, p->typical);
    start_path(p, 2 * twin + 1, PATHS + twin, other);
  }
  p->burn_in = INT_MAX; /* the twins take no samples */
  const double cost = event_cost(p);
  const fp_burn_in found =
      fp_find_burn_in(p->request, (fp_twins){advance_twins, p, 1, cost,
                                             fmax(200, 1e9 / cost), false});
  p->burn_in = found.steps;
  p->slow = found.slow;
}

static void plan_runs(void *data, fp_driver *driver) {
  problem *p = data;
  const double first = fmax(16384, fmin(400 * p->events_per_spell, 1e7));
  p->steps = driver->steps > 0       ? driver->steps
             : p->request->steps > 0 ? p->request->steps
                                     : fmin(first, p->request->max_steps);
  p->seed = fp_substream(p->seed, 2 * PATHS);
  p->process.weight = driver->birth_weight;
  choose_weights(p);
  fit_burn_in(p);
  if (driver->purpose == FP_PILOT_RUN)
    p->steps = fmin(p->steps / 16, 1e5);
  else
    p->burn_in = fp_shared_burn_in(p->request, p->burn_in);
}

static fp_status run_paths(void *data, const fp_driver *driver,
                           fp_estimate *growth) {
  problem *p = data;
  const fp_rates *rates = p->process.rates;
  if (p->process.weight != driver->birth_weight) {
    p->process.weight = driver->birth_weight;
    choose_weights(p);
  }
  for (int i = 0; i < PATHS; i++) {
    start_path(p, i, i, p->typical);
    p->sum[i] = 0;
  }
  const double each = ceil(p->steps / PATHS);
  run_events(p, PATHS, p->burn_in + (int64_t)each);
  fp_divide(PATHS, each, p->sum);
  *growth = fp_estimate_of(PATHS, p->sum, each * PATHS);
  growth->cost = event_cost(p);
  growth->burn_in = p->burn_in;
  growth->caveats = p->slow ? FP_SLOW_START : 0;
  for (int e = 0; e < rates->environments; e++)
    growth->value += control(p, e, p->means + fp_block_size(rates) * e);
  for (int i = 0; i < PATHS; i++)
    growth->caveats |= p->path[i]->near_underflow ? FP_UNDERFLOW : 0;
  return isfinite(growth->value) ? FP_OK : FP_RANGE;
}

static bool too_short(const void *data, const fp_driver *driver,
                      const fp_estimate *growth) {
  const problem *p = data;
  (void)driver;
  return growth->steps < 10 * p->events_per_spell;
}

fp_status fp_switching_solve(fp_driver *driver, const fp_process *process,
                             const double *share, const double *means,
                             bool r0) {
  const fp_rates *rates = process->rates;
  const size_t n = (size_t)rates->stages * rates->environments;
  problem p = {.host = driver->host,
               .process = *process,
               .share = share,
               .means = means,
               .request = driver->request,
               .events_per_spell = 1,
               .value = FP_NEW(driver->host, double, n),
               .typical = FP_NEW(driver->host, double, n),
               .seed = driver->request->seed};
  for (int i = 0; i < PATHS; i++)
    p.path[i] = fp_path_new(driver->host, &p.process);
  for (int e = 0; e < rates->environments; e++) {
    const double entry_rate =
        -fp_switching(rates, means + fp_block_size(rates) * e)[e];
    p.events_per_spell =
        fmax(p.events_per_spell, process->event_rate / entry_rate);
  }
  const fp_simulator simulator = {plan_runs, run_paths, too_short, &p, 1};
  return r0 ? fp_drive_r0(driver, &simulator)
            : fp_drive_growth(driver, &simulator, 1);
}
