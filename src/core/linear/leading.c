/* Arnoldi's vectors are accurate only relative to their largest component, but
 * the Collatz-Wielandt bounds need every component to be accurate. Power
 * iteration on a positive vector involves no cancellation, so it corrects the
 * small components. The two methods alternate, and Arnoldi's works on the
 * matrix rescaled by the current vector, so that all components are near 1. */
#include "leading.h"

#include <math.h>

#include "../base/rng.h"
#include "dense.h"

#define FLOOR 1e-250

/* The operator D^-1 A D, or that of the transpose, where D has `unit` on its
 * diagonal. With `stable`, the leading eigenvector is projected out. */
typedef struct {
  const fp_operator *a;
  bool left;
  const double *unit;
  const double *stable; /* both vectors in these units, of length 1; or NULL */
  double *work;
} view;

static void apply_view(void *data, bool left, const double *x, double *y) {
  const view *v = data;
  const int n = v->a->n;
  for (int i = 0; i < n; i++)
    v->work[i] = x[i] * v->unit[i];
  v->a->apply(v->a->data, v->left != left, v->work, y);
  for (int i = 0; i < n; i++)
    y[i] /= v->unit[i];
  if (v->stable) {
    const double amount = fp_dot(n, v->stable, y);
    for (int i = 0; i < n; i++)
      y[i] -= amount * v->stable[i];
  }
}

static fp_operator viewed(view *v) {
  return (fp_operator){v->a->n, apply_view, v, v->a->cost, v->a->products};
}

/* x <- y over its largest component, and no less than FLOOR. */
static bool rescale(int n, const double *y, double *x) {
  const double top = fp_largest(n, y);
  if (!(top > 0) || !fp_all_finite(n, y))
    return false;
  for (int i = 0; i < n; i++)
    x[i] = y[i] > FLOOR * top ? y[i] / top : FLOOR;
  return true;
}

/* Bounds from y = A x. `low` leaves out the components at or below FLOOR, so
 * it is a true bound only if they are 0. Returns whether there are any. */
static bool enclose(int n, const double *x, const double *y, fp_enclosure *e) {
  bool floored = false;
  *e = (fp_enclosure){fp_sum(n, y) / fp_sum(n, x), INFINITY, 0};
  for (int i = 0; i < n; i++) {
    const double ratio = x[i] > 0 ? y[i] / x[i] : 0;
    e->high = ratio > e->high ? ratio : e->high;
    if (x[i] > FLOOR)
      e->low = ratio < e->low ? ratio : e->low;
    else
      floored = true;
  }
  return floored;
}

static bool meet(const fp_enclosure *e, double tol) {
  return e->low >= e->high * (1 - tol) && e->low > 0 && isfinite(e->high);
}

/* Raises the lower bound by iterating with the components at FLOOR set to 0. */
static void bound_without_floored(fp_host *host, fp_operator *a, bool left,
                                  double tol, double *x, double *y,
                                  fp_enclosure *found) {
  for (int i = 0; i < a->n; i++)
    x[i] = x[i] > FLOOR ? x[i] : 0;
  while (a->products > 0 && !meet(found, tol)) {
    fp_apply(host, a, left, x, y);
    fp_enclosure now;
    enclose(a->n, x, y, &now);
    found->low = fmax(found->low, now.low);
    for (int i = 0; i < a->n; i++)
      x[i] = y[i] > 2 * FLOOR * now.root ? y[i] / now.root : 0;
  }
}

/* Power iteration, for as long as the bounds close quickly or some component is
 * far from its limit. Returns true if the search is over, whether or not it
 * succeeded, and false if Arnoldi's method should be tried. */
static bool power_iterate(fp_host *host, fp_operator *a, bool left, double tol,
                          double *x, double *y, fp_enclosure *found) {
  double width = INFINITY;
  for (int patience = 32; patience > 0;) {
    fp_apply(host, a, left, x, y);
    fp_enclosure now;
    const bool floored = enclose(a->n, x, y, &now);
    if (!isfinite(now.root))
      return true;
    found->root = now.root;
    found->high = fmin(found->high, now.high);
    found->low = floored ? found->low : fmax(found->low, now.low);
    if (meet(&now, tol)) {
      if (floored)
        bound_without_floored(host, a, left, tol, x, y, found);
      return true;
    }
    if (a->products <= 0 || !rescale(a->n, y, x)) {
      found->root = NAN;
      return true;
    }
    const double last = width;
    width = 1 - now.low / now.high;
    patience -= width < 0.3 * last ? 0 : width > 0.9 || floored ? 1 : 11;
  }
  return false;
}

fp_status fp_leading_root(fp_host *host, fp_operator *a, bool left, double tol,
                          double *x, fp_enclosure *found) {
  const void *mark = host->mark();
  const int n = a->n;
  double *y = FP_NEW(host, double, 2 * (size_t)n);
  view v = {a, left, x, NULL, y + n};
  *found = (fp_enclosure){NAN, 0, INFINITY};
  bool going = rescale(n, x, x);
  while (going && !power_iterate(host, a, left, tol, x, y, found)) {
    fp_operator scaled = viewed(&v);
    fp_fill(n, 1, y);
    going = fp_arnoldi_rightmost(host, &scaled, y);
    a->products = scaled.products;
    for (int i = 0; i < n; i++)
      y[i] = fabs(y[i]) * x[i];
    going = going && rescale(n, y, x);
  }
  host->release(mark);
  fp_normalise(n, x);
  const bool confirmed = going && !isnan(found->root) && meet(found, tol);
  found->root = fmin(fmax(found->root, found->low), found->high);
  return confirmed ? FP_OK : FP_NO_CONVERGENCE;
}

/* In units of sqrt(right / left) the two vectors are the same, which takes out
 * most of the imbalance that makes eigenvalues sensitive. */
fp_status fp_second_modulus(fp_host *host, fp_operator *a, const double *right,
                            const double *left, double least, double *modulus) {
  const void *mark = host->mark();
  const size_t n = a->n;
  double *unit = FP_NEW(host, double, 4 * n), *stable = unit + n;
  double *start = stable + n, side[2] = {0, 0};
  const double tops[] = {fp_largest(n, right), fp_largest(n, left)};
  for (size_t i = 0; i < n; i++) {
    const double w = sqrt(fmax(right[i] / tops[0], FLOOR));
    const double v = sqrt(fmax(left[i] / tops[1], FLOOR));
    unit[i] = w / v;
    stable[i] = w * v;
  }
  fp_divide(n, sqrt(fp_dot(n, stable, stable)), stable);
  bool confirmed = true;
  uint64_t state = 1; /* a start with no pattern meets every eigenvector */
  for (int s = 0; s < 2 && confirmed; s++) {
    for (size_t i = 0; i < n; i++) {
      start[i] = fp_random_unit(&state) - 0.5;
      unit[i] = s == 0 ? unit[i] : 1 / unit[i];
    }
    view v = {a, s == 1, unit, stable, start + n};
    fp_operator rest = viewed(&v);
    fp_ritz found = {0, 0, INFINITY};
    fp_arnoldi_largest(host, &rest, start, &found);
    a->products = rest.products;
    side[s] = hypot(found.real, found.imaginary);
    confirmed =
        side[s] > fmax(least, 1e-100) && found.residual < 1e-11 * side[s];
  }
  host->release(mark);
  *modulus = (side[0] + side[1]) / 2;
  return confirmed && fabs(side[0] - side[1]) <= 1e-10 * *modulus
             ? FP_OK
             : FP_NO_CONVERGENCE;
}
