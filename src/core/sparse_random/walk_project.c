#include "walk_project.h"

#include "../base/parallel.h"

static int matrix_at(const fp_walk_futures *run, size_t replicate, int time) {
  const int seasons = run->walk->seasons, step = run->first_season + time;
  return step % seasons +
         seasons * run->path[step / seasons + run->years * replicate];
}

void fp_walk_stages(fp_host *host, const fp_walk_futures *run, fp_output *out) {
  const fp_sparse_random *walk = run->walk;
  fp_wide *now = FP_NEW(host, fp_wide, walk->widest),
          *next = FP_NEW(host, fp_wide, walk->widest);
  for (int r = 0; r < run->replicates; r++) {
    for (int i = 0; i < walk->size[run->first_season]; i++)
      now[i] = fp_widen(run->initial[i], 0);
    fp_wide_write(out, walk->size[run->first_season], now);
    for (int time = 0; time < run->steps; time++) {
      const int m = matrix_at(run, r, time);
      const int rows = walk->size[m % walk->seasons + 1];
      memset(next, 0, rows * sizeof(fp_wide));
      for (int n = walk->first[m]; n < walk->first[m + 1]; n++)
        fp_wide_apply(1, 1, walk->value + n, now + walk->from[n],
                      next + walk->to[n]);
      fp_wide_write(out, rows, next);
      memcpy(now, next, rows * sizeof(fp_wide));
      fp_tick(host, 8.0 * (walk->first[m + 1] - walk->first[m] + rows));
    }
  }
}

/* The numbers are x exp(log_size). */
typedef struct {
  double *x, *next, log_size;
  int scheduled;
  bool faint;
} future;

typedef struct {
  const fp_walk_futures *run;
  const double **weight; /* by season */
  double *log_total;
  int tasks;
  future **futures;
} totals;

static void apply_events(const fp_walk_futures *run, future *f, int time,
                         int k) {
  if (f->scheduled == run->events || run->time[f->scheduled] != time)
    return;
  const double log_unit = fmax(f->log_size, 0),
               scale = exp(f->log_size - log_unit);
  for (int i = 0; i < k; i++)
    f->x[i] *= scale;
  for (int *n = &f->scheduled; *n < run->events && run->time[*n] == time;
       ++*n) {
    double *x = f->x + run->stage[*n];
    const double left = *x + run->amount[*n] * exp(-log_unit);
    *x = left > 1e-13 * *x ? left : 0; /* not what rounding leaves */
  }
  f->log_size = log_unit + log(fp_unrolled_normalise(k, f->x));
}

/* A round is one time of one replicate. */
static void advance(void *data, int task, int64_t first, int64_t rounds) {
  const totals *all = data;
  const fp_walk_futures *run = all->run;
  const fp_sparse_random *walk = run->walk;
  future *f = all->futures[task];
  for (int64_t round = first; round < first + rounds; round++) {
    const int64_t r = task + all->tasks * (round / (run->steps + 1));
    const int time = (int)(round % (run->steps + 1));
    const int t = (run->first_season + time) % walk->seasons, k = walk->size[t];
    if (r >= run->replicates)
      return;
    double *x = f->next;
    if (time == 0) {
      memcpy(x, run->initial, k * sizeof(double));
      f->log_size = log(fp_unrolled_normalise(k, x));
      f->scheduled = 0;
    } else {
      f->log_size +=
          log(fp_sparse_forward(walk, matrix_at(run, r, time - 1), f->x, x));
    }
    f->next = f->x;
    f->x = x;
    apply_events(run, f, time, k);
    const double counted = fp_unrolled_dot(k, all->weight[t], x);
    f->faint |= !(f->log_size < INFINITY) || (counted > 0 && counted < 1e-250);
    all->log_total[time + (run->steps + 1) * r] = f->log_size + log(counted);
  }
}

fp_status fp_walk_totals(fp_host *host, const fp_walk_futures *run,
                         const double *weight, double *log_total) {
  const fp_sparse_random *walk = run->walk;
  const int tasks = (int)fmin(host->threads, fmin(16, run->replicates));
  totals all = {run, FP_NEW(host, const double *, walk->seasons), log_total,
                tasks, FP_NEW(host, future *, tasks)};
  for (int t = 0; t < walk->seasons; weight += walk->size[t++])
    all.weight[t] = weight;
  for (int i = 0; i < tasks; i++) {
    future *f = all.futures[i] = fp_allocate_lines(host, 1, sizeof(future));
    f->x = fp_allocate_lines(host, 2 * (size_t)walk->widest, sizeof(double));
    f->next = f->x + walk->widest;
  }
  const int64_t each = (run->replicates + tasks - 1) / tasks;
  fp_run_tasks(host, tasks, each * (run->steps + 1),
               4 * fp_sparse_random_cost(walk) / walk->seasons, advance, &all);
  for (int i = 0; i < tasks; i++)
    if (all.futures[i]->faint)
      return FP_RANGE;
  return FP_OK;
}
