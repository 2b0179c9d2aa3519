/* The vector kernel: the few operations in which simulations spend their time.
 * Each acts on a group of FP_CHAINS independent chains, whose vectors lie end
 * to end. They are padded with zeros to a multiple of the number of lanes,
 * which is the number of doubles in a SIMD register. */
#ifndef FP_KERNEL_H
#define FP_KERNEL_H

#include "../base/host.h"

/* GCC misaligns AVX spills on Windows. */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define FP_X86_KERNELS 1
#endif

enum {
  FP_CHAINS = 32,
  FP_FEW = 4,        /* chains that share a pass over a sparse pattern */
  FP_PANEL = 3,      /* vectors in a panel of rows */
  FP_ALIAS_BITS = 12 /* a table draws among at most 2^12 outcomes */
};

/* Part of a sparse pattern, as pieces listed by row. */
typedef struct {
  int count;      /* of rows listed */
  int *row, *end; /* each one's number, and the end of its pieces */
  int *column;    /* each piece's first */
} fp_pieces;

/* Matrices of one shape, laid out for a kernel. A dense matrix is cut into
 * panels of rows, each stored by column. Sparse ones share one pattern in three
 * parts, whose values follow each other. */
typedef struct {
  int rows, cols;
  int height, width; /* rows and cols, padded */
  size_t stride;     /* doubles from one matrix to the next */
  double *value;
  double cost;
  bool sparse;
  fp_pieces bands;     /* vectors down a diagonal, from every lanes-th row */
  fp_pieces long_rows; /* vectors along a row */
  fp_pieces singles;   /* the other entries */
} fp_packed;

/* Walker's alias tables, one for each state of a chain. An entry holds a
 * threshold in its high bits and an alias in its low FP_ALIAS_BITS. */
typedef struct {
  int bits; /* each table has 2^bits entries */
  uint64_t *entry;
  const int *state_after; /* by outcome; NULL if there is one state */
} fp_alias;

typedef struct {
  uint64_t stream[4][FP_CHAINS];
  int state[FP_CHAINS];
  int drawn[FP_CHAINS];
} fp_draws;

typedef struct {
  int lanes;
  /* Draws each chain's next outcome, and updates its state. */
  void (*draw)(const fp_alias *alias, fp_draws *draws);
  /* y[c] = A[which[c]] x[c] */
  void (*apply)(const fp_packed *packed, const int *which, const double *x,
                double *y);
  /* The same for FP_FEW chains. A is sparse. */
  void (*apply_few)(const fp_packed *packed, const int *which, const double *x,
                    double *y);
  /* y[c] = A[matrix] x[c] for any positive count of chains. A is dense. */
  void (*share)(const fp_packed *packed, int matrix, int count,
                const double *const *x, double *const *y);
  /* total[c] = sum of x[c], which is then divided by it. */
  void (*rescale)(int width, double *x, double *total);
  /* sum[c] += weight[which[c]] . log(y[c]) for `count` chains. One is NaN if a
   * weighted term vanished. */
  void (*weighted_log)(int count, int height, const double *weight,
                       const int *which, const double *y, double *sum);
  /* sum[c][which[c]] += after[c] x[c]' / (before[c] . x[c]), where each chain
   * has `count` sums, each width by cols. */
  void (*outer)(int width, int cols, int count, const int *which,
                const double *after, const double *before, const double *x,
                double *sum);
  /* sum += the total of u[n] x[n]' over `count` pairs; it is width by cols. */
  void (*outer_total)(int width, int cols, int count, const double *const *u,
                      const double *const *x, double *sum);
} fp_kernel;

const fp_kernel *fp_kernel_baseline(void);
const fp_kernel *fp_kernel_avx2(void);
const fp_kernel *fp_kernel_avx512(void);

/* The widest kernel that this processor runs, the host allows, and a model of
 * this many stages can fill. */
const fp_kernel *fp_choose_kernel(const fp_host *host, int stages);

static inline int fp_padded(const fp_kernel *kernel, int n) {
  return (n + kernel->lanes - 1) / kernel->lanes * kernel->lanes;
}

#endif
