#include "burn_in.h"

#include <math.h>

fp_burn_in fp_find_burn_in(const fp_request *request, fp_twins twins) {
  /* What is left of a typical start is a share of the chains' own noise, and a
   * hundredth of that is lost in the standard error. */
  const double loose = request->budget == 0  ? 0
                       : twins.typical_start ? 1e-2
                                             : FP_NEARLY_FORGOTTEN;
  const double patience = fmin(1000, 2e6 / twins.cost);
  fp_burn_in found = {.gap = 1};
  while (found.gap > FP_FORGOTTEN && found.steps < twins.most &&
         (found.gap > loose || found.steps < patience)) {
    const int rounds = 2 + found.steps / twins.length / 4;
    found.gap = twins.advance(twins.data, rounds);
    found.steps += rounds * twins.length;
  }
  found.slow = found.gap > fmax(FP_NEARLY_FORGOTTEN, loose);
  return found;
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
