/* An orthonormal basis V satisfies A V[, 1:m] = V[, 1:(m + 1)] H. When it is
 * full, the Schur vectors of H's best eigenvalues start the next one. */
#define USE_FC_LEN_T
#include "arnoldi.h"

#include <R_ext/Lapack.h>
#include <float.h>
#include <math.h>

#include "dense.h"

enum { WIDTH = 32, ROWS = WIDTH + 1, KEPT = 12 };

typedef struct {
  fp_host *host;
  fp_operator *a;
  bool by_modulus;
  int m;
  double *basis, *spare;
  double h[ROWS * WIDTH];
  double t[WIDTH * WIDTH], z[WIDTH * WIDTH]; /* H = Z T Z', each m by m */
} krylov;

static double length(int n, const double *x) { return sqrt(fp_dot(n, x, x)); }

/* Adds a vector to the basis, and returns its length before scaling. That is 0
 * if the basis already spans an invariant subspace. */
static double extend(krylov *k) {
  const int n = k->a->n, m = ++k->m;
  double *w = k->basis + (size_t)n * m, *h = k->h + ROWS * (m - 1), along[ROWS];
  fp_apply(k->host, k->a, false, w - n, w);
  double size = length(n, w), before = INFINITY;
  for (int pass = 0; size > 0 && size < 0.7 * before; pass++) {
    if (pass == 4)
      return 0;
    fp_vector_times(n, m, k->basis, w, along);
    fp_times_vector(n, m, k->basis, along, k->spare);
    for (int i = 0; i < n; i++)
      w[i] -= k->spare[i];
    for (int j = 0; j < m; j++)
      h[j] += along[j];
    before = size;
    size = length(n, w);
    fp_tick(k->host, 2.0 * n * m);
  }
  if (size > 0)
    fp_divide(n, size, w);
  return h[m] = size;
}

/* The size of T's diagonal block at i: 2 for a complex pair. */
static int block(const krylov *k, int i) {
  return i + 1 < k->m && k->t[i + 1 + k->m * i] != 0 ? 2 : 1;
}

static fp_ritz ritz_at(const krylov *k, int i) {
  const double *t = k->t + i + k->m * i;
  return (fp_ritz){
      t[0], block(k, i) == 2 ? sqrt(fabs(t[1])) * sqrt(fabs(t[k->m])) : 0, 0};
}

static double merit(const krylov *k, int i) {
  const fp_ritz value = ritz_at(k, i);
  return k->by_modulus ? hypot(value.real, value.imaginary) : value.real;
}

/* The Schur form, with at least the `wanted` best eigenvalues first and in
 * order. Returns how many are, or 0 on failure. */
static int sorted_schur(krylov *k, int wanted) {
  int m = k->m, room = 8 * WIDTH, unused = 0, info = 0, at = 0;
  double real[WIDTH], imaginary[WIDTH], work[8 * WIDTH];
  for (int j = 0; j < m; j++)
    memcpy(k->t + m * j, k->h + ROWS * j, m * sizeof(double));
  F77_CALL(dgees)
  ("V", "N", NULL, &m, k->t, &m, &unused, real, imaginary, k->z, &m, work,
   &room, &unused, &info FCONE FCONE);
  for (; info == 0 && at < wanted && at < m; at += block(k, at)) {
    int best = at;
    for (int i = at; i < m; i += block(k, i))
      best = merit(k, i) > merit(k, best) ? i : best;
    int from = best + 1, to = at + 1;
    F77_CALL(dtrexc)
    ("V", &m, k->t, &m, k->z, &m, &from, &to, work, &info FCONE);
  }
  return info == 0 ? at : 0;
}

/* Keeps only the first `kept` Schur vectors, and the residual's direction. */
static void restart(krylov *k, int kept) {
  const size_t n = k->a->n;
  const int m = k->m;
  const double size = k->h[m + ROWS * (m - 1)];
  for (int j = 0; j < kept; j++)
    fp_times_vector(n, m, k->basis, k->z + m * j, k->spare + n * j);
  memcpy(k->basis, k->spare, n * kept * sizeof(double));
  memmove(k->basis + n * kept, k->basis + n * m, n * sizeof(double));
  memset(k->h, 0, sizeof(k->h));
  for (int j = 0; j < kept; j++) {
    memcpy(k->h + ROWS * j, k->t + m * j, kept * sizeof(double));
    k->h[kept + ROWS * j] = size * k->z[m - 1 + m * j];
  }
  k->m = kept;
  fp_tick(k->host, (double)n * m * kept);
}

/* On success the basis starts with the best eigenvalue's one or two vectors,
 * and T is their block. */
static bool converge(krylov *k, const double *start) {
  const int n = k->a->n;
  k->basis = FP_NEW(k->host, double, (size_t)n *ROWS);
  k->spare = FP_NEW(k->host, double, (size_t)n *(KEPT + 1));
  memcpy(k->basis, start, n * sizeof(double));
  fp_divide(n, length(n, start), k->basis);
  for (double work = 0; k->a->products > 0;) {
    const double size = extend(k);
    if (!isfinite(size))
      return false;
    /* The Schur form of H is costly, so convergence is tested only once the
     * products have cost several times as much. */
    const int m = k->m;
    const bool full = m == WIDTH || m == n;
    work += k->a->cost + 4.0 * n * m;
    if (!full && size > 0 && work < 200.0 * m * m * m)
      continue;
    work = 0;
    const int kept = sorted_schur(k, full ? KEPT : 1);
    if (kept == 0)
      return false;
    const fp_ritz best = ritz_at(k, 0);
    const int count = block(k, 0);
    const double error =
        size * (fabs(k->z[m - 1]) + (count == 2 ? fabs(k->z[2 * m - 1]) : 0));
    if (m == n || error <= DBL_EPSILON * hypot(best.real, best.imaginary)) {
      restart(k, count);
      for (int j = 0; j < count; j++)
        memcpy(k->t + count * j, k->h + ROWS * j, count * sizeof(double));
      return true;
    }
    if (full)
      restart(k, kept);
  }
  return false;
}

bool fp_arnoldi_rightmost(fp_host *host, fp_operator *a, double *x) {
  const void *mark = host->mark();
  krylov k = {.host = host, .a = a};
  const bool converged = converge(&k, x);
  if (converged)
    memcpy(x, k.basis, a->n * sizeof(double));
  host->release(mark);
  return converged;
}

bool fp_arnoldi_largest(fp_host *host, fp_operator *a, const double *x,
                        fp_ritz *found) {
  const void *mark = host->mark();
  const size_t n = a->n;
  krylov k = {.host = host, .a = a, .by_modulus = true};
  const bool converged = converge(&k, x);
  if (converged)
    *found = ritz_at(&k, 0);
  for (int j = 0; converged && j < k.m; j++) {
    fp_apply(host, a, false, k.basis + n * j, k.spare);
    fp_times_vector(n, k.m, k.basis, k.t + k.m * j, k.spare + n);
    for (size_t i = 0; i < n; i++)
      k.spare[i] -= k.spare[n + i];
    found->residual += length(n, k.spare);
  }
  host->release(mark);
  return converged;
}
