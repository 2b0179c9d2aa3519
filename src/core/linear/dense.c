#define USE_FC_LEN_T
#include "dense.h"

#include <R_ext/BLAS.h>
#include <math.h>

double fp_sum(size_t n, const double *x) {
  double sum = 0;
  for (size_t i = 0; i < n; i++)
    sum += x[i];
  return sum;
}

double fp_sum_of_logs(size_t n, const double *x) {
  double sum = 0, lost = 0;
  for (size_t i = 0; i < n; i++) {
    const double term = log(x[i]), next = sum + term, added = next - sum;
    lost += (sum - (next - added)) + (term - added);
    sum = next;
  }
  return isfinite(sum) ? sum + lost : sum;
}

double fp_dot(size_t n, const double *x, const double *y) {
  double even = 0, odd = 0;
  size_t i = 0;
  for (; i + 1 < n; i += 2) {
    even += x[i] * y[i];
    odd += x[i + 1] * y[i + 1];
  }
  return i < n ? even + odd + x[i] * y[i] : even + odd;
}

double fp_largest(size_t n, const double *x) {
  double largest = 0;
  for (size_t i = 0; i < n; i++)
    largest = x[i] > largest ? x[i] : largest;
  return largest;
}

bool fp_all_finite(size_t n, const double *x) {
  for (size_t i = 0; i < n; i++)
    if (!isfinite(x[i]))
      return false;
  return true;
}

void fp_fill(size_t n, double value, double *x) {
  for (size_t i = 0; i < n; i++)
    x[i] = value;
}

void fp_divide(size_t n, double divisor, double *x) {
  for (size_t i = 0; i < n; i++)
    x[i] /= divisor;
}

double fp_normalise(size_t n, double *x) {
  const double sum = fp_sum(n, x);
  if (sum > 0)
    fp_divide(n, sum, x);
  return sum;
}

/* Two doubles, which every 64-bit processor handles at once. */
typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));
#define PAIR(x) (*(const pair *)(x))

/* Columns are processed GROUP at a time. In a matrix with fewer than TALL rows,
 * the plain loops are as fast. */
enum { TALL = 16, GROUP = 4 };

static void add_group(int rows, const double *const *column, const double *w,
                      double *y) {
  const double *a = column[0], *b = column[1], *c = column[2], *d = column[3];
  const double p = w[0], q = w[1], r = w[2], s = w[3];
  int i = 0;
  for (; i + 1 < rows; i += 2)
    *(pair *)(y + i) = PAIR(y + i) + PAIR(a + i) * p + PAIR(b + i) * q +
                       PAIR(c + i) * r + PAIR(d + i) * s;
  if (i < rows)
    y[i] = y[i] + a[i] * p + b[i] * q + c[i] * r + d[i] * s;
}

void fp_add_columns(int rows, int cols, const double *a, size_t stride,
                    const double *x, double sign, double *y) {
  const double *column[GROUP];
  double weight[GROUP];
  int held = 0;
  for (int j = 0; j < cols; j++) {
    column[held] = a + stride * j;
    weight[held] = sign * x[j];
    held += x[j] != 0;
    if (held == GROUP) {
      add_group(rows, column, weight, y);
      held = 0;
    }
  }
  for (int j = 0; j < held; j++)
    for (int i = 0; i < rows; i++)
      y[i] += column[j][i] * weight[j];
}

void fp_times_vector(int rows, int cols, const double *a, const double *x,
                     double *y) {
  fp_fill(rows, 0, y);
  if (rows >= TALL) {
    fp_add_columns(rows, cols, a, rows, x, 1, y);
    return;
  }
  for (int j = 0; j < cols; j++) {
    const double *column = a + (size_t)rows * j;
    const double weight = x[j];
    if (weight != 0)
      for (int i = 0; i < rows; i++)
        y[i] += column[i] * weight;
  }
}

/* Four of fp_dot() at once, with the same rounding. */
static void dot_group(size_t rows, const double *a, const double *x,
                      double *y) {
  const double *b = a + rows, *c = b + rows, *d = c + rows;
  pair p = {0, 0}, q = p, r = p, s = p;
  size_t i = 0;
  for (; i + 1 < rows; i += 2) {
    p += PAIR(a + i) * PAIR(x + i);
    q += PAIR(b + i) * PAIR(x + i);
    r += PAIR(c + i) * PAIR(x + i);
    s += PAIR(d + i) * PAIR(x + i);
  }
  const double sums[] = {p[0] + p[1], q[0] + q[1], r[0] + r[1], s[0] + s[1]};
  for (int j = 0; j < GROUP; j++)
    y[j] = i < rows ? sums[j] + a[rows * j + i] * x[i] : sums[j];
}

void fp_vector_times(int rows, int cols, const double *a, const double *x,
                     double *y) {
  int j = 0;
  for (; rows >= TALL && j + GROUP <= cols; j += GROUP)
    dot_group(rows, a + (size_t)rows * j, x, y + j);
  for (; j < cols; j++)
    y[j] = fp_dot(rows, a + (size_t)rows * j, x);
}

void fp_multiply_plainly(int rows, int inner, int cols, const double *a,
                         const double *b, double *c) {
  for (int j = 0; j < cols; j++, b += inner, c += rows) {
    if (rows > 4) {
      fp_times_vector(rows, inner, a, b, c);
      continue;
    }
    for (int i = 0; i < rows; i++) {
      double sum = 0;
      for (int n = 0; n < inner; n++)
        sum += a[i + rows * n] * b[n];
      c[i] = sum;
    }
  }
}

void fp_multiply(fp_host *host, int rows, int inner, int cols, const double *a,
                 const double *b, double *c) {
  if ((double)rows * inner * cols <= 64) {
    fp_multiply_plainly(rows, inner, cols, a, b, c);
    fp_tick(host, 64);
    return;
  }
  /* A few columns at a time, so that a large product can be interrupted. */
  const double one = 1, zero = 0, per_column = (double)rows * inner;
  const int block = (int)fmin(cols, ceil(1e8 / per_column));
  for (int j = 0; j < cols; j += block) {
    const int n = cols - j < block ? cols - j : block;
    F77_CALL(dgemm)
    ("N", "N", &rows, &n, &inner, &one, a, &rows, b + (size_t)inner * j, &inner,
     &zero, c + (size_t)rows * j, &rows FCONE FCONE);
    fp_tick(host, per_column * n);
  }
}

void fp_transpose(int rows, int cols, const double *a, double *b) {
  for (int j = 0; j < cols; j++)
    for (int i = 0; i < rows; i++)
      b[j + (size_t)cols * i] = a[i + (size_t)rows * j];
}
