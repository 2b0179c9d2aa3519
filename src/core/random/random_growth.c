#include "random_growth.h"

#include <math.h>

#include "../environment/random_classes.h"
#include "../simulation/growth_run.h"

typedef struct {
  fp_host *host;
  const fp_random *model;
  const fp_request *request;
  fp_random_classes classes;
  int runs;
} problem;

bool fp_misses_environments(const fp_chain *chain, bool plain, double steps,
                            double se) {
  const double share = steps > 0 ? fp_unseen_share(chain, steps) : 0;
  if (plain)
    return share > 0;
  /* Looking ahead accounts for an independent environment's own effect. Only
   * its effect on the next rare one is left. */
  return (chain->independent ? share * share : share) > se;
}

static fp_status class_growth(void *data, int c, double steps,
                              fp_estimate *estimate) {
  problem *p = data;
  const void *mark = p->host->mark();
  const fp_random_class *part = &p->classes.member[c];
  const fp_random own = fp_random_restrict(p->host, p->model, part);
  fp_plan plan =
      fp_plan_for(p->request, fmax(steps - estimate->steps, 64), p->runs++);
  fp_estimate more;
  FP_TRY(fp_simulate(p->host, &own, part->cohorts, &plan, &more));
  if (estimate->steps > 0)
    fp_estimate_pool(estimate, &more);
  else
    *estimate = more;
  if (estimate->steps > 0)
    estimate->se = fmax(estimate->se, FP_LEAST_SE);
  p->host->release(mark);
  return FP_OK;
}

fp_status fp_random_growth(fp_host *host, const fp_random *model,
                           const fp_request *request, fp_estimate *growth) {
  const void *mark = host->mark();
  problem p = {host, model, request, fp_find_random_classes(host, model), 0};
  *growth = (fp_estimate){.value = -INFINITY,
                          .caveats = model->near_underflow ? FP_UNDERFLOW : 0};
  int fastest;
  if (p.classes.count > 0)
    FP_TRY(fp_estimate_largest(
        host, request, fp_first_steps(request, &model->chain, model->stages),
        p.classes.count, class_growth, &p, growth, &fastest));
  if (fp_misses_environments(&model->chain, request->plain, growth->steps,
                             growth->se))
    growth->caveats |= FP_UNSEEN;
  host->release(mark);
  return FP_OK;
}
