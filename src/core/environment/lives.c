#include "lives.h"

#include <math.h>

#include "../linear/dense.h"

/* A vector over the stages and states at the boundary between years. */
static size_t boundary_size(const fp_lives *lives) {
  return (size_t)lives->survival->size[0] * lives->states;
}

fp_lives fp_lives_new(const fp_host *host, int years, const fp_cycle *survival,
                      const int *state, const double *weight, int states,
                      const double *transition) {
  fp_lives lives = {years, states, survival, state, weight, transition, NULL};
  lives.work = FP_NEW(host, double, 2 * boundary_size(&lives));
  return lives;
}

fp_lives fp_lives_thinned(const fp_host *host, const fp_lives *lives,
                          const double *kept) {
  fp_cycle *survival = FP_NEW(host, fp_cycle, lives->years);
  for (int e = 0; e < lives->years; e++) {
    const fp_cycle *old = lives->survival + e;
    survival[e] = *old;
    survival[e].matrix = FP_NEW(host, const double *, old->seasons);
    for (int t = 0; t < old->seasons; t++) {
      double *own = FP_NEW(host, double, fp_entries(old, t));
      for (size_t j = 0, at = 0; j < (size_t)old->size[t]; j++, kept++)
        for (int i = 0; i < old->size[t + 1]; i++, at++)
          own[at] = old->matrix[t][at] * *kept;
      survival[e].matrix[t] = own;
    }
  }
  fp_lives thinned = *lives;
  thinned.survival = survival;
  return thinned;
}

static size_t first_place(const fp_lives *lives, int t, int year) {
  return lives->survival->start[t] + (size_t)fp_nodes(lives->survival) * year;
}

static void survive(const fp_lives *lives, bool left, int t, int year,
                    const double *x, double *y) {
  const fp_cycle *own = lives->survival + year;
  fp_times_endless(own->size[t + 1], own->size[t], own->matrix[t], left, x, y);
}

static void add_times(size_t n, double weight, const double *x, double *y) {
  for (size_t i = 0; i < n && weight > 0; i++)
    y[i] += weight * x[i];
}

static void change_state(const fp_lives *lives, bool left, const double *x,
                         double *y) {
  const size_t k = lives->survival->size[0], states = lives->states;
  fp_fill(k * states, 0, y);
  for (size_t r = 0; r < states; r++)
    for (size_t s = 0; s < states; s++)
      add_times(k, lives->transition[s + states * r], x + k * (left ? r : s),
                y + k * (left ? s : r));
}

/* From places to the boundary between years: onwards from the last season or,
 * with `left`, back from the first. */
static void reach_boundary(const fp_lives *lives, bool left, const double *x) {
  const size_t k = lives->survival->size[0];
  const int last = lives->survival->seasons - 1;
  double *boundary = lives->work, *spare = boundary + boundary_size(lives);
  fp_fill(2 * boundary_size(lives), 0, boundary);
  for (int e = 0; e < lives->years; e++) {
    if (left) {
      add_times(k, lives->weight[e], x + first_place(lives, 0, e),
                spare + k * lives->state[e]);
    } else {
      survive(lives, false, last, e, x + first_place(lives, last, e), spare);
      add_times(k, 1, spare, boundary + k * lives->state[e]);
    }
  }
  if (left)
    change_state(lives, true, spare, boundary);
}

static void leave_turn(const fp_lives *lives, bool left, double *y) {
  const size_t k = lives->survival->size[0];
  const int last = lives->survival->seasons - 1;
  double *boundary = lives->work, *spare = boundary + boundary_size(lives);
  if (!left)
    change_state(lives, false, boundary, spare);
  for (int e = 0; e < lives->years; e++) {
    double *own = y + first_place(lives, left ? last : 0, e);
    if (left) {
      survive(lives, true, last, e, boundary + k * lives->state[e], own);
    } else {
      fp_fill(k, 0, own);
      add_times(k, lives->weight[e], spare + k * lives->state[e], own);
    }
  }
}

/* The step of season t, which writes one season of y. y may be x. */
static void step(const fp_lives *lives, bool left, int t, const double *x,
                 double *y) {
  if (t == lives->survival->seasons - 1) {
    reach_boundary(lives, left, x);
    leave_turn(lives, left, y);
    return;
  }
  for (int e = 0; e < lives->years; e++)
    survive(lives, left, t, e, x + first_place(lives, t + left, e),
            y + first_place(lives, t + !left, e));
}

void fp_lives_ahead(const fp_lives *lives, const double *x, double *y) {
  for (int t = 0; t < lives->survival->seasons; t++)
    step(lives, true, t, x, y);
}

/* The total of season t in x, at `value` each or at 1 if that is NULL. */
static double season_total(const fp_lives *lives, int t, const double *x,
                           const double *value) {
  double total = 0;
  for (int e = 0; e < lives->years; e++)
    for (int i = 0; i < lives->survival->size[t]; i++) {
      const size_t v = first_place(lives, t, e) + i;
      total += value ? fp_times(x[v], value[v]) : x[v];
    }
  return total;
}

int fp_follow_lives(fp_host *host, const fp_lives *lives, int first, double *x,
                    int count, const double *values, int ages, double least,
                    double *table) {
  const fp_cycle *shape = lives->survival;
  double log_alive = 0;
  for (int age = 0, t = first; age < ages; age++, table += 1 + count) {
    const double alive = season_total(lives, t, x, NULL);
    if (alive == 0)
      return age;
    for (int e = 0; e < lives->years; e++)
      fp_divide(shape->size[t], alive, x + first_place(lives, t, e));
    table[0] = log_alive += log(alive);
    for (int n = 0; n < count; n++)
      table[1 + n] = season_total(lives, t, x, values + fp_places(lives) * n);
    if (log_alive + log(table[1]) < log(least))
      return age + 1;
    step(lives, false, t, x, x);
    fp_tick(host, lives->years * (100 + 2.0 * fp_entries(shape, t)));
    t = fp_next_season(shape, t);
  }
  return ages;
}

fp_status fp_life_sums_new(fp_host *host, const fp_lives *lives,
                           fp_life_sums *sums) {
  sums->lives = lives;
  if (lives->years == 1)
    return fp_occupancy_new(host, lives->survival, &sums->single);
  const int k = lives->survival->size[0];
  const size_t entries = (size_t)k * k;
  double *mean = FP_NEW(host, double, entries * lives->states),
         *total = FP_NEW(host, double, lives->states);
  for (int e = 0; e < lives->years; e++) {
    const void *mark = host->mark();
    const fp_cycle *year = lives->survival + e;
    fp_product product = {.log_scale = 0};
    if (year->seasons > 1)
      FP_TRY(fp_cycle_product(host, year, 0, &product));
    add_times(entries, lives->weight[e] * exp(product.log_scale),
              year->seasons > 1 ? product.matrix : year->matrix[0],
              mean + entries * lives->state[e]);
    total[lives->state[e]] += lives->weight[e];
    host->release(mark);
    fp_tick(host, 100.0 + entries);
  }
  for (int s = 0; s < lives->states; s++) /* so that certain survival is 1 */
    fp_divide(entries, total[s], mean + entries * s);
  if (!fp_all_finite(entries * lives->states, mean))
    return FP_RANGE;
  sums->yearly =
      fp_switched_sum_new(host, k, lives->states, lives->transition, mean);
  return FP_OK;
}

/* Once through every kind of year from the boundary, adding b on the way. */
static void sweep(fp_host *host, const fp_lives *lives, bool left,
                  const double *b, double *x) {
  const int seasons = lives->survival->seasons;
  leave_turn(lives, left, x);
  for (int n = 0; n < seasons; n++) {
    const int t = left ? seasons - 1 - n : n;
    if (n > 0)
      step(lives, left, left ? t : t - 1, x, x);
    for (int e = 0; e < lives->years; e++)
      add_times(lives->survival->size[t], 1, b + first_place(lives, t, e),
                x + first_place(lives, t, e));
    fp_tick(host, 2.0 * lives->years * fp_entries(lives->survival, t));
  }
}

/* A first sweep, from an empty boundary, gives what one year brings to the
 * next. That is summed over all years, and a second sweep fills in the seasons.
 */
fp_status fp_life_sums_solve(fp_host *host, const fp_life_sums *sums, bool left,
                             const double *b, double *x) {
  const fp_lives *lives = sums->lives;
  if (lives->years == 1) {
    fp_occupancy_solve(host, &sums->single, left, b, x);
    return FP_OK;
  }
  fp_fill(boundary_size(lives), 0, lives->work);
  sweep(host, lives, left, b, x);
  reach_boundary(lives, left, x);
  FP_TRY(fp_switched_solve(host, &sums->yearly, left, lives->work));
  sweep(host, lives, left, b, x);
  return FP_OK;
}
