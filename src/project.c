/* Projections of matrix models. */
#include "core/population/project.h"
#include "calls.h"
#include "glue.h"

/* `run` holds `initial`, `start`, `steps`, `log` and `by_generation`. Each
 * column of `paths` gives one replicate's environment in each year. */
SEXP C_project(SEXP model, SEXP run, SEXP environments, SEXP paths) {
  fp_host host = glue_host(R_NilValue);
  const int count = Rf_asInteger(environments);
  SEXP matrices = glue_get(model, "projection");
  fp_projection projection = {.steps = Rf_asInteger(glue_get(run, "steps"))};
  if (Rf_asLogical(glue_get(run, "by_generation"))) {
    const glue_split x = glue_parts(&host, model, count);
    projection.years = x.survival;
    projection.births = x.fertility;
  } else if (glue_are_sparse(matrices)) {
    projection.sparse = glue_sparse_cycles(&host, matrices, count);
    projection.years = &projection.sparse->shape;
  } else {
    projection.years = glue_cycles(&host, matrices, count);
  }
  const int seasons = projection.years->seasons, replicates = Rf_ncols(paths);
  const int first = projection.first_season =
      *glue_indices(&host, glue_get(run, "start"), 1, seasons);
  projection.initial =
      glue_reals(glue_get(run, "initial"), projection.years->size[first]);
  const R_xlen_t years = Rf_nrows(paths);
  glue_require(years * seasons >= first + projection.steps);
  const int *path = glue_indices(&host, paths, years * replicates, count);
  SEXP out = glue_result();
  fp_output output = {
      glue_add_reals(out, "value", NULL,
                     fp_projection_size(&projection) * replicates),
      Rf_asLogical(glue_get(run, "log")), false};
  for (int r = 0; r < replicates; r++)
    fp_project(&host, &projection, path + years * r, &output);
  glue_add_flag(out, "lost", output.lost);
  return glue_finish(out, FP_OK);
}
