/* Growth, stable state and R0 of sparse constant and periodic models. */
#include "calls.h"
#include "core/periodic/generation_time.h"
#include "core/sparse/sparse_growth.h"
#include "glue.h"

/* What to find beyond the value itself. */
enum { VALUE, STATE, GRADIENT };
static const char *const details[] = {"value", "state", "gradient"};

/* Each node's class if that class is among the fastest. */
static void add_dominant(const fp_host *host, SEXP out,
                         const fp_sparse_model *model,
                         const fp_sparse_roots *roots) {
  const int nodes = model->whole.scaled.columns;
  int *of = FP_NEW(host, int, nodes);
  for (int v = 0; v < nodes; v++) {
    const int c = model->classes.of[v];
    of[v] =
        roots->state.t - roots->by_class[c] <= FP_SPARSE_RESOLUTION ? c : -1;
  }
  glue_add_indices(out, "dominant", of, nodes);
}

/* The `gradient` is that of log growth in one step. */
SEXP C_sparse_growth(SEXP projection, SEXP wanted) {
  fp_host host = glue_host(R_NilValue);
  const int detail = glue_choice(wanted, details, 3);
  const fp_sparse_cycle *cycle = glue_sparse_cycles(&host, projection, 1);
  const fp_sparse a = fp_sparse_unrolled(&host, cycle);
  const fp_sparse_model model = fp_sparse_model_new(&host, &a, NULL);
  fp_sparse_roots roots;
  fp_eigen eigen;
  fp_status status =
      fp_sparse_solve(&host, &model, NULL, detail != VALUE, &roots);
  if (status == FP_OK && detail == STATE)
    status = fp_sparse_eigen(&host, &model, &cycle->shape, &roots, &eigen);
  SEXP out = glue_result();
  glue_add_real(out, "log_cycle", roots.state.t * cycle->shape.seasons);
  if (status == FP_NOT_UNIQUE)
    add_dominant(&host, out, &model, &roots);
  if (status == FP_OK && detail == STATE) {
    glue_add_reals(out, "growth", eigen.growth, cycle->shape.seasons);
    glue_add_reals(out, "right", eigen.right, a.columns);
    glue_add_reals(out, "left", eigen.left, a.columns);
  }
  if (status == FP_OK && detail == GRADIENT)
    fp_sparse_gradient(
        &model, &roots, &a, true,
        glue_add_reals(out, "gradient", NULL, fp_sparse_count(&a)));
  return glue_finish(out, status);
}

typedef struct {
  fp_host host;
  int seasons;
  fp_sparse fertility, survival;
  fp_sparse_model model;
  fp_sparse_roots roots;
  fp_r0 r0;
} life;

static fp_status find_r0(SEXP model, bool vectors, life *x) {
  fp_host *host = &x->host;
  const fp_sparse_cycle *births =
      glue_sparse_cycles(host, glue_get(model, "fertility"), 1);
  const fp_sparse_cycle *survival =
      glue_sparse_part(host, model, "survival", births, 1);
  glue_require(survival != NULL);
  x->seasons = births->shape.seasons;
  x->fertility = fp_sparse_unrolled(host, births);
  x->survival = fp_sparse_unrolled(host, survival);
  x->model = fp_sparse_model_new(host, &x->fertility, &x->survival);
  return fp_sparse_r0(host, &x->model, &x->survival, vectors, &x->roots,
                      &x->r0);
}

/* The `gradient` is that of log R0, in fertility's entries and then survival's.
 */
SEXP C_sparse_r0(SEXP model, SEXP gradient) {
  life x = {.host = glue_host(R_NilValue)};
  const bool vectors = Rf_asLogical(gradient);
  const fp_status status = find_r0(model, vectors, &x);
  SEXP out = glue_result();
  glue_add_real(out, "value", x.r0.r0);
  glue_add_flags(out, "immortal", x.r0.immortal, x.survival.columns);
  glue_add_flags(out, "self_growing", x.r0.self_growing, x.survival.columns);
  if (status == FP_OK && vectors) {
    const R_xlen_t births = fp_sparse_count(&x.fertility);
    double *all = glue_add_reals(out, "gradient", NULL,
                                 births + fp_sparse_count(&x.survival));
    fp_sparse_gradient(&x.model, &x.roots, &x.fertility, true, all);
    fp_sparse_gradient(&x.model, &x.roots, &x.survival, false, all + births);
  }
  return glue_finish(out, status);
}

static fp_status class_growth(void *data, int c, double at, fp_point *point) {
  life *x = data;
  FP_TRY(fp_sparse_class_growth(&x->host, &x->model, c, at, point));
  point->value *= x->seasons;
  point->slope *= x->seasons;
  return FP_OK;
}

SEXP C_sparse_generation_time(SEXP model, SEXP kind) {
  life x = {.host = glue_host(R_NilValue)};
  double steps = 0;
  fp_status status = find_r0(model, false, &x);
  const fp_growth_curves curves = {class_growth, &x, x.seasons,
                                   FP_SPARSE_RESOLUTION * x.seasons};
  if (status == FP_OK)
    status = fp_curves_generation_time(
        &x.host, &curves, &x.r0,
        (fp_generation_kind)glue_choice(kind, fp_generation_names, 3), &steps);
  SEXP out = glue_result();
  glue_add_real(out, "value", steps);
  glue_add_flags(out, "immortal", x.r0.immortal, x.survival.columns);
  return glue_finish(out, status);
}

/* The steps until nobody is left, if no path is closed. Classes are then single
 * nodes, and each edge leads to an earlier one. */
static int longest_path(const fp_host *host, const fp_sparse *a,
                        const fp_classes *classes, int starts) {
  int *steps = FP_NEW(host, int, a->columns), longest = 0;
  for (int at = 0; at < a->columns; at++) {
    const int v = classes->node[at];
    for (int k = a->first[v]; k < a->first[v + 1]; k++)
      steps[v] = steps[a->row[k]] > steps[v] ? steps[a->row[k]] : steps[v];
    steps[v]++;
    if (v < starts && steps[v] > longest)
      longest = steps[v];
  }
  return longest;
}

/* Each node's strongly connected class, and the period of the first class. */
SEXP C_sparse_life_cycle(SEXP projection) {
  fp_host host = glue_host(R_NilValue);
  const fp_sparse_cycle *cycle = glue_sparse_cycles(&host, projection, 1);
  const fp_sparse a = fp_sparse_unrolled(&host, cycle);
  const fp_graph graph = fp_sparse_graph(&a);
  const fp_classes classes = fp_graph_classes(&host, &graph);
  const int period = fp_graph_period(&host, &graph, &classes, 0);
  SEXP out = glue_result();
  glue_add_indices(out, "class", classes.of, graph.nodes);
  glue_add_real(out, "period", period / cycle->shape.seasons);
  glue_add_real(out, "longest",
                longest_path(&host, &a, &classes, cycle->shape.size[0]));
  return glue_finish(out, FP_OK);
}
