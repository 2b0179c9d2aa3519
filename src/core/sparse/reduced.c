#include "reduced.h"

#include "../linear/dense.h"

fp_reduced fp_reduced_new(const fp_host *host, const fp_elimination *plan) {
  const int size = plan->nodes - plan->steps;
  fp_reduced reduced = {.size = size,
                        .node = FP_NEW(host, int, 2 * (size_t)size)};
  reduced.cut = reduced.node + size;
  int *place = FP_NEW(host, int, plan->nodes);
  for (int s = 0; s < plan->steps; s++)
    place[plan->step[s].node] = -1;
  for (int v = 0, at = 0; v < plan->nodes; v++)
    if (place[v] == 0)
      reduced.node[place[v] = at++] = v;

  /* A counting sort: the first pass counts, and the second places. */
  int *first = FP_NEW(host, int, 3 * (size_t)size + 1);
  int *cut_of = first + 2 * (size_t)size + 1;
  for (int pass = 0; pass < 2; pass++) {
    for (int e = 0; e < plan->edges; e++) {
      const int from = place[plan->from[e]], to = place[plan->to[e]];
      if (from < 0 || to < 0 || (e < plan->nodes && !plan->looped[e]))
        continue;
      const int key = to > from ? from : size + from;
      if (pass == 0) {
        first[key + 1]++;
        cut_of[to] |= to <= from;
      } else {
        reduced.edge[first[key]] = e;
        reduced.arc[first[key]++] =
            (fp_arc){from, to > from ? to : cut_of[to], 0};
      }
    }
    if (pass == 1)
      break;
    for (int key = 0; key < 2 * size; key++)
      first[key + 1] += first[key];
    for (int i = 0; i < size; i++)
      if (cut_of[i])
        reduced.cut[cut_of[i] = reduced.cuts++] = i;
    reduced.forward = first[size];
    reduced.arcs = first[2 * size];
    reduced.arc = FP_NEW(host, fp_arc, reduced.arcs);
    reduced.edge = FP_NEW(host, int, reduced.arcs);
  }
  reduced.x = FP_NEW(host, double, size + 2 * (size_t)reduced.cuts);
  reduced.z[0] = reduced.x + size;
  reduced.z[1] = reduced.z[0] + reduced.cuts;
  fp_fill(2 * (size_t)reduced.cuts, 1, reduced.z[0]);
  reduced.products =
      (int)fmax(500, fmin(2e4, 3e10 / (reduced.arcs + 30.0 * reduced.cuts)));
  return reduced;
}

/* A weight that is too small is raised, which keeps upper bounds true. */
static void set_arcs(fp_reduced *reduced, const fp_wide *value) {
  for (int k = 0; k < reduced->arcs; k++) {
    const double weight = fp_wide_value(value[reduced->edge[k]]);
    reduced->arc[k].value = weight > DBL_MIN ? weight : DBL_MIN;
  }
  reduced->divisor = 1;
}

/* x <- (I - L)^-1 (x + z) in reduced->x, and out = B x. From the left,
 * x <- (x + z B) (I - L)^-1, and `out` is x at the cuts. */
static void sweep(fp_reduced *reduced, bool left, const double *z,
                  double *out) {
  double *x = reduced->x;
  const fp_arc *begin = reduced->arc, *back = begin + reduced->forward;
  const fp_arc *end = begin + reduced->arcs;
  if (left) {
    for (const fp_arc *a = back; a < end; a++)
      x[a->from] += a->value * z[a->to];
    for (int k = reduced->forward - 1; k >= 0; k--)
      x[begin[k].from] += begin[k].value * x[begin[k].to];
    for (int c = 0; c < reduced->cuts; c++)
      out[c] = x[reduced->cut[c]];
    return;
  }
  for (int c = 0; c < reduced->cuts; c++) {
    x[reduced->cut[c]] += z[c];
    out[c] = 0;
  }
  for (const fp_arc *a = begin; a < back; a++)
    x[a->to] += a->value * x[a->from];
  for (const fp_arc *a = back; a < end; a++)
    out[a->to] += a->value * x[a->from];
}

static void apply(void *data, bool left, const double *z, double *out) {
  fp_reduced *reduced = data;
  fp_fill(reduced->size, 0, reduced->x);
  sweep(reduced, left, z, out);
  fp_divide(reduced->cuts, reduced->divisor, out);
}

fp_status fp_reduced_radius(fp_host *host, fp_reduced *reduced,
                            const fp_wide *value, bool left, double tol,
                            double *log_radius, fp_wide *x) {
  if (reduced->size == 1) {
    *log_radius = fp_wide_log(value[reduced->node[0]]);
    if (x)
      x[reduced->node[0]] = (fp_wide){1, 0};
    return FP_OK;
  }
  const void *mark = host->mark();
  double *z = reduced->z[left], *next = FP_NEW(host, double, reduced->cuts);
  set_arcs(reduced, value);
  apply(reduced, left, z, next);
  const double guess = fp_sum(reduced->cuts, next) / fp_sum(reduced->cuts, z);
  *log_radius = guess < 1e-200 ? -INFINITY : INFINITY;
  if (guess >= 1e-200 && guess < 1e200) {
    reduced->divisor = guess;
    fp_operator k = {reduced->cuts, apply, reduced, reduced->arcs,
                     reduced->products};
    fp_enclosure found;
    FP_TRY(fp_leading_root(host, &k, left, tol, z, &found));
    *log_radius = log(found.root * guess);
    apply(reduced, left, z, next);
    if (x && !fp_all_finite(reduced->size, reduced->x))
      return FP_NO_CONVERGENCE;
    for (int i = 0; x && i < reduced->size; i++)
      x[reduced->node[i]] =
          fp_widen(reduced->x[i] < 1e-290 ? 0 : reduced->x[i], 0);
  }
  host->release(mark);
  return FP_OK;
}

/* The sum of a series of non-negative terms, until none changes any node. */
fp_status fp_reduced_solve(fp_host *host, fp_reduced *reduced,
                           const fp_wide *value, bool left, fp_wide *x) {
  if (reduced->size == 1) {
    const int v = reduced->node[0];
    const double rest = 1 - fp_wide_value(value[v]);
    if (!(rest > 0))
      return FP_NO_CONVERGENCE;
    x[v] = fp_wide_over(x[v], fp_widen(rest, 0));
    return FP_OK;
  }
  fp_wide unit = {0, 0};
  for (int i = 0; i < reduced->size; i++)
    unit = fp_wide_add(unit, x[reduced->node[i]]);
  if (unit.digits == 0)
    return FP_OK;
  set_arcs(reduced, value);
  double *sum = FP_NEW(host, double, reduced->size);
  for (int i = 0; i < reduced->size; i++)
    reduced->x[i] = fp_wide_value(fp_wide_over(x[reduced->node[i]], unit));
  fp_fill(reduced->cuts, 0, reduced->z[0]);
  bool changed = true;
  for (int round = 0; changed; round++) {
    if (round == 5 * reduced->products)
      return FP_NO_CONVERGENCE;
    sweep(reduced, left, reduced->z[round % 2], reduced->z[1 - round % 2]);
    changed = round == 0;
    for (int i = 0; i < reduced->size; i++) {
      changed |= reduced->x[i] > 1e-17 * sum[i] + 1e-300;
      sum[i] += reduced->x[i];
      reduced->x[i] = 0;
    }
    fp_tick(host, reduced->arcs + reduced->size);
  }
  if (!fp_all_finite(reduced->size, sum))
    return FP_RANGE;
  for (int i = 0; i < reduced->size; i++)
    x[reduced->node[i]] = fp_wide_times(fp_widen(sum[i], 0), unit);
  return FP_OK;
}
