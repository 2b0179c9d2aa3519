/* Growth and R0 of random models. */
#include <math.h>

#include "calls.h"
#include "core/extinction.h"
#include "core/random_growth.h"
#include "core/random_r0.h"
#include "glue.h"

SEXP C_random_growth(SEXP projection, SEXP environments, SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_chain chain = glue_chain(environments);
  const fp_cycle *years = glue_cycles(&host, projection, chain.count);
  const fp_request request = glue_request(settings);
  fp_random model;
  fp_estimate growth = {.value = 0};
  fp_status status =
      fp_random_from_years(&host, &chain, 1, years, NULL, &model);
  if (status == FP_OK)
    status = fp_random_growth(&host, &model, &request, &growth);
  SEXP out = glue_result();
  glue_add_estimate(out, &growth);
  if (status == FP_OK && growth.value == -INFINITY) {
    const fp_fatal_run run = fp_find_fatal_run(&host, &model);
    glue_add_indices(out, "fatal", run.environment, run.length);
  }
  return glue_finish(out, status);
}

SEXP C_random_r0(SEXP fertility, SEXP survival, SEXP environments, SEXP bisect,
                 SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_chain chain = glue_chain(environments);
  const fp_cycle *f = glue_cycles(&host, fertility, chain.count);
  const fp_cycle *u = glue_cycles(&host, survival, chain.count);
  glue_same_shape(f, u);
  const fp_request request = glue_request(settings);
  fp_random_r0_result r0;
  const fp_status status =
      fp_random_r0(&host, &chain, f, u, &request, Rf_asLogical(bisect), &r0);
  SEXP out = glue_result();
  if (status == FP_OK) {
    glue_add_estimate(out, &r0.estimate);
    glue_add_flag(out, "doomed", r0.doomed);
    glue_add_flags(out, "immortal", r0.immortal, f->size[0]);
    glue_add_flags(out, "self_growing", r0.self_growing, f->size[0]);
  }
  return glue_finish(out, status);
}
