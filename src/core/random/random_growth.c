#include "random_growth.h"

#include <math.h>

#include "../environment/random_classes.h"
#include "../linear/dense.h"
#include "../simulation/growth_run.h"

typedef struct {
  const fp_random *model;
  const fp_cycle *fertility, *survival; /* NULL unless births are weighted */
  fp_random_classes classes;
  fp_plan plan;
} problem;

static void plan_runs(void *data, fp_driver *driver) {
  problem *p = data;
  const double steps =
      driver->steps > 0 ? driver->steps
      : driver->purpose == FP_SURVIVAL_RUN
          ? 4096
          : fp_first_steps(driver->request, &p->model->chain, p->model->stages);
  p->plan = (fp_plan){
      .request = driver->request, .steps = steps, .seed = fp_next_seed(driver)};
  if (driver->purpose == FP_PILOT_RUN) {
    /* A pilot has a token burn-in, and is shorter where steps are costly. */
    const int stages = p->classes.member[driver->current].stages;
    const double share = fmax(fmin(pow(100.0 / stages, 2), 1), 0.25);
    p->plan.steps = fmax(fmin(steps / 32, 1e6), 4096 * share);
    p->plan.burn_in = (int)(128 * share);
  }
}

static fp_status run_class(void *data, const fp_driver *driver,
                           fp_estimate *growth) {
  problem *p = data;
  const fp_random_class *part = &p->classes.member[driver->current];
  fp_random whole = *p->model;
  if (p->fertility)
    FP_TRY(fp_random_from_years(driver->host, &p->model->chain,
                                driver->birth_weight, p->fertility, p->survival,
                                &whole));
  const fp_random own = fp_random_restrict(driver->host, &whole, part);
  return fp_simulate(driver->host, &own, part->cohorts, &p->plan, growth);
}

static bool too_short(const void *data, const fp_driver *driver,
                      const fp_estimate *growth) {
  const problem *p = data;
  const double share = fp_unseen_share(&p->model->chain, growth->steps);
  if (driver->request->plain)
    return share > 0;
  /* Looking ahead accounts for an independent environment's own effect. Only
   * its effect on the next rare one is left. */
  return (p->model->chain.independent ? share * share : share) > growth->se;
}

static fp_simulator simulator_of(problem *p) {
  return (fp_simulator){plan_runs, run_class, too_short, p, p->classes.count};
}

fp_status fp_random_growth(fp_driver *driver, const fp_random *model) {
  problem p = {.model = model,
               .classes = fp_find_random_classes(driver->host, model)};
  const fp_simulator simulator = simulator_of(&p);
  driver->answer.doomed = p.classes.count == 0;
  driver->answer.estimate.caveats = model->near_underflow ? FP_UNDERFLOW : 0;
  return fp_drive_growth(driver, &simulator, 1);
}

/* Paths are followed in a copy of the life cycle with two layers: before and
 * after the first birth. */
fp_random fp_birth_paths(fp_host *host, const fp_chain *chain,
                         const fp_cycle *fertility, const fp_cycle *survival) {
  const int k = fertility->size[0], widest = fertility->widest;
  const fp_random births = fp_random_new(host, chain, k);
  unsigned char *now = FP_NEW(host, unsigned char, widest);
  unsigned char *next = FP_NEW(host, unsigned char, widest);
  enum { REACHED = 1, BORN = 2 };
  for (int e = 0; e < chain->count; e++)
    for (int first = 0; first < k; first++) {
      memset(now, 0, widest);
      now[first] = REACHED;
      for (int t = 0; t < fertility->seasons; t++) {
        const size_t rows = fertility->size[t + 1];
        const double *f = fertility[e].matrix[t], *u = survival[e].matrix[t];
        memset(next, 0, widest);
        for (int j = 0; j < fertility->size[t]; j++)
          for (size_t i = 0; now[j] && i < rows; i++)
            next[i] |= (f[i + rows * j] > 0 ? REACHED | BORN : 0) |
                       (u[i + rows * j] > 0 ? now[j] : 0);
        memcpy(now, next, widest);
        fp_tick(host, (double)fp_entries(fertility, t));
      }
      for (int i = 0; i < k; i++)
        fp_random_matrix(&births, e)[i + (size_t)k * first] =
            (now[i] & BORN) != 0;
    }
  return births;
}

/* Checks each class that survival alone forms within `part`. */
static fp_status check_survival(fp_driver *driver, const fp_random *survival,
                                const fp_random_class *part, bool breeds) {
  fp_host *host = driver->host;
  const fp_random own = fp_random_restrict(host, survival, part);
  problem p = {.model = &own, .classes = fp_find_random_classes(host, &own)};
  const fp_simulator simulator = simulator_of(&p);
  for (int c = 0; c < p.classes.count; c++) {
    const fp_random_class *inner = &p.classes.member[c];
    /* The largest column sums bound the growth rate. */
    if (fp_dot(own.chain.count, own.chain.stationary,
               fp_random_restrict(host, &own, inner).log_scale) <
        -FP_ZERO_GROWTH)
      continue;
    int *stage = FP_NEW(host, int, inner->stages);
    for (int i = 0; i < inner->stages; i++)
      stage[i] = part->stage[inner->stage[i]];
    FP_TRY(fp_check_survival(
        driver, &simulator,
        (fp_survival_class){c, breeds, inner->stages, stage}));
  }
  return FP_OK;
}

fp_status fp_random_r0(fp_driver *driver, const fp_chain *chain,
                       const fp_cycle *fertility, const fp_cycle *survival) {
  fp_host *host = driver->host;
  fp_random whole, barren;
  FP_TRY(fp_random_from_years(host, chain, 1, fertility, survival, &whole));
  const fp_random_classes all = fp_find_random_classes(host, &whole);
  problem p = {.model = &whole,
               .fertility = fertility,
               .survival = survival,
               .classes = {0, all.member}};
  const void *outer = host->mark();
  FP_TRY(fp_random_from_years(host, chain, 1, survival, NULL, &barren));
  const fp_random births = fp_birth_paths(host, chain, fertility, survival);
  for (int c = 0; c < all.count; c++) {
    const void *mark = host->mark();
    const bool breeds = fp_has_entries(host, &births, &all.member[c]);
    FP_TRY(check_survival(driver, &barren, &all.member[c], breeds));
    if (breeds)
      p.classes.member[p.classes.count++] = all.member[c];
    host->release(mark);
  }
  host->release(outer);
  driver->seeds = 0; /* R0's random numbers do not depend on those checks */
  driver->answer.doomed = all.count == 0;
  const fp_simulator simulator = simulator_of(&p);
  return fp_drive_r0(driver, &simulator);
}
