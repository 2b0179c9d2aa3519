#include "resolvent.h"

#include <float.h>
#include <math.h>

#include "../linear/dense.h"
#include "../linear/m_matrix.h"

fp_status fp_resolvent_new(fp_host *host, const fp_cycle *cycle,
                           const double *divisor, fp_resolvent *resolvent) {
  const int first = fp_narrowest_season(cycle);
  fp_product product;
  FP_TRY(fp_cycle_product(host, cycle, first, &product));
  double log_divisor = 0;
  for (int t = 0; divisor && t < cycle->seasons; t++)
    log_divisor += log(divisor[t]);
  *resolvent = (fp_resolvent){*cycle, divisor, first, product.matrix,
                              FP_NEW(host, double, cycle->widest)};
  const int n = cycle->size[first];
  if (n > 0 && product.log_magnification - log_divisor > 600)
    return FP_RANGE;
  const double shift = fmax(exp(log_divisor - product.log_scale), DBL_MIN);
  return fp_mmatrix_factor(host, n, product.matrix, shift, product.matrix)
             ? FP_OK
             : FP_DIVERGES;
}

/* Runs the recurrence through the seasons, starting from season `first`. With
 * `close`, it also takes the last step, back to that season. */
static void sweep(const fp_resolvent *resolvent, bool left, bool close,
                  const double *b, double *x) {
  const fp_cycle *cycle = &resolvent->cycle;
  const int m = cycle->seasons;
  for (int s = 0; s < (close ? m : m - 1); s++) {
    const int t = (resolvent->first + (left ? m - 1 - s : s)) % m;
    const int next = fp_next_season(cycle, t);
    const int from = left ? next : t, to = left ? t : next;
    const double divisor = resolvent->divisor ? resolvent->divisor[t] : 1;
    (left ? fp_vector_times : fp_times_vector)(
        cycle->size[next], cycle->size[t], cycle->matrix[t],
        x + cycle->start[from], resolvent->work);
    for (int i = 0, v = cycle->start[to]; i < cycle->size[to]; i++, v++)
      x[v] = resolvent->work[i] / divisor + b[v];
  }
}

/* A first pass from zero gives what one cycle's sources add to season `first`.
 * The LU factors sum that over all cycles, and a second pass fills in the other
 * seasons. */
void fp_resolvent_solve(const fp_resolvent *resolvent, bool left,
                        const double *b, double *x) {
  const int n = resolvent->cycle.size[resolvent->first];
  double *closing = x + resolvent->cycle.start[resolvent->first];
  fp_fill(n, 0, closing);
  sweep(resolvent, left, true, b, x);
  (left ? fp_mmatrix_solve_left : fp_mmatrix_solve)(n, resolvent->lu, closing);
  sweep(resolvent, left, false, b, x);
}

void fp_resolvent_solve_part(const fp_host *host, const fp_resolvent *resolvent,
                             const fp_part *part, bool left, const double *b,
                             double *x) {
  const void *mark = host->mark();
  const int count = fp_nodes(&part->cycle);
  double *source = FP_NEW(host, double, 2 * (size_t)count),
         *own = source + count;
  for (int v = 0; v < count; v++)
    source[v] = b[part->node[v]];
  fp_resolvent_solve(resolvent, left, source, own);
  for (int v = 0; v < count; v++)
    x[part->node[v]] = own[v];
  host->release(mark);
}
