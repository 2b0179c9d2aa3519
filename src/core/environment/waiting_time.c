#include "waiting_time.h"

#include <float.h>
#include <math.h>

#include "../linear/dense.h"
#include "living_moves.h"

enum { QUICK_DENSE = 500, MOST_DENSE = 2000 };

/* Each state's chance of death within a year, and the steps lived in it. */
static void year_ahead(const fp_automaton *a, double *death, double *lived) {
  for (int q = 0; q < a->count; q++) {
    death[q] = lived[q] = 0;
    for (int e = 0; e < a->chain->count; e++) {
      const int to = fp_automaton_next(a, q, e);
      const double chance = fp_automaton_chance(a, q, e);
      death[q] += to < 0 ? chance : 0;
      lived[q] += chance * (to < 0 ? -to : a->seasons);
    }
  }
}

/* As in fp_chain_stationary(), each pivot is the sum of the ways out. Spoils
 * `death` and `wait`, which comes in as the steps lived in a year. */
static double by_elimination(fp_host *host, const fp_automaton *a,
                             const double *start, double *death, double *wait) {
  const size_t n = a->count;
  double *p = FP_NEW(host, double, n *n); /* [to + n * from] */
  for (int q = 0; q < a->count; q++)
    for (int e = 0; e < a->chain->count; e++)
      if (fp_automaton_next(a, q, e) >= 0)
        p[fp_automaton_next(a, q, e) + n * q] += fp_automaton_chance(a, q, e);
  for (size_t last = n; last-- > 0;) {
    double *onward = p + n * last;
    const double leaving = death[last] + fp_sum(last, onward);
    if (leaving < DBL_MIN)
      return INFINITY;
    fp_divide(last, leaving, onward);
    death[last] /= leaving;
    wait[last] /= leaving;
    for (size_t i = 0; i < last; i++) {
      const double into = p[last + n * i];
      if (into == 0)
        continue;
      for (size_t j = 0; j < last; j++)
        p[j + n * i] += into * onward[j];
      death[i] += into * death[last];
      wait[i] += into * wait[last];
    }
    fp_tick(host, (double)(last * last));
  }
  double mean = 0;
  for (size_t i = 0; i < n; i++) {
    for (size_t j = 0; j < i; j++)
      wait[i] += fp_times(p[j + n * i], wait[j]);
    mean += fp_times(start[i], wait[i]);
  }
  return mean;
}

/* Follows the survivors until no state's share still rises and the hazard is
 * steady; the rest is a geometric series. A fifth of them stay in their state
 * in each round, which damps cycles. Returns NAN if they do not settle. */
static double by_iteration(fp_host *host, const fp_automaton *a,
                           const double *start, const double *death,
                           const double *lived) {
  const size_t n = a->count;
  int *all = FP_NEW(host, int, n);
  for (int q = 0; q < a->count; q++)
    all[q] = q;
  const fp_living_moves moves = fp_living_moves_among(host, a, a->count, all);
  const double cost = (double)moves.count + 2.0 * n, moving = 0.8;
  double *now = FP_NEW(host, double, n), *next = FP_NEW(host, double, n);
  double alive = 1, wait = 0, hazard = fp_dot(n, start, death);
  double year = fp_dot(n, start, lived);
  memcpy(now, start, n * sizeof(double));
  for (double spent = 0; spent < 1e9; spent += cost) {
    const double shrink = 1 / (1 - moving * hazard);
    for (size_t m = 0; m < moves.count; m++)
      next[moves.move[m].to] += now[moves.move[m].from] * moves.move[m].chance;
    double total = 0, next_hazard = 0, next_year = 0;
    bool rising = false;
    for (size_t q = 0; q < n; q++) {
      const double share = shrink * (moving * next[q] + (1 - moving) * now[q]);
      rising |= share > now[q] * (1 + 1e-11);
      total += share;
      next_hazard += share * death[q];
      next_year += share * lived[q];
      now[q] = share;
      next[q] = 0;
    }
    next_hazard /= total;
    if ((!rising && next_hazard >= hazard * (1 - 1e-11)) || alive < 1e-200)
      return wait + alive * year / hazard;
    wait += moving * alive * year;
    alive /= shrink;
    hazard = next_hazard;
    year = next_year / total;
    fp_tick(host, cost);
  }
  return NAN;
}

double fp_waiting_time(fp_host *host, const fp_automaton *a) {
  const size_t n = a->count;
  if (n == 0)
    return NAN;
  const void *mark = host->mark();
  double *start = FP_NEW(host, double, 3 * n), *death = start + n;
  double *lived = death + n;
  for (int s = 0; s < fp_states(a->chain); s++)
    start[a->start[s]] += fp_state_share(a->chain, s);
  year_ahead(a, death, lived);
  double wait =
      n > QUICK_DENSE ? by_iteration(host, a, start, death, lived) : NAN;
  if (isnan(wait) && n <= MOST_DENSE)
    wait = by_elimination(host, a, start, death, lived);
  host->release(mark);
  return wait > DBL_MAX ? DBL_MAX : wait;
}
