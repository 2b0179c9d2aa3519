#include "sparse_layout.h"

/* Costs, in entries of a dense matrix: of an entry that is stored singly, of
 * one in a vector, and of starting a product. */
#define SINGLE 10.0
#define IN_VECTOR 2.5
#define START 150.0

#define UNPLACED SIZE_MAX

static int row_start(const fp_pattern *pattern, int i) {
  return i > 0 ? pattern->end[i - 1] : 0;
}

/* The cost of a row if it is stored as vectors, or 0 if single entries are
 * cheaper. Like the choice of bands, this must not depend on the kernel. */
static double long_row_cost(const fp_pattern *pattern, int i) {
  const int first = row_start(pattern, i), count = pattern->end[i] - first;
  if (count < 8)
    return 0;
  const int span = pattern->column[first + count - 1] - pattern->column[first];
  const double cost = IN_VECTOR * (span + 16);
  return cost < SINGLE * count ? cost : 0;
}

/* Whether each diagonal is full enough to be a band. Diagonals are indexed by
 * column minus row. */
static const bool *find_bands(const fp_host *host, const fp_pattern *pattern,
                              double *cost) {
  const int rows = pattern->rows, diagonals = rows + pattern->cols;
  bool *band = FP_NEW(host, bool, diagonals);
  const void *mark = host->mark();
  int *entries = FP_NEW(host, int, diagonals);
  int *vectors = FP_NEW(host, int, diagonals);
  int *reached = FP_NEW(host, int, diagonals);
  *cost = START + rows;
  for (int i = 0; i < rows; i++) {
    const double own = long_row_cost(pattern, i);
    *cost += own;
    for (int at = row_start(pattern, i); own == 0 && at < pattern->end[i];
         at++) {
      const int d = rows + pattern->column[at] - i;
      entries[d]++;
      vectors[d] += reached[d] <= i / 8;
      reached[d] = i / 8 + 1;
    }
  }
  for (int d = 0; d < diagonals; d++) {
    band[d] = 8 * IN_VECTOR * vectors[d] < SINGLE * entries[d];
    *cost += band[d] ? 8 * IN_VECTOR * vectors[d] : SINGLE * entries[d];
  }
  for (int i = 0; i < rows; i++) {
    bool singles = false;
    for (int at = row_start(pattern, i); at < pattern->end[i]; at++)
      singles |= !band[rows + pattern->column[at] - i];
    *cost += singles ? SINGLE : 0;
  }
  host->release(mark);
  return band + rows;
}

double fp_sparse_cost(const fp_host *host, const fp_pattern *pattern) {
  double cost;
  find_bands(host, pattern, &cost);
  return cost;
}

static fp_pieces pieces_new(const fp_host *host, const fp_pattern *pattern) {
  return (fp_pieces){0, FP_NEW(host, int, pattern->rows),
                     FP_NEW(host, int, pattern->rows),
                     FP_NEW(host, int, pattern->end[pattern->rows - 1])};
}

static void end_row(fp_pieces *part, int row, int pieces) {
  part->row[part->count] = row;
  part->end[part->count++] = pieces;
}

/* A piece that would reach outside the chain's own vector is left to singles.
 */
static void place_bands(const fp_host *host, const fp_pattern *pattern,
                        int lanes, fp_packed *packed, size_t *place) {
  const int rows = pattern->rows;
  const bool *band = find_bands(host, pattern, &packed->cost);
  int *latest = FP_NEW(host, int, packed->width); /* piece + 1, by column */
  int pieces = 0;
  for (int row = 0; row < rows; row += lanes) {
    const int before = pieces;
    for (int i = row; i < row + lanes && i < rows; i++) {
      if (long_row_cost(pattern, i) > 0)
        continue;
      for (int at = row_start(pattern, i); at < pattern->end[i]; at++) {
        const int from = pattern->column[at] - (i - row);
        if (!band[from - row] || from < 0 || from + lanes > packed->width)
          continue;
        if (latest[from] <= before) {
          packed->bands.column[pieces++] = from;
          latest[from] = pieces;
        }
        place[at] = (size_t)lanes * (latest[from] - 1) + (i - row);
      }
    }
    end_row(&packed->bands, row, pieces);
  }
  packed->stride = (size_t)lanes * pieces;
}

/* Places what is left of each row, or of each long one, in pieces of `size`. */
static void place_rows(const fp_pattern *pattern, bool only_long, int size,
                       fp_pieces *part, size_t *stride, size_t *place) {
  int pieces = 0;
  for (int i = 0; i < pattern->rows; i++) {
    if (only_long && long_row_cost(pattern, i) == 0)
      continue;
    const int before = pieces;
    for (int at = row_start(pattern, i); at < pattern->end[i]; at++) {
      if (place[at] != UNPLACED)
        continue;
      const int lane = pattern->column[at] % size;
      const int from = pattern->column[at] - lane;
      if (pieces == before || part->column[pieces - 1] != from)
        part->column[pieces++] = from;
      place[at] = *stride + (size_t)size * (pieces - 1) + lane;
    }
    if (pieces > before)
      end_row(part, i, pieces);
  }
  *stride += (size_t)size * pieces;
}

fp_packed fp_sparse_layout(const fp_host *host, const fp_kernel *kernel,
                           int count, const fp_pattern *pattern,
                           size_t *place) {
  const int lanes = kernel->lanes;
  fp_packed packed = {.rows = pattern->rows,
                      .cols = pattern->cols,
                      .height = fp_padded(kernel, pattern->rows),
                      .width = fp_padded(kernel, pattern->cols),
                      .sparse = true,
                      .bands = pieces_new(host, pattern),
                      .long_rows = pieces_new(host, pattern),
                      .singles = pieces_new(host, pattern)};
  for (int at = 0; at < pattern->end[pattern->rows - 1]; at++)
    place[at] = UNPLACED;
  place_bands(host, pattern, lanes, &packed, place);
  place_rows(pattern, true, lanes, &packed.long_rows, &packed.stride, place);
  place_rows(pattern, false, 1, &packed.singles, &packed.stride, place);
  packed.stride = (packed.stride + lanes - 1) / lanes * lanes;
  packed.value = fp_allocate_lines(host, packed.stride * count, sizeof(double));
  return packed;
}
