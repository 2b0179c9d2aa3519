#include "project.h"

size_t fp_projection_size(const fp_projection *projection) {
  const fp_cycle *shape = projection->years;
  size_t count = 0;
  for (int time = 0; time <= projection->steps; time++)
    count +=
        (size_t)
            shape->size[(projection->first_season + time) % shape->seasons] *
        (projection->births ? time + 1 : 1);
  return count;
}

void fp_project(fp_host *host, const fp_projection *projection,
                const int *environment, fp_output *out) {
  const fp_cycle *shape = projection->years, *births = projection->births;
  const void *mark = host->mark();
  const size_t room =
      (size_t)shape->widest * (births ? projection->steps + 1 : 1);
  fp_wide *now = FP_NEW(host, fp_wide, 2 * room), *next = now + room;
  int t = projection->first_season;
  for (int i = 0; i < shape->size[t]; i++)
    now[i] = fp_widen(projection->initial[i], 0);
  fp_wide_write(out, shape->size[t], now);
  for (int time = 0, year = 0; time < projection->steps; time++) {
    const int e = environment[year];
    const int rows = shape->size[t + 1], cols = shape->size[t];
    const size_t before = births ? time + 1 : 1,
                 after = births ? before + 1 : 1;
    memset(next, 0, after * rows * sizeof(fp_wide));
    const fp_sparse *a =
        projection->sparse ? &projection->sparse[e].matrix[t] : NULL;
    for (int j = 0; a && j < cols; j++)
      for (int k = a->first[j]; k < a->first[j + 1]; k++)
        fp_wide_apply(1, 1, a->value + k, now + j, next + a->row[k]);
    for (size_t n = 0; !a && n < before; n++) {
      fp_wide_apply(rows, cols, projection->years[e].matrix[t], now + cols * n,
                    next + rows * n);
      if (births)
        fp_wide_apply(rows, cols, births[e].matrix[t], now + cols * n,
                      next + rows * (n + 1));
    }
    fp_wide_write(out, after * rows, next);
    fp_tick(host, 8.0 * (a ? (double)fp_sparse_count(a) + rows
                           : (double)after * rows * cols));
    fp_wide *swap = now;
    now = next;
    next = swap;
    t = fp_next_season(shape, t);
    year += t == 0;
  }
  host->release(mark);
}
