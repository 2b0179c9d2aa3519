#include "switching_state.h"

#include <math.h>

#include "../base/rng.h"
#include "../linear/dense.h"
#include "switching_gap.h"

enum { TWINS = 6 };

typedef struct {
  const fp_switching_state *state;
  fp_history history;
  size_t k, room;
  double pace, cost; /* segments in a unit of time, and the work of one */
  double *w, *v, *work;
  double *kept; /* w at the start of each segment that counts */
  bool near_underflow;
} sampler;

/* How far apart two starts still are at the other end of the history. */
static double twin_gap(sampler *s, bool backwards) {
  fp_history *history = &s->history;
  const double *start = backwards ? s->state->left : s->state->right;
  for (size_t i = 0; i < s->k; i++) {
    s->w[i] = start[i];
    s->v[i] = start[i] * exp(3 * fp_random_unit(&history->seed));
  }
  for (size_t n = 0; n < history->count; n++) {
    const fp_segment *segment =
        history->segment + (backwards ? history->count - 1 - n : n);
    fp_segment_move(history, segment, backwards, s->w);
    fp_segment_move(history, segment, backwards, s->v);
  }
  double gap = 0;
  for (size_t i = 0; i < s->k; i++)
    gap = fmax(gap, fabs(s->w[i] - s->v[i]) / (s->w[i] + s->v[i] + 1e-200));
  return gap;
}

/* The time in which a start is forgotten: to 1e-9 if that is cheap. */
static double fit_burn_in(sampler *s, double *gap) {
  for (double time = 2 / s->pace;;) {
    time = fp_whole_periods(s->state->grid, time);
    *gap = 0;
    for (int twin = 0; twin < TWINS; twin++) {
      fp_history_restart(&s->history);
      fp_history_extend(&s->history, time);
      *gap += (twin_gap(s, false) + twin_gap(s, true)) / TWINS;
    }
    const double segments = time * s->pace, work = segments * s->cost,
                 aim = work < 1e6 ? 1e-9 : 1e-5;
    if (*gap <= aim || (segments > 200 && work > 3e8))
      return time;
    time *= fmin(fmax(1.1 * log(aim) / log(fmin(*gap, 0.5)), 1.25), 3);
  }
}

static double *sums_of(const sampler *s, const fp_segment *segment,
                       double *batch) {
  const size_t seasons = s->state->grid->seasons;
  return batch + fp_state_sums(s->state) *
                     (seasons * segment->environment + segment->season);
}

static void add_gradient(const sampler *s, size_t at, const double *w,
                         double *sums) {
  const fp_segment *segment = s->history.segment + at;
  const size_t entries = s->k * s->k;
  const int count = s->state->grid->rates->environments;
  fp_segment_gradient(&s->history, at, w, s->v, s->work);
  const double *own =
      fp_segment_block(&s->history, segment->piece, segment->environment);
  for (size_t i = 0; i < entries; i++) {
    sums[i] += s->work[i];
    sums[entries + i] += s->work[i] * own[i];
    sums[2 * entries + i] -= s->work[i] * own[entries + i];
  }
  for (int e = 0; e < count; e++) {
    const double *other = fp_segment_block(&s->history, segment->piece, e),
                 share = s->state->mix[(size_t)count * segment->season + e];
    for (size_t i = 0; i < entries; i++)
      sums[3 * entries + i] +=
          s->work[i] * share * (other[i] - other[entries + i]);
  }
}

static void add_sample(const sampler *s, size_t at, const double *w,
                       double *sums) {
  fp_segment_move(&s->history, s->history.segment + at, true, s->v);
  const double weight = s->history.segment[at].weight,
               mean = fp_dot(s->k, s->v, w);
  *sums++ += weight;
  for (size_t i = 0; weight > 0 && i < s->k; i++) {
    sums[i] += weight * w[i];
    sums[s->k + i] += weight * w[i] * w[i];
    sums[2 * s->k + i] += weight * s->v[i] / mean;
  }
}

/* Moves w over a segment, and notes any stage that comes close to underflow. */
static double grow(sampler *s, size_t at) {
  int occupied = 0;
  for (size_t i = 0; i < s->k; i++)
    occupied += s->w[i] > 0;
  const double log_growth =
      fp_segment_move(&s->history, s->history.segment + at, false, s->w);
  for (size_t i = 0; i < s->k; i++)
    occupied -= s->w[i] > 1e-290;
  s->near_underflow |= occupied > 0;
  return log_growth;
}

/* Adds the middle `time` of a new history to a batch. */
static void add_window(sampler *s, double burn_in, double time, double *batch) {
  fp_history *history = &s->history;
  const size_t k = s->k;
  fp_history_restart(history);
  fp_history_extend(history, burn_in);
  const size_t first = history->count;
  fp_history_extend(history, time);
  const size_t end = history->count;
  fp_history_extend(history, burn_in);
  if (end - first > s->room) {
    s->room = 2 * (end - first);
    s->kept = FP_NEW(history->host, double, s->room *k);
  }
  memcpy(s->w, s->state->right, k * sizeof(double));
  memcpy(s->v, s->state->left, k * sizeof(double));
  for (size_t at = 0; at < first; at++)
    grow(s, at);
  for (size_t at = first; at < end; at++) {
    double *sums = sums_of(s, history->segment + at, batch);
    memcpy(s->kept + k * (at - first), s->w, k * sizeof(double));
    const double log_growth = grow(s, at);
    sums[0] += history->segment[at].length;
    sums[1] += s->state->kind == FP_OF_GRADIENT ? 0 : log_growth;
  }
  for (size_t at = history->count; at-- > end;)
    fp_segment_move(history, history->segment + at, true, s->v);
  for (size_t at = end; at-- > first;) {
    double *sums = sums_of(s, history->segment + at, batch);
    if (s->state->kind == FP_OF_GRADIENT)
      add_gradient(s, at, s->kept + k * (at - first), sums + 1);
    else
      add_sample(s, at, s->kept + k * (at - first), sums + 2);
  }
}

/* Carries one history on, with the departure in `v`. Its fading is added to a
 * `batch` unless that is NULL. */
static void add_fading(sampler *s, double time, double *batch) {
  fp_history *history = &s->history;
  history->count = 0;
  fp_history_extend(history, time);
  for (size_t at = 0; at < history->count; at++) {
    const double fading = fp_segment_fading(history, at, s->w, s->v, s->work);
    for (size_t i = 0; i < s->k; i++)
      s->near_underflow |= s->w[i] < 1e-290;
    if (batch != NULL) {
      double *sums = sums_of(s, history->segment + at, batch);
      sums[0] += history->segment[at].length;
      sums[1] += fading;
    }
  }
}

/* A departure settles at the pace of the next gap, which may be slow, so it is
 * given a share of the whole run. */
static void start_fading(sampler *s, double burn_in, double time) {
  fp_history_restart(&s->history);
  for (size_t i = 0; i < s->k; i++) {
    s->w[i] = 1.0 / s->k;
    s->v[i] = fp_random_unit(&s->history.seed);
  }
  fp_normalise(s->k, s->v);
  for (size_t i = 0; i < s->k; i++)
    s->v[i] -= s->w[i];
  add_fading(s, burn_in, NULL);
  for (int i = 0; i < FP_SWITCHING_BATCHES / 8; i++)
    add_fading(s, time, NULL);
}

/* Enough to meet each environment often, and to be worth the burn-in. */
static double first_steps(const sampler *s, const fp_request *request,
                          double burn_in) {
  const double often = fmin(400 * s->pace / s->state->spells, 2e9 / s->cost),
               worth = FP_SWITCHING_BATCHES * burn_in / 2;
  return fmin(fmax(fmax(often, worth), 4096), request->max_steps);
}

fp_status fp_switching_batches(fp_host *host, const fp_switching_state *state,
                               const fp_request *request, double *batches,
                               fp_state_run *run) {
  const fp_time_grid *grid = state->grid;
  const fp_rates *rates = grid->rates;
  const size_t k = rates->stages, size = fp_state_sums(state) * grid->seasons *
                                         rates->environments;
  sampler s = {
      .state = state,
      .history = fp_history_new(host, grid, state->start,
                                state->kind == FP_OF_STRUCTURE, request->seed),
      .k = k,
      .pace =
          state->switches +
          (fp_rates_are_constant(grid) ? 0 : grid->count / fp_period(rates)),
      .cost = 1000 + 100.0 * k * k,
      .w = FP_NEW(host, double, k),
      .v = FP_NEW(host, double, k),
      .work = FP_NEW(host, double, k *(k + 2))};
  const double burn_in = fit_burn_in(&s, &run->memory);
  run->burn_in = burn_in * s.pace;
  const double steps = request->steps > 0
                           ? request->steps
                           : first_steps(&s, request, run->burn_in),
               each = steps / FP_SWITCHING_BATCHES,
               windows = ceil(each / fmax(8 * run->burn_in, 16384)),
               time = fp_whole_periods(grid, each / windows / s.pace);
  if (state->kind == FP_OF_GAP)
    start_fading(&s, burn_in, time);
  for (int b = 0; b < FP_SWITCHING_BATCHES; b++) {
    for (int64_t window = 0; window < (int64_t)windows; window++) {
      if (state->kind == FP_OF_GAP)
        add_fading(&s, time, batches + size * b);
      else
        add_window(&s, burn_in, time, batches + size * b);
      if (steps * s.cost > 1e9)
        host->poll(host, (b + (double)window / windows) / FP_SWITCHING_BATCHES);
    }
  }
  fp_divide(size * FP_SWITCHING_BATCHES, windows * time, batches);
  run->time = FP_SWITCHING_BATCHES * windows * time;
  run->steps = run->time * s.pace;
  run->caveats = (run->memory > 1e-3 ? FP_SLOW_START : 0) |
                 (s.near_underflow ? FP_UNDERFLOW : 0);
  return fp_all_finite(size * FP_SWITCHING_BATCHES, batches) ? FP_OK : FP_RANGE;
}
