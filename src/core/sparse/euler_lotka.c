#include "euler_lotka.h"

#include "../base/root.h"

typedef struct {
  fp_host *host;
  const fp_pencil *m;
  fp_elimination plan;
  fp_reduced reduced;
  fp_wide *value; /* by edge; an eliminated node's loop d holds 1 / (1 - d) */
  /* The t at which `value` was computed, and the vectors there. */
  fp_pencil_root state;
  /* The log of the reduced matrix's spectral radius at that t. */
  double log_radius_now;
  double last_step; /* the last, tiny step from there to the root */
  int failed;       /* the last node at which elimination failed, or -1 */
} problem;

/* These may be given instead of a node that elimination must keep. */
enum { KEEP_ANY = -1, KEEP_ALL = -2 };

static problem new_problem(fp_host *host, const fp_pencil *m, int kept) {
  problem p = {.host = host, .m = m, .log_radius_now = 1, .failed = -1};
  p.plan = kept == KEEP_ALL ? fp_plan_no_elimination(host, &m->scaled)
                            : fp_plan_elimination(host, &m->scaled, kept);
  p.reduced = fp_reduced_new(host, &p.plan);
  if (kept == KEEP_ALL)
    p.reduced.products = 200;
  p.value = FP_NEW(host, fp_wide, p.plan.edges);
  return p;
}

static fp_wide entry(const fp_pencil *m, fp_wide weight, int k) {
  fp_wide sum = fp_widen(m->fixed ? m->fixed[k] : 0, 0);
  fp_wide_add_product(&sum, weight, fp_widen(m->scaled.value[k], 0));
  return sum;
}

/* False if the eliminated nodes alone have a radius of 1 or more. */
static bool eliminate(problem *p, double t) {
  const fp_elimination *plan = &p->plan;
  const fp_wide weight = fp_widen(exp(-t), 0);
  fp_wide *value = memset(p->value, 0, plan->edges * sizeof(fp_wide));
  for (int k = 0; k < fp_sparse_count(&p->m->scaled); k++)
    value[plan->edge_of[k]] = entry(p->m, weight, k);
  fp_tick(p->host, 10.0 * plan->edges);
  p->state.t = t;
  for (int s = 0; s < plan->steps; s++) {
    const fp_elimination_step *step = plan->step + s;
    const double pivot = 1 - fp_wide_value(value[step->node]);
    if (!(pivot > 0)) {
      p->failed = step->node;
      return false;
    }
    value[step->node] = (fp_wide){1 / pivot, 0};
    const int *in = plan->list + step->at, *out = in + step->ins;
    const int *formed = out + step->outs;
    for (int i = 0; i < step->ins; i++) {
      const fp_wide through = fp_wide_times(value[in[i]], value[step->node]);
      for (int o = 0; o < step->outs; o++)
        fp_wide_add_product(value + *formed++, through, value[out[o]]);
    }
    fp_tick(p->host, 10.0 * step->ins * step->outs);
  }
  return true;
}

/* Passes the sources in `x` on to the nodes that are eliminated later. */
static void pass_on(const problem *p, bool left, fp_wide *x) {
  const int *end = left ? p->plan.from : p->plan.to;
  for (int s = 0; s < p->plan.steps; s++) {
    const fp_elimination_step *step = p->plan.step + s;
    const int *edge = p->plan.list + step->at + (left ? 0 : step->ins);
    const fp_wide through = fp_wide_times(x[step->node], p->value[step->node]);
    for (int i = 0; i < (left ? step->ins : step->outs); i++)
      fp_wide_add_product(x + end[edge[i]], through, p->value[edge[i]]);
  }
}

/* Back substitution: finds `x` at the eliminated nodes from their sources and
 * from the nodes that remain. */
static void substitute(const problem *p, bool left, fp_wide *x) {
  const int *end = left ? p->plan.to : p->plan.from;
  for (int s = p->plan.steps - 1; s >= 0; s--) {
    const fp_elimination_step *step = p->plan.step + s;
    const int *edge = p->plan.list + step->at + (left ? step->ins : 0);
    fp_wide sum = x[step->node];
    for (int i = 0; i < (left ? step->outs : step->ins); i++)
      fp_wide_add_product(&sum, x[end[edge[i]]], p->value[edge[i]]);
    x[step->node] = fp_wide_times(sum, p->value[step->node]);
  }
}

static double finest_tol(const problem *p) {
  return 2 * (32 + sqrt(p->reduced.size)) * DBL_EPSILON;
}

static fp_wide *cleared(const problem *p, bool left) {
  return memset(left ? p->state.left : p->state.right, 0,
                p->plan.nodes * sizeof(fp_wide));
}

static fp_status find_vector(problem *p, bool left) {
  fp_wide *x = cleared(p, left);
  FP_TRY(fp_reduced_radius(p->host, &p->reduced, p->value, left, finest_tol(p),
                           &p->log_radius_now, x));
  substitute(p, left, x);
  return FP_OK;
}

fp_wide fp_pencil_flow(const fp_pencil_root *state, const fp_sparse *a,
                       const double *values) {
  fp_wide total = {0, 0};
  for (int j = 0; j < a->columns; j++) {
    fp_wide column = {0, 0};
    for (int k = a->first[j]; k < a->first[j + 1]; k++)
      fp_wide_add_product(&column, state->left[a->row[k]],
                          fp_widen(values[k], 0));
    fp_wide_add_product(&total, column, state->right[j]);
  }
  return total;
}

/* The log of the reduced matrix's radius, which is convex and decreasing in t.
 * If one node remains, the slope is exact too. Otherwise the radius is found
 * only as accurately as the next step of the search needs. */
static fp_status log_radius(void *data, double t, fp_point *point) {
  problem *p = data;
  point->value = INFINITY;
  if (!eliminate(p, t))
    return FP_OK;
  if (p->reduced.size == 1) {
    FP_TRY(find_vector(p, false));
    FP_TRY(find_vector(p, true));
    const fp_sparse *a = &p->m->scaled;
    const fp_wide flow = fp_pencil_flow(&p->state, a, a->value);
    point->slope = -exp(fp_wide_log(flow) - t - p->log_radius_now);
    point->noise = 4 * DBL_EPSILON;
  } else {
    double tol;
    do {
      tol = fmax(finest_tol(p),
                 1e-4 * fmin(1, p->log_radius_now * p->log_radius_now));
      FP_TRY(fp_reduced_radius(p->host, &p->reduced, p->value, false, tol,
                               &p->log_radius_now, NULL));
    } while (tol > finest_tol(p) && fabs(p->log_radius_now) < 100 * tol);
    point->noise = finest_tol(p) / 8;
  }
  point->value = p->log_radius_now;
  return FP_OK;
}

/* How far from 0 rounding may leave the log radius. In a long life cycle, a
 * change in the last digit of t moves it appreciably. */
static double rounding_tol(const problem *p) {
  return 1e-12 + 8 * DBL_EPSILON * p->plan.nodes * fmax(1, fabs(p->state.t));
}

/* Whether some components of x underflowed to 0 in the reduced matrix, which
 * uses plain doubles. */
static bool has_underflow(const problem *p, const fp_wide *x) {
  bool underflow = false;
  for (int v = 0; v < p->plan.nodes; v++)
    underflow |= x[v].digits == 0;
  return underflow;
}

static bool is_confirmed(const problem *p, bool left) {
  const fp_sparse *a = &p->m->scaled;
  const fp_wide *x = left ? p->state.left : p->state.right;
  const fp_wide weight = fp_widen(exp(-p->state.t), 0);
  fp_wide *y = FP_NEW(p->host, fp_wide, a->columns);
  for (int j = 0; j < a->columns; j++)
    for (int k = a->first[j]; k < a->first[j + 1]; k++)
      fp_wide_add_product(y + (left ? j : a->row[k]), entry(p->m, weight, k),
                          x[left ? a->row[k] : j]);
  /* Components near underflow are skipped: fp_leading_root() has already
   * allowed for them in its bounds. */
  const bool underflow = has_underflow(p, x);
  bool any = false;
  for (int v = 0; v < a->columns; v++) {
    if (x[v].digits == 0 || (underflow && fp_wide_value(x[v]) < 1e-200))
      continue;
    if (!(fabs(fp_wide_value(fp_wide_over(y[v], x[v])) - 1) <=
          2 * rounding_tol(p)))
      return false;
    any = true;
  }
  return any;
}

/* The node with the largest product of left and right components. If `source`
 * is not negative, only the paths from that node back to itself through
 * eliminated nodes count. */
static int busiest_node(const problem *p, int source) {
  for (int left = 0; source >= 0 && left < 2; left++) {
    fp_wide *x = cleared(p, left);
    x[source].digits = 1;
    pass_on(p, left, x);
    for (int i = 0; i < p->reduced.size; i++)
      x[p->reduced.node[i]] = (fp_wide){0, 0};
    substitute(p, left, x);
  }
  int busiest = 0;
  double most = -INFINITY;
  for (int v = 0; v < p->plan.nodes; v++) {
    const double flow =
        fp_wide_log(fp_wide_times(p->state.left[v], p->state.right[v]));
    if (flow > most) {
      most = flow;
      busiest = v;
    }
  }
  return busiest;
}

/* Newton or secant steps. By convexity, a step from above the root lands below
 * it, often where the radius is infinite. After that happens, later steps stay
 * above the lower end of the bracket by a shrinking `share` of its width. The
 * problem is left at the root, or just above it if the radius jumps there. */
static fp_status find_root(problem *p, double t) {
  double low = -INFINITY, high = INFINITY, leap = 1, share = 0;
  double slope = -1, last_t = NAN, last_value = NAN, last_move = INFINITY;
  for (int round = 0; round < 200; round++) {
    fp_point point = {.slope = NAN};
    FP_TRY(log_radius(p, t, &point));
    *(point.value > 0 ? &low : &high) = t;
    const double resolution = 2 * DBL_EPSILON * fmax(1, fabs(t));
    double move = point.value;
    if (isfinite(point.value)) {
      const double secant = (point.value - last_value) / (t - last_t);
      slope = point.slope < 0 ? point.slope : secant < 0 ? secant : slope;
      move = -point.value / slope;
      if (fabs(point.value) <= point.noise ||
          (fabs(move) <= resolution && fabs(point.value) <= rounding_tol(p))) {
        p->last_step =
            fabs(point.value) > point.noise || point.slope < 0 ? move : 0;
        return FP_OK;
      }
      last_t = t;
      last_value = point.value;
    }
    if (high - low <= resolution)
      return log_radius(p, high, &point);
    share = isinf(point.value) ? 0.5 : point.value > 0 ? 0 : share / 4;
    double next = t + copysign(fmin(fmax(fabs(move), resolution), leap), move);
    leap *= 2;
    if (isfinite(high - low)) {
      const double least = low + share * (high - low);
      const bool slow = round % 4 == 3 && fabs(move) > last_move / 2;
      next = isinf(move) ? least : fmax(next, least);
      if (slow || !(next > low && next < high))
        next = low + (high - low) / 2;
    }
    next = fmax(-700, fmin(700, next));
    if (next == t)
      return FP_RANGE;
    last_move = fabs(next - t);
    t = next;
  }
  return FP_NO_CONVERGENCE;
}

static double first_guess(const fp_pencil *m) {
  double total = 0;
  for (int k = 0; !m->fixed && k < fp_sparse_count(&m->scaled); k++)
    total += m->scaled.value[k] / m->scaled.columns;
  return m->fixed ? 0 : fmax(-700, fmin(700, log(total)));
}

/* Solves the equation with one plan of elimination. That fails if the
 * eliminated nodes alone have a radius of almost 1, since the reduced radius
 * then jumps past 1 within the rounding of t. In that case `better` is set to a
 * node that should not be eliminated. */
static fp_status attempt(problem *p, bool both, double *t, int *better) {
  FP_TRY(find_root(p, *t));
  *t = p->state.t + p->last_step;
  if (p->reduced.size > 1)
    FP_TRY(find_vector(p, false));
  const bool settled =
      fabs(p->log_radius_now) <= rounding_tol(p) && is_confirmed(p, false);
  /* A path that underflowed from one side would overflow from the other. */
  if (settled && !both && !has_underflow(p, p->state.right))
    return FP_OK;
  if (p->reduced.size > 1)
    FP_TRY(find_vector(p, true));
  const double reached = p->state.t;
  const bool confirmed = settled && is_confirmed(p, true);
  const bool near_pole =
      !eliminate(p, reached - 1e-13 * fmax(1, fabs(reached)));
  if (confirmed && !(both && near_pole))
    return FP_OK;
  eliminate(p, reached);
  *better = busiest_node(p, near_pole ? p->failed : -1);
  return FP_NO_CONVERGENCE;
}

/* Whether few nodes have an edge from themselves or from a later node. */
static bool runs_forward(const fp_host *host, const fp_sparse *a) {
  bool *cut = FP_NEW(host, bool, a->columns);
  int cuts = 0;
  for (int j = 0; j < a->columns; j++) {
    for (int k = a->first[j]; k < a->first[j + 1] && a->row[k] <= j; k++) {
      cuts += !cut[a->row[k]];
      cut[a->row[k]] = true;
    }
  }
  return cuts <= a->columns / 20;
}

/* Whether there are many nodes, all within a few steps of the first. */
static bool is_well_mixed(const fp_host *host, const fp_sparse *a) {
  if (a->columns < 1000)
    return false;
  int *depth = FP_NEW(host, int, 2 * (size_t)a->columns),
      *queue = depth + a->columns;
  int queued = depth[0] = 1;
  for (int at = 0; at < queued && queued < a->columns; at++) {
    for (int k = a->first[queue[at]]; k < a->first[queue[at] + 1]; k++) {
      if (depth[a->row[k]] == 0) {
        depth[a->row[k]] = depth[queue[at]] + 1;
        queue[queued++] = a->row[k];
      }
    }
  }
  return depth[queue[queued - 1]] <= 32;
}

/* A matrix that runs forward or is well mixed seldom needs elimination, so it
 * is first tried without. */
fp_status fp_find_pencil_root(fp_host *host, const fp_pencil *m, bool both,
                              fp_pencil_root *found) {
  const int n = m->scaled.columns;
  *found = (fp_pencil_root){first_guess(m), FP_NEW(host, fp_wide, n),
                            FP_NEW(host, fp_wide, n)};
  fp_status status = FP_NO_CONVERGENCE;
  int kept = runs_forward(host, &m->scaled) || is_well_mixed(host, &m->scaled)
                 ? KEEP_ALL
                 : KEEP_ANY;
  for (int round = 0; round < 5; round++) {
    const void *mark = host->mark();
    problem p = new_problem(host, m, kept);
    p.state = *found;
    int better = kept;
    status = attempt(&p, both, &found->t, &better);
    if (kept == KEEP_ALL &&
        (status != FP_OK || has_underflow(&p, found->right) ||
         (both && has_underflow(&p, found->left))))
      better = KEEP_ANY;
    host->release(mark);
    if (better == kept)
      break;
    kept = better;
  }
  return status;
}

fp_status fp_pencil_solve(fp_host *host, const fp_pencil *m, double t,
                          bool left, fp_wide *x) {
  const void *mark = host->mark();
  problem p = new_problem(host, m, KEEP_ANY);
  if (!eliminate(&p, t))
    return FP_NO_CONVERGENCE;
  pass_on(&p, left, x);
  FP_TRY(fp_reduced_solve(host, &p.reduced, p.value, left, x));
  substitute(&p, left, x);
  host->release(mark);
  return FP_OK;
}
