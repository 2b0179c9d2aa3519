#include "settling.h"

#include <math.h>

#include "../cycle/resolvent.h"
#include "../linear/dense.h"

static void list_entries(fp_settling *run, const double *growth) {
  const fp_cycle *cycle = run->cycle;
  size_t count = 0;
  for (int t = 0; t < cycle->seasons; t++)
    for (size_t at = 0; at < fp_entries(cycle, t); at++)
      count += cycle->matrix[t][at] > 0;
  run->entries = FP_NEW(run->host, fp_entry, count);
  run->start = FP_NEW(run->host, size_t, cycle->seasons + 1);
  count = 0;
  for (int t = 0; t < cycle->seasons; t++) {
    const double *a = cycle->matrix[t];
    for (int from = 0; from < cycle->size[t]; from++)
      for (int to = 0; to < cycle->size[t + 1]; to++, a++)
        if (*a > 0)
          run->entries[count++] = (fp_entry){to, from, *a / growth[t]};
    run->start[t + 1] = count;
  }
}

fp_range fp_settling_step(const fp_settling *run, int64_t step, double *x) {
  const fp_cycle *cycle = run->cycle;
  const int t = (int)((run->first + step) % cycle->seasons),
            rows = cycle->size[t + 1];
  const size_t count = run->start[t + 1] - run->start[t];
  const fp_entry *e = run->entries + run->start[t];
  if (4 * count > fp_entries(cycle, t) && rows > 16) {
    fp_times_vector(rows, cycle->size[t], cycle->matrix[t], x, run->next);
    fp_divide(rows, cycle->matrix[t][e->to + (size_t)rows * e->from] / e->rate,
              run->next);
  } else {
    fp_fill(rows, 0, run->next);
    for (size_t i = 0; i < count; i++)
      run->next[e[i].to] += e[i].rate * x[e[i].from];
  }
  /* Numbers too small to matter would only make the arithmetic slow. */
  for (int i = 0; i < rows; i++)
    x[i] = run->next[i] < 1e-300 ? 0 : run->next[i];
  fp_tick(run->host, (double)count + rows + 50);
  fp_range size = {INFINITY, 0};
  if (!run->each)
    fp_range_include(&size,
                     fp_sum(rows, x) * run->trend[step % cycle->seasons]);
  for (int i = 0; run->each && i < rows; i++)
    fp_range_include(&size, x[i]);
  return size;
}

/* One individual in an empty stage adds at most 1 for each step that it or its
 * offspring spend in such stages, and 1 / w for each who enters another. */
static fp_status bound_empty_stages(fp_settling *run, const fp_eigen *eigen) {
  fp_host *host = run->host;
  const int nodes = fp_nodes(run->cycle);
  bool *empty = FP_NEW(host, bool, nodes), any = false;
  double *inverse = FP_NEW(host, double, nodes),
         *source = FP_NEW(host, double, nodes),
         *most_added = FP_NEW(host, double, nodes);
  run->most_added = most_added + run->cycle->start[run->first];
  for (int v = 0; v < nodes; v++) {
    empty[v] = !(eigen->right[v] > 1e-280);
    inverse[v] = empty[v] ? 0 : 1 / eigen->right[v];
    any = any || empty[v];
  }
  if (!any)
    return FP_OK;
  fp_cycle_step(run->cycle, eigen->growth, true, inverse, source);
  for (int v = 0; v < nodes; v++)
    source[v] += 1;
  const fp_part part = fp_part_marked(host, run->cycle, empty);
  fp_part_set(&part, 1, run->cycle, NULL);
  fp_resolvent resolvent;
  if (fp_resolvent_new(host, &part.cycle, eigen->growth, &resolvent) != FP_OK)
    return FP_NOT_UNIQUE;
  fp_resolvent_solve_part(host, &resolvent, &part, true, source, most_added);
  return FP_OK;
}

/* Squares the matrix of a round until it stops changing. Each column keeps its
 * reproductive value, so that rounding cannot build up. */
static fp_status find_limit(fp_settling *run) {
  const size_t k = run->k;
  double *power = FP_NEW(run->host, double, k *k),
         *square = FP_NEW(run->host, double, k *k);
  for (size_t j = 0; j < k; j++) {
    fp_fill(k, 0, run->x);
    run->x[j] = 1;
    for (int64_t step = 0; step < run->steps; step++)
      fp_settling_step(run, step, run->x);
    memcpy(power + k * j, run->x, k * sizeof(double));
  }
  for (int doubling = 0; doubling < 64; doubling++) {
    fp_multiply(run->host, run->k, run->k, run->k, power, power, square);
    bool settled = true;
    for (size_t j = 0; j < k; j++) {
      double *column = square + k * j;
      const double total_value = fp_dot(k, run->left, column);
      if (total_value > 0 && run->left[j] > 0)
        fp_divide(k, total_value / run->left[j], column);
      for (size_t i = 0; i < k; i++) {
        double *old = power + i + k * j;
        settled = settled && fabs(column[i] - *old) <= 1e-13 * column[i];
        *old = column[i] < 1e-300 ? 0 : column[i];
      }
    }
    if (settled) {
      run->limit = power;
      return FP_OK;
    }
  }
  return FP_NO_CONVERGENCE;
}

fp_status fp_settling_new(fp_host *host, const fp_cycle *cycle,
                          const fp_eigen *eigen, int period, int first,
                          bool seasonal, fp_settling *run) {
  *run = (fp_settling){
      .host = host,
      .cycle = cycle,
      .first = first,
      .k = cycle->size[first],
      .steps = (int64_t)period * cycle->seasons,
      .right = eigen->right + cycle->start[first],
      .left = eigen->left + cycle->start[first],
      .trend = FP_NEW(host, double, cycle->seasons),
      .x = FP_NEW(host, double, cycle->widest),
      .next = FP_NEW(host, double, cycle->widest),
      .target = FP_NEW(host, double, cycle->widest),
      .before = FP_NEW(host, double, cycle->widest),
      .sizes = FP_NEW(host, fp_range, (size_t)period * cycle->seasons)};
  double log_size = 0;
  for (int step = 0; step < cycle->seasons; step++) {
    log_size += log(eigen->growth[(first + step) % cycle->seasons]) -
                eigen->log_cycle / cycle->seasons;
    run->trend[step] =
        seasonal || step == cycle->seasons - 1 ? 1 : exp(log_size);
  }
  list_entries(run, eigen->growth);
  FP_TRY(bound_empty_stages(run, eigen));
  return period > 1 ? find_limit(run) : FP_OK;
}

fp_range fp_settling_limit(const fp_settling *run) {
  const double total_value = fp_dot(run->k, run->left, run->x);
  if (run->limit)
    fp_times_vector(run->k, run->k, run->limit, run->x, run->target);
  else
    for (int i = 0; i < run->k; i++)
      run->target[i] = total_value * run->right[i];
  memcpy(run->before, run->target, run->k * sizeof(double));
  fp_range limit = {INFINITY, 0};
  for (int64_t step = 0; step < run->steps; step++) {
    run->sizes[step] = fp_settling_step(run, step, run->before);
    fp_range_include(&limit, run->sizes[step].low);
    fp_range_include(&limit, run->sizes[step].high);
  }
  return limit;
}

fp_range fp_settling_bounds(const fp_settling *run) {
  fp_range gap = {0, 0}, future = {INFINITY, 0};
  double outside = 0;
  for (int i = 0; i < run->k; i++) {
    if (run->most_added[i] > 0)
      outside += fp_times(run->most_added[i], run->x[i]);
    else
      fp_range_include(&gap, (run->x[i] - run->target[i]) / run->right[i]);
  }
  const double most = run->each ? fmax(fp_largest(run->k, run->right), 1) : 1;
  for (int64_t step = 0; step < run->steps; step++) {
    const double scale = most * run->trend[step % run->cycle->seasons];
    const fp_range size = run->sizes[step];
    /* Where L is a multiple of w, so is the bound. */
    const double low = run->limit || !run->each ? size.low + scale * gap.low
                                                : size.low * (1 + gap.low);
    fp_range_include(&future, fmax(low, 0));
    fp_range_include(&future, size.high + scale * (gap.high + outside));
  }
  return future;
}
