#include "lexis.h"

#include <math.h>

#include "dense.h"

typedef struct {
  fp_host *host;
  const fp_lexis *grid;
  bool r0;
  int lags;
  double *hazard; /* by cell: from birth to its middle */
  double
      *kernel; /* [lag + lags * t], with ages a period apart added together */
  double *births, *before;
} problem;

static int earlier(int times, int t, int lag) {
  return lag > t ? t + times - lag : t - lag;
}

static problem problem_new(fp_host *host, const fp_lexis *grid, bool r0) {
  const size_t m = grid->times;
  const int lags = grid->ages < grid->times ? grid->ages : grid->times;
  const problem p = {host,
                     grid,
                     r0,
                     lags,
                     FP_NEW(host, double, m * grid->ages),
                     FP_NEW(host, double, m *lags),
                     FP_NEW(host, double, m),
                     FP_NEW(host, double, m)};
  for (size_t x = 0; x < (size_t)grid->ages; x++) {
    for (int t = 0; t < grid->times; t++) {
      const size_t at = t + m * x,
                   last = x > 0 ? earlier(grid->times, t, 1) + m * (x - 1) : 0;
      p.hazard[at] =
          grid->step * grid->mortality[at] / 2 +
          (x > 0 ? p.hazard[last] + grid->step * grid->mortality[last] / 2 : 0);
    }
  }
  fp_fill(m, 1.0 / m, p.births);
  return p;
}

/* Survival to the middle of a cell, discounted for growth. */
static double reaching(const problem *p, double root, int t, int x) {
  return exp(-p->hazard[t + (size_t)p->grid->times * x] -
             (p->r0 ? 0 : root * x * p->grid->step));
}

static void set_kernel(const problem *p, double root) {
  const fp_lexis *grid = p->grid;
  const double weight = grid->step * (p->r0 ? exp(-root) : 1);
  fp_fill((size_t)grid->times * p->lags, 0, p->kernel);
  for (int x = 0; x < grid->ages; x++) {
    for (int t = 0; t < grid->times; t++) {
      const double fertility = grid->fertility[t + (size_t)grid->times * x];
      if (fertility > 0)
        p->kernel[x % grid->times + (size_t)p->lags * t] +=
            weight * fertility * reaching(p, root, t, x);
    }
    fp_tick(p->host, 20.0 * grid->times);
  }
}

/* One period of the renewal equation in place, or with `left` of its transpose.
 */
static void sweep(const problem *p, bool left, double *b) {
  const int m = p->grid->times;
  for (int s = 0; s < m; s++) {
    const int t = left ? m - 1 - s : s;
    double sum = 0;
    for (int lag = 0; lag < p->lags; lag++) {
      const int other = left ? (t + lag) % m : earlier(m, t, lag);
      sum += p->kernel[lag + (size_t)p->lags * (left ? other : t)] * b[other];
    }
    b[t] = sum;
  }
}

/* Sweeps until births repeat up to a factor, which is 1 exactly when the
 * kernel's spectral radius is. Some of the old births are kept, to damp waves.
 */
static fp_status settle(const problem *p, bool left, double *b,
                        double *factor) {
  const int m = p->grid->times;
  const double cost = (double)m * p->lags;
  for (double work = 0; work < 3e10; work += cost + 1e4) {
    memcpy(p->before, b, m * sizeof(double));
    sweep(p, left, b);
    *factor = fp_normalise(m, b);
    if (!(*factor > 0 && isfinite(*factor)))
      return *factor == 0 ? FP_DIES_OUT : FP_RANGE;
    double change = 0;
    for (int t = 0; t < m; t++) {
      change += fabs(b[t] - p->before[t]);
      b[t] = b[t] > 0 ? 0.8 * b[t] + 0.2 * p->before[t] : 0;
    }
    fp_normalise(m, b);
    if (change < 1e-12)
      return FP_OK;
    fp_tick(p->host, cost);
  }
  return FP_NO_CONVERGENCE;
}

static fp_status log_factor(void *data, double root, fp_point *point) {
  const problem *p = data;
  double factor;
  set_kernel(p, root);
  FP_TRY(settle(p, false, p->births, &factor));
  point->value = log(factor);
  point->noise = 1e-11;
  return FP_OK;
}

/* The root finder takes steps of order 1, so growth is found per lifetime. */
static fp_status log_factor_by_lifetime(void *data, double x, fp_point *point) {
  const problem *p = data;
  return log_factor(data, x / (p->grid->step * p->grid->ages), point);
}

fp_status fp_lexis_solve(fp_host *host, const fp_lexis *grid, bool r0,
                         fp_root *root) {
  problem p = problem_new(host, grid, r0);
  const double unit = r0 ? 1 : grid->step * grid->ages;
  root->x *= unit;
  const fp_status status =
      fp_find_root(r0 ? log_factor : log_factor_by_lifetime, &p, false, root);
  root->x = status == FP_DIES_OUT ? -INFINITY : root->x / unit;
  return status == FP_DIES_OUT ? FP_OK : status;
}

fp_status fp_lexis_state(fp_host *host, const fp_lexis *grid, bool r0,
                         double root, double *density, double *value,
                         double *newborn) {
  const problem p = problem_new(host, grid, r0);
  const size_t m = grid->times;
  const double weight = grid->step * (r0 ? exp(-root) : 1),
               rate = r0 ? 0 : root;
  double factor,
      *later = FP_NEW(host, double, m); /* the value at the end of a cell */
  set_kernel(&p, root);
  fp_fill(m, 1.0 / m, newborn);
  FP_TRY(settle(&p, false, p.births, &factor));
  FP_TRY(settle(&p, true, newborn, &factor));
  for (int x = grid->ages - 1; x >= 0; x--) {
    memcpy(p.before, later, m * sizeof(double));
    for (int t = 0; t < grid->times; t++) {
      const size_t at = t + m * x;
      const double half = exp(-grid->step * (grid->mortality[at] + rate) / 2);
      const double now = weight * grid->fertility[at] * newborn[t];
      density[at] = p.births[earlier(grid->times, t, x % grid->times)] *
                    reaching(&p, root, t, x);
      value[at] = now / 2 + half * p.before[t];
      later[earlier(grid->times, t, 1)] = half * (value[at] + now / 2);
    }
  }
  return fp_all_finite(m * grid->ages, density) &&
                 fp_all_finite(m * grid->ages, value)
             ? FP_OK
             : FP_RANGE;
}
