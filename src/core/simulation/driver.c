#include "driver.h"

#include <float.h>
#include <math.h>

#include "../base/root.h"

typedef struct {
  fp_driver *driver;
  const fp_simulator *simulator;
  fp_root *roots;     /* log R0 by class, or NULL if growth is wanted */
  fp_estimate growth; /* from the last run */
} task;

fp_driver fp_driver_new(fp_host *host, const fp_request *request, int stages) {
  return (fp_driver){.host = host,
                     .request = request,
                     .answer = {.leading = -1,
                                .stages = stages,
                                .immortal = FP_NEW(host, bool, stages),
                                .self_growing = FP_NEW(host, bool, stages)}};
}

static void plan(task *t, fp_purpose purpose, double steps) {
  t->driver->purpose = purpose;
  t->driver->steps = steps;
  t->simulator->plan(t->simulator->data, t->driver);
}

static fp_status run(task *t) {
  const void *mark = t->driver->host->mark();
  FP_TRY(t->simulator->run(t->simulator->data, t->driver, &t->growth));
  t->driver->host->release(mark);
  if (t->growth.steps > 0)
    t->growth.se = fmax(t->growth.se, FP_LEAST_SE);
  return FP_OK;
}

static void flag_if_too_short(const task *t, fp_estimate *growth) {
  growth->caveats &= ~FP_UNSEEN;
  if (growth->steps > 0 &&
      t->simulator->too_short(t->simulator->data, t->driver, growth))
    growth->caveats |= FP_UNSEEN;
}

/* Runs the steps that are still lacking. They are independent of the earlier
 * ones, so the two estimates are pooled, each weighted by its steps. */
static fp_status class_growth(task *t, double steps, fp_estimate *growth) {
  plan(t, FP_MAIN_RUN, steps > 0 ? fmax(steps - growth->steps, 64) : 0);
  FP_TRY(run(t));
  const fp_estimate *more = &t->growth;
  if (growth->steps > 0 && more->steps > 0) {
    const double share = more->steps / (growth->steps + more->steps);
    growth->value += share * (more->value - growth->value);
    growth->se =
        fmax(hypot((1 - share) * growth->se, share * more->se), FP_LEAST_SE);
    growth->freedom = fmax(growth->freedom, more->freedom);
    growth->steps += more->steps;
    growth->cost = more->cost;
    growth->caveats |= more->caveats;
  } else {
    *growth = *more;
  }
  flag_if_too_short(t, growth);
  return FP_OK;
}

/* Log growth with births divided by exp(x). */
static fp_status divided_growth(void *data, double x, fp_point *point) {
  task *t = data;
  t->driver->birth_weight = exp(-x);
  FP_TRY(run(t));
  point->value = t->growth.value;
  point->noise = fmax(0.03 * t->growth.se, 4 * DBL_EPSILON);
  return point->value > -INFINITY ? FP_OK : FP_DIES_OUT;
}

static fp_status find_root(task *t, fp_purpose purpose, double steps,
                           fp_root *root) {
  t->driver->birth_weight = exp(-root->x);
  plan(t, purpose, steps);
  return fp_find_root(divided_growth, t, t->driver->request->bisect, root);
}

/* Pilot runs come close to the root, so that a full-length run is needed only
 * twice or so. The standard error of log R0 is that of growth, over its slope.
 */
static fp_status class_r0(task *t, double steps, fp_estimate *r0) {
  fp_root *root = &t->roots[t->driver->current];
  fp_status status = FP_OK;
  if (!t->driver->resumed) {
    *root = (fp_root){.x = 0, .slope = NAN};
    status = find_root(t, FP_PILOT_RUN, steps, root);
  }
  if (status == FP_OK)
    status = find_root(t, FP_MAIN_RUN, steps, root);
  *r0 = t->growth;
  if (status == FP_DIES_OUT) /* the value stays at -Inf, below every other */
    return FP_OK;
  FP_TRY(status);
  flag_if_too_short(t, r0);
  r0->value = exp(root->x);
  r0->se = r0->value * t->growth.se / -root->slope;
  return FP_OK;
}

/* Brings a class's estimate up to `steps` steps in all. */
static fp_status estimate_class(task *t, int c, double steps,
                                fp_estimate *estimate) {
  t->driver->current = c;
  t->driver->resumed = estimate->steps > 0;
  return (t->roots ? class_r0 : class_growth)(t, steps, estimate);
}

/* The total steps that should meet the request, or 0 if no more are due. Sets
 * FP_CAPPED if they are due but not allowed. */
static double steps_due(const fp_request *request, fp_estimate *estimate) {
  const double size = fabs(estimate->value);
  double sought = fmax(request->tol, request->relative * size);
  if (request->coarsest > 0)
    sought = fmin(sought, request->coarsest * size);
  if (request->steps > 0 || estimate->se <= sought)
    return 0;
  const double affordable = request->budget > 0 && estimate->cost > 0
                                ? request->budget / estimate->cost
                                : INFINITY;
  if (affordable < 2 * estimate->steps)
    return 0;
  if (estimate->steps >= request->max_steps) {
    estimate->caveats |= FP_CAPPED;
    return 0;
  }
  const double ratio = estimate->se / sought;
  const double wanted = 1.4 * estimate->steps * ratio * ratio;
  return fmin(ceil(fmin(wanted, affordable)), request->max_steps);
}

static bool could_be_largest(const fp_estimate *one, const fp_estimate *best) {
  return one == best ||
         one->value + 4 * hypot(one->se, best->se) >= best->value;
}

/* After a first run of each class, only those that could be the largest get
 * more steps. */
static fp_status estimate_largest(task *t) {
  const int count = t->simulator->classes;
  fp_estimate *all = FP_NEW(t->driver->host, fp_estimate, count);
  const fp_estimate *best = all;
  for (int c = 0; c < count; c++)
    FP_TRY(estimate_class(t, c, 0, &all[c]));
  for (bool more = true; more;) {
    more = false;
    for (int c = 0; c < count; c++)
      best = all[c].value > best->value ? &all[c] : best;
    for (int c = 0; c < count; c++) {
      const double due = could_be_largest(&all[c], best)
                             ? steps_due(t->driver->request, &all[c])
                             : 0;
      if (due > 0)
        FP_TRY(estimate_class(t, c, due, &all[c]));
      more = more || due > 0;
    }
  }
  /* The largest of several close estimates is biased upwards, so in that case
   * the value comes from a new run of the leading class. */
  const int leading = (int)(best - all);
  fp_estimate leader = *best;
  bool close = false;
  for (int c = 0; c < count; c++)
    close |= c != leading && could_be_largest(&all[c], best);
  if (close && best->steps > 0) {
    leader = (fp_estimate){.steps = 0};
    FP_TRY(estimate_class(t, leading, best->steps, &leader));
  }
  /* The standard error is the largest among the classes that could lead. */
  fp_answer *answer = &t->driver->answer;
  int caveats = leader.caveats;
  answer->estimate = *best;
  for (int c = 0; c < count; c++) {
    if (could_be_largest(&all[c], best) && all[c].se > answer->estimate.se)
      answer->estimate = all[c];
    caveats |= all[c].caveats;
    answer->doomed |= all[c].value == -INFINITY;
    answer->tied |=
        c != leading && leader.value - all[c].value <=
                            4 * hypot(leader.se, all[c].se) + FP_LEAST_SE;
  }
  answer->estimate.value = leader.value;
  answer->estimate.caveats = caveats;
  memcpy(answer->estimate.scatter, leader.scatter, sizeof leader.scatter);
  answer->leading = leader.value > -INFINITY ? leading : -1;
  answer->doomed |= answer->leading < 0;
  return FP_OK;
}

fp_status fp_drive_growth(fp_driver *driver, const fp_simulator *simulator,
                          double birth_weight) {
  task t = {.driver = driver, .simulator = simulator};
  driver->birth_weight = birth_weight;
  driver->answer.estimate.value = -INFINITY;
  return simulator->classes > 0 ? estimate_largest(&t) : FP_OK;
}

/* Runs grow longer until the sign of growth is clear, or they are too costly.
 * They need no more than that, so the request's effort does not apply. */
fp_status fp_check_survival(fp_driver *driver, const fp_simulator *simulator,
                            fp_survival_class part) {
  fp_driver own = *driver;
  own.request = &(fp_request){.seed = driver->request->seed, .max_steps = 1e6};
  own.current = part.index;
  own.birth_weight = 0;
  task t = {.driver = &own, .simulator = simulator};
  const fp_estimate *growth = &t.growth;
  do {
    own.resumed = growth->steps > 0;
    plan(&t, FP_SURVIVAL_RUN, 16 * growth->steps);
    FP_TRY(run(&t));
  } while (fabs(growth->value) <= 6 * growth->se && growth->se > FP_LEAST_SE &&
           growth->steps <= 1e6 && growth->steps * growth->cost <= 1e9);
  driver->seeds = own.seeds;
  const double margin = 4 * growth->se + FP_ZERO_GROWTH;
  for (int i = 0; growth->value >= -margin && i < part.stages; i++) {
    driver->answer.immortal[part.stage[i]] |= part.breeds;
    driver->answer.self_growing[part.stage[i]] |= growth->value > margin;
  }
  return FP_OK;
}

fp_status fp_drive_r0(fp_driver *driver, const fp_simulator *simulator) {
  fp_answer *answer = &driver->answer;
  for (int i = 0; i < answer->stages; i++)
    if (answer->immortal[i])
      answer->estimate.value = INFINITY;
  if (answer->estimate.value == INFINITY || simulator->classes == 0)
    return FP_OK;
  task t = {.driver = driver,
            .simulator = simulator,
            .roots = FP_NEW(driver->host, fp_root, simulator->classes)};
  FP_TRY(estimate_largest(&t));
  answer->estimate.value = fmax(answer->estimate.value, 0);
  return FP_OK;
}
