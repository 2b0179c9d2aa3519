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
