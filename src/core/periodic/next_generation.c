#include "next_generation.h"

#include <math.h>

#include "../cycle/occupancy.h"
#include "../linear/dense.h"

/* F times a vector of times, some of which may be infinite. */
static void births(int rows, int cols, const double *fertility,
                   const double *time, double *born) {
  if (fp_all_finite(cols, time)) {
    fp_times_vector(rows, cols, fertility, time, born);
    return;
  }
  fp_fill(rows, 0, born);
  for (int j = 0; j < cols; j++)
    for (int i = 0; i < rows; i++)
      born[i] += fp_times(*fertility++, time[j]);
}

fp_status fp_next_generation(fp_host *host, const fp_cycle *fertility,
                             const fp_cycle *survival, double *matrix) {
  const int nodes = fp_nodes(survival);
  fp_occupancy occupancy;
  FP_TRY(fp_occupancy_new(host, survival, &occupancy));
  double *born = FP_NEW(host, double, nodes),
         *time = FP_NEW(host, double, nodes);
  for (int parent = 0; parent < nodes; parent++) {
    fp_fill(nodes, 0, born);
    born[(survival->start[1] + parent) % nodes] = 1;
    fp_occupancy_solve(host, &occupancy, false, born, time);
    for (int t = 0; t < survival->seasons; t++) {
      const int rows = survival->size[t + 1];
      births(rows, survival->size[t], fertility->matrix[t],
             time + survival->start[t], matrix);
      matrix += rows;
    }
  }
  return FP_OK;
}

fp_status fp_last_breeding_age(fp_host *host, const fp_cycle *fertility,
                               const fp_cycle *survival, int most, int *age) {
  const size_t nodes = fp_nodes(survival);
  fp_occupancy occupancy;
  FP_TRY(fp_occupancy_new(host, survival, &occupancy));
  double *total = FP_NEW(host, double, 3 * nodes);
  double *later = total + nodes, *spare = later + nodes;
  fp_cycle_column_sums(fertility, spare);
  fp_occupancy_solve(host, &occupancy, true, spare, total);
  if (!fp_all_finite(nodes, total))
    return FP_DIVERGES;
  memcpy(later, total, nodes * sizeof(double));
  bool more = true;
  for (*age = 0; more && *age <= most; ++*age) {
    fp_cycle_step(survival, NULL, true, later, spare);
    memcpy(later, spare, nodes * sizeof(double));
    more = false;
    for (size_t v = 0; v < nodes; v++)
      more = more || later[v] > 1e-12 * total[v];
    fp_tick(host, (double)fp_all_entries(survival));
  }
  return FP_OK;
}

void fp_renewal_kernel(fp_host *host, const fp_cycle *fertility,
                       const fp_cycle *survival, int ages, double *kernel) {
  for (int t = 0; t < survival->seasons; t++) {
    const int rows = survival->size[t + 1];
    memcpy(kernel, fertility->matrix[t],
           fp_entries(fertility, t) * sizeof(double));
    for (int age = 1, s = t; age <= ages; age++) {
      double *next = kernel + (size_t)rows * survival->size[s];
      s = (s == 0 ? survival->seasons : s) - 1;
      if (age < ages)
        fp_multiply(host, rows, survival->size[s + 1], survival->size[s],
                    kernel, survival->matrix[s], next);
      kernel = next;
    }
  }
}

/* The recurrence offspring <- F (offspring + survivors) + U offspring avoids
 * subtracting one product from another. */
fp_status fp_collapse_seasons(fp_host *host, const fp_cycle *fertility,
                              const fp_cycle *survival, double *offspring,
                              double *survivors) {
  const void *mark = host->mark();
  const int k = survival->size[0];
  const size_t room = (size_t)survival->widest * k;
  double *young = FP_NEW(host, double, 4 * room), *old = young + room;
  double *all = old + room, *next = all + room;
  for (int i = 0; i < k; i++)
    old[i + (size_t)k * i] = 1;
  bool near_underflow = false;
  for (int t = 0; t < survival->seasons; t++) {
    const int rows = survival->size[t + 1], inner = survival->size[t];
    const size_t count = (size_t)rows * k;
    for (size_t i = 0; i < (size_t)inner * k; i++)
      all[i] = young[i] + old[i];
    fp_multiply(host, rows, inner, k, survival->matrix[t], young, next);
    fp_multiply(host, rows, inner, k, fertility->matrix[t], all, young);
    for (size_t i = 0; i < count; i++)
      young[i] += next[i];
    fp_multiply(host, rows, inner, k, survival->matrix[t], old, next);
    memcpy(old, next, count * sizeof(double));
    const double largest =
        fmax(fp_largest(count, young), fp_largest(count, old));
    near_underflow = near_underflow || (largest > 0 && largest < 1e-200);
  }
  const size_t entries = (size_t)k * k;
  memcpy(offspring, young, entries * sizeof(double));
  memcpy(survivors, old, entries * sizeof(double));
  host->release(mark);
  return !near_underflow && fp_all_finite(entries, offspring) &&
                 fp_all_finite(entries, survivors)
             ? FP_OK
             : FP_RANGE;
}
