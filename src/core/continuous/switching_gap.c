#include "switching_gap.h"

#include <math.h>

#include "../linear/dense.h"

/* Puts the next w in `work`, followed by the next u. That is a difference, and
 * `kept` is the share of its terms that does not cancel. */
static double try_step(const fp_history *history, fp_segment segment,
                       const double *w, const double *u, double *work,
                       double *kept) {
  const int k = history->grid->rates->stages;
  double *up = work + k, *down = up + k;
  for (int i = 0; i < k; i++) {
    work[i] = w[i];
    up[i] = fmax(u[i], 0);
    down[i] = fmax(-u[i], 0);
  }
  const double all = fp_segment_move(history, &segment, false, work),
               more = fp_segment_move(history, &segment, false, up),
               less = fp_segment_move(history, &segment, false, down),
               top = fmax(more, less), plus = exp(more - top),
               minus = exp(less - top);
  for (int i = 0; i < k; i++) {
    up[i] = plus * (up[i] - work[i]) - minus * (down[i] - work[i]);
    down[i] = fabs(up[i]);
  }
  *kept = fp_sum(k, down) / 2;
  fp_divide(k, *kept, up);
  return all - top - log(*kept);
}

/* Copies `next` to x, and returns whether the change was negligible. */
static bool settles(int k, const double *next, double *x) {
  bool same = true;
  for (int i = 0; i < k; i++) {
    same &= fabs(next[i] - x[i]) <= 1e-9 * fabs(x[i]);
    x[i] = next[i];
  }
  return same;
}

/* Steps are short enough to keep most digits of u. Once neither vector changes,
 * the rate at which u shrinks is constant for the rest of the segment. */
double fp_segment_fading(const fp_history *history, size_t segment, double *w,
                         double *u, double *work) {
  const int k = history->grid->rates->stages;
  fp_segment part = history->segment[segment];
  double total = 0, kept;
  for (double left = part.length; left > 0;) {
    part.length = fmin(part.length, left);
    const double fading = try_step(history, part, w, u, work, &kept);
    if (isnan(kept))
      return NAN;
    if (kept < 1e-4) {
      part.length /= 4;
      continue;
    }
    const bool w_rests = settles(k, work, w), u_rests = settles(k, work + k, u);
    if (w_rests && u_rests && fading > 1)
      return total + fading * left / part.length;
    total += fading;
    left -= part.length;
    part.length *= kept > 0.02 ? 2 : 1;
  }
  return total;
}
