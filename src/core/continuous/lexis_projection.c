#include "lexis_projection.h"

#include <math.h>

#include "../base/wide_number.h"

/* `alive[x]` were born x steps before step `now`, and are counted at its start;
 * or at birth, for x = 0. */
typedef struct {
  const fp_lexis *grid;
  const fp_lexis_run *run;
  int now;
  fp_wide *alive;
} cohorts;

static fp_wide times(fp_wide x, double factor) {
  const fp_wide by = fp_widen(factor, x.shift);
  return fp_widen(x.digits * by.digits, by.shift);
}

/* The cell of lag x, some steps from now. */
static size_t cell(const cohorts *c, int later, int x) {
  const int m = c->grid->times;
  return (c->run->first + c->now + later + m) % m + (size_t)m * x;
}

static double hazard(const cohorts *c, int later, int x) {
  return c->grid->step * c->grid->mortality[cell(c, later, x)];
}

/* The founders who were born between two times. */
static double founders(const fp_lexis_run *run, double from, double to) {
  double sum = 0;
  for (int j = 0; j < run->classes; j++) {
    const double *ends = run->bounds + j,
                 width = fmin(ends[1], -from) - fmax(ends[0], -to);
    if (width > 1e-9)
      sum += run->initial[j] * fmin(width / (ends[1] - ends[0]), 1);
  }
  return sum;
}

/* Those born in a step breed in it too, which sums to a geometric series. */
static void give_birth(const cohorts *c) {
  fp_wide births = fp_widen(0, 0);
  for (int x = c->grid->ages - 1; x >= 0; x--) {
    const double rate = c->grid->step * c->grid->fertility[cell(c, 0, x)],
                 each = rate > 0 ? rate * exp(-hazard(c, 0, x) / 2) : 0;
    if (x == 0)
      c->alive[0] = times(births, 1 / fmax(1 - each, 1e-3));
    else if (each > 0)
      births = fp_wide_add(births, times(c->alive[x], each));
  }
}

static void grow_older(cohorts *c) {
  for (int x = c->grid->ages - 1; x > 0; x--)
    c->alive[x] = times(c->alive[x - 1], exp(-hazard(c, 0, x - 1)));
  c->now++;
}

static double snapped(double time) {
  return fabs(time - round(time)) < 1e-7 ? round(time) : time;
}

/* Half the second difference of the cohorts' sizes about lag x, not counting
 * founders. */
static fp_wide unevenness(const cohorts *c, int x) {
  const int last = c->now < c->grid->ages - 1 ? c->now : c->grid->ages - 1;
  if (last < 2 || c->alive[x].digits == 0)
    return times(c->alive[x], 0.5);
  const int middle = x < 1 ? 1 : x < last ? x : last - 1;
  double size[3];
  for (int i = 0; i < 3; i++)
    size[i] = exp(fmin(
        fp_wide_log(c->alive[middle - 1 + i]) - fp_wide_log(c->alive[x]), 2));
  return times(c->alive[x], fmin(fabs(size[0] - 2 * size[1] + size[2]) / 2, 1));
}

/* Those born between two times who are alive a `part` of the way through the
 * step. */
static void count(const cohorts *c, double from, double to, double part,
                  double *number, double *cut_error) {
  fp_wide sum = fp_widen(0, 0), error = sum;
  for (int born = (int)fmax(floor(from), c->now + 1 - c->grid->ages);
       born < to && born <= c->now; born++) {
    const int x = c->now - born;
    const double early = fmax(from, born), late = fmin(to, born + 1);
    double share = late - early;
    if (share < 1 && born >= 0)
      error = fp_wide_add(error, unevenness(c, x));
    if (share < 1 && born < 0 && c->alive[x].digits > 0)
      share = founders(c->run, early, late) / founders(c->run, born, born + 1);
    const fp_wide left =
        times(c->alive[x], share * exp(-part * hazard(c, 0, x)));
    sum = fp_wide_add(sum, left);
    if (part > 0) {
      const double bend =
          hazard(c, -1, x) - 2 * hazard(c, 0, x) + hazard(c, 1, x);
      error = fp_wide_add(error, times(left, fmin(fabs(bend) / 2, 10)));
    }
  }
  *number = fp_wide_log(sum);
  *cut_error = fp_wide_log(error);
}

void fp_lexis_project(fp_host *host, const fp_lexis *grid,
                      const fp_lexis_run *run, double *numbers,
                      double *cut_error) {
  cohorts c = {grid, run, 0, FP_NEW(host, fp_wide, grid->ages)};
  for (int x = 1; x < grid->ages; x++) {
    c.alive[x] = fp_widen(founders(run, -x, 1 - x), 0);
    fp_tick(host, 10.0 * run->classes);
  }
  give_birth(&c);
  for (int report = 0; report < run->reports; report++) {
    const double time = snapped(report * run->interval);
    while (c.now + 1 <= time) {
      grow_older(&c);
      give_birth(&c);
      fp_tick(host, 100.0 * grid->ages);
    }
    for (int j = 0; j < run->classes; j++) {
      count(&c, snapped(time - run->bounds[j + 1]),
            snapped(time - run->bounds[j]), time - c.now, numbers++,
            cut_error++);
      fp_tick(host, 100.0 * grid->ages / run->classes + 40.0 * run->classes);
    }
  }
}
