/* Growth and R0 when rates vary. Each leaves its result in the driver's answer,
 * and adds its draws and any invalid entry to `faults`. */
#ifndef FP_VARYING_GROWTH_H
#define FP_VARYING_GROWTH_H

#include "../simulation/driver.h"
#include "populations.h"

/* Log growth over a cycle, with births times `birth_weight`. */
fp_status fp_varying_growth(fp_driver *driver, const fp_rate_model *model,
                            fp_stage_classes classes, double birth_weight,
                            fp_rate_stream *faults);

/* `classes` are those that breed, and `lasting` those of survival alone. */
fp_status fp_varying_r0(fp_driver *driver, const fp_rate_model *model,
                        fp_stage_classes classes, fp_stage_classes lasting,
                        fp_rate_stream *faults);

#endif
