#include "varying_growth.h"

#include <math.h>

#include "../base/parallel.h"
#include "../linear/dense.h"
#include "controls.h"

enum { MOST_GROUPS = 16 };

typedef struct {
  fp_setup setup;
  fp_controls controls;
  uint64_t seed;
  double steps;
} run_plan;

typedef struct {
  const fp_rate_model *model;
  fp_rate_stream *faults;
  fp_stage_classes classes;
  run_plan *plans; /* by class */
} problem;

typedef struct {
  run_plan plan;
  fp_populations *groups[MOST_GROUPS];
  double *terms[MOST_GROUPS];
} run;

static void plan_runs(void *data, fp_driver *driver) {
  const problem *p = data;
  const fp_request *request = driver->request;
  run_plan *plan = &p->plans[driver->current];
  if (driver->purpose == FP_PILOT_RUN) {
    *plan = (run_plan){.seed = fp_next_seed(driver), .steps = 4096};
    return;
  }
  if (!driver->resumed) {
    *plan = (run_plan){.setup = fp_setup_new(driver->host, p->model,
                                             p->classes.part[driver->current],
                                             false, driver->birth_weight,
                                             fp_next_seed(driver))};
    fp_time_burn_in(driver->host, &plan->setup, request, fp_next_seed(driver));
    plan->setup.burn_in = fp_shared_burn_in(request, plan->setup.burn_in);
    if (request->plain)
      fp_fill(p->model->stages, 1, plan->setup.weights);
    else if (driver->purpose == FP_MAIN_RUN)
      plan->controls =
          fp_fit_controls(driver->host, &plan->setup, fp_next_seed(driver));
  }
  plan->seed = fp_next_seed(driver);
  plan->steps = driver->steps > 0 ? driver->steps
                : driver->purpose == FP_MAIN_RUN
                    ? fp_first_cycles(p->model, request)
                    : fmax(4096, fp_cycles_to_meet(p->model, 100));
  /* A run by tolerance is made long enough to repay its burn-in. */
  if (driver->purpose == FP_MAIN_RUN && request->steps == 0)
    plan->steps =
        fmax(plan->steps, fmin(64.0 * plan->setup.burn_in, request->max_steps));
}

static void run_group(void *data, int task, int64_t first, int64_t rounds) {
  const run *r = data;
  const fp_setup *setup = &r->plan.setup;
  (void)first;
  for (int64_t n = 0; n < rounds && !r->groups[task]->lost; n++) {
    fp_advance(setup, r->groups[task]);
    fp_add_controls(&r->plan.controls, setup->model, r->groups[task]->stream,
                    r->terms[task]);
  }
}

/* A chain's estimate is the log growth of its weighted total, less its control
 * variates, divided by its length. */
static fp_status run_class(void *data, const fp_driver *driver,
                           fp_estimate *growth) {
  const problem *p = data;
  fp_host *host = driver->host;
  run r = {.plan = p->plans[driver->current]};
  const run_plan *plan = &r.plan;
  fp_setup *setup = &r.plan.setup;
  if (driver->purpose == FP_PILOT_RUN) {
    /* A pilot starts from the structure that suits each weight on births, so a
     * token burn-in is enough. */
    *setup = fp_setup_new(host, p->model, p->classes.part[driver->current],
                          false, driver->birth_weight, plan->seed);
    setup->burn_in = setup->part.cohorts ? 64 + 4 * p->model->stages : 32;
  }
  setup->birth_weight = driver->birth_weight;
  const double per_group = FP_CHAINS * fmax(1024, 16.0 * setup->burn_in);
  const int count = (int)fmax(2, fmin(plan->steps / per_group, MOST_GROUPS));
  const double each = ceil(plan->steps / (FP_CHAINS * count));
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
  *growth = fp_estimate_of(FP_CHAINS * count, value, plan->steps);
  growth->cost = cost;
  growth->burn_in = setup->burn_in;
  growth->caveats = setup->slow_start ? FP_SLOW_START : 0;
  return isfinite(growth->value) ? FP_OK : FP_LOST;
}

static bool too_short(const void *data, const fp_driver *driver,
                      const fp_estimate *growth) {
  const problem *p = data;
  return fp_setup_caveats(&p->plans[driver->current].setup, growth->steps) &
         FP_UNSEEN;
}

static fp_simulator simulator_new(const fp_host *host,
                                  const fp_rate_model *model,
                                  fp_stage_classes classes,
                                  fp_rate_stream *faults) {
  problem *p = FP_NEW(host, problem, 1);
  *p = (problem){model, faults, classes, FP_NEW(host, run_plan, classes.count)};
  return (fp_simulator){plan_runs, run_class, too_short, p, classes.count};
}

fp_status fp_varying_growth(fp_driver *driver, const fp_rate_model *model,
                            fp_stage_classes classes, double birth_weight,
                            fp_rate_stream *faults) {
  const fp_simulator simulator =
      simulator_new(driver->host, model, classes, faults);
  return fp_drive_growth(driver, &simulator, birth_weight);
}

fp_status fp_varying_r0(fp_driver *driver, const fp_rate_model *model,
                        fp_stage_classes classes, fp_stage_classes lasting,
                        fp_rate_stream *faults) {
  fp_host *host = driver->host;
  const fp_simulator survival = simulator_new(host, model, lasting, faults),
                     simulator = simulator_new(host, model, classes, faults);
  int *stage = FP_NEW(host, int, model->stages);
  for (int c = 0; c < lasting.count; c++) {
    fp_survival_class part = {.index = c, .stage = stage};
    for (int i = 0; i < model->stages; i++)
      if (lasting.part[c].member[i])
        stage[part.stages++] = i;
    for (int b = 0; b < classes.count && !part.breeds; b++) {
      part.breeds = true;
      for (int i = 0; i < part.stages; i++)
        part.breeds &= classes.part[b].member[stage[i]];
    }
    FP_TRY(fp_check_survival(driver, &survival, part));
  }
  return fp_drive_r0(driver, &simulator);
}
