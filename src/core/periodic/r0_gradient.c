#include "r0_gradient.h"

#include <math.h>

#include "../cycle/occupancy.h"
#include "../linear/dense.h"

/* The stable state of the leading class of `whole`. It would not converge if
 * some stages never die, so their columns are set to 0, and the components that
 * depend on them are then set to Inf. */
static fp_status critical_state(fp_host *host, const fp_cycle *whole,
                                const fp_r0 *r0, fp_eigen *eigen) {
  const bool *persistent = r0->persistent;
  const fp_part cut = fp_part_whole(host, 1, whole, NULL);
  for (int v = 0; v < fp_nodes(whole); v++) {
    const int t = whole->season_of[v];
    const size_t rows = whole->size[t + 1];
    if (persistent[v])
      fp_fill(rows, 0, cut.entries[t] + rows * (v - whole->start[t]));
  }
  const fp_classes classes = fp_cycle_classes(host, &cut.cycle);
  const int member = r0->classes.node[r0->classes.first[r0->leading]];
  FP_TRY(fp_class_eigen(host, &cut.cycle, &classes, classes.of[member], eigen));
  fp_mark_endless(host, whole, &r0->classes, persistent, false, eigen->right,
                  eigen->right);
  fp_mark_endless(host, whole, &r0->classes, persistent, true, eigen->left,
                  eigen->left);
  return FP_OK;
}

/* A birth that closes a loop through the persistent node v makes R0 infinite.
 */
static void mark_loops(fp_host *host, const fp_cycle *whole,
                       const fp_classes *classes, int v, double *gradient) {
  const void *mark = host->mark();
  const fp_graph graph = fp_cycle_graph(whole);
  bool *before = FP_NEW(host, bool, graph.nodes),
       *after = FP_NEW(host, bool, graph.nodes);
  before[v] = after[v] = true;
  fp_graph_ancestors(host, &graph, classes, before);
  fp_graph_descendants(host, &graph, classes, after);
  for (int from = 0; from < graph.nodes; from++) {
    const int next = fp_next_season(whole, whole->season_of[from]);
    for (int to = whole->start[next]; to < whole->start[next + 1];
         to++, gradient++)
      *gradient = after[from] && before[to] ? INFINITY : *gradient;
  }
  host->release(mark);
}

fp_status fp_r0_gradient(fp_host *host, const fp_cycle *fertility,
                         const fp_cycle *survival, const fp_r0 *r0,
                         double *gradient) {
  if (r0->r0 == 0 || r0->r0 == INFINITY)
    return r0->r0 == 0 ? FP_DIES_OUT : FP_DIVERGES;
  for (int c = 0; c < r0->classes.count; c++)
    if (c != r0->leading && fp_leads(r0, c))
      return FP_NOT_UNIQUE;
  const void *mark = host->mark();
  const size_t entries = fp_all_entries(fertility);
  const fp_part whole = fp_part_whole(host, 1 / r0->r0, fertility, survival);
  fp_eigen eigen;
  FP_TRY(critical_state(host, &whole.cycle, r0, &eigen));
  fp_eigen_gradient(&whole.cycle, &eigen, gradient);
  double births = 0;
  const double *next = gradient;
  for (int t = 0; t < fertility->seasons; t++)
    for (size_t i = 0; i < fp_entries(fertility, t); i++)
      births += fp_times(*next++, fertility->matrix[t][i]);
  for (size_t i = 0; i < entries; i++) {
    gradient[i] *= r0->r0 / births;
    gradient[entries + i] = gradient[i] * r0->r0;
  }
  for (int c = 0; c < r0->classes.count; c++) {
    const int member = r0->classes.node[r0->classes.first[c]];
    if (r0->persistent[member])
      mark_loops(host, &whole.cycle, &r0->classes, member, gradient);
  }
  host->release(mark);
  return FP_OK;
}
