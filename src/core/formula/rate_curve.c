#include "rate_curve.h"

#include <math.h>

/* The even and odd terms of a polynomial. */
typedef double pair __attribute__((vector_size(16), may_alias, aligned(8)));

static inline double polynomial(const double *terms, double t) {
  const pair *a = (const pair *)terms, square = {t * t, t * t};
  const pair sum = a[0] + square * (a[1] + square * a[2]);
  return sum[0] + t * sum[1];
}

static void look_up(const fp_rate_curve *curve, const double *table,
                    const double *restrict z, double *restrict y) {
  const double middle = 0.5 * curve->cells, scale = middle / curve->reach;
  if (curve->cells == 1) {
    for (int c = 0; c < FP_CHAINS; c++)
      y[c] = table[0] + table[1] * (middle + scale * z[c]);
    return;
  }
  const unsigned cells = curve->cells;
  int cell[FP_CHAINS];
  double within[FP_CHAINS];
  for (int c = 0; c < FP_CHAINS; c++) {
    /* Shifted to be positive, so that the cast rounds down. */
    const int whole = (int)(scale * z[c] + (middle + 0x1p20));
    cell[c] = whole - (1 << 20);
    within[c] = scale * z[c] + middle - cell[c];
  }
  for (int c = 0; c < FP_CHAINS; c++) {
    if ((unsigned)cell[c] >= cells) {
      within[c] = cell[c] > 0;
      cell[c] = cell[c] > 0 ? curve->cells - 1 : 0;
    }
    y[c] = polynomial(table + (size_t)FP_CURVE_TERMS * cell[c], within[c]);
  }
}

void fp_curve_values(const fp_rate_curve *curve, const double *restrict z,
                     double *restrict rate) {
  if (curve->link == FP_LINK_STEP) {
    for (int i = 0; i < FP_CHAINS; i++)
      rate[i] = z[i] > curve->threshold;
    return;
  }
  look_up(curve, curve->y, z, rate);
  for (int i = 0; curve->link == FP_LINK_LOG && i < FP_CHAINS; i++)
    rate[i] = exp(rate[i]);
  for (int i = 0; curve->link == FP_LINK_LOGIT && i < FP_CHAINS; i++)
    rate[i] = curve->lower + curve->width / (1 + exp(-rate[i]));
}

void fp_curve_slopes(const fp_rate_curve *curve, const double *z,
                     double *by_mean, double *by_sd) {
  if (curve->by_mean == NULL) {
    for (int i = 0; i < FP_CHAINS; i++)
      by_mean[i] = by_sd[i] = curve->link == FP_LINK_STEP ? 0 : NAN;
    return;
  }
  look_up(curve, curve->by_mean, z, by_mean);
  look_up(curve, curve->by_sd, z, by_sd);
  if (curve->link == FP_LINK_IDENTITY)
    return;
  double y[FP_CHAINS];
  look_up(curve, curve->y, z, y);
  for (int i = 0; i < FP_CHAINS; i++) {
    const double e = exp(curve->link == FP_LINK_LOG ? y[i] : -fabs(y[i]));
    const double slope =
        curve->link == FP_LINK_LOG ? e : curve->width * e / ((1 + e) * (1 + e));
    by_mean[i] *= slope;
    by_sd[i] *= slope;
  }
}
