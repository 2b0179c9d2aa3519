/* The kernel's products of matrices and vectors: a part of kernel_body.h. */

/* Chains whose sums for a panel fill the registers. */
enum { TILE = LANES == 8 ? 8 : 4 };

/* One panel of `vectors` vectors of rows, times one chain's vector. */
INLINE void tile(const int vectors, const int cols, const double *panel,
                 const double *x, double *y) {
  reals sum[FP_PANEL];
  const reals *column = (const reals *)panel;
  UNROLLED for (int v = 0; v < vectors; v++) sum[v] = column[v] * x[0];
  _Pragma("GCC unroll 7") for (int j = 1; j < cols; j++) {
    column += vectors;
    UNROLLED for (int v = 0; v < vectors; v++) sum[v] += column[v] * x[j];
  }
  UNROLLED for (int v = 0; v < vectors; v++)((reals *)y)[v] = sum[v];
}

/* A whole matrix, panel by panel. */
INLINE void panels(const int height, const int cols, const double *matrix,
                   const double *x, double *y) {
  for (int row = 0; row < height; row += FP_PANEL * LANES) {
    const double *panel = matrix + (size_t)row * cols;
    if (height - row >= 3 * LANES)
      tile(3, cols, panel, x, y + row);
    else if (height - row == 2 * LANES)
      tile(2, cols, panel, x, y + row);
    else
      tile(1, cols, panel, x, y + row);
  }
}

/* Small matrices stay in cache, and the processor overlaps the chains. */
INLINE void apply_small(const int height, const int cols,
                        const fp_packed *packed, const int *which,
                        const double *x, double *y) {
  const int width = (cols + LANES - 1) / LANES * LANES;
  const double *value = packed->value;
  for (int c = 0; c < FP_CHAINS; c++, x += width, y += height)
    panels(height, cols, value + (size_t)height * cols * which[c], x, y);
}

/* Where a tile works, and what it fetches for later. */
typedef struct {
  const double *matrix;
  int row, cols;
  uintptr_t ahead;
  int pace; /* bytes between prefetches; 0 for none */
} site;

typedef double halves
    __attribute__((vector_size(4 * LANES), may_alias, aligned(8)));

/* The same for several chains, where the panel may end in a vector that is half
 * padding. Every sum starts from zero and takes its terms in order, so a
 * chain's result does not depend on which others share its tile. */
INLINE void long_tile(const int chains, const int vectors, const bool half,
                      site at, const double *const *x, double *const *y) {
  reals sum[TILE][FP_PANEL];
  halves end[TILE];
  UNROLLED for (int c = 0; c < chains; c++) {
    UNROLLED for (int v = 0; v < vectors; v++) sum[c][v] = (reals){0};
    end[c] = (halves){0};
  }
  const reals *column = (const reals *)(at.matrix + (size_t)at.row * at.cols);
  for (int j = 0; j < at.cols; j++, column += vectors + half) {
    if (vectors == FP_PANEL && at.pace > 0) {
      UNROLLED for (int i = 0; i < FP_PANEL * LANES;
                    i += 8, at.ahead += at.pace)
          __builtin_prefetch((const void *)at.ahead, 0, 2);
    }
    UNROLLED for (int c = 0; c < chains; c++) {
      UNROLLED for (int v = 0; v < vectors; v++) sum[c][v] +=
          column[v] * x[c][j];
      if (half)
        end[c] += *(const halves *)(column + vectors) * x[c][j];
    }
  }
  UNROLLED for (int c = 0; c < chains; c++) {
    reals *to = (reals *)(y[c] + at.row);
    UNROLLED for (int v = 0; v < vectors; v++) to[v] = sum[c][v];
    if (half) {
      to[vectors] = (reals){0};
      *(halves *)(to + vectors) = end[c];
    }
  }
}

/* The panels from at.row up to row `end`. */
INLINE void long_panels(const int chains, int end, site at,
                        const double *const *x, double *const *y) {
  for (; chains <= TILE && at.row < end; at.row += FP_PANEL * LANES) {
    const int rows = end - at.row;
    if (rows > 2 * LANES)
      long_tile(chains, 3, false, at, x, y);
    else if (LANES == 8 && rows > LANES && rows <= 12)
      long_tile(chains, 1, true, at, x, y);
    else if (rows > LANES)
      long_tile(chains, 2, false, at, x, y);
    else if (LANES == 8 && rows <= 4)
      long_tile(chains, 0, true, at, x, y);
    else
      long_tile(chains, 1, false, at, x, y);
  }
}

#define CHAINS(n)                                                              \
  case n:                                                                      \
    long_panels(n, end, at, x + c, y + c);                                     \
    break

/* The chains pass over the matrix in tiles of nearly equal size. A matrix that
 * is too large to stay in cache is taken a panel at a time, and each tile
 * prefetches its share of the next panel. */
static TARGET void share(const fp_packed *packed, int matrix, int count,
                         const double *const *x, double *const *y) {
  const int tiles = (count + TILE - 1) / TILE;
  const int least = tiles > 1 ? count / tiles : count,
            larger = count - least * tiles;
  const int column = FP_PANEL * LANES * 8, lines = (column + 63) / 64;
  const bool large = packed->stride > 32768;
  site at = {.matrix = packed->value + packed->stride * matrix,
             .cols = packed->cols,
             .pace = large ? (column / lines + tiles - 1) / tiles : 0};
  for (int end; at.row < packed->rows; at.row = end) {
    end = at.row + FP_PANEL * LANES;
    end = large && end < packed->rows ? end : packed->rows;
    at.ahead = (uintptr_t)(at.matrix + (size_t)end * at.cols);
    for (int t = 0, c = 0; t < tiles; c += least + (t++ < larger)) {
      switch (least + (t < larger)) {
        CHAINS(1);
        CHAINS(2);
        CHAINS(3);
        CHAINS(4);
        CHAINS(5);
        CHAINS(6);
        CHAINS(7);
        CHAINS(8);
      }
      at.ahead += (size_t)at.cols * lines * at.pace;
    }
  }
}

static TARGET void apply_grouped(const fp_packed *packed, const int *which,
                                 const double *x, double *y) {
  for (uint32_t waiting = UINT32_MAX; waiting != 0;) {
    const int matrix = which[__builtin_ctz(waiting)];
    uint32_t same = 0;
    for (int c = 0; c < FP_CHAINS; c++)
      same |= (uint32_t)(which[c] == matrix) << c;
    waiting &= ~same;
    const double *from[FP_CHAINS];
    double *to[FP_CHAINS];
    int count = 0;
    do {
      from[count] = x + (size_t)packed->width * __builtin_ctz(same);
      to[count++] = y + (size_t)packed->height * __builtin_ctz(same);
    } while (same &= same - 1);
    share(packed, matrix, count, from, to);
  }
}

#define SMALL(n)                                                               \
  case n:                                                                      \
    if (packed->height == packed->width)                                       \
      apply_small(((n) + LANES - 1) / LANES * LANES, n, packed, which, x, y);  \
    else                                                                       \
      apply_small(packed->height, n, packed, which, x, y);                     \
    break

static TARGET void apply(const fp_packed *packed, const int *which,
                         const double *x, double *y) {
  if (packed->sparse) {
    for (size_t c = 0; c < FP_CHAINS; c += FP_FEW)
      apply_few(packed, which + c, x + packed->width * c,
                y + packed->height * c);
    return;
  }
  switch (packed->cols) {
    SMALL(2);
    SMALL(3);
    SMALL(4);
    SMALL(5);
    SMALL(6);
    SMALL(7);
    SMALL(8);
  default:
    if (packed->cols < 28)
      apply_small(packed->height, packed->cols, packed, which, x, y);
    else
      apply_grouped(packed, which, x, y);
  }
}
