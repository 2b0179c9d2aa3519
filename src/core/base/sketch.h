/* A quantile sketch: the distribution of any count of non-negative numbers, in
 * fixed memory. It holds their moments and a histogram. Each number has an
 * integer "key", made of its exponent and leading bits, and a bin is a range of
 * keys. Bins merge in pairs until they span all the numbers, so the counts do
 * not depend on the order in which the numbers came. Zeroed memory is an empty
 * sketch. */
#ifndef FP_SKETCH_H
#define FP_SKETCH_H

#include "wide_number.h"

enum { FP_BINS = 2048 };

typedef struct {
  double zeros, positives;
  fp_wide sum, squares;
  fp_wide least, most; /* of the positives */
  int64_t low, high;   /* their keys */
  int level;           /* a bin is a key without its last `level` bits */
  uint32_t bin[FP_BINS];
} fp_sketch;

/* Adds digits[i] 2^(256 shift[i]). At most 4e9 numbers in all. */
void fp_sketch_add(fp_sketch *sketch, int count, const double *digits,
                   const int64_t *shift);

void fp_sketch_merge(fp_sketch *sketch, const fp_sketch *other);

/* The logarithms of the mean, and of the standard deviation. */
void fp_sketch_moments(const fp_sketch *sketch, double *mean, double *sd);

/* For the least number with a share `prob` at or below it, the logarithms of
 * an estimate, and of bounds within which it surely lies. */
typedef struct {
  double estimate, lower, upper;
} fp_quantile;
fp_quantile fp_sketch_quantile(const fp_sketch *sketch, double prob);

#endif
