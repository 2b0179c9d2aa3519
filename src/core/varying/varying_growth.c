#include "varying_growth.h"

#include <float.h>
#include <math.h>

#include "../base/parallel.h"
#include "../base/rng.h"
#include "../base/root.h"
#include "../linear/dense.h"
#include "controls.h"

enum { MOST_GROUPS = 16 };

/* Runs with the same plan meet the same rates, whatever the weight of births.
 */
typedef struct {
  fp_setup setup;
  fp_controls controls;
  uint64_t seed;
  double steps;
} run_plan;

typedef struct {
  const run_plan *plan;
  fp_populations *groups[MOST_GROUPS];
  double *terms[MOST_GROUPS];
} run;

typedef struct {
  fp_host *host;
  const fp_rate_model *model;
  const fp_request *request;
  fp_rate_stream *faults;
  fp_stage_classes classes;
  double birth_weight;
  run_plan *plans; /* by class */
  int runs;
  /* For R0: */
  bool bisect;
  fp_root *roots;     /* by class */
  run_plan *solving;  /* that of the class being solved */
  fp_estimate growth; /* from the last run */
} problem;

static void run_group(void *data, int task, int64_t first, int64_t rounds) {
  const run *r = data;
  const fp_setup *setup = &r->plan->setup;
  (void)first;
  for (int64_t n = 0; n < rounds && !r->groups[task]->lost; n++) {
    fp_advance(setup, r->groups[task]);
    fp_add_controls(&r->plan->controls, setup->model, r->groups[task]->stream,
                    r->terms[task]);
  }
}

/* Each chain's log growth in worth, less its control variates, over its length.
 */
static fp_status simulate(problem *p, const run_plan *plan,
                          fp_estimate *estimate) {
  fp_host *host = p->host;
  const fp_setup *setup = &plan->setup;
  const void *mark = host->mark();
  const double worthwhile = FP_CHAINS * fmax(1024, 16.0 * setup->burn_in);
  const int count = (int)fmax(2, fmin(plan->steps / worthwhile, MOST_GROUPS));
  const double each = ceil(plan->steps / (FP_CHAINS * count));
  run r = {.plan = plan};
  for (int g = 0; g < count; g++) {
    r.groups[g] = fp_populations_new(host, setup, fp_substream(plan->seed, g));
    r.terms[g] = fp_allocate_lines(host, plan->controls.count,
                                   FP_CHAINS * sizeof(double));
  }
  fp_settle(host, setup, r.groups, count);
  const double cost = fp_cycle_cost(p->model);
  fp_run_tasks(host, count, (int64_t)each, FP_CHAINS * cost, run_group, &r);
  double value[FP_CHAINS * MOST_GROUPS];
  for (int g = 0; g < count; g++) {
    double *own = value + FP_CHAINS * g;
    fp_take_growth(setup, r.groups[g], own);
    for (size_t j = 0; j < (size_t)plan->controls.count; j++)
      for (int c = 0; c < FP_CHAINS; c++)
        own[c] -= plan->controls.coefficient[j] * r.terms[g][FP_CHAINS * j + c];
    fp_divide(FP_CHAINS, each, own);
  }
  FP_TRY(fp_gather_faults(r.groups, count, p->faults));
  host->release(mark);
  *estimate = fp_estimate_of(FP_CHAINS * count, value, plan->steps);
  estimate->se = fmax(estimate->se, FP_LEAST_SE);
  estimate->cost = cost;
  estimate->burn_in = setup->burn_in;
  return isfinite(estimate->value) ? FP_OK : FP_LOST;
}

static uint64_t next_seed(problem *p) {
  return fp_substream(p->request->seed, p->runs++);
}

static run_plan make_plan(problem *p, fp_stage_class part, double birth_weight,
                          bool controlled) {
  run_plan out = {.setup = fp_setup_new(p->host, p->model, part, false,
                                        birth_weight, next_seed(p))};
  fp_time_burn_in(p->host, &out.setup, next_seed(p));
  if (controlled)
    out.setup.burn_in = fp_shared_burn_in(p->request, out.setup.burn_in);
  if (p->request->plain)
    fp_fill(p->model->stages, 1, out.setup.weights);
  else if (controlled)
    out.controls = fp_fit_controls(p->host, &out.setup, next_seed(p));
  return out;
}

/* The steps of a run by tolerance are made worth their burn-in. */
static void schedule(problem *p, run_plan *plan, double steps) {
  const double least = p->request->steps > 0 ? 0 : 64.0 * plan->setup.burn_in;
  plan->steps = fmax(steps, fmin(least, p->request->max_steps));
  plan->seed = next_seed(p);
}

static fp_status class_growth(void *data, int c, double steps,
                              fp_estimate *estimate) {
  problem *p = data;
  run_plan *plan = &p->plans[c];
  if (estimate->steps == 0)
    *plan = make_plan(p, p->classes.part[c], p->birth_weight, true);
  schedule(p, plan, fmax(steps - estimate->steps, 64));
  fp_estimate more;
  FP_TRY(simulate(p, plan, &more));
  if (estimate->steps > 0)
    fp_estimate_pool(estimate, &more);
  else
    *estimate = more;
  estimate->caveats = fp_setup_caveats(&plan->setup, estimate->steps);
  return FP_OK;
}

static problem new_problem(fp_host *host, const fp_rate_model *model,
                           fp_stage_classes classes, const fp_request *request,
                           fp_rate_stream *faults) {
  return (problem){.host = host,
                   .model = model,
                   .request = request,
                   .faults = faults,
                   .classes = classes,
                   .plans = FP_NEW(host, run_plan, classes.count),
                   .roots = FP_NEW(host, fp_root, classes.count)};
}

fp_status fp_varying_growth(fp_host *host, const fp_rate_model *model,
                            fp_stage_classes classes, double birth_weight,
                            const fp_request *request, fp_rate_stream *faults,
                            fp_varying_result *growth) {
  problem p = new_problem(host, model, classes, request, faults);
  p.birth_weight = birth_weight;
  *growth = (fp_varying_result){.estimate.value = -INFINITY};
  if (classes.count == 0)
    return FP_OK;
  int leading;
  return fp_estimate_largest(host, request, fp_first_cycles(model, request),
                             classes.count, class_growth, &p, &growth->estimate,
                             &leading);
}

static fp_status log_growth(void *data, double x, fp_point *point) {
  problem *p = data;
  p->solving->setup.birth_weight = exp(-x);
  FP_TRY(simulate(p, p->solving, &p->growth));
  point->value = p->growth.value;
  point->noise = fmax(0.03 * p->growth.se, 4 * DBL_EPSILON);
  return FP_OK;
}

/* The same from a short run with a token burn-in. */
static fp_status rough_growth(void *data, double x, fp_point *point) {
  problem *p = data;
  const void *mark = p->host->mark();
  run_plan *plan = p->solving;
  plan->setup = fp_setup_new(p->host, p->model, plan->setup.part, false,
                             exp(-x), plan->seed);
  plan->setup.burn_in =
      plan->setup.part.cohorts ? 64 + 4 * p->model->stages : 32;
  const fp_status status = log_growth(data, x, point);
  p->host->release(mark);
  return status;
}

/* The standard error is that of growth, over its slope. */
static fp_status class_r0(void *data, int c, double steps,
                          fp_estimate *estimate) {
  problem *p = data;
  fp_root *root = &p->roots[c];
  run_plan *own = p->solving = &p->plans[c];
  if (estimate->steps == 0) {
    *root = (fp_root){.x = 0, .slope = NAN};
    *own = (run_plan){
        .setup.part = p->classes.part[c], .seed = next_seed(p), .steps = 4096};
    FP_TRY(fp_find_root(rough_growth, p, false, root));
    *own = make_plan(p, p->classes.part[c], exp(-root->x), true);
  }
  schedule(p, own, steps);
  FP_TRY(fp_find_root(log_growth, p, p->bisect, root));
  *estimate = p->growth;
  estimate->value = exp(root->x);
  estimate->se = estimate->value * p->growth.se / -root->slope;
  estimate->caveats = fp_setup_caveats(&own->setup, own->steps);
  return FP_OK;
}

/* Growth by survival alone: -1 if clearly negative, 1 if clearly positive. */
static fp_status survival_trend(problem *p, fp_stage_class part, int *trend) {
  run_plan own = make_plan(p, part, 0, false);
  fp_estimate growth;
  own.steps = fmax(4096, fp_cycles_to_meet(p->model, 100));
  for (bool clear = false; !clear; own.steps *= 16) {
    own.seed = next_seed(p);
    FP_TRY(simulate(p, &own, &growth));
    clear = fabs(growth.value) > 6 * growth.se || growth.se <= FP_LEAST_SE ||
            own.steps > 1e6;
  }
  *trend = (growth.value > 4 * growth.se) - (growth.value < -4 * growth.se);
  return FP_OK;
}

/* Whether all of a class's stages are in one that breeds. */
static bool among_breeders(const problem *p, fp_stage_class part) {
  for (int c = 0; c < p->classes.count; c++) {
    bool inside = true;
    for (int i = 0; i < p->model->stages; i++)
      inside = inside && (!part.member[i] || p->classes.part[c].member[i]);
    if (inside)
      return true;
  }
  return false;
}

static fp_status screen_survival(problem *p, fp_stage_classes lasting,
                                 fp_varying_result *r0) {
  for (int c = 0; c < lasting.count; c++) {
    const void *mark = p->host->mark();
    const fp_stage_class part = lasting.part[c];
    int trend;
    FP_TRY(survival_trend(p, part, &trend));
    p->host->release(mark);
    const bool immortal = trend >= 0 && among_breeders(p, part);
    if (immortal)
      r0->estimate.value = INFINITY;
    for (int i = 0; i < p->model->stages; i++) {
      r0->immortal[i] |= part.member[i] && immortal;
      r0->self_growing[i] |= part.member[i] && trend > 0;
    }
  }
  return FP_OK;
}

fp_status fp_varying_r0(fp_host *host, const fp_rate_model *model,
                        fp_stage_classes classes, fp_stage_classes lasting,
                        const fp_request *request, bool bisect,
                        fp_rate_stream *faults, fp_varying_result *r0) {
  problem p = new_problem(host, model, classes, request, faults);
  p.bisect = bisect;
  *r0 = (fp_varying_result){.immortal = FP_NEW(host, bool, model->stages),
                            .self_growing = FP_NEW(host, bool, model->stages)};
  FP_TRY(screen_survival(&p, lasting, r0));
  if (classes.count == 0 || r0->estimate.value == INFINITY)
    return FP_OK;
  int leading;
  return fp_estimate_largest(host, request, fp_first_cycles(model, request),
                             classes.count, class_r0, &p, &r0->estimate,
                             &leading);
}
