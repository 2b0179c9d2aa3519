#include "held_growth.h"

#include "../linear/dense.h"

/* One implicit Euler step, of length `span`, of dx/dt = G(x) - x, where
 * G = F / g keeps the total. Short steps follow the population towards its
 * dominant structure, even if it is imprimitive, and long ones are Newton's.
 * `image` and `jacobian` are those of F, and are overwritten. */
static bool relax(fp_host *host, int n, double span, double *image,
                  double *jacobian, double *x) {
  const double total = fp_sum(n, x), grown = fp_sum(n, image);
  for (int j = 0; j < n; j++) {
    double *column = jacobian + (size_t)n * j;
    const double gain = fp_sum(n, column);
    for (int i = 0; i < n; i++)
      column[i] = (i == j) * (1 + 1 / span) -
                  (column[i] - image[i] / grown * gain) * (total / grown);
  }
  for (int i = 0; i < n; i++)
    image[i] = image[i] / grown * total - x[i];
  if (!fp_solve_in_place(host, n, jacobian, image))
    return false;
  for (int i = 0; i < n; i++)
    x[i] = fmax(x[i] + image[i], x[i] / 100);
  return true;
}

double fp_held_growth(fp_host *host, fp_crowded *map, double total, double *x) {
  const void *mark = host->mark();
  const int n = map->shape.size[0];
  double *image = FP_NEW(host, double, map->shape.widest);
  double *jacobian = FP_NEW(host, double, (size_t)n *n);
  double found = NAN, span = 1;
  for (int round = 0; round < 60; round++, span = fmin(3 * span, 1e12)) {
    fp_divide(n, fp_sum(n, x), x);
    for (int i = 0; i < n; i++)
      image[i] = x[i] *= total;
    if (!fp_run_cycles(host, map, 1, image))
      break;
    const double growth = fp_sum(n, image) / total;
    if (growth < 1e-100) {
      found = 0;
      break;
    }
    fp_divide(n, growth, image);
    const double miss = fp_distance(n, image, x);
    if (miss < 1e-10)
      found = growth;
    if (miss < 1e-14 || !fp_linearise(host, map, x, 1, image, jacobian) ||
        !relax(host, n, span, image, jacobian, x))
      break;
  }
  host->release(mark);
  return found;
}
