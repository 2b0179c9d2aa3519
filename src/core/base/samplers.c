/* Small means: inversion, by a search from 0. Large means: the transformed
 * rejection of Hormann (1993), BTRS and PTRS. Gamma: Marsaglia & Tsang (2000).
 */
#include "samplers.h"

#include <math.h>
#include <stdbool.h>

/* Inversion is the quicker below this mean. Rejection needs at least 10. */
static const double SMALL_MEAN = 30;
static const double HUGE_VARIANCE = 1e16;

/* A search that gets this far was misled by rounding, and starts again. */
enum { LAST_SEARCHED = 100 };

/* By the polar method, which needs no table. */
static double normal(uint64_t *state) {
  for (;;) {
    const double x = 2 * fp_random_unit(state) - 1,
                 y = 2 * fp_random_unit(state) - 1, square = x * x + y * y;
    if (square < 1 && square > 0)
      return x * sqrt(-2 * log(square) / square);
  }
}

static double rounded_normal(uint64_t *state, double mean, double variance) {
  return isfinite(mean) ? floor(mean + sqrt(variance) * normal(state) + 0.5)
                        : mean;
}

/* log k! less Stirling's (k + 1/2) log(k + 1) - (k + 1) + log(2 pi) / 2. */
static inline double stirling_rest(double k) {
  static const double first[] = {
      0.08106146679532726,  0.0413406959554093,    0.02767792568499834,
      0.020790672103765093, 0.016644691189821193,  0.013876128823070748,
      0.01189670994589177,  0.010411265261972096,  0.009255462182712733,
      0.00833056343336287,  0.007573675487951841,  0.00694284010720953,
      0.006408994188004207, 0.0059513701127588475, 0.005554733551962801,
      0.0052076559196096404};
  if (k < 16)
    return first[(int)k];
  const double x = 1 / (k + 1), y = x * x;
  return x * (1.0 / 12 - y * (1.0 / 360 - y * (1.0 / 1260 - y * (1.0 / 1680))));
}

/* The count at which u runs out, where P(0) = chance and
 * P(k) / P(k - 1) = a / k - b; or -1 if it is past `last`. Counts are tried
 * four at a time, since branches cost more than arithmetic. */
static inline int search(double u, double chance, double a, double b,
                         int last) {
#define FOUR(k) 1.0 / (k + 1), 1.0 / (k + 2), 1.0 / (k + 3), 1.0 / (k + 4)
#define TWENTY(k) FOUR(k), FOUR(k + 4), FOUR(k + 8), FOUR(k + 12), FOUR(k + 16)
  static const double inverse[] = {TWENTY(0),  TWENTY(20), TWENTY(40),
                                   TWENTY(60), TWENTY(80), FOUR(100)};
  for (int k = 0; k <= last; k += 4) {
    const double *by = inverse + k, one = a * by[0] - b,
                 two = one * (a * by[1] - b), three = two * (a * by[2] - b),
                 second = 1 + one, third = second + two,
                 all = chance * (third + three);
    if (u < all) {
      k += (u >= chance) + (u >= chance * second) + (u >= chance * third);
      return k <= last ? k : -1;
    }
    u -= all;
    chance *= three * (a * by[3] - b);
  }
  return -1;
}

/* (1 - p)^n, by squaring while that is quick and loses few digits. */
static inline double chance_of_none(double n, double p) {
  if (n >= 1024)
    return exp(n * log1p(-p));
  double power = 1, factor[2] = {1, 1 - p};
  for (int bits = (int)n; bits > 0; bits >>= 1) {
    power *= factor[bits & 1];
    factor[1] *= factor[1];
  }
  return power;
}

static inline double small_binomial(uint64_t *state, double n, double p) {
  double u = fp_random_unit(state);
  if (u < 1 - n * p)
    return 0;
  const double odds = p / (1 - p), none = chance_of_none(n, p);
  const int last = n < LAST_SEARCHED ? (int)n : LAST_SEARCHED;
  for (;; u = fp_random_unit(state)) {
    const int k = search(u, none, (n + 1) * odds, odds, last);
    if (k >= 0)
      return k;
  }
}

/* Whether height <= P(k) / P(mode). Near the mode the ratio is a short product.
 * Further out, the bounds of Kachitvichyanukul & Schmeiser (1988) on its log
 * settle most cases. */
static bool under_binomial(double height, double k, double n, double p) {
  const double q = 1 - p, mode = floor((n + 1) * p), gap = k - mode,
               far = fabs(gap), variance = n * p * q;
  if (far <= 15) {
    const double low = gap < 0 ? k : mode;
    double rise = (n - low) * p, fall = (low + 1) * q, product[2] = {1, 1};
    for (int i = (int)far; i > 0; i--, rise -= p, fall += q) {
      product[0] *= rise;
      product[1] *= fall;
    }
    return height * product[gap >= 0] <= product[gap < 0];
  }
  const double level = log(height);
  if (far < variance / 2 - 1) {
    const double t = far / variance, centre = -far * t / 2,
                 margin =
                     t * ((far * (far / 3 + 0.625) + 1.0 / 6) / variance + 0.5);
    if (fabs(level - centre) > margin)
      return level < centre;
  }
  const double below = mode + 1, above = n - mode + 1;
  return level <=
         gap * log(p * above / (q * below)) - (k + 0.5) * log1p(gap / below) -
             (n - k + 0.5) * log1p(-gap / above) + stirling_rest(mode) +
             stirling_rest(n - mode) - stirling_rest(k) - stirling_rest(n - k);
}

/* The whole part of the mean is added last, so that a huge one does not round
 * the fraction away. */
static double large_binomial(uint64_t *state, double n, double p) {
  const double mean = n * p, variance = mean * (1 - p);
  if (!(variance <= HUGE_VARIANCE))
    return rounded_normal(state, mean, variance);
  const double sd = sqrt(variance), b = 1.15 + 2.53 * sd,
               a = -0.0873 + 0.0248 * b + 0.01 * p,
               whole = (double)(int64_t)mean, shift = mean - whole + 0.5;
  for (;;) {
    const double u = fp_random_unit(state) - 0.5, v = fp_random_unit(state),
                 edge = 0.5 - fabs(u),
                 k = whole + floor((2 * a / edge + b) * u + shift);
    if ((edge >= 0.07) & (v * b <= 0.92 * b - 4.2))
      return k;
    if (k < 0 || k > n)
      continue;
    const double square = edge * edge;
    if (under_binomial(v * (2.83 * b + 5.1) * sd * square /
                           (b * (a + b * square)),
                       k, n, p))
      return k;
  }
}

double fp_binomial(uint64_t *state, double n, double p) {
  if (!(n > 0 && p > 0 && p < 1))
    return isnan(n) || isnan(p) ? NAN : n > 0 && p >= 1 ? n : 0;
  const double rarer = p < 1 - p ? p : 1 - p,
               k = n * rarer < SMALL_MEAN ? small_binomial(state, n, rarer)
                                          : large_binomial(state, n, rarer);
  return p > 0.5 && isfinite(n) ? n - k : k;
}

/* x log(x / mean) + mean - x, without cancellation (Loader 2000). */
static inline double deviance(double x, double mean) {
  const double gap = x - mean, v = gap / (x + mean), w = v * v;
  if (w > 0.01)
    return x * log(x / mean) - gap;
  const double tail = 1.0 / 9 + w * (1.0 / 11 + w * (1.0 / 13 + w / 15));
  return v * (gap +
              2 * x * w * (1.0 / 3 + w * (1.0 / 5 + w * (1.0 / 7 + w * tail))));
}

/* The published envelope and squeeze functions each cross dpois() by up to
 * 0.6%, so this envelope is 1% higher and this squeeze 2% lower. */
static double large_poisson(uint64_t *state, double mean) {
  if (mean > HUGE_VARIANCE)
    return rounded_normal(state, mean, mean);
  const double b = 0.931 + 2.53 * sqrt(mean), a = -0.059 + 0.02483 * b,
               whole = (double)(int64_t)mean, shift = mean - whole + 0.43;
  for (;;) {
    const double u = fp_random_unit(state) - 0.5, v = fp_random_unit(state),
                 edge = 0.5 - fabs(u),
                 k = whole + floor((2 * a / edge + b) * u + shift);
    if ((edge >= 0.07) & (v * (b - 2) <= 0.909 * (b - 2) - 3.55))
      return k;
    if (k < 0 || (edge < 0.013 && v > edge))
      continue;
    /* P(k) = exp(-deviance(k + 1) - rest) sqrt((k + 1) / (2 pi)) / mean. */
    const double square = edge * edge,
                 height = v * (1.135 * (b - 3.4) + 1.144) * square /
                          ((b - 3.4) * (a + b * square));
    if (height * mean <= sqrt((k + 1) * 0.15915494309189535) *
                             exp(-deviance(k + 1, mean) - stirling_rest(k)))
      return k;
  }
}

double fp_poisson(uint64_t *state, double mean) {
  if (!(mean > 0))
    return isnan(mean) ? mean : 0;
  if (mean >= SMALL_MEAN)
    return large_poisson(state, mean);
  double u = fp_random_unit(state);
  if (u < 1 - mean)
    return 0;
  for (const double none = exp(-mean);; u = fp_random_unit(state)) {
    const int k = search(u, none, mean, 0, LAST_SEARCHED);
    if (k >= 0)
      return k;
  }
}

/* log(1 + t) less the first three terms of its series. */
static double log_rest(double t) {
  if (fabs(t) > 1e-3)
    return log1p(t) - t * (1 - t * (0.5 - t / 3));
  return -t * t * t * t * (0.25 - t * (0.2 - t * (1.0 / 6 - t / 7)));
}

double fp_gamma(uint64_t *state, double shape) {
  if (!(shape > 0 && isfinite(shape)))
    return shape <= 0 ? 0 : shape;
  if (shape < 1) {
    const double shrink = pow(fp_random_unit(state), 1 / shape);
    return shrink * fp_gamma(state, shape + 1);
  }
  const double d = shape - 1.0 / 3, c = 1 / (3 * sqrt(d));
  for (;;) {
    const double x = normal(state), t = c * x, u = fp_random_unit(state);
    if (t > -1 &&
        (u < 1 - 0.0331 * x * x * x * x || log(u) < 3 * log_rest(t) * d))
      return d * (1 + t) * (1 + t) * (1 + t);
  }
}
