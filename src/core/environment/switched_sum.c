#include "switched_sum.h"

#include <float.h>
#include <math.h>

#include "../linear/dense.h"

enum { SMALL_BLOCK = 400, LARGEST_BLOCK = 5000, MOST_TERMS = 20000 };

/* A class of stages in every state. Its own vectors are indexed
 * [member + count * state]. */
typedef struct {
  const fp_switched_sum *sum;
  const int *stage;
  int number, count, size;
  bool left;
  double *whole, *term, *next, *endless, *own, *by_state;
} block;

void fp_times_endless(int rows, int cols, const double *a, bool left,
                      const double *x, double *y) {
  if (fp_all_finite(left ? rows : cols, x)) {
    (left ? fp_vector_times : fp_times_vector)(rows, cols, a, x, y);
    return;
  }
  fp_fill(left ? cols : rows, 0, y);
  for (int j = 0; j < cols; j++)
    for (int i = 0; i < rows; i++)
      y[left ? j : i] += fp_times(a[i + (size_t)rows * j], x[left ? i : j]);
}

fp_switched_sum fp_switched_sum_new(fp_host *host, int stages, int states,
                                    const double *transition,
                                    const double *matrix) {
  const size_t entries = (size_t)stages * stages;
  double *pattern = FP_NEW(host, double, entries);
  for (size_t at = 0; at < entries * states; at++)
    pattern[at % entries] += matrix[at] > 0;
  const fp_cycle any = fp_constant_cycle(host, stages, pattern);
  const fp_classes classes = fp_cycle_classes(host, &any);
  return (fp_switched_sum){stages,
                           states,
                           transition,
                           matrix,
                           classes,
                           FP_NEW(host, fp_occupancy *, classes.count),
                           FP_NEW(host, double, 8 * (size_t)stages * states)};
}

static const double *column_of(const block *b, int member, int state) {
  const size_t k = b->sum->stages;
  return b->sum->matrix + k * (b->stage[member] + k * state);
}

static size_t place_of(const block *b, int v) {
  return b->stage[v % b->count] + (size_t)b->sum->stages * (v / b->count);
}

/* own = the block's part of (whole W) */
static void pull(const block *b, const double *whole, double *own) {
  const int k = b->sum->stages, states = b->sum->states;
  double *ahead = b->by_state, *mixed = ahead + states;
  for (int j = 0; j < b->count; j++) {
    for (int r = 0; r < states; r++) {
      const double *column = column_of(b, j, r), *x = whole + (size_t)k * r;
      ahead[r] = fp_dot(k, column, x);
      if (isnan(ahead[r]))
        fp_times_endless(k, 1, column, true, x, ahead + r);
    }
    fp_times_endless(states, states, b->sum->transition, false, ahead, mixed);
    for (int s = 0; s < states; s++)
      own[j + b->count * s] = mixed[s];
  }
}

/* whole += W own */
static void push(const block *b, const double *own, double *whole) {
  const int k = b->sum->stages, states = b->sum->states;
  double *behind = b->by_state, *mixed = behind + states;
  for (int j = 0; j < b->count; j++) {
    for (int s = 0; s < states; s++)
      behind[s] = own[j + b->count * s];
    fp_times_endless(states, states, b->sum->transition, true, behind, mixed);
    for (int r = 0; r < states; r++) {
      const double *column = column_of(b, j, r), weight = mixed[r];
      for (int i = 0; i < k; i++)
        whole[i + (size_t)k * r] += column[i] > 0 ? column[i] * weight : 0;
    }
  }
}

/* The term that follows b->term, within the block. */
static void next_term(const block *b) {
  fp_fill((size_t)b->sum->stages * b->sum->states, 0, b->whole);
  if (b->left) {
    for (int v = 0; v < b->size; v++)
      b->whole[place_of(b, v)] = b->term[v];
    pull(b, b->whole, b->next);
    return;
  }
  push(b, b->term, b->whole);
  for (int v = 0; v < b->size; v++)
    b->next[v] = b->whole[place_of(b, v)];
}

/* Adds the next term to x, and all later ones if they are known well enough.
 * They shrink by factors between the least and greatest ratio of these two. */
static bool add_term(const block *b, double *x) {
  double least = INFINITY, most = 0, share = 0;
  for (int v = 0; v < b->size; v++) {
    x[v] += b->next[v];
    if (b->term[v] == 0 && b->next[v] == 0)
      continue;
    least = fmin(least, b->next[v] / b->term[v]);
    most = fmax(most, b->next[v] / b->term[v]);
    share = fmax(share, b->next[v] / x[v]);
  }
  if (share < 1e-17)
    return true;
  const double rounding = 64 * DBL_EPSILON, ratio = (least + most) / 2;
  const bool endless = least >= 1 - rounding && isfinite(most),
             enclosed = most < 1 && (most - least <= rounding ||
                                     share * (most - least) <=
                                         1e-15 * (1 - most) * (1 - most));
  for (int v = 0; v < b->size && (endless || enclosed); v++)
    x[v] += fp_times(b->next[v], endless ? INFINITY : ratio / (1 - ratio));
  return endless || enclosed;
}

static bool add_terms(fp_host *host, const block *b, const double *source,
                      double *x) {
  const size_t bytes = b->size * sizeof(double);
  memcpy(x, source, bytes);
  memcpy(b->term, source, bytes);
  for (int n = 0; n < MOST_TERMS; n++) {
    next_term(b);
    fp_tick(host, 2.0 * b->size * (b->sum->stages + b->sum->states));
    if (!fp_all_finite(b->size, b->next))
      return false;
    if (add_term(b, x))
      return true;
    memcpy(b->term, b->next, bytes);
  }
  return false;
}

static fp_status factor(fp_host *host, const block *b) {
  const size_t n = b->size, states = b->sum->states;
  double *w = FP_NEW(host, double, n *n);
  for (size_t from = 0; from < n; from++) {
    for (size_t r = 0; r < states; r++) {
      const double *column = column_of(b, from % b->count, r),
                   chance = b->sum->transition[from / b->count + states * r];
      for (int i = 0; i < b->count; i++)
        w[i + b->count * r + n * from] = chance * column[b->stage[i]];
    }
    fp_tick(host, n);
  }
  fp_cycle *cycle = FP_NEW(host, fp_cycle, 1);
  *cycle = fp_constant_cycle(host, b->size, w);
  b->sum->factored[b->number] = FP_NEW(host, fp_occupancy, 1);
  return fp_occupancy_new(host, cycle, b->sum->factored[b->number]);
}

/* Solves in place, for a finite x. */
static fp_status solve_finite(fp_host *host, const block *b, double *x) {
  double *source = b->sum->work;
  memcpy(source, x, b->size * sizeof(double));
  if (!b->sum->factored[b->number]) {
    if (b->size > SMALL_BLOCK && b->sum->states > 1 &&
        add_terms(host, b, source, x))
      return FP_OK;
    if (b->size > LARGEST_BLOCK)
      return FP_NO_CONVERGENCE;
    FP_TRY(factor(host, b));
  }
  fp_occupancy_solve(host, b->sum->factored[b->number], b->left, source, x);
  return FP_OK;
}

/* Whatever an infinite source reaches is infinite. */
static fp_status solve_block(fp_host *host, const block *b, double *x) {
  const bool finite = fp_all_finite(b->size, x);
  for (int v = 0; v < b->size; v++) {
    b->endless[v] = !isfinite(x[v]);
    x[v] = isfinite(x[v]) ? x[v] : 0;
  }
  if (!finite)
    FP_TRY(solve_finite(host, b, b->endless));
  FP_TRY(solve_finite(host, b, x));
  for (int v = 0; v < b->size; v++)
    x[v] = b->endless[v] > 0 ? INFINITY : x[v];
  return FP_OK;
}

static block block_of(fp_host *host, const fp_switched_sum *sum, int c,
                      bool left) {
  const size_t n = (size_t)sum->stages * sum->states;
  const int first = sum->classes.first[c],
            count = sum->classes.first[c + 1] - first;
  fp_tick(host, 2.0 * count * n);
  return (block){.sum = sum,
                 .stage = sum->classes.node + first,
                 .number = c,
                 .count = count,
                 .size = count * sum->states,
                 .left = left,
                 .whole = sum->work + n,
                 .term = sum->work + 2 * n,
                 .next = sum->work + 3 * n,
                 .endless = sum->work + 4 * n,
                 .own = sum->work + 5 * n,
                 .by_state = sum->work + 6 * n};
}

fp_status fp_switched_solve(fp_host *host, const fp_switched_sum *sum,
                            bool left, double *x) {
  const int classes = sum->classes.count;
  for (int order = 0; order < classes; order++) {
    const block b =
        block_of(host, sum, left ? order : classes - 1 - order, left);
    double *source = b.next;
    for (int v = 0; v < b.size; v++) {
      source[v] = x[place_of(&b, v)];
      x[place_of(&b, v)] = b.own[v] = 0;
    }
    if (left)
      pull(&b, x, b.own);
    for (int v = 0; v < b.size; v++)
      b.own[v] += source[v];
    if (sum->classes.cyclic[b.number])
      FP_TRY(solve_block(host, &b, b.own));
    if (!left)
      push(&b, b.own, x);
    for (int v = 0; v < b.size; v++)
      x[place_of(&b, v)] = b.own[v];
  }
  return FP_OK;
}
