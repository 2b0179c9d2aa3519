/* Matrices kept as their positive entries, and cycles of them. */
#ifndef FP_SPARSE_H
#define FP_SPARSE_H

#include "../cycle/cycle.h"

/* Column j holds entries first[j] .. first[j + 1] - 1, by ascending row. */
typedef struct {
  int rows, columns;
  const int *first;
  const int *row;
  const double *value;
} fp_sparse;

typedef struct {
  fp_cycle shape;          /* seasons and nodes; its own `matrix` is not set */
  const fp_sparse *matrix; /* by season */
} fp_sparse_cycle;

static inline int fp_sparse_count(const fp_sparse *a) {
  return a->first[a->columns];
}

/* The column of each entry. A single loop over the entries is much faster than
 * one loop for each column, whose end the processor cannot predict. */
const int *fp_sparse_columns(const fp_host *host, const fp_sparse *a);

/* weight * A + B, with an entry wherever either has one. */
fp_sparse fp_sparse_sum(const fp_host *host, double weight, const fp_sparse *a,
                        const fp_sparse *b);

/* One step from every season at once, as a square matrix over the nodes. Its
 * entries are in the order of the seasons' own. */
fp_sparse fp_sparse_unrolled(const fp_host *host, const fp_sparse_cycle *cycle);

/* An edge from column to row for each entry of a square matrix, which must
 * outlive the graph. A cycle's graph is that of fp_sparse_unrolled(). */
fp_graph fp_sparse_graph(const fp_sparse *a);

#endif
