#include "switching_path.h"

#include <math.h>

#include "../base/rng.h"
#include "../linear/dense.h"
#include "../linear/exponential.h"

fp_switching_path *fp_path_new(const fp_host *host, const fp_process *process) {
  const size_t k = process->rates->stages,
               block = fp_block_size(process->rates);
  fp_switching_path *path =
      fp_allocate_lines(host, 1, sizeof(fp_switching_path));
  path->process = process;
  path->x = fp_allocate_lines(
      host, k + 2 * block + k * k + fp_exponential_room((int)k),
      sizeof(double));
  path->block = path->x + k;
  path->work = path->block + 2 * block;
  return path;
}

static void wait_for_event(fp_switching_path *path) {
  const double rate = path->process->event_rate;
  path->wait =
      rate > 0 ? -log1p(-fp_random_unit(&path->seed)) / rate : INFINITY;
}

void fp_path_switch(fp_switching_path *path) {
  const fp_rates *rates = path->process->rates;
  const double *switching = fp_switching(rates, path->block);
  double mark = path->process->event_rate * fp_random_unit(&path->seed);
  for (int to = 0, from = path->environment;
       to < rates->environments && mark >= 0; to++)
    if (to != from && (mark -= switching[to]) < 0)
      path->environment = to;
  wait_for_event(path);
}

void fp_path_start(fp_host *host, fp_switching_path *path, uint64_t seed,
                   double phase, int previous, const double *x) {
  const fp_process *process = path->process;
  const fp_rates *rates = process->rates;
  path->seed = seed;
  path->environment = previous < 0 ? 0 : previous;
  double mark = fp_random_unit(&path->seed);
  while (previous < 0 && path->environment < rates->environments - 1 &&
         (mark -= process->start[path->environment]) >= 0)
    path->environment++;
  wait_for_event(path);
  for (double time = path->wait; previous < 0 && time < phase;
       time += path->wait) {
    fp_rates_at(rates, path->environment, time, path->block);
    fp_path_switch(path);
    fp_tick(host, 200 + 20.0 * fp_block_size(rates));
  }
  wait_for_event(path);
  path->phase = phase;
  memcpy(path->x, x, rates->stages * sizeof(double));
  path->log_size = log(fp_normalise(rates->stages, path->x));
}

typedef struct {
  fp_host *host;
  fp_switching_path *path;
} advance;

static void grow(void *data, double length, const double *cells) {
  const advance *own = data;
  fp_switching_path *path = own->path;
  const int k = path->process->rates->stages;
  int occupied = 0;
  for (int i = 0; i < k; i++)
    occupied += path->x[i] > 0;
  fp_net_rates(path->process->rates, cells, path->process->weight, path->work);
  path->log_size += fp_exponential_apply(own->host, k, path->work, length,
                                         path->x, path->work + (size_t)k * k);
  for (int i = 0; i < k; i++)
    occupied -= path->x[i] > 1e-290;
  path->near_underflow |= occupied > 0;
  fp_tick(own->host, 500);
}

double fp_path_advance(fp_host *host, fp_switching_path *path, double time) {
  const fp_rates *rates = path->process->rates;
  time = fmin(time, path->wait);
  fp_visit_pieces(rates, path->environment, 1, path->phase, path->phase + time,
                  path->process->level, path->block, grow,
                  &(advance){host, path});
  path->phase = fmod(path->phase + time, fp_period(rates));
  path->wait -= time;
  if (path->wait == 0)
    fp_rates_at(rates, path->environment, path->phase, path->block);
  return time;
}

void fp_path_run(fp_host *host, fp_switching_path *path, double time) {
  const fp_rates *rates = path->process->rates;
  while (time > 0) {
    const double taken = fp_path_advance(
        host, path, rates->steady ? time : fmin(time, fp_period(rates)));
    if (path->wait == 0)
      fp_path_switch(path);
    time -= taken;
    fp_tick(host, 200.0 * rates->environments);
  }
}

void fp_path_add(fp_switching_path *path, int stage, double amount) {
  if (amount == 0)
    return;
  const int k = path->process->rates->stages;
  const double scale = fmax(path->log_size, amount > 0 ? log(amount) : -700);
  for (int i = 0; i < k; i++)
    path->x[i] *= exp(path->log_size - scale);
  const double change = copysign(exp(log(fabs(amount)) - scale), amount);
  path->x[stage] = fmax(0, path->x[stage] + change);
  path->log_size = scale + log(fp_normalise(k, path->x));
}

double fp_path_cost(const fp_process *process, double time) {
  const fp_rates *rates = process->rates;
  const double each = ldexp(16.0 + rates->panels, process->level + 1);
  const double pieces =
      rates->steady ? 1
                    : ldexp(2, process->level) + each * time / fp_period(rates);
  return pieces * (2000 + 100.0 * rates->stages * rates->stages) +
         200.0 * rates->environments;
}
