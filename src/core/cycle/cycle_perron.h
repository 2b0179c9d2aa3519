#ifndef FP_CYCLE_PERRON_H
#define FP_CYCLE_PERRON_H

#include "cycle.h"

fp_eigen fp_eigen_new(const fp_host *host, const fp_cycle *cycle);

/* The stable state of a cycle whose graph is strongly connected. Without
 * `vectors`, only log_cycle is meaningful. */
fp_status fp_cycle_perron(fp_host *host, const fp_cycle *cycle, bool vectors,
                          fp_eigen *eigen);

/* The change in log_cycle for each unit of `direction` added to the cycle. */
double fp_eigen_derivative(const fp_eigen *eigen, const fp_cycle *direction);

#endif
