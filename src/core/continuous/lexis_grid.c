#include "lexis_grid.h"

#include <math.h>

#include "../linear/dense.h"

typedef struct {
  fp_host *host;
  const fp_lexis *grid;
  bool r0;
  int lags;
  double unit;    /* of the root finder's steps: a generation, for growth */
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
                     1,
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
 * With `pattern`, it only says where there are births.
 */
static void sweep(const problem *p, bool left, bool pattern, double *b) {
  const int m = p->grid->times;
  for (int s = 0; s < m; s++) {
    const int t = left ? m - 1 - s : s;
    double sum = 0;
    for (int lag = 0; lag < p->lags; lag++) {
      const int other = left ? (t + lag) % m : earlier(m, t, lag);
      sum += p->kernel[lag + (size_t)p->lags * (left ? other : t)] * b[other];
    }
    b[t] = pattern ? sum > 0 : sum;
  }
}

/* Whether some season of birth leads to births for ever. */
static bool persists(const problem *p) {
  const int m = p->grid->times;
  fp_fill(m, 1, p->before);
  for (double count = m, last = m + 1; count > 0 && count < last;) {
    sweep(p, false, true, p->before);
    last = count;
    count = fp_sum(m, p->before);
    fp_tick(p->host, (double)m * p->lags);
  }
  return fp_sum(m, p->before) > 0;
}

/* Sweeps until births repeat up to a factor, which is 1 exactly when the
 * kernel's spectral radius is. If that is slow, some of the old births are
 * kept, to damp waves. */
static fp_status settle(const problem *p, bool left, double *b,
                        double *factor) {
  const int m = p->grid->times;
  const double cost = (double)m * p->lags + 1e4;
  *factor = 0;
  for (int round = 0; round * cost < 3e10; round++) {
    const double last = *factor, kept = round < 20 ? 0 : 0.2;
    memcpy(p->before, b, m * sizeof(double));
    sweep(p, left, false, b);
    *factor = fp_normalise(m, b);
    if (!(*factor > 0 && isfinite(*factor)))
      return FP_RANGE;
    double change = fabs(last / *factor - 1);
    for (int t = 0; t < m; t++) {
      change += fabs(b[t] - p->before[t]);
      b[t] += kept * (p->before[t] - b[t]);
    }
    if (change < 1e-12 + 1e-15 * m)
      return FP_OK;
    fp_tick(p->host, cost);
  }
  return FP_NO_CONVERGENCE;
}

static fp_status log_factor(void *data, double root, fp_point *point) {
  const problem *p = data;
  double factor;
  set_kernel(p, root / p->unit);
  FP_TRY(settle(p, false, p->births, &factor));
  point->value = log(factor);
  point->noise = 1e-11 + 1e-14 * p->grid->times;
  return FP_OK;
}

/* The renewal equation with the kernel averaged over the seasons. It is cheap,
 * and never overflows within a period. `births` holds its terms by age. */
typedef struct {
  const problem *whole;
  const double *births;
} averaged;

static fp_status log_mean_factor(void *data, double root, fp_point *point) {
  const averaged *a = data;
  const double rate = root / a->whole->unit * a->whole->grid->step;
  double sum = a->births[0];
  for (int x = 1; x < a->whole->grid->ages; x++)
    sum += fp_times(a->births[x], exp(-rate * x));
  point->value = log(sum);
  point->noise = 1e-6;
  return FP_OK;
}

/* Sets the unit and, unless there is one, the first guess. */
static fp_status prepare_root(problem *p, fp_root *root) {
  const fp_lexis *grid = p->grid;
  double *births = FP_NEW(p->host, double, grid->ages), moment = 0;
  for (int x = 0; x < grid->ages; x++) {
    for (int t = 0; t < grid->times; t++)
      births[x] += grid->fertility[t + (size_t)grid->times * x] *
                   reaching(p, 0, t, x) * grid->step / grid->times;
    moment += births[x] * (x + 0.5) * grid->step;
  }
  const double total = fp_sum(grid->ages, births);
  p->unit = p->r0 ? 1 : moment / total;
  if (isfinite(root->x)) {
    root->x *= p->unit;
    return FP_OK;
  }
  fp_root mean = {log(total), NAN};
  if (!p->r0)
    FP_TRY(fp_find_root(log_mean_factor, &(averaged){p, births}, false, &mean));
  root->x = mean.x;
  return FP_OK;
}

fp_status fp_lexis_solve(fp_host *host, const fp_lexis *grid, bool r0,
                         fp_root *root) {
  problem p = problem_new(host, grid, r0);
  set_kernel(&p, 0);
  if (!persists(&p)) {
    root->x = -INFINITY;
    return FP_OK;
  }
  FP_TRY(prepare_root(&p, root));
  FP_TRY(fp_find_root(log_factor, &p, false, root));
  root->x /= p.unit;
  return FP_OK;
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
