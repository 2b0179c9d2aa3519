#define USE_FC_LEN_T
#include "spectrum.h"

#include <R_ext/Lapack.h>
#include <float.h>
#include <math.h>

#include "../linear/dense.h"
#include "life_cycle.h"
#include "matrix_free.h"

fp_status fp_eigenvalues(fp_host *host, int n, double *a, double *real,
                         double *imaginary) {
  const void *mark = host->mark();
  const int one = 1, room = 64 * n;
  double unused = 0, *work = FP_NEW(host, double, room);
  int info = 0;
  F77_CALL(dgeev)
  ("N", "N", &n, a, &n, real, imaginary, &unused, &one, &unused, &one, work,
   &room, &info FCONE FCONE);
  host->release(mark);
  fp_tick(host, 10.0 * n * n * n);
  return info == 0 ? FP_OK : FP_NO_CONVERGENCE;
}

/* Balances the cycle by counting each node in units of sqrt(right / left),
 * which changes no eigenvalue. Where individuals drift one way through many
 * stages, these units span so many orders of magnitude that rounding would
 * otherwise decide the spectrum. Returns whether it changed the cycle. Sets
 * `near_underflow` if a vector had underflowed, in which case another pass can
 * help. */
static bool balance(const fp_host *host, fp_cycle *cycle, const fp_eigen *eigen,
                    bool *near_underflow) {
  const int nodes = fp_nodes(cycle);
  double *unit = FP_NEW(host, double, nodes), least = INFINITY;
  for (int i = 0; i < nodes; i++) {
    *near_underflow |= fmin(eigen->right[i], eigen->left[i]) < DBL_MIN;
    unit[i] = sqrt(fmax(eigen->right[i], DBL_MIN)) /
              sqrt(fmin(fmax(eigen->left[i], DBL_MIN), 1 / DBL_MIN));
    least = fmin(least, unit[i]);
  }
  if (fp_largest(nodes, unit) < 100 * least)
    return false;
  const fp_part balanced = fp_part_whole(host, 1, cycle, NULL);
  for (int t = 0; t < cycle->seasons; t++) {
    const double *to = unit + cycle->start[fp_next_season(cycle, t)];
    double *a = balanced.entries[t];
    for (int j = 0; j < cycle->size[t]; j++)
      for (int i = 0; i < cycle->size[t + 1]; i++, a++)
        if (*a > 0 && !isfinite(*a *= unit[cycle->start[t] + j] / to[i]))
          return false;
  }
  for (int i = 0; i < nodes; i++) {
    eigen->right[i] /= unit[i];
    eigen->left[i] *= unit[i];
  }
  *cycle = balanced.cycle;
  return true;
}

/* A class's stable state, after balancing the class if its root is sensitive to
 * rounding. Other classes are left alone, since balancing makes the leading
 * eigenvalues more accurate and the small ones less so. */
static fp_status balanced_state(fp_host *host, fp_cycle *cycle,
                                fp_eigen *eigen) {
  const int nodes = fp_nodes(cycle);
  fp_status status = FP_OK;
  bool again = true;
  for (int pass = 0; again && pass < 8; pass++) {
    *eigen = fp_eigen_new(host, cycle);
    status = fp_cycle_perron(host, cycle, true, eigen);
    /* Even if the solver failed because left . right underflowed, its vectors
     * give better units. */
    again = status != FP_OK;
    if (!again && fp_largest(nodes, eigen->left) < (pass == 0 ? 1e6 : 1e3))
      break;
    if (!balance(host, cycle, eigen, &again))
      break;
  }
  return status;
}

/* The product of a class's seasons without its largest eigenvalue, as
 * exp(log_scale) times `product`. Over many seasons that eigenvalue would swamp
 * the others, so it is taken out after each. */
static void deflated_product(fp_host *host, const fp_cycle *cycle,
                             const fp_eigen *eigen, int first, double *product,
                             double *log_scale) {
  const int n = cycle->size[first];
  const size_t room = (size_t)cycle->widest * n;
  double *now = FP_NEW(host, double, 2 * room), *next = now + room;
  for (int i = 0; i < n; i++)
    now[i + (size_t)n * i] = 1;
  *log_scale = 0;
  for (int s = 0; s < cycle->seasons; s++) {
    const int t = (first + s) % cycle->seasons, rows = cycle->size[t + 1];
    const int at = cycle->start[fp_next_season(cycle, t)];
    fp_multiply(host, rows, cycle->size[t], n, cycle->matrix[t], now, next);
    const double largest =
        fp_deflate(rows, n, eigen->right + at, eigen->left + at, next);
    if (largest == 0)
      return;
    for (size_t i = 0; i < (size_t)rows * n; i++)
      now[i] = next[i] / largest;
    *log_scale += log(largest);
  }
  memcpy(product, now, (size_t)n * n * sizeof(double));
}

/* Fills the spectrum from `at` with one class's eigenvalues, the largest first.
 */
static fp_status class_spectrum(fp_host *host, fp_cycle *cycle, double log_root,
                                const fp_spectrum *spectrum, int at) {
  const int first = fp_narrowest_season(cycle), n = cycle->size[first];
  const bool deflated = cycle->seasons > 1;
  double *product = FP_NEW(host, double, (size_t)n *(n + 2));
  double *real = product + (size_t)n * n, *imaginary = real + n, log_scale = 0;
  fp_eigen eigen;
  int root = 0; /* the largest, or the zero that is left in its place */
  for (int pass = 0; pass < 2; pass++) {
    if (deflated) {
      FP_TRY(balanced_state(host, cycle, &eigen));
      deflated_product(host, cycle, &eigen, first, product, &log_scale);
    } else {
      memcpy(product, cycle->matrix[0], (size_t)n * n * sizeof(double));
    }
    FP_TRY(fp_eigenvalues(host, n, product, real, imaginary));
    for (int i = 0; i < n; i++)
      if (deflated ? hypot(real[i], imaginary[i]) <
                         hypot(real[root], imaginary[root])
                   : real[i] > real[root])
        root = i;
    if (deflated || pass > 0 || fabs(log(real[root]) - log_root) < 1e-10)
      break;
    balanced_state(host, cycle, &eigen); /* only the units are needed */
  }
  const double noise = 4 * n * DBL_EPSILON * (deflated ? 1 : real[root]);
  spectrum->real[at] = 1;
  spectrum->log_scale[at++] = log_root;
  for (int i = 0; i < n; i++) {
    if (i == root || hypot(real[i], imaginary[i]) <= noise)
      continue;
    /* None can exceed the root, unless rounding has decided them. */
    if (log(hypot(real[i], imaginary[i])) + log_scale > log_root + 1e-6)
      return FP_NO_CONVERGENCE;
    spectrum->real[at] = real[i];
    spectrum->imaginary[at] = imaginary[i];
    spectrum->log_scale[at++] = log_scale;
  }
  return FP_OK;
}

fp_status fp_cycle_spectrum(fp_host *host, const fp_cycle *cycle,
                            const fp_growth *growth, fp_spectrum *spectrum) {
  const size_t k = cycle->size[0];
  double *room = FP_NEW(host, double, 3 * k);
  *spectrum = (fp_spectrum){room, room + k, room + 2 * k};
  for (int c = 0, at = 0; c < growth->classes.count; c++) {
    if (!growth->classes.cyclic[c])
      continue;
    const void *mark = host->mark();
    fp_cycle own = fp_class_cycle(host, cycle, &growth->classes, c);
    FP_TRY(class_spectrum(host, &own, growth->by_class[c], spectrum, at));
    at += own.size[0];
    host->release(mark);
  }
  return FP_OK;
}

/* The log of the second largest modulus among a class's eigenvalues. */
static fp_status class_second(fp_host *host, fp_cycle *cycle, double log_root,
                              double *second) {
  fp_eigen eigen;
  double share;
  if (fp_suits_matrix_free(cycle) &&
      balanced_state(host, cycle, &eigen) == FP_OK &&
      fp_matrix_free_second(host, cycle, &eigen, &share) && share < 1 + 1e-6) {
    *second = log_root + log(share);
    return FP_OK;
  }
  const size_t k = cycle->size[0];
  double *room = FP_NEW(host, double, 3 * k);
  const fp_spectrum all = {room, room + k, room + 2 * k};
  FP_TRY(class_spectrum(host, cycle, log_root, &all, 0));
  *second = -INFINITY;
  for (size_t i = 1; i < k; i++)
    *second = fmax(*second, log(hypot(all.real[i], all.imaginary[i])) +
                                all.log_scale[i]);
  return FP_OK;
}

/* No eigenvalue of another class exceeds that class's own growth. */
fp_status fp_damping_ratio(fp_host *host, const fp_cycle *cycle,
                           const fp_growth *growth, double *ratio) {
  if (growth->log_cycle == -INFINITY)
    return FP_DIES_OUT;
  *ratio = 1;
  if (fp_has_tie(cycle, growth) ||
      fp_class_period(host, cycle, &growth->classes, growth->fastest) > 1)
    return FP_OK;
  const void *mark = host->mark();
  fp_cycle own = fp_class_cycle(host, cycle, &growth->classes, growth->fastest);
  double second;
  FP_TRY(class_second(host, &own, growth->log_cycle, &second));
  host->release(mark);
  for (int c = 0; c < growth->classes.count; c++)
    if (c != growth->fastest)
      second = fmax(second, growth->by_class[c]);
  *ratio = exp(fabs(growth->log_cycle - second));
  return FP_OK;
}

/* In Hessenberg form, the polynomial of each leading block follows from those
 * of the smaller ones. A Leslie matrix is in that form already. */
void fp_characteristic_polynomial(fp_host *host, int n, double *a,
                                  double *coefficient) {
  const void *mark = host->mark();
  const size_t size = n, stride = size + 1;
  int low = 1, high = n, info = 0;
  const int room = 64 * n;
  double *work = FP_NEW(host, double, room + size);
  F77_CALL(dgebal)("B", &n, a, &n, &low, &high, work, &info FCONE);
  F77_CALL(dgehrd)(&n, &low, &high, a, &n, work + room, work, &room, &info);
  double *p = FP_NEW(host, double, stride *stride);
  p[0] = 1;
  for (size_t j = 0; j < size; j++) {
    double *next = p + stride * (j + 1), below = 1;
    memcpy(next + 1, p + stride * j, (j + 1) * sizeof(double));
    for (size_t i = j + 1; i-- > 0 && below != 0;) {
      for (size_t power = 0; power <= i; power++)
        next[power] -= a[i + size * j] * below * p[stride * i + power];
      below *= i > 0 ? a[i + size * (i - 1)] : 0;
    }
    fp_tick(host, (double)(j * j));
  }
  memcpy(coefficient, p + stride * size, stride * sizeof(double));
  host->release(mark);
}
