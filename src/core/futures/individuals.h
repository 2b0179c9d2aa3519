/* Demographic stochasticity: the step of a group whose numbers are whole
 * individuals. */
#ifndef FP_INDIVIDUALS_H
#define FP_INDIVIDUALS_H

#include "group.h"

/* Draws `next` from `x`. Fates are multinomial, and births follow
 * population/offspring.h. At most one draw is made for each entry, however many
 * the individuals. factor[0] multiplies each replicate's survival and factor[1]
 * its fertility; either may be NULL. */
void fp_step_individuals(fp_future_group *group, const double *const factor[2]);

/* Draws how many of n individuals in replicate c are kept, each with chance p.
 */
double fp_thinned(fp_future_group *group, int c, double n, double p);

#endif
