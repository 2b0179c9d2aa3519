#include "varying_state.h"

#include <math.h>

#include "../base/parallel.h"
#include "../base/rng.h"
#include "../linear/dense.h"

/* All that decides a group's future. */
typedef struct {
  uint64_t bits;
  int environment[FP_CHAINS];
  double *normal, *x;
} checkpoint;

typedef struct {
  fp_populations *ahead, *again;
  checkpoint *marks; /* by span */
  /* By cycle of the span being run again. The normals include those of the
   * cycles on either side. */
  int *environment;
  double *normal, *x, *total;
  fp_state_sums *sums;
} track;

typedef struct {
  const fp_setup *setup;
  int span;           /* cycles */
  int spans, counted; /* in a window; those after the counted ones lead in */
  size_t normals, numbers; /* doubles in a cycle's normals, and in a vector */
  track tracks[FP_STATE_GROUPS];
} windows;

static void go_ahead(const windows *w, const track *k, int span) {
  checkpoint *mark = &k->marks[span];
  const fp_rate_stream *stream = k->ahead->stream;
  mark->bits = stream->bits;
  memcpy(mark->environment, stream->environment, sizeof mark->environment);
  memcpy(mark->normal, stream->normal, w->normals * sizeof(double));
  memcpy(mark->x, k->ahead->x, w->numbers * sizeof(double));
  for (int n = 0; n < w->span; n++)
    fp_advance(w->setup, k->ahead);
}

static void run_again(const windows *w, const track *k,
                      const checkpoint *mark) {
  const size_t seasons = w->setup->model->seasons;
  const size_t bytes = w->normals * sizeof(double);
  fp_rate_stream *stream = k->again->stream;
  stream->bits = mark->bits;
  memcpy(stream->environment, mark->environment, sizeof mark->environment);
  memcpy(stream->normal, mark->normal, bytes);
  memcpy(k->again->x, mark->x, w->numbers * sizeof(double));
  memcpy(k->normal, mark->normal, bytes);
  for (size_t n = 0; n < (size_t)w->span; n++) {
    fp_rate_stream_cycle(stream);
    memcpy(k->normal + w->normals * (n + 1), stream->normal, bytes);
    memcpy(k->environment + FP_CHAINS * n, stream->environment,
           sizeof mark->environment);
    for (size_t t = 0, at = seasons * n; t < seasons; t++, at++) {
      memcpy(k->x + w->numbers * at, k->again->x, w->numbers * sizeof(double));
      fp_advance_season(w->setup, k->again, (int)t);
      memcpy(fp_row(k->total, at), k->again->total, sizeof k->again->total);
    }
  }
}

static void go_back(const windows *w, const track *k, int span) {
  const fp_rate_model *model = w->setup->model;
  for (int i = 0; span == w->spans - 1 && i < model->stages; i++)
    fp_fill(FP_CHAINS, w->setup->weights[i], fp_row(k->sums->value, i));
  /* The first cycle of the later span, which was run last, follows this one. */
  memcpy(k->normal + w->normals * (w->span + 1), k->normal + w->normals,
         w->normals * sizeof(double));
  run_again(w, k, &k->marks[span]);
  for (size_t n = w->span; n-- > 0;) {
    const double *normal = k->normal + w->normals * n;
    const fp_past_cycle cycle = {
        k->environment + FP_CHAINS * n,
        {normal, normal + w->normals, normal + 2 * w->normals},
        k->x + w->numbers * model->seasons * n,
        fp_row(k->total, model->seasons * n)};
    fp_step_back(k->sums, &cycle, span < w->counted);
  }
}

static void run_spans(void *data, int task, int64_t first, int64_t rounds) {
  const windows *w = data;
  for (int64_t n = first; n < first + rounds; n++) {
    const int place = (int)(n % (2 * w->spans));
    if (place < w->spans)
      go_ahead(w, &w->tracks[task], place);
    else
      go_back(w, &w->tracks[task], 2 * w->spans - 1 - place);
  }
}

static track new_track(const fp_host *host, const windows *w,
                       const fp_wanted *wanted, uint64_t seed) {
  const size_t steps = (size_t)w->span * w->setup->model->seasons;
  track k = {.ahead = fp_populations_new(host, w->setup, seed),
             .again = fp_populations_new(host, w->setup, seed),
             .marks = FP_NEW(host, checkpoint, w->spans),
             .environment = FP_NEW(host, int, FP_CHAINS * w->span),
             .normal = FP_NEW(host, double, w->normals *(w->span + 2)),
             .x = FP_NEW(host, double, w->numbers *steps),
             .total = FP_NEW(host, double, FP_CHAINS *steps),
             .sums = fp_state_sums_new(host, w->setup, wanted)};
  for (int span = 0; span < w->spans; span++) {
    k.marks[span].normal = FP_NEW(host, double, w->normals + w->numbers);
    k.marks[span].x = k.marks[span].normal + w->normals;
  }
  return k;
}

/* A drawn rate's slope in its mean averages 1, and that in its sd 0. So each
 * is a control variate, whose coefficient is the other chains' mean gradient.
 */
static void control_slopes(const fp_rate_model *model, double *const *mean) {
  for (size_t k = 0; k < (size_t)model->rates; k++) {
    const size_t first = FP_STATE_CHAINS * k;
    const double *gradient = mean[FP_BY_DRAW] + first;
    const double all = fp_sum(FP_STATE_CHAINS, gradient);
    for (size_t c = 0; c < FP_STATE_CHAINS; c++) {
      const double others = (all - gradient[c]) / (FP_STATE_CHAINS - 1);
      mean[FP_BY_MEAN][first + c] -=
          others * (mean[FP_MEAN_SLOPE][first + c] - 1);
      mean[FP_BY_SD][first + c] -= others * mean[FP_SD_SLOPE][first + c];
    }
  }
}

static void take_means(const windows *w, const fp_wanted *wanted, double cycles,
                       double *const *mean) {
  const fp_rate_model *model = w->setup->model;
  for (int kind = 0; kind < FP_SUMS; kind++)
    for (size_t row = 0; row < fp_sum_rows(model, wanted, kind); row++)
      for (int g = 0; g < FP_STATE_GROUPS; g++) {
        const double *sum = fp_row(w->tracks[g].sums->sum[kind], row);
        double *own = fp_row(mean[kind], FP_STATE_GROUPS * row + g);
        for (int c = 0; c < FP_CHAINS; c++)
          own[c] = sum[c] / cycles;
      }
  if (wanted->slots > 0)
    control_slopes(model, mean);
}

fp_status fp_varying_state(fp_host *host, fp_setup *setup,
                           const fp_wanted *wanted, const fp_request *request,
                           fp_rate_stream *faults, double *const *mean,
                           fp_estimate *run) {
  const fp_rate_model *model = setup->model;
  fp_time_burn_in(host, setup, request, fp_substream(request->seed, 0));
  const double each = ceil(fp_first_cycles(model, request) / FP_STATE_CHAINS);
  const double count = ceil(each / (1024 + 8.0 * setup->burn_in));
  const double length = ceil(each / count);
  const double root = sqrt((length + setup->burn_in) / model->seasons);
  windows w = {.setup = setup,
               .span = (int)ceil(root),
               .normals = FP_CHAINS * (size_t)model->rates,
               .numbers = FP_CHAINS * (size_t)model->stages};
  w.counted = (int)ceil(length / w.span);
  w.spans = w.counted + (setup->burn_in + w.span - 1) / w.span;
  fp_populations *groups[FP_STATE_GROUPS];
  for (int g = 0; g < FP_STATE_GROUPS; g++) {
    w.tracks[g] =
        new_track(host, &w, wanted, fp_substream(request->seed, g + 1));
    groups[g] = w.tracks[g].ahead;
  }
  fp_settle(host, setup, groups, FP_STATE_GROUPS);
  fp_run_tasks(host, FP_STATE_GROUPS, (int64_t)count * 2 * w.spans,
               4.0 * FP_CHAINS * w.span * fp_cycle_cost(model), run_spans, &w);
  const double cycles = count * w.counted * w.span;
  take_means(&w, wanted, cycles, mean);
  *run = (fp_estimate){.steps = FP_STATE_CHAINS * cycles};
  run->caveats = fp_setup_caveats(setup, run->steps);
  return fp_gather_faults(groups, FP_STATE_GROUPS, faults);
}
