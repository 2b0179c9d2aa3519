#include "sketch.h"

enum { KEY_BITS = 20 }; /* of the mantissa */

/* Keys increase with their numbers. This offset keeps them positive for any
 * shift that a run can reach. */
static const int64_t KEY_OFFSET = INT64_C(1) << 61;

static int64_t key_of(double digits, int64_t shift) {
  uint64_t bits;
  const fp_wide x = fp_widen(digits, shift);
  memcpy(&bits, &x.digits, sizeof(bits));
  return KEY_OFFSET + (int64_t)(bits >> (52 - KEY_BITS)) +
         x.shift * (INT64_C(256) << KEY_BITS);
}

static double log_of_key(int64_t key) {
  const int64_t unit = INT64_C(1) << KEY_BITS,
                power = key / unit - KEY_OFFSET / unit - 1023;
  return log1p((double)(key % unit) / (double)unit) +
         (double)power * 0.6931471805599453;
}

static bool is_less(fp_wide a, fp_wide b) {
  return fp_wide_scaled(a.digits, a.shift - b.shift) < b.digits;
}

static void add_bins(fp_sketch *sketch, const fp_sketch *other) {
  const int coarser = sketch->level - other->level;
  for (int64_t b = other->low >> other->level; b <= other->high >> other->level;
       b++)
    sketch->bin[(b >> coarser) % FP_BINS] += other->bin[b % FP_BINS];
}

/* Makes the histogram cover x, merging bins if it must. */
static void extend_range(fp_sketch *sketch, fp_wide x, int64_t key) {
  const bool first = sketch->low == 0;
  if (first || is_less(x, sketch->least))
    sketch->least = x;
  if (first || is_less(sketch->most, x))
    sketch->most = x;
  const int64_t low = first || key < sketch->low ? key : sketch->low,
                high = key > sketch->high ? key : sketch->high;
  int level = sketch->level;
  while ((high >> level) - (low >> level) >= FP_BINS)
    level++;
  if (level > sketch->level) {
    const fp_sketch finer = *sketch;
    memset(sketch->bin, 0, sizeof(sketch->bin));
    sketch->level = level;
    add_bins(sketch, &finer);
  }
  sketch->low = low;
  sketch->high = high;
}

static void add_moments(fp_sketch *sketch, double sum, double squares,
                        int64_t shift) {
  sketch->sum = fp_wide_add(sketch->sum, fp_widen(sum, shift));
  sketch->squares = fp_wide_add(sketch->squares, fp_widen(squares, 2 * shift));
}

void fp_sketch_add(fp_sketch *sketch, int count, const double *digits,
                   const int64_t *shift) {
  double sum = 0, squares = 0;
  int positives = 0;
  for (int i = 0; i < count; i++) {
    if (!(digits[i] > 0 && digits[i] <= DBL_MAX))
      continue;
    const fp_wide x = fp_widen(digits[i], shift[i]);
    const int64_t key = key_of(x.digits, x.shift);
    if (key <= sketch->low || key >= sketch->high)
      extend_range(sketch, x, key);
    sketch->bin[(uint64_t)(key >> sketch->level) % FP_BINS]++;
    positives++;
    if (x.shift != 0) {
      add_moments(sketch, x.digits, x.digits * x.digits, x.shift);
    } else {
      sum += x.digits;
      squares += x.digits * x.digits;
    }
  }
  add_moments(sketch, sum, squares, 0);
  sketch->positives += positives;
  sketch->zeros += count - positives;
}

void fp_sketch_merge(fp_sketch *sketch, const fp_sketch *other) {
  sketch->zeros += other->zeros;
  if (other->positives == 0)
    return;
  extend_range(sketch, other->least, other->low);
  extend_range(sketch, other->most, other->high);
  add_bins(sketch, other);
  sketch->positives += other->positives;
  sketch->sum = fp_wide_add(sketch->sum, other->sum);
  sketch->squares = fp_wide_add(sketch->squares, other->squares);
}

void fp_sketch_moments(const fp_sketch *sketch, double *mean, double *sd) {
  const double count = sketch->zeros + sketch->positives;
  *mean = fp_wide_log(sketch->sum) - log(count);
  *sd = -INFINITY;
  if (sketch->positives == 0 ||
      (sketch->zeros == 0 && !is_less(sketch->least, sketch->most)))
    return;
  const fp_wide sum = sketch->sum, squares = sketch->squares;
  const double ratio =
      fp_wide_scaled(squares.digits / sum.digits / sum.digits * count,
                     squares.shift - 2 * sum.shift);
  *sd = *mean + 0.5 * log(fmax(0, ratio - 1) * count / (count - 1));
}

fp_quantile fp_sketch_quantile(const fp_sketch *sketch, double prob) {
  const double count = sketch->zeros + sketch->positives;
  double rank = fmax(1, ceil(prob * count * (1 - 4e-16))) - sketch->zeros;
  if (rank <= 0 || count == 0)
    return (fp_quantile){-INFINITY, -INFINITY, -INFINITY};
  const double least = fp_wide_log(sketch->least),
               most = fp_wide_log(sketch->most);
  if (rank == 1 || rank >= sketch->positives) {
    const double end = rank == 1 ? least : most;
    return (fp_quantile){end, end, end};
  }
  int64_t b = sketch->low >> sketch->level;
  for (; rank > sketch->bin[b % FP_BINS]; b++)
    rank -= sketch->bin[b % FP_BINS];
  const double lower = fmax(least, log_of_key(b << sketch->level)),
               upper = fmin(most, log_of_key((b + 1) << sketch->level));
  return (fp_quantile){lower + (upper - lower) * (rank - 0.5) /
                                   sketch->bin[b % FP_BINS],
                       lower, upper};
}
