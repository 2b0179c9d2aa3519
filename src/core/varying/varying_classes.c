#include "varying_classes.h"

#include "../environment/random_classes.h"
#include "../random/random_growth.h"

fp_status fp_skeleton_classes(fp_host *host, const fp_chain *chain,
                              const fp_cycle *fertility,
                              const fp_cycle *survival, double birth_weight,
                              fp_stage_classes *classes) {
  const int k = fertility->size[0];
  fp_random whole;
  FP_TRY(fp_random_from_years(host, chain, birth_weight, fertility, survival,
                              &whole));
  const fp_random births =
      birth_weight > 0 ? fp_birth_paths(host, chain, fertility, survival)
                       : fp_random_new(host, chain, k);
  const fp_random_classes found = fp_find_random_classes(host, &whole);
  *classes = (fp_stage_classes){found.count,
                                FP_NEW(host, fp_stage_class, found.count)};
  for (int c = 0; c < found.count; c++) {
    const fp_random_class *part = &found.member[c];
    bool *member = FP_NEW(host, bool, k);
    for (int i = 0; i < part->stages; i++)
      member[part->stage[i]] = true;
    classes->part[c] = (fp_stage_class){member, part->cohorts.count > 1,
                                        fp_has_entries(host, &births, part)};
  }
  return FP_OK;
}
