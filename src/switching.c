/* The long-run state of continuous-time models that switch at random. */
#include "calls.h"
#include "core/continuous/switching_state.h"
#include "glue.h"

/* `plan` holds the grid's `level`, and the fields of fp_switching_state. */
SEXP C_switching_batches(SEXP model, SEXP plan, SEXP settings) {
  static const char *const kinds[] = {[FP_OF_STRUCTURE] = "structure",
                                      [FP_OF_GRADIENT] = "gradient",
                                      [FP_OF_GAP] = "gap"};
  fp_host host = glue_host(settings);
  const fp_rates rates = glue_rates(&host, model);
  SEXP times = glue_get(model, "times");
  const int seasons = Rf_length(times) - 1, count = rates.environments;
  glue_require(seasons > 0 && count > 1);
  const fp_time_grid grid =
      fp_time_grid_new(&host, &rates, seasons, glue_reals(times, seasons + 1),
                       Rf_asInteger(glue_get(plan, "level")));
  const fp_switching_state state = {
      &grid,
      (fp_state_kind)glue_choice(glue_get(plan, "kind"), kinds, 3),
      glue_reals(glue_get(plan, "start"), count),
      glue_reals(glue_get(plan, "mix"), (R_xlen_t)count * seasons),
      glue_reals(glue_get(plan, "right"), rates.stages),
      glue_reals(glue_get(plan, "left"), rates.stages),
      Rf_asReal(glue_get(plan, "switches")),
      Rf_asReal(glue_get(plan, "spells"))};
  glue_require(state.switches > 0);
  const fp_request request = glue_request(settings);
  const size_t size = fp_state_sums(&state) * seasons * count;
  SEXP out = glue_result();
  double *batches =
      REAL(glue_add(out, "batches",
                    Rf_allocMatrix(REALSXP, (int)size, FP_SWITCHING_BATCHES)));
  memset(batches, 0, size * FP_SWITCHING_BATCHES * sizeof(double));
  fp_state_run run = {.steps = 0};
  const fp_status status =
      fp_switching_batches(&host, &state, &request, batches, &run);
  glue_add_real(out, "steps", run.steps);
  glue_add_real(out, "burn_in", run.burn_in);
  glue_add_real(out, "pace", run.steps / run.time);
  glue_add_real(out, "memory", run.memory);
  glue_add_caveats(out, run.caveats);
  return glue_finish(out, status);
}
