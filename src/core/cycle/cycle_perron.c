/* A "sweep" multiplies a vector by each season's matrix in order. That is far
 * cheaper than multiplying the matrices, and repeated sweeps converge quickly
 * when a cycle mixes well. The result is accepted only when the
 * Collatz-Wielandt bounds meet. For a large cycle, Arnoldi's method speeds up
 * the sweeps. If they fail, the product of the matrices goes to a solver that
 * does not depend on mixing. */
#include "cycle_perron.h"

#include <float.h>
#include <math.h>

#include "../linear/dense.h"
#include "../linear/perron.h"
#include "matrix_free.h"

fp_eigen fp_eigen_new(const fp_host *host, const fp_cycle *cycle) {
  const size_t nodes = fp_nodes(cycle);
  double *room = FP_NEW(host, double, 2 * nodes + cycle->seasons);
  return (fp_eigen){
      .right = room, .left = room + nodes, .growth = room + 2 * nodes};
}

/* Carries the right or left vector from season `first` round the cycle, and
 * leaves what comes back in `back`. False if a component nearly underflowed. */
static bool sweep(fp_host *host, const fp_cycle *cycle, int first, bool left,
                  fp_eigen *eigen, double *back) {
  const int m = cycle->seasons;
  double *x = left ? eigen->left : eigen->right;
  bool clear = true;
  for (int s = 0; s < m; s++) {
    const int t = (first + (left ? m - 1 - s : s)) % m;
    const int next = fp_next_season(cycle, t);
    const int from = left ? next : t, to = left ? t : next;
    double *y = s == m - 1 ? back : x + cycle->start[to];
    (left ? fp_vector_times : fp_times_vector)(cycle->size[next],
                                               cycle->size[t], cycle->matrix[t],
                                               x + cycle->start[from], y);
    const double sum = fp_normalise(cycle->size[to], y);
    if (!left)
      eigen->growth[t] = sum;
    for (int i = 0; clear && i < cycle->size[to]; i++)
      clear = y[i] > 1e-280;
    fp_tick(host, (double)fp_entries(cycle, t));
  }
  return clear;
}

/* Sweeps until the vector repeats, at no more than the cost of a product. */
static bool settle(fp_host *host, const fp_cycle *cycle, int first, bool left,
                   fp_eigen *eigen, double *back) {
  const int n = cycle->size[first];
  double *x = (left ? eigen->left : eigen->right) + cycle->start[first];
  fp_fill(n, 1.0 / n, x);
  for (int round = 0; round <= n && round < 64; round++) {
    double least, greatest;
    if (!sweep(host, cycle, first, left, eigen, back) ||
        !fp_ratio_bounds(n, back, x, &least, &greatest))
      return false;
    if (greatest - least <= (4 + sqrt(n)) * DBL_EPSILON)
      return true;
    memcpy(x, back, n * sizeof(double));
  }
  return false;
}

static bool matrix_free(fp_host *host, const fp_cycle *cycle, int first,
                        bool vectors, fp_eigen *eigen, double *back) {
  const int n = cycle->size[first], at = cycle->start[first];
  fp_fill(n, 1.0 / n, eigen->right + at);
  fp_fill(n, 1.0 / n, eigen->left + at);
  sweep(host, cycle, first, false, eigen, back);
  memcpy(eigen->right + at, back, n * sizeof(double));
  if (!fp_matrix_free_vector(host, cycle, first, false, eigen->growth,
                             eigen->right + at, &eigen->log_cycle))
    return false;
  const bool clear = sweep(host, cycle, first, false, eigen, back);
  if (!clear && fp_cycle_magnifies(host, cycle, first, eigen->growth))
    return false;
  if (!vectors)
    return true;
  if (!fp_matrix_free_vector(host, cycle, first, true, eigen->growth,
                             eigen->left + at, NULL))
    return false;
  sweep(host, cycle, first, true, eigen, back);
  return true;
}

/* Returns false if sweeps did not find the answer. A large constant model is
 * left to fp_perron(), which has its own matrix-free method. */
static bool by_sweeps(fp_host *host, const fp_cycle *cycle, int first,
                      bool vectors, fp_eigen *eigen, double *back) {
  if (fp_suits_matrix_free(cycle))
    return cycle->seasons > 1 &&
           matrix_free(host, cycle, first, vectors, eigen, back);
  if (!settle(host, cycle, first, false, eigen, back) ||
      (vectors && !settle(host, cycle, first, true, eigen, back)))
    return false;
  eigen->log_cycle = fp_sum_of_logs(cycle->seasons, eigen->growth);
  return true;
}

static fp_status through_product(fp_host *host, const fp_cycle *cycle,
                                 int first, bool vectors, fp_eigen *eigen,
                                 double *back) {
  const double *matrix = cycle->matrix[0];
  fp_product product = {.log_scale = 0, .log_magnification = -INFINITY};
  if (cycle->seasons > 1) {
    FP_TRY(fp_cycle_product(host, cycle, first, &product));
    matrix = product.matrix;
  }
  const int at = cycle->start[first];
  double root;
  FP_TRY(fp_perron(host, cycle->size[first], matrix, &root,
                   vectors ? eigen->right + at : NULL, eigen->left + at));
  eigen->log_cycle = log(root) + product.log_scale;
  if (product.log_magnification - eigen->log_cycle > 600)
    return FP_RANGE;
  if (vectors) {
    sweep(host, cycle, first, false, eigen, back);
    sweep(host, cycle, first, true, eigen, back);
  }
  return FP_OK;
}

static fp_status solve(fp_host *host, const fp_cycle *cycle, bool vectors,
                       fp_eigen *eigen) {
  const int first = fp_narrowest_season(cycle);
  double *back = FP_NEW(host, double, cycle->size[first]);
  if (!by_sweeps(host, cycle, first, vectors, eigen, back))
    FP_TRY(through_product(host, cycle, first, vectors, eigen, back));
  for (int t = 0; vectors && t < cycle->seasons; t++) {
    const int n = cycle->size[t];
    double *left = eigen->left + cycle->start[t];
    const double overlap = fp_dot(n, left, eigen->right + cycle->start[t]);
    if (!(overlap > 1e-290 && eigen->growth[t] > 0))
      return FP_RANGE;
    fp_divide(n, overlap, left);
  }
  return isfinite(eigen->log_cycle) ? FP_OK : FP_RANGE;
}

fp_status fp_cycle_perron(fp_host *host, const fp_cycle *cycle, bool vectors,
                          fp_eigen *eigen) {
  const void *mark = host->mark();
  const fp_status status = solve(host, cycle, vectors, eigen);
  host->release(mark);
  return status;
}

double fp_eigen_derivative(const fp_eigen *eigen, const fp_cycle *direction) {
  double sum = 0;
  for (int t = 0; t < direction->seasons; t++) {
    const int next = fp_next_season(direction, t), rows = direction->size[next];
    const double *left = eigen->left + direction->start[next];
    const double *right = eigen->right + direction->start[t];
    for (int j = 0; j < direction->size[t]; j++)
      sum += fp_dot(rows, left, direction->matrix[t] + (size_t)rows * j) *
             right[j] / eigen->growth[t];
  }
  return sum;
}
