/* The setup of a run with varying rates: which stages are followed, from what
 * starting structure, and for how long. */
#ifndef FP_RUN_SETUP_H
#define FP_RUN_SETUP_H

#include "../formula/rate_stream.h"
#include "../simulation/burn_in.h"
#include "varying_classes.h"

/* What all the groups of a run share. */
typedef struct {
  const fp_rate_model *model;
  double birth_weight;
  fp_stage_class part;
  bool whole;      /* whether stages outside the class are kept */
  double *start;   /* by stage */
  double *weights; /* by stage: the weights of the total whose growth counts */
  int burn_in;
  bool slow_start;
} fp_setup;

/* The start and the weights are the stable structure and reproductive values of
 * the mean of a sample of matrices. They are flat where other stages are kept,
 * since the fastest class of that mean need not be the true one. */
fp_setup fp_setup_new(fp_host *host, const fp_rate_model *model,
                      fp_stage_class part, bool whole, double birth_weight,
                      uint64_t seed);

/* The rough cost of a cycle for one chain, as fp_packed_cost() counts. */
static inline double fp_cycle_cost(const fp_rate_model *model) {
  return 0.4 * model->seasons * fp_rate_cost(model);
}

/* Whether it follows any stage outside its class. */
bool fp_keeps_others(const fp_setup *setup);

/* The cycles needed to meet every environment and every outcome of a Bernoulli
 * rate so many times, as far as some seconds' work allows. */
double fp_cycles_to_meet(const fp_rate_model *model, double times);

/* The cycles of a first run. */
double fp_first_cycles(const fp_rate_model *model, const fp_request *request);

/* The caveats of a run of `steps` cycles. */
int fp_setup_caveats(const fp_setup *setup, double steps);

#endif
