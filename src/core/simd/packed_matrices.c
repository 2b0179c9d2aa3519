#include "packed_matrices.h"

#include "sparse_layout.h"

/* Matrices with no more rows or columns than this are always dense. */
enum { SMALL = 10 };

/* The entries that some matrix uses. Their columns are not listed if there are
 * too many for a sparse layout to be faster. */
static fp_pattern used_entries(const fp_host *host, int count, int rows,
                               int cols, const double *matrices) {
  const size_t entries = (size_t)rows * cols;
  fp_pattern pattern = {rows, cols, FP_NEW(host, int, rows), NULL};
  bool *used = FP_NEW(host, bool, entries);
  size_t total = 0;
  for (int n = 0; n < count; n++) {
    for (size_t i = 0; i < entries; i++) {
      const bool fresh = (matrices[entries * n + i] != 0) & !used[i];
      used[i] |= fresh;
      total += fresh;
    }
    if (3 * total > entries)
      return pattern;
  }
  pattern.column = FP_NEW(host, int, total);
  for (int i = 0, at = 0; i < rows; pattern.end[i++] = at)
    for (int j = 0; j < cols; j++)
      if (used[i + (size_t)rows * j])
        pattern.column[at++] = j;
  return pattern;
}

static fp_packed pack_used(const fp_host *host, const fp_kernel *kernel,
                           int count, const fp_pattern *pattern,
                           const double *matrices) {
  const size_t rows = pattern->rows;
  size_t *place = FP_NEW(host, size_t, pattern->end[rows - 1]);
  const fp_packed packed =
      fp_sparse_layout(host, kernel, count, pattern, place);
  for (int n = 0; n < count; n++, matrices += rows * pattern->cols)
    for (int i = 0, at = 0; i < pattern->rows; i++)
      for (; at < pattern->end[i]; at++)
        packed.value[packed.stride * n + place[at]] =
            matrices[i + rows * pattern->column[at]];
  return packed;
}

static void lay_out_dense(const fp_host *host, fp_packed *packed, int lanes,
                          int count, const double *matrices) {
  const int rows = packed->rows, full = FP_PANEL * lanes;
  packed->stride = (size_t)packed->height * packed->cols;
  double *out = packed->value =
      fp_allocate_lines(host, packed->stride * count, sizeof(double));
  for (int n = 0; n < count; n++, matrices += (size_t)rows * packed->cols) {
    for (int row = 0; row < rows; row += full) {
      const int tall =
          packed->height - row < full ? packed->height - row : full;
      const int filled = rows - row < full ? rows - row : full;
      for (int j = 0; j < packed->cols; j++, out += tall)
        memcpy(out, matrices + row + (size_t)rows * j, filled * sizeof(double));
    }
  }
}

fp_packed fp_packed_new(const fp_host *host, const fp_kernel *kernel, int count,
                        int rows, int cols, const double *matrices) {
  fp_packed packed = {.rows = rows,
                      .cols = cols,
                      .height = fp_padded(kernel, rows),
                      .width = fp_padded(kernel, cols),
                      .cost = (double)rows * cols + 50};
  if (rows > SMALL && cols > SMALL) {
    const fp_pattern pattern = used_entries(host, count, rows, cols, matrices);
    if (pattern.column && fp_sparse_cost(host, &pattern) < packed.cost)
      return pack_used(host, kernel, count, &pattern, matrices);
  }
  lay_out_dense(host, &packed, kernel->lanes, count, matrices);
  return packed;
}

fp_packed *fp_pack_seasons(const fp_host *host, const fp_kernel *kernel,
                           int count, const fp_cycle *years) {
  fp_packed *packed = FP_NEW(host, fp_packed, years->seasons);
  double *matrices =
      FP_NEW(host, double, (size_t)years->widest * years->widest * count);
  for (int t = 0; t < years->seasons; t++) {
    const size_t entries = fp_entries(years, t);
    for (int e = 0; e < count; e++)
      memcpy(matrices + entries * e, years[e].matrix[t],
             entries * sizeof(double));
    packed[t] = fp_packed_new(host, kernel, count, years->size[t + 1],
                              years->size[t], matrices);
  }
  return packed;
}

double fp_packed_cost(const fp_packed *packed) { return packed->cost; }

double *fp_group_vectors(const fp_host *host, int width) {
  return fp_allocate_lines(host, (size_t)FP_CHAINS * width, sizeof(double));
}
