#include "switching_history.h"

#include <float.h>
#include <math.h>

#include "../base/rng.h"
#include "../linear/dense.h"
#include "../linear/exponential.h"

enum { TERMS = 160 };

/* The largest norm at which a series in vectors beats squaring a matrix. */
static double series_limit(int k) { return fmin(8.0 * k, 40); }

/* A <- A + shift I, with no negative entry. Returns its largest column sum. */
static double shift_rates(size_t k, double *a) {
  double least = a[0], norm = 0;
  for (size_t i = 1; i < k; i++)
    least = fmin(least, a[i + k * i]);
  for (size_t j = 0; j < k; j++) {
    a[j + k * j] -= least;
    norm = fmax(norm, fp_sum(k, a + k * j));
  }
  return norm;
}

const double *fp_segment_block(const fp_history *history, int piece, int e) {
  const fp_rates *rates = history->grid->rates;
  return history->grid->cells +
         fp_block_size(rates) * ((size_t)rates->environments * piece + e);
}

fp_history fp_history_new(fp_host *host, const fp_time_grid *grid,
                          const double *start, bool sampled, uint64_t seed) {
  const fp_rates *rates = grid->rates;
  const size_t k = rates->stages;
  const int count = rates->environments;
  fp_history out = {.host = host,
                    .grid = grid,
                    .start = start,
                    .sampled = sampled,
                    .seed = seed,
                    .norm = FP_NEW(host, double, (size_t)grid->count *count),
                    .a = FP_NEW(host, double, k *k),
                    .work = FP_NEW(host, double,
                                   (2 * TERMS + 1) * k + 8 * k * k +
                                       fp_exponential_room(2 * (int)k))};
  for (int at = 0; at < grid->count * count; at++) {
    fp_net_rates(rates, fp_segment_block(&out, at / count, at % count), 1,
                 out.a);
    out.norm[at] = shift_rates(k, out.a);
  }
  return out;
}

double fp_whole_periods(const fp_time_grid *grid, double time) {
  const double period = fp_period(grid->rates);
  return fp_rates_are_constant(grid) ? time : period * ceil(time / period);
}

/* Where the running sum of the weights other than `skip` passes `mark`. */
static int pick(int count, const double *weights, int skip, double mark) {
  int last = 0;
  for (int e = 0; e < count && mark >= 0; e++)
    if (e != skip && weights[e] > 0)
      mark -= weights[last = e];
  return last;
}

void fp_history_restart(fp_history *history) {
  history->count = 0;
  history->environment =
      pick(history->grid->rates->environments, history->start, -1,
           fp_random_unit(&history->seed));
}

static double segment_norm(const fp_history *history,
                           const fp_segment *segment) {
  const size_t count = history->grid->rates->environments;
  return segment->length *
         history->norm[count * segment->piece + segment->environment];
}

/* In a few parts, if that spares the products of matrices. */
static void add_segment(fp_history *history, fp_segment segment) {
  const int k = history->grid->rates->stages;
  const double needed = ceil(segment_norm(history, &segment) / series_limit(k));
  const int parts = needed > 1 && needed <= k ? (int)needed : 1;
  if (history->count + parts > history->room) {
    history->room = 2 * (history->count + parts) + 256;
    fp_segment *more = FP_NEW(history->host, fp_segment, history->room);
    if (history->count > 0)
      memcpy(more, history->segment, history->count * sizeof(fp_segment));
    history->segment = more;
  }
  segment.length /= parts;
  for (int part = 0; part < parts; part++, segment.weight = 0)
    history->segment[history->count++] = segment;
}

static void cross_piece(fp_history *history, fp_segment segment, double time) {
  const fp_rates *rates = history->grid->rates;
  for (; time > 0; segment.weight = 0) {
    const int e = segment.environment = history->environment;
    const double *to =
        fp_switching(rates, fp_segment_block(history, segment.piece, e));
    double leaving = 0;
    for (int other = 0; other < rates->environments; other++)
      leaving += other == e ? 0 : fmax(to[other], 0);
    const double wait = -log1p(-fp_random_unit(&history->seed));
    const bool switches = wait < leaving * time;
    segment.length = switches ? wait / leaving : time;
    time -= segment.length;
    if (history->sampled && fp_rates_are_constant(history->grid)) {
      const double whole = segment.length;
      segment.length *= fp_random_unit(&history->seed);
      segment.weight = 0;
      add_segment(history, segment);
      segment.length = whole - segment.length;
      segment.weight = whole;
    }
    add_segment(history, segment);
    if (switches)
      history->environment = pick(rates->environments, to, e,
                                  leaving * fp_random_unit(&history->seed));
    fp_tick(history->host, 200 + 10.0 * rates->environments);
  }
}

void fp_history_extend(fp_history *history, double time) {
  const fp_time_grid *grid = history->grid;
  if (fp_rates_are_constant(grid)) {
    cross_piece(history, (fp_segment){.piece = 0}, time);
    return;
  }
  for (int64_t n = llround(time / fp_period(grid->rates)); n > 0; n--)
    for (int s = 0; s < grid->seasons; s++)
      for (int t = grid->first[s]; t < grid->first[s + 1]; t++)
        cross_piece(history, (fp_segment){t, 0, s, 0, t == grid->first[s]},
                    grid->length[t]);
}

static void set_rates(const fp_history *history, const fp_segment *segment,
                      double *a) {
  fp_net_rates(history->grid->rates,
               fp_segment_block(history, segment->piece, segment->environment),
               1, a);
  fp_tick(history->host, 500);
}

double fp_segment_move(const fp_history *history, const fp_segment *segment,
                       bool backwards, double *x) {
  const int k = history->grid->rates->stages;
  set_rates(history, segment, backwards ? history->work : history->a);
  if (backwards)
    fp_transpose(k, k, history->work, history->a);
  return fp_exponential_apply(history->host, k, history->a, segment->length, x,
                              history->work);
}

/* The terms (h P)^n x / n!, or those of P', until every entry of their `sum`
 * has converged. Returns their number. */
static int series(int k, const double *p, double h, bool transposed,
                  const double *x, double *terms, double *sum) {
  memcpy(terms, x, k * sizeof(double));
  memcpy(sum, terms, k * sizeof(double));
  int n = 1;
  for (bool more = true; more && n < TERMS; n++, terms += k) {
    (transposed ? fp_vector_times : fp_times_vector)(k, k, p, terms, terms + k);
    const double factor = h / n;
    more = false;
    for (int i = 0; i < k; i++) {
      sum[i] += terms[k + i] *= factor;
      more |= terms[k + i] > 1e3 * DBL_EPSILON * sum[i];
    }
  }
  return n;
}

/* The product of terms m and n integrates to m! n! / (m + n + 1)! times it. */
static void gradient_by_series(const fp_history *history, double h,
                               const double *w, double *v, double *gradient) {
  const int k = history->grid->rates->stages;
  double *right = history->work, *left = right + TERMS * k,
         *mixed = left + TERMS * k;
  shift_rates(k, history->a);
  const int rights = series(k, history->a, h, false, w, right, mixed),
            lefts = series(k, history->a, h, true, v, left, v);
  fp_fill((size_t)k * k, 0, gradient);
  for (int n = 0; n < rights; n++) {
    double beta = 1.0 / (n + 1);
    fp_fill(k, 0, mixed);
    for (int m = 0; m < lefts; m++, beta *= m / (m + n + 1.0))
      for (int i = 0; i < k; i++)
        mixed[i] += beta * left[k * m + i];
    for (size_t j = 0; j < (size_t)k; j++)
      for (int i = 0; i < k; i++)
        gradient[i + k * j] += mixed[i] * right[k * n + j];
  }
  fp_tick(history->host, 3.0 * rights * k * (k + lefts));
}

/* The integral is a corner of one larger exponential (Van Loan 1978). */
static void gradient_by_squaring(const fp_history *history, double h,
                                 const double *w, double *v, double *gradient) {
  const size_t k = history->grid->rates->stages, wide = 2 * k;
  double *both = history->work, *whole = both + wide * wide;
  for (size_t j = 0; j < k; j++) {
    for (size_t i = 0; i < k; i++) {
      both[i + wide * j] = both[k + i + wide * (k + j)] = history->a[j + k * i];
      both[i + wide * (k + j)] = v[i] * w[j] / h;
      both[k + i + wide * j] = 0;
    }
  }
  fp_exponential(history->host, (int)wide, both, h, whole, whole + wide * wide);
  fp_times_vector((int)wide, (int)k, whole, v, both);
  memcpy(v, both, k * sizeof(double));
  for (size_t j = 0; j < k; j++)
    memcpy(gradient + k * j, whole + wide * (k + j), k * sizeof(double));
}

void fp_segment_gradient(const fp_history *history, size_t segment,
                         const double *w, double *v, double *gradient) {
  const size_t k = history->grid->rates->stages;
  const fp_segment *own = history->segment + segment;
  set_rates(history, own, history->a);
  (segment_norm(history, own) <= 1.01 * series_limit((int)k)
       ? gradient_by_series
       : gradient_by_squaring)(history, own->length, w, v, gradient);
  fp_normalise(k, v);
  double trace = 0;
  for (size_t j = 0; j < k; j++)
    trace += gradient[j + k * j];
  for (size_t i = 0; i < k * k; i++)
    gradient[i] = gradient[i] / trace * own->length;
}
