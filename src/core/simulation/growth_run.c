#include "growth_run.h"

#include <math.h>

#include "../base/parallel.h"
#include "../base/rng.h"
#include "../linear/dense.h"
#include "../simd/packed_matrices.h"
#include "lookahead.h"

typedef struct {
  fp_sampler sampler;
  fp_multi_step sequences;
  int count;
  fp_group **groups;
  double *sum; /* by chain */
  fp_lookahead look;
  int stride;           /* sequences between samples */
  const double *lagged; /* see fp_lagged_controls(); may be NULL */
  double **work;        /* by group */
  bool tally;      /* whether to keep the plain average beside the samples */
  int task_groups; /* groups in a task */
} run;

/* With dense blocking, a task advances several groups together, and for longer
 * at a time, since the last passes of a block serve few chains. Which chains
 * share a pass can change their rounding, so the grouping never depends on the
 * number of threads, even if that leaves one idle. */
static void run_groups(fp_host *host, run *r, bool blocked, int64_t rounds,
                       double cost, fp_task *work) {
  const bool wait = blocked && !r->sequences.packed.sparse;
  const int most = !wait                             ? 1
                   : fp_exceeds_cache(&r->sequences) ? FP_TASK_GROUPS
                                                     : 2;
  for (r->task_groups = 1;
       r->task_groups < most && 2 * r->task_groups <= r->count;)
    r->task_groups *= 2;
  fp_run_tasks(host, r->count / r->task_groups, rounds,
               r->task_groups * FP_CHAINS * (wait ? cost / 8 : cost), work, r);
}

static void tally_sequences(void *data, int task, int64_t first,
                            int64_t rounds) {
  const run *r = data;
  (void)first;
  if (fp_blocking_pays(&r->sequences))
    fp_advance_blocked(&r->sampler, &r->sequences,
                       r->groups + r->task_groups * task, r->task_groups,
                       rounds, true, NULL);
  else
    fp_group_advance(&r->sampler, &r->sequences, r->groups[task], rounds, true);
  for (int g = r->task_groups * task; g < r->task_groups * (task + 1); g++) {
    fp_group *group = r->groups[g];
    fp_group_rescale(&r->sampler, group, true);
    for (int c = 0; c < FP_CHAINS; c++) {
      r->sum[FP_CHAINS * g + c] += group->growth[c];
      group->growth[c] = 0;
    }
  }
}

/* log(N(T) / N(0)) / T. Steps that do not fill a sequence are taken singly, and
 * the first few chains count one more, so that the total is as asked. */
static fp_estimate plain_average(fp_host *host, run *r, double steps) {
  const int chains = FP_CHAINS * r->count, length = r->sequences.length;
  const int64_t each = (int64_t)steps / chains;
  const int longer = (int)((int64_t)steps % chains);
  const double sequence_cost = fp_packed_cost(&r->sequences.packed);
  run_groups(host, r, fp_blocking_pays(&r->sequences), each / length,
             sequence_cost, tally_sequences);
  r->task_groups = 1;
  if (length > 1)
    r->sequences =
        fp_multi_step_new(host, r->sampler.kernel, r->sampler.model, 1);
  for (int g = 0; g < r->count; g++) {
    tally_sequences(r, g, 0, each % length);
    fp_group_advance(&r->sampler, &r->sequences, r->groups[g], 1, true);
    fp_group_rescale(&r->sampler, r->groups[g], true);
    for (int c = 0, chain = FP_CHAINS * g; c < FP_CHAINS; c++, chain++) {
      r->sum[chain] += chain < longer ? r->groups[g]->growth[c] : 0;
      r->sum[chain] /= (double)(each + (chain < longer));
    }
  }
  fp_estimate estimate = fp_estimate_of(chains, r->sum, steps);
  estimate.cost = sequence_cost / length;
  return estimate;
}

static void take_samples(void *data, int task, int64_t first, int64_t rounds) {
  const run *r = data;
  (void)first;
  double sum[FP_CHAINS] = {0};
  for (int64_t n = 0; n < rounds; n++) {
    fp_group_advance(&r->sampler, &r->sequences, r->groups[task], r->stride,
                     r->tally);
    fp_lookahead_sample(&r->look, &r->sampler, r->groups[task], r->work[task],
                        sum);
  }
  for (int c = 0; c < FP_CHAINS; c++)
    r->sum[FP_CHAINS * task + c] += sum[c];
}

typedef struct {
  const run *r;
  double *work, sum[FP_TASK_CHAINS];
} sampling;

static void sample_subset(void *data, const fp_chain_subset *subset) {
  sampling *s = data;
  fp_lookahead_sample_subset(&s->r->look, &s->r->sampler, subset, s->work,
                             s->sum);
}

static void sample_blocked(void *data, int task, int64_t first,
                           int64_t rounds) {
  const run *r = data;
  (void)first;
  sampling s = {r, r->work[task], {0}};
  fp_advance_blocked(
      &r->sampler, &r->sequences, r->groups + r->task_groups * task,
      r->task_groups, rounds * r->stride, r->tally,
      &(fp_visitor){sample_subset, &s, r->stride, r->lagged, s.sum});
  for (int c = 0; c < r->task_groups * FP_CHAINS; c++)
    r->sum[r->task_groups * FP_CHAINS * task + c] += s.sum[c];
}

static bool samples_are_blocked(const run *r) {
  return fp_blocking_pays(&r->sequences) && !r->look.forms.sparse;
}

static void run_samples(fp_host *host, run *r, double samples, double cost) {
  const bool blocked = samples_are_blocked(r);
  run_groups(host, r, blocked, (int64_t)samples, cost,
             blocked ? sample_blocked : take_samples);
}

/* Each chain's plain average over its first `samples` samples. */
static double *tallied_growth(const fp_host *host, const run *r,
                              double samples) {
  double *plain = FP_NEW(host, double, FP_CHAINS * r->count);
  for (int g = 0; g < r->count; g++) {
    fp_group own = *r->groups[g]; /* the run itself must not be disturbed */
    own.x =
        memcpy(own.spare, own.x, sizeof(double) * FP_CHAINS * r->sampler.width);
    fp_group_rescale(&r->sampler, &own, true);
    memcpy(plain + FP_CHAINS * g, own.growth, sizeof own.growth);
  }
  fp_divide(FP_CHAINS * r->count, samples * r->stride * r->sequences.length,
            plain);
  return plain;
}

/* Whether the plain average could be worth keeping by the end of the run, to
 * judge by a pilot. At best its error falls as 1 / steps, while that of the
 * samples falls as 1 / sqrt(steps). */
static bool plain_could_help(const fp_host *host, const run *r, double pilot,
                             double samples) {
  const int chains = FP_CHAINS * r->count;
  const double plain =
      fp_estimate_of(chains, tallied_growth(host, r, pilot), 0).se;
  const double sampled = fp_estimate_of(chains, r->sum, 0).se / pilot;
  return plain * sqrt(pilot / samples) < 3 * sampled;
}

/* Neighbouring samples are alike, so they are spaced to cost less than the
 * steps between them. In a sparse life cycle each year affects the samples for
 * long afterwards. Subtracting those lagged effects leaves so little noise that
 * samples can be rarer still. */
static void space_samples(fp_host *host, run *r, double sequences,
                          bool phases) {
  const int lags = (int)fmin(sequences / 16, 256);
  const bool use_lags = samples_are_blocked(r) && r->sequences.packed.sparse &&
                        !phases && r->sampler.model->chain.independent &&
                        lags >= 8;
  const double ratio =
      fp_lookahead_cost(&r->look) / fp_packed_cost(&r->sequences.packed);
  const double spacing = fmin(ceil(use_lags ? 3 * ratio : ratio), 16);
  r->stride = phases ? 1 : (int)fmin(spacing, sequences);
  if (use_lags)
    r->lagged = fp_lagged_controls(host, &r->look, &r->sampler, &r->sequences,
                                   lags, r->stride);
}

/* Oscillations of the structure cancel in the plain average, but not in spaced
 * samples, so the two estimates are blended. That needs every environment to be
 * met often, since a plain average that missed one looks precise. */
static fp_estimate reduced_average(fp_host *host, run *r, fp_plan *plan,
                                   bool phases) {
  const double steps = plan->steps;
  const int chains = FP_CHAINS * r->count;
  r->look = fp_lookahead_new(host, &r->sampler, &r->sequences);
  const double sequence_cost = fp_packed_cost(&r->sequences.packed);
  const double sample_cost = fp_lookahead_cost(&r->look);
  const double sequences = ceil(steps / chains / r->sequences.length);
  space_samples(host, r, sequences, phases);
  r->work = FP_NEW(host, double *, r->count);
  for (int g = 0; g < r->count; g++)
    r->work[g] = fp_group_vectors(host, FP_TASK_GROUPS * r->look.forms.height);
  const double samples = ceil(sequences / r->stride);
  const double cost = r->stride * sequence_cost + sample_cost;
  if (fp_unseen_share(&r->sampler.model->chain, steps / 20) > 0)
    plan->average = FP_LOOKAHEAD_ALONE;
  r->tally = plan->average != FP_LOOKAHEAD_ALONE;
  const double pilot =
      plan->average == FP_UNDECIDED ? fmin(ceil(samples / 4), 128) : 0;
  if (pilot > 0) {
    run_samples(host, r, pilot, cost);
    r->tally = plain_could_help(host, r, pilot, samples);
    plan->average = r->tally ? FP_BLENDED : FP_LOOKAHEAD_ALONE;
  }
  run_samples(host, r, samples - pilot, cost);
  for (int c = 0; c < chains; c++)
    r->sum[c] = r->sum[c] / samples + r->look.mean;
  if (r->tally)
    fp_blend(chains, r->sum, tallied_growth(host, r, samples));
  fp_estimate estimate = fp_estimate_of(chains, r->sum, steps);
  estimate.cost = cost / (r->stride * r->sequences.length);
  return estimate;
}

static void fit_burn_in(fp_host *host, run *r, fp_plan *plan) {
  const fp_request *request = plan->request;
  const fp_burn_in found = fp_group_burn_in(host, &r->sampler, &r->sequences,
                                            request, plan->seed, true);
  plan->burn_in = fp_shared_burn_in(request, found.steps);
  plan->slow_start = found.slow;
  if (request->budget == 0)
    return;
  const double cost =
      2 * fp_packed_cost(&r->sequences.packed) / r->sequences.length;
  const double most = fmin(floor(request->budget / cost), request->max_steps);
  plan->steps = fmax(plan->steps, fmin(4.0 * FP_CHAINS * plan->burn_in, most));
}

fp_status fp_simulate(fp_host *host, const fp_random *model, fp_cohorts cohorts,
                      fp_plan *plan, fp_estimate *estimate) {
  const fp_chain *chain = &model->chain;
  if (model->stages == 1 && !plan->request->plain) {
    *estimate = (fp_estimate){
        .value = fp_dot(chain->count, chain->stationary, model->log_scale),
        .caveats = model->near_underflow ? FP_UNDERFLOW : 0};
    return FP_OK;
  }
  const void *mark = host->mark();
  run r = {.sampler = fp_sampler_new(host, model, cohorts)};
  const bool phases = fp_sampler_has_phases(host, &r.sampler);
  if (plan->sequence_length == 0)
    plan->sequence_length = phases ? 1 : fp_sequence_length(model, plan->steps);
  r.sequences =
      fp_multi_step_new(host, r.sampler.kernel, model, plan->sequence_length);
  if (plan->burn_in == 0)
    fit_burn_in(host, &r, plan);
  r.count = fp_group_count(&r.sequences, plan->steps, plan->burn_in);
  if (r.count < FP_TASK_GROUPS && fp_exceeds_cache(&r.sequences) &&
      plan->request->paired == 0 &&
      plan->steps >= 16.0 * FP_TASK_CHAINS * plan->burn_in)
    r.count = FP_TASK_GROUPS;
  r.groups = fp_groups_start(host, &r.sampler, &r.sequences, r.count,
                             plan->seed, plan->burn_in);
  r.sum = FP_NEW(host, double, FP_CHAINS *r.count);
  *estimate = plan->request->plain ? plain_average(host, &r, plan->steps)
                                   : reduced_average(host, &r, plan, phases);

  estimate->burn_in = plan->burn_in;
  bool near_underflow = model->near_underflow;
  for (int g = 0; g < r.count; g++)
    near_underflow = near_underflow || r.groups[g]->near_underflow;
  estimate->caveats = (near_underflow ? FP_UNDERFLOW : 0) |
                      (plan->slow_start ? FP_SLOW_START : 0);
  host->release(mark);
  return isfinite(estimate->value) ? FP_OK : FP_LOST;
}
