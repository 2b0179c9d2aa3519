/* Growth and R0 under random switching (Bacaer & Khaladi 2013, section 6), for
 * stages that all lead to one another. A step is an event of fp_switching_path.
 */
#ifndef FP_SWITCHING_H
#define FP_SWITCHING_H

#include "../simulation/driver.h"
#include "switching_path.h"

/* `share` and `means` are from fp_environment_means(). For R0, the population
 * must die out without births. The result is left in the driver's answer. */
fp_status fp_switching_solve(fp_driver *driver, const fp_process *process,
                             const double *share, const double *means, bool r0);

#endif
