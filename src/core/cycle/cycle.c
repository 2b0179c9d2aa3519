#include "cycle.h"

#include <math.h>

#include "../linear/dense.h"

fp_cycle fp_cycle_new(const fp_host *host, int seasons, const int *size) {
  int *sizes = FP_NEW(host, int, 2 * (seasons + 1));
  int *start = sizes + seasons + 1;
  int widest = 0;
  for (int t = 0; t < seasons; t++) {
    sizes[t] = size[t];
    start[t + 1] = start[t] + size[t];
    widest = size[t] > widest ? size[t] : widest;
  }
  sizes[seasons] = size[0];
  int *season_of = FP_NEW(host, int, start[seasons]);
  for (int t = 0; t < seasons; t++)
    for (int v = start[t]; v < start[t + 1]; v++)
      season_of[v] = t;
  return (fp_cycle){.seasons = seasons,
                    .widest = widest,
                    .size = sizes,
                    .start = start,
                    .season_of = season_of,
                    .matrix = FP_NEW(host, const double *, seasons)};
}

fp_cycle fp_constant_cycle(const fp_host *host, int n, const double *matrix) {
  const fp_cycle cycle = fp_cycle_new(host, 1, &n);
  cycle.matrix[0] = matrix;
  return cycle;
}

size_t fp_all_entries(const fp_cycle *cycle) {
  size_t entries = 0;
  for (int t = 0; t < cycle->seasons; t++)
    entries += fp_entries(cycle, t);
  return entries;
}

int fp_narrowest_season(const fp_cycle *cycle) {
  int narrowest = 0;
  for (int t = 1; t < cycle->seasons; t++)
    if (cycle->size[t] < cycle->size[narrowest])
      narrowest = t;
  return narrowest;
}

static int next_node(const void *data, int node, int *cursor) {
  const fp_cycle *cycle = data;
  const int t = cycle->season_of[node], rows = cycle->size[t + 1];
  const double *column =
      cycle->matrix[t] + (size_t)rows * (node - cycle->start[t]);
  int i = *cursor;
  while (i < rows && !(column[i] > 0))
    i++;
  *cursor = i + 1;
  return i < rows ? cycle->start[fp_next_season(cycle, t)] + i : -1;
}

fp_graph fp_cycle_graph(const fp_cycle *cycle) {
  return (fp_graph){fp_nodes(cycle), next_node, cycle};
}

bool fp_links_neighbours(const fp_cycle *cycle) {
  const size_t n = cycle->size[0];
  for (int t = 0; t < cycle->seasons; t++) {
    if (cycle->size[t + 1] != cycle->size[t] || n < 2)
      return false;
    const double *a = cycle->matrix[t];
    for (size_t j = 1; j < n; j++, a += n + 1)
      if (!(a[0] > 0 && a[1] > 0 && a[n] > 0))
        return false;
  }
  return true;
}

static int next_in_ring(const void *data, int node, int *cursor) {
  return (*cursor)++ == 0 ? (node + 1) % *(const int *)data : -1;
}

/* If the cycle links its neighbours, all its nodes form one class. A ring
 * through the nodes gives the same result, with far fewer edges to search. */
fp_classes fp_cycle_classes(fp_host *host, const fp_cycle *cycle) {
  const int nodes = fp_nodes(cycle);
  const fp_graph graph = fp_links_neighbours(cycle)
                             ? (fp_graph){nodes, next_in_ring, &nodes}
                             : fp_cycle_graph(cycle);
  return fp_graph_classes(host, &graph);
}

fp_part fp_part_new(const fp_host *host, const fp_cycle *whole, const int *node,
                    int count) {
  const int seasons = whole->seasons;
  int *own = FP_NEW(host, int, count + seasons), *size = own + count;
  for (int v = 0; v < count; v++) {
    own[v] = node ? node[v] : v;
    size[whole->season_of[own[v]]]++;
  }
  const fp_part part = {fp_cycle_new(host, seasons, size), own,
                        FP_NEW(host, double *, seasons)};
  double *entries = FP_NEW(host, double, fp_all_entries(&part.cycle));
  for (int t = 0; t < seasons; t++) {
    part.cycle.matrix[t] = part.entries[t] = entries;
    entries += fp_entries(&part.cycle, t);
  }
  return part;
}

fp_part fp_part_marked(const fp_host *host, const fp_cycle *whole,
                       const bool *marked) {
  int *node = FP_NEW(host, int, fp_nodes(whole));
  int count = 0;
  for (int v = 0; v < fp_nodes(whole); v++)
    if (marked[v])
      node[count++] = v;
  return fp_part_new(host, whole, node, count);
}

fp_part fp_part_class(const fp_host *host, const fp_cycle *whole,
                      const fp_classes *classes, int c) {
  return fp_part_new(host, whole, classes->node + classes->first[c],
                     classes->first[c + 1] - classes->first[c]);
}

void fp_part_set(const fp_part *part, double weight, const fp_cycle *a,
                 const fp_cycle *b) {
  const fp_cycle *own = &part->cycle;
  for (int t = 0; t < own->seasons; t++) {
    const int next = fp_next_season(own, t), rows = own->size[next];
    const int *to = part->node + own->start[next], base = a->start[next];
    double *out = part->entries[t];
    for (int v = own->start[t]; v < own->start[t + 1]; v++, out += rows) {
      const size_t at = (size_t)a->size[next] * (part->node[v] - a->start[t]);
      const double *from_a = a->matrix[t] + at;
      const double *from_b = b ? b->matrix[t] + at : NULL;
      for (int i = 0; i < rows; i++)
        out[i] =
            weight * from_a[to[i] - base] + (from_b ? from_b[to[i] - base] : 0);
    }
  }
}

fp_part fp_part_whole(const fp_host *host, double weight, const fp_cycle *a,
                      const fp_cycle *b) {
  const fp_part part = fp_part_new(host, a, NULL, fp_nodes(a));
  fp_part_set(&part, weight, a, b);
  return part;
}

fp_cycle fp_class_cycle(const fp_host *host, const fp_cycle *whole,
                        const fp_classes *classes, int c) {
  if (classes->count == 1)
    return *whole;
  const fp_part part = fp_part_class(host, whole, classes, c);
  fp_part_set(&part, 1, whole, NULL);
  return part.cycle;
}

void fp_cycle_step(const fp_cycle *cycle, const double *divisor, bool left,
                   const double *x, double *y) {
  for (int t = 0; t < cycle->seasons; t++) {
    const int next = fp_next_season(cycle, t);
    const int from = left ? next : t, to = left ? t : next;
    (left ? fp_vector_times : fp_times_vector)(
        cycle->size[next], cycle->size[t], cycle->matrix[t],
        x + cycle->start[from], y + cycle->start[to]);
    if (divisor)
      fp_divide(cycle->size[to], divisor[t], y + cycle->start[to]);
  }
}

void fp_cycle_column_sums(const fp_cycle *cycle, double *sums) {
  for (int t = 0; t < cycle->seasons; t++) {
    const size_t rows = cycle->size[t + 1];
    for (int j = 0; j < cycle->size[t]; j++)
      *sums++ = fp_sum(rows, cycle->matrix[t] + rows * j);
  }
}

bool fp_cycle_any(const fp_cycle *cycle) {
  for (int t = 0; t < cycle->seasons; t++)
    if (fp_largest(fp_entries(cycle, t), cycle->matrix[t]) > 0)
      return true;
  return false;
}

/* Scales by a power of two, which is exact, and returns its exponent. */
static int rescale(size_t n, double *x, bool *near_underflow) {
  int exponent = 0;
  frexp(fp_largest(n, x), &exponent);
  const double half = ldexp(1, -exponent / 2);
  const double rest = ldexp(1, exponent / 2 - exponent);
  for (size_t i = 0; i < n; i++) {
    const bool positive = x[i] > 0;
    x[i] = x[i] * half * rest;
    *near_underflow = *near_underflow || (positive && x[i] < 1e-250);
  }
  return exponent;
}

/* The largest of prefix[s] + log |A(last) ... A(s + 1)|, by a backward sweep
 * whose floor keeps it an upper bound in spite of underflow. */
static double log_magnification(const fp_cycle *cycle, int first,
                                const double *prefix, double *x, double *y) {
  double suffix = 0, largest = prefix[cycle->seasons - 1];
  fp_fill(cycle->size[first], 1, x);
  for (int s = cycle->seasons - 1; s > 0; s--) {
    const int t = (first + s) % cycle->seasons, cols = cycle->size[t];
    fp_vector_times(cycle->size[t + 1], cols, cycle->matrix[t], x, y);
    const double top = fp_largest(cols, y);
    if (top == 0)
      break;
    for (int j = 0; j < cols; j++)
      x[j] = fmax(y[j] / top, 1e-300);
    suffix += log(top);
    largest = fmax(largest, prefix[s - 1] + suffix);
  }
  return largest;
}

bool fp_cycle_magnifies(const fp_host *host, const fp_cycle *cycle, int first,
                        const double *growth) {
  const int m = cycle->seasons;
  double *prefix = FP_NEW(host, double, m + 2 * cycle->widest), sum = 0;
  for (int s = 0; s < m; s++)
    prefix[s] = sum += log(growth[(first + s) % m]);
  return !(log_magnification(cycle, first, prefix, prefix + m,
                             prefix + m + cycle->widest) -
               sum <
           60);
}

fp_status fp_cycle_product(fp_host *host, const fp_cycle *cycle, int first,
                           fp_product *product) {
  const int cols = cycle->size[first];
  *product = (fp_product){.matrix = FP_NEW(host, double, (size_t)cols *cols)};
  if (cols == 0)
    return FP_OK;
  const void *mark = host->mark();
  const size_t room = (size_t)cycle->widest * cols;
  double *prefix = FP_NEW(host, double, cycle->seasons + 2 * room);
  double *now = prefix + cycle->seasons, *next = now + room;
  double exponent = 0;
  bool finite = true;
  for (int s = 0; s < cycle->seasons && finite; s++) {
    const int t = (first + s) % cycle->seasons, rows = cycle->size[t + 1];
    const size_t n = (size_t)rows * cols;
    if (s == 0)
      memcpy(next, cycle->matrix[t], n * sizeof(double));
    else
      fp_multiply(host, rows, cycle->size[t], cols, cycle->matrix[t], now,
                  next);
    finite = fp_all_finite(n, next);
    exponent += finite ? rescale(n, next, &product->near_underflow) : 0;
    prefix[s] = exponent * log(2.0);
    double *swap = now;
    now = next;
    next = swap;
  }
  if (finite) {
    memcpy(product->matrix, now, (size_t)cols * cols * sizeof(double));
    product->log_scale = prefix[cycle->seasons - 1];
    product->log_magnification =
        log_magnification(cycle, first, prefix, now, next);
  }
  host->release(mark);
  return finite ? FP_OK : FP_RANGE;
}
