/* Adaptive Gauss-Legendre quadrature. An interval is halved until the sum over
 * its halves agrees both with its own estimate and with the exact change in the
 * measure over it. Each half of the path is parametrised from its own end,
 * where the derivative may be infinite. */
#include "ltre.h"

#include <math.h>

#include "../linear/dense.h"

typedef struct {
  fp_host *host;
  const fp_measure *measure;
  const double *near, *far;
  double tol, sign;
  double *entries, *gradient, *total;
} path;

static fp_status measure_at(const path *p, double s, double *value,
                            double *gradient) {
  for (size_t i = 0; i < p->measure->size; i++)
    p->entries[i] = p->near[i] + s * (p->far[i] - p->near[i]);
  return fp_measure_at(p->host, p->measure, p->entries, value, gradient);
}

static fp_status gauss(const path *p, double from, double to, double *sum) {
  static const double node[] = {0.2386191860831969, 0.6612093864662645,
                                0.9324695142031521};
  static const double weight[] = {0.4679139345726910, 0.3607615730481386,
                                  0.1713244923791704};
  const double half = (to - from) / 2;
  for (int n = 0; n < 6; n++) {
    double value;
    const fp_status status =
        measure_at(p, from + half * (1 + (n % 2 ? 1 : -1) * node[n / 2]),
                   &value, p->gradient);
    if (status == FP_DIES_OUT || (status == FP_NOT_UNIQUE && half < 1e-9))
      continue; /* zero all along, or a tie at one point */
    FP_TRY(status);
    for (size_t i = 0; i < p->measure->size; i++)
      sum[i] += half * weight[n / 2] *
                fp_times(p->gradient[i], p->far[i] - p->near[i]);
  }
  return FP_OK;
}

/* `whole` is the rule's result between `ends`, where the measure is `value`. */
static fp_status integrate(const path *p, const double *ends,
                           const double *value, const double *whole,
                           int depth) {
  const size_t n = p->measure->size;
  const void *mark = p->host->mark();
  double *halves = FP_NEW(p->host, double, 2 * n), gap = 0;
  double at[] = {ends[0], (ends[0] + ends[1]) / 2, ends[1]},
         values[] = {value[0], 0, value[1]};
  for (int side = 0; side < 2; side++)
    FP_TRY(gauss(p, at[side], at[side + 1], halves + n * side));
  for (size_t i = 0; i < n; i++)
    gap += fabs(halves[i] + halves[n + i] - whole[i]);
  if (gap + fabs(fp_sum(2 * n, halves) - (value[1] - value[0])) <= p->tol) {
    for (size_t i = 0; i < n; i++)
      p->total[i] += p->sign * (halves[i] + halves[n + i]);
  } else {
    if (depth > 950 || !isfinite(gap) || at[1] <= at[0] || at[1] >= at[2])
      return FP_NO_CONVERGENCE;
    FP_TRY(measure_at(p, at[1], &values[1], NULL));
    for (int side = 0; side < 2; side++)
      FP_TRY(
          integrate(p, at + side, values + side, halves + n * side, depth + 1));
  }
  p->host->release(mark);
  return FP_OK;
}

fp_status fp_path_contributions(fp_host *host, const fp_measure *measure,
                                const double *from, const double *to,
                                double *contribution) {
  const size_t n = measure->size;
  if (memcmp(from, to, n * sizeof(double)) == 0)
    return FP_OK;
  double *room = FP_NEW(host, double, 4 * n), value[3];
  path p = {host, measure, from, to, 0, 1, room, room + n, contribution};
  FP_TRY(fp_measure_at(host, measure, from, &value[0], NULL));
  FP_TRY(measure_at(&p, 0.5, &value[1], NULL));
  FP_TRY(fp_measure_at(host, measure, to, &value[2], NULL));
  if (!fp_all_finite(3, value))
    return measure->kind == FP_OF_R0 ? FP_DIVERGES : FP_RANGE;
  const double largest = fp_largest(3, value), ends[] = {0, 0.5};
  /* A large R0 is close to a pole, and magnifies rounding. */
  p.tol =
      largest * (2e-12 + 1e-15 * (measure->part->seasons +
                                  (measure->kind == FP_OF_R0 ? largest : 0)));
  for (int side = 0; side < 2; side++) {
    double *whole = room + n * (2 + side);
    FP_TRY(gauss(&p, 0, 0.5, whole));
    FP_TRY(integrate(&p, ends, (const double[]){value[2 * side], value[1]},
                     whole, 0));
    p.near = to;
    p.far = from;
    p.sign = -1;
  }
  return FP_OK;
}
