#include "sparse_random_growth.h"

#include <math.h>

#include "../base/root.h"

typedef struct {
  int class;
  fp_sparse_random_bounds bounds;
  fp_forgetting forgetting;
  fp_root root;
  fp_estimate last;
} candidate;

typedef struct {
  fp_host *host;
  const fp_sparse_random_classes *classes;
  const fp_request *request;
  candidate *candidates;
  int count, runs;
  /* For R0: the class being solved, and its entries before births are cut. */
  const int *birth;
  bool bisect;
  fp_sparse_random part;
  double *divided, years;
  uint64_t seed;
  candidate *now;
} contest;

static uint64_t new_seed(contest *p) {
  return fp_substream(p->request->seed, p->runs++);
}

/* Where steps are dear, fewer batches are worth a slightly wider interval. */
static double first_years(const contest *p, const fp_sparse_random *part,
                          const candidate *one) {
  const double share = fp_sparse_random_cost(part) > 1e5 ? 0.5 : 1;
  return fp_sparse_random_first_years(
      part, one->forgetting, p->request,
      (int)(share * FP_SPARSE_CHAINS * FP_BATCHES_PER_CHAIN), p->count);
}

static fp_status class_growth(void *data, int c, double years,
                              fp_estimate *estimate) {
  contest *p = data;
  candidate *one = &p->candidates[c];
  if (one->bounds.high - one->bounds.low < 1e-14) {
    one->last = *estimate = (fp_estimate){.value = one->bounds.high};
    return FP_OK;
  }
  const void *mark = p->host->mark();
  const fp_sparse_random part = fp_sparse_random_class(
      p->host, p->classes, one->class, p->classes->count > 1);
  if (one->forgetting.burn_in == 0)
    one->forgetting = fp_sparse_forgetting(p->host, &part, &part, new_seed(p));
  years = years > 0 ? years - estimate->steps : first_years(p, &part, one);
  fp_estimate more;
  FP_TRY(fp_sparse_random_run(p->host, &part, one->forgetting, years,
                              new_seed(p), p->request->plain, &more));
  if (estimate->steps > 0 && more.steps > 0) {
    fp_estimate_pool(estimate, &more);
    if (fp_unseen_share(&part.chain, estimate->steps) == 0)
      estimate->caveats &= ~FP_UNSEEN;
  } else {
    *estimate = more;
  }
  one->last = *estimate;
  p->host->release(mark);
  return FP_OK;
}

static fp_status decide(contest *p, fp_estimator *estimator,
                        fp_sparse_random_answer *answer) {
  int which;
  if (p->count == 0)
    return FP_OK;
  FP_TRY(fp_estimate_largest(p->host, p->request, 0, p->count, estimator, p,
                             &answer->estimate, &which));
  const fp_estimate *best = &p->candidates[which].last;
  answer->leading = best->value > -INFINITY ? p->candidates[which].class : -1;
  for (int c = 0; c < p->count; c++) {
    const fp_estimate *other = &p->candidates[c].last;
    answer->doomed |= other->value == -INFINITY;
    answer->tied |= c != which && best->value - other->value <=
                                      4 * hypot(best->se, other->se) + 1e-12;
  }
  return FP_OK;
}

static contest contest_new(fp_host *host,
                           const fp_sparse_random_classes *classes,
                           const fp_request *request) {
  return (contest){.host = host,
                   .classes = classes,
                   .request = request,
                   .candidates = FP_NEW(host, candidate, classes->count)};
}

fp_status fp_sparse_random_growth(fp_host *host,
                                  const fp_sparse_random_classes *classes,
                                  const fp_request *request, bool lasting,
                                  fp_sparse_random_answer *answer) {
  contest p = contest_new(host, classes, request);
  *answer =
      (fp_sparse_random_answer){.estimate.value = -INFINITY, .leading = -1};
  double least = -INFINITY;
  for (int c = 0; c < classes->count; c++) {
    const void *mark = host->mark();
    const fp_sparse_random part =
        fp_sparse_random_class(host, classes, c, classes->count > 1);
    const fp_sparse_random_bounds bounds = fp_sparse_random_bound(host, &part);
    if (bounds.low == -INFINITY && !lasting &&
        fp_sparse_random_is_doomed(host, &part))
      answer->doomed = true;
    else
      p.candidates[p.count++] = (candidate){.class = c, .bounds = bounds};
    least = fmax(least, bounds.low);
    fp_tick(host, 100 * fp_sparse_random_cost(&part));
    host->release(mark);
  }
  const int all = p.count;
  p.count = 0;
  for (int c = 0; c < all; c++)
    if (p.candidates[c].bounds.high >= least - 1e-12)
      p.candidates[p.count++] = p.candidates[c];
  return decide(&p, class_growth, answer);
}

static fp_sparse_random divide_births(const contest *p, double log_divisor) {
  fp_sparse_random part = p->part;
  const double factor = exp(-log_divisor);
  for (int n = 0; n < fp_sparse_random_entries(&part); n++)
    p->divided[n] = part.value[n] * (p->birth[part.origin[n]] ? factor : 1);
  part.value = p->divided;
  return part;
}

static fp_status divided_growth(void *data, double x, fp_point *point) {
  contest *p = data;
  const fp_sparse_random part = divide_births(p, x);
  fp_estimate *growth = &p->now->last;
  FP_TRY(fp_sparse_random_run(p->host, &part, p->now->forgetting, p->years,
                              p->seed, p->request->plain, growth));
  point->value = growth->value;
  point->noise = 0.03 * growth->se;
  return growth->value > -INFINITY ? FP_OK : FP_DIES_OUT;
}

/* On common random numbers, with the burn-in that suits the guess. */
static fp_status solve(contest *p, double years, double share) {
  candidate *one = p->now;
  const fp_sparse_random part = divide_births(p, one->root.x);
  one->forgetting = fp_sparse_forgetting(p->host, &part, &part, new_seed(p));
  p->years = share * (years > 0 ? years : first_years(p, &part, one));
  p->seed = new_seed(p);
  return fp_find_root(divided_growth, p, p->bisect, &one->root);
}

static fp_status class_r0(void *data, int c, double years,
                          fp_estimate *estimate) {
  contest *p = data;
  candidate *one = p->now = &p->candidates[c];
  const void *mark = p->host->mark();
  p->part = fp_sparse_random_class(p->host, p->classes, one->class,
                                   p->classes->count > 1);
  p->divided = FP_NEW(p->host, double, fp_sparse_random_entries(&p->part));
  fp_status status = FP_OK;
  if (p->bisect || estimate->steps == 0) {
    one->root = (fp_root){.x = 0, .slope = NAN};
    status = solve(p, years, 0.125);
  }
  status = status == FP_OK ? solve(p, years, 1) : status;
  p->host->release(mark);
  if (status == FP_DIES_OUT) {
    *estimate = one->last;
    return FP_OK;
  }
  one->last.value = exp(one->root.x);
  one->last.se *= one->last.value / -one->root.slope;
  one->last.cost *= 3; /* a root takes several runs */
  *estimate = one->last;
  return status;
}

/* Marks the entries of a class that last without births. */
static fp_status screen(contest *p, const fp_sparse_random *part, bool *breeds,
                        bool *immortal, bool *self_growing) {
  fp_host *host = p->host;
  int *entry = FP_NEW(host, int, fp_sparse_random_entries(part)), count = 0;
  for (int n = 0; n < fp_sparse_random_entries(part); n++)
    if (!p->birth[part->origin[n]])
      entry[count++] = n;
  *breeds = count < fp_sparse_random_entries(part);
  const fp_sparse_random survival =
      fp_sparse_random_subset(host, part, count, entry, NULL);
  if (fp_sparse_random_bound(host, &survival).high < -1e-13)
    return FP_OK;
  const fp_sparse_random_classes inner =
      fp_find_sparse_random_classes(host, &survival);
  fp_request rough = *p->request;
  rough.steps = 0;
  rough.plain = false;
  rough.tol = 1e-3;
  rough.max_steps = 1e6;
  fp_sparse_random_answer found;
  FP_TRY(fp_sparse_random_growth(host, &inner, &rough, false, &found));
  const double margin = 4 * found.estimate.se + 1e-13;
  if (found.estimate.value < -margin)
    return FP_OK;
  const int *first = inner.first + found.leading;
  for (int n = first[0]; n < first[1]; n++) {
    const int own = part->origin[entry[inner.entry[n]]];
    immortal[own] = *breeds;
    self_growing[own] = found.estimate.value > margin;
  }
  return FP_OK;
}

fp_status fp_sparse_random_r0(fp_host *host,
                              const fp_sparse_random_classes *classes,
                              const int *birth, const fp_request *request,
                              bool bisect, fp_sparse_random_answer *answer,
                              bool *immortal, bool *self_growing) {
  contest p = contest_new(host, classes, request);
  p.birth = birth;
  p.bisect = bisect;
  *answer = (fp_sparse_random_answer){.leading = -1};
  for (int c = 0; c < classes->count; c++) {
    const void *mark = host->mark();
    const fp_sparse_random part =
        fp_sparse_random_class(host, classes, c, classes->count > 1);
    bool breeds = false;
    if (fp_sparse_random_bound(host, &part).low == -INFINITY &&
        fp_sparse_random_is_doomed(host, &part))
      answer->doomed = true;
    else
      FP_TRY(screen(&p, &part, &breeds, immortal, self_growing));
    if (breeds)
      p.candidates[p.count++].class = c;
    fp_tick(host, 100 * fp_sparse_random_cost(&part));
    host->release(mark);
  }
  for (int n = 0; n < fp_sparse_random_entries(classes->whole); n++)
    if (immortal[n]) {
      answer->estimate.value = INFINITY;
      return FP_OK;
    }
  FP_TRY(decide(&p, class_r0, answer));
  answer->estimate.value = fmax(answer->estimate.value, 0);
  return FP_OK;
}
