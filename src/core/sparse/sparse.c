#include "sparse.h"

const int *fp_sparse_columns(const fp_host *host, const fp_sparse *a) {
  int *column = FP_NEW(host, int, fp_sparse_count(a));
  for (int j = 0; j < a->columns; j++)
    for (int k = a->first[j]; k < a->first[j + 1]; k++)
      column[k] = j;
  return column;
}

fp_sparse fp_sparse_sum(const fp_host *host, double weight, const fp_sparse *a,
                        const fp_sparse *b) {
  const size_t most = (size_t)fp_sparse_count(a) + fp_sparse_count(b);
  int *first = FP_NEW(host, int, a->columns + 1);
  int *row = FP_NEW(host, int, most), at = 0;
  double *value = FP_NEW(host, double, most);
  for (int j = 0, k = 0, l = 0; j < a->columns; first[++j] = at) {
    for (; k < a->first[j + 1] || l < b->first[j + 1]; at++) {
      const int one = k < a->first[j + 1] ? a->row[k] : a->rows;
      const int other = l < b->first[j + 1] ? b->row[l] : a->rows;
      row[at] = one < other ? one : other;
      if (one == row[at])
        value[at] = weight * a->value[k++];
      if (other == row[at])
        value[at] += b->value[l++];
    }
  }
  return (fp_sparse){a->rows, a->columns, first, row, value};
}

fp_sparse fp_sparse_unrolled(const fp_host *host,
                             const fp_sparse_cycle *cycle) {
  const fp_cycle *shape = &cycle->shape;
  if (shape->seasons == 1)
    return cycle->matrix[0];
  const int nodes = fp_nodes(shape);
  size_t count = 0;
  for (int t = 0; t < shape->seasons; t++)
    count += fp_sparse_count(cycle->matrix + t);
  int *first = FP_NEW(host, int, nodes + 1), *row = FP_NEW(host, int, count);
  double *value = FP_NEW(host, double, count);
  for (int t = 0, at = 0; t < shape->seasons; t++) {
    const fp_sparse *a = cycle->matrix + t;
    for (int j = 1; j <= a->columns; j++)
      first[shape->start[t] + j] = at + a->first[j];
    for (int k = 0; k < fp_sparse_count(a); k++, at++) {
      row[at] = shape->start[fp_next_season(shape, t)] + a->row[k];
      value[at] = a->value[k];
    }
  }
  return (fp_sparse){nodes, nodes, first, row, value};
}

static int next_row(const void *data, int node, int *cursor) {
  const fp_sparse *a = data;
  const int k = a->first[node] + *cursor;
  if (k == a->first[node + 1])
    return -1;
  ++*cursor;
  return a->row[k];
}

fp_graph fp_sparse_graph(const fp_sparse *a) {
  return (fp_graph){a->columns, next_row, a};
}
