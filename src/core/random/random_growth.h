/* Growth (Bacaer & Khaladi 2013, eq. 1) and R0 of a random model with dense
 * matrices. Each leaves its result in the driver's answer. */
#ifndef FP_RANDOM_GROWTH_H
#define FP_RANDOM_GROWTH_H

#include "../environment/random_model.h"
#include "../simulation/driver.h"

fp_status fp_random_growth(fp_driver *driver, const fp_random *model);

/* `fertility` and `survival` hold one cycle for each environment. */
fp_status fp_random_r0(fp_driver *driver, const fp_chain *chain,
                       const fp_cycle *fertility, const fp_cycle *survival);

/* A model whose entry is 1 where some path through a year between those two
 * stages includes a birth, and otherwise 0. */
fp_random fp_birth_paths(fp_host *host, const fp_chain *chain,
                         const fp_cycle *fertility, const fp_cycle *survival);

#endif
