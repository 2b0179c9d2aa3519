/* Limits that make a model density dependent. */
#include "calls.h"
#include "glue.h"

fp_limit glue_limit(SEXP crowding, int nodes) {
  static const char *const forms[] = {"ceiling", "ricker", "beverton_holt"};
  static const char *const parts[] = {"projection", "fertility", "survival"};
  if (Rf_isNull(crowding))
    return (fp_limit){FP_NO_LIMIT, false, false, NULL, INFINITY, 0};
  const int form = glue_choice(glue_get(crowding, "form"), forms, 3);
  const int part = glue_choice(glue_get(crowding, "component"), parts, 3);
  return (fp_limit){(fp_limit_form)(FP_CEILING + form),
                    part != 2,
                    part != 1,
                    glue_reals(glue_get(crowding, "weights"), nodes),
                    *glue_reals(glue_get(crowding, "capacity"), 1),
                    *glue_reals(glue_get(crowding, "strength"), 1)};
}
