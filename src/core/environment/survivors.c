#include "survivors.h"

#include <math.h>

#include "../linear/dense.h"
#include "../linear/perron.h"
#include "living_moves.h"

enum { MOST_DENSE = 300 };

static int next_state(const void *data, int state, int *cursor) {
  const fp_automaton *a = data;
  while (*cursor < a->chain->count) {
    const int to = fp_automaton_next(a, state, (*cursor)++);
    if (to >= 0)
      return to;
  }
  return -1;
}

/* One class of states. `place` is each state's position in its own class. */
typedef struct {
  const fp_automaton *a;
  const int *of, *place, *state;
  int size;
} part;

/* Where environment e leads from position i, or -1 if out of the class. */
static int within(const part *p, int i, int e) {
  const int to = fp_automaton_next(p->a, p->state[i], e);
  return to >= 0 && p->of[to] == p->of[p->state[i]] ? p->place[to] : -1;
}

static fp_status dense_vectors(fp_host *host, const part *p, double *right,
                               double *left) {
  const size_t n = p->size;
  double *q = FP_NEW(host, double, n *n), root;
  for (int i = 0; i < p->size; i++)
    for (int e = 0; e < p->a->chain->count; e++)
      if (within(p, i, e) >= 0)
        q[i + n * within(p, i, e)] += fp_automaton_chance(p->a, p->state[i], e);
  return fp_perron(host, p->size, q, &root, right, left);
}

/* Moves x most of the way to its image, and returns whether they already
 * agreed. */
static bool settle(size_t n, double tol, double *x, double *image) {
  bool same = true;
  fp_normalise(n, image);
  for (size_t i = 0; i < n; i++) {
    same = same && fabs(image[i] - x[i]) <= tol * x[i] + 1e-300;
    x[i] = 0.2 * x[i] + 0.8 * image[i];
    image[i] = 0;
  }
  return same;
}

static fp_status sparse_vectors(fp_host *host, const part *p, fp_search *search,
                                double *right, double *left) {
  const size_t n = p->size;
  const fp_living_moves moves =
      fp_living_moves_among(host, p->a, p->size, p->state);
  const double cost = 2.0 * (moves.count + 4.0 * n);
  double *back = FP_NEW(host, double, 2 * n), *on = back + n;
  fp_fill(n, 1.0 / n, right);
  fp_fill(n, 1.0 / n, left);
  for (; search->budget > 0; search->budget -= cost) {
    for (size_t m = 0; m < moves.count; m++) {
      const fp_living_move move = moves.move[m];
      back[move.from] += move.chance * right[move.to];
      on[move.to] += move.chance * left[move.from];
    }
    const bool settled = settle(n, search->tol, right, back);
    if (settle(n, search->tol, left, on) && settled)
      return FP_OK;
    fp_tick(host, cost);
  }
  return FP_NO_CONVERGENCE;
}

/* The log of rho / (1 - rho), with each as a sum of chances. */
static double log_odds_of_staying(const part *p, const double *left) {
  double chance[2] = {0, 0};
  for (int i = 0; i < p->size; i++)
    for (int e = 0; e < p->a->chain->count; e++)
      chance[within(p, i, e) >= 0] +=
          left[i] * fp_automaton_chance(p->a, p->state[i], e);
  return log(chance[1]) - log(chance[0]);
}

fp_status fp_survivors(fp_host *host, const fp_automaton *a, fp_search search,
                       double *h, double *frequency) {
  const fp_graph graph = {a->count, next_state, a};
  const fp_classes classes = fp_graph_classes(host, &graph);
  int *place = FP_NEW(host, int, a->count), best = -1;
  double *right = FP_NEW(host, double, a->count);
  double *left = FP_NEW(host, double, a->count);
  double top = -INFINITY, second = -INFINITY;
  for (int c = 0; c < classes.count; c++) {
    if (!classes.cyclic[c])
      continue;
    const int first = classes.first[c];
    const part p = {a, classes.of, place, classes.node + first,
                    classes.first[c + 1] - first};
    for (int i = 0; i < p.size; i++)
      place[p.state[i]] = i;
    const void *mark = host->mark();
    if (p.size > MOST_DENSE ||
        dense_vectors(host, &p, right + first, left + first) != FP_OK)
      FP_TRY(sparse_vectors(host, &p, &search, right + first, left + first));
    host->release(mark);
    const double odds = log_odds_of_staying(&p, left + first);
    second = fmax(second, fmin(top, odds));
    best = odds > top ? c : best;
    top = fmax(top, odds);
  }
  if (best < 0)
    return FP_DIES_OUT;
  if (!(top - second > 1e-9))
    return FP_NOT_UNIQUE;
  fp_fill(a->count, 0, h);
  fp_fill(a->count, 0, frequency);
  for (int i = classes.first[best]; i < classes.first[best + 1]; i++) {
    h[classes.node[i]] = right[i];
    frequency[classes.node[i]] = left[i] * right[i];
  }
  fp_normalise(a->count, frequency);
  return FP_OK;
}
