/* Density dependence through a population's weighted total W. Ricker and
 * Beverton-Holt limits multiply entries by a factor, and a ceiling scales the
 * whole population. */
#ifndef FP_CROWDING_LIMIT_H
#define FP_CROWDING_LIMIT_H

#include <math.h>
#include <stdbool.h>

typedef enum {
  FP_NO_LIMIT,
  FP_CEILING,
  FP_RICKER,
  FP_BEVERTON_HOLT
} fp_limit_form;

typedef struct {
  fp_limit_form form;
  bool on_fertility, on_survival; /* which entries the factor multiplies */
  const double *weight;           /* by node; NULL without a limit */
  double capacity, strength;
} fp_limit;

/* The factor on the limited entries, from W at the start of the step. */
static inline double fp_limit_factor(const fp_limit *limit, double total) {
  return limit->form == FP_RICKER          ? exp(-limit->strength * total)
         : limit->form == FP_BEVERTON_HOLT ? 1 / (1 + limit->strength * total)
                                           : 1;
}

/* Its derivative in W, given its value. */
static inline double fp_limit_slope(const fp_limit *limit, double factor) {
  return limit->form == FP_RICKER          ? -limit->strength * factor
         : limit->form == FP_BEVERTON_HOLT ? -limit->strength * factor * factor
                                           : 0;
}

/* A ceiling's factor on the whole population, from W after the step. */
static inline double fp_ceiling_factor(const fp_limit *limit, double total) {
  return limit->form == FP_CEILING && total > limit->capacity
             ? limit->capacity / total
             : 1;
}

#endif
