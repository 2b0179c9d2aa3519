#include "sparse_growth.h"

#include "../linear/dense.h"

fp_sparse_model fp_sparse_model_new(fp_host *host, const fp_sparse *scaled,
                                    const fp_sparse *fixed) {
  fp_sparse_model model = {.whole = {*scaled, NULL}};
  if (fixed)
    model.whole = (fp_pencil){fp_sparse_sum(host, 0, fixed, scaled),
                              fp_sparse_sum(host, 0, scaled, fixed).value};
  const fp_graph graph = fp_sparse_graph(&model.whole.scaled);
  const fp_classes classes = model.classes = fp_graph_classes(host, &graph);
  model.place = FP_NEW(host, int, graph.nodes);
  for (int at = 0; at < graph.nodes; at++) {
    const int v = classes.node[at];
    model.place[v] = at - classes.first[classes.of[v]];
  }
  return model;
}

static int class_size(const fp_sparse_model *model, int c) {
  return model->classes.first[c + 1] - model->classes.first[c];
}

static const int *members(const fp_sparse_model *model, int c) {
  return model->classes.node + model->classes.first[c];
}

static fp_pencil class_pencil(const fp_host *host, const fp_sparse_model *model,
                              int c) {
  if (model->classes.count == 1)
    return model->whole;
  const fp_sparse *a = &model->whole.scaled;
  const int n = class_size(model, c), *node = members(model, c);
  size_t most = 0;
  for (int j = 0; j < n; j++)
    most += a->first[node[j] + 1] - a->first[node[j]];
  int *first = FP_NEW(host, int, n + 1 + most), *row = first + n + 1;
  double *value = FP_NEW(host, double, 2 * most);
  double *fixed = model->whole.fixed ? value + most : NULL;
  for (int j = 0, at = 0; j < n; first[++j] = at) {
    for (int k = a->first[node[j]]; k < a->first[node[j] + 1]; k++) {
      if (model->classes.of[a->row[k]] != c)
        continue;
      if (fixed)
        fixed[at] = model->whole.fixed[k];
      row[at] = model->place[a->row[k]];
      value[at++] = a->value[k];
    }
  }
  return (fp_pencil){{n, n, first, row, value}, fixed};
}

static bool has_scaled_entry(const fp_pencil *m) {
  return fp_largest(fp_sparse_count(&m->scaled), m->scaled.value) > 0;
}

/* With `state`, also writes the class's vectors there. */
static fp_status solve_class(fp_host *host, const fp_sparse_model *model, int c,
                             bool endless, double *t, fp_pencil_root *state) {
  const void *mark = host->mark();
  const fp_pencil m = class_pencil(host, model, c);
  if (!has_scaled_entry(&m) || endless) {
    *t = has_scaled_entry(&m) ? INFINITY : -INFINITY;
  } else if (m.scaled.columns == 1 && !state) {
    *t = log(m.scaled.value[0]) - (m.fixed ? log1p(-m.fixed[0]) : 0);
  } else {
    fp_pencil_root own;
    FP_TRY(fp_find_pencil_root(host, &m, state != NULL, &own));
    *t = own.t;
    for (int i = 0; state && i < m.scaled.columns; i++) {
      state->right[members(model, c)[i]] = own.right[i];
      state->left[members(model, c)[i]] = own.left[i];
    }
  }
  host->release(mark);
  return FP_OK;
}

fp_status fp_sparse_solve(fp_host *host, const fp_sparse_model *model,
                          const bool *endless, bool vectors,
                          fp_sparse_roots *roots) {
  const int count = model->classes.count, n = model->whole.scaled.columns;
  double *t = FP_NEW(host, double, count);
  *roots = (fp_sparse_roots){.by_class = t};
  if (vectors)
    roots->state =
        (fp_pencil_root){0, FP_NEW(host, fp_wide, n), FP_NEW(host, fp_wide, n)};
  int cyclic = 0;
  for (int c = 0; c < count; c++)
    cyclic += model->classes.cyclic[c];
  fp_pencil_root *at_once = vectors && cyclic == 1 ? &roots->state : NULL;
  for (int c = 0; c < count; c++) {
    t[c] = -INFINITY;
    if (model->classes.cyclic[c])
      FP_TRY(
          solve_class(host, model, c, endless && endless[c], t + c, at_once));
    roots->best = t[c] > t[roots->best] ? c : roots->best;
  }
  const double best = roots->state.t = t[roots->best];
  for (int c = 0; c < count; c++)
    roots->tied |= c != roots->best && best - t[c] <= FP_SPARSE_RESOLUTION;
  if (!vectors)
    return FP_OK;
  if (isinf(best))
    return best < 0 ? FP_DIES_OUT : FP_DIVERGES;
  if (roots->tied)
    return FP_NOT_UNIQUE;
  return at_once ? FP_OK
                 : solve_class(host, model, roots->best, false, &roots->state.t,
                               &roots->state);
}

/* x <- (I - M(t))^-1 x within class c. */
static fp_status solve_within(fp_host *host, const fp_sparse_model *model,
                              int c, double t, bool left, fp_wide *x) {
  const int n = class_size(model, c), *node = members(model, c);
  bool any = false;
  for (int i = 0; i < n; i++)
    any |= x[node[i]].digits > 0;
  if (!any || !model->classes.cyclic[c])
    return FP_OK;
  const void *mark = host->mark();
  const fp_pencil m = class_pencil(host, model, c);
  fp_wide *own = FP_NEW(host, fp_wide, n);
  for (int i = 0; i < n; i++)
    own[i] = x[node[i]];
  FP_TRY(fp_pencil_solve(host, &m, t, left, own));
  for (int i = 0; i < n; i++)
    x[node[i]] = own[i];
  host->release(mark);
  return FP_OK;
}

/* Adds the flow on the edges that leave class c: to the right vector where they
 * end, or to the left vector where they start. */
static void cross(const fp_sparse_model *model, int c, double t, bool left,
                  fp_wide *x) {
  const fp_sparse *a = &model->whole.scaled;
  const fp_wide weight = fp_widen(exp(-t), 0);
  for (int at = 0; at < class_size(model, c); at++) {
    const int j = members(model, c)[at];
    for (int k = a->first[j]; k < a->first[j + 1]; k++)
      if (model->classes.of[a->row[k]] != c)
        fp_wide_add_product(x + (left ? j : a->row[k]), x[left ? a->row[k] : j],
                            fp_wide_times(weight, fp_widen(a->value[k], 0)));
  }
}

fp_status fp_sparse_eigen(fp_host *host, const fp_sparse_model *model,
                          const fp_cycle *shape, const fp_sparse_roots *roots,
                          fp_eigen *eigen) {
  const double t = roots->state.t;
  fp_wide *right = roots->state.right, *left = roots->state.left;
  for (int c = roots->best; c >= 0; c--) {
    if (c < roots->best)
      FP_TRY(solve_within(host, model, c, t, false, right));
    cross(model, c, t, false, right);
  }
  for (int c = roots->best + 1; c < model->classes.count; c++) {
    cross(model, c, t, true, left);
    FP_TRY(solve_within(host, model, c, t, true, left));
  }

  *eigen = fp_eigen_new(host, shape);
  eigen->log_cycle = shape->seasons * t;
  fp_wide *total = FP_NEW(host, fp_wide, 2 * (size_t)shape->seasons);
  fp_wide *worth = total + shape->seasons;
  for (int v = 0; v < fp_nodes(shape); v++) {
    const int s = shape->season_of[v];
    total[s] = fp_wide_add(total[s], right[v]);
    fp_wide_add_product(worth + s, left[v], right[v]);
  }
  for (int s = 0; s < shape->seasons; s++)
    eigen->growth[s] =
        exp(t) *
        fp_wide_value(fp_wide_over(total[fp_next_season(shape, s)], total[s]));
  for (int v = 0; v < fp_nodes(shape); v++) {
    const int s = shape->season_of[v];
    eigen->right[v] = fp_wide_value(fp_wide_over(right[v], total[s]));
    eigen->left[v] =
        fp_wide_value(fp_wide_over(fp_wide_times(left[v], total[s]), worth[s]));
  }
  return fp_all_finite(fp_nodes(shape), eigen->left) &&
                 fp_all_finite(shape->seasons, eigen->growth)
             ? FP_OK
             : FP_RANGE;
}

/* An entry outside the class lies on no closed path through it. */
void fp_sparse_gradient(const fp_sparse_model *model,
                        const fp_sparse_roots *roots, const fp_sparse *a,
                        bool scaled, double *gradient) {
  const fp_pencil_root *state = &roots->state;
  const fp_sparse *p = &model->whole.scaled;
  const fp_wide unit = fp_wide_over(fp_widen(scaled ? 1 : exp(state->t), 0),
                                    fp_pencil_flow(state, p, p->value));
  for (int j = 0; j < a->columns; j++) {
    const fp_wide weight = fp_wide_times(unit, state->right[j]);
    for (int k = a->first[j]; k < a->first[j + 1]; k++)
      gradient[k] =
          fp_wide_value(fp_wide_times(weight, state->left[a->row[k]]));
  }
}

/* Marks the nodes that do not decline under survival alone. If all column sums
 * are below 1 there are none, and no eigenvalue is needed. */
static fp_status find_persistent(fp_host *host, const fp_sparse *survival,
                                 fp_r0 *r0) {
  bool mortal = true;
  for (int j = 0; j < survival->columns; j++)
    mortal &=
        fp_sum(survival->first[j + 1] - survival->first[j],
               survival->value + survival->first[j]) < 1 - FP_SPARSE_RESOLUTION;
  if (mortal)
    return FP_OK;
  const void *mark = host->mark();
  const fp_sparse_model model = fp_sparse_model_new(host, survival, NULL);
  fp_sparse_roots roots;
  FP_TRY(fp_sparse_solve(host, &model, NULL, false, &roots));
  for (int v = 0; v < survival->columns; v++) {
    const double t = roots.by_class[model.classes.of[v]];
    r0->persistent[v] = t >= -FP_SPARSE_RESOLUTION;
    r0->self_growing[v] = t > FP_SPARSE_RESOLUTION;
  }
  host->release(mark);
  return FP_OK;
}

fp_status fp_sparse_r0(fp_host *host, const fp_sparse_model *model,
                       const fp_sparse *survival, bool vectors,
                       fp_sparse_roots *roots, fp_r0 *r0) {
  const int n = survival->columns, *of = model->classes.of;
  *r0 = (fp_r0){.classes = model->classes,
                .by_class = FP_NEW(host, double, model->classes.count),
                .persistent = FP_NEW(host, bool, n),
                .immortal = FP_NEW(host, bool, n),
                .self_growing = FP_NEW(host, bool, n)};
  FP_TRY(find_persistent(host, survival, r0));
  bool *endless = FP_NEW(host, bool, model->classes.count);
  for (int v = 0; v < n; v++)
    endless[of[v]] |= r0->persistent[v];
  FP_TRY(fp_sparse_solve(host, model, endless, vectors, roots));
  for (int c = 0; c < model->classes.count; c++)
    r0->by_class[c] = exp(roots->by_class[c]);
  for (int v = 0; v < n; v++)
    r0->immortal[v] = r0->persistent[v] && roots->by_class[of[v]] == INFINITY;
  r0->leading = roots->best;
  r0->r0 = r0->by_class[roots->best];
  return FP_OK;
}

fp_status fp_sparse_class_growth(fp_host *host, const fp_sparse_model *model,
                                 int c, double x, fp_point *point) {
  const void *mark = host->mark();
  const fp_pencil parts = class_pencil(host, model, c);
  const fp_sparse *births = &parts.scaled;
  const double weight = exp(-x);
  double *value = FP_NEW(host, double, fp_sparse_count(births));
  for (int k = 0; k < fp_sparse_count(births); k++)
    value[k] = weight * births->value[k] + parts.fixed[k];
  if (!fp_all_finite(fp_sparse_count(births), value))
    return FP_RANGE;
  fp_pencil m = {*births, NULL};
  m.scaled.value = value;
  fp_pencil_root state;
  FP_TRY(fp_find_pencil_root(host, &m, true, &state));
  const fp_wide share =
      fp_wide_over(fp_pencil_flow(&state, births, births->value),
                   fp_pencil_flow(&state, births, value));
  point->value = state.t;
  point->slope = -fp_wide_value(fp_wide_times(share, fp_widen(weight, 0)));
  host->release(mark);
  return FP_OK;
}
