/* A cycle of seasonal matrices. A constant model is a cycle of one season.
 *
 * A "node" is a stage in a season: stage i of season t is node start[t] + i.
 * A vector over nodes holds one vector for each season, end to end. */
#ifndef FP_CYCLE_H
#define FP_CYCLE_H

#include "../base/graph.h"

typedef struct {
  int seasons;
  int widest;            /* the most stages in any season */
  const int *size;       /* stages by season; size[seasons] repeats size[0] */
  const int *start;      /* start[seasons] is the number of nodes */
  const int *season_of;  /* by node */
  const double **matrix; /* matrix[t] is size[t + 1] by size[t] */
} fp_cycle;

/* A "part" is a subset of a cycle's nodes, with its own copy of the entries
 * among them. */
typedef struct {
  fp_cycle cycle;
  const int *node; /* each node's number in the whole cycle */
  double **entries;
} fp_part;

/* The stable state of a cycle, scaled season by season so that nothing
 * overflows however long the cycle is:
 *   A(t) right(t) = growth[t] right(t + 1),  right(t) sums to 1,
 *   left(t + 1) A(t) = growth[t] left(t),    left(t) . right(t) = 1.
 * So d log_cycle / d A(t)[i, j] = left(t + 1)[i] right(t)[j] / growth[t]. */
typedef struct {
  double log_cycle; /* log of the growth over a whole cycle */
  double *growth;   /* by season */
  double *right;    /* by node */
  double *left;     /* by node */
} fp_eigen;

static inline int fp_nodes(const fp_cycle *cycle) {
  return cycle->start[cycle->seasons];
}

static inline int fp_next_season(const fp_cycle *cycle, int t) {
  return t + 1 == cycle->seasons ? 0 : t + 1;
}

static inline size_t fp_entries(const fp_cycle *cycle, int t) {
  return (size_t)cycle->size[t + 1] * cycle->size[t];
}

/* The number of entries in all the seasons' matrices. */
size_t fp_all_entries(const fp_cycle *cycle);

/* A cycle with size[t] stages in season t, whose matrices the caller sets. */
fp_cycle fp_cycle_new(const fp_host *host, int seasons, const int *size);

/* A cycle of one season, which refers to the n by n `matrix`. */
fp_cycle fp_constant_cycle(const fp_host *host, int n, const double *matrix);

/* The season with fewest stages, where a cycle product is cheapest. */
int fp_narrowest_season(const fp_cycle *cycle);

/* The life-cycle graph: an edge for each positive entry. It refers to `cycle`,
 * which must outlive it. */
fp_graph fp_cycle_graph(const fp_cycle *cycle);
fp_classes fp_cycle_classes(fp_host *host, const fp_cycle *cycle);

/* Whether in every season each stage leads to those on either side and, but for
 * the last, to itself, as size classes do. All nodes are then one class. */
bool fp_links_neighbours(const fp_cycle *cycle);

/* Parts with all entries zero: of `count` ascending nodes (NULL for the first
 * `count`), of the marked nodes, and of one class. */
fp_part fp_part_new(const fp_host *host, const fp_cycle *whole, const int *node,
                    int count);
fp_part fp_part_marked(const fp_host *host, const fp_cycle *whole,
                       const bool *marked);
fp_part fp_part_class(const fp_host *host, const fp_cycle *whole,
                      const fp_classes *classes, int c);

/* Sets the part's entries to those of weight * A + B. B may be NULL. */
void fp_part_set(const fp_part *part, double weight, const fp_cycle *a,
                 const fp_cycle *b);

/* A copy of weight * A + B with all its nodes, whose entries lie end to end. */
fp_part fp_part_whole(const fp_host *host, double weight, const fp_cycle *a,
                      const fp_cycle *b);

/* Class c with its entries, which are copied only if there are other classes.
 */
fp_cycle fp_class_cycle(const fp_host *host, const fp_cycle *whole,
                        const fp_classes *classes, int c);

/* One step from every season at once: y(t + 1) = A(t) x(t) / d(t), or with
 * `left` y(t) = x(t + 1) A(t) / d(t). `divisor` may be NULL for 1. */
void fp_cycle_step(const fp_cycle *cycle, const double *divisor, bool left,
                   const double *x, double *y);

/* The sum of each node's column. */
void fp_cycle_column_sums(const fp_cycle *cycle, double *sums);

/* Whether any entry is positive. */
bool fp_cycle_any(const fp_cycle *cycle);

/* Whether a number lost to underflow in one season could be magnified by later
 * seasons to more than 1e-280 of the population. The population starts in
 * season `first`, and grows by growth[t] in season t. */
bool fp_cycle_magnifies(const fp_host *host, const fp_cycle *cycle, int first,
                        const double *growth);

/* The product A(first - 1) ... A(first + 1) A(first), as exp(log_scale) times a
 * matrix whose largest entry is in [1/2, 1), or zero. */
typedef struct {
  double *matrix; /* size[first] by size[first] */
  double log_scale;
  /* The log of the largest factor by which the rest of the cycle can magnify a
   * partial product's largest entry. What underflow drops from the product is
   * below exp(log_magnification) * 1e-300. */
  double log_magnification;
  bool near_underflow; /* a partial product had an entry close to underflow */
} fp_product;

fp_status fp_cycle_product(fp_host *host, const fp_cycle *cycle, int first,
                           fp_product *product);

#endif
