#include "estimate.h"

#include <math.h>

#include "../linear/dense.h"

fp_scatter fp_scatter_of(int count, const double *value, size_t stride) {
  /* Measured from the first, equal values have no spread at all. */
  double shift = 0, squares = 0, cubes = 0;
  for (int c = 0; c < count; c++)
    shift += value[stride * c] - value[0];
  shift /= count;
  for (int c = 0; c < count; c++) {
    const double gap = value[stride * c] - value[0] - shift;
    squares += gap * gap;
  }
  const double spread = sqrt(squares / count), scale = 1 / spread;
  for (int c = 0; spread > 0 && c < count; c++) {
    const double gap = (value[stride * c] - value[0] - shift) * scale;
    cubes += gap * gap * gap;
  }
  return (fp_scatter){spread, cubes / count / sqrt(count)};
}

/* The constants are fitted to the models of inst/bench/coverage.R. Normal
 * values from 64 chains pass the threshold about once in 2,000 runs. */
static double allow_for_skewness(double skewness) {
  return fmin(1 + 10 * fmax(fabs(skewness) - 0.15, 0), 3);
}

fp_estimate fp_estimate_of(int chains, const double *value, double steps) {
  const double mean = fp_sum(chains, value) / chains;
  const fp_scatter own = fp_scatter_of(chains, value, 1);
  const double wider = allow_for_skewness(own.skewness);
  fp_estimate estimate = {.value = mean,
                          .se = wider * own.spread / sqrt(chains - 1),
                          .freedom = chains - 1,
                          .steps = steps};
  for (int c = 0; chains == FP_PAIRED_CHAINS && own.spread > 0 && c < chains;
       c++)
    estimate.scatter[c] = (value[c] - mean) / estimate.se;
  return estimate;
}

int fp_shared_burn_in(const fp_request *request, int needed) {
  if (request->paired == 0)
    return needed;
  double shared =
      fmax(request->paired, ceil(request->steps / (4 * FP_PAIRED_CHAINS)));
  while (shared < needed)
    shared *= 2;
  return (int)fmin(shared, 1e9);
}

void fp_blend(int chains, double *value, const double *other) {
  const double mean = fp_sum(chains, value) / chains;
  const double mean_gap = fp_sum(chains, other) / chains - mean;
  double squares = 0, products = 0;
  for (int c = 0; c < chains; c++) {
    const double gap = other[c] - value[c] - mean_gap;
    squares += gap * gap;
    products += gap * (value[c] - mean);
  }
  const double own = chains / (chains - 1.0);
  for (int c = 0; c < chains; c++) {
    const double gap = other[c] - value[c] - mean_gap;
    const double rest = squares - own * gap * gap;
    const double weight =
        rest > 0 ? (own * gap * (value[c] - mean) - products) / rest : 0;
    value[c] += fmax(0, fmin(1, weight)) * (other[c] - value[c]);
  }
}

void fp_estimate_pool(fp_estimate *estimate, const fp_estimate *more) {
  const double share = more->steps / (estimate->steps + more->steps);
  estimate->value += share * (more->value - estimate->value);
  estimate->se = hypot((1 - share) * estimate->se, share * more->se);
  estimate->freedom = fmax(estimate->freedom, more->freedom);
  estimate->steps += more->steps;
  estimate->cost = more->cost;
  estimate->caveats |= more->caveats;
}

double fp_first_steps(const fp_request *request, const fp_chain *chain,
                      int stages) {
  if (request->steps > 0)
    return request->steps;
  const double cost = (double)stages * stages + 50;
  double steps = fmax(4096, fmin(262144, 3e7 / cost));
  for (int e = 0; e < chain->count; e++)
    steps = fmax(steps, fmin(400 / fp_chain_entry_rate(chain, e), 4e9 / cost));
  return fmin(ceil(steps), request->max_steps);
}

static double se_sought(const fp_request *request, double value) {
  const double size = fabs(value);
  const double enough = fmax(request->tol, request->relative * size);
  return request->coarsest > 0 ? fmin(enough, request->coarsest * size)
                               : enough;
}

/* The total steps that should meet the request, or 0 if no more are due. Sets
 * FP_CAPPED if they are due but not allowed. */
static double steps_due(const fp_request *request, fp_estimate *estimate) {
  const double sought = se_sought(request, estimate->value);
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

double fp_unseen_share(const fp_chain *chain, double steps) {
  double share = 0;
  for (int e = 0; e < chain->count; e++) {
    const bool usual = chain->independent && chain->stationary[e] > 0.5;
    const double enough = fp_chain_is_rare(chain, e) ? 100 : 10;
    if (!usual && steps * fp_chain_entry_rate(chain, e) < enough)
      share += chain->stationary[e];
  }
  return share;
}

static bool contends(const fp_estimate *one, const fp_estimate *best) {
  return one == best ||
         one->value + 4 * hypot(one->se, best->se) >= best->value;
}

fp_status fp_estimate_largest(const fp_host *host, const fp_request *request,
                              double first_steps, int count,
                              fp_estimator *estimator, void *data,
                              fp_estimate *largest, int *which) {
  fp_estimate *all = FP_NEW(host, fp_estimate, count);
  const fp_estimate *best = all;
  for (int c = 0; c < count; c++)
    FP_TRY(estimator(data, c, first_steps, &all[c]));
  for (bool more = true; more;) {
    more = false;
    for (int c = 0; c < count; c++)
      best = all[c].value > best->value ? &all[c] : best;
    for (int c = 0; c < count; c++) {
      if (!contends(&all[c], best))
        continue;
      const double due = steps_due(request, &all[c]);
      if (due > 0)
        FP_TRY(estimator(data, c, due, &all[c]));
      more = more || due > 0;
    }
  }
  /* The winner of a close contest owes something to luck, so it runs afresh. */
  fp_estimate winner = *best;
  bool close = false;
  for (int c = 0; c < count; c++)
    close |= &all[c] != best && contends(&all[c], best);
  if (close && best->steps > 0) {
    winner = (fp_estimate){.steps = 0};
    FP_TRY(estimator(data, (int)(best - all), best->steps, &winner));
  }
  /* A close can_outgrow's uncertainty is uncertainty about the largest. */
  *largest = *best;
  *which = (int)(best - all);
  for (int c = 0; c < count; c++) {
    const int caveats = largest->caveats | winner.caveats | all[c].caveats;
    if (contends(&all[c], best) && all[c].se > largest->se)
      *largest = all[c];
    largest->value = winner.value;
    largest->caveats = caveats;
  }
  memcpy(largest->scatter, winner.scatter, sizeof winner.scatter);
  return FP_OK;
}
