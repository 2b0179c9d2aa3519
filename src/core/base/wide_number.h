/* Non-negative numbers with no practical limit on their range. Within 1e-77 to
 * 1e77 the arithmetic is exactly that of doubles. */
#ifndef FP_WIDE_NUMBER_H
#define FP_WIDE_NUMBER_H

#include <float.h>
#include <math.h>

#include "host.h"

/* A "wide" number has the value digits * 2^(256 * shift). */
typedef struct {
  double digits;
  int64_t shift;
} fp_wide;

/* The wide number with this value, whose digits are 0 or within 2^256 of 1. */
static inline fp_wide fp_widen(double digits, int64_t shift) {
  for (; digits > 0x1p256; shift++)
    digits *= 0x1p-256;
  for (; digits < 0x1p-256 && digits > 0; shift--)
    digits *= 0x1p256;
  return (fp_wide){digits, shift};
}

/* digits * 2^(256 * shift) as a double, which may overflow or underflow. */
static inline double fp_wide_scaled(double digits, int64_t shift) {
  return shift == 0
             ? digits
             : ldexp(digits, 256 * (int)fmax(-8, fmin(8, (double)shift)));
}

static inline fp_wide fp_wide_add(fp_wide a, fp_wide b) {
  if (a.digits == 0 || b.digits == 0)
    return a.digits == 0 ? b : a;
  const int64_t shift = a.shift > b.shift ? a.shift : b.shift;
  return fp_widen(fp_wide_scaled(a.digits, a.shift - shift) +
                      fp_wide_scaled(b.digits, b.shift - shift),
                  shift);
}

static inline fp_wide fp_wide_times(fp_wide a, fp_wide b) {
  return fp_widen(a.digits * b.digits, a.shift + b.shift);
}

/* a / b, for b > 0. */
static inline fp_wide fp_wide_over(fp_wide a, fp_wide b) {
  return fp_widen(a.digits / b.digits, a.shift - b.shift);
}

static inline double fp_wide_value(fp_wide a) {
  return fp_wide_scaled(a.digits, a.shift);
}

/* sum += a b */
static inline void fp_wide_add_product(fp_wide *sum, fp_wide a, fp_wide b) {
  const fp_wide term = fp_wide_times(a, b);
  *sum = term.shift == sum->shift
             ? fp_widen(sum->digits + term.digits, term.shift)
             : fp_wide_add(*sum, term);
}

/* y += A x, for finite entries. */
static inline void fp_wide_apply(int rows, int cols, const double *a,
                                 const fp_wide *x, fp_wide *y) {
  for (int j = 0; j < cols; j++, a += rows) {
    for (int i = 0; x[j].digits > 0 && i < rows; i++) {
      const fp_wide entry = fp_widen(a[i], x[j].shift);
      y[i] =
          fp_wide_add(y[i], fp_widen(entry.digits * x[j].digits, entry.shift));
    }
  }
}

static inline double fp_wide_log(fp_wide x) {
  return log(x.digits) + (double)x.shift * (256 * 0.6931471805599453);
}

/* Where wide numbers are written out, as doubles or as their logarithms. */
typedef struct {
  double *next;
  bool logarithm;
  bool lost; /* a number did not fit, and became Inf or about 0 */
} fp_output;

static inline void fp_wide_write(fp_output *out, size_t n, const fp_wide *x) {
  for (size_t i = 0; i < n; i++) {
    const double value = out->logarithm
                             ? fp_wide_log(x[i])
                             : fp_wide_scaled(x[i].digits, x[i].shift);
    out->lost |= !out->logarithm && x[i].digits > 0 && !isnormal(value);
    *out->next++ = value;
  }
}

#endif
