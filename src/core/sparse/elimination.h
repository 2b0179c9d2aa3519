/* An order in which to eliminate the nodes of a sparse square matrix.
 *
 * Eliminating a node joins each edge into it with each edge out of it. The
 * node with fewest such pairs goes first (Markowitz's rule). Ages, ladders of
 * sizes and chains of patches so shrink to one node in linear time. Where edges
 * would multiply instead, as among well-mixed patches, more nodes are left.
 */
#ifndef FP_ELIMINATION_H
#define FP_ELIMINATION_H

#include "sparse.h"

typedef struct {
  int node, ins, outs;
  /* Where its edges start in `list`: those in, those out, and then for each
   * edge in, the edge that it forms with each edge out. */
  int at;
} fp_elimination_step;

typedef struct {
  int nodes, steps, edges;
  const int *from, *to; /* by edge; edge v < nodes is the loop at node v */
  const bool *looped;   /* by node: whether an entry or a step makes its loop */
  const int *edge_of;   /* by entry of the matrix */
  const fp_elimination_step *step;
  const int *list;
} fp_elimination;

/* At least one node is left, and `kept` is among them unless it is -1. */
fp_elimination fp_plan_elimination(fp_host *host, const fp_sparse *a, int kept);

/* The plan that leaves every node. */
fp_elimination fp_plan_no_elimination(const fp_host *host, const fp_sparse *a);

#endif
