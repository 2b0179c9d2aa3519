#include "matrix_free.h"

#include <float.h>
#include <math.h>

#include "../linear/dense.h"
#include "../linear/leading.h"
#include "../linear/perron.h"

/* The product of the seasons' matrices from season `first`, with each matrix
 * divided by that season's growth. */
typedef struct {
  const fp_cycle *cycle;
  int first;
  const double *growth;
  /* NULL, or the stable state to project out after each season. */
  const fp_eigen *deflated;
  double *work;
} scaled_cycle;

double fp_deflate(int rows, int cols, const double *right, const double *left,
                  double *x) {
  double before = 0, after = 0;
  for (int j = 0; j < cols; j++, x += rows) {
    const double amount = fp_dot(rows, left, x);
    for (int i = 0; i < rows; i++) {
      before = fmax(before, fabs(x[i]));
      x[i] -= amount * right[i];
      after = fmax(after, fabs(x[i]));
    }
  }
  return after > 16 * rows * DBL_EPSILON * before ? after : 0;
}

static void apply_cycle(void *data, bool left, const double *x, double *y) {
  const scaled_cycle *p = data;
  const fp_cycle *cycle = p->cycle;
  const int m = cycle->seasons;
  for (int s = 0; s < m; s++) {
    const int t = (p->first + (left ? m - 1 - s : s)) % m;
    const int next = fp_next_season(cycle, t), to = left ? t : next;
    double *out = s == m - 1 ? y : p->work + cycle->start[to];
    (left ? fp_vector_times : fp_times_vector)(
        cycle->size[next], cycle->size[t], cycle->matrix[t], x, out);
    fp_divide(cycle->size[to], p->growth[t], out);
    if (p->deflated) {
      const double *w = p->deflated->right + cycle->start[to];
      const double *v = p->deflated->left + cycle->start[to];
      fp_deflate(cycle->size[to], 1, left ? v : w, left ? w : v, out);
    }
    x = out;
  }
}

static fp_operator operator_of(const fp_host *host, scaled_cycle *p,
                               int products) {
  p->work = FP_NEW(host, double, fp_nodes(p->cycle));
  return (fp_operator){p->cycle->size[p->first], apply_cycle, p,
                       (double)fp_all_entries(p->cycle), products};
}

static int product_budget(const fp_cycle *cycle) {
  return fp_product_budget(cycle->size[fp_narrowest_season(cycle)],
                           cycle->seasons == 1 ? cycle->matrix[0] : NULL);
}

bool fp_suits_matrix_free(const fp_cycle *cycle) {
  return product_budget(cycle) > 0;
}

bool fp_matrix_free_vector(fp_host *host, const fp_cycle *cycle, int first,
                           bool left, const double *growth, double *x,
                           double *log_cycle) {
  scaled_cycle p = {cycle, first, growth, NULL, NULL};
  fp_operator a = operator_of(host, &p, product_budget(cycle));
  const double tol = fp_leading_tol(fp_nodes(cycle));
  fp_enclosure found;
  if (fp_leading_root(host, &a, left, tol, x, &found) != FP_OK)
    return false;
  if (log_cycle)
    *log_cycle = fp_sum_of_logs(cycle->seasons, growth) + log(found.root);
  return true;
}

/* Over many seasons the first eigenvalue would swamp the others, so it is
 * projected out after each. Rounding leaves a trace of it, but that differs
 * between the left and right solves, so it is never confirmed. */
bool fp_matrix_free_second(fp_host *host, const fp_cycle *cycle,
                           const fp_eigen *eigen, double *share) {
  const int first = fp_narrowest_season(cycle), at = cycle->start[first];
  scaled_cycle p = {cycle, first, eigen->growth, eigen, NULL};
  /* The whole spectrum costs far more than the root by elimination. */
  fp_operator a = operator_of(host, &p, 5 * product_budget(cycle));
  return fp_second_modulus(host, &a, eigen->right + at, eigen->left + at,
                           pow(1e-5, cycle->seasons), share) == FP_OK;
}
