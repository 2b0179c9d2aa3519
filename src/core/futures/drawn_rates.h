/* Futures that each keep one draw of the rates for life: see fp_drawn_rates. A
 * replicate meets the random numbers that it would meet at known rates. */
#ifndef FP_DRAWN_RATES_H
#define FP_DRAWN_RATES_H

#include "group.h"

/* Tables for drawing environments, with one state for each draw of the rates.
 * The kernel forgets the states, which must be set again before each cycle. */
fp_alias fp_drawn_alias(fp_host *host, const fp_future_model *model);

/* Gives each replicate of a new group its draw and its lifelong inputs. One
 * that is not in the run takes the draw of the nearest that is. */
void fp_assign_draws(fp_future_group *group);

/* Fills in `drawn_case`, once the cycle's environments are drawn. */
static inline void fp_find_drawn_cases(fp_future_group *group) {
  const int years = group->plan->run->model->chain.count;
  for (int c = 0; c < FP_CHAINS; c++)
    group->drawn_case[c] = group->draws.drawn[c] + years * group->draw[c];
}

/* Multiplies the cycle's varying rates by each replicate's factors. */
void fp_scale_varying_rates(fp_future_group *group);

#endif
