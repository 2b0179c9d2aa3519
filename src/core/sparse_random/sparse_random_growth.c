#include "sparse_random_growth.h"

#include <math.h>

/* A class that is to be simulated. */
typedef struct {
  int index;
  fp_sparse_random_bounds bounds;
  fp_sparse_random part; /* set when its first run is planned */
  fp_forgetting forgetting;
} candidate;

typedef struct {
  fp_sparse_random_classes classes;
  const int *birth; /* NULL unless births are weighted */
  candidate *candidates;
  int count;
  double years;
  uint64_t seed;
} problem;

static problem problem_new(fp_host *host, const fp_sparse_random *model,
                           const int *birth) {
  problem p = {.classes = fp_find_sparse_random_classes(host, model),
               .birth = birth};
  p.candidates = FP_NEW(host, candidate, p.classes.count);
  return p;
}

static fp_sparse_random class_of(const fp_host *host, const problem *p, int c) {
  return fp_sparse_random_class(host, &p->classes, c, p->classes.count > 1);
}

/* If all columns have the same sum, the bounds give the growth rate. */
static bool is_exact(const problem *p, const candidate *one) {
  return !p->birth && one->bounds.high - one->bounds.low < 1e-14;
}

/* The current class, with the driver's weight on its births. */
static fp_sparse_random weighted_class(const problem *p,
                                       const fp_driver *driver) {
  fp_sparse_random part = p->candidates[driver->current].part;
  if (!p->birth)
    return part;
  double *value = FP_NEW(driver->host, double, fp_sparse_random_entries(&part));
  for (int n = 0; n < fp_sparse_random_entries(&part); n++)
    value[n] =
        part.value[n] * (p->birth[part.origin[n]] ? driver->birth_weight : 1);
  part.value = value;
  return part;
}

static void plan_runs(void *data, fp_driver *driver) {
  problem *p = data;
  fp_host *host = driver->host;
  candidate *one = &p->candidates[driver->current];
  if (is_exact(p, one))
    return;
  const bool first = one->forgetting.burn_in.steps == 0;
  if (first)
    one->part = class_of(host, p, one->index);
  const void *mark = host->mark();
  const fp_sparse_random part = weighted_class(p, driver);
  if (first || p->birth) {
    one->forgetting = fp_sparse_forgetting(host, &part, &part, driver->request,
                                           fp_next_seed(driver));
    if (driver->purpose == FP_MAIN_RUN)
      one->forgetting.burn_in.steps =
          fp_shared_burn_in(driver->request, one->forgetting.burn_in.steps);
  }
  /* Where steps are costly, fewer batches are worth a wider interval. */
  const int batches = FP_SPARSE_CHAINS * FP_BATCHES_PER_CHAIN /
                      (fp_sparse_random_cost(&part) > 1e5 ? 2 : 1);
  p->years =
      driver->steps > 0
          ? driver->steps
          : fp_sparse_random_first_years(&part, one->forgetting,
                                         driver->request, batches, p->count);
  p->years /= driver->purpose == FP_PILOT_RUN ? 8 : 1;
  p->seed = fp_next_seed(driver);
  host->release(mark);
}

static fp_status run_class(void *data, const fp_driver *driver,
                           fp_estimate *growth) {
  const problem *p = data;
  const candidate *one = &p->candidates[driver->current];
  if (is_exact(p, one)) {
    *growth = (fp_estimate){.value = one->bounds.high};
    return FP_OK;
  }
  const fp_sparse_random part = weighted_class(p, driver);
  FP_TRY(fp_sparse_random_run(driver->host, &part, one->forgetting, p->years,
                              p->seed, driver->request->plain, growth));
  growth->cost *= p->birth ? 3 : 1; /* a root takes several runs */
  return FP_OK;
}

static bool too_short(const void *data, const fp_driver *driver,
                      const fp_estimate *growth) {
  const problem *p = data;
  (void)driver;
  return fp_unseen_share(&p->classes.whole->chain, growth->steps) > 0;
}

static fp_simulator simulator_of(problem *p) {
  return (fp_simulator){plan_runs, run_class, too_short, p, p->count};
}

/* Lists the classes whose growth could reach `least`, and that no run of
 * environments kills, unless they are taken to be `lasting`. Returns whether
 * any was killed. */
static bool list_candidates(fp_host *host, problem *p, double least,
                            bool lasting) {
  bool doomed = false;
  for (int c = 0; c < p->classes.count; c++) {
    const void *mark = host->mark();
    const fp_sparse_random part = class_of(host, p, c);
    const fp_sparse_random_bounds bounds = fp_sparse_random_bound(host, &part);
    if (bounds.high >= least) {
      if (bounds.low == -INFINITY && !lasting &&
          fp_sparse_random_is_doomed(host, &part))
        doomed = true;
      else
        p->candidates[p->count++] = (candidate){.index = c, .bounds = bounds};
    }
    fp_tick(host, 100 * fp_sparse_random_cost(&part));
    host->release(mark);
  }
  return doomed;
}

fp_status fp_sparse_random_growth(fp_driver *driver,
                                  const fp_sparse_random *model, bool lasting) {
  problem p = problem_new(driver->host, model, NULL);
  fp_answer *answer = &driver->answer;
  answer->doomed = list_candidates(driver->host, &p, -INFINITY, lasting);
  /* A class cannot lead if another's lower bound is above its upper bound. */
  const int all = p.count;
  double least = -INFINITY;
  for (int c = 0; c < all; c++)
    least = fmax(least, p.candidates[c].bounds.low);
  p.count = 0;
  for (int c = 0; c < all; c++)
    if (p.candidates[c].bounds.high >= least - FP_LEAST_SE)
      p.candidates[p.count++] = p.candidates[c];
  const fp_simulator simulator = simulator_of(&p);
  FP_TRY(fp_drive_growth(driver, &simulator, 1));
  if (answer->leading >= 0)
    answer->leading = p.candidates[answer->leading].index;
  return FP_OK;
}

/* Checks each class that survival alone forms within `part`, and says whether
 * that has any births. */
static fp_status check_survival(fp_driver *driver, const problem *outer,
                                const fp_sparse_random *part, bool *breeds) {
  fp_host *host = driver->host;
  int *entry = FP_NEW(host, int, fp_sparse_random_entries(part)), count = 0;
  for (int n = 0; n < fp_sparse_random_entries(part); n++)
    if (!outer->birth[part->origin[n]])
      entry[count++] = n;
  *breeds = count < fp_sparse_random_entries(part);
  const fp_sparse_random survival =
      fp_sparse_random_subset(host, part, count, entry, NULL);
  if (fp_sparse_random_bound(host, &survival).high < -FP_ZERO_GROWTH)
    return FP_OK;
  problem p = problem_new(host, &survival, NULL);
  list_candidates(host, &p, -FP_ZERO_GROWTH, false);
  const fp_simulator simulator = simulator_of(&p);
  int *stage = FP_NEW(host, int, count);
  for (int c = 0; c < p.count; c++) {
    /* The class's stages are those that its entries leave in a first season. */
    const fp_sparse_random inner = class_of(host, &p, p.candidates[c].index);
    int stages = 0;
    for (int m = 0; m < inner.seasons * inner.chain.count; m += inner.seasons)
      for (int n = inner.first[m]; n < inner.first[m + 1]; n++)
        stage[stages++] =
            outer->classes.whole->from[part->origin[entry[inner.origin[n]]]];
    FP_TRY(fp_check_survival(driver, &simulator,
                             (fp_survival_class){c, *breeds, stages, stage}));
  }
  return FP_OK;
}

fp_status fp_sparse_random_r0(fp_driver *driver, const fp_sparse_random *model,
                              const int *birth) {
  fp_host *host = driver->host;
  problem p = problem_new(host, model, birth);
  driver->answer.doomed = list_candidates(host, &p, -INFINITY, false);
  const int all = p.count;
  p.count = 0;
  for (int c = 0; c < all; c++) {
    const void *mark = host->mark();
    const fp_sparse_random part = class_of(host, &p, p.candidates[c].index);
    bool breeds;
    FP_TRY(check_survival(driver, &p, &part, &breeds));
    if (breeds)
      p.candidates[p.count++] = p.candidates[c];
    host->release(mark);
  }
  driver->seeds = 0; /* R0's random numbers do not depend on those checks */
  const fp_simulator simulator = simulator_of(&p);
  return fp_drive_r0(driver, &simulator);
}
