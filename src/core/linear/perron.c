/* Noda's inverse iteration inside a bisection bracket. Each factorisation says
 * on which side of the root its shift lies, and each solve tightens both ends
 * of the bracket, so convergence is certain and in the end quadratic. A
 * factorisation takes cubic time, so a large matrix is first tried with the
 * matrix-free method of leading.h. */
#include "perron.h"

#include <float.h>
#include <math.h>

#include "dense.h"
#include "leading.h"
#include "m_matrix.h"

typedef void solver(int n, const double *lu, double *x);

bool fp_ratio_bounds(int n, const double *y, const double *x, double *least,
                     double *greatest) {
  *least = INFINITY;
  *greatest = 0;
  for (int i = 0; i < n; i++) {
    if (!(x[i] > 1e-280 && y[i] > 1e-280 && isfinite(x[i] + y[i])))
      return false;
    const double ratio = y[i] / x[i];
    *least = ratio < *least ? ratio : *least;
    *greatest = ratio > *greatest ? ratio : *greatest;
  }
  return true;
}

/* One step of inverse iteration on x. True if the bounds on old x / new x,
 * before scaling, can be trusted. */
static bool iterate(int n, const double *lu, solver *solve, double *x,
                    double *old, double *least, double *greatest) {
  memcpy(old, x, n * sizeof(double));
  solve(n, lu, x);
  const bool trusted = fp_ratio_bounds(n, old, x, least, greatest);
  fp_normalise(n, x);
  return trusted;
}

static fp_status eigenvector(int n, const double *lu, solver *solve, double *x,
                             double *old) {
  fp_fill(n, 1.0 / n, x);
  for (int round = 0; round < 24; round++) {
    double least, greatest;
    if (iterate(n, lu, solve, x, old, &least, &greatest) &&
        greatest - least <= 64 * DBL_EPSILON * greatest)
      break;
  }
  return fp_all_finite(n, x) && fp_sum(n, x) > 0 ? FP_OK : FP_RANGE;
}

/* The root lies between the least and greatest row sum, and column sum. */
static void first_bracket(int n, const double *p, double *ones, double *sums,
                          double *low, double *high) {
  *low = DBL_MIN;
  *high = INFINITY;
  fp_fill(n, 1, ones);
  for (int side = 0; side < 2; side++) {
    (side == 0 ? fp_times_vector : fp_vector_times)(n, n, p, ones, sums);
    double least = INFINITY;
    for (int i = 0; i < n; i++)
      least = fmin(least, sums[i]);
    *low = fmax(*low, least);
    *high = fmin(*high, fp_largest(n, sums));
  }
}

static fp_status solve_perron(fp_host *host, int n, const double *p,
                              double *root, double *right, double *left) {
  double *lu = FP_NEW(host, double, (size_t)n *(n + 2));
  double *x = lu + (size_t)n * n, *old = x + n;
  double low, high;
  first_bracket(n, p, x, old, &low, &high);
  if (!(high > DBL_MIN && isfinite(high)))
    return FP_RANGE;

  double shift = high, factored = INFINITY;
  for (int round = 0; high - low > 4 * DBL_EPSILON * high; round++) {
    if (round == 200)
      return FP_NO_CONVERGENCE;
    const double width = log(high / low);
    if (fp_mmatrix_factor(host, n, p, shift, lu)) {
      high = factored = shift;
      for (int step = 0; step < 3; step++) {
        double least, greatest;
        if (iterate(n, lu, fp_mmatrix_solve, x, old, &least, &greatest)) {
          /* The margin covers cancellation while the shift is far too high. */
          const double margin = 4 * n * DBL_EPSILON;
          low = fmax(low, shift * (1 - greatest * (1 + margin)));
          high = fmin(high, shift * (1 - least * (1 - margin)));
        } else {
          fp_fill(n, 1, x);
        }
      }
      fp_tick(host, 3.0 * n * n);
    } else {
      low = shift;
    }
    const bool halved = log(high / low) <= 0.51 * width && isfinite(width);
    shift = halved && high < factored ? high : sqrt(low) * sqrt(high);
  }
  *root = low + (high - low) / 2;
  if (right == NULL)
    return FP_OK;

  for (int bits = 2; bits < 30; bits++) {
    if (fp_mmatrix_factor(host, n, p, *root * (1 + ldexp(DBL_EPSILON, bits)),
                          lu)) {
      FP_TRY(eigenvector(n, lu, fp_mmatrix_solve, right, old));
      return eigenvector(n, lu, fp_mmatrix_solve_left, left, old);
    }
  }
  return FP_NO_CONVERGENCE;
}

/* The budget is about half the work of Noda's method, which needs some six
 * factorisations. A factorisation skips the zeros below the lowest entry of the
 * columns so far. The 4e5 allows for the overhead of an Arnoldi step. */
int fp_product_budget(int n, const double *p) {
  if (n < 128)
    return 0;
  double work = 0;
  for (int j = 0, end = p ? 0 : n; j < n; j++) {
    int last = n;
    while (last > end && last > j && p[last - 1 + (size_t)n * j] == 0)
      last--;
    end = last;
    work += (double)(n - j) * (end - j);
  }
  const double product = (double)n * n;
  return work < 3 * product ? 0 : 50 + (int)(3 * work / (product + 4e5));
}

typedef struct {
  int n, budget;
  const double *entries;
} square;

static void times_square(void *data, bool left, const double *x, double *y) {
  const square *a = data;
  (left ? fp_vector_times : fp_times_vector)(a->n, a->n, a->entries, x, y);
}

static bool one_side(fp_host *host, square *p, bool left, double *x,
                     double *root) {
  fp_operator a = {p->n, times_square, p, (double)p->n * p->n, p->budget};
  fp_enclosure found;
  fp_fill(p->n, 1, x);
  const fp_status status =
      fp_leading_root(host, &a, left, fp_leading_tol(p->n), x, &found);
  *root = found.root;
  return status == FP_OK && *root > 1e-40 && *root < 1e40;
}

static bool matrix_free(fp_host *host, int n, const double *p, double *root,
                        double *right, double *left) {
  square a = {n, fp_product_budget(n, p), p};
  double again;
  return a.budget > 0 &&
         one_side(host, &a, false, right ? right : FP_NEW(host, double, n),
                  root) &&
         (!right || one_side(host, &a, true, left, &again));
}

fp_status fp_perron(fp_host *host, int n, const double *p, double *root,
                    double *right, double *left) {
  const void *mark = host->mark();
  const fp_status status = matrix_free(host, n, p, root, right, left)
                               ? FP_OK
                               : solve_perron(host, n, p, root, right, left);
  host->release(mark);
  return status;
}
