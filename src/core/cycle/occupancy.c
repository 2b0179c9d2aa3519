#include "occupancy.h"

#include <float.h>
#include <math.h>

#include "periodic_eigen.h"

/* If the product of the largest column sums is below 1, every class declines,
 * and no eigenvalue is needed. */
fp_status fp_find_persistent(fp_host *host, const fp_cycle *survival,
                             bool *persistent, bool *growing) {
  const double resolution = fp_growth_resolution(survival);
  double log_bound = 0;
  for (int t = 0; t < survival->seasons; t++) {
    const double *entry = survival->matrix[t];
    double largest = DBL_MIN;
    for (int j = 0; j < survival->size[t]; j++) {
      double sum = 0;
      for (int i = 0; i < survival->size[t + 1]; i++)
        sum += *entry++;
      largest = fmax(largest, sum);
    }
    log_bound += log(largest);
  }
  if (log_bound < -resolution)
    return FP_OK;
  const void *mark = host->mark();
  fp_growth growth;
  FP_TRY(fp_periodic_growth(host, survival, &growth));
  for (int v = 0; v < fp_nodes(survival); v++) {
    persistent[v] = growth.by_class[growth.classes.of[v]] >= -resolution;
    growing[v] = growth.by_class[growth.classes.of[v]] > resolution;
  }
  host->release(mark);
  return FP_OK;
}

fp_status fp_occupancy_new(fp_host *host, const fp_cycle *survival,
                           fp_occupancy *occupancy) {
  const int nodes = fp_nodes(survival);
  bool *persistent = FP_NEW(host, bool, nodes);
  bool *mortal = FP_NEW(host, bool, nodes);
  FP_TRY(fp_find_persistent(host, survival, persistent, mortal));
  *occupancy = (fp_occupancy){.survival = survival};
  for (int v = 0; v < nodes; v++) {
    mortal[v] = !persistent[v];
    if (persistent[v])
      occupancy->persistent = persistent;
  }
  if (!occupancy->persistent)
    return fp_resolvent_new(host, survival, NULL, &occupancy->resolvent);
  occupancy->classes = fp_cycle_classes(host, survival);
  occupancy->mortal = fp_part_marked(host, survival, mortal);
  fp_part_set(&occupancy->mortal, 1, survival, NULL);
  return fp_resolvent_new(host, &occupancy->mortal.cycle, NULL,
                          &occupancy->resolvent);
}

void fp_mark_endless(fp_host *host, const fp_cycle *cycle,
                     const fp_classes *classes, const bool *persistent,
                     bool left, const double *b, double *x) {
  const void *mark = host->mark();
  const fp_graph graph = fp_cycle_graph(cycle);
  bool *reached = FP_NEW(host, bool, graph.nodes);
  for (int pass = 0; pass < 2; pass++) {
    for (int v = 0; v < graph.nodes; v++)
      reached[v] = pass == 0 ? b[v] > 0 : reached[v] && persistent[v];
    (left ? fp_graph_ancestors : fp_graph_descendants)(host, &graph, classes,
                                                       reached);
  }
  for (int v = 0; v < graph.nodes; v++)
    x[v] = reached[v] ? INFINITY : x[v];
  host->release(mark);
}

void fp_occupancy_solve(fp_host *host, const fp_occupancy *occupancy, bool left,
                        const double *b, double *x) {
  fp_tick(host, 2.0 * fp_all_entries(occupancy->survival));
  if (!occupancy->persistent) {
    fp_resolvent_solve(&occupancy->resolvent, left, b, x);
    return;
  }
  memset(x, 0, fp_nodes(occupancy->survival) * sizeof(double));
  fp_resolvent_solve_part(host, &occupancy->resolvent, &occupancy->mortal, left,
                          b, x);
  fp_mark_endless(host, occupancy->survival, &occupancy->classes,
                  occupancy->persistent, left, b, x);
}
