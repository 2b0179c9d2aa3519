/* Growth and R0 of random models. */
#include "calls.h"
#include "core/base/rng.h"
#include "core/random/follow_generations.h"
#include "core/random/random_growth.h"
#include "core/random/small_noise.h"
#include "core/simd/kernel.h"
#include "glue.h"

SEXP C_random_growth(SEXP projection, SEXP environments, SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_chain chain = glue_chain(environments);
  const fp_cycle *years = glue_cycles(&host, projection, chain.count);
  const fp_request request = glue_request(settings);
  fp_random model;
  fp_driver driver = fp_driver_new(&host, &request, years->size[0]);
  fp_status status =
      fp_random_from_years(&host, &chain, 1, years, NULL, &model);
  if (status == FP_OK)
    status = fp_random_growth(&driver, &model);
  SEXP out = glue_result();
  glue_add_answer(out, &driver.answer);
  return glue_finish(out, status);
}

SEXP C_small_noise(SEXP projection, SEXP environments) {
  fp_host host = glue_host(R_NilValue);
  const fp_chain chain = glue_chain(environments);
  fp_random model;
  double growth = 0;
  fp_status status = fp_random_from_years(
      &host, &chain, 1, glue_cycles(&host, projection, chain.count), NULL,
      &model);
  if (status == FP_OK)
    status = fp_small_noise(&host, &model, &growth);
  SEXP out = glue_result();
  glue_add_real(out, "value", growth);
  return glue_finish(out, status);
}

SEXP C_follow_generations(SEXP model, SEXP generations, SEXP replicates,
                          SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_chain chain = glue_chain(glue_get(model, "chain"));
  const glue_split x = glue_parts(&host, model, chain.count);
  const int groups = (Rf_asInteger(replicates) + FP_CHAINS - 1) / FP_CHAINS;
  SEXP out = glue_result();
  double *log_r0 =
             glue_add_reals(out, "log_r0", NULL, (R_xlen_t)FP_CHAINS * groups),
         steps = 0;
  fp_status status = FP_OK;
  for (int g = 0; g < groups && status == FP_OK; g++) {
    const void *mark = host.mark();
    status = fp_follow_generations(&host, &chain, x.fertility, x.survival,
                                   Rf_asInteger(generations),
                                   fp_substream(glue_seed(settings), g),
                                   log_r0 + (size_t)FP_CHAINS * g, &steps);
    host.release(mark);
  }
  glue_add_real(out, "steps", steps);
  return glue_finish(out, status);
}

SEXP C_random_r0(SEXP model, SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_chain chain = glue_chain(glue_get(model, "chain"));
  const glue_split x = glue_parts(&host, model, chain.count);
  const fp_request request = glue_request(settings);
  fp_driver driver = fp_driver_new(&host, &request, x.survival->size[0]);
  const fp_status status =
      fp_random_r0(&driver, &chain, x.fertility, x.survival);
  SEXP out = glue_result();
  glue_add_answer(out, &driver.answer);
  return glue_finish(out, status);
}
