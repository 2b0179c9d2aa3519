/* The long run of models whose rates vary. */
#include <math.h>

#include "calls.h"
#include "core/base/rng.h"
#include "core/varying/exponents.h"
#include "core/varying/varying_growth.h"
#include "core/varying/varying_state.h"
#include "glue.h"

/* A list of classes, each with flags `member`, `cohorts` and `breeds`. */
static fp_stage_classes glue_classes(const fp_host *host, SEXP list,
                                     int stages) {
  glue_require(TYPEOF(list) == VECSXP);
  const fp_stage_classes classes = {LENGTH(list),
                                    FP_NEW(host, fp_stage_class, LENGTH(list))};
  for (int c = 0; c < classes.count; c++) {
    SEXP own = VECTOR_ELT(list, c), flags = glue_get(own, "member");
    glue_require(TYPEOF(flags) == LGLSXP && XLENGTH(flags) == stages);
    bool *member = FP_NEW(host, bool, stages), any = false;
    for (int i = 0; i < stages; i++)
      any |= member[i] = LOGICAL_RO(flags)[i] == TRUE;
    glue_require(any);
    classes.part[c] = (fp_stage_class){
        .member = member,
        .cohorts = Rf_asLogical(glue_get(own, "cohorts")) == TRUE};
  }
  return classes;
}

SEXP C_skeleton_classes(SEXP skeleton, SEXP birth_weight) {
  fp_host host = glue_host(R_NilValue);
  const fp_chain chain = glue_chain(glue_get(skeleton, "chain"));
  const glue_split x = glue_parts(&host, skeleton, chain.count);
  fp_stage_classes classes = {0, NULL};
  const fp_status status =
      fp_skeleton_classes(&host, &chain, x.fertility, x.survival,
                          Rf_asReal(birth_weight), &classes);
  SEXP out = glue_result();
  SEXP list = glue_add(out, "classes", Rf_allocVector(VECSXP, classes.count));
  for (int c = 0; c < classes.count; c++) {
    SEXP own = glue_result();
    glue_add_flags(own, "member", classes.part[c].member, x.survival->size[0]);
    glue_add_flag(own, "cohorts", classes.part[c].cohorts);
    glue_add_flag(own, "breeds", classes.part[c].breeds);
    SET_VECTOR_ELT(list, c, glue_finish(own, FP_OK));
  }
  return glue_finish(out, status);
}

SEXP C_varying_growth(SEXP compiled, SEXP classes, SEXP birth_weight,
                      SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_rate_model model = glue_rate_model(&host, compiled);
  const fp_request request = glue_request(settings);
  fp_rate_stream *faults = fp_rate_stream_new(&host, &model);
  fp_driver driver = fp_driver_new(&host, &request, model.stages);
  const fp_status status = fp_varying_growth(
      &driver, &model, glue_classes(&host, classes, model.stages),
      Rf_asReal(birth_weight), faults);
  SEXP out = glue_result();
  glue_add_answer(out, &driver.answer);
  glue_add_faults(out, &model, &faults, 1);
  return glue_finish(out, status);
}

SEXP C_varying_r0(SEXP compiled, SEXP classes, SEXP lasting, SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_rate_model model = glue_rate_model(&host, compiled);
  const fp_request request = glue_request(settings);
  fp_rate_stream *faults = fp_rate_stream_new(&host, &model);
  fp_driver driver = fp_driver_new(&host, &request, model.stages);
  const fp_status status =
      fp_varying_r0(&driver, &model, glue_classes(&host, classes, model.stages),
                    glue_classes(&host, lasting, model.stages), faults);
  SEXP out = glue_result();
  glue_add_answer(out, &driver.answer);
  glue_add_faults(out, &model, &faults, 1);
  return glue_finish(out, status);
}

/* The first two `exponents` of each class in each chain. */
SEXP C_exponents(SEXP compiled, SEXP classes, SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_rate_model model = glue_rate_model(&host, compiled);
  const fp_request request = glue_request(settings);
  const fp_stage_classes parts = glue_classes(&host, classes, model.stages);
  const double each =
      ceil(fp_first_cycles(&model, &request) / FP_EXPONENT_CHAINS);
  SEXP out = glue_result();
  fp_exponents found = {
      .exponent = glue_add_reals(out, "exponents", NULL,
                                 2 * FP_EXPONENT_CHAINS * parts.count)};
  const fp_status status = fp_find_exponents(
      &host, &model, parts, (int64_t)each, request.seed, &found);
  const fp_setup setup = {.model = &model, .slow_start = found.slow_start};
  glue_add_real(out, "steps", FP_EXPONENT_CHAINS * each);
  glue_add_real(out, "burn_in", found.burn_in);
  glue_add_caveats(out, fp_setup_caveats(&setup, FP_EXPONENT_CHAINS * each));
  glue_add_faults(out, &model, found.streams, FP_EXPONENT_GROUPS);
  return glue_finish(out, status);
}

/* From a list with the flags `structure` and `entries`, or else `slots` and,
 * for each varying rate, the `weight` and `sd` of an fp_conditional. */
static fp_wanted glue_wanted(const fp_host *host, const fp_rate_model *model,
                             SEXP list) {
  SEXP slots = glue_get(list, "slots");
  fp_wanted wanted = {
      .structure = Rf_asLogical(glue_get(list, "structure")) == TRUE,
      .entries = Rf_asLogical(glue_get(list, "entries")) == TRUE,
      .slots = Rf_length(slots)};
  if (wanted.slots == 0)
    return wanted;
  const size_t rates = model->rates;
  const double *weight =
                   glue_reals(glue_get(list, "weight"), 3 * rates * rates),
               *sd = glue_reals(glue_get(list, "sd"), rates);
  fp_conditional *given = FP_NEW(host, fp_conditional, rates);
  for (size_t k = 0; k < rates; k++)
    given[k] = (fp_conditional){weight + 3 * rates * k, sd[k]};
  wanted.given = given;
  wanted.slot =
      glue_indices(host, slots, wanted.slots, fp_slots(&model->program));
  return wanted;
}

/* `setup` has a list of one class in `classes`, `whole` and `birth_weight`. */
SEXP C_varying_state(SEXP compiled, SEXP setup, SEXP asked, SEXP settings) {
  static const char *const names[FP_SUMS] = {
      [FP_BIRTHS] = "births",
      [FP_PROPORTION] = "proportion",
      [FP_SQUARE] = "square",
      [FP_VALUE] = "value",
      [FP_LOG_GROWTH] = "log_growth",
      [FP_ENTRY] = "entry",
      [FP_ENTRY_GRADIENT] = "entry_gradient",
      [FP_ENTRY_ELASTICITY] = "entry_elasticity",
      [FP_SLOT_GRADIENT] = "gradient",
      [FP_SLOT_ELASTICITY] = "elasticity",
      [FP_BY_MEAN] = "mean",
      [FP_BY_SD] = "sd",
      [FP_BY_DRAW] = "draw",
      [FP_MEAN_SLOPE] = "mean_slope",
      [FP_SD_SLOPE] = "sd_slope"};
  fp_host host = glue_host(settings);
  const fp_rate_model model = glue_rate_model(&host, compiled);
  const fp_request request = glue_request(settings);
  const fp_wanted wanted = glue_wanted(&host, &model, asked);
  const fp_stage_classes classes =
      glue_classes(&host, glue_get(setup, "classes"), model.stages);
  glue_require(classes.count == 1);
  fp_setup own = fp_setup_new(&host, &model, classes.part[0],
                              Rf_asLogical(glue_get(setup, "whole")) == TRUE,
                              Rf_asReal(glue_get(setup, "birth_weight")),
                              fp_substream(request.seed, UINT64_MAX));
  SEXP out = glue_result(), means = glue_result();
  double *mean[FP_SUMS];
  for (int kind = 0; kind < FP_SUMS; kind++)
    mean[kind] =
        glue_add_reals(means, names[kind], NULL,
                       FP_STATE_CHAINS * fp_sum_rows(&model, &wanted, kind));
  glue_add(out, "means", glue_finish(means, FP_OK));
  fp_rate_stream *faults = fp_rate_stream_new(&host, &model);
  fp_estimate run;
  const fp_status status =
      fp_varying_state(&host, &own, &wanted, &request, faults, mean, &run);
  run.burn_in = own.burn_in;
  glue_add_estimate(out, &run);
  glue_add_faults(out, &model, &faults, 1);
  return glue_finish(out, status);
}
